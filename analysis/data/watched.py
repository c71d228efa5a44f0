"""Trials in which a participant watched a recording. They have no log, so they come from the participant's folder."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trials.logs.sidecar import Sidecar
from trials.study.design.plan import PlannedTrial
from trials.study.records import ParticipantRecord
from trials.study.results.done_trials import done_trials


@dataclass(eq=False)
class Watched:
    """One recording, as one participant met it.

    Attributes
    ----------
    sidecar
        What a log of it would say of its place, so that the experimenter's tables name it as they name any trial.
    excluded, listed_because
        As for a log.
    """

    folder: Path
    trial: PlannedTrial
    sidecar: Sidecar
    excluded: str = ""
    listed_because: str | None = None

    @property
    def practice(self) -> bool:
        """Whether it does not count."""
        return self.trial.practice


def watched_by(record: ParticipantRecord) -> Iterator[Watched]:
    """All that someone watched to the end."""
    enrolment = record.enrolment
    for trial in (each.planned for each in done_trials(record) if each.planned.clip):
        context = enrolment.context | trial.model_dump(include={"order", "block", "practice", "session", "factors"})
        context |= {"group": record.group.name} if record.group else {}
        who: dict[str, Any] = {"participant": enrolment.participant, "source": "played", "context": context}
        yield Watched(record.folder, trial, Sidecar.model_construct(**dict(trial.setup), **who))
