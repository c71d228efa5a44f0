"""The report's part on which animal people take next: the paper's Table 2, and its thresholds."""

from collections import defaultdict
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from agents.herders.selection import COLLINEAR_DEG
from analysis.data.dataset import Dataset
from analysis.data.factors import factor_columns
from analysis.data.trial_summary import MOST_ORDERED, TrialSummary
from analysis.measures import policy_scores
from analysis.measures.policy_scores import Decision
from analysis.plots.charts import bars_figure
from analysis.report import figures
from analysis.report.writing import Section

_TITLE, _MOST_SERIES = "Selection policies", 6


def policies(dataset: Dataset) -> list[Section]:
    """Each condition, block and combination of levels is scored apart."""
    several = [trial for trial in dataset.usable() if len(trial.sidecar.trial.targets) > 1]
    ordered = [trial for trial in several if not trial.is_flock or len(trial.sidecar.trial.targets) <= MOST_ORDERED]
    cells: dict[tuple[str, ...], list[Decision]] = defaultdict(list)
    partial_orders = []
    for trial in ordered:
        if len(trial.order) == len(trial.sidecar.trial.targets):
            cells[tuple(dataset.factors.cell_of(trial.sidecar).values())].append(_decision(trial))
        else:
            partial_orders.append(trial)
    notes = _why_left_out(partial_orders)
    if not cells:
        none = f"No trial has an order to predict: that needs several cows, or up to {MOST_ORDERED} other animals."
        return [Section(_TITLE, "The paper's Table 2.", notes or [none])]
    whole = [trial for trial in ordered if trial not in partial_orders]
    if hindered := sum(trial.sidecar.field.has_barriers or trial.had_fog for trial in whole):
        notes.append(
            f"{hindered} of these {len(whole)} orders were taken among obstacles or fences, or in fog. The policies "
            "know every animal's place and judge by straight lines, so a miss there may be the field's doing."
        )
    columns = list(dataset.factors.cell_of(whole[0].sidecar))
    tables = [_tables(dict(zip(columns, cell, strict=True)), own) for cell, own in cells.items()]
    scores, people, curves = (
        dataset.factors.in_order(pd.concat([own[kind] for own in tables])).sort_values(columns) for kind in range(3)
    )
    text = (
        f"The paper's Table 2, for {sum(map(len, cells.values()))} orders of first {dataset.method.order_by}. A policy "
        "scores only if it predicts the whole order. Exclusive scores give each trial to the best policy that matches."
    )
    about_people = (
        "Each participant's best policy, and the collinearity thresholds at which SCA predicts them best. "
        "A dash means that their trials do not tell thresholds apart. The paper found 15° to 25° for most people."
    )
    return [
        Section(_TITLE, text, notes, {"policies": scores}, {"policies": scores}, {"policies": _bars(scores)}),
        Section(
            "Each participant's policy",
            about_people,
            tables={"participants": people, "threshold_curves": curves},
            shown={"participants": people},
            figures={"thresholds": partial(figures.thresholds_figure, curves, COLLINEAR_DEG)},
            minor=True,
        ),
    ]


def _decision(trial: TrialSummary) -> Decision:
    herders, targets = trial.sidecar.trial.herders, trial.sidecar.trial.targets
    starts = np.array([(start.x, start.y) for start in (herders[trial.seat], *targets)])
    return Decision(trial.sidecar.participant, starts, trial.order, trial.when_contained)


def _why_left_out(summaries: list[TrialSummary]) -> list[str]:
    shared = sum(any(push.seat != trial.seat for push in trial.team_pushes) for trial in summaries)
    reasons = {
        "the player shared the animals with a teammate, and these policies are for a lone herder. See Teams": shared,
        "the player never took some target": len(summaries) - shared,
    }
    return [
        f"{count} of the players' trials have no whole order, because {why}." for why, count in reasons.items() if count
    ]


def _tables(cell: dict[str, str], decisions: list[Decision]) -> list[pd.DataFrame]:
    matches = [policy_scores.matching_policies(decision) for decision in decisions]
    curves = policy_scores.threshold_curves(decisions)
    people = policy_scores.best_policies(decisions, matches).merge(policy_scores.best_thresholds(curves))
    tables = policy_scores.policy_scores(matches), people, curves
    return [table.assign(**cell) for table in tables]


def _bars(scores: pd.DataFrame) -> "partial[Figure]":
    cells = ["block", "condition", *factor_columns(scores)]
    shares = 100 * scores.pivot_table("non_exclusive_share", "policy", cells, sort=False, observed=True)
    if shares.shape[1] == 1:
        series = {
            "Non-exclusive": (100 * scores.non_exclusive_share).tolist(),
            "Exclusive": (100 * scores.exclusive_share).tolist(),
        }
        return partial(bars_figure, scores.policy.tolist(), series, "Orders predicted (%)")
    shares = shares.loc[shares.mean(axis=1).nlargest(8).index].iloc[:, :_MOST_SERIES]
    series = {f" {figures.cell_name(*cell)}": shares[cell].tolist() for cell in shares.columns}
    return partial(
        bars_figure, shares.index.tolist(), series, "Orders predicted by the best eight, non-exclusively (%)"
    )
