"""The columns for what varied from trial to trial. An export has each only if one of its logs needs it."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND
from trials.export.factors import Row, displaced_name, levels_of, with_levels
from trials.logs.log import Log
from trials.logs.sidecar import Sidecar
from trials.settings.declaration import AIDS

_ONSETS = ("monotonic_s", "unix_s", "lsl_s")
_SHOWN = ("view", *AIDS)
_FIRST_VERSION_WITH_SHOWN = 4
"""The tables of earlier logs stay as they were."""


@dataclass(frozen=True)
class Variation:
    """Which of those columns an export has."""

    factors: tuple[str, ...] = ()
    has_staircases: bool = False
    has_views: bool = False
    has_onsets: bool = False
    has_stand_ins: bool = False

    @classmethod
    def of(cls, sidecars: Iterable[Sidecar], has_onsets: bool) -> Self:
        """For the logs that are exported."""
        sidecars = list(sidecars)
        return cls(
            tuple(dict.fromkeys(name for sidecar in sidecars for name in levels_of(sidecar))),
            any("staircase_value" in sidecar.context for sidecar in sidecars),
            any(each.format_version >= _FIRST_VERSION_WITH_SHOWN and "view" in each.display for each in sidecars),
            has_onsets,
            any(levels_of(each) and each.context.get("stand_ins") for each in sidecars),
        )

    def trial_row(self, row: Row, sidecar: Sidecar) -> Row:
        """A trial's row with them."""
        return with_levels(row | self.shown(sidecar) | self._staircase(sidecar), self.factors, levels_of(sidecar))

    def shown(self, sidecar: Sidecar) -> Row:
        """The view and the aids that a trial began with. They are blank if it was shown to nobody."""
        shown = {name: sidecar.display.get(name) for name in _SHOWN if self.has_views}
        return {name: int(value) if isinstance(value, bool) else value for name, value in shown.items()}

    def tick_columns(self, columns: Row, log: Log, rows_a_tick: int = 1) -> Row:
        """The same for the columns of a log's samples, with the times at which each tick was first on screen."""
        onsets = {name: times.repeat(rows_a_tick) for name, times in _onsets(log).items()} if self.has_onsets else {}
        if self.has_stand_ins:
            columns = columns | {"stand_ins": stand_ins_in(log.sidecar)}
        return with_levels(columns | onsets | self._staircase(log.sidecar), self.factors, levels_of(log.sidecar))

    def text_columns(self, own: Iterable[str]) -> list[str]:
        """The factors, and what some columns of the table's own are called beside them."""
        return [*self.factors, *(displaced_name(name, self.factors) for name in own)]

    def dictionary(self) -> list[str]:
        """What the columns mean."""
        sentences = {
            "staircase_value is the value that a staircase gave its setting in that trial.": self.has_staircases,
            f"view is how the field was shown, and {', '.join(AIDS)} say which aids were on, at the "
            "trial's start.": self.has_views,
            "onset_monotonic_s, onset_unix_s and onset_lsl_s say when a tick was first on screen: by the computer's "
            "monotonic clock, in Unix time, and by the clock of Lab Streaming Layer.": self.has_onsets,
            "stand_ins are the seats in which a model stood in for a lost partner. The factors' columns have the "
            "levels that were planned.": self.has_stand_ins,
        }
        return [sentence for sentence, is_there in sentences.items() if is_there]

    def _staircase(self, sidecar: Sidecar) -> Row:
        return (
            {"staircase_value": float(sidecar.context.get("staircase_value", math.nan))} if self.has_staircases else {}
        )


def is_unusual(sidecar: Sidecar) -> bool:
    """Whether a log may need any of those columns, or is on another field than the standard one."""
    varies = bool(levels_of(sidecar)) or "staircase_value" in sidecar.context
    return varies or sidecar.needs_later_formats or sidecar.format_version >= _FIRST_VERSION_WITH_SHOWN


def stand_ins_in(sidecar: Sidecar) -> str:
    """The seats in which a model stood in for a partner, such as `h2`."""
    return " ".join(f"h{seat}" for seat in sidecar.context.get("stand_ins", ()))


def _onsets(log: Log) -> dict[str, Floats]:
    ticks, shown = np.rint(log.table["time"].to_numpy() * TICKS_PER_SECOND), None
    try:
        shown = log.onsets
    except HerdlabError as error:
        logging.getLogger("herdlab").warning("Warning: this trial is exported without its onsets: %s", error)
    if shown is None:
        return {f"onset_{name}": np.full(len(ticks), math.nan) for name in _ONSETS}
    by_tick = shown.set_index(pd.Index(np.rint(shown["time"].to_numpy() * TICKS_PER_SECOND))).reindex(ticks)
    return {f"onset_{name}": by_tick[name].to_numpy(np.float64) for name in _ONSETS}
