"""Playing or watching a trial set from its first trial to its last, outside any study."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import pygame

from game.app.launch import open_game
from game.app.preferences import Preferences, keep_mouse_speed, preferences_path
from game.app.race.bests import Best, Bests
from game.app.race.comparison import Next, compare
from game.app.race.model_try import ModelTry, rehearse_models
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
_GHOST_NOTE = "The golden ghost is the model. Your animals take no notice of it."


class _Trial(NamedTuple):
    setup: Setup
    title: str
    model: ModelTry


class FreePlay:
    """Runs sets in a loader. Each trial is added to `results` at once, so closing the window loses none.

    A trial's own settings beat the `preferences`, except for those that are named in `flags`.
    """

    def __init__(
        self, loader: Loader, preferences: Preferences, results: list[TrialResult], flags: Collection[str] = ()
    ) -> None:
        self._loader, self._window, self._flags = loader, loader.window, flags
        self._preferences = preferences
        saved = preferences.model_dump(include=set(Presentation.model_fields))
        self._usual = Presentation(**saved, status=True, feedback="path")
        self.results = results

    def play(self, setups: Sequence[Setup], participant: str, folder: Path) -> None:
        """Let a person play each trial, as often as they like, and log every try."""
        prepare_folder(folder)
        setups = [each if each.trial.settings.start_in_pen else each.starting_outside_the_pen() for each in setups]
        self._loader.while_loading(lambda: rehearse_models(setups))
        compositor, usual = self._loader.compositor_for(setups), self._usual
        bests, first = Bests(preferences_path().with_name("bests"), participant), len(self.results)
        for order, setup in enumerate(setups, 1):
            trial, choice, attempt = _Trial(setup, f"Trial {order} of {len(setups)}", ModelTry(setup)), "again", 1
            while choice != "next":
                shown, racing = usual.model_copy(update=self._own(setup)), choice == "race"
                context = _context(order, attempt, trial.model.herder if racing else None)
                destination = LogDestination.in_folder(folder, setup, participant, **context)
                if not (played := self._try(compositor, trial, destination, shown, racing)):
                    return
                if (choice := self._next_after(compositor, trial, played, shown, bests)) == "quit":
                    return
                usual, attempt = self._as_left(usual, played.look, setup), attempt + 1
                usual = usual.model_copy(update={"sensitivity": self._preferences.sensitivity})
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

    def _try(
        self, compositor: Compositor, trial: _Trial, destination: LogDestination, shown: Presentation, racing: bool
    ) -> Played | None:
        """None if they do not begin."""
        setup, title, model = trial
        look, rules = look_of(shown, setup.trial.player_seat), Rules(title, shown)
        briefing = briefing_of(self._window.labels, setup, shown.teammate_name)
        if racing:
            aim = f"Beat {model.duration_s:.1f} s" if model.outcome == "contained" else "Race the ghost"
            rules, look.ghost_name = Rules(f"{title}  ·  {aim}", shown, overlay=model.with_ghost), "Model"
            briefing = briefing._replace(task=f"{briefing.task}\n{_GHOST_NOTE}")

        def backdrop() -> None:
            # The model plays while the person reads, so that its time is ready when theirs is.
            model.go_on()
            self._loader.backdrop()

        self._loader.palette = shown.palette
        if not ask_ready(self._window, backdrop, rules.title, briefing, look, shown.turn_keys):
            return None
        loop = TrialLoop(compositor, setup, destination, look, replace(rules, may_set_mouse=True))
        try:
            played = loop.run()
        finally:
            self.results.append(loop.result)
        keep_mouse_speed(self._preferences, loop.mouse_speed)
        return played

    def _next_after(
        self, compositor: Compositor, trial: _Trial, played: Played, shown: Presentation, bests: Bests
    ) -> Next:
        """Keep a new best, and give a person's trial its feedback."""
        best, result = bests.of(trial.setup), played.result
        if result.outcome == "contained":
            bests.offer(trial.setup, Best.of(result.duration_s, played.herder_paths[:, played.look.seat]))
        if shown.feedback == "path" and result.outcome != "unfinished":
            return compare(self._window, linger(compositor, played), played, trial.model, best)
        return "next" if self._goes_on_after(compositor, played, shown) else "quit"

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
        finished = [result for result in results if result.outcome == "contained"]
        slowest_first = sorted(finished, key=lambda result: -result.duration_s)
        # A trial that was tried again counts once, with its quickest time.
        times = list({result.id: result.duration_s for result in slowest_first}.values())
        page = Page(self._window, self._loader.backdrop)
        page.title("All done")
        page.text(f"You finished {len(times)} of {len({result.id for result in results})} in time.")
        if times:
            page.text(f"Best {min(times):.1f} s  ·  mean {sum(times) / len(times):.1f} s")
        page.text(f"The logs are in {folder.resolve()}", 14, MUTED)
        page.buttons(Button("Close  (Space)", True, primary=True))
        page.run({pygame.K_SPACE: True, pygame.K_ESCAPE: True})


def _context(order: int, attempt: int, ghost: str | None) -> dict[str, Any]:
    """What a log says of its place in the run."""
    context: dict[str, Any] = {"order": order}
    if attempt > 1:
        context["attempt"] = attempt
    if ghost:
        context["ghost"] = ghost
    return context


def run_free_play(
    preferences: Preferences, action: Callable[[FreePlay], None], flags: Collection[str] = ()
) -> list[TrialResult]:
    """Open a window to play or watch without the menu. Returns the trials that were run."""
    results: list[TrialResult] = []
    with open_game(preferences.fullscreen) as loader:
        action(FreePlay(loader, preferences, results, flags))
    return results
