"""Mares herded by a stallion: a weighted sum of six unit forces (Go et al. 2020).

The model works in body lengths (BL), and so do its parameters.
"""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from agents.animals.flock import Flock, FlockParameters, Published, State, unit
from agents.animals.grid import grid_of, within
from agents.compiled import Floats, Record, compiled
from agents.field import DT, TICKS_PER_SECOND, bearing, inside_walls, length, overlap
from agents.parameters import Fixed
from agents.population import PopulationParameters, field_of

BODY_LENGTH_M = 10 / 9
"""Ours: the paper gives none, and this makes its 9 BL the game's 10 m."""
RATE_HZ = 30
FORCES = ("inertia", "stallion", "repulsion", "attraction", "synchronisation", "centre")
TABLES = {
    1: (
        (0.600, 0.009, 0, 0, 0.134, 0.051),
        (0.499, 0.183, 0.033, 0, 0.083, 0.036),
        (0.353, 0.399, 0.204, 0.024, 0.015, 0.592),
        (0.595, 0.359, 0.230, 0, 0.125, 0.423),
        (0.912, 0.399, 0.037, 0, 0, 0.287),
        (0.677, 0.272, 0, 0.027, 0, 0.298),
    ),
    2: (
        (0.600, 0.029, 0, 0, 0, 0.058),
        (0.510, 0.193, 0.030, 0, 0, 0.037),
        (0.355, 0.403, 0.209, 0, 0, 0.620),
        (0.608, 0.365, 0.205, 0, 0, 0.426),
        (0.912, 0.398, 0.037, 0, 0, 0.287),
        (0.675, 0.281, 0, 0, 0, 0.330),
    ),
}
"""The paper's coefficients in BL/s, a row for each mare."""
_APART_M = 1.0


class MareParameters(FlockParameters):
    """The stallion's range is `influence_radius`, in metres.

    Attributes
    ----------
    table
        Which of the paper's tables gives the coefficients. Larger herds go through its rows again.
    c1, c2, c3, c4, c5, c6
        A coefficient for every mare, BL/s; -1 leaves it to the table.
    repulsion_range, attraction_range, sync_range
        The outer edges of the three zones, BL.
    moving_speed, memory_s, delay_s
        Ours, as the paper has no rule for starting or stopping: the speed that counts as moving, how long word of
        the stallion keeps a mare going, and how long she waits before she starts.
    start_square
        The side of the square that six mares start in outside the game, BL.
    """

    zone_radius: float = Field(10.0, gt=0, le=40)
    dwell_s: float = Field(10.0, ge=0, le=600)
    table: int = Field(1, ge=1, le=2)
    c1: float = Field(-1.0, ge=-1, le=20)
    c2: float = Field(-1.0, ge=-1, le=20)
    c3: float = Field(-1.0, ge=-1, le=20)
    c4: float = Field(-1.0, ge=-1, le=20)
    c5: float = Field(-1.0, ge=-1, le=20)
    c6: float = Field(-1.0, ge=-1, le=20)
    repulsion_range: float = Field(4.0, ge=0)
    attraction_range: float = Field(7.0, ge=0)
    sync_range: float = Field(10.0, ge=0)
    moving_speed: float = Field(0.05, ge=0)
    memory_s: float = Field(2.0, gt=0)
    delay_s: float = Field(0.5, ge=0)
    start_square: Annotated[float, Fixed("it is used only outside the game")] = Field(12.0, ge=6, le=1000)

    def coefficients(self, count: int) -> Floats:
        """(count, 6), in BL/s."""
        own = np.array([self.c1, self.c2, self.c3, self.c4, self.c5, self.c6])
        return np.where(own >= 0, own, np.resize(np.array(TABLES[self.table], np.float64), (count, 6)))


@compiled
def _stallion_near(model: Record, x: float, y: float, stallions: Floats) -> int:
    """The nearest stallion in range, or -1."""
    nearest, least = -1, model.influence_radius / BODY_LENGTH_M
    for k in range(len(stallions)):
        distance = length(x - stallions[k, 0], y - stallions[k, 1])
        if distance < least:
            nearest, least = k, distance
    return nearest


