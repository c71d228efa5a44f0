"""A time that is spread over several columns: a date beside a time of day, or year, month, day, hour and so on."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from agents.errors import HerdlabError
from analysis.tracks.columns.cells import Cells
from analysis.tracks.columns.clock import SECONDS_IN, Clock
from analysis.tracks.columns.timestamps import CERTAIN, content_of, days_of_parts, read_moments

QUALIFIER = "utc|gmt|lmt|local|gps|gnss|rtc|fix|acquisition|study|trial|recording|video|elapsed|unix|epoch|iso|of|and"
"""Words that say whose time a column holds."""
_DATE = re.compile(r"(?<!up)date|^(?:datum|fecha|data|dato|jour|d[ií]a|day)$")
ANOTHER_EVENT = re.compile(
    "birth|born|dob|deploy|captur|releas|start|(?<!cal)end|stop|load|receiv|recept|sent|transmi|creat|updat|export|scts"
    "|duration|tofix|taken|sun|zone|offset"
)
"""Names of other times than that of the sample."""
_OF_THE_ANIMAL = re.compile("birth|born|dob|deploy|releas")
_PARTS = {
    "year": "year|yr|yyyy",
    "month": "month|mon",
    "day": "day|dayofmonth",
    "day of year": "julianday|julian|jday|yday|doy|dayofyear",
    "hour": "hours?|hr|hh",
    "minute": "minutes?|min",
    "second": "seconds?|secs?|ss",
    "millisecond": "milliseconds?|ms|msec|millis",
}


class DateColumns:
    """Those of some columns that hold dates, times of day, or their parts.

    Attributes
    ----------
    content
        What each of the columns looks like.
    parts
        The column for the hour, for the month and so on.
    """

    def __init__(self, cells: Cells, columns: list[int], chosen_by_user: bool) -> None:
        self.cells, self._chosen_by_user = cells, chosen_by_user
        self.content = {column: content_of(cells, column, self.is_named_date(column)) for column in columns}
        self.parts = {
            part: column
            for column in reversed(columns)
            for part, pattern in _PARTS.items()
            if re.fullmatch(f"(?:{QUALIFIER})?(?:{pattern})(?:{QUALIFIER})?", cells.keys[column])
            and not self.content[column]
            and (cells.text(column).nunique() > 1 or cells.text(column)[0][:1].isdigit())
        }

    def is_named_date(self, column: int) -> bool:
        """Whether a column's name says that it holds dates, or the user does."""
        if self._chosen_by_user and re.search(r"\d[-./]\d+[-./]\d", " ".join(self.cells.first_cells(column))):
            return True
        return bool(_DATE.search(self.cells.keys[column]))

    def clock_of_parts(self) -> Clock:
        """The time from columns for the hour, the minute and the second."""
        used = {part: self.parts[part] for part in ("hour", "minute", "second") if part in self.parts}
        seconds = np.zeros(len(self.cells.rows))
        for part, column in used.items():
            values = self.cells.numbers(column, needed=True)
            if (wrong := (values < 0) | (values >= (24 if part == "hour" else 61))).any():
                raise self.cells.error(int(wrong.argmax()), column, f"{values[wrong][0]:g} is not a clock's {part}")
            seconds += values * SECONDS_IN[part]
        clock = Clock(list(used.values()), seconds, of_day=True)
        return self.with_milliseconds(clock.on(self.date_beside(used["hour"])))

    def with_milliseconds(self, clock: Clock) -> Clock:
        """Fast loggers write the fraction of a second in a column of its own."""
        if (column := self.parts.get("millisecond")) is not None and not (clock.seconds % 1).any():
            with suppress(HerdlabError):
                if (values := self.cells.numbers(column, needed=True)).min() >= 0 and values.max() < 1000:
                    return replace(clock, columns=[column, *clock.columns], seconds=clock.seconds + values / 1000)
        return clock

    def date_beside(self, time: int) -> Clock | None:
        """The date that goes with a time of day: `UTC_Date` with `UTC_Time`."""

        def own_words(column: int) -> str:
            return re.sub("date|time|hours?", "", self.cells.keys[column])

        keys = self.cells.keys
        dates = [column for column in self.content if self.content[column] == "date"]
        if not self._chosen_by_user:
            dates = [column for column in dates if not _OF_THE_ANIMAL.search(keys[column])]
        named = [
            column
            for column in dates
            if self._chosen_by_user or (self.is_named_date(column) and not ANOTHER_EVENT.search(keys[column]))
        ]
        matching = [column for column in named if own_words(column) == own_words(time)] or named
        if not matching and (date := self._date_of_parts()):
            return date
        varying = [column for column in matching or dates if self.cells.text(column).nunique() > 1]
        if len({tuple(self.cells.text(column)) for column in varying}) > 1 or (varying and not matching):
            cause = f"{self.cells.listed(varying, 'or')} could be the date of {self.cells.listed([time])}"
            raise self.cells.header_error(None, f"{cause}; name the columns to use, each with --time-column")
        return self.date((varying or matching)[0]) if matching else None

    def date(self, column: int) -> Clock:
        """A column of dates, with or without times."""
        days, seconds = read_moments(self.cells, column, self.is_named_date(column))
        return Clock([column], seconds, days)

    def _date_of_parts(self) -> Clock | None:
        day = next((part for part in ("day of year", "day") if part in self.parts), None)
        if day is None:
            return None
        used = [
            part for part in ("year", "month", day) if part in self.parts and (part, day) != ("month", "day of year")
        ]
        value = {part: self.cells.numbers(self.parts[part], needed=True) for part in used}
        ones = np.ones(len(self.cells.rows))
        if "year" not in value and np.ptp(value.get("month", ones)):
            raise self.cells.header_error(self.parts["month"], "there is no column for the year; add one")
        if "month" in value:
            days = days_of_parts(value.get("year", 2000 * ones), value["month"], value[day])
        else:
            days = days_of_parts(value.get("year", 1970 * ones), ones, ones) + value[day] - 1
        if np.isnan(days).any():
            raise self.cells.error(int(np.isnan(days).argmax()), self.parts[day], "there is no such date")
        return Clock([self.parts[part] for part in used], 0 * ones, {CERTAIN: days})
