"""A herder turns an observation into a command. Keyboard, model and recording all do just that."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from agents.compiled import Floats, Indices
from agents.field import DT, Field
from agents.parameters import HasParameters, Parameters
from agents.population import Population, field_of

NO_TARGET = -1


class Command(NamedTuple):
    """One tick's controls, and optionally the intent behind them.

    Attributes
    ----------
    forward, strafe
        Shares of full speed, ahead and to the right. A longer vector than 1 is shortened.
    turn_deg
        The turn before the step, clockwise.
    target
        Index of the animal being herded, from 0; -1 for none. It is logged and shown, and moves nothing.
    goal_x, goal_y
        The point being steered for, m. Likewise.
    """

    forward: float = 0.0
    strafe: float = 0.0
    turn_deg: float = 0.0
    target: int = NO_TARGET
    goal_x: float = math.nan
    goal_y: float = math.nan


class Observation(NamedTuple):
    """The world at the start of a tick. The arrays are live: read them, and copy what you keep.

    Attributes
    ----------
    seat
        Which row of `herders` is the observer.
    herders, headings_deg
        (m, 2) positions in metres and (m,) headings clockwise from +y.
    claims
        (m,), the target that each herder last announced; -1 for none, as for a person.
    animals
        The population, with its positions, velocities and resting points.
    """

    tick: int
    seat: int
    herders: Floats
    headings_deg: Floats
    claims: Indices
    animals: Population

    @property
    def time(self) -> float:
        """Seconds since the trial began."""
        return self.tick * DT

    @property
    def field(self) -> Field:
        """The field that the trial is played on."""
        return field_of(self.animals)


class Herder(HasParameters, ABC):
    """Whoever fills one seat for one trial. A subclass needs only `command`."""

    defaults: ClassVar[Parameters] = Parameters()
    parameters: Parameters

    def __init__(self, parameters: Parameters | None = None, rng: np.random.Generator | None = None) -> None:
        self._begin_with(self.defaults if parameters is None else parameters)
        self.rng = np.random.default_rng(0) if rng is None else rng

    @abstractmethod
    def command(self, observation: Observation) -> Command:
        """Decide what to do in this tick."""

    def warm_up(self, observation: Observation) -> None:
        """Run compiled code that a trial's first seconds might not reach. Called on a throwaway copy."""


class Bystander(Herder):
    """Stands still: the control condition."""

    def command(self, observation: Observation) -> Command:
        return Command()