@compiled
def forces(model: Record, places: Floats, velocities: Floats, stallions: Floats) -> Floats:
    """(mares, 6, 2): each force as a unit vector or nothing. A mare whose place is NaN is not there."""
    count = len(places)
    found, moving = np.zeros((count, 6, 2)), np.hypot(velocities[:, 0], velocities[:, 1]) > model.moving_speed
    centre_x, centre_y = np.nanmean(places[:, 0]), np.nanmean(places[:, 1])
    grid, near = grid_of(places), np.empty(count, np.int64)
    for i in range(count):
        x, y, sums, nearest = places[i, 0], places[i, 1], found[i], model.sync_range
        if moving[i]:
            sums[0, 0], sums[0, 1] = velocities[i, 0], velocities[i, 1]
        k = _stallion_near(model, x, y, stallions)
        if k >= 0:
            sums[1, 0], sums[1, 1] = x - stallions[k, 0], y - stallions[k, 1]
        for j in near[
            : within(grid, places, x, y, max(model.repulsion_range, model.attraction_range, model.sync_range), near)
        ]:
            dx, dy = places[j, 0] - x, places[j, 1] - y
            distance = length(dx, dy)
            if j != i and distance < max(model.repulsion_range, model.attraction_range):
                to_x, to_y = unit(dx, dy)
                force, sign = (2, -1) if distance < model.repulsion_range else (3, 1)
                sums[force, 0], sums[force, 1] = sums[force, 0] + sign * to_x, sums[force, 1] + sign * to_y
            if j != i and moving[j] and distance < nearest:
                nearest, sums[4, 0], sums[4, 1] = distance, velocities[j, 0], velocities[j, 1]
        sums[5, 0], sums[5, 1] = centre_x - x, centre_y - y
        for force in range(6):
            sums[force, 0], sums[force, 1] = unit(sums[force, 0], sums[force, 1])
    return found


@compiled
def choose_velocities(
    model: Record, coefficients: Floats, places: Floats, velocities: Floats, stallions: Floats, gate: Floats, dt: float
) -> None:
    """One update of `velocities`. Each row of `gate` is the age of a mare's word of the stallion, and her wait."""
    pulls, ages = forces(model, places, velocities, stallions), gate[:, 0].copy()
    moving = np.hypot(velocities[:, 0], velocities[:, 1]) > model.moving_speed
    grid, near = grid_of(places), np.empty(len(places), np.int64)
    for i in range(len(places)):
        x, y, age = places[i, 0], places[i, 1], ages[i]
        for j in near[: within(grid, places, x, y, model.sync_range, near)]:
            if moving[j] and ages[j] < age and length(places[j, 0] - x, places[j, 1] - y) < model.sync_range:
                age = ages[j]
        gate[i, 0] = 0.0 if _stallion_near(model, x, y, stallions) >= 0 else age + dt
        # The margin keeps sums of thirtieths from deciding by their rounding.
        gate[i, 1] = gate[i, 1] + dt if gate[i, 0] < model.memory_s - 1e-9 else 0.0
        velocities[i] = 0.0
        for force in range(6 if gate[i, 1] > model.delay_s + 1e-9 else 0):
            velocities[i, 0] += coefficients[i, force] * pulls[i, force, 0]
            velocities[i, 1] += coefficients[i, force] * pulls[i, force, 1]


def closed_gates(count: int) -> Floats:
    """Mares who have had no word of a stallion."""
    return np.tile([math.inf, 0.0], (count, 1))


def scatter(count: int, side: float, rng: np.random.Generator) -> Floats:
    """Resting places at least 1.5 BL apart, in a square that has this side for six mares, BL."""
    half, places = side * math.sqrt(max(count, 6) / 6) / 2, np.empty((0, 2))
    while len(places) < count:
        place = rng.uniform(-half, half, 2)
        if not len(places) or np.hypot(*(places - place).T).min() >= 1.5:
            places = np.vstack([places, place])
    return places


