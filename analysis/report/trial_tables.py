"""Tables with a row for each file or trial: quality, measures, learning and phases."""

import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from agents.field import STANDARD_FIELD
from analysis.data.comparison import Row, measures_row
from analysis.data.dataset import Dataset
from analysis.data.factors import by_cell, factor_columns
from analysis.data.groups import TrialsByStart
from analysis.data.trial_summary import TrialSummary
from analysis.measures.trial_measures import BESIDE_THE_MODEL, LEARNING_CURVES, MEASURES, PHASES
from trials.export.factors import levels_of
from trials.export.fields import field_columns

_LONE_AMONG = 6
_OF_THE_MODEL = [f"model_{name}" for name in BESIDE_THE_MODEL]
_OF_A_WHOLE_PATH = [measure.name for measure in MEASURES if measure.needs_completion]


def flag_outliers(dataset: Dataset, groups: list[TrialsByStart]) -> None:
    """Note unusual paths on their entries. They stay in the analysis."""
    entries = {entry.summary: entry for entry in dataset.entries}
    for group in groups:
        for route in group.routes:
            for member in route.outliers():
                entries[member].flags.append("outlier: far from the mean path")
            if len(route.members) == 1 and len(group.members) >= _LONE_AMONG:
                entries[route.members[0]].flags.append("outlier: the only one on this route")


def quality(dataset: Dataset, root: Path) -> pd.DataFrame:
    """Every file, once for each of its players, and what became of it."""
    return pd.DataFrame(
        {
            "file": entry.path.relative_to(root).as_posix() if root in entry.path.parents else entry.path.name,
            "participant": entry.summary.sidecar.participant if entry.summary else "",
            "trial": str(entry.summary.sidecar.trial.id) if entry.summary else "",
            "use": "excluded" if entry.excluded else "practice" if entry.practice else "analysed",
            "reason": entry.excluded,
            "flags": "; ".join(entry.flags),
            "seat": str(entry.summary.seat + 1) if entry.summary else "",
            "position": str(entry.summary.sidecar.context.get("order", "")) if entry.summary else "",
        }
        | dataset.factors.cells(levels_of(entry.summary.sidecar) if entry.summary else {})
        for entry in dataset.entries
    )


def trials(dataset: Dataset, groups: list[TrialsByStart], models: Mapping[TrialSummary, Row]) -> pd.DataFrame:
    """The measures of every trial that is not excluded. `position` counts each participant's trials from 1.

    A trial that timed out has no whole path, so it has none of the measures that would reward giving up.
    """
    routes = {
        member: (route, index)
        for group in groups
        for route in group.routes
        for index, member in enumerate(route.members)
    }
    practice = {entry.summary for entry in dataset.entries if entry.practice}
    played: Counter[tuple[object, ...]] = Counter()
    with_fields = any(trial.sidecar.field != STANDARD_FIELD for trial in dataset.usable(with_practice=True))
    with_staircases = any("staircase_value" in each.sidecar.context for each in dataset.usable())
    rows = []
    for trial in dataset.in_order_of_play():
        context, cell, model = trial.sidecar.context, dataset.factors.cell_of(trial.sidecar), models.get(trial, {})
        overall = (trial.sidecar.participant, trial.seat * (not trial.sidecar.people))
        played.update([overall, in_block := (*overall, cell["block"])])
        row = measures_row(trial) | cell
        own = {name: row.pop(name) for name in ("seat", "pushes")}
        row |= {"position": context.get("order", played[overall]), "practice": trial in practice}
        row |= {"targets": len(trial.sidecar.trial.targets), "route": "", "dtw_from_mean_m": math.nan}
        if trial in routes:
            route, index = routes[trial]
            row |= {"route": route.name} | ({"dtw_from_mean_m": route.errors[index]} if route.enough else {})
        row |= {"file": trial.path.name, **own, "session": context.get("session", 1), "group": context.get("group", "")}
        row |= {"trial_in_block": played[in_block], "idle": trial.idle, "model_outcome": model.get("model_outcome", "")}
        row |= {name: model.get(name, math.nan) for name in _OF_THE_MODEL} | {
            "model_error_m": model.get("dtw_error_m", math.nan)
        }
        if with_fields:
            row |= field_columns(trial.sidecar.field)
        if with_staircases:
            row["staircase_value"] = context.get("staircase_value", math.nan)
        rows.append(row if trial.sidecar.outcome == "contained" else row | dict.fromkeys(_OF_A_WHOLE_PATH, math.nan))
    return dataset.factors.in_order(pd.DataFrame(rows))


def learning(table: pd.DataFrame) -> pd.DataFrame:
    """Time and path length by position in the session, in each cell of the design."""
    if table.empty:
        return table
    by_position = table.groupby(["condition", "position", "block", *factor_columns(table)], observed=True)
    return (
        by_position.agg(
            participants=("participant", "nunique"),
            practice_share=("practice", "mean"),
            **{f"{each.name}_{how}": (each.name, how) for each in LEARNING_CURVES for how in ("mean", "sem")},
        )
        .reset_index("block")
        .pipe(lambda means: means.assign(block=means.pop("block")))
        .reset_index()
    )


def phases(table: pd.DataFrame) -> pd.DataFrame:
    """The quartiles of the approach and corral phases, over the trials that count, in each cell of the design."""
    if table.empty or (table.practice | table.idle).all():
        return pd.DataFrame()
    names = ("lower_quartile", "median", "upper_quartile")
    return pd.DataFrame(
        {"measure": name, **dict(zip(names, own[name].quantile([0.25, 0.5, 0.75]), strict=True))} | cell
        for cell, own in by_cell(table[~table.practice])
        for name in (measure.name for measure in PHASES)
    )
