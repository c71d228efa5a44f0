"""A model herder's own try at a person's trial, in a world of its own."""

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from agents.animals.flock import Flock
from agents.catalogue import DEFAULT_HERDER, population_class
from agents.compiled import Floats
from agents.field import DT
from game.display.style import ACCENT
from game.views.scene import NO_BITES, Bodies, Scene
from trials.engine.setup import Setup
from trials.engine.world import Outcome
from trials.runs.rerun import commands_in, model_seat, with_seats
from trials.runs.run import one_of_each_kind, rehearse

_FLOCK_HERDER = "outermost"
"""The only one that finishes every trial of the built-in flocks."""
_KEPT_EVERY = 5
"""Ticks between the scenes that are kept."""
_EACH_FRAME_S = 0.015
_MOST_GHOST_ANIMALS = 5
_TOO_NEAR_M = 1.5
_NO_ANIMALS = Bodies(np.zeros((0, 2)), np.zeros(0), np.zeros(0), np.zeros(0))
_PALE = np.array(ACCENT, np.float64) * 0.75 + 64


def herder_for(setup: Setup) -> str:
    """The model that suits a trial's animals."""
    return _FLOCK_HERDER if issubclass(population_class(setup.population), Flock) else DEFAULT_HERDER


def rehearse_models(setups: Iterable[Setup]) -> None:
    """Compile what the models' tries will need. A fault is told when it stops a try."""
    for setup in one_of_each_kind(setups):
        with suppress(Exception):
            rehearse(_with_the_model(setup))


def _with_the_model(setup: Setup) -> Setup:
    model = model_seat(setup, herder_for(setup))
    return with_seats(setup, [model if seat in setup.person_seats else each for seat, each in enumerate(setup.seats)])


class ModelTry:
    """It is played a little at a time, between the frames of a screen, and never while a person plays.

    Attributes
    ----------
    duration_s
        How far it has come.
    fault
        Why it could not go on, or nothing.
    """

    def __init__(self, setup: Setup) -> None:
        self.herder, self._seat = herder_for(setup), setup.person_seats[0]
        self.outcome: Outcome = "unfinished"
        self.duration_s, self.fault = 0.0, ""
        self._scenes: list[Scene] = []
        self._ticks = self._play(setup)

    @property
    def is_over(self) -> bool:
        """Whether it has ended, in any way."""
        return bool(self.fault) or self.outcome != "unfinished"

    @property
    def path(self) -> Floats:
        """Where the model walked, as (n, 2)."""
        return np.array([scene.herders.positions[self._seat] for scene in self._scenes]).reshape(-1, 2)

    def go_on(self, for_s: float = _EACH_FRAME_S) -> None:
        """Play on for about so many seconds of the clock."""
        end = time.perf_counter() + for_s
        try:
            for _ in self._ticks:
                if time.perf_counter() > end:
                    break
        except Exception as error:  # A user's animals or teammate may raise anything.
            self.fault = f"{type(error).__name__}: {error}"
            logging.getLogger("herdlab").warning("The model %s could not play this trial: %s", self.herder, self.fault)

    def with_ghost(self, scene: Scene) -> Scene:
        """A person's scene with the model as it was at the same time."""
        index = min(int(scene.time / (_KEPT_EVERY * DT)), len(self._scenes) - 2)
        earlier, later = self._scenes[index : index + 2]
        own = earlier.towards(later, min((scene.time - earlier.time) / (later.time - earlier.time), 1.0))
        herders, animals = own.herders, own.animals
        if scene.time >= self.duration_s:
            herders, animals = (replace(each, speeds=0 * each.speeds) for each in (herders, animals))
        # From inside the ghost, as at the start, nothing else could be seen.
        apart = np.hypot(*(herders.positions - scene.herders.positions[self._seat]).T) > _TOO_NEAR_M
        herder = herders.only(apart & (np.arange(len(apart)) == self._seat))
        ghost = (
            replace(herder, colours=np.array(ACCENT, np.float64), opacity=0.7),
            replace(animals, colours=_PALE, opacity=0.45),
        )
        return replace(scene, ghosts=(ghost,))

    def _play(self, setup: Setup) -> Iterator[None]:
        own = _with_the_model(setup)
        world, herders = own.make_world(), own.make_herders()
        scene = Scene.of(world)
        self._keep(scene)
        while not self.is_over:
            world.step(commands_in(world, herders, as_a_person=self._seat))
            if world.tick % _KEPT_EVERY == 0 or world.outcome != "unfinished":
                self._keep(scene := Scene.of(world, scene))
            self.duration_s, self.outcome = world.time, world.outcome
            yield

    def _keep(self, scene: Scene) -> None:
        # A ghost of a whole flock would hide the player's own.
        is_a_flock = len(scene.animals.positions) > _MOST_GHOST_ANIMALS
        self._scenes.append(replace(scene, animals=_NO_ANIMALS if is_a_flock else scene.animals, bites=NO_BITES))
