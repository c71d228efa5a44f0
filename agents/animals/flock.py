"""What the flocks share: the pen and its end rule in the game, and running as published outside it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from agents.barriers import hold_back
from agents.compiled import Flags, Floats, compiled
from agents.field import DT, TINY, length
from agents.population import Population, PopulationParameters, field_of

State = Mapping[str, NDArray[Any]]


class FlockParameters(PopulationParameters):
    """The game's end rule.

    Attributes
    ----------
    dwell_s
        How long every animal must stay in the pen without a break.
    """

    dwell_s: float = Field(3.0, ge=0, le=600)


class Published(ABC):
    """A model in its paper's own arena, with none of the game's additions.

    Attributes
    ----------
    step_s, steps_per_sample
        The model's step, and how many of them make one row of its tracks.
    positions, headings
        (n, 2) in metres, and (n,) in radians clockwise from +y.
    """

    usual_count: ClassVar[int]
    usual_duration_s: ClassVar[float]
    step_s: ClassVar[float]
    steps_per_sample: ClassVar[int] = 1
    positions: Floats
    headings: Floats

    @abstractmethod
    def __init__(self, count: int, parameters: Any, rng: np.random.Generator) -> None: ...

    @abstractmethod
    def step(self) -> None:
        """Advance by one of the model's steps."""

    @abstractmethod
    def own_state(self) -> State:
        """Each animal's own state, as (n,) arrays by name."""


class Flock(Population):
    """Animals that never settle. The trial is won when all have been in the pen for a while."""

    published: ClassVar[type[Published]]
    parameters: FlockParameters
    _ticks_inside = 0

    @classmethod
    def task(cls, count: int) -> str:
        return f"Herd all {count} {cls.plural} into the red pen, and keep them there until the timer has run."

    @abstractmethod
    def move(self, herders: Floats) -> None:
        """Advance the animals by one tick."""

    def turn_aside(self, held: Flags, wished: Floats) -> None:
        """Let the animals that a barrier has stopped react. `wished` are the velocities that all had before that."""
        self.headings[held] = np.arctan2(*self.velocities[held].T)

    def step(self, herders: Floats) -> None:
        field, before = field_of(self), self.positions.copy()
        self.move(herders)
        if field.has_barriers:
            reached, wished = self.positions.copy(), self.velocities.copy()
            hold_back(field.record, before, self.positions, self.velocities, self.body_radius)
            if (held := (self.positions != reached).any(axis=1)).any():
                self.turn_aside(held, wished)
        self.contained[:] = np.hypot(*self.positions.T) <= self.parameters.zone_radius
        self._ticks_inside = self._ticks_inside + 1 if self.contained.all() else 0

    @property
    def finished(self) -> bool:
        return self._ticks_inside >= max(round(self.parameters.dwell_s / DT), 1)

    @property
    def held_s(self) -> float:
        """How long all have been in the pen without a break."""
        return self._ticks_inside * DT

    def tally(self) -> str:
        """How many are in the pen, in words."""
        return f"{self.contained.sum()} of {len(self.contained)} in the pen"

    def progress(self) -> str:
        return f"hold them {self.parameters.dwell_s - self.held_s:.1f} s   ·   " * bool(self.held_s) + self.tally()


@compiled
def unit(x: float, y: float) -> tuple[float, float]:
    """A vector's direction, or nothing if it has none."""
    size = length(x, y)
    return (x / size, y / size) if size >= TINY else (0.0, 0.0)


@compiled
def from_herders(x: float, y: float, herders: Floats, reach: float) -> tuple[float, float, bool]:
    """The sum of (1 - d/reach) away from each herder within reach, and whether there is one."""
    sum_x = sum_y = 0.0
    alarmed = False
    for seat in range(len(herders)):
        dx, dy = x - herders[seat, 0], y - herders[seat, 1]
        distance = length(dx, dy)
        if distance < reach:
            away_x, away_y = unit(dx, dy)
            sum_x, sum_y = sum_x + (1 - distance / reach) * away_x, sum_y + (1 - distance / reach) * away_y
            alarmed = True
    return sum_x, sum_y, alarmed
