"""A table's columns as text and numbers, where a lost value is no fault, and a record of which were used."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from agents.compiled import Flags, Floats
from agents.errors import HerdlabError
from analysis.tracks.track_file import MAX_SAMPLES, ColumnsUsed, place_of, too_many_samples
from trials.files.tables import Row, Table, column_name, parse_number

Purpose = Literal["animal", "time", "position", "other"]
_LOST = ("", "na", "nan", "-nan", "#n/a", "n/a", "null", "none", "-", "--", "–", "—")
_UNIT_WORDS = (
    r"(?:[mcknuµμ]?m|px|pixels?|microns?|deg|degrees?|°|rad|%"
    r"|[mnuµμ]?s|secs?|seconds?|min|minutes?|h|hours?|frames?)"
)
_UNIT = re.compile(rf"[\s_]*[(\[]([^()\[\]]*)[)\]]$|\.+({_UNIT_WORDS})\.$")
"""The second form is what R makes of the first."""
_UNIT_CELL = re.compile(rf"[(\[].*[)\]]|{_UNIT_WORDS}(?:[/²³2^].*)?|utc|gmt|[hmsdy:./ -]{{5,}}", re.IGNORECASE)
_MOST_ROWS_OF_HEADINGS = 3
_WHOLE_WITH_DECIMALS = re.compile(r"\d+[.,]0+|\d(?:[.,]\d+)?[eE]\+0[0-5]|\d*[０-９][\d]*")


def bare_name(title: str) -> str:
    """A column's name without a last part such as (cm), and without the # with which NumPy starts a header."""
    return _UNIT.sub("", column_name(title)).removeprefix("#").removeprefix("_")


def key_of(title: str) -> str:
    """The same for `track_id`, `Track ID`, `TrackID` and `track.id`."""
    return re.sub(r"[_.:/&]", "", bare_name(title))


def words_of(name: str) -> list[str]:
    """The words and numbers of a name such as `dogHead_1`, in lower case."""
    return [word.lower() for word in re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))]


def label(text: str) -> str:
    """An ID as it is meant: a program that took it for a number may have written 3 as 3.0."""
    text = text.removeprefix("'")
    number = parse_number(text) if _WHOLE_WITH_DECIMALS.fullmatch(text) else None
    return f"{number:.0f}" if number is not None and number.is_integer() and number < 1e15 else text


