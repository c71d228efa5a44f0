"""The whole analysis, from a data set to its folder of results."""

from dataclasses import dataclass
from pathlib import Path

from analysis.batch.workers import Workers
from analysis.data.dataset import Dataset
from analysis.data.groups import group_by_start
from analysis.report import sections, trial_tables
from analysis.report.path_tables import Comparison
from analysis.report.writing import write_report
from trials.files.storage import claim_folder
from trials.version import __version__


@dataclass(frozen=True)
class Analysis:
    """Where the report is, how much went into it, and why each other file did not.

    The tables are in `tables` beside the report, and the figures in `figures`.
    """

    report: Path
    participants: int
    trials: int
    excluded: dict[str, str]


def write_analysis(dataset: Dataset, source: Path, out: Path, herder: str | Path, workers: Workers) -> Analysis:
    """Write into `out`, or beside it under a numbered name if it holds anything."""
    usable = dataset.usable()
    groups = group_by_start(usable)
    trial_tables.flag_outliers(dataset, groups)
    comparison = Comparison.run(groups, herder, dataset.method, workers)
    trials = trial_tables.trials(dataset, groups)
    parts = [
        sections.quality(dataset, source),
        sections.learning(trials),
        sections.paths(comparison),
        sections.phases(trials),
        sections.path_measures(comparison),
        *sections.policies(dataset),
        sections.traces(comparison),
    ]
    people = len({found.sidecar.participant for found in usable})
    notes = list(dataset.notes)
    if simulated := sum(found.sidecar.source == "simulated" for found in usable):
        notes.append(f"{simulated} of the {len(usable)} trials are simulated: a model played them, not a person.")
    name = next((found.sidecar.context["study"] for found in usable if "study" in found.sidecar.context), None)
    facts = (
        f"Participants: {people}. Trials: {len(usable)}. Model: {Path(herder).name}. "
        f"Paths end at the {dataset.method.trim.replace('-', ' ')}. Herdlab {__version__}."
    )
    report = write_report(claim_folder(out), name or source.resolve().name, facts, notes, parts, workers)
    return Analysis(
        report, people, len(usable), {str(entry.path): entry.excluded for entry in dataset.entries if entry.excluded}
    )
