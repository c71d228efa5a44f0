"""Watching the model try the trial that is being edited, or playing it. Nothing is logged."""

from typing import NamedTuple

import pygame

from game.display.style import INK, seat_colour
from game.editor.screen.field_map import FLOCK, Trails
from game.loading.loader import Loader
from game.play.ready import ask_ready
from game.play.result import linger
from game.play.trial_loop import Played, Rules, TrialLoop, look_of
from trials.engine.settings import Settings
from trials.engine.setup import resolve_to_play
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import Presentation
from trials.study.design.captions import briefing_of

_MOST_PATHS = 60
_DOUBLE_CLICK_S = 0.5
"""A double click that starts a trial must not stop it too."""


class Attempt(NamedTuple):
    """How a try ended, in words, and the paths that everyone took."""

    outcome: str
    trails: Trails


class _LoopWithClicks(TrialLoop):
    """The mouse alone is enough: a click stops the model or pauses a person, and the right button walks ahead."""

    _is_walking = False

    def run(self) -> Played:
        try:
            return super().run()
        finally:
            self._window.held.discard(pygame.KSCAN_W)

    def _frame(self) -> bool:
        if (is_walking := pygame.mouse.get_pressed()[2]) != self._is_walking:
            (self._window.held.add if is_walking else self._window.held.discard)(pygame.KSCAN_W)
            self._is_walking = is_walking
        is_clicked = any(click.button == pygame.BUTTON_LEFT for click in pygame.event.get(pygame.MOUSEBUTTONDOWN))
        if is_clicked and self._window.now() - self._window.last_click[0] > _DOUBLE_CLICK_S:
            return self._player is not None and self._pause("escape")
        return super()._frame()


def try_trial(
    loader: Loader, usual: Presentation, trial_set: TrialSet, trial: Trial, with_person: bool
) -> Attempt | None:
    """Run a trial with its own settings over the `usual` ones. None if the person does not start it."""
    window = loader.window
    (setup,) = resolve_to_play(trial_set, [trial], Settings(), with_person=with_person)
    own = {name: value for name, value in setup.trial.settings.given().items() if name in Presentation.model_fields}
    shown = usual.model_copy(update=own if with_person else {"view": "top-down", "sounds": False, **own})
    if with_person and not setup.trial.settings.start_in_pen:
        setup = setup.starting_outside_the_pen()
    compositor, look = loader.compositor_for([setup]), look_of(shown, setup.trial.player_seat, not with_person)
    briefing = briefing_of(window.labels, setup, shown.teammate_name)
    loader.palette = shown.palette
    if with_person and not ask_ready(
        window, loader.backdrop, "Try it: nothing is logged", briefing, look, shown.turn_keys
    ):
        return None
    who = "You" if with_person else f"The model {setup.seats[0].herder}"
    title = (
        "Hold the right button to walk  ·  click to pause"
        if with_person
        else f"{setup.seats[0].herder}  ·  click to stop"
    )
    played = _LoopWithClicks(compositor, setup, None, look, Rules(title, shown)).run()
    if played.result.outcome != "unfinished":
        linger(compositor, played)
    verb = {"contained": "finished in", "timeout": "ran out of time after"}.get(played.result.outcome, "stopped after")
    return Attempt(f"{who} {verb} {played.result.duration_s:.1f} s.", _trails(played))


def _trails(played: Played) -> Trails:
    animals, herders = played.animal_paths.swapaxes(0, 1), played.herder_paths.swapaxes(0, 1)
    trails = [(path, INK, 0.3 if len(animals) < FLOCK else 0.1) for path in animals[:: 1 + len(animals) // _MOST_PATHS]]
    return trails + [(path, seat_colour(seat), 0.45) for seat, path in enumerate(herders)]
