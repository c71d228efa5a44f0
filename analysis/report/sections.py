"""What the report says, section by section."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from agents.field import STANDARD_FIELD
from analysis.data.dataset import Dataset
from analysis.data.factors import Factors, name_of, varying
from analysis.data.groups import LEAST_PARTICIPANTS
from analysis.measures.barriers import barriers_met
from analysis.measures.traces import LEAST_FOR_BINARY
from analysis.plots.headings import counted, listed
from analysis.report import figures, trial_tables
from analysis.report.path_tables import Comparison, path_tests
from analysis.report.writing import Section
from trials.study.folders import FOLDERS

_TOO_FEW = f"Too few participants: this needs {LEAST_PARTICIPANTS} or more on the same"


def quality(dataset: Dataset, root: Path) -> Section:
    """What was left out, and what is doubtful."""
    table = trial_tables.quality(dataset, root)
    # A file that several played counts by its best use.
    counts = table.sort_values("use", key=lambda use: use == "excluded").drop_duplicates("file").use.value_counts()
    tests = table.reason.isin([f"{kind} data" for kind in FOLDERS])
    flagged = table.file[~tests & (table["flags"] != "")].nunique()
    left_out = table.file[~tests & (table.use == "excluded")].nunique()
    folded = f"{counted(flagged, 'file')} with a doubt, and {left_out} left out."
    text = (
        f"Of {counts.sum()} files, {counts.get('analysed', 0)} are analysed, {counts.get('practice', 0)} are "
        f"practice and only in the learning curves, and {counts.get('excluded', 0)} are excluded. "
        f"{flagged} have a flag, which is a doubt such as a pause or an unusual path. A flagged trial stays in unless "
        "you list it with --exclude."
    )
    text += (
        f" The {table.file[tests].nunique()} logs of pilots, dry runs and virtual participants are not listed here."
        * tests.any().item()
    )
    noteworthy = table[~tests & ((table.reason != "") | (table["flags"] != ""))].sort_values(
        "use", ascending=False, kind="stable"
    )
    return Section("Data quality", text, tables={"quality": table}, shown={"quality": noteworthy}, folded=folded)


def learning(trials: pd.DataFrame) -> Section:
    """Change over the session."""
    table = trial_tables.learning(trials)
    text = (
        "Means over participants with one standard error, by trial of the block. Practice is shaded. A time-out "
        "counts as the time limit, and has no path length."
    )
    section = Section(
        "Learning curves", text, tables={"learning": table}, folded="Time and path length, trial by trial."
    )
    if table.empty:
        section.notes.append("There are no usable trials.")
    else:
        section.figures["learning"] = partial(figures.learning_figure, trials)
        if pooled := [name_of(each) for each in varying(trials) if each not in figures.learning_series(trials)]:
            section.notes.append(
                f"The curves are means over the levels of {listed(pooled)}. tables/learning.csv has those apart."
            )
        if "staircase_value" in trials:
            section.notes.append("On a staircase the task itself changes, so those curves do not show learning alone.")
        section.notes += ["There is one participant at each position, so no error bars."] * bool(
            trials.groupby(["condition", "block", "trial_in_block"]).size().max() < 2
        )
    return section


def paths(comparison: Comparison) -> Section:
    """Mean paths by route."""
    text = (
        "Paths are split by the order of the targets and by the way round the zone. The band reaches 1.645 standard "
        "deviations of the distance to the mean either side. The square is the herder's start. Only completed trials "
        "in which the player pushed are here."
    )
    means = comparison.mean_paths()
    section = Section("Mean paths", text, tables={"routes": comparison.route_counts(), "mean_paths": means})
    if drawn := comparison.drawn_groups():
        section.figures["paths"] = partial(figures.paths_figure, comparison)
    if any(group.is_by_chance for group in comparison.groups):
        section.notes.append(
            "Paths are averaged only at the same value of a staircase, and with events at the same times. Such a trial "
            f"is drawn only if {LEAST_PARTICIPANTS} or more shared those."
        )
    if len(drawn) > figures.MOST_PANELS:
        section.notes.append(f"The figures show the first {figures.MOST_PANELS} of {len(drawn)} starts.")
    cutting = (
        group.label for group, route in comparison.routes() if any(barriers_met(group.sidecar.field, route.mean))
    )
    if labels := list(dict.fromkeys(cutting)):
        section.notes.append(
            f"A mean path runs through an obstacle or a fence on {counted(len(labels), 'start')}; see trial "
            f"“{labels[0]}”. Nobody walked there: the mean of paths that bend at different moments cuts the corner."
        )
    section.notes += [f"{_TOO_FEW} route, so there is no mean path."] * means.empty
    return section


def phases(trials: pd.DataFrame) -> Section:
    """Approach and corral."""
    text = (
        "The approach ends when the herder first influences a target, and the corral with the path. The angle is "
        "between herder and target, seen from the zone; the paper's median was 1.1°. Each dot is a trial, and each "
        "line a median."
    )
    tables = {"phases": trial_tables.phases(trials)}
    if tables["phases"].empty:
        return Section("Phases", text, ["There are no usable trials."])
    notes = []
    if blank := (trials.first_influence_angle_deg.isna() & ~trials.idle & ~trials.practice).sum():
        notes.append(
            f"The angle is blank for {counted(blank, 'trial')}, in which an obstacle or a fence stood between the "
            "target and the zone. There, to stand in line with the zone is not to be well placed."
        )
    return Section("Phases", text, notes, tables, tables, {"phases": partial(figures.phases_figure, trials)})


def path_measures(comparison: Comparison, trials: pd.DataFrame, units: Mapping[str, str], factors: Factors) -> Section:
    """Table 1, and its tests."""
    text = (
        "The first test pairs each participant with the model in their seat, over the trials that both completed. The "
        "second pairs each route's mean with the model's run, where it took the same order. The paper's own test is "
        "the second without the pairing, so differences between trials can hide a steady one. BF10 is the JZS Bayes "
        "factor; above 1 it favours a difference. The table after is the paper's Table 1, whose human is the one at "
        "the 90th percentile of DTW error from the mean path."
    )
    measures = factors.in_order(comparison.path_measures())
    tables = {"path_tests": (tests := path_tests(measures, trials, units)), "path_measures": measures}
    notes = [f"{_TOO_FEW} route."] if measures.empty else ["Too few routes for a test."] * tests.empty
    if len(measures) and measures.coverage_percent_model.isna().any():
        notes.append("Where all walked the same path, the band has no width, so coverage has no score.")
    shown = tables | {"path_tests": tests[["test", *tests.columns.drop("test")]] if len(tests) else tests}
    return Section("People and the model", text, notes, tables, shown)


def traces(comparison: Comparison) -> Section:
    """Table 3."""
    text = (
        "The paper's Table 3. The weighted map is the square root of everyone's samples in 5 m bins, and the "
        "binary map is where that exceeds 10 √(n/21). A path's trace is the map's mean over the bins that it visits."
    )
    tables = {"traces": comparison.traces()}
    if tables["traces"].empty:
        return Section("Traces", text, [f"{_TOO_FEW} trial."])
    notes = [
        f"With fewer than {LEAST_FOR_BINARY} people on a trial, one walk across a bin passes the threshold, and every "
        "path would score 1. The binary trace cannot tell paths apart there, so it has no score."
    ] * tables["traces"].binary_mean.isna().any().item()
    if any(group.herder_speed != STANDARD_FIELD.herder_speed for group in comparison.groups):
        notes.append(
            "A slower herder leaves more samples in a bin. So at a speed of v m/s the threshold is also multiplied by "
            "√(5/v), and weighted traces cannot be compared between speeds."
        )
    return Section("Traces", text, notes, tables, tables, {"traces": partial(figures.traces_figure, comparison)})
