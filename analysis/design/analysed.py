"""All that an analysis of a design did, for the report to describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import pandas as pd

from analysis.batch.workers import Workers
from analysis.data.comparison import Row, beside_a_model
from analysis.data.dataset import Dataset
from analysis.data.trial_summary import TrialSummary
from analysis.data.watched import Watched
from analysis.design import judges, thresholds
from analysis.design.contrasts import Contrast, against_chance, contrasts_in
from analysis.design.erased import count_erased
from analysis.design.levels import factors_of, levels_as_written
from analysis.design.observations import descriptions, observations
from analysis.design.people import Participant, people_of
from analysis.design.played import played_table, trials_met
from analysis.design.stand_ins import with_stand_ins_apart
from analysis.design.trial_table import trial_table
from analysis.measures.trial_measures import CONTRASTED
from trials.study.changes import changes_to_the_task
from trials.study.design.cells import factor_levels
from trials.study.records import Enrolment


class StudyVersion(NamedTuple):
    """The participants who had one state of a study, how that differs from the earliest, and its factors' levels."""

    participants: list[str]
    changes: list[str]
    factors: dict[str, list[str]]


@dataclass(frozen=True)
class Analysed:
    """What went into the results, and what came out. Each part is worked out when it is first needed.

    Attributes
    ----------
    source
        The folder or the file that was read.
    model, model_runs
        The herder that paths were compared with, and its measures in the seat of each completed trial.
    erased
        How many more took part, who count as withdrawn and of whom nothing is left.
    """

    dataset: Dataset
    people: dict[str, Participant]
    source: Path
    model: str = ""
    model_runs: Mapping[TrialSummary, Row] = field(default_factory=dict)
    erased: int = 0

    @classmethod
    def of(cls, dataset: Dataset, source: Path) -> Self:
        """Before any model has run."""
        dataset = with_stand_ins_apart(dataset)
        people = people_of(dataset, source)
        dataset = replace(dataset, factors=factors_of(dataset, people.values()))
        return cls(dataset, people, source, erased=count_erased(people.values(), dataset.kind, source))

    def beside(self, herder: str | Path, workers: Workers) -> Self:
        """With a model's run in the seat of each completed trial."""
        completed = [trial for trial in self.dataset.usable() if trial.sidecar.outcome == "contained"]
        runs = beside_a_model(completed, herder, self.dataset.method, workers)
        return replace(self, model=Path(herder).name, model_runs=dict(zip(completed, runs, strict=True)))

    def without(self, reasons: Mapping[str, str]) -> Self:
        """With some participants excluded, each for a reason."""
        if not reasons:
            return self
        dataset = self.dataset.without(reasons)
        return replace(self, dataset=dataset, people=people_of(dataset, self.source))

    @cached_property
    def _trials(self) -> pd.DataFrame:
        return trial_table(self.dataset, [], self.model_runs)

    @cached_property
    def staircases(self) -> list[thresholds.StaircaseRun]:
        """Everyone's."""
        return thresholds.staircase_runs(self.people)

    @cached_property
    def judged(self) -> list[judges.Judged]:
        """Each answer to a judging question."""
        return judges.judged_trials(self.people)

    @cached_property
    def counts(self) -> list[judges.Judge]:
        """Each person's counts of those that are scored."""
        return judges.judges_in(self.judged)

    @cached_property
    def planned(self) -> pd.DataFrame:
        """The observations that may be tested. One that could not be made has no value."""
        return observations(self._trials, self.people, self.dataset.factors, self.staircases, self.counts)

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """Those that have one."""
        return self.planned.dropna(subset="value")

    @cached_property
    def descriptions(self) -> pd.DataFrame:
        """The observations that only describe the sample."""
        return descriptions(self.people, self.dataset.factors)

    @cached_property
    def played(self) -> pd.DataFrame:
        """The start and the position of each trial that counts."""
        return played_table(trials_met(self.dataset, self.people, self._trials), self.dataset.factors)

    @cached_property
    def written(self) -> dict[str, list[str]]:
        """By their column, the levels in the experimenter's order."""
        return levels_as_written(self.dataset, self.people.values())

    @cached_property
    def contrasts(self) -> Sequence[Contrast]:
        """Every pair of levels."""
        blocks = {block for person in self.people.values() for block in person.scored_blocks}
        with_chance = against_chance(self.planned, judges.chance_levels(self.counts), self.written)
        return [*with_chance, *contrasts_in(self.planned, self.written, blocks)]

    @cached_property
    def enrolments(self) -> list[Enrolment]:
        """Everyone's, from the earliest."""
        return sorted((each.record.enrolment for each in self.people.values() if each.record), key=enrolled_when)

    @property
    def scored_enrolments(self) -> list[Enrolment]:
        """Of those who are in the results."""
        return [each for each in self.enrolments if self.people[each.participant].scored]

    @property
    def own_measures(self) -> set[str]:
        """Those that are not the answers to a question."""
        of_judges = (name for judge in self.counts for name in judges.measure_names(judge.key))
        return {*CONTRASTED, *thresholds.measure_names(self.staircases).values(), *of_judges}

    @property
    def scored(self) -> list[Participant]:
        """Those who are in the results."""
        return [each for each in self.people.values() if each.scored]

    @property
    def scored_trials(self) -> list[TrialSummary]:
        """Each player's part of each trial that is in them."""
        return [
            each
            for each in self.dataset.usable()
            if (person := self.people.get(each.sidecar.participant))
            and (each.sidecar.context.get("block") or "") in person.scored_blocks
        ]

    @property
    def contrasted_trials(self) -> list[TrialSummary]:
        """Less those on a staircase, which count by their threshold alone."""
        return [each for each in self.scored_trials if "staircase_value" not in each.sidecar.context]

    @property
    def scored_watched(self) -> list[Watched]:
        """Each recording that they watched, and that is in them."""
        return [
            each
            for each in self.dataset.usable_watched()
            if (person := self.people.get(each.sidecar.participant))
            and each.sidecar.context["block"] in person.scored_blocks
        ]

    @cached_property
    def versions(self) -> list[StudyVersion]:
        """Of those who are in the results, from the earliest. There are several if the study was edited as it ran."""
        enrolments = self.scored_enrolments
        found: list[tuple[Enrolment, StudyVersion]] = []
        for enrolment in enrolments:
            same = (version for first, version in reversed(found) if not changes_to_the_task(first, enrolment))
            if (version := next(same, None)) is None:
                changes = changes_to_the_task(enrolments[0], enrolment)
                version = StudyVersion([], changes, factor_levels(enrolment.protocol, enrolment.sets))
                found.append((enrolment, version))
            version.participants.append(enrolment.participant)
        return [version for _, version in found]


def enrolled_when(enrolment: Enrolment) -> float:
    """A key that sorts by it, whichever time zones the computers were in."""
    return datetime.fromisoformat(enrolment.enrolled_at).timestamp()
