"""The markers of one trial or clip, found by comparing each tick with the one before."""

from collections.abc import Callable
from typing import Any

import numpy as np

from agents.animals.flock import Flock
from agents.compiled import Flags, Floats, Indices
from agents.field import DT
from agents.herder import NO_TARGET
from game.markers.sender import Sender
from trials.engine.events import ScheduledEvent
from trials.engine.world import World
from trials.study.design.plan import PlannedTrial


class TrialMarkers:
    """It only reads the world. Herders and targets count from 1, as in a log's columns."""

    def __init__(self, sender: Sender, trial: PlannedTrial) -> None:
        self._sender, self._trial, self._kind = sender, trial, "clip" if trial.clip else "trial"
        self.lsl_time = sender.lsl_time
        self._sample: Callable[[World], Floats] | None = None
        self._tick, self._is_running = 0, False
        self._pushed: Indices = np.zeros(0, np.int64)
        self._contained: Flags = np.zeros(0, np.bool_)

    def start(self, world: World, **details: Any) -> None:
        """Take in the first tick that is shown."""
        self._sender.tie()
        self._tick, self._is_running = world.tick, True
        self._mark(f"{self._kind}_start", **described(self._trial), **details)
        with self._sender.guarded():
            self._sample = self._sender.channels.sampler(world, self._trial.order)
        self._pushed, self._contained = np.full(len(world.herders), NO_TARGET), world.animals.contained.copy()
        self.tick(world)

    def tick(self, world: World) -> None:
        """Take in the tick that has just been taken."""
        self._tick = world.tick
        with self._sender.guarded():
            if self._sample:
                self._sender.add(self._sample(world))
            for event in world.events:
                if event.tick == world.tick and (changes := _changes(event, self._trial.setup.population)):
                    self._mark("event", number=event.number, changes=changes)
            self._mark_pushes(world)
            self._mark_containment(world)

    def pause(self, reason: str) -> None:
        """The pause screen comes next."""
        self._mark("pause", reason=reason)

    def resume(self) -> None:
        """The field comes next."""
        self._sender.tie()
        self._mark("resume")

    def end(self, outcome: str) -> None:
        """Only the first call after `start` counts."""
        if self._is_running:
            self._mark(f"{self._kind}_end", outcome=outcome, **described(self._trial))
        self._is_running = False

    def _mark(self, marker: str, **details: Any) -> None:
        self._sender.mark(marker, order=self._trial.order, time=round(self._tick * DT, 2), **details)

    def _mark_pushes(self, world: World) -> None:
        """As the analysis counts them: a herder pushes its nearest animal in reach, and a flock as one."""
        animals, is_a_flock = world.animals, isinstance(world.animals, Flock)
        distances = np.linalg.norm(animals.positions - world.herders[:, None], axis=2)
        in_reach = distances.min(axis=1) < animals.parameters.influence_radius
        pushed = np.where(in_reach, 0 if is_a_flock else distances.argmin(axis=1), NO_TARGET)
        for seat in np.flatnonzero(pushed != self._pushed).tolist():
            for marker, target in (("push_end", self._pushed[seat]), ("push", pushed[seat])):
                if target != NO_TARGET:
                    self._mark(marker, herder=seat + 1, target=None if is_a_flock else int(target) + 1)
        self._pushed = pushed

    def _mark_containment(self, world: World) -> None:
        contained = world.animals_as_reached.contained.copy()
        for target in np.flatnonzero(contained != self._contained).tolist():
            self._mark("containment" if contained[target] else "containment_end", target=target + 1)
        self._contained = contained


def described(trial: PlannedTrial) -> dict[str, Any]:
    """A trial's place in the design."""
    details = trial.model_dump(include={"block", "practice", "repeat", "staircase_value"})
    return {**details, "trial": trial.setup.trial.id, "factors": trial.factors}


def _changes(event: ScheduledEvent, population: str) -> dict[str, Any]:
    """Under the names that a study gives them."""
    parameters = ({population: event.population_parameters} if event.population_parameters else {}) | dict(
        event.herder_parameters
    )
    return {**event.field, **event.shown, **({"parameters": parameters} if parameters else {})}
