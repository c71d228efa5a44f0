"""Which columns hold the time: one of seconds, frames or timestamps, or a date beside a time of day."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from agents.compiled import Floats, Indices
from agents.errors import HerdlabError
from analysis.tracks.columns.cells import Cells
from analysis.tracks.columns.clock import SECONDS_IN, Clock, agree
from analysis.tracks.columns.counted_times import counted_clock, packed_time_of_day
from analysis.tracks.columns.dates import ANOTHER_EVENT, QUALIFIER, DateColumns
from analysis.tracks.columns.half_days import join_half_days
from analysis.tracks.columns.timestamps import DAY_S, read_moments
from analysis.tracks.options import TrackOptions

_FRAMES = (
    *("frame", "frames", "frameidx", "framenumber", "frameindex", "frameid", "frameno", "framenr", "framenum"),
    *("imagenumber", "slice", "slicen°"),
)
_USUAL = ("seconds", "times", "secs", "time", "timems", "t", "timestamp", "datetime", "trialtime")
_CLOCK = re.compile(
    rf"(?:{QUALIFIER})*(?:date|time|stamp|elapsed|epoch|utc|gmt|zeit|positiont)"
    rf"(?:{QUALIFIER}|date|time|stamp|{'|'.join(SECONDS_IN)})*"
)


def read_times(cells: Cells, options: TrackOptions, bouts: Indices, in_degrees: bool) -> tuple[pd.DataFrame, bool]:
    """Each row's number and its time or frame or both, and whether the times are times of day with their dates."""
    join_half_days(cells)
    finder, found = _Finder(cells, options, bouts, in_degrees), {"row": cells.rows}
    frame = next((column for key in _FRAMES for column in finder.pool if cells.keys[column] == key), None)
    if frame is not None:
        found["frame"] = cells.numbers(frame, needed=True)
    clock = None if frame is not None and options.fps else finder.choose(found.get("frame"))
    if clock:
        found |= clock.readings()
        cells.take("time", *sorted(clock.columns))
        cells.notes += filter(None, [clock.note])
    elif frame is None:
        if in_degrees:
            raise cells.header_error(
                None, "positions in degrees need a `timestamp` column; --time-column names another"
            )
        found["frame"] = np.arange(len(cells.rows), dtype=np.float64)
    if frame is not None and not (clock and clock.counts_frames):
        cells.take("other" if clock else "time", frame)
    if left := [column for column in cells.unused() if options.time_columns and column in finder.pool]:
        raise cells.header_error(left[0], "this column cannot be read as a time, or as a part of one with the others")
    if options.time_unit and not (clock and finder.dates.content[clock.columns[-1]] is None):
        cells.notes.append("its time is counted in frames or written with colons, so --time-unit is not used")
    return pd.DataFrame(found), bool(clock and clock.days and (clock.of_day or finder.has_time_of_day))


