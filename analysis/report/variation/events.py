"""The report's part on what changed during trials."""

from collections.abc import Iterable, Iterator

import pandas as pd

from analysis.data.dataset import Dataset
from analysis.data.factors import factor_columns
from analysis.data.trial_summary import TrialSummary
from analysis.plots.headings import counted
from analysis.report.writing import Section
from trials.export.events import event_rows


def events(dataset: Dataset, trials: pd.DataFrame) -> list[Section]:
    """Nothing, if no trial had one. `trials` has a row for each of the data set's trials, in their order of play."""
    table = pd.DataFrame(
        {"participant": trial.sidecar.participant, "position": position, "file": trial.path.name}
        | {"trial": trial.sidecar.trial.id, "practice": practice, **row}
        | dataset.factors.cell_of(trial.sidecar)
        for trial, position, practice in zip(
            dataset.in_order_of_play(), trials.get("position", ()), trials.get("practice", ()), strict=True
        )
        for row in event_rows(trial.sidecar)
    )
    if table.empty:
        return []
    # A group's trial counts once.
    counts = dataset.factors.in_order(table[~table.practice].drop_duplicates(["file", "event"]))
    cells = counts.groupby(["condition", "block", *factor_columns(table), "changes"], observed=True)
    means = cells.agg(
        events=("reached", "size"), reached=("reached", "sum"), earliest_s=("time_s", "min"), latest_s=("time_s", "max")
    ).reset_index()
    text = (
        "What changed during the trials, and when. An event is not reached if its trial had ended by then. "
        "tables/events.csv has each event of each trial."
    )
    section = Section("Events", text, tables={"events": table, "event_counts": means}, shown={"event_counts": means})
    if missed := counts.file[~counts.reached].nunique():
        if not means.reached.all():
            section.notes.append("An event that was never reached has no figure below.")
        section.notes.append(
            f"{counted(missed, 'trial')} of {counts.file.nunique()} ended before an event. They are kept, since "
            "to leave out the quickest trials would bias a contrast. So a contrast may understate what the event does."
        )
    return [section]


def ended_early(trials: Iterable[TrialSummary]) -> tuple[int, int]:
    """How many logs ended before an event of theirs, and how many had any planned."""
    logs = {each.path: each.sidecar for each in trials if each.sidecar.scheduled_events}.values()
    return sum(len(each.events_within(each.ticks)) < len(each.scheduled_events) for each in logs), len(logs)


def events_not_reached(trials: Iterable[TrialSummary]) -> Iterator[str]:
    """A caution for any result of trials in which a manipulation did not come."""
    early, planned = ended_early(trials)
    if early:
        yield f"Of the {counted(planned, 'trial')} with an event, {early} ended before it came, and so lacked it."
