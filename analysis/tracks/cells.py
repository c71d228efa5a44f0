"""A table's columns as text, numbers and times, where a lost value is no fault."""

import re
import warnings

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError
from trials.files.tables import Table, parse_number

_LOST = ("", "na", "nan", "-nan", "#n/a", "n/a", "null", "none")
_UNIT = re.compile(r"[\s_]*[(\[][^()\[\]]*[)\]]$")


def without_unit(name: str) -> str:
    """A column's name less a last part such as (cm)."""
    return _UNIT.sub("", name)


class Cells:
    """The rows of a table, by column number."""

    def __init__(self, table: Table) -> None:
        self.table, width = table, len(table.columns)
        self.names = [without_unit(name) for name in table.columns]
        rows = list(table.rows())
        if not rows:
            raise HerdlabError(f"{table.path}: there are no rows below the header")
        for row in rows:
            if any(row.cells[width:]):
                raise table.error(row.number, None, "there are more cells than the header has columns")
        self.rows = np.array([row.number for row in rows], np.float64)
        self._cells = pd.DataFrame([row.cells[:width] + [""] * (width - len(row.cells)) for row in rows], dtype=object)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that there is."""
        return next((self.names.index(name) for name in names if name in self.names), None)

    def error(self, index: int, column: int, cause: str) -> HerdlabError:
        """An error for one cell."""
        return self.table.error(int(self.rows[index]), self.table.columns[column], cause)

    def text(self, column: int) -> "pd.Series[str]":
        """A column as it is written."""
        return self._cells[column].astype(str)

    def labels(self, column: int) -> "pd.Series[str]":
        """A column of names, none of which may be blank."""
        text = self.text(column)
        if (blank := text == "").any():
            raise self.error(int(blank.argmax()), column, "this is blank")
        return text.str.removeprefix("'")

    def numbers(self, column: int, needed: bool = False) -> Floats:
        """A column of numbers. Unless each is `needed`, a blank is NaN and `inf` stays."""
        text = self.text(column)
        values = np.array(pd.to_numeric(text.str.replace(",", "."), errors="coerce"), np.float64)
        for index in np.flatnonzero(np.isnan(values) & ~text.str.lower().isin(_LOST)):
            if (value := parse_number(text[index])) is None:
                raise self.error(int(index), column, f"{text[index][:40]!r} is not a number")
            values[index] = value
        if needed and not np.isfinite(values).all():
            raise self.error(int(np.isfinite(values).argmin()), column, "the number is missing")
        return values

    def timestamps(self, column: int) -> Floats:
        """Dates with times, or times of day, in seconds."""
        text = self.text(column).str.replace(",", ".")
        of_day = text.str.fullmatch(r"\d\d?:\d\d:\d\d(\.\d+)?").all()
        moments = pd.to_datetime("1970-01-01 " + text if of_day else text, format="ISO8601", utc=True, errors="coerce")
        if moments.isna().all() and text.str.contains(r"\b(?:19|20)\d\d\b").all():
            moments = _local_dates(text)
        if (wrong := moments.isna()).any():
            cause = "is not a time such as 2024-05-14 23:59:57.1; a spreadsheet may have changed it"
            raise self.error(int(wrong.argmax()), column, f"{text[int(wrong.argmax())][:40]!r} {cause}")
        seconds = np.array(
            (moments.dt.as_unit("us") - pd.Timestamp(0, tz="UTC").as_unit("us")).dt.total_seconds(), np.float64
        )
        return np.unwrap(seconds, period=86_400) if of_day else seconds


def _local_dates(text: "pd.Series[str]") -> "pd.Series[pd.Timestamp]":
    """Dates as a spreadsheet writes them. Where the day could be first or second, the shorter span is taken."""
    with warnings.catch_warnings(action="ignore"):
        readings = [pd.to_datetime(text, dayfirst=first, utc=True, errors="coerce") for first in (True, False)]
    return min(readings, key=lambda moments: (moments.isna().sum(), moments.max() - moments.min()))
