"""The trials that someone has played to the end or watched, each with its place in the design."""

from dataclasses import dataclass
from pathlib import Path

from trials.logs.sidecar import Sidecar
from trials.study.design.plan import PlannedTrial
from trials.study.records import ParticipantRecord


@dataclass(frozen=True)
class DoneTrial:
    """One trial.

    Attributes
    ----------
    planned
        It has the order, the block, the levels, the staircase's value and the clip.
    log, sidecar
        Of a trial that was played. The log may be one that has been deleted with a partner's folder.
    watched_at
        When a recording had been watched to its end.
    """

    planned: PlannedTrial
    log: Path | None = None
    sidecar: Sidecar | None = None
    watched_at: str | None = None

    @property
    def stand_ins(self) -> int:
        """How many seats a model took that were meant for people."""
        return len(self.sidecar.context.get("stand_ins", ())) if self.sidecar else 0


def done_trials(record: ParticipantRecord) -> list[DoneTrial]:
    """In order. A recording that could not be shown is not among them."""
    finished, watched, found = record.finished, record.watched, []
    for trial in record.trials:
        if trial.order in finished:
            found.append(DoneTrial(trial, *finished[trial.order]))
        elif trial.order in watched:
            found.append(DoneTrial(trial, watched_at=watched[trial.order]))
    return found
