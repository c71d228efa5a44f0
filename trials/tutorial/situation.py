"""How a player stands to the cow, the zone and the walls at one tick. Points are complex numbers, x + iy."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from agents.animals.cows import CowParameters, Cows
from agents.field import Field
from trials.engine.world import World

_CLEARANCE_M = 2.5
"""The way round a cow stays so far outside the range from which it is pushed."""
_DOT_EVERY_M, _FROM_THE_WALLS_M = 2.0, 1.0


def turn_between(first: complex, second: complex) -> float:
    """The degrees from one direction to another, to the right."""
    return -math.degrees(cmath.phase(second * first.conjugate()))


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1j


@dataclass(frozen=True)
class Situation:
    """One player and one cow.

    Attributes
    ----------
    facing
        Of length 1.
    resting_point
        Where the cow stops if nobody pushes it from now on.
    drag
        The cow's, which is that of the zone for good once it has touched the zone.
    """

    player: complex
    player_velocity: complex
    facing: complex
    cow: complex
    cow_velocity: complex
    resting_point: complex
    drag: float
    physics: CowParameters
    field: Field

    @classmethod
    def of(cls, world: World) -> Self:
        """As a world is now."""
        cows, heading = world.animals, math.radians(world.headings_deg[0])
        assert isinstance(cows, Cows)
        return cls(
            complex(*world.herders[0]),
            complex(*world.herder_velocities[0]),
            complex(math.sin(heading), math.cos(heading)),
            complex(*cows.positions[0]),
            complex(*cows.velocities[0]),
            complex(*cows.resting_points()[0]),
            cows.parameters.beta_zone if cows.touched[0] else cows.parameters.beta,
            cows.parameters,
            world.field,
        )

    def turn_to(self, place: complex) -> float:
        """The degrees to the right at which the player sees a place."""
        return turn_between(self.facing, place - self.player)

    @property
    def gap_m(self) -> float:
        """From the player to the cow."""
        return abs(self.cow - self.player)

    @property
    def approach_speed(self) -> float:
        """How fast the player walks towards the cow."""
        return (self.player_velocity * _unit(self.cow - self.player).conjugate()).real

    @property
    def is_pushing(self) -> bool:
        """Whether the cow feels the player."""
        return self.gap_m < self.physics.influence_radius

    @property
    def cow_is_in_zone(self) -> bool:
        """By the rule that counts it, if it stops."""
        return abs(self.cow) <= self.physics.zone_radius + self.physics.zone_margin

    @property
    def outward_speed(self) -> float:
        """How fast the cow gets further from the zone's centre."""
        return (self.cow_velocity * _unit(self.cow).conjugate()).real

    @property
    def aim_error_deg(self) -> float:
        """0 for a player who would push the cow straight at the zone, and 180 for one who would push it away."""
        return abs(turn_between(self.resting_point - self.player, -self.resting_point))

    @property
    def pushes_outward(self) -> bool:
        """Whether the player drives the cow further from the zone."""
        return self.is_pushing and self.outward_speed > 0.3 and abs(turn_between(self.cow - self.player, self.cow)) < 80

    @property
    def wall_ahead_m(self) -> float:
        """How far the player can walk straight on."""
        axes = (self.field.x, self.player.real, self.facing.real), (self.field.y, self.player.imag, self.facing.imag)
        return min((walls[int(towards > 0)] - at) / towards for walls, at, towards in axes if towards)

    def depth_if_let_go_m(self, reaction_s: float) -> float:
        """How far past the zone's edge the cow would coast if the player stopped so soon. Negative if it falls short.

        A player who stands still goes on pushing until the cow is out of range, which this counts in.
        """
        physics, start, velocity = self.physics, self.cow, self.cow_velocity
        away = _unit(start - self.player)
        if (gap := max(self.gap_m - reaction_s * self.approach_speed, 1.0)) < physics.influence_radius:
            left = physics.influence_radius - gap
            work = min(physics.alpha * math.log(physics.influence_radius / gap), physics.max_acceleration * left)
            along = (velocity * away.conjugate()).real
            velocity += away * (math.sqrt(along**2 + 2 * work) - self.drag * left - along)
            start += away * left
            velocity = _unit(velocity) * min(abs(velocity), physics.max_speed or math.inf)
        direction, radius = _unit(velocity), physics.zone_radius
        centre = -start * direction.conjugate()
        if abs(centre.imag) >= radius or (self.cow * direction.conjugate()).real > 0:
            return -math.inf
        to_the_edge_m = centre.real - math.sqrt(radius**2 - centre.imag**2)
        return (abs(velocity) - self.drag * to_the_edge_m) / physics.beta_zone

    @property
    def place_behind(self) -> complex:
        """Where to stand before a push."""
        return self._inside(self.resting_point + _unit(self.resting_point) * self._way_radius)

    def way_behind(self) -> list[complex]:
        """Evenly spaced points that lead there, round the cow and not through its range."""
        # The circle holds all of a rolling cow's path.
        centre, radius = (self.cow + self.resting_point) / 2, self._way_radius + abs(self.cow - self.resting_point) / 2
        own = self.player - centre
        arc = cmath.phase(_unit(centre) / _unit(own))
        # A straight walk reaches the circle at its tangent. From inside it, a slant leads out.
        skipped = max(math.acos(min(radius / max(abs(own), 1e-9), 1.0)), math.radians(20))
        angles = [step * math.radians(10) for step in range(int(max(abs(arc) - skipped, 0) / math.radians(10)) + 1)]
        round_it = (centre + _unit(centre) * cmath.rect(radius, -math.copysign(angle, arc)) for angle in angles)
        # Laid out from the far end, the points stay where they are as the player walks.
        points, due = [], 0.0
        for start, end in pairwise([*map(self._inside, round_it), self.player]):
            while due < abs(end - start):
                points.append(start + due * _unit(end - start))
                due += _DOT_EVERY_M
            due -= abs(end - start)
        return points[::-1] or [self.place_behind]

    @property
    def _way_radius(self) -> float:
        return self.physics.influence_radius + _CLEARANCE_M

    def _inside(self, place: complex) -> complex:
        x, y = (
            min(max(at, low + _FROM_THE_WALLS_M), high - _FROM_THE_WALLS_M)
            for at, (low, high) in ((place.real, self.field.x), (place.imag, self.field.y))
        )
        return complex(x, y)