class Cells:
    """The rows of a table, by column number.

    Attributes
    ----------
    titles, names, keys, units
        Each column's name as it is written, as `bare_name` and `key_of` have it, and its unit or "".
    above
        The rows above the header.
    """

    def __init__(self, path: Path, titles: Sequence[str], content: pd.DataFrame, rows: Floats, sheet: str = "") -> None:
        self.path, self.sheet, self.place = path, sheet, place_of(path, sheet)
        self.titles, self.rows, self._content = list(titles), rows, content
        self.names, self.keys = [bare_name(title) for title in titles], [key_of(title) for title in titles]
        units = (_UNIT.search(column_name(title)) for title in titles)
        self.units = [(unit[1] or unit[2] or "") if unit else "" for unit in units]
        self.header_row, self.above, self.notes = 1, list[list[str]](), list[str]()
        self._used: dict[Purpose, list[int]] = defaultdict(list)
        self._texts: dict[int, pd.Series[str]] = {}

    @classmethod
    def of_table(cls, table: Table, sheet: str = "") -> "Cells":
        """The cells below a table's header, and below its row of units if it has one."""
        if table.text.count("\n") > MAX_SAMPLES + table.header_row:
            raise too_many_samples(table.path)
        (*above, titles), rows = table.head(), list(table.rows())
        titles = titles[: len(table.columns)]
        if table.separator == " " and titles[0] == "#" and all(len(row.cells) < len(titles) for row in rows):
            titles = titles[1:]
        headings, width, place = _rows_of_headings(rows), len(titles), place_of(table.path, sheet)
        units, rows = rows[headings - 1].cells if headings else [], rows[headings:]
        if not rows:
            raise HerdlabError(f"{place}: there are no rows below the header")
        for row in rows:
            if any(row.cells[width:]):
                raise HerdlabError(f"{place}: row {row.number}: there are more cells than the header has columns")
        content = pd.DataFrame([row.cells[:width] + [""] * (width - len(row.cells)) for row in rows], dtype=object)
        cells = cls(table.path, titles, content, np.array([row.number for row in rows], np.float64), sheet)
        cells.header_row, cells.above = table.header_row, above
        for column, unit in enumerate(units[:width]):
            cells.units[column] = cells.units[column] or column_name(unit).strip("()[]_")
        if like_data := [str(row.number) for row in islice((r for r in table.comments() if len(r.cells) >= width), 8)]:
            cells.notes.append(f"rows that start with # are taken for comments, such as: {', '.join(like_data)}")
        return cells

    def find(self, *keys: str) -> int | None:
        """The column with the first of these keys that there is."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def named(self, name: str) -> int:
        """The column that a user means."""
        written = unicodedata.normalize("NFC", name.strip())
        for same in (str, column_name, key_of):
            found = [column for column, title in enumerate(self.titles) if same(title) == same(written)]
            if len(found) == 1:
                return found[0]
            if found:
                raise self.header_error(found[0], f"{name!r} could mean {self.listed(found, 'or')}")
        there = ", ".join(filter(None, self.titles[:40]))
        raise HerdlabError(f"{self.place}: row {self.header_row}: there is no column {name!r}; there are: {there}")

    def listed(self, columns: Sequence[int], word: str = "and") -> str:
        """Some columns' names for a message."""
        return f" {word} ".join(repr(self.titles[column]) for column in columns[:6])

    def take(self, purpose: Purpose, *columns: int) -> None:
        """Record what some columns are used for."""
        self._used[purpose] += [column for column in columns if column not in self._used[purpose]]

    def unused(self) -> list[int]:
        """The columns that have not been taken."""
        used = {column for columns in self._used.values() for column in columns}
        return [column for column in range(len(self.titles)) if column not in used]

    def report(self, animal_from: Literal["column", "header", "file name", "sheet name"]) -> ColumnsUsed:
        """What was taken for what, and what was not."""
        titles = [title or f"column {column + 1}" for column, title in enumerate(self.titles)]
        purposes: tuple[Purpose, ...] = ("animal", "time", "position", "other")
        animal, time, position, other = ([titles[column] for column in self._used[each]] for each in purposes)
        ignored = [titles[column] for column in self.unused() if self.titles[column] or self.filled(column).any()]
        return ColumnsUsed(animal_from, animal, time, position, other, ignored)

    def error(self, index: int, column: int, cause: str) -> HerdlabError:
        """An error for one cell."""
        return HerdlabError(f"{self.place}: row {self.rows[index]:.0f}, column {self.names[column]}: {cause}")

    def header_error(self, column: int | None, cause: str) -> HerdlabError:
        """An error for a column as a whole, or for the header."""
        where = "" if column is None else f", column {self.names[column]}"
        return HerdlabError(f"{self.place}: row {self.header_row}{where}: {cause}")

    def refuse_twin(self, column: int, flag: str = "") -> None:
        """Two columns of one name may both be there only if they hold the same."""
        for other in (other for other, name in enumerate(self.names) if name == self.names[column]):
            if not self.text(other).equals(self.text(column)):
                advice = (
                    f"choose one with {flag}" if flag and self.titles[other] != self.titles[column] else "rename one"
                )
                raise self.header_error(column, f"this column appears twice; {advice}")

    def text(self, column: int) -> "pd.Series[str]":
        """A column as it is written."""
        if column not in self._texts:
            self._texts[column] = self._content[column].astype(str).fillna("")
        return self._texts[column]

    def rewrite(self, column: int, text: "pd.Series[str]") -> None:
        """Complete a column with what another says of it."""
        self._content[column] = self._texts[column] = text

    def first_cells(self, column: int) -> list[str]:
        """A few filled cells from the top of a column, to tell what it holds."""
        cells: Any = self._content[column].to_numpy()[:200]
        return list(islice((cell for cell in map(str, cells) if cell.lower() not in _LOST), 5))

    def filled(self, column: int) -> Flags:
        """Which cells hold something else than a mark for a lost value."""
        return np.asarray(~self.text(column).str.lower().isin(_LOST))

    def labels(self, column: int, blanks_allowed: bool = False) -> "pd.Series[str]":
        """A column of names."""
        text = self.text(column)
        if not blanks_allowed and (blank := text == "").any():
            raise self.error(int(blank.argmax()), column, "this is blank")
        meant = {cell: label(cell) for cell in text.unique()}
        # Among 1.0, 1.1 and 1.2, the first is no whole number.
        if any(re.fullmatch(r"\d+[.,]\d+", name) for name in meant.values()):
            return text.str.removeprefix("'")
        return text.map(meant)

    def flags(self, column: int, value: bool) -> Flags:
        """Which cells say True, or which say False, in any way that a spreadsheet writes it."""
        text = self.text(column)
        return np.asarray(text.isin([cell for cell in text.unique() if parse_number(cell) == value]))

    def numbers(self, column: int, needed: bool = False, text: "pd.Series[str] | None" = None) -> Floats:
        """A column of numbers, or `text` in its place. Unless each is `needed`, a blank is NaN and `inf` stays."""
        text = self.text(column) if text is None else text
        values = np.array(pd.to_numeric(text.str.replace(",", "."), errors="coerce"), np.float64)
        for index in np.flatnonzero(np.isnan(values) & ~text.str.lower().isin(_LOST)):
            if (value := parse_number(text[index])) is None:
                raise self.error(int(index), column, f"{text[index][:40]!r} is not a number")
            values[index] = value
        if needed and not np.isfinite(values).all():
            raise self.error(int(np.isfinite(values).argmin()), column, "the number is missing")
        return values


def _rows_of_headings(rows: list[Row]) -> int:
    """How many rows below the header still belong to it: they hold no number, and the last holds units."""
    count = 0
    for number, row in enumerate(rows[:_MOST_ROWS_OF_HEADINGS], 1):
        if any(re.match(r"[-+.]?\d", cell) for cell in row.cells):
            break
        if any(_UNIT_CELL.fullmatch(cell) for cell in row.cells):
            count = number
    return count
