"""Merino sheep that graze apart and run back together (Ginelli et al. 2015)."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from pydantic import Field

from agents.animals.flock import Flock, FlockParameters, Published, State, from_herders, unit
from agents.animals.grid import grid_of, within
from agents.animals.voronoi import neighbours_of
from agents.barriers import nearest_barrier
from agents.compiled import Flags, Floats, Indices, Record, compiled
from agents.field import DT, TICKS_PER_SECOND, TINY, bearing, length, nearer_wall
from agents.population import PopulationParameters, field_of

STILL, WALKING, RUNNING = range(3)
_AREA_PER_SHEEP = 0.75
_ALARM_EVERY = 5


class MerinoParameters(FlockParameters):
    """The paper's parameters, for its step of 1 s, and then the game's.

    Attributes
    ----------
    walk_speed, run_speed
        v(1) and v(2), m/s.
    tau_walk, tau_still
        τ01 and τ10: the mean times until a lone sheep starts and stops walking, s.
    tau_run, tau_stop
        The same for running, in seconds for each sheep of the flock.
    d_run, d_stop
        The neighbour distances that favour running and stopping, m.
    r0, r_e
        The range of walkers' interactions, and runners' equilibrium distance, m.
    beta, eta, alpha, delta
        Cohesion, noise, the strength of imitation, and its exponent.
    gamma, fence_range
        Ours: how hard an alarmed sheep turns from herders and fences, and from how far it minds a fence, m.
    """

    zone_radius: float = Field(10.0, gt=0, le=40)
    walk_speed: float = Field(0.15, ge=0, le=20)
    run_speed: float = Field(1.5, ge=0, le=20)
    tau_walk: float = Field(35.0, gt=0)
    tau_still: float = Field(8.0, gt=0)
    tau_run: float = Field(1.0, gt=0)
    tau_stop: float = Field(1.0, gt=0)
    d_run: float = Field(31.6, gt=0)
    d_stop: float = Field(6.3, gt=0)
    r0: float = Field(1.0, gt=0)
    r_e: float = Field(1.0, gt=0)
    beta: float = Field(0.8, ge=0, le=1000)
    eta: float = Field(0.13, ge=0, le=1)
    alpha: float = Field(15.0, ge=0, le=1000)
    delta: float = Field(4.0, ge=0, le=20)
    gamma: float = Field(5.0, ge=0, le=1000)
    fence_range: float = Field(5.0, gt=0)


@compiled
def _running_pull(
    model: Record, i: int, positions: Floats, facing: Floats, gaits: Indices, near: Indices
) -> tuple[float, float]:
    """W: align with running neighbours, and close up with all of them."""
    x = y = 0.0
    for j in near:
        dx, dy = positions[j, 0] - positions[i, 0], positions[j, 1] - positions[i, 1]
        to_x, to_y = unit(dx, dy)
        closing = model.beta * min(1.0, (length(dx, dy) - model.r_e) / model.r_e)
        x += closing * to_x + (gaits[j] == RUNNING) * facing[j, 0]
        y += closing * to_y + (gaits[j] == RUNNING) * facing[j, 1]
    return x, y


@compiled
def _facing(headings: Floats) -> Floats:
    facing = np.empty((len(headings), 2))
    for i in range(len(headings)):
        facing[i, 0], facing[i, 1] = math.sin(headings[i]), math.cos(headings[i])
    return facing


@compiled
def _decide(
    model: Record, positions: Floats, headings: Floats, gaits: Indices, stopped: Flags, draws: Floats
) -> Indices:
    """Turn everyone, and return the gaits for the next step. All of it reads the state as it was."""
    count, facing, coming = len(positions), _facing(headings), gaits.copy()
    grid, found, nearby = grid_of(positions), np.empty(count, np.int64), np.empty(count, np.int64)
    for i in range(count):
        near = found[: neighbours_of(positions, grid, i, found, nearby)]
        spacing, runners, stoppers = 0.0, 0, 0
        for j in near:
            spacing += length(positions[j, 0] - positions[i, 0], positions[j, 1] - positions[i, 1]) / len(near)
            runners, stoppers = runners + (gaits[j] == RUNNING), stoppers + stopped[j]
        spacing = max(spacing, TINY)
        if gaits[i] == RUNNING:
            x, y = _running_pull(model, i, positions, facing, gaits, near)
            headings[i] = bearing(x, y) if x or y else headings[i]
            if _fires(
                (model.d_stop / spacing * (1 + model.alpha * stoppers)) ** model.delta / (model.tau_stop * count),
                draws[i, 1],
            ):
                coming[i] = STILL
            continue
        x, y, others = 0.0, 0.0, 0
        for j in nearby[: within(grid, positions, positions[i, 0], positions[i, 1], model.r0, nearby)]:
            if (positions[j, 0] - positions[i, 0]) ** 2 + (positions[j, 1] - positions[i, 1]) ** 2 < model.r0**2:
                x, y, others = x + facing[j, 0], y + facing[j, 1], others + (gaits[j] == WALKING - gaits[i])
        if gaits[i] == WALKING:
            headings[i] = bearing(x, y) + model.eta * math.pi * (2 * draws[i, 0] - 1)
        if _fires(
            (spacing / model.d_run * (1 + model.alpha * runners)) ** model.delta / (model.tau_run * count), draws[i, 1]
        ):
            coming[i] = RUNNING
        elif _fires(
            (1 + model.alpha * others) / (model.tau_still if gaits[i] == WALKING else model.tau_walk), draws[i, 2]
        ):
            coming[i] = WALKING - gaits[i]
    return coming


@compiled
def _fires(rate: float, draw: float) -> bool:
    return draw < 1 - math.exp(-rate)


@compiled
def _advance(
    model: Record, positions: Floats, velocities: Floats, headings: Floats, gaits: Indices, seconds: float
) -> None:
    for i in range(len(positions)):
        speed = (0.0, model.walk_speed, model.run_speed)[gaits[i]]
        velocities[i, 0], velocities[i, 1] = speed * math.sin(headings[i]), speed * math.cos(headings[i])
        positions[i, 0] += seconds * velocities[i, 0]
        positions[i, 1] += seconds * velocities[i, 1]


@compiled
def _alarm(
    model: Record, field: Record, positions: Floats, headings: Floats, gaits: Indices, coming: Indices, herders: Floats
) -> None:
    """Ours: a sheep near a herder runs, with its flock but away from herders and fences."""
    alarmed = [
        i
        for i in range(len(gaits))
        if from_herders(positions[i, 0], positions[i, 1], herders, model.influence_radius)[2]
    ]
    for i in alarmed:
        gaits[i] = coming[i] = RUNNING
    if not alarmed:
        return
    facing, grid = _facing(headings), grid_of(positions)
    found, nearby = np.empty(len(gaits), np.int64), np.empty(len(gaits), np.int64)
    for i in alarmed:
        x, y = positions[i, 0], positions[i, 1]
        near = found[: neighbours_of(positions, grid, i, found, nearby)]
        pull_x, pull_y = _running_pull(model, i, positions, facing, gaits, near)
        away_x, away_y, _ = from_herders(x, y, herders, model.influence_radius)
        away_x -= _towards_a_wall(model, x, field.left, field.right)
        away_y -= _towards_a_wall(model, y, field.bottom, field.top)
        gap, out_x, out_y = nearest_barrier(field, x, y)
        if gap < model.fence_range:
            urge = 1 - gap / model.fence_range
            away_x, away_y = away_x + urge * out_x, away_y + urge * out_y
        headings[i] = bearing(pull_x + model.gamma * away_x, pull_y + model.gamma * away_y)


@compiled
def _towards_a_wall(model: Record, at: float, low: float, high: float) -> float:
    side, wall = nearer_wall(at, low, high)
    return float(side * max(1 - side * (wall - at) / model.fence_range, 0.0))


@compiled
def _mirror(field: Record, positions: Floats, headings: Floats) -> None:
    """Reflect at the fence. Clamping would line sheep up."""
    for i in range(len(positions)):
        for axis, (low, high) in enumerate(((field.left, field.right), (field.bottom, field.top))):
            if not low <= positions[i, axis] <= high:
                positions[i, axis] = 2 * nearer_wall(positions[i, axis], low, high)[1] - positions[i, axis]
                headings[i] = axis * math.pi - headings[i]


class PublishedMerino(Published):
    """In open space, from a tight disc of still sheep unless `starts` are given."""

    usual_count, usual_duration_s, step_s = 100, 12_600.0, 1.0

    def __init__(
        self, count: int, parameters: MerinoParameters, rng: np.random.Generator, starts: Floats | None = None
    ) -> None:
        if starts is None:
            radii, angles = (
                np.sqrt(rng.random(count) * count * _AREA_PER_SHEEP / np.pi),
                rng.uniform(0, 2 * np.pi, count),
            )
            starts = radii[:, None] * _facing(angles)
        self.record, self._rng = parameters.record(), rng
        self.positions, self.velocities = starts, np.zeros((count, 2))
        self.headings = np.pi / 2 - rng.uniform(0, 0.2, count)
        self.gaits: Indices = np.zeros(count, np.int64)
        self.coming: Indices = self.gaits.copy()

    def decide(self) -> None:
        """Take up the gaits chosen a second ago, and choose the next."""
        stopped = (self.gaits == RUNNING) & (self.coming == STILL)
        self.gaits, draws = self.coming, self._rng.random((len(self.gaits), 3))
        self.coming = _decide(self.record, self.positions, self.headings, self.gaits, stopped, draws)

    def advance(self, seconds: float) -> None:
        """Move at the present gaits and headings."""
        _advance(self.record, self.positions, self.velocities, self.headings, self.gaits, seconds)

    def step(self) -> None:
        self.decide()
        self.advance(self.step_s)

    def own_state(self) -> State:
        return {"gait": self.gaits}


class Merino(Flock):
    """The published model, deciding once a second and moving every tick."""

    presets: ClassVar[Mapping[str, PopulationParameters]] = {"paper": MerinoParameters()}
    published = PublishedMerino
    appearance = noun = plural = "sheep"
    body_radius, time_limit_s = 0.3, 180.0
    standoff_m, spread_m = 7.0, 8.0

    def __init__(self, starts: Floats, parameters: MerinoParameters, rng: np.random.Generator) -> None:
        super().__init__(starts, parameters, rng)
        self._sheep = PublishedMerino(len(starts), parameters, rng, self.positions)
        self.velocities, self.headings = self._sheep.velocities, self._sheep.headings
        self._tick = 0

    def parameters_changed(self) -> None:
        self._sheep.record = self.parameters.record()

    def move(self, herders: Floats) -> None:
        sheep, field = self._sheep, field_of(self).record
        if self._tick % TICKS_PER_SECOND == 0:
            sheep.decide()
        if self._tick % _ALARM_EVERY == 0:
            _alarm(sheep.record, field, self.positions, self.headings, sheep.gaits, sheep.coming, herders)
        sheep.advance(DT)
        _mirror(field, self.positions, self.headings)
        self._tick += 1

    def turn_aside(self, held: Flags, wished: Floats) -> None:
        # Reflected, as at a wall.
        self.headings[held] = np.arctan2(*(2 * self.velocities - wished)[held].T)

    def own_state(self) -> State:
        return self._sheep.own_state()
