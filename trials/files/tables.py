"""The one reader of users' tables: CSV as any program saves it, and xlsx, either of which may be gzipped."""

import csv
import io
import logging
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from trials.files.packed_files import read_unpacked
from trials.files.text_files import decode
from trials.files.workbooks import sheets_as_text

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_SEARCH_ROWS = 100
_MOST_COLUMNS, _LONGEST_HEAD, _MOST_BLANK_ROWS = 50_000, 1_000_000, 500_000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_COMMENT = re.compile(r"#(?![#A-Z/0]+[!?]?$)|```")
"""Not a spreadsheet's #DIV/0! or ####, which is a fault to report. The backticks come with a table from a chat."""
_INVISIBLE = re.compile(
    r"[\u00ad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]|\x1b\[[\d;]*m"
    r"|(?<![\u0600-\U0010ffff])[\u200c\u200d]+"  # Joiners are part of the spelling in Persian, Hindi and emoji.
)
_TYPOGRAPHY = {**dict.fromkeys("‐–—−", "-"), **dict.fromkeys("‘’", "'"), **dict.fromkeys("“”", '"')}
_FULL_STOP = re.compile(r"""\.(?<=[^\W\d]\.)(?= *(?:[,;|"\t]|$))""", re.MULTILINE)
_TOTALS = re.compile(r'[\s,;|"]*(grand total|totals?|sum|summe|gesamt|somme|totale|totaal|suma)[:"]*[,;|\s]', re.I)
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
    sheet
        Its name, in a workbook.
    """

    path: Path
    text: str
    separator: str
    header_row: int
    columns: list[str]
    sheet: str = ""

    def rows(self) -> Iterator[Row]:
        """The rows below the header, without blank ones, comments and repeats of the header.

        A cell with full-width letters, a curly quote, a dash or a closing full stop is spelt plainly if its column has
        it so too.
        """
        if _plainly(self.text) == self.text and not _FULL_STOP.search(self.text):
            yield from self._rows()
            return
        written = {(index, cell) for row in self._rows() for index, cell in enumerate(row.cells)}
        spellings = ((index, cell, _FULL_STOP.sub("", _plainly(cell))) for index, cell in written)
        twins = {(index, cell): plain for index, cell, plain in spellings if (index, plain) in written}
        for row in self._rows():
            yield Row(row.number, [twins.get(place, place[1]) for place in enumerate(row.cells)])

    def comments(self) -> Iterator[Row]:
        """The rows below the header that are passed over as comments."""
        if "#" in self.text:
            yield from (row for row in self._below_header() if _COMMENT.match(row.cells[0]))

    def _below_header(self) -> Iterator[Row]:
        rows = _split(self.text, self.separator, self.path)
        return (row for row in rows if row.number > self.header_row and any(row.cells))

    def _rows(self) -> Iterator[Row]:
        for row in self._below_header():
            is_header = column_name(next(filter(None, row.cells))) in self.columns and _names(row.cells) == self.columns
            if not (is_header or _COMMENT.match(row.cells[0])):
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
    return re.sub(r"[\s-]+", "_", _plainly(cell).strip().lower())


def tidy(cell: str) -> str:
    """Text as it looks: with single, ordinary spaces, without invisible characters, and with accents composed."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def _plainly(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
        for mark, plain in _TYPOGRAPHY.items():
            text = text.replace(mark, plain)
    return text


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
        The largest size allowed, in bytes, packed or unpacked.
    repeats_allowed
        Whether two columns may have one name.
    """
    table = next(tables_in(read_unpacked(path, limit), path, is_header, expected, limit))
    return table if repeats_allowed else without_repeats(table)


def tables_in(
    data: bytes, path: Path, is_header: Callable[[list[str]], bool], expected: str, limit: int
) -> Iterator[Table]:
    """The table in a file's content, or in each of its sheets that has the header. There is at least one."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise HerdlabError(f"{path}: old .xls and password-protected workbooks are not read; save it as .xlsx")
    sheets = sheets_as_text(data, path, limit) if data.startswith(b"PK\x03\x04") else [("", decode(data, path))]
    found = False
    for sheet, text in sheets:
        if table := _table(text, path, is_header):
            found = True
            yield replace(_without_totals(table), sheet=sheet)
    if not found:
        cause = f"found no header row with {expected}" if data.strip() else "the file is empty"
        raise HerdlabError(f"{path}: {cause}")


def _table(text: str, path: Path, is_header: Callable[[list[str]], bool]) -> Table | None:
    if text.count("\n") > max(_MOST_BLANK_ROWS, len(text) / 6):
        raise HerdlabError(f"{path}: it is mostly blank rows, more than the limit of {_MOST_BLANK_ROWS:,}")
    head = "\n".join(text.split("\n", _HEADER_SEARCH_ROWS)[:_HEADER_SEARCH_ROWS])[:_LONGEST_HEAD]
    for separator in _SEPARATORS:
        for row in _header_candidates(head, separator, path):
            if len(row.cells) <= _MOST_COLUMNS and is_header(columns := _names(row.cells)):
                return Table(path, text, separator, row.number, columns)
    return None


def _without_totals(table: Table) -> Table:
    """A last row that is called Total, and holds the sum of a column, is not data."""
    end = len(table.text.rstrip(',;|" \t\n'))
    start = table.text.rfind("\n", 0, end) + 1
    if not _TOTALS.match(table.text, start):
        return table
    rows = list(table.rows())
    for index, cell in enumerate(rows[-1].cells if len(rows) > 2 else ()):
        above = (parse_number(row.cells[index]) or 0 for row in rows[:-1] if index < len(row.cells))
        if (total := parse_number(cell)) and math.isclose(total, sum(above), rel_tol=1e-4):
            logging.getLogger("herdlab").warning(
                "Note: %s: row %d holds totals, and is not used", table.path, rows[-1][0]
            )
            return replace(table, text=table.text[:start])
    return table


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
            yield Row(reader.line_num, [tidy(cell) for cell in cells])
    except csv.Error as error:
        raise HerdlabError(f"{path}: row {reader.line_num}: {error}") from None
