"""What the report says, section by section."""

from functools import partial
from pathlib import Path

import pandas as pd

from agents.herders.selection import COLLINEAR_DEG
from analysis.data.dataset import Dataset
from analysis.data.digest import MOST_ORDERED
from analysis.data.groups import LEAST_PARTICIPANTS
from analysis.measures import policy_scores
from analysis.plots.charts import bars_figure
from analysis.report import figures, trial_tables
from analysis.report.path_tables import Comparison, path_tests
from analysis.report.writing import Section
from trials.sets.separation import starts_of

_TOO_FEW = f"Too few participants: this needs {LEAST_PARTICIPANTS} or more on the same"


def quality(dataset: Dataset, root: Path) -> Section:
    """What was left out, and what is doubtful."""
    table = trial_tables.quality(dataset, root)
    counts = table.use.value_counts()
    text = (
        f"Of {len(table)} files, {counts.get('analysed', 0)} are analysed, {counts.get('practice', 0)} are "
        f"practice and only in the learning curves, and {counts.get('excluded', 0)} are excluded. "
        f"{(table['flags'] != '').sum()} have a flag. A flagged trial stays in unless you list it with --exclude."
    )
    noteworthy = table[(table.reason != "") | (table["flags"] != "")].sort_values("use", ascending=False, kind="stable")
    return Section("Data quality", text, tables={"quality": table}, shown={"quality": noteworthy})


def learning(trials: pd.DataFrame) -> Section:
    """Change over the session."""
    table = trial_tables.learning(trials)
    text = "Means over participants with one standard error, by position in the session. Practice is shaded."
    section = Section("Learning curves", text, tables={"trials": trials, "learning": table})
    if table.empty:
        section.notes.append("There are no usable trials.")
    else:
        section.figures["learning"] = partial(figures.learning_figure, table)
        section.notes += ["There is one participant at each position, so no error bars."] * bool(
            table.participants.max() < 2
        )
    return section


def paths(comparison: Comparison) -> Section:
    """Mean paths by route."""
    text = (
        "Paths are split by the order of the targets and by the way round the zone. The band reaches 1.645 standard "
        "deviations of the distance to the mean either side. The square is the herder's start."
    )
    means = comparison.mean_paths()
    section = Section("Mean paths", text, tables={"routes": comparison.route_counts(), "mean_paths": means})
    if comparison.groups:
        section.figures["paths"] = partial(figures.paths_figure, comparison)
    if len(comparison.groups) > figures.MOST_PANELS:
        section.notes.append(f"The figures show the first {figures.MOST_PANELS} of {len(comparison.groups)} starts.")
    section.notes += [f"{_TOO_FEW} route, so there is no mean path."] * means.empty
    return section


def phases(trials: pd.DataFrame) -> Section:
    """Approach and corral."""
    text = (
        "The approach ends when the herder first influences a target, and the corral with the path. The angle is "
        "between herder and target, seen from the zone; the paper's median was 1.1°."
    )
    tables = {"phases": trial_tables.phases(trials)}
    if tables["phases"].empty:
        return Section("Phases", text, ["There are no usable trials."])
    return Section("Phases", text, [], tables, tables, {"phases": partial(figures.phases_figure, trials)})


def path_measures(comparison: Comparison) -> Section:
    """Table 1."""
    text = (
        "The paper's Table 1. The human is the one at the 90th percentile of DTW error from the mean path. The tests "
        "compare people's means with the model's values, over the routes on which it took the same order. "
        "BF10 is the JZS Bayes factor; above 1 it favours a difference."
    )
    measures = comparison.path_measures()
    tables = {"path_measures": measures, "path_tests": path_tests(measures)}
    notes = [f"{_TOO_FEW} route."] if measures.empty else ["Too few routes for a test."] * tables["path_tests"].empty
    return Section("People and the model", text, notes, tables, tables)


def policies(dataset: Dataset) -> list[Section]:
    """Table 2, and the collinearity thresholds."""
    several = [found for found in dataset.usable() if len(found.sidecar.trial.targets) > 1]
    decisions = [
        policy_scores.Decision(
            found.sidecar.participant, starts_of(found.sidecar.trial), found.order, found.when_contained
        )
        for found in several
        if len(found.order) == len(found.sidecar.trial.targets)
        and (found.sidecar.population == "cows" or found.order_text)
    ]
    text = (
        f"The paper's Table 2, for {len(decisions)} orders of first {dataset.method.order_by}. A policy scores only "
        "if it predicts the whole order. Exclusive scores give each trial to the best policy that matches."
    )
    if not decisions:
        note = f"No trial has an order to predict: that needs several cows, or up to {MOST_ORDERED} other animals."
        return [Section("Selection policies", "The paper's Table 2.", [note])]
    matches = [policy_scores.matching_policies(decision) for decision in decisions]
    scores, curves = policy_scores.policy_scores(matches), policy_scores.threshold_curves(decisions)
    people = policy_scores.best_policies(decisions, matches).merge(policy_scores.best_thresholds(curves))
    series = {
        "Non-exclusive": (100 * scores.non_exclusive_share).tolist(),
        "Exclusive": (100 * scores.exclusive_share).tolist(),
    }
    bars = partial(bars_figure, scores.policy.tolist(), series, "Orders predicted (%)")
    left_out = len(several) - len(decisions)
    notes = [f"{left_out} trials have no whole order, because the player never took some target."] * bool(left_out)
    about_people = (
        "Each participant's best policy, and the collinearity thresholds at which SCA predicts them best. "
        "A dash means that their trials do not tell thresholds apart. The paper found 15° to 25° for most people."
    )
    return [
        Section("Selection policies", text, notes, {"policies": scores}, {"policies": scores}, {"policies": bars}),
        Section(
            "Participants",
            about_people,
            tables={"participants": people, "threshold_curves": curves},
            shown={"participants": people},
            figures={"thresholds": partial(figures.thresholds_figure, curves, COLLINEAR_DEG)},
        ),
    ]


def traces(comparison: Comparison) -> Section:
    """Table 3."""
    text = (
        "The paper's Table 3. The weighted map is the square root of everyone's samples in 5 m bins, and the "
        "binary map is where that exceeds 10 √(n/21). A path's trace is the map's mean over the bins that it visits."
    )
    tables = {"traces": comparison.traces()}
    if tables["traces"].empty:
        return Section("Traces", text, [f"{_TOO_FEW} trial."])
    return Section("Traces", text, [], tables, tables, {"traces": partial(figures.traces_figure, comparison)})
