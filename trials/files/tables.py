"""The one reader of users' tables: CSV as any program saves it, and xlsx."""

import csv
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from trials.files.text_files import decode, read_bytes

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_SEARCH_ROWS = 50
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


def read_table(path: Path, is_header: Callable[[list[str]], bool], expected: str, limit: int) -> Table:
    """Open a table and find its header, whatever its encoding, separator and title rows.

    Parameters
    ----------
    is_header
        Says whether a row's normalised names are the header.
    expected
        What the header should hold, for the error if none is found.
    limit
        The largest size allowed, in bytes.
    """
    data = read_bytes(path, limit)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise HerdlabError(f"{path}: old .xls and password-protected workbooks are not read; save it as .xlsx")
    for text in _sheets(data, path, limit) if data.startswith(b"PK\x03\x04") else [decode(data, path)]:
        head = "\n".join(text.split("\n", _HEADER_SEARCH_ROWS)[:_HEADER_SEARCH_ROWS])
        for separator in _SEPARATORS:
            for row in _header_candidates(head, separator, path):
                if is_header(columns := _names(row.cells)):
                    return _checked(Table(path, text, separator, row.number, columns))
    raise HerdlabError(f"{path}: " + (f"found no header row with {expected}" if data.strip() else "the file is empty"))


def _header_candidates(head: str, separator: str, path: Path) -> list[Row]:
    try:
        return list(islice(_split(head, separator, path), _HEADER_SEARCH_ROWS))
    except HerdlabError:
        return []  # With the wrong separator a wide row is one over-long cell.


def _checked(table: Table) -> Table:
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


def _sheets(data: bytes, path: Path, limit: int) -> list[str]:
    """Each sheet of a workbook as CSV text, so that one code path reads both."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > 5 * limit:
            raise ValueError("it unpacks to far more than the size limit")
        with warnings.catch_warnings(action="ignore"):
            texts = []
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                out = io.StringIO()
                rows = ([_cell_text(value) for value in row] for row in sheet.iter_rows(values_only=True))
                csv.writer(out, lineterminator="\n").writerows(rows)
                texts.append(out.getvalue())
    except Exception as error:  # openpyxl raises many kinds for a damaged workbook.
        raise HerdlabError(f"{path}: not a readable .xlsx workbook: {error}") from None
    return texts


def _cell_text(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())
