"""Dates and times of day as people, collars and spreadsheets write them."""

import re
import warnings
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats
from analysis.tracks.columns.cells import Cells

DAY_S = 86_400
CERTAIN = "certain"
Days = dict[str, Floats]
"""Days since 1970, for each order of day, month and year that fits all cells, or under `CERTAIN`."""
Content = Literal["date and time", "date", "time of day"]
_EPOCH = date(1970, 1, 1)
_SPREADSHEET_EPOCH = -25_569
_ORDERS = ("dmy", "mdy", "ymd")
_TIME = re.compile(
    r"(?<![\d:])(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?(?![\d:.])"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)? ?(?P<zone>z\b|[a-z]{1,3}[tc]\b)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?\b)?",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{4}|\d\d?)[-./] ?(\d\d?)[-./] ?(\d{4}|\d\d?)")
_WORDED_DATE = re.compile(r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b", re.IGNORECASE)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)Z?)?")
_EXAMPLE = "is not a time such as 2024-05-14 23:59:57.1; a spreadsheet may have changed it"


class Moments(NamedTuple):
    """Each row's date, if the column has dates, and its seconds since that date began."""

    days: Days
    seconds: Floats


def content_of(cells: Cells, column: int, is_named_date: bool) -> Content | None:
    """What a column's first cells look like. Bare numbers are dates only under a name that says so."""
    for cell in cells.first_cells(column):
        day, time = _split(cell, is_named_date)
        if time and (not day or _is_spreadsheets_blank_date(day)):
            return "time of day"
        if len(day) < 40 and (_NUMERIC_DATE.fullmatch(day) or (_WORDED_DATE.search(day) and _dates(day))):
            # A workbook gives a date as its midnight, and may write a timestamp at midnight as a date.
            times = (_split(each, is_named_date)[1] for each in cells.text(column).unique())
            return "date and time" if any(each and _seconds(each, True) != 0 for each in times) else "date"
        if is_named_date and _serial_day(cell) is not None:
            return "date and time" if (cells.numbers(column, needed=True) % 1).any() else "date"
    return None


def read_moments(cells: Cells, column: int, is_named_date: bool, beside_a_date: bool = False) -> Moments:
    """A column of dates, times of day, or both. Only beside a date is 9:30 surely hours and minutes."""
    text = cells.text(column)
    if is_named_date and _serial_day(text[0]) is not None:
        days = cells.numbers(column, needed=True) + _SPREADSHEET_EPOCH
        return Moments({CERTAIN: np.floor(days)}, (days % 1 * DAY_S).round(3))
    if (moments := _iso_moments(text)) is not None:
        return moments
    codes, distinct = pd.factorize(text)
    fitting: dict[str, list[int]] | None = None
    seconds, zones = [], set[str]()
    for code, cell in enumerate(distinct):
        day, time = _split(cell, is_named_date)
        dates = {"": 0} if time and (not day or _is_spreadsheets_blank_date(day)) else _dates(day)
        fitting = {order: [] for order in dates} if fitting is None else fitting
        fitting = {order: days for order, days in fitting.items() if order in dates}
        of_day = _seconds(time, "" not in dates or beside_a_date) if time else 0.0
        if not fitting or of_day is None:
            raise cells.error(int((codes == code).argmax()), column, f"{cell[:40]!r} {_EXAMPLE}")
        if time and time["zone"] and not time["offset"] and len(zones := zones | {time["zone"].upper()}) > 1:
            raise cells.error(int((codes == code).argmax()), column, "the time zone changes; export the times in UTC")
        seconds.append(of_day)
        for order, own in fitting.items():
            own.append(dates[order])
    found = {order: np.array(own, np.float64)[codes] for order, own in (fitting or {}).items() if order}
    return Moments(found, np.array(seconds)[codes])


def days_of_parts(years: Floats, months: Floats, days: Floats) -> Floats:
    """Days since 1970, or NaN where there is no such date."""
    parts = pd.DataFrame({"year": np.where(years < 100, years + 2000, years), "month": months, "day": days})
    moments = pd.to_datetime(parts.clip(0, 9999), errors="coerce")
    return np.array((moments - pd.Timestamp(0)).dt.days, np.float64)


def _iso_moments(text: "pd.Series[str]") -> Moments | None:
    """The usual form, read quickly."""
    if not text.str.match(r"(?:19[1-9]|2\d\d)\d-\d\d-\d\d").all():
        return None
    moments = pd.to_datetime(text.str.replace(",", "."), format="ISO8601", utc=True, errors="coerce")
    if moments.isna().any():
        return None
    days, micro = np.divmod(moments.dt.as_unit("us").astype("int64").to_numpy(), DAY_S * 10**6)
    return Moments({CERTAIN: days.astype(np.float64)}, micro / 1e6)


def _split(cell: str, is_named_date: bool) -> tuple[str, re.Match[str] | None]:
    """The date's text, and the time of day."""
    if (compact := _COMPACT.fullmatch(cell)) and (compact[4] or is_named_date):
        cell = "-".join(compact.groups()[:3]) + (" " + ":".join(compact.groups()[3:]) if compact[4] else "")
    elif is_named_date and re.fullmatch(r"\d{6}", cell):
        cell = f"{cell[:2]}/{cell[2:4]}/{cell[4:]}"
    if time := _TIME.search(cell := cell.removeprefix("'")):
        cell = cell[: time.start()].removesuffix("T") + cell[time.end() :]
    return cell.strip(" ,_-"), time


def _seconds(time: re.Match[str], has_date: bool) -> float | None:
    hours, minutes, seconds = int(time["h"]), int(time["m"]), float((time["s"] or "0").replace(",", "."))
    if hours > (12 if time["half"] else 23) or minutes > 59 or seconds >= 61:
        return None
    if not (time["s"] or time["half"] or has_date):
        return None
    if time["half"]:
        hours = hours % 12 + (12 if time["half"].lower() == "p" else 0)
    if offset := time["offset"]:
        sign, digits = -1 if offset[0] == "-" else 1, offset[1:].replace(":", "")
        ahead = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
        hours, minutes = hours - sign * ahead[0], minutes - sign * ahead[1]
    return 3600 * hours + 60 * minutes + seconds


@lru_cache(maxsize=4096)
def _dates(text: str) -> dict[str, int]:
    """Days since 1970, for each order in which the text is a date."""
    if not (numeric := _NUMERIC_DATE.fullmatch(text)):
        if not (_WORDED_DATE.search(text) and len(re.findall(r"\d+", text)) == 2):
            return {}
        with warnings.catch_warnings(action="ignore"):
            moment = pd.to_datetime(pd.Series([text]), dayfirst=True, utc=True, errors="coerce")[0]
        return {} if pd.isna(moment) or moment.year < 1 else {CERTAIN: (moment.date() - _EPOCH).days}
    found = {}
    for order in _ORDERS:
        year, month, day = (numeric[order.index(letter) + 1] for letter in "ymd")
        if len(year) > 1 and len(day) <= 2:
            try:
                meant = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
            except ValueError:
                continue
            found[CERTAIN if len(numeric[1]) == 4 else order] = (meant - _EPOCH).days
    return found


def _serial_day(cell: str) -> float | None:
    """A date as a spreadsheet counts it, from 1954 to 2119."""
    number = float(cell.replace(",", ".")) if re.fullmatch(r"\d{5}([.,]\d+)?", cell) else 0
    return number if 20_000 <= number < 80_000 else None


def _is_spreadsheets_blank_date(day: str) -> bool:
    return day in ("1899-12-30", "1899-12-31", "1900-01-01")
