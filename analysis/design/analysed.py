"""All that an analysis of a design did, for the report to describe."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple, Self

import pandas as pd

from analysis.data.dataset import Dataset
from analysis.data.trial_summary import TrialSummary
from analysis.data.watched import Watched
from analysis.design import judges, thresholds
from analysis.design.contrasts import Contrast, against_chance, contrasts_in
from analysis.design.levels import levels_as_written
from analysis.design.observations import descriptions, observations
from analysis.design.people import Participant
from analysis.measures.detection import chance_level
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
    """What went into the results, and what came out.

    Attributes
    ----------
    outcomes, descriptions
        The tables of observations: those that may be tested, and those that only describe the sample.
    model
        The herder that paths were compared with.
    judged, counts
        Each answer to a judging question, and each person's counts of those that are scored.
    erased
        How many more took part, who count as withdrawn and of whom nothing is left.
    """

    dataset: Dataset
    people: dict[str, Participant]
    outcomes: pd.DataFrame
    descriptions: pd.DataFrame
    contrasts: Sequence[Contrast]
    model: str
    staircases: list[thresholds.StaircaseRun]
    judged: list[judges.Judged]
    counts: list[judges.Judge]
    erased: int = 0

    @classmethod
    def of(
        cls, dataset: Dataset, people: dict[str, Participant], trials: pd.DataFrame, model: str, erased: int = 0
    ) -> Self:
        """Score and test. `trials` has each log's measures."""
        runs, judged = thresholds.staircase_runs(people), judges.judged_trials(people)
        counts, written = judges.judges_in(judged), levels_as_written(dataset, people.values())
        planned = observations(trials, people, dataset.factors, runs, counts)
        chance = {
            name: level
            for judge in counts
            for name, level in zip(judges.measure_names(judge.key), chance_level(len(judge.options)), strict=True)
        }
        blocks = {block for person in people.values() for block in person.scored_blocks}
        contrasts = [*against_chance(planned, chance, written), *contrasts_in(planned, written, blocks)]
        observed = planned.dropna(subset="value")
        return cls(
            dataset,
            people,
            observed,
            descriptions(people, dataset.factors),
            contrasts,
            model,
            runs,
            judged,
            counts,
            erased,
        )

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
        enrolments = sorted((each.record.enrolment for each in self.scored if each.record), key=_when)
        found: list[tuple[Enrolment, StudyVersion]] = []
        for enrolment in enrolments:
            same = (version for first, version in reversed(found) if not changes_to_the_task(first, enrolment))
            if (version := next(same, None)) is None:
                changes = changes_to_the_task(enrolments[0], enrolment)
                version = StudyVersion([], changes, factor_levels(enrolment.protocol, enrolment.sets))
                found.append((enrolment, version))
            version.participants.append(enrolment.participant)
        return [version for _, version in found]


def _when(enrolment: Enrolment) -> float:
    return datetime.fromisoformat(enrolment.enrolled_at).timestamp()
