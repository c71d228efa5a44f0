"""The menu's "Learn to play": the tutorial, outside any study."""

from pathlib import Path

import pygame

from game.app.preferences import Preferences, keep_mouse_speed
from game.loading.loader import Loader
from game.play.ready import ask_ready
from game.play.result import linger, show_result
from game.play.trial_loop import Rules, TrialLoop, look_of
from game.screens.page import Button, Page
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.files.names import GUEST
from trials.files.storage import prepare_folder
from trials.runs.run import LogDestination, TrialResult
from trials.settings.declaration import Presentation
from trials.study.design.captions import briefing_of_lesson, title_of_lesson
from trials.tutorial.lessons import FROM_THE_STUDY, TUTORIAL, lesson_of, own_settings


def learn_to_play(loader: Loader, preferences: Preferences, results: list[TrialResult], folder: Path) -> bool:
    """Teach a guest, and log it as practice. Returns whether they want to go on to the game itself."""
    prepare_folder(folder)
    window, setups = loader.window, resolve_all(TUTORIAL, Settings(), with_person=True)
    compositor = loader.compositor_for(setups)
    for order, setup in enumerate(setups, 1):
        usual = preferences.model_dump(include=FROM_THE_STUDY)
        lesson = lesson_of(setup.trial)
        title, shown = title_of_lesson(window.labels, lesson), Presentation(**usual | own_settings(lesson).values)
        look = look_of(shown)
        if not ask_ready(
            window, loader.backdrop, title, briefing_of_lesson(window.labels, lesson, setup), look, shown.turn_keys
        ):
            return False
        destination = LogDestination.in_folder(folder, setup, GUEST, order=order, practice=True, tutorial=lesson)
        rules = Rules(title, shown, free=False, lesson=lesson, may_set_mouse=True)
        loop = TrialLoop(compositor, setup, destination, look, rules)
        try:
            played = loop.run()
        finally:
            results.append(loop.result)
        keep_mouse_speed(preferences, loop.mouse_speed)
        if played.result.outcome == "unfinished" or not show_result(window, linger(compositor, played), played, False):
            return False
    page = Page(window, loader.backdrop, 560)
    page.title("That is all there is to it")
    page.text("Get behind an animal, push it towards the zone, and let go early.")
    page.buttons(Button("Play  (Space)", True, primary=True), Button("Menu  (Esc)", False))
    return bool(page.run({pygame.K_SPACE: True, pygame.K_ESCAPE: False}))
