"""What there is to draw at one moment, apart from how it is drawn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from agents.compiled import Floats
from agents.field import DT
from agents.herder import NO_TARGET
from game.display.style import Colour, seat_colour
from trials.engine.world import World
from trials.views import Palette

GRAZED = "grass_eaten"
"""A population that logs this state leaves a mark on the ground wherever it grows."""
MOST_BITES = 5000
NO_BITES = np.empty((0, 2))
_ANIMAL_TURN_RATE = 7.0
"""Some models turn on the spot. Only the drawn heading and gait are eased, at this rate in 1/s."""


@dataclass(frozen=True)
class Bodies:
    """Herders or animals.

    Attributes
    ----------
    headings
        Radians clockwise from +y.
    travelled
        Metres covered so far, which drives legs and rolling.
    colours
        (n, 3), in place of the figure's own.
    state
        The population's own state, by name.
    """

    positions: Floats
    headings: Floats
    speeds: Floats
    travelled: Floats
    colours: Floats | None = None
    state: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    opacity: float = 1.0

    def tints(self, natural: Colour | Floats) -> Floats:
        """Each body's colour."""
        chosen = np.array(natural, np.float64) if self.colours is None else self.colours
        return np.broadcast_to(chosen, (len(self.positions), 3))

    def towards(self, later: Self, share: float) -> Self:
        """These bodies part of the way to a later moment."""
        return replace(
            later,
            positions=self.positions + share * (later.positions - self.positions),
            headings=_turned(self.headings, later.headings, share),
            travelled=self.travelled + share * (later.travelled - self.travelled),
        )

    def without(self, index: int) -> Self:
        """All but one, as for the herder through whose eyes we look."""
        kept = np.arange(len(self.positions)) != index
        return replace(
            self,
            positions=self.positions[kept],
            headings=self.headings[kept],
            speeds=self.speeds[kept],
            travelled=self.travelled[kept],
            colours=None if self.colours is None else self.colours[kept],
        )


class Intent(NamedTuple):
    """A model herder's chosen animal and goal point."""

    seat: int
    target: int
    goal: tuple[float, float]


@dataclass(frozen=True)
class Scene:
    """One moment of a world."""

    time: float
    herders: Bodies
    animals: Bodies
    appearance: str
    zone_radius: float
    influence_radius: float
    intents: tuple[Intent, ...] = ()
    ghosts: tuple[tuple[Bodies, Bodies], ...] = ()
    """The herders and the animals of other worlds, shown in this one."""
    bites: Floats = field(default_factory=lambda: NO_BITES)
    """(n, 2), each place where grass has been eaten."""

    @classmethod
    def of(cls, world: World, before: Self | None = None) -> Self:
        """A copy of the world as it is now. `before` is the scene one tick earlier."""
        animals = world.animals
        seats = range(len(world.herders))
        herder_speeds, speeds = np.hypot(*world.herder_velocities.T), np.hypot(*animals.velocities.T)
        headings, eased_speeds, bites = animals.headings.copy(), speeds, NO_BITES
        state = {name: values.copy() for name, values in animals.own_state().items()}
        if before:
            eased_speeds = before.animals.speeds + _ANIMAL_TURN_RATE * DT * (speeds - before.animals.speeds)
            bites = before.bites
            if GRAZED in state and (biting := state[GRAZED] > before.animals.state[GRAZED]).any():
                bites = np.vstack([bites[-MOST_BITES:], animals.positions[biting]])
            headings = _turned(before.animals.headings, headings, _ANIMAL_TURN_RATE * DT)
        return cls(
            world.time,
            Bodies(
                world.herders.copy(),
                np.radians(world.headings_deg),
                herder_speeds,
                herder_speeds * DT + (before.herders.travelled if before else 0),
                np.array([seat_colour(seat) for seat in seats], np.float64),
            ),
            Bodies(
                animals.positions.copy(),
                headings,
                eased_speeds,
                speeds * DT + (before.animals.travelled if before else 0),
                state=state,
            ),
            animals.appearance,
            animals.parameters.zone_radius,
            animals.parameters.influence_radius,
            tuple(
                Intent(seat, command.target, (command.goal_x, command.goal_y))
                for seat, command in enumerate(world.commands)
                if command.target != NO_TARGET and math.isfinite(command.goal_x + command.goal_y)
            ),
            bites=bites,
        )

    def towards(self, later: Self, share: float) -> Self:
        """The scene between this tick and the next."""
        return replace(
            later,
            time=self.time + share * (later.time - self.time),
            herders=self.herders.towards(later.herders, share),
            animals=self.animals.towards(later.animals, share),
        )


@dataclass
class Aids:
    """What is drawn beyond the bare task. A participant gets none of it unless the study says so."""

    minimap: bool = False
    influence_ring: bool = False
    intents: bool = False
    palette: Palette = "original"


def _turned(start: Floats, end: Floats, share: float) -> Floats:
    return start + share * ((end - start + np.pi) % (2 * np.pi) - np.pi)
