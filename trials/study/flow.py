"""The one way through a study. The window, dry runs and virtual participants only show its steps and answer them."""

import logging
from datetime import datetime
from pathlib import Path
from typing import Literal

from agents.errors import HerdlabError
from trials.engine.setup import Seat
from trials.runs.run import LogDestination
from trials.study.design.questionnaire.questions import Answer
from trials.study.folders import SIMULATED
from trials.study.order import Order, next_step
from trials.study.records import EARLY_DEBRIEF, ENDING, NOT_SHOWN, WITHDRAWN
from trials.study.session import Session
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting, Watching


class Flow:
    """Says what a participant meets next, and stores their answer. It never waits or draws.

    It keeps no place of its own, so a new one on the same folder resumes. Someone with no consent to
    give is enrolled at once. Someone who had stopped between a recording and its questions first sees it again.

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
        self._repeat = Order(session.record).recording_to_repeat() if session.record else None

    def next(self) -> Step:
        """The step to show. It stays the same until it is answered."""
        protocol = self.session.protocol
        if self.session.record:
            step = next_step(self.session.record)
            return self._repeat if self._repeat and isinstance(step, Asking) else step
        if self._declined:
            return Ending("declined", "", protocol.labels.declined)
        return Consent(protocol.labels.consent, protocol.texts.consent)

    def reminders(self) -> list[Reading]:
        """Instructions to show again to someone who comes back. They need no answer."""
        return Order(self.session.record).reminders() if self.session.record else []

    def earlier(self) -> list[tuple[Asking, Answer]]:
        """The questions that Back leads to, in order, with their answers."""
        step = self.next()
        return Order(self.session.enrolled_record).earlier(step) if isinstance(step, Asking) else []

    def is_open(self, step: Waiting) -> bool:
        """Whether the next session may begin. Only real participants must wait."""
        return self.session.kind != "participant" or datetime.now().astimezone() >= step.opens_at

    def consent(self, step: Consent, agreed: bool) -> None:
        """Enrol someone who agrees. Of someone who does not, nothing is stored."""
        self._expect(step)
        self._declined = not agreed
        if agreed:
            self.session.enrol(consented=True)

    def proceed(self, step: Reading | Resting | Watching | Waiting | Ending) -> None:
        """Note that a text was read, a recording watched, a break taken or a session begun."""
        self._expect(step)
        if isinstance(step, Waiting) and not self.is_open(step):
            raise HerdlabError(f"session {step.session} cannot begin before {step.opens_at:%Y-%m-%d %H:%M %Z}")
        if self.session.record:
            self.session.note_passed(ENDING if isinstance(step, Ending) else step.key)
        self._repeat = None

    def skip(self, step: Watching, error: HerdlabError) -> None:
        """Pass over a recording that cannot be shown, and its questions, so that the participant can go on."""
        self._expect(step)
        logging.getLogger("herdlab").warning("%s. %s goes on without it.", error, self.session.participant)
        if self._repeat:
            # They have seen it, so its questions are still asked.
            self._repeat = None
        else:
            self.session.note_passed(f"{NOT_SHOWN}{step.trial.order}")

    def answer(self, step: Asking, value: Answer, response_time_s: float | None = None) -> None:
        """Store an answer to the next question, or a new one to an earlier question. None skips it."""
        if step not in [asking for asking, _ in self.earlier()]:
            self._expect(step)
        question = step.question
        if not question.accepts(value):
            raise HerdlabError(f"{value!r:.60} is not an answer to the question {question.key}")
        verdict: Literal["right", "wrong", "screened_out"] | None = "right" if question.is_check else None
        if not question.is_correct(value):
            verdict = "wrong" if step.attempt < question.attempts else "screened_out"
        if not question.is_eligible(value):
            verdict = "screened_out"
        seconds = None if response_time_s is None else round(response_time_s, 3)
        self.session.answer(question.key, value, step.slot, response_time_s=seconds, verdict=verdict)

    def withdraw(self) -> None:
        """End the study for good, and mark its data to be left out. Before consent it is to decline."""
        self._declined = True
        if self.session.record and WITHDRAWN not in self.session.record.passed:
            self.session.withdraw()

    def quit(self) -> Ending | None:
        """The debrief for someone who stops partway, and may not come back. The record notes that they saw it."""
        protocol = self.session.protocol
        if not (self.session.record and protocol.conventions.debriefs_on_quitting and protocol.texts.debrief):
            return None
        if isinstance(self.next(), Ending):
            return None
        self.session.note_passed(EARLY_DEBRIEF)
        return Order(self.session.record).ending("quit")

    def destination(self, step: Playing) -> LogDestination:
        """Where to log a trial."""
        return self.session.destination(step.trial)

    def played(self, log: Path | None) -> None:
        """Take in a trial's log, finished or not."""
        self.session.note(log)

    def _expect(self, step: Step) -> None:
        if step != self.next():
            raise HerdlabError(f"{self.session.participant} is not at this step of the study; nothing was changed")