class _Finder:
    """Finds every way to tell the time from a table, and takes one only if the others agree with it."""

    def __init__(self, cells: Cells, options: TrackOptions, bouts: Indices, in_degrees: bool) -> None:
        self.cells, self.options, self.bouts, self.in_degrees = cells, options, bouts, in_degrees
        self.chosen = bool(options.time_columns)
        self.pool = [cells.named(name) for name in options.time_columns] or [
            column for column in cells.unused() if not ANOTHER_EVENT.search(cells.keys[column])
        ]
        self.dates = DateColumns(cells, self.pool if self.chosen else cells.unused(), self.chosen)
        self.has_time_of_day = any(
            self.dates.content[column] == "time of day" for column in filter(self._is_usual, self.pool)
        )

    def choose(self, frames: Floats | None) -> Clock | None:
        """The clock to use, if there is any."""
        clocks = self._clocks(frames)
        if dated := next((clock for clock in clocks if clock.days), None):
            clocks = [_refined(clock, dated) if clock.of_day and not clock.days else clock for clock in clocks]
        running = (pd.Series(clock.times).groupby(self.bouts).nunique().max() > 1 for clock in clocks)
        clocks = list(compress(clocks, running)) or clocks[:1]
        clocks = [clock for clock in clocks if self._is_named_clock(clock.columns[-1])] or clocks
        if not clocks:
            return self._daily() if frames is None else None
        first, *others = sorted(clocks, key=self._rank)
        if first.counts_frames and not self.options.fps:
            first = next((clock for clock in others if not clock.counts_frames), first)
        for other in others:
            both = " and ".join(self.cells.listed(clock.columns, "with") for clock in (first, other))
            if not agree(first, other, self.bouts, both.lower()):
                raise self.cells.header_error(None, f"{both} give different times; choose with --time-column")
        if first.days and not self.in_degrees:
            first = next((other for other in others if self._is_utc_beside_summer_time(other, first)), first)
        if not first.days:
            self._refuse_unused_dates(first)
        return first

    def _rank(self, clock: Clock) -> tuple[object, ...]:
        """Of clocks that agree, a collar's must have dates to meet other collars', and UTC has no summer time."""
        written = " ".join(self.cells.titles[column] for column in clock.columns).lower()
        is_local, is_utc = (bool(re.search(pattern, written)) for pattern in ("local|lmt", "utc|gmt"))
        for_collars = (-len(np.unique(clock.times)), not clock.days, not is_utc) if self.in_degrees else ()
        return (*for_collars, is_local, self._place_among_usual(clock.columns[-1]), self.cells.keys[clock.columns[-1]])

    def _is_utc_beside_summer_time(self, clock: Clock, local: Clock) -> bool:
        is_utc = re.search("utc|gmt", self.cells.listed(clock.columns).lower())
        return bool(is_utc and clock.days and np.ptp(clock.times - local.times) > 1800)

    def _place_among_usual(self, column: int) -> int:
        return (*_USUAL, self.cells.keys[column]).index(self.cells.keys[column])

    def _clocks(self, frames: Floats | None) -> list[Clock]:
        in_parts = "hour" in self.dates.parts and ("minute" in self.dates.parts or self.chosen or self.in_degrees)
        found, fault = list[Clock](), None
        for column in sorted(self.pool, key=self._place_among_usual):
            is_part = in_parts and column in self.dates.parts.values()
            if is_part or self.cells.keys[column] in _FRAMES or self.dates.content[column] == "date":
                continue
            try:
                clock = self._clock(column, frames)
            except HerdlabError as error:
                # A fault in the likeliest column is reported. Another column that cannot be read is no rival.
                if not found and self._is_usual(column):
                    raise
                fault = fault or (error if self._is_named_clock(column) else None)
            else:
                found += filter(None, [clock])
        if in_parts and not any(clock.days or clock.of_day for clock in found):
            found.append(self.dates.clock_of_parts())
        if fault and not found:
            raise fault
        return found

    def _clock(self, column: int, frames: Floats | None) -> Clock | None:
        cells, content = self.cells, self.dates.content[column]
        if not (content or self._is_named_clock(column)):
            return None
        if not cells.filled(column).any() and (frames is not None or not self._is_usual(column)):
            return None
        # Twins with different units or zones are rival clocks.
        if (
            not self.chosen
            and len({cells.units[at] for at in self.pool if cells.names[at] == cells.names[column]}) == 1
        ):
            cells.refuse_twin(column, "--time-column")
        if content == "date and time":
            return self.dates.with_milliseconds(self.dates.date(column))
        if content or cells.text(column).str.contains(":").any():
            date = self.dates.date_beside(column)
            days, seconds = read_moments(cells, column, False, beside_a_date=bool(date))
            clock = Clock([column], seconds, days) if days else Clock([column], seconds, of_day=True).on(date)
            return self.dates.with_milliseconds(clock)
        return self._of_numbers(column, frames)

    def _of_numbers(self, column: int, frames: Floats | None) -> Clock | None:
        packed = packed_time_of_day(self.cells, column) if self.in_degrees and not self.options.time_unit else None
        if packed and (date := self.dates.date_beside(column)):
            return packed.on(date)
        if len(self.options.time_columns) > 1 and (date := self.dates.date_beside(column)):
            since_midnight = replace(self.options, time_unit=self.options.time_unit or "s")
            return replace(counted_clock(self.cells, column, since_midnight, frames, False), of_day=True).on(date)
        clock = counted_clock(self.cells, column, self.options, frames, self.in_degrees)
        # A collar's "fix time" of a few seconds is how long it searched for satellites.
        return None if "fix" in self.cells.keys[column] and not (clock.days or self.chosen) else clock

    def _daily(self) -> Clock | None:
        """A date alone is the time of a collar that gives one fix a day."""
        dates = [
            column for column in self.pool if self.dates.content[column] == "date" and self._is_named_clock(column)
        ]
        if len(dates) > 1 and (time := self.cells.find("time")) in dates and time is not None:
            raise self.cells.error(0, time, f"{self.cells.text(time)[0][:40]!r} is not a time of day such as 09:30:05")
        dates = [column for column in dates if self.in_degrees or self._is_usual(column)]
        return self.dates.date(dates[0]) if dates else None

    def _refuse_unused_dates(self, clock: Clock) -> None:
        """A count of seconds or frames that starts afresh each day would mix the days."""
        try:
            date = None if self.chosen or clock.of_day else self.dates.date_beside(clock.columns[0])
        except HerdlabError:
            return
        if date is None:
            return
        days = pd.Series(clock.times).groupby([self.bouts, date.times]).agg(["min", "max"])
        if (days["min"] <= days["max"].groupby(level=0).shift()).any():
            date_name, time_name = (self.cells.titles[each.columns[-1]] for each in (date, clock))
            raise self.cells.header_error(
                clock.columns[0],
                f"it starts afresh on each date. For a bout a day, give --bout-column {date_name!r}. If it counts "
                f"from midnight, give --time-column {date_name!r} --time-column {time_name!r}",
            )

    def _is_usual(self, column: int) -> bool:
        return self.chosen or self.cells.keys[column] in _USUAL

    def _is_named_clock(self, column: int) -> bool:
        return (
            self._is_usual(column)
            or bool(_CLOCK.fullmatch(self.cells.keys[column]))
            or column == self.dates.parts.get("hour")
        )


def _refined(time_of_day: Clock, dated: Clock) -> Clock:
    """A time of day beside a timestamp stands only if it adds seconds that the timestamp has lost."""
    beyond = time_of_day.seconds % DAY_S - dated.seconds
    if beyond.any() and beyond.min() >= 0 and beyond.max() < 60:
        return replace(time_of_day, seconds=time_of_day.seconds % DAY_S).on(dated)
    return dated
