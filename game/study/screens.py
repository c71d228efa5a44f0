"""The screen for each step of a study. They show and ask, and store nothing."""

import math
from dataclasses import replace
from pathlib import Path

import pygame

from game.display.style import ACCENT
from game.display.typesetting import stacked
from game.display.window import Window
from game.play.ready import ask_ready, ask_to_watch
from game.play.result import linger, show_result
from game.play.trial_loop import Played, Rules, look_of
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from game.screens.prose import strips_of
from game.screens.reading import marked_up_screens, plain_screens, read_through
from game.study.questionnaire import Questionnaire, StudyTexts
from game.views.compositor import Compositor, Look
from trials.settings.declaration import Presentation
from trials.study.clips import watched_seat
from trials.study.design.captions import briefing_of_clip
from trials.study.design.labels import filled
from trials.study.steps import Consent, Ending, Playing, Reading, Resting, Waiting, Watching


class StudyScreens:
    """A study's screens in a window. `folder` has its pictures."""

    def __init__(self, window: Window, backdrop: Backdrop, protocol: StudyTexts, folder: Path) -> None:
        self._window, self._backdrop, self._protocol, self._folder = window, backdrop, protocol, folder
        self._labels, self._conventions = protocol.labels, protocol.conventions
        self.questionnaire = Questionnaire(window, backdrop, protocol, folder, self.tell)

    def screenfuls(self, text: str) -> list[pygame.Surface]:
        """A text as it is dealt out over screens."""
        if self._conventions.plain_texts:
            return plain_screens(self._window, text)
        return marked_up_screens(self._window, self._protocol.sheets(text), self._folder)

    def tell(self, step: Consent | Reading | Ending, shown: int = 0) -> bool:
        """Show a text to its end. Returns False if it was consent, and was declined."""
        labels = self._labels
        endings = [Button(labels.finish if isinstance(step, Ending) else labels.proceed, True, primary=True)]
        if isinstance(step, Consent):
            endings = [Button(labels.agree, True), Button(labels.decline, False)]
        note, screens = step.note if isinstance(step, Reading) else "", self.screenfuls(step.text)
        return bool(read_through(self._window, self._backdrop, step.title, screens, *endings, note=note, shown=shown))

    def rest(self, step: Resting) -> None:
        """Show a break until it has lasted long enough, and they go on."""
        end = self._window.now() + step.least_s

        def left() -> int:
            return max(math.ceil(end - self._window.now()), 0)

        while True:
            waiting, page = left(), Page(self._window, self._backdrop, 640)
            page.title(step.title)
            if self._conventions.plain_texts:
                page.text(step.text[:1000])
            else:
                parts = [part for sheet in self._protocol.sheets(step.text) for part in sheet]
                page.picture(stacked(strips_of(self._window, parts, self._folder, page.inner_width)), centred=False)
            if not waiting:
                page.buttons(Button(self._labels.proceed, True, primary=True))
                page.run({pygame.K_SPACE: True})
                return
            page.live_text(lambda: filled(self._labels.rest_wait, seconds=left()))
            page.run(until=lambda: not left() or None)

    def send_home(self, step: Waiting, may_go_on: bool, code: str | None = None, words: str = "") -> bool:
        """Tell them when to come back. Returns whether they go on at once instead, as a pilot may."""
        page = Page(self._window, self._backdrop, 700)
        page.title(step.title)
        page.text(filled(words or self._labels.come_back, number=step.session, time=step.shown_time), 18)
        if code:
            page.text(f"{self._labels.code} {code}", 20, ACCENT)
        page.space(8)
        page.buttons(Button(self._labels.finish, False, primary=True), *[Button("Pilot: go on now", True)] * may_go_on)
        return bool(page.run({pygame.K_SPACE: False}))

    def look_and_rules(self, title: str, shown: Presentation, seat: int) -> tuple[Look, Rules]:
        """How a trial is shown."""
        return look_of(shown, seat), Rules(title, shown, False, self._conventions.hold_timer_in_status)

    def shown_as(self, step: Playing, mouse_speed: float = 1.0) -> tuple[Look, Rules]:
        """The same, for a trial that is played here."""
        look, rules = self.look_and_rules(step.title, step.trial.presentation, step.trial.setup.trial.player_seat)
        may_set_mouse = step.trial.practice and self._conventions.offers_more_controls
        return look, replace(rules, lesson=step.trial.lesson, may_set_mouse=may_set_mouse, mouse_speed=mouse_speed)

    def watched_as(self, step: Watching) -> tuple[Look, Rules]:
        """The same, for a recording."""
        return self.look_and_rules(step.title, step.trial.presentation, watched_seat(step.trial))

    def ready(self, step: Playing | Watching) -> bool:
        """Returns True to start, and False to quit."""
        if isinstance(step, Watching):
            return self.ready_to_watch(step)
        look = self.shown_as(step)[0]
        briefing = step.trial.briefing(self._labels, self._conventions)
        return ask_ready(self._window, self._backdrop, step.title, briefing, look, step.trial.presentation.turn_keys)

    def ready_to_watch(self, step: Watching, note: str = "") -> bool:
        """The same before a recording, under a note."""
        task = briefing_of_clip(self._labels, step.trial.presentation).task
        return ask_to_watch(self._window, self._backdrop, step.title, task, self._labels.watch_start, note)

    def behind_the_result(self, compositor: Compositor, played: Played) -> Backdrop | None:
        """The field as a trial left it, after a moment's stay on it. None if the study's results are plain."""
        return None if self._conventions.plain_results else linger(compositor, played)

    def result(self, shown: Presentation, played: Played, field: Backdrop | None) -> bool:
        """Give the feedback that the study allows. Returns True to go on, and False to quit."""
        feedback, backdrop = shown.feedback, field or self._backdrop
        return feedback == "none" or show_result(
            self._window, backdrop, played, feedback == "path", plain=self._conventions.plain_results
        )
