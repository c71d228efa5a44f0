"""Each player's measures in each trial, as `trials.csv` has them."""

import math
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from agents.field import STANDARD_FIELD
from analysis.data.comparison import Row, measures_row
from analysis.data.dataset import Dataset
from analysis.data.groups import TrialsByStart
from analysis.data.trial_summary import TrialSummary
from analysis.measures.trial_measures import BESIDE_THE_MODEL, MEASURES
from trials.export.fields import field_columns

_OF_THE_MODEL = [f"model_{name}" for name in BESIDE_THE_MODEL]
_OF_A_WHOLE_PATH = [measure.name for measure in MEASURES if measure.needs_completion]


def trial_table(dataset: Dataset, groups: list[TrialsByStart], models: Mapping[TrialSummary, Row]) -> pd.DataFrame:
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
