"""One way to tell the time of each row, and whether two such ways agree."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from agents.compiled import Floats, Indices
from analysis.tracks.columns.timestamps import CERTAIN, DAY_S, Days

SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), float(DAY_S)),
}
_SUMMER_TIME_S = 3600


@dataclass(frozen=True)
class Clock:
    """One way to tell each row's time.

    Attributes
    ----------
    seconds
        Since the row's date began, if there are `days`.
    of_day
        Whether they came from a time of day, apart from any date.
    """

    columns: list[int]
    seconds: Floats
    days: Days = field(default_factory=dict)
    of_day: bool = False
    counts_frames: bool = False
    unit_is_known: bool = True
    note: str = ""

    def readings(self) -> dict[str, Floats]:
        """The columns for `TrackFile.samples`."""
        if not self.days:
            return {"frame" if self.counts_frames else "time": self.seconds}
        times = {order: days * DAY_S + self.seconds for order, days in self.days.items()}
        return {"time" if order == CERTAIN else f"time_{order}": own for order, own in times.items()}

    @cached_property
    def times(self) -> Floats:
        """The reading that spans the shortest time."""
        return min(self.readings().values(), key=np.ptp)

    def on(self, date: "Clock | None") -> "Clock":
        """This time of day with its date. Where the date is missing or never changes, the time may pass midnight."""
        seconds = self.seconds if date and np.ptp(date.times) else np.unwrap(self.seconds, period=DAY_S)
        if date is None:
            return replace(self, seconds=seconds)
        return replace(self, columns=[*date.columns, *self.columns], seconds=seconds, days=date.days)


def agree(first: Clock, other: Clock, bouts: Indices, names: str) -> bool:
    """Whether two clocks differ only by their start, their precision, their unit or summer time."""
    a, b = (own - own.groupby(bouts).transform("min") for own in (pd.Series(first.times), pd.Series(other.times)))
    steps = np.diff(np.unique(a))
    allowed = max(float(np.median(steps)) / 2 if len(steps) else 0.0, _rounding_s(first), _rounding_s(other))
    # A computer's clock jitters and drifts against a camera's.
    allowed += min(0.05 * a.max(), 1) + min(0.001 * a.max(), 60)
    apart = np.abs(a - b)
    if not (first.unit_is_known and other.unit_is_known) and apart.max() > allowed and b.max():
        apart = np.abs(a - b * a.max() / b.max())
    if first.days and other.days and re.search("local|lmt|utc|gmt", names):
        apart = np.minimum(apart, np.abs(apart - _SUMMER_TIME_S))
    return bool(apart.max() <= allowed)


def _rounding_s(clock: Clock) -> float:
    """How far out a clock may be that shows only whole minutes, or whole seconds."""
    return next((tick for tick in (60, 1) if clock.unit_is_known and not (clock.times % tick).any()), 0)
