"""What a participant goes through, from consent to debrief."""

import math
from functools import cached_property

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
from trials.study.flow import Flow
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step


class Sitting:
    """Shows a flow's steps in the window, and gives it the participant's answers."""

    def __init__(self, loader: Loader, flow: Flow) -> None:
        self._loader, self._window, self._flow = loader, loader.window, flow
        self._labels = flow.session.protocol.labels

    def run(self) -> None:
        """Go on until the last words are read, or the participant quits."""
        for reminder in self._flow.reminders():
            self._tell(reminder, self._labels.proceed)
        while self._show(self._flow.next()):
            pass

    def _show(self, step: Step) -> bool:
        """Returns whether to go on."""
        match step:
            case Consent():
                choices = Button(self._labels.agree, True), Button(self._labels.decline, False)
                agreed = read_through(self._window, self._loader.backdrop, step.title, step.text, *choices)
                self._flow.consent(step, bool(agreed))
            case Reading():
                self._tell(step, self._labels.proceed)
                self._flow.proceed(step)
            case Asking():
                self._flow.answer(step, ask(self._loader, step.question, step.heading))
            case Resting():
                self._rest(step)
                self._flow.proceed(step)
            case Playing():
                return self._play(step)
            case Ending():
                self._tell(step, self._labels.finish)
                return False
        return True

    def _tell(self, step: Reading | Ending, button: str) -> None:
        read_through(self._window, self._loader.backdrop, step.title, step.text, Button(button, True, primary=True))

    @cached_property
    def _compositor(self) -> Compositor:
        return self._loader.compositor_for([trial.setup for trial in self._flow.session.begun.remaining])

    def _play(self, step: Playing) -> bool:
        compositor, setup, shown = self._compositor, step.trial.setup, step.trial.presentation
        while not ask_ready(self._window, self._loader.backdrop, step.title, task_of(self._window, setup)):
            if not self._changes_mind():
                return False
        look = Look(shown.view, Aids(shown.minimap, shown.influence_ring))
        rules = Rules(step.title, shown.sensitivity, free=False, status=shown.status)
        loop = TrialLoop(compositor, setup, self._flow.recording(step), look, rules)
        try:
            played = loop.run()
        finally:
            self._flow.played(loop.result.log)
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

    def _rest(self, step: Resting) -> None:
        end = self._window.now() + step.least_s

        def left() -> int:
            return max(math.ceil(end - self._window.now()), 0)

        while True:
            waiting = left()
            page = Page(self._window, self._loader.backdrop, 640)
            page.title(step.title)
            page.text(step.text[:1000])
            if not waiting:
                page.buttons(Button(self._labels.proceed, True, primary=True))
                page.run({pygame.K_SPACE: True})
                return
            page.live_text(lambda: filled(self._labels.rest_wait, seconds=left()))
            page.run(until=lambda: not left() or None)
