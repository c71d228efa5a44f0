"""Turning sections into CSV tables, figure files and one self-contained page."""

import base64
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from analysis.batch.workers import Workers
from analysis.data.factors import as_written, factor_columns, name_of
from analysis.plots.headings import heading, measure_heading, rounded
from trials.files.spreadsheets import frame_csv
from trials.files.storage import write_new

_ROWS_SHOWN, _ROWS_AT_ONCE = 300, 30
_DPI = 150
_STATISTIC = re.compile(r"\b(F|p|M|SD|n)((?:\([\d., ]+\))? (?:=|&lt;|&gt;) −?[\d.]*\d)")
_ETA = re.compile(r"ηp²((?: (?:=|&gt;) \.\d+)?)")


@dataclass
class Section:
    """One part of a report.

    Attributes
    ----------
    text
        A blank line parts its paragraphs.
    tables
        By file name. Empty ones are not written.
    shown
        Those of the tables, or parts of them, that the page shows. Their `attrs` may give `headings` by column, and
        the columns that hold `numbers` as text.
    figures
        By file name, each drawn when it is needed.
    minor
        Whether it is a part of the section before.
    folded
        Whether the page shows only its title and this line, until it is opened with all its parts.
    caption, beside
        What stands under its figures, and whether they stand beside its text where there is room.
    terms
        The words that first stand in it, with their meanings.
    scripts
        Files to write beside the tables, by name.
    """

    title: str
    text: str
    notes: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    shown: dict[str, pd.DataFrame] = field(default_factory=dict)
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)
    minor: bool = False
    folded: str = ""
    caption: str = ""
    beside: bool = False
    terms: dict[str, str] = field(default_factory=dict)
    scripts: dict[str, str] = field(default_factory=dict)

    def words(self) -> str:
        """All that the page shows of it, less the numbers in its tables."""
        parts = [self.title, self.folded, self.text, *self.notes, self.caption]
        for table in (each for each in self.shown.values() if len(each)):
            parts += [_heading(table, column) for column in table if (table[column].astype(str) != "").any()]
            parts += map(measure_heading, table.measure.unique()) if "measure" in table else ()
            parts += table.reason.unique().tolist() if "reason" in table else ()
        return " ".join(parts)


@dataclass
class Opening(Section):
    """The first screen. Its `title` is the question, and its `text` the result in full."""

    answer: str = ""
    facts: dict[str, str] = field(default_factory=dict)

    def words(self) -> str:
        """With its answer and its facts."""
        return " ".join([super().words(), self.answer, *self.facts.values()])


def write_report(
    folder: Path, title: str, facts: str, notes: Sequence[str], sections: Sequence[Section], workers: Workers
) -> Path:
    """Write everything into a folder. The first section is the opening. Returns the page's path."""
    for section in sections:
        for name, table in section.tables.items():
            if len(table):
                write_new(folder / "tables" / f"{name}.csv", frame_csv(as_written(table)))
        for name, text in section.scripts.items():
            write_new(folder / "tables" / name, text)
    groups: list[list[Section]] = []
    for section in sections:
        groups += [] if section.minor else [[]]
        groups[-1].append(section)
    wanted = [(name, draw, group[0]) for group in groups for each in group for name, draw in each.figures.items()]
    drawn = workers.progress(wanted, "Drawing figures", len(wanted))
    pictures = {name: _save(draw(), folder / "figures" / name, not head.folded) for name, draw, head in drawn}
    parts = [
        [
            vars(section)
            | {"pictures": [pictures[name] for name in section.figures]}
            | {"tables": [_shown(name, table) for name, table in section.shown.items() if len(table)]}
            for section in group
        ]
        for group in groups
    ]
    environment = jinja2.Environment(autoescape=True)
    environment.filters["apa"] = _in_apa_type
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    page = template.render(title=title, facts=facts, notes=notes, opening=parts[0][0], groups=parts[1:])
    return write_new(folder / "report.html", page.encode(errors="replace"))


def _save(figure: Figure, stem: Path, with_svg: bool) -> dict[str, Any]:
    """A PDF for a paper, and a PNG that also goes into the page. A word processor takes an SVG."""
    files = {suffix: io.BytesIO() for suffix in ("png", "pdf", "svg") if with_svg or suffix != "svg"}
    for suffix, content in files.items():
        figure.savefig(content, format=suffix, dpi=_DPI)
        figure.set_layout_engine("none")
        write_new(stem.with_suffix(f".{suffix}"), content.getvalue())
    data = base64.b64encode(files["png"].getvalue()).decode()
    return {"data": data, "width": round(96 * figure.get_figwidth()), "file": f"figures/{stem.name}.pdf"}


def _in_apa_type(text: str) -> Markup:
    """With the symbols of statistics in italics."""
    marked = _STATISTIC.sub(r'<span class="statistic"><i>\1</i>\2</span>', str(escape(text)))
    return Markup(_ETA.sub(r'<span class="statistic">η<sub>p</sub>²\1</span>', marked))


def _shown(name: str, table: pd.DataFrame) -> dict[str, Any]:
    # The cell of the design comes first, if there is more than one.
    cell = [column for column in ("condition", "block") if column in table] + factor_columns(table)
    headings, numbers = {column: _heading(table, column) for column in table}, table.attrs.get("numbers", ())
    table = table[
        [column for column in cell if (table[column] != "").any()] + [column for column in table if column not in cell]
    ]
    if factor_columns(table) and "trial" in table:
        # Its label has the levels too, and would take a line for each.
        table = table.assign(trial=table.trial.astype(str).str.replace(" ", "\N{NO-BREAK SPACE}"))
    more = f"The first {_ROWS_SHOWN} of {len(table)} rows. " if len(table) > _ROWS_SHOWN else ""
    more = more or (f"Scroll for all {len(table)} rows. " if len(table) > _ROWS_AT_ONCE else "")
    return {
        "columns": [(headings[column], table[column].dtype.kind in "if" or column in numbers) for column in table],
        "rows": [list(map(_cell, table.columns, row)) for row in table.head(_ROWS_SHOWN).itertuples(index=False)],
        "is_long": len(table) > _ROWS_AT_ONCE,
        "caption": f"{more}From tables/{name}.csv",
    }


def _heading(table: pd.DataFrame, column: object) -> str:
    usual = heading(name) if name_of(name := str(column)) == name else name_of(name)
    return str(table.attrs.get("headings", {}).get(name, usual))


def _cell(column: str, value: object) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "< 0.001" if column in ("p", "p_holm", "p_holm_all") and value < 0.001 else rounded(value)
    return measure_heading(str(value)) if column == "measure" else str(value)
