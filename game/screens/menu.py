"""The main menu."""

import pygame

from agents.errors import HerdlabError
from game.free_play import FreePlay
from game.preferences import Preferences
from game.screens.choose_set import choose_set
from game.screens.page import Button, Page
from game.screens.pause import show_fault
from game.screens.settings import edit_preferences
from game.style import ACCENT, MUTED
from game.theatre import Theatre
from trials.library import load_trials
from trials.names import GUEST
from trials.run import DEFAULT_FOLDER, TrialResult
from trials.settings import Settings
from trials.setup import resolve_all
from trials.storage import StorageError


class Menu:
    """Offers what the game can do, until the person quits."""

    def __init__(self, theatre: Theatre, preferences: Preferences, results: list[TrialResult]) -> None:
        self._theatre, self._preferences = theatre, preferences
        self._set = load_trials()
        self._free_play = FreePlay(theatre, preferences, results)

    def run(self) -> None:
        """Show the menu again after each thing that is chosen from it."""
        while callable(action := self._page().run({pygame.K_q: False})):
            try:
                action()
            except HerdlabError as error:
                title = "That cannot be saved" if isinstance(error, StorageError) else "That did not work"
                show_fault(self._theatre.window, title, str(error))

    def _page(self) -> Page:
        page = Page(self._theatre.window, self._theatre.backdrop, 400, left=70)
        page.title("Herdlab", 54, ACCENT)
        page.text("Bring the herd home.", 18, MUTED)
        page.space(12)
        page.buttons(Button("Play", self._play, primary=True))
        page.buttons(Button("Watch the model herder", self._watch))
        page.buttons(Button("Choose a set", self._choose_set))
        page.buttons(Button("Settings", self._settings))
        page.buttons(Button("Quit", False))
        page.space(4)
        page.text(f"Set: {self._set.name[:60]}  ·  {len(self._set.trials)} trials", 14, MUTED)
        return page

    def _play(self) -> None:
        self._free_play.play(resolve_all(self._set, Settings(), with_person=True), GUEST, DEFAULT_FOLDER)

    def _watch(self) -> None:
        self._free_play.watch(resolve_all(self._set, Settings()))

    def _choose_set(self) -> None:
        self._set = choose_set(self._theatre, self._set)

    def _settings(self) -> None:
        edit_preferences(self._theatre, self._preferences)
