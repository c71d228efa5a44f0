"""What a participant goes through, from consent to debrief."""

import math
from collections.abc import Sequence

import pygame

from game.loading.loader import Loader
from game.play.ready import ask_ready, show_result, task_of
from game.play.trial_loop import Rules, TrialLoop
from game.screens.page import Button, Page
from game.screens.pause import ask_to_resume
from game.screens.reading import read_through
from game.study.questionnaire import ask
from game.views.compositor import Compositor, Look
from game.views.scene import Aids
from trials.study.design.labels import filled
from trials.study.design.plan import Step
from trials.study.session import Session


class Sitting:
    """Takes a participant on from wherever their record ends."""

    def __init__(self, loader: Loader, session: Session) -> None:
        self._loader, self._window, self._session = loader, loader.window, session
        self._protocol = session.record.enrolment.protocol if session.record else session.study.protocol
        self._labels, self._texts = self._protocol.labels, self._protocol.texts

    def run(self) -> None:
        """Go on until the debrief is over, or the participant declines or quits."""
        if self._session.record is None:
            if not self._consents():
                self._tell("", self._labels.declined, self._labels.finish)
                return
            self._session.enrol(consented=bool(self._texts.consent))
        self._ask_questions("before")
        if self._run_trials(self._session.begun.remaining):
            self._ask_questions("after")
            self._tell(self._labels.debrief, self._texts.debrief or " ", self._labels.finish)

    def _consents(self) -> bool:
        choices = Button(self._labels.agree, True), Button(self._labels.decline, False)
        return not self._texts.consent or bool(
            read_through(self._window, self._loader.backdrop, self._labels.consent, self._texts.consent, *choices)
        )

    def _tell(self, title: str, text: str, ending: str | None = None) -> None:
        if text:
            button = Button(ending or self._labels.proceed, True, primary=True)
            read_through(self._window, self._loader.backdrop, title, text, button)

    def _ask_questions(self, when: str) -> None:
        asked = [question for question in self._protocol.questions if question.when == when]
        for question in self._session.begun.unanswered(when):
            heading = filled(self._labels.question, number=asked.index(question) + 1, total=len(asked))
            self._session.answer(question.key, ask(self._loader, question, heading))

    def _run_trials(self, steps: Sequence[Step]) -> bool:
        """Returns whether all were finished."""
        if not steps:
            return True
        self._tell(self._labels.instructions, self._texts.instructions)
        compositor = self._loader.compositor_for([step.setup for step in steps])
        instructions = {block.name: block.instructions for block in self._protocol.blocks}
        for previous, step in zip([None, *steps], steps, strict=False):
            if previous and step.break_s is not None:
                self._rest(step.break_s)
            if previous and previous.practice and not step.practice:
                self._tell("", self._labels.practice_over)
            if previous is None or previous.block != step.block:
                self._tell(self._labels.instructions, instructions[step.block])
            if not self._run_trial(compositor, step):
                return False
        return True

    def _run_trial(self, compositor: Compositor, step: Step) -> bool:
        alike = [other.order for other in self._session.begun.enrolment.plan if other.practice == step.practice]
        phrase = self._labels.practice if step.practice else self._labels.trial
        title = filled(phrase, number=alike.index(step.order) + 1, total=len(alike))
        while not ask_ready(self._window, self._loader.backdrop, title, task_of(self._window, step.setup)):
            if not self._changes_mind():
                return False
        shown = step.presentation
        look = Look(shown.view, Aids(shown.minimap, shown.influence_ring))
        rules = Rules(title, shown.sensitivity, free=False, status=shown.status)
        loop = TrialLoop(compositor, step.setup, self._session.recording(step), look, rules)
        try:
            played = loop.run()
        finally:
            self._session.note(loop.result.log)
        if played.result.outcome == "unfinished":
            return False
        return (
            shown.feedback == "none"
            or show_result(self._window, self._loader.backdrop, played, with_paths=shown.feedback == "path")
            or self._changes_mind()
        )

    def _changes_mind(self) -> bool:
        """One slip of a finger should not end a session."""
        return ask_to_resume(self._window, "escape", logged=True)

    def _rest(self, least_s: float) -> None:
        end = self._window.now() + least_s

        def left() -> int:
            return max(math.ceil(end - self._window.now()), 0)

        while True:
            waiting = left()
            page = Page(self._window, self._loader.backdrop, 640)
            page.title(self._labels.rest)
            page.text(self._texts.rest[:1000])
            if not waiting:
                page.buttons(Button(self._labels.proceed, True, primary=True))
                page.run({pygame.K_SPACE: True})
                return
            page.live_text(lambda: filled(self._labels.rest_wait, seconds=left()))
            page.run(until=lambda: not left() or None)
