"""The sheets of an xlsx workbook as CSV text, so that one code path reads both."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.text_files import MEGABYTE

_ALWAYS_UNPACKED, _MOST_PACKED = 2 * MEGABYTE, 30
"""A real workbook unpacks to about ten times its size."""
_MOST_SHEETS = 200
_MOST_BLANKS, _BLANKS_IN_A_ROW = 5_000_000, 16


def sheets_as_text(data: bytes, path: Path, limit: int) -> Iterator[tuple[str, str]]:
    """Each sheet's name and text in turn. A small file that stands for a vast table is refused early."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist() if "media/" not in entry.filename)
            if unpacked > min(5 * limit, max(_ALWAYS_UNPACKED, _MOST_PACKED * len(data))):
                raise ValueError("it unpacks to far more than its size; save the table as CSV")
            if "xl/workbook.xml" not in archive.namelist():
                raise ValueError("it is another kind of zip archive; unpack it, or save the table as .xlsx or CSV")
            if archive.read("xl/workbook.xml").count(b"sheetId") > _MOST_SHEETS:
                raise ValueError(f"it has more than {_MOST_SHEETS} sheets")
        with warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        blanks, letters = _MOST_BLANKS, 4 * max(unpacked, _ALWAYS_UNPACKED)
        for sheet in sheets:
            sheet.reset_dimensions()
            writer = csv.writer(out := io.StringIO(), lineterminator="\n")
            with warnings.catch_warnings(action="ignore"):
                for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                    blanks -= row.count(None) if row else _BLANKS_IN_A_ROW
                    letters -= sum(len(value) for value in row if isinstance(value, str))
                    if min(blanks, letters) < 0:
                        cause = "it has cells far from the table" if blanks < 0 else "it holds too much text"
                        raise ValueError(f"row {number}: {cause}; copy the table alone into a new workbook")
                    writer.writerow(["" if value is None else " ".join(str(value).split()) for value in row])
            yield sheet.title, out.getvalue()
    except Exception as error:  # openpyxl raises many kinds for a damaged workbook.
        raise HerdlabError(f"{path}: not a readable .xlsx workbook: {error}") from None