class PublishedMares(Published):
    """In open space with our scripted stallion, who is the last of `positions`. He closes in and sways."""

    usual_count, usual_duration_s, step_s = 6, 15.0, 1 / RATE_HZ

    def __init__(self, count: int, parameters: MareParameters, rng: np.random.Generator) -> None:
        self._record, self._coefficients = parameters.record(), parameters.coefficients(count)
        self.places, self.velocities = scatter(count, parameters.start_square, rng), np.zeros((count, 2))
        self._gate, self._bearing, self._steps = closed_gates(count), rng.uniform(0, math.tau), 0
        radius = np.hypot(*(self.places - self.places.mean(axis=0)).T).max()
        self.stallion = self._beside(radius + 10, self._bearing)
        self.headings = np.append(rng.uniform(-np.pi, np.pi, count), self._bearing + np.pi)
        self.positions = np.vstack([self.places, self.stallion]) * BODY_LENGTH_M

    def step(self) -> None:
        way = self._beside(5, self._bearing + 0.8 * math.sin(math.tau * self._steps * self.step_s / 8)) - self.stallion
        self.advance(way * min(2.5 * self.step_s / max(math.hypot(*way), 1e-9), 1))

    def advance(self, stallions_step: Floats) -> None:
        """One step, in which the stallion moves by this much."""
        stallions = self.stallion[None]
        choose_velocities(
            self._record, self._coefficients, self.places, self.velocities, stallions, self._gate, self.step_s
        )
        self.places += self.velocities * self.step_s
        self.stallion, self._steps = self.stallion + stallions_step, self._steps + 1
        moves = np.vstack([self.velocities, stallions_step])
        self.headings = np.where(moves.any(axis=1), np.arctan2(*moves.T), self.headings)
        self.positions = np.vstack([self.places, self.stallion]) * BODY_LENGTH_M

    def own_state(self) -> State:
        moving = np.append(np.hypot(*self.velocities.T) > self._record["moving_speed"], True)
        return {"gait": moving, "leader": np.arange(len(moving)) == len(self.places)}

    def _beside(self, distance: float, angle: float) -> Floats:
        return np.asarray(self.places.mean(axis=0) + distance * np.array([math.sin(angle), math.cos(angle)]))


@compiled
def _walk(field: Record, positions: Floats, velocities: Floats, headings: Floats, margin: float) -> None:
    """Ours: mares keep a metre apart, and within the fence."""
    positions += velocities * DT
    for i in range(len(positions)):
        for j in range(i):
            depth, x, y = overlap(positions[i, 0] - positions[j, 0], positions[i, 1] - positions[j, 1], _APART_M)
            for mare, share in ((i, depth / 2), (j, -depth / 2)):
                positions[mare, 0], positions[mare, 1] = positions[mare, 0] + share * x, positions[mare, 1] + share * y
    for i in range(len(positions)):
        positions[i, 0], positions[i, 1] = inside_walls(field, positions[i, 0], positions[i, 1], margin)
        if velocities[i, 0] or velocities[i, 1]:
            headings[i] = bearing(velocities[i, 0], velocities[i, 1])


class Mares(Flock):
    """The published model at its own 30 Hz, moving every tick. Each herder is a stallion."""

    presets: ClassVar[Mapping[str, PopulationParameters]] = {
        "table-1": MareParameters(),
        "table-2": MareParameters(table=2),
    }
    published = PublishedMares
    appearance, noun, plural = "horse", "mare", "mares"
    standoff_m, spread_m = 6.0, 8.0
    parameters: MareParameters

    def __init__(self, starts: Floats, parameters: MareParameters, rng: np.random.Generator) -> None:
        super().__init__(starts, parameters, rng)
        self._record, self._coefficients = parameters.record(), parameters.coefficients(len(starts))
        self._in_lengths, self._gate, self._owed = np.zeros_like(self.positions), closed_gates(len(starts)), 0
        self.headings[:] = rng.uniform(-np.pi, np.pi, len(starts))

    def parameters_changed(self) -> None:
        self._record, self._coefficients = self.parameters.record(), self.parameters.coefficients(len(self.positions))

    def move(self, herders: Floats) -> None:
        due, self._owed = divmod(self._owed + RATE_HZ, TICKS_PER_SECOND)
        if due:
            places, stallions = self.positions / BODY_LENGTH_M, herders / BODY_LENGTH_M
            choose_velocities(
                self._record, self._coefficients, places, self._in_lengths, stallions, self._gate, 1 / RATE_HZ
            )
            self.velocities[:] = self._in_lengths * BODY_LENGTH_M
        _walk(field_of(self).record, self.positions, self.velocities, self.headings, self.body_radius)

    def own_state(self) -> State:
        return {"gait": np.hypot(*self._in_lengths.T) > self._record["moving_speed"]}
