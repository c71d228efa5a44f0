"""What every species offers to the world, the herders, the log and the screen."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

from agents.compiled import Flags, Floats
from agents.field import STANDARD_FIELD, Field
from agents.parameters import Fixed, HasParameters, Parameters

_ONE_ZONE = Fixed("the starts, the pen and every measure rely on one zone")


class PopulationParameters(Parameters):
    """What every population has.

    Attributes
    ----------
    zone_radius
        Radius of the zone or pen, m.
    influence_radius
        d_i: an animal reacts to a herder nearer than this, m.
    """

    zone_radius: Annotated[float, _ONE_ZONE] = pydantic.Field(4.0, gt=0, le=40)
    influence_radius: float = pydantic.Field(10.0, gt=0, le=150)


class Population(HasParameters, ABC):
    """The animals of one trial. A subclass needs only `step`, which updates the arrays in place.

    Attributes
    ----------
    positions, velocities
        (n, 2), in m and m/s.
    headings
        (n,), the way each animal faces, in radians clockwise from +y.
    contained
        (n,), which animals count as herded.
    """

    presets: ClassVar[Mapping[str, PopulationParameters]] = {"default": PopulationParameters()}
    """The choices for `--physics`. The first is the default."""
    appearance: ClassVar[str] = "cow"
    noun: ClassVar[str] = "animal"
    plural: ClassVar[str] = "animals"
    body_radius: ClassVar[float] = 0.5
    time_limit_s: ClassVar[float] = 300.0
    largest_field_m2: ClassVar[float] = math.inf
    coasts: ClassVar[bool] = False
    """Whether each animal goes its own way once pushed, so that it is herded alone and then let go."""
    standoff_m: float = 7.0
    """How far behind an animal a herder should stand to move it."""
    spread_m: float = 8.0
    """How far from its flock's centre an animal may be without counting as a stray."""
    parameters: PopulationParameters
    _given_field = STANDARD_FIELD

    def __init__(self, starts: Floats, parameters: PopulationParameters, rng: np.random.Generator) -> None:
        self._begin_with(parameters)
        self.rng = rng
        self.positions: Floats = np.array(starts, np.float64)
        self.velocities: Floats = np.zeros_like(self.positions)
        self.headings: Floats = np.zeros(len(starts))
        self.contained: Flags = np.zeros(len(starts), np.bool_)

    @classmethod
    def on(cls, field: Field, starts: Floats, parameters: PopulationParameters, rng: np.random.Generator) -> Self:
        """The animals on a field. It is set before `__init__` runs, whose arguments subclasses rely on."""
        animals = cls.__new__(cls)
        animals._given_field = field
        cls.__init__(animals, starts, parameters, rng)
        return animals

    @cached_property
    def field(self) -> Field:
        """The field that they are on."""
        return self._given_field

    @classmethod
    def task(cls, count: int) -> str:
        """What a player is asked to do."""
        animals = f"the {cls.noun}" if count == 1 else f"all {count} {cls.plural}"
        return f"Herd {animals} into the red zone, as quickly as you can."

    @abstractmethod
    def step(self, herders: Floats) -> None:
        """Advance by one tick, given the herders' (m, 2) positions at its start."""

    def place(self, positions: Floats, velocities: Floats, headings: Floats, contained: Flags) -> None:
        """Take the next tick's state from a record, instead of stepping."""
        self.positions[:], self.velocities[:], self.headings[:], self.contained[:] = (
            positions,
            velocities,
            headings,
            contained,
        )

    @property
    def finished(self) -> bool:
        """Whether the trial is won."""
        return bool(np.count_nonzero(self.contained) == len(self.contained))

    def progress(self) -> str:
        """How the trial stands, for the player."""
        return f"{np.count_nonzero(self.contained)} of {len(self.contained)} herded"

    def resting_points(self) -> Floats:
        """Where each animal would stop if it were left alone from now on."""
        return self.positions

    def settled(self) -> Flags:
        """Which animals would end up herded if they were left alone from now on."""
        return self.contained

    def locked(self) -> Flags:
        """Which animals count as herded for good, whatever happens to them next."""
        return np.zeros_like(self.contained)

    def own_state(self) -> Mapping[str, NDArray[Any]]:
        """Further (n,) numeric arrays to log, by column suffix."""
        return {}


def field_of(animals: Population) -> Field:
    """Their field, even if a user's population has another use for the name `field`."""
    return animals._given_field


def change_field(animals: Population, field: Field) -> None:
    """Give their field other fog or another speed for the herders, who know it through the animals."""
    if vars(animals).get("field") is animals._given_field:
        animals.field = field
    animals._given_field = field
