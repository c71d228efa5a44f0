"""`analysis.R`, and the tables that it reads. The script is the same for every study, so no name is ever code."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from analysis.data.factors import name_of
from analysis.effects.models import Model
from analysis.effects.scores import design_columns
from analysis.planning.findings import Findings
from analysis.planning.roles import model_numbers
from analysis.report.writing import Section

_SCRIPT = Path(__file__).with_name("analysis.R")
_TEXT = (
    "tables/analysis.R does every test of tables/effects.csv again with R's package afex, and says whether the two "
    "agree. It then fits a mixed model to the single trials with lmerTest, in which the starts vary too. "
    "It needs R with those two packages. Open it in RStudio and press Source, or run: Rscript tables/analysis.R\n\n"
    "For any other program, tables/cell_means.csv has the numbers that were tested, and tables/trial_scores.csv those "
    "of each trial. Each figure is in the folder figures as a PNG and as a PDF, which is a vector file. Those that "
    "are not folded away are there as an SVG too."
)


def r_section(findings: Findings) -> Section:
    """With nothing to test, the script says so."""
    numbers, analysed = model_numbers(findings.effects), findings.analysed
    chance = {each.model: each.chance for each in findings.effects if not each.factors}
    models = pd.DataFrame(
        {"model": number, "measure": model.scores.measure}
        | {kind: " * ".join(map(name_of, own)) for kind, own in (("between", model.between), ("within", model.within))}
        | {"chance": repr(float(chance[model])) if model in chance else "", "n": len(model.units)}
        for model, number in numbers.items()
    )
    columns = design_columns(analysed.planned)
    means = pd.DataFrame(row for model, number in numbers.items() for row in _cell_means(model, number, columns))
    of_trials = analysed.outcomes.dropna(subset="position").astype({"position": int})
    trials = [model.rows_of(of_trials).assign(model=number) for model, number in numbers.items()]
    tables = {"models": models, "cell_means": means}
    if trials := [each for each in trials if len(each)]:
        starts = analysed.played[["participant", "position", "start"]].astype({"position": int})
        scores = pd.concat(trials).merge(starts, how="left", on=["participant", "position"])
        tables["trial_scores"] = scores[
            ["model", "measure", "unit", "participant", "position", "start", *columns, "value"]
        ]
    folded = "The same tests with afex, and a mixed model of the trials."
    return Section("In R", _TEXT, tables=tables, folded=folded, scripts={_SCRIPT.name: _SCRIPT.read_text("utf-8")})


def _cell_means(model: Model, number: int, columns: tuple[str, ...]) -> Iterator[dict[str, object]]:
    place = {cell: at for at, cell in enumerate(model.between_cells)}
    for unit in sorted(model.units, key=lambda unit: place[unit.levels]):
        for cell, mean in zip(model.within_cells, unit.means.tolist(), strict=True):
            levels = dict(zip((*model.between, *model.within), (*unit.levels, *cell), strict=True))
            row: dict[str, object] = {"model": number, "measure": model.scores.measure, "unit": unit.name}
            yield row | {column: levels.get(column, "") for column in columns} | {"cell_mean": mean}
