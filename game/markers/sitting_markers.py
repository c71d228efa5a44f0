"""The markers of a participant's sitting: its start and end, and each step."""

from typing import Any

from game.display.window import Window
from game.markers.channels import Channels
from game.markers.outlets import Outlets
from game.markers.sender import Sender
from game.markers.trial_markers import TrialMarkers, described
from trials.files.names import slug
from trials.study.design.plan import PlannedTrial
from trials.study.session import Session
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting, Watching


def open_outlets(session: Session) -> Outlets:
    """A participant's streams. They have the same source and channels whenever that participant comes back."""
    about = {"study": session.protocol.name, "participant": session.participant, "kind": session.kind}
    source = f"herdlab/{slug(session.protocol.name)}/{session.kind}/{session.participant}"
    return Outlets(source, about, Channels.of(session.study, session.record.enrolment.plan if session.record else ()))


class SittingMarkers:
    """Each is stamped with the next frame, so call it just before its screen. Without outlets it does nothing."""

    def __init__(self, window: Window, outlets: Outlets | None = None) -> None:
        self._sender = Sender(window, outlets) if outlets else None

    def mark(self, marker: str, **details: Any) -> None:
        """Any marker."""
        if self._sender:
            self._sender.tie()
            self._sender.mark(marker, **details)

    def step(self, step: Step) -> None:
        """A step's marker has neither its text nor any answer."""
        self.mark("step", **_described(step))

    def of_trial(self, trial: PlannedTrial) -> TrialMarkers | None:
        """For one try at a trial, or one showing of a clip."""
        return TrialMarkers(self._sender, trial) if self._sender else None

    def close(self) -> None:
        """End the streams."""
        if self._sender:
            self._sender.close()


def _described(step: Step) -> dict[str, Any]:
    match step:
        case Consent():
            return {"step": "consent"}
        case Reading():
            return {"step": "text", "key": step.key}
        case Asking():
            return {"step": "question", "key": step.question.key, **step.slot.model_dump(exclude_none=True)}
        case Resting():
            return {"step": "break"}
        case Playing() | Watching():
            return {"step": "ready", "order": step.trial.order, **described(step.trial)}
        case Waiting():
            return {"step": "between_sessions"}
        case Ending():
            return {"step": "ending", "reason": step.reason}
