"""The embodied herder as a seat's occupant."""

import math
from typing import Any, ClassVar

import numpy as np

from agents.compiled import Flags, Indices, Record, compiled_lean
from agents.herder import Command, Observation
from agents.herders.dpmp.herder import DpmpHerder, DpmpParameters
from agents.herders.dpmp.refit import RefitHerder
from agents.herders.embodied.decision import decide
from agents.herders.embodied.parameters import BodyParameters, Memory, blank_memory, meet_other_fog, random_state
from agents.herders.embodied.searching import grid_of_spots
from agents.herders.sight import Choice, Sight, parts_of_sight
from agents.parameters import Parameters


class EmbodiedParameters(BodyParameters, DpmpParameters):
    """DPMP's, and its body's."""


@compiled_lean
def _decide(
    steering: Record, body: Record, mind: Record, plan: Indices, marks: Flags, memory: Any, parts: Any, seat: int
) -> Choice:
    return decide(steering, body, mind, plan, marks, Memory(*memory), Sight(*parts), seat)


class EmbodiedHerder(DpmpHerder):
    """Steers as `dpmp-refit` does, but sees, walks and reads a partner as a player must."""

    # The pairs took about this much longer between cows than it does with no delay.
    defaults: ClassVar[Parameters] = EmbodiedParameters(**RefitHerder.defaults.model_dump() | {"reaction_delay_s": 2.7})

    def __init__(self, parameters: Parameters | None = None, rng: np.random.Generator | None = None) -> None:
        super().__init__(parameters, rng)
        self._body, self._memory = self.parameters.record(BodyParameters), blank_memory(0, 0, 0)
        self._sight_m: float | None = None

    def parameters_changed(self) -> None:
        super().parameters_changed()
        self._body = self.parameters.record(BodyParameters)

    def command(self, observation: Observation) -> Command:
        spots = math.prod(grid_of_spots(observation.field.record))
        if observation.field.sight_m != self._sight_m:
            self._sight_m = observation.field.sight_m
            if observation.tick:
                self._memory = self._memory._replace(searched=np.zeros(spots, np.bool_))
                meet_other_fog(self._memory.hands, self._memory.searched, spots)
        sizes = len(observation.animals.positions), len(observation.herders), spots
        if sizes != (len(self._memory.seen_at_s), len(self._memory.guesses), len(self._memory.searched)):
            self._make_room(sizes[0])
            self._memory = blank_memory(*sizes)
            self._memory.hands["random"] = random_state(self.rng)
        own = self._record, self._body, self._mind[0], self._plan, self._marks, tuple(self._memory)
        parts = parts_of_sight(observation, self._routes.on(observation.field))
        return Command(*_decide(*own, parts, observation.seat))
