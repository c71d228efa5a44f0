"""The cows of bin Kamruddin et al. (2024): pushed by herders (eq. 6.1) and slowed by drag."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from agents.barriers import hold_back, nearest_barrier, slide
from agents.compiled import Flags, Floats, Record, compiled, compiled_inline, compiled_lean
from agents.field import DT, TINY, bearing, inside_walls, length, nearer_wall, overlap
from agents.population import Population, PopulationParameters, field_of

RADIUS = 0.5
_ROLLING = 5 / 7
"""The share of a force that reaches the motion of a rolling sphere, which the original's cow is."""
_CONTACT = 0.02
"""A cow this near a wall touches it, m. With no such gap it would never get clear enough to be herded."""
_TURNING_SPEED = 0.02
"""Below this speed, in m/s, a cow keeps facing the way it did."""


class CowParameters(PopulationParameters):
    """The defaults are the `study` preset: what the participants played.

    Attributes
    ----------
    alpha
        α, the strength of a herder's push, m²/s².
    beta, beta_zone
        β, the drag before and after the cow first touches the zone, 1/s.
    max_acceleration
        Cap on the herders' summed push, m/s².
    max_speed
        Cap on speed, m/s; 0 for none.
    zone_margin
        How far beyond the zone's edge a cow's centre still counts as inside, m.
    stop_speed
        A cow inside the zone is contained below this speed, m/s.
    stays_contained
        Whether a contained cow stops dead and counts from then on.
    wall_acceleration
        The push of a wall, an obstacle or a fence on a cow that touches it, m/s².
    """

    alpha: float = Field(20 * _ROLLING, ge=0, le=1000)
    beta: float = Field(1.1 / 7, gt=0, lt=1 / DT)
    beta_zone: float = Field(0.3, gt=0, lt=1 / DT)
    max_acceleration: float = Field(3 * _ROLLING, gt=0, le=1000)
    max_speed: float = Field(3.55, ge=0, le=1000)
    zone_margin: float = Field(RADIUS, ge=0, le=10)
    stop_speed: float = Field(0.1, gt=0, le=100)
    stays_contained: bool = True
    wall_acceleration: float = Field(4 * RADIUS / 7, ge=0, le=1000)


PAPER = CowParameters(
    alpha=20,
    beta=0.2,
    beta_zone=0.2,
    max_acceleration=30,
    max_speed=0,
    zone_margin=0,
    stays_contained=False,
    wall_acceleration=4,
)


@compiled
def push(physics: Record, dx: float, dy: float) -> tuple[float, float]:
    """Eq. 6.1: the acceleration of a cow that lies (dx, dy) from a herder."""
    squared = dx * dx + dy * dy
    if squared >= physics.influence_radius**2 or squared < TINY:
        return 0.0, 0.0
    return physics.alpha * dx / squared, physics.alpha * dy / squared


@compiled
def _capped(x: float, y: float, cap: float) -> tuple[float, float]:
    if cap == 0 or x * x + y * y <= cap * cap:
        return x, y
    scale = cap / length(x, y)
    return x * scale, y * scale


@compiled
def _roll(physics: Record, x: float, v: float, low: float, high: float) -> tuple[float, float]:
    """Move along one axis. A wall stops the cow without a bounce, and then eases it away."""
    side, stop = nearer_wall(x, low, high)
    if side * x > side * stop - _CONTACT:
        v -= side * physics.wall_acceleration * DT
    x += v * DT
    return (x, v) if low <= x <= high else (min(max(x, low), high), 0.0)


