"""What there is to draw at one moment, apart from how it is drawn."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from agents.compiled import Flags, Floats
from agents.field import Field
from agents.herder import NO_TARGET
from game.display.style import Colour, seat_colour
from trials.engine.world import World
from trials.views import Palette

GRAZED = "grass_eaten"
"""A population that logs this state leaves a mark on the ground wherever it grows."""
MOST_BITES = 5000
WAY_DOT_M, WAY_END_M = 0.32, 1.1
"""The radii of the tutorial's dots."""
WAY_GROWTH, WAY_LARGEST_M = 0.05, 0.85
"""Seen from the ground, a far dot would be a sliver. So its radius is at least this share of its distance."""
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
    herded
        Which of the animals count now.
    """

    positions: Floats
    headings: Floats
    speeds: Floats
    travelled: Floats
    colours: Floats | None = None
    state: Mapping[str, NDArray[Any]] = dataclasses.field(default_factory=dict)
    opacity: float = 1.0
    herded: Flags | None = None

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
        return self.only(np.arange(len(self.positions)) != index)

    def only(self, kept: Flags) -> Self:
        """Some of the herders. An animal's looks follow from its index, which this would change."""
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
    field: Field
    intents: tuple[Intent, ...] = ()
    ghosts: tuple[tuple[Bodies, Bodies], ...] = ()
    """The herders and the animals of other worlds, shown in this one."""
    bites: Floats = dataclasses.field(default_factory=lambda: NO_BITES)
    """(n, 2), each place where grass has been eaten."""
    way: Floats = dataclasses.field(default_factory=lambda: np.empty((0, 2)))
    """(n, 2), the tutorial's dots on the ground. The last is the place to go to."""

    @classmethod
    def of(cls, world: World, before: Self | None = None) -> Self:
        """A copy of the world as it is now. `before` is the scene one tick earlier."""
        animals, count = world.animals, len(world.herders)
        colours = np.array([seat_colour(seat) for seat in range(count)], np.float64)
        state = {name: values.copy() for name, values in animals.own_state().items()}
        speeds = np.hypot(*animals.velocities.T)
        return cls.seen(
            world.time,
            Bodies(
                world.herders.copy(),
                np.radians(world.headings_deg),
                np.hypot(*world.herder_velocities.T),
                np.zeros(count),
                colours,
            ),
            Bodies(
                animals.positions.copy(),
                animals.headings.copy(),
                speeds,
                0 * speeds,
                state=state,
                herded=animals.contained.copy(),
            ),
            (animals.appearance, animals.parameters.zone_radius, animals.parameters.influence_radius, world.field),
            before,
            tuple(
                Intent(seat, command.target, (command.goal_x, command.goal_y))
                for seat, command in enumerate(world.commands)
                if command.target != NO_TARGET and math.isfinite(command.goal_x + command.goal_y)
            ),
        )

    @classmethod
    def seen(
        cls,
        time: float,
        herders: Bodies,
        animals: Bodies,
        kind: tuple[str, float, float, Field],
        before: Self | None,
        intents: tuple[Intent, ...] = (),
    ) -> Self:
        """A scene of bodies as they are, whose legs, turning and grazing go on from an earlier scene."""
        if before is None:
            return cls(time, herders, animals, *kind, intents)
        elapsed, was, bites = max(time - before.time, 0.0), before.animals, before.bites
        easing = min(_ANIMAL_TURN_RATE * elapsed, 1.0)
        if GRAZED in animals.state and (biting := animals.state[GRAZED] > was.state[GRAZED]).any():
            bites = np.vstack([bites[-MOST_BITES:], animals.positions[biting]])
        eased = Bodies(
            animals.positions,
            _turned(was.headings, animals.headings, easing),
            was.speeds + easing * (animals.speeds - was.speeds),
            was.travelled + elapsed * animals.speeds,
            state=animals.state,
            herded=animals.herded,
        )
        walked = before.herders.travelled + elapsed * herders.speeds
        return cls(
            time,
            Bodies(herders.positions, herders.headings, herders.speeds, walked, herders.colours),
            eased,
            *kind,
            intents,
            bites=bites,
        )

    def in_sight(self, seat: int | None, positions: Floats) -> Flags:
        """Which of some (n, 2) places no fog hides from a seat. None is hidden if there is no seat."""
        if seat is None or self.field.sight_m is None:
            return np.ones(len(positions), np.bool_)
        return np.asarray(np.hypot(*(positions - self.herders.positions[seat]).T) < self.field.sight_m)

    def intents_in_sight(self, seat: int | None) -> list[Intent]:
        """The intents whose herder and animal no fog hides from a seat."""
        herders, animals = (self.in_sight(seat, bodies.positions) for bodies in (self.herders, self.animals))
        return [intent for intent in self.intents if herders[intent.seat] and animals[intent.target]]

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
    pointers: bool = False
    herded_mark: bool = False


def _turned(start: Floats, end: Floats, share: float) -> Floats:
    return start + share * ((end - start + np.pi) % (2 * np.pi) - np.pi)
