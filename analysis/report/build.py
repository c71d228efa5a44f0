"""The whole analysis, from a data set to its folder of results."""

from dataclasses import dataclass
from pathlib import Path

from analysis.batch.workers import Workers
from analysis.data.comparison import beside_a_model
from analysis.data.dataset import Dataset
from analysis.data.groups import group_by_start
from analysis.design.analysed import Analysed
from analysis.design.contrasts import contrasts_in
from analysis.design.observations import descriptions, observations
from analysis.design.people import levels_as_written, people_of
from analysis.design.stand_ins import with_stand_ins_apart
from analysis.report import design_sections, sections, trial_tables
from analysis.report.methods import methods_text
from analysis.report.path_tables import Comparison
from analysis.report.policy_sections import policies
from analysis.report.team_tables import teams
from analysis.report.writing import Section, write_report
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
    dataset = with_stand_ins_apart(dataset)
    usable = dataset.usable()
    groups = group_by_start(trial for trial in usable if trial.whole)
    trial_tables.flag_outliers(dataset, groups)
    comparison = Comparison.run(groups, herder, dataset.method, workers)
    completed = [trial for trial in usable if trial.sidecar.outcome == "contained"]
    models = dict(zip(completed, beside_a_model(completed, herder, dataset.method, workers), strict=True))
    trials, everyone = trial_tables.trials(dataset, groups, models), people_of(dataset, source)
    observed = observations(trials, everyone)
    contrasts = contrasts_in(observed, levels_as_written(dataset, everyone.values()))
    analysed = Analysed(dataset, everyone, observed, descriptions(everyone), contrasts, Path(herder).name)
    parts = [
        *design_sections.design(analysed),
        *design_sections.results(analysed),
        Section("Methods", methods_text(analysed)),
        *design_sections.answers(analysed),
        *teams(dataset),
        sections.learning(trials),
        sections.path_measures(comparison, trials, {name: person.unit for name, person in everyone.items()}),
        sections.paths(comparison),
        sections.phases(trials),
        *policies(dataset),
        sections.traces(comparison),
        sections.quality(dataset, source),
    ]
    people, logs = len({trial.sidecar.participant for trial in usable}), {trial.path: trial.sidecar for trial in usable}
    notes = list(dataset.notes)
    if simulated := sum(sidecar.source == "simulated" for sidecar in logs.values()):
        notes.append(f"{simulated} of the {len(logs)} trials are simulated: a model played them, not a person.")
    name = next((trial.sidecar.context["study"] for trial in usable if "study" in trial.sidecar.context), None)
    facts = (
        f"Participants: {people}. Trials: {len(logs)}. Model: {Path(herder).name}. "
        f"Paths end at the {dataset.method.trim.replace('-', ' ')}. Herdlab {__version__}."
    )
    report = write_report(claim_folder(out), name or source.resolve().name, facts, notes, parts, workers)
    return Analysis(
        report, people, len(logs), {str(entry.path): entry.excluded for entry in dataset.entries if entry.excluded}
    )