@compiled_inline
def advance_cow(
    physics: Record, field: Record, x: float, y: float, vx: float, vy: float, ax: float, ay: float, touched: bool
) -> tuple[float, float, float, float]:
    """One tick of one cow under the summed push (ax, ay). Returns x, y, vx and vy.

    A barrier eases it away as a wall does, but does not yet stop it.
    """
    ax, ay = _capped(ax, ay, physics.max_acceleration)
    kept = 1 - (physics.beta_zone if touched else physics.beta) * DT
    vx, vy = _capped((vx + ax * DT) * kept, (vy + ay * DT) * kept, physics.max_speed)
    if field.barrier_count:
        gap, away_x, away_y = nearest_barrier(field, x, y)
        if gap < RADIUS + _CONTACT:
            vx, vy = vx + away_x * physics.wall_acceleration * DT, vy + away_y * physics.wall_acceleration * DT
    x, vx = _roll(physics, x, vx, field.left + RADIUS, field.right - RADIUS)
    y, vy = _roll(physics, y, vy, field.bottom + RADIUS, field.top - RADIUS)
    return x, y, vx, vy


@compiled
def in_zone(physics: Record, x: float, y: float) -> bool:
    """Whether a cow centred here counts as inside the zone."""
    return bool(x * x + y * y <= (physics.zone_radius + physics.zone_margin) ** 2)


@compiled
def contain(
    physics: Record, x: float, y: float, vx: float, vy: float, was_contained: bool
) -> tuple[float, float, bool]:
    """The containment rule. Returns vx, vy and whether the cow is contained."""
    if was_contained and physics.stays_contained:
        return vx, vy, True
    contained = in_zone(physics, x, y) and length(vx, vy) < physics.stop_speed
    if contained and physics.stays_contained:
        return 0.0, 0.0, True
    return vx, vy, contained


@compiled
def resting_point(
    physics: Record, field: Record, x: float, y: float, vx: float, vy: float, touched: bool
) -> tuple[float, float]:
    """Where a coasting cow stops: it loses β m/s per metre, and β changes where it meets the zone."""
    speed = length(vx, vy)
    if speed < TINY:
        return x, y
    ux, uy = vx / speed, vy / speed
    distance = speed / (physics.beta_zone if touched else physics.beta)
    closest_after = -(x * ux + y * uy)
    half_chord_squared = closest_after**2 - (x * x + y * y) + (physics.zone_radius + physics.zone_margin) ** 2
    if not touched and closest_after > 0 and half_chord_squared > 0:
        to_zone = max(closest_after - math.sqrt(half_chord_squared), 0.0)
        if to_zone < distance:
            distance = to_zone + (speed - physics.beta * to_zone) / physics.beta_zone
    rest_x, rest_y = inside_walls(field, x + ux * distance, y + uy * distance, RADIUS)
    return slide(field, x, y, rest_x, rest_y, RADIUS) if field.barrier_count else (rest_x, rest_y)


@compiled_lean
def _collide(field: Record, positions: Floats, velocities: Floats) -> None:
    """Part overlapping cows, and take away their closing speed: equal masses, no bounce."""
    for i in range(len(positions)):
        for j in range(i):
            dx, dy = positions[i, 0] - positions[j, 0], positions[i, 1] - positions[j, 1]
            depth, nx, ny = overlap(dx, dy, 2 * RADIUS)
            if depth == 0:
                continue
            parting = (velocities[i, 0] - velocities[j, 0]) * nx + (velocities[i, 1] - velocities[j, 1]) * ny
            for cow, share in ((i, 0.5), (j, -0.5)):
                positions[cow, 0], positions[cow, 1] = inside_walls(
                    field, positions[cow, 0] + share * depth * nx, positions[cow, 1] + share * depth * ny, RADIUS
                )
                velocities[cow, 0] -= share * min(parting, 0.0) * nx
                velocities[cow, 1] -= share * min(parting, 0.0) * ny


