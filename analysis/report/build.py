"""The whole analysis, from a data set to its folder of results."""

from dataclasses import dataclass, replace
from pathlib import Path

from analysis.batch.workers import Workers
from analysis.data.comparison import beside_a_model
from analysis.data.dataset import Dataset
from analysis.data.groups import group_by_start
from analysis.design.analysed import Analysed
from analysis.design.erased import count_erased
from analysis.design.levels import factors_of
from analysis.design.people import people_of
from analysis.design.stand_ins import with_stand_ins_apart
from analysis.report import design_sections, sections, trial_tables
from analysis.report.methods import methods_text
from analysis.report.path_tables import Comparison
from analysis.report.policy_sections import policies
from analysis.report.team_tables import teams
from analysis.report.variation.events import events
from analysis.report.variation.judging import judging, watched_table
from analysis.report.variation.staircases import staircases
from analysis.report.writing import Section, write_report
from trials.files.storage import claim_folder
from trials.version import __version__


@dataclass(frozen=True)
class Analysis:
    """Where the report is, how much went into it, and why each other file did not.

    The tables are in `tables` beside the report, and the figures in `figures`. `trials` counts the recordings that
    were watched too.
    """

    report: Path
    participants: int
    trials: int
    excluded: dict[str, str]


def write_analysis(dataset: Dataset, source: Path, out: Path, herder: str | Path, workers: Workers) -> Analysis:
    """Write into `out`, or beside it under a numbered name if it holds anything."""
    dataset = with_stand_ins_apart(dataset)
    everyone = people_of(dataset, source)
    dataset = replace(dataset, factors=factors_of(dataset, everyone.values()))
    usable, watched = dataset.usable(), dataset.usable_watched()
    groups = group_by_start((trial for trial in usable if trial.whole), dataset.factors)
    trial_tables.flag_outliers(dataset, groups)
    comparison = Comparison.run(groups, herder, dataset.method, workers)
    completed = [trial for trial in usable if trial.sidecar.outcome == "contained"]
    models = dict(zip(completed, beside_a_model(completed, herder, dataset.method, workers), strict=True))
    trials = trial_tables.trials(dataset, groups, models)
    erased = count_erased(everyone.values(), dataset.kind, source)
    analysed = Analysed.of(dataset, everyone, trials, Path(herder).name, erased)
    parts = [
        *design_sections.design(analysed),
        *judging(analysed),
        *staircases(analysed),
        *design_sections.results(analysed),
        Section("Methods", methods_text(analysed)),
        *design_sections.answers(analysed),
        *events(dataset, trials),
    ]
    parts[0].tables["watched"] = watched_table(analysed)
    if has_played := usable or not dataset.watched:
        units = {name: person.unit for name, person in everyone.items()}
        parts += [
            *teams(dataset),
            sections.learning(trials),
            sections.path_measures(comparison, trials, units, dataset.factors),
            sections.paths(comparison),
            sections.phases(trials),
            *policies(dataset),
            sections.traces(comparison),
        ]
    else:
        parts[0].tables["trials"] = trials
    if dataset.entries:
        parts.append(sections.quality(dataset, source))
    sidecars = [each.sidecar for each in usable] + [each.sidecar for each in watched]
    people, logs = len({each.participant for each in sidecars}), {trial.path: trial.sidecar for trial in usable}
    notes = list(dataset.notes)
    if simulated := sum(sidecar.source == "simulated" for sidecar in logs.values()):
        notes.append(f"{simulated} of the {len(logs)} trials are simulated: a model played them, not a person.")
    name = next((each.context["study"] for each in sidecars if "study" in each.context), None)
    facts = [f"Participants: {people}"]
    if watched:
        facts.append(f"Recordings watched: {len(watched)}")
    if has_played:
        facts += [f"Trials: {len(logs)}", f"Model: {Path(herder).name}"]
        facts.append(f"Paths end at the {dataset.method.trim.replace('-', ' ')}")
    line = ". ".join([*facts, f"Herdlab {__version__}."])
    report = write_report(claim_folder(out), name or source.resolve().name, line, notes, parts, workers)
    excluded = {str(entry.path): entry.excluded for entry in dataset.entries if entry.excluded}
    return Analysis(report, people, len(logs) + len(watched), excluded)
