"""Playing or watching a trial set from its first trial to its last, outside any study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import pygame

from game.app.launch import open_game
from game.app.preferences import Preferences
from game.display.style import MUTED
from game.loading.loader import Loader
from game.play.ready import ask_ready
from game.play.result import linger, show_result
from game.play.trial_loop import Played, Rules, TrialLoop, look_of
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from trials.engine.setup import Setup
from trials.files.storage import prepare_folder
from trials.runs.run import LogDestination, TrialResult
from trials.settings.declaration import Presentation
from trials.study.design.captions import briefing_of

_RESULT_SHOWN_S = 5.0


class FreePlay:
    """Runs sets in a loader. Each trial is added to `results` at once, so closing the window loses none."""

    def __init__(self, loader: Loader, preferences: Preferences, results: list[TrialResult]) -> None:
        self._loader, self._window, self._preferences = loader, loader.window, preferences
        self.results = results

    def play(self, setups: Sequence[Setup], participant: str, folder: Path) -> None:
        """Let a person play each trial, and log it."""
        prepare_folder(folder)
        compositor, look, first = self._loader.compositor_for(setups), look_of(self._shown), len(self.results)
        for order, setup in enumerate(setups, 1):
            setup = setup.starting_outside_the_pen()
            title = f"Trial {order} of {len(setups)}"
            if not ask_ready(
                self._window,
                self._loader.backdrop,
                title,
                briefing_of(self._window.labels, setup),
                replace(look, seat=setup.trial.player_seat),
            ):
                return
            destination = LogDestination.in_folder(folder, setup, participant, order=order)
            loop = TrialLoop(compositor, setup, destination, look, Rules(title, self._shown))
            try:
                played = loop.run()
            finally:
                self.results.append(loop.result)
            if played.result.outcome == "unfinished" or not show_result(
                self._window, linger(compositor, played), played
            ):
                return
        self._sum_up(self.results[first:], folder)

    def watch(self, setups: Sequence[Setup], folder: Path | None = None) -> None:
        """Show the model playing each trial. It is logged only if a folder is given."""
        compositor, look = self._loader.compositor_for(setups), look_of(self._shown, intents=True)
        for order, setup in enumerate(setups, 1):
            title = f"{setup.seats[0].herder}  ·  trial {order} of {len(setups)}"
            destination = None if folder is None else LogDestination.in_folder(folder, setup, order=order)
            played = TrialLoop(compositor, setup, destination, look, Rules(title)).run()
            self.results.append(played.result)
            if played.result.outcome == "unfinished" or not self._show_briefly(linger(compositor, played), played):
                return

    def _show_briefly(self, field: Backdrop, played: Played) -> bool:
        end = self._window.now() + _RESULT_SHOWN_S
        return show_result(self._window, field, played, until=lambda: self._window.now() > end or None)

    @property
    def _shown(self) -> Presentation:
        saved = self._preferences.model_dump(include=set(Presentation.model_fields))
        return Presentation(**saved, status=True, feedback="path")

    def _sum_up(self, results: Sequence[TrialResult], folder: Path) -> None:
        times = [result.duration_s for result in results if result.outcome == "contained"]
        page = Page(self._window, self._loader.backdrop)
        page.title("All done")
        page.text(f"You finished {len(times)} of {len(results)} in time.")
        if times:
            page.text(f"Best {min(times):.1f} s  ·  mean {sum(times) / len(times):.1f} s")
        page.text(f"The logs are in {folder.resolve()}", 14, MUTED)
        page.buttons(Button("Close  (Space)", True, primary=True))
        page.run({pygame.K_SPACE: True, pygame.K_ESCAPE: True})


def run_free_play(preferences: Preferences, action: Callable[[FreePlay], None]) -> list[TrialResult]:
    """Open a window to play or watch without the menu. Returns the trials that were run."""
    results: list[TrialResult] = []
    with open_game(preferences.fullscreen) as loader:
        action(FreePlay(loader, preferences, results))
    return results