@compiled_lean
def step_cows(
    physics: Record,
    field: Record,
    positions: Floats,
    velocities: Floats,
    headings: Floats,
    touched: Flags,
    contained: Flags,
    herders: Floats,
    before: Floats,
) -> None:
    """One tick of all the cows, given where the herders are at its start. `before` is room for the cows' places."""
    for i in range(len(positions)):
        before[i, 0], before[i, 1] = x, y = positions[i, 0], positions[i, 1]
        ax = ay = 0.0
        for seat in range(len(herders)):
            push_x, push_y = push(physics, x - herders[seat, 0], y - herders[seat, 1])
            ax, ay = ax + push_x, ay + push_y
        positions[i, 0], positions[i, 1], velocities[i, 0], velocities[i, 1] = advance_cow(
            physics, field, x, y, velocities[i, 0], velocities[i, 1], ax, ay, touched[i]
        )
    _collide(field, positions, velocities)
    if field.barrier_count:
        hold_back(field, before, positions, velocities, RADIUS)
    for i in range(len(positions)):
        x, y, vx, vy = positions[i, 0], positions[i, 1], velocities[i, 0], velocities[i, 1]
        touched[i] |= in_zone(physics, x, y)
        velocities[i, 0], velocities[i, 1], contained[i] = contain(physics, x, y, vx, vy, contained[i])
        if length(vx, vy) > _TURNING_SPEED:
            headings[i] = bearing(vx, vy)


@compiled_lean
def forecast(
    physics: Record,
    field: Record,
    positions: Floats,
    velocities: Floats,
    touched: Flags,
    contained: Flags,
    rest: Floats,
    settled: Flags,
    locked: Flags,
) -> None:
    """Fill in each cow's resting point, whether that is in the zone, and whether it is herded for good."""
    for i in range(len(positions)):
        x, y = resting_point(
            physics, field, positions[i, 0], positions[i, 1], velocities[i, 0], velocities[i, 1], touched[i]
        )
        rest[i, 0], rest[i, 1] = x, y
        settled[i], locked[i] = (
            contained[i] or length(x, y) <= physics.zone_radius,
            contained[i] and physics.stays_contained,
        )


class Cows(Population):
    """Cows that coast when left alone. The trial is won when all are contained."""

    presets: ClassVar[Mapping[str, PopulationParameters]] = {"study": CowParameters(), "paper": PAPER}
    noun = "cow"
    plural = "cows"
    body_radius = RADIUS
    coasts, standoff_m, spread_m = True, 8.5, 2.0
    parameters: CowParameters

    def __init__(self, starts: Floats, parameters: CowParameters, rng: np.random.Generator) -> None:
        super().__init__(starts, parameters, rng)
        self._record, self._field = parameters.record(), field_of(self).record
        self.touched: Flags = np.zeros(len(starts), np.bool_)
        self._outlook: tuple[Floats, Flags, Flags] | None = None

    def parameters_changed(self) -> None:
        self._record, self._outlook = self.parameters.record(), None

    @classmethod
    def task(cls, count: int) -> str:
        return f"{super().task(count)} A cow moves away when you come near, and counts once it stops in the zone."

    def step(self, herders: Floats) -> None:
        state = self.positions, self.velocities, self.headings, self.touched, self.contained
        step_cows(self._record, self._field, *state, herders, np.empty_like(self.positions))
        self._outlook = None

    def place(self, positions: Floats, velocities: Floats, headings: Floats, contained: Flags) -> None:
        super().place(positions, velocities, headings, contained)
        self.touched |= [in_zone(self._record, x, y) for x, y in positions.tolist()]
        self._outlook = None

    def resting_points(self) -> Floats:
        return self._forecast()[0]

    def settled(self) -> Flags:
        return self.contained | self._forecast()[1]

    def locked(self) -> Flags:
        return self.contained & self.parameters.stays_contained

    def own_state(self) -> Mapping[str, NDArray[Any]]:
        return {"touched_zone": self.touched}

    def _forecast(self) -> tuple[Floats, Flags, Flags]:
        """Herders ask several times in each tick."""
        if self._outlook is None:
            self._outlook = np.empty_like(self.positions), np.empty_like(self.touched), np.empty_like(self.touched)
            forecast(
                self._record, self._field, self.positions, self.velocities, self.touched, self.contained, *self._outlook
            )
        return self._outlook
