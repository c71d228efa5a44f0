"""Turning sections into CSV tables, figure files and one self-contained page."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from analysis.batch.workers import Workers
from analysis.data.factors import as_written, factor_columns, name_of
from analysis.plots.headings import heading, measure_heading, rounded
from trials.files.spreadsheets import frame_csv
from trials.files.storage import write_new

_ROWS_SHOWN = 300
_DPI = 150


@dataclass
class Section:
    """One part of a report.

    Attributes
    ----------
    tables
        By file name. Empty ones are not written.
    shown
        Those of the tables, or parts of them, that the page shows.
    figures
        By file name, each drawn when it is needed.
    minor
        Whether it is a part of the section before.
    """

    title: str
    text: str
    notes: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    shown: dict[str, pd.DataFrame] = field(default_factory=dict)
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)
    minor: bool = False


def write_report(
    folder: Path, title: str, facts: str, notes: Sequence[str], sections: Sequence[Section], workers: Workers
) -> Path:
    """Write everything into a folder. Returns the page's path."""
    for section in sections:
        for name, table in section.tables.items():
            if len(table):
                write_new(folder / "tables" / f"{name}.csv", frame_csv(as_written(table)))
    wanted = [item for section in sections for item in section.figures.items()]
    drawn = workers.progress(wanted, "Drawing figures", len(wanted))
    pictures = {name: _save(draw(), folder / "figures" / name) for name, draw in drawn}
    parts = [
        vars(section)
        | {"pictures": [pictures[name] for name in section.figures]}
        | {"tables": [_shown(name, table) for name, table in section.shown.items() if len(table)]}
        for section in sections
    ]
    template = jinja2.Environment(autoescape=True).from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    page = template.render(title=title, facts=facts, notes=notes, sections=parts)
    return write_new(folder / "report.html", page.encode(errors="replace"))


def _save(figure: Figure, stem: Path) -> dict[str, Any]:
    """A PDF for a paper, and a PNG that also goes into the page."""
    files = {suffix: io.BytesIO() for suffix in ("png", "pdf")}
    for suffix, content in files.items():
        figure.savefig(content, format=suffix, dpi=_DPI)
        figure.set_layout_engine("none")
        write_new(stem.with_suffix(f".{suffix}"), content.getvalue())
    return {"data": base64.b64encode(files["png"].getvalue()).decode(), "width": round(96 * figure.get_figwidth())}


def _shown(name: str, table: pd.DataFrame) -> dict[str, Any]:
    # The cell of the design comes first, if there is more than one.
    cell = [column for column in ("condition", "block") if column in table] + factor_columns(table)
    table = table[
        [column for column in cell if (table[column] != "").any()] + [column for column in table if column not in cell]
    ]
    if factor_columns(table) and "trial" in table:
        # Its label has the levels too, and would take a line for each.
        table = table.assign(trial=table.trial.astype(str).str.replace(" ", "\N{NO-BREAK SPACE}"))
    more = f"The first {_ROWS_SHOWN} of {len(table)} rows. " if len(table) > _ROWS_SHOWN else ""
    return {
        "columns": [(_heading(str(column)), table[column].dtype.kind in "if") for column in table],
        "rows": [list(map(_cell, table.columns, row)) for row in table.head(_ROWS_SHOWN).itertuples(index=False)],
        "caption": f"{more}From tables/{name}.csv",
    }


def _heading(column: str) -> str:
    return heading(column) if name_of(column) == column else name_of(column)


def _cell(column: str, value: object) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "< 0.001" if column in ("p", "p_holm") and value < 0.001 else rounded(value)
    return measure_heading(str(value)) if column == "measure" else str(value)
