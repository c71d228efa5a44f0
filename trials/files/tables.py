"""The one reader of users' tables: CSV as any program saves it, and xlsx."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from trials.files.text_files import decode, read_bytes
from trials.files.workbooks import sheets_as_text

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_SEARCH_ROWS = 50
_MOST_COLUMNS, _LONGEST_HEAD, _MOST_BLANK_ROWS = 50_000, 1_000_000, 500_000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_COMMENT = re.compile(r"#(?![#A-Z/0]+[!?]?$)")
"""Not a spreadsheet's #DIV/0! or ####, which is a fault to report."""
_BOOLEANS = {
    **dict.fromkeys(("true", "wahr", "vrai", "vero", "verdadero", "verdadeiro", "waar"), 1.0),
    **dict.fromkeys(("false", "falsch", "faux", "falso", "onwaar"), 0.0),
}
"""Spreadsheets save True and False in the user's language."""


class Row(NamedTuple):
    """A row's trimmed cells, and its number in the file, from 1."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """A table whose header has been found.

    Attributes
    ----------
    columns
        The header in lower case, with underscores for spaces. An unnamed column is "".
    """

    path: Path
    text: str
    separator: str
    header_row: int
    columns: list[str]

    def rows(self) -> Iterator[Row]:
        """The rows below the header, without blank ones, comments and repeats of the header."""
        for row in _split(self.text, self.separator, self.path):
            filled = [cell for cell in row.cells if cell]
            if row.number <= self.header_row or not filled or _COMMENT.match(row.cells[0]):
                continue
            if column_name(filled[0]) not in self.columns or _names(row.cells) != self.columns:
                yield row

    def head(self) -> list[list[str]]:
        """The rows down to the header, as they are written."""
        lines = "\n".join(self.text.split("\n", self.header_row)[: self.header_row])
        return [row.cells for row in _split(lines, self.separator, self.path)]

    def error(self, row_number: int, column: str | None, cause: str) -> HerdlabError:
        """An error that says where the fault is."""
        place = f"row {row_number}" + (f", column {column}" if column else "")
        return HerdlabError(f"{self.path}: {place}: {cause}")

    def number(self, row: Row, index: int, name: str | None = None) -> float:
        """The finite number in a cell. `name` overrides the header's in an error."""
        cell = row.cells[index] if index < len(row.cells) else ""
        value = parse_number(cell)
        if value is None:
            cause = f"{cell[:40]!r} is not a number" if cell else "the number is missing"
            raise self.error(row.number, name or self.columns[index], cause)
        return value


def parse_number(cell: str) -> float | None:
    """A finite number, with a decimal point or comma; True and False are 1 and 0. Otherwise None."""
    text = unicodedata.normalize("NFKC", cell).removeprefix("'").replace("\u2212", "-").replace(",", ".")
    if _NUMBER.fullmatch(text):
        return value if math.isfinite(value := float(text)) else None
    return _BOOLEANS.get(text.lower())


def column_name(cell: str) -> str:
    """A header cell as readers compare it."""
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def read_table(
    path: Path, is_header: Callable[[list[str]], bool], expected: str, limit: int, repeats_allowed: bool = False
) -> Table:
    """Open a table and find its header, whatever its encoding, separator and title rows.

    Parameters
    ----------
    is_header
        Says whether a row's normalised names are the header.
    expected
        What the header should hold, for the error if none is found.
    limit
        The largest size allowed, in bytes.
    repeats_allowed
        Whether two columns may have one name.
    """
    data = read_bytes(path, limit)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise HerdlabError(f"{path}: old .xls and password-protected workbooks are not read; save it as .xlsx")
    for text in sheets_as_text(data, path, limit) if data.startswith(b"PK\x03\x04") else [decode(data, path)]:
        if text.count("\n") > max(_MOST_BLANK_ROWS, len(text) / 6):
            raise HerdlabError(f"{path}: it is mostly blank rows, more than the limit of {_MOST_BLANK_ROWS:,}")
        head = "\n".join(text.split("\n", _HEADER_SEARCH_ROWS)[:_HEADER_SEARCH_ROWS])[:_LONGEST_HEAD]
        for separator in _SEPARATORS:
            for row in _header_candidates(head, separator, path):
                if len(row.cells) <= _MOST_COLUMNS and is_header(columns := _names(row.cells)):
                    table = Table(path, text, separator, row.number, columns)
                    return table if repeats_allowed else without_repeats(table)
    raise HerdlabError(f"{path}: " + (f"found no header row with {expected}" if data.strip() else "the file is empty"))


def _header_candidates(head: str, separator: str, path: Path) -> list[Row]:
    try:
        return list(islice(_split(head, separator, path), _HEADER_SEARCH_ROWS))
    except HerdlabError:
        return []  # With the wrong separator a wide row is one over-long cell.


def without_repeats(table: Table) -> Table:
    """The table, unless two of its columns have one name."""
    seen: set[str] = set()
    for name in filter(None, table.columns):
        if name in seen:
            raise table.error(table.header_row, name, "this column appears twice")
        seen.add(name)
    return table


def _names(cells: list[str]) -> list[str]:
    names = [column_name(cell) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _split(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield Row(reader.line_num, [cell.strip().strip("\u200b\ufeff") for cell in cells])
    except csv.Error as error:
        raise HerdlabError(f"{path}: row {reader.line_num}: {error}") from None
