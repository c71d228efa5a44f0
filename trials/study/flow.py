"""The one way through a study. The window, dry runs and virtual participants only show its steps and answer them."""

from pathlib import Path

from agents.errors import HerdlabError
from trials.engine.setup import Seat
from trials.runs.run import Recording
from trials.study import order
from trials.study.design.questions import Answer
from trials.study.records import SIMULATED
from trials.study.session import Session
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step


class Flow:
    """Says what a participant meets next, and stores their answer. It never waits or draws.

    It keeps no place of its own, so a new one on the same folder resumes. Someone with no consent to
    give is enrolled at once.

    Parameters
    ----------
    player
        A model to take the participant's seat, in place of the study's own.
    """

    def __init__(self, session: Session, player: Seat | None = None) -> None:
        self.session = session
        self._declined = False
        if session.record is None and (session.kind in SIMULATED or not session.protocol.texts.consent):
            session.enrol(consented=False, player=player)

    def next(self) -> Step:
        """The step to show. It stays the same until it is answered."""
        protocol = self.session.protocol
        if self.session.record:
            return order.next_step(self.session.record)
        if self._declined:
            return Ending("declined", "", protocol.labels.declined)
        return Consent(protocol.labels.consent, protocol.texts.consent)

    def reminders(self) -> list[Reading]:
        """Instructions to show again to someone who comes back. They need no answer."""
        return order.reminders(self.session.record) if self.session.record else []

    def consent(self, step: Consent, agreed: bool) -> None:
        """Enrol someone who agrees. Of someone who does not, nothing is stored."""
        self._expect(step)
        self._declined = not agreed
        if agreed:
            self.session.enrol(consented=True)

    def proceed(self, step: Reading | Resting) -> None:
        """Note that a text was read, or a break taken."""
        self._expect(step)
        self.session.note_passed(step.key)

    def answer(self, step: Asking, value: Answer) -> None:
        """Store an answer. None skips the question."""
        self._expect(step)
        self.session.answer(step.question.key, value)

    def recording(self, step: Playing) -> Recording:
        """Where to log a trial."""
        return self.session.recording(step.trial)

    def played(self, log: Path | None) -> None:
        """Take in a trial's log, finished or not."""
        self.session.note(log)

    def _expect(self, step: Step) -> None:
        if step != self.next():
            raise HerdlabError(f"{self.session.participant} is not at this step of the study; nothing was changed")
