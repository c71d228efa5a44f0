"""The whole analysis, from a data set to its folder of results."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from analysis.batch.workers import Workers
from analysis.data.dataset import Dataset
from analysis.data.groups import TrialsByStart, group_by_start
from analysis.design.analysed import Analysed
from analysis.design.trial_table import trial_table
from analysis.planning.findings import Findings
from analysis.planning.history import PlanHistory
from analysis.plots.fonts import fonts_for
from analysis.report import design_sections, sections, trial_tables
from analysis.report.methods import methods_text
from analysis.report.path_tables import Comparison
from analysis.report.policy_sections import policies
from analysis.report.results.effect_sections import (
    cautions_of,
    exploratory_sections,
    primary_section,
    result_of,
    secondary_sections,
)
from analysis.report.results.exclusions import exclusion_section
from analysis.report.results.opening import changes_of_the_study, opening
from analysis.report.results.r_script import r_section
from analysis.report.results.terms import explain_terms
from analysis.report.team_tables import teams
from analysis.report.variation.around_events import around_events
from analysis.report.variation.events import events
from analysis.report.variation.judging import judging, watched_table
from analysis.report.variation.staircases import staircases
from analysis.report.writing import Section, write_report
from trials.files.storage import claim_folder
from trials.version import __version__


@dataclass(frozen=True)
class Analysis:
    """Where the report is, how much went into it, and why each other file did not.

    The tables are in `tables` beside the report, and the figures in `figures`.

    Attributes
    ----------
    trials
        It counts the recordings that were watched too.
    primary, cautions
        The primary result as a sentence, and what a reader must know of it. Both are empty without a plan.
    """

    report: Path
    participants: int
    trials: int
    excluded: dict[str, str]
    primary: str = ""
    cautions: list[str] = field(default_factory=list)


def write_analysis(dataset: Dataset, source: Path, out: Path, herder: str | Path, workers: Workers) -> Analysis:
    """Write into `out`, or beside it under a numbered name if it holds anything."""
    everyone = Analysed.of(dataset, source)
    history = PlanHistory.of(everyone)
    findings = Findings(everyone.beside(herder, workers), history)
    history.refuse(list(findings.unknown_names()))
    dataset = findings.analysed.dataset
    parts = _sections(findings, herder, workers)
    explain_terms(parts, findings)
    usable, watched = dataset.usable(), dataset.usable_watched()
    sidecars = [each.sidecar for each in usable] + [each.sidecar for each in watched]
    people, logs = len({each.participant for each in sidecars}), {trial.path: trial.sidecar for trial in usable}
    notes = list(dataset.notes)
    if simulated := sum(sidecar.source == "simulated" for sidecar in logs.values()):
        notes.append(f"{simulated} of the {len(logs)} trials are simulated: a model played them, not a person.")
    names = [each.context["study"] for each in sidecars if "study" in each.context]
    name = next(iter(names + [each.protocol.name for each in everyone.enrolments]), source.resolve().name)
    facts = [f"Participants: {people}"]
    if watched:
        facts.append(f"Recordings watched: {len(watched)}")
    if usable or not dataset.watched:
        facts.append(f"Trials: {len(logs)}")
    line = ". ".join([*facts, f"Herdlab {__version__}."])
    if people != len(findings.analysed.scored):
        line = f"With any usable trial, even if they finished no block: {line}"
    with fonts_for(_names_in(everyone)):
        report = write_report(claim_folder(out), name, line, notes, parts, workers)
    excluded = {str(entry.path): entry.excluded for entry in dataset.entries if entry.excluded}
    done = Analysis(report, people, len(logs) + len(watched), excluded)
    if not (primary := findings.primary):
        return done
    changes = [history.in_words()] if history.with_another else []
    return replace(
        done,
        primary=result_of(primary, findings).sentence(),
        cautions=[*changes, *changes_of_the_study(findings), *cautions_of(primary, findings)],
    )


def _names_in(analysed: Analysed) -> str:
    """All of the users' own that a figure may show."""
    levels = [level for own in analysed.written.values() for level in own] + list(analysed.played.condition.unique())
    return "".join([*levels, *analysed.played.block.unique(), *analysed.people, *analysed.planned.measure.unique()])


def _sections(findings: Findings, herder: str | Path, workers: Workers) -> list[Section]:
    """What was planned comes first, and all the rest is folded away."""
    analysed = findings.analysed
    dataset = analysed.dataset
    groups = group_by_start((trial for trial in dataset.usable() if trial.whole), dataset.factors)
    trial_tables.flag_outliers(dataset, groups)
    trials = trial_table(dataset, groups, analysed.model_runs)
    participants, left_out = design_sections.design(analysed)
    participants.tables |= {"watched": watched_table(analysed), "trials": trials}
    of_events, (of_staircases, each_staircase) = events(dataset, trials), staircases(analysed)
    parts = [
        opening(findings),
        *primary_section(findings),
        *secondary_sections(findings),
        *of_events,
        *(around_events(analysed, workers) if of_events else ()),
        *of_staircases,
        participants,
        *exclusion_section(findings),
        left_out,
        Section("Methods", methods_text(findings)),
        *exploratory_sections(findings),
        *design_sections.pairs_of_levels(analysed),
        *each_staircase,
        *judging(analysed),
        *design_sections.answers(analysed),
    ]
    has_played = dataset.usable() or not dataset.watched
    parts += [*teams(dataset), sections.learning(trials)] if has_played else []
    parts += [sections.quality(dataset, analysed.source)] if dataset.entries else []
    parts += _of_the_paper(analysed, groups, trials, herder, workers) if has_played else []
    return [*parts, r_section(findings)]


def _of_the_paper(
    analysed: Analysed, groups: list[TrialsByStart], trials: pd.DataFrame, herder: str | Path, workers: Workers
) -> list[Section]:
    dataset, units = analysed.dataset, {name: person.unit for name, person in analysed.people.items()}
    comparison = Comparison.run(groups, herder, dataset.method, workers)
    parts = [
        sections.path_measures(comparison, trials, units, dataset.factors),
        sections.paths(comparison),
        sections.phases(trials),
        *policies(dataset),
        sections.traces(comparison),
    ]
    text = (
        "This repeats the analysis of bin Kamruddin et al. (2024) on these trials. It asks how like a model herder "
        f"people move, and does not test this study's own question. Model: {analysed.model}. Paths end at the "
        f"{dataset.method.trim.replace('-', ' ')}."
    )
    head = Section("The paper's own analysis", text, folded="Mean paths, phases and the choice of animal.")
    return [head, *(replace(each, minor=True) for each in parts)]
