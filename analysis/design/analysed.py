"""All that an analysis of a design did, for the report to describe."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from analysis.data.dataset import Dataset
from analysis.data.trial_summary import TrialSummary
from analysis.design.contrasts import Contrast
from analysis.design.people import Participant
from trials.study.changes import changes_to_the_task
from trials.study.records import Enrolment


class StudyVersion(NamedTuple):
    """The participants who had one state of a study, and how that differs from the earliest."""

    participants: list[str]
    changes: list[str]


@dataclass(frozen=True)
class Analysed:
    """What went into the results, and what came out.

    Attributes
    ----------
    outcomes, descriptions
        The tables of observations: those that may be tested, and those that only describe the sample.
    model
        The herder that paths were compared with.
    """

    dataset: Dataset
    people: dict[str, Participant]
    outcomes: pd.DataFrame
    descriptions: pd.DataFrame
    contrasts: Sequence[Contrast]
    model: str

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

    @cached_property
    def versions(self) -> list[StudyVersion]:
        """Of those who are in the results, from the earliest. There are several if the study was edited as it ran."""
        enrolments = sorted((each.record.enrolment for each in self.scored if each.record), key=_when)
        found: list[tuple[Enrolment, StudyVersion]] = []
        for enrolment in enrolments:
            same = (version for first, version in reversed(found) if not changes_to_the_task(first, enrolment))
            if (version := next(same, None)) is None:
                found.append((enrolment, version := StudyVersion([], changes_to_the_task(enrolments[0], enrolment))))
            version.participants.append(enrolment.participant)
        return [version for _, version in found]


def _when(enrolment: Enrolment) -> float:
    return datetime.fromisoformat(enrolment.enrolled_at).timestamp()
