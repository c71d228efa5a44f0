"""Playing or watching a trial set from its first trial to its last, outside any study."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pygame

from game.app.launch import open_game
from game.app.preferences import Preferences
from game.display.style import MUTED
from game.loading.loader import Loader
from game.play.ready import ask_ready
from game.play.result import linger, show_result
from game.play.trial_loop import Played, Rules, TrialLoop, look_of
from game.screens.page import Button, Page
from game.views.compositor import Compositor, Look
from trials.engine.setup import Setup
from trials.files.storage import prepare_folder
from trials.runs.run import LogDestination, TrialResult
from trials.settings.declaration import Presentation
from trials.study.design.captions import briefing_of

_RESULT_SHOWN_S = 5.0


class FreePlay:
    """Runs sets in a loader. Each trial is added to `results` at once, so closing the window loses none.

    A trial's own settings beat the `preferences`, except for those that are named in `flags`.
    """

    def __init__(
        self, loader: Loader, preferences: Preferences, results: list[TrialResult], flags: Collection[str] = ()
    ) -> None:
        self._loader, self._window, self._flags = loader, loader.window, flags
        saved = preferences.model_dump(include=set(Presentation.model_fields))
        self._usual = Presentation(**saved, status=True, feedback="path")
        self.results = results

    def play(self, setups: Sequence[Setup], participant: str, folder: Path) -> None:
        """Let a person play each trial, and log it."""
        prepare_folder(folder)
        compositor, usual, first = self._loader.compositor_for(setups), self._usual, len(self.results)
        for order, setup in enumerate(setups, 1):
            if not setup.trial.settings.start_in_pen:
                setup = setup.starting_outside_the_pen()
            title, shown = f"Trial {order} of {len(setups)}", usual.model_copy(update=self._own(setup))
            look = look_of(shown, setup.trial.player_seat)
            briefing = briefing_of(self._window.labels, setup, shown.teammate_name)
            if not ask_ready(self._window, self._loader.backdrop, title, briefing, look):
                return
            destination = LogDestination.in_folder(folder, setup, participant, order=order)
            loop = TrialLoop(compositor, setup, destination, look, Rules(title, shown))
            try:
                played = loop.run()
            finally:
                self.results.append(loop.result)
            if not self._goes_on_after(compositor, played, shown):
                return
            usual = self._as_left(usual, played.look, setup)
        self._sum_up(self.results[first:], folder)

    def watch(self, setups: Sequence[Setup], folder: Path | None = None) -> None:
        """Show the model playing each trial. It is logged only if a folder is given."""
        compositor = self._loader.compositor_for(setups)
        usual = self._usual.model_copy(update={"sounds": False, "sensitivity": 1.0})
        for order, setup in enumerate(setups, 1):
            title = f"{setup.seats[0].herder}  ·  trial {order} of {len(setups)}"
            destination = None if folder is None else LogDestination.in_folder(folder, setup, order=order)
            shown = usual.model_copy(update=self._own(setup))
            played = TrialLoop(compositor, setup, destination, look_of(shown, intents=True), Rules(title, shown)).run()
            self.results.append(played.result)
            if not self._goes_on_after(compositor, played, shown, _RESULT_SHOWN_S):
                return
            usual = self._as_left(usual, played.look, setup)

    def _own(self, setup: Setup) -> dict[str, Any]:
        given = setup.trial.settings.given()
        return {name: given[name] for name in Presentation.model_fields if name in given and name not in self._flags}

    def _as_left(self, usual: Presentation, look: Look, setup: Setup) -> Presentation:
        """What the keys switched stays so for the next trial. What was this trial's own does not."""
        now = {"view": look.view, **asdict(look.aids)}
        kept = now.keys() & Presentation.model_fields.keys() - self._own(setup).keys()
        return usual.model_copy(update={name: now[name] for name in kept})

    def _goes_on_after(
        self, compositor: Compositor, played: Played, shown: Presentation, longest_s: float = math.inf
    ) -> bool:
        """Give a trial's feedback, for so long at most."""
        if played.result.outcome == "unfinished":
            return False
        field, end = linger(compositor, played), self._window.now() + longest_s
        return shown.feedback == "none" or show_result(
            self._window, field, played, shown.feedback == "path", until=lambda: self._window.now() > end or None
        )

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


def run_free_play(
    preferences: Preferences, action: Callable[[FreePlay], None], flags: Collection[str] = ()
) -> list[TrialResult]:
    """Open a window to play or watch without the menu. Returns the trials that were run."""
    results: list[TrialResult] = []
    with open_game(preferences.fullscreen) as loader:
        action(FreePlay(loader, preferences, results, flags))
    return results
