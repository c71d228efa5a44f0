"""Writing CSV in which users' text stays text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

UTF8_MARK = "\ufeff"
"""Without it, Excel reads a CSV in the local code page."""
_FORMULA_STARTS = tuple("=+-@\t\r")
_WITH_ALL_DIGITS = ("p", "p_holm", "p_holm_all", "cell_mean")
_SIGNED_NUMBER = re.compile(r"[+-](0|[1-9][0-9]{0,3})(\.[0-9]{1,6})?")
"""A coding such as -1 or +0.5. A longer one may be a telephone number or an ID, which a spreadsheet would spoil."""


def text_cell(text: str) -> str:
    """Text with a leading apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _starts_a_formula(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def unguarded(cell: str) -> str:
    """The text that `text_cell` was given. In older files, signed numbers have the apostrophe too."""
    return cell[1:] if cell.startswith("'") and _starts_a_formula(cell[1:]) else cell


def _starts_a_formula(text: str) -> bool:
    return text.lstrip(" ").startswith(_FORMULA_STARTS)


def csv_text(rows: Iterable[Iterable[object]], for_people: bool = True) -> str:
    """Rows as CSV, with text guarded, flags as 0 or 1, and None as a blank. One for people is marked as UTF-8."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return UTF8_MARK * for_people + out.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if value != value else float(value)
    return text_cell(value) if isinstance(value, str) else int(value) if isinstance(value, bool) else value


def frame_csv(table: "pd.DataFrame") -> str:
    """A data frame as CSV in the same way, with numbers to six decimals. A p and a cell mean keep their digits."""
    rounded = table.round({name: 6 for name in table if str(name).removeprefix("herdlab_") not in _WITH_ALL_DIGITS})
    return csv_text([table.columns, *rounded.itertuples(index=False)])
