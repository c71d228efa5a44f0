"""Horses in harems: leaders, and followers who grow attached to them (Ferdinandy, Ozogány and Vicsek 2017).

The model works in its own units of length and time, and so do its parameters.
"""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from agents.animals.flock import Flock, FlockParameters, Published, State, from_herders, unit
from agents.animals.grid import Grid, grid_of, within
from agents.compiled import Flags, Floats, Indices, Record, compiled
from agents.field import DT, TINY, length, nearer_wall
from agents.parameters import Fixed
from agents.population import PopulationParameters, field_of

LENGTH_M, TIME_S = 0.182, 0.436
_STEP = 0.1
_BOX, _START_SQUARE, _PAPERS_COUNT = 5000.0, 250.0, 200
_NOBODY = np.empty((0, 2))


class HaremParameters(FlockParameters):
    """The defaults are the `calibrated` preset, which alters the paper's eq. 4. L is a leader and F a follower.

    Attributes
    ----------
    leaders
        How many of the first horses lead; -1 for one in eight as published, or one in six in the game.
    printed_slope
        Whether attraction grows as eq. 4 prints it, or over the shorter R_ex.
    noise
        The half-width of the noise on each axis, for a step of 0.1.
    repulsion_ll, radius_ll, harem_spacing
        F_ex and R_ex between leaders, and the factor on R_ex if either has a harem.
    repulsion, radius
        The same for all other pairs.
    attraction_ll, attraction_lf, attraction_fl, attraction_ff, range_ll, range
        F_at by who feels whom, and R_at between leaders and for the rest.
    affinity, tau_affinity
        A and τ_A of eq. 6.
    cohesion, cohesion_radius, cohesion_lead
        F_com, R_com and β of eq. 9.
    flight, fence_range_m, acquainted_s
        Ours: the speed that a herder adds at no distance, the fence's range, and how long the horses have stood
        as they start.
    """

    zone_radius: float = Field(15.0, gt=0, le=40)
    dwell_s: float = Field(10.0, ge=0, le=600)
    leaders: Annotated[int, Fixed()] = Field(-1, ge=-1)
    printed_slope: bool = False
    noise: float = Field(0.5, ge=0, le=100)
    leader_speed: float = Field(1.0, ge=0, le=100)
    follower_speed: float = Field(0.9, ge=0, le=100)
    leader_tau: float = Field(3.0, gt=0)
    follower_tau: float = Field(1.0, gt=0)
    repulsion_ll: float = Field(2.0, ge=0, le=100)
    radius_ll: float = Field(15.0, gt=0)
    harem_spacing: float = Field(5.0, gt=0)
    repulsion: float = Field(5.0, ge=0, le=100)
    radius: float = Field(5.0, gt=0)
    attraction_ll: float = Field(0.01, ge=0, le=100)
    attraction_lf: float = Field(0.01, ge=0, le=100)
    attraction_fl: float = Field(0.03, ge=0, le=100)
    attraction_ff: float = Field(0.0002, ge=0, le=100)
    range_ll: float = Field(200.0, gt=0)
    range: float = Field(50.0, gt=0)
    affinity: float = Field(1.3, ge=0, le=100)
    tau_affinity: float = Field(500.0, gt=0)
    cohesion: float = Field(2.5, ge=0, le=100)
    cohesion_radius: float = Field(250.0, gt=0)
    cohesion_lead: float = Field(0.01, ge=0, le=100)
    wall: float = Field(3.0, ge=0, le=100)
    wall_range: Annotated[float, Fixed("the game uses fence_range_m in its place")] = Field(200.0, gt=0)
    flight: float = Field(5.0, ge=0, le=100)
    fence_range_m: float = Field(10.0, gt=0)
    acquainted_s: Annotated[float, Fixed()] = Field(120.0, ge=0)


@compiled
def affinity(model: Record, time_near: float) -> float:
    """Eq. 6."""
    return float(1 + model.affinity * math.tanh(time_near / (2 * model.tau_affinity)))


@compiled
def pair_force(
    model: Record, distance: float, repulsion: float, radius: float, attraction: float, reach: float
) -> float:
    """Eq. 4: towards the other horse if positive."""
    if distance < radius:
        return repulsion * (distance - radius) / radius
    if radius + 1 <= distance <= reach:
        return attraction * (distance - radius) / (max(reach - radius - 1, TINY) if model.printed_slope else radius)
    return 0.0


@compiled
def attention(angle: float) -> float:
    """Eq. 7: a horse minds those ahead of it, at an angle of 0."""
    return 1 / (1 + math.exp(4 * (angle - math.pi / 2)))


@compiled
def _from_others(
    model: Record,
    i: int,
    grid: Grid,
    places: Floats,
    velocities: Floats,
    near: Floats,
    owns: Indices,
    seen: Indices,
    dt: float,
) -> tuple[float, float]:
    """The pair terms of one horse. A follower's time near each leader is brought up to date on the way."""
    leaders, sum_x, sum_y = len(owns), 0.0, 0.0
    ahead_x, ahead_y = unit(velocities[i, 0], velocities[i, 1])
    x, y = places[i, 0], places[i, 1]
    count = within(grid, places[leaders:], x, y, max(model.range, model.radius), seen)
    # Every leader, whose range can grow, and then the followers in range.
    for at in range(leaders + count):
        j = at if at < leaders else leaders + seen[at - leaders]
        if j == i:
            continue
        dx, dy = places[j, 0] - x, places[j, 1] - y
        distance = length(dx, dy)
        if j >= leaders:
            attraction = model.attraction_lf if i < leaders else model.attraction_ff
            force = pair_force(model, distance, model.repulsion, model.radius, attraction, model.range)
        elif i < leaders:
            radius = model.radius_ll * (model.harem_spacing if owns[i] or owns[j] else 1.0)
            force = pair_force(model, distance, model.repulsion_ll, radius, model.attraction_ll, model.range_ll)
        else:
            bond = affinity(model, near[i, j]) if near[i, j] and distance < (1 + model.affinity) * model.range else 1.0
            force = pair_force(
                model, distance, model.repulsion, model.radius, bond * model.attraction_fl, bond * model.range
            )
            near[i, j] = near[i, j] + dt if distance <= model.range else max(near[i, j] - dt, 0.0)
        if force and distance >= TINY:
            force *= attention(math.acos(min(max((dx * ahead_x + dy * ahead_y) / distance, -1.0), 1.0))) / distance
            sum_x, sum_y = sum_x + force * dx, sum_y + force * dy
    return sum_x, sum_y


@compiled
def _from_wall(model: Record, at: float, low: float, high: float) -> float:
    side, wall = nearer_wall(at, low, high)
    gap = side * (wall - at)
    return (
        -math.copysign(model.wall * (1 + math.cos(math.pi * gap / model.wall_range)) / 2, side)
        if gap < model.wall_range
        else 0.0
    )


@compiled
def _step(
    model: Record, places: Floats, velocities: Floats, headings: Floats, near: Floats, harems: Indices,
    draws: Floats, dt: float, box: Floats, herders: Floats,
) -> None:  # fmt: skip
    leaders, new = near.shape[1], np.empty_like(velocities)
    seen, grid = np.empty(len(places), np.int64), grid_of(places[leaders:])
    owns = np.bincount(harems[leaders:], minlength=leaders + 1)[1:]
    centre_x, centre_y = places[:, 0].mean(), places[:, 1].mean()
    drift_x, drift_y = unit(velocities[:, 0].mean(), velocities[:, 1].mean())
    for i in range(len(places)):
        x, y, sin, cos = places[i, 0], places[i, 1], math.sin(headings[i]), math.cos(headings[i])
        vx, vy = _from_others(model, i, grid, places, velocities, near, owns, seen, dt)
        strayed = model.cohesion * max(length(centre_x - x, centre_y - y) / model.cohesion_radius - 1, 0.0)
        home_x, home_y = unit(centre_x - x, centre_y - y)
        away_x, away_y, _ = from_herders(x, y, herders, model.influence_radius / LENGTH_M)
        speed, noise = model.leader_speed if i < leaders else model.follower_speed, model.noise * math.sqrt(_STEP / dt)
        vx += speed * sin + strayed * (home_x + model.cohesion_lead * drift_x) + model.flight * away_x
        vy += speed * cos + strayed * (home_y + model.cohesion_lead * drift_y) + model.flight * away_y
        new[i, 0] = vx + _from_wall(model, x, box[0, 0], box[0, 1]) + noise * (2 * draws[i, 0] - 1)
        new[i, 1] = vy + _from_wall(model, y, box[1, 0], box[1, 1]) + noise * (2 * draws[i, 1] - 1)
        way_x, way_y = unit(new[i, 0], new[i, 1])
        tau = model.leader_tau if i < leaders else model.follower_tau
        headings[i] += dt / tau * math.asin(min(max(cos * way_x - sin * way_y, -1.0), 1.0))
    for i in range(len(places)):
        for axis in range(2):
            velocities[i, axis] = new[i, axis]
            places[i, axis] = min(max(places[i, axis] + dt * new[i, axis], box[axis, 0]), box[axis, 1])
    _assign(near, harems)


@compiled
def _assign(near: Floats, harems: Indices) -> None:
    """A follower belongs to the leader that it has been near for longest."""
    for i in range(near.shape[1], len(harems)):
        longest, harems[i] = 0.0, 0
        for leader in range(near.shape[1]):
            if near[i, leader] > longest:
                longest, harems[i] = near[i, leader], leader + 1


class PublishedHarems(Published):
    """In the paper's box, from a square at its centre, unless `starts` in metres are given."""

    usual_count, usual_duration_s = _PAPERS_COUNT, 5000 * TIME_S
    step_s, steps_per_sample = _STEP * TIME_S, 50

    def __init__(
        self, count: int, parameters: HaremParameters, rng: np.random.Generator, starts: Floats | None = None
    ) -> None:
        self.record, self._rng = parameters.record(), rng
        leaders = min(max(round(count / 8), 1) if parameters.leaders < 0 else parameters.leaders, count)
        self.places = rng.uniform(-_START_SQUARE, _START_SQUARE, (count, 2)) if starts is None else starts / LENGTH_M
        self.headings = rng.uniform(-np.pi, np.pi, count)
        self.velocities = np.stack([np.sin(self.headings), np.cos(self.headings)], axis=1)
        self.near, self.leading = np.zeros((count, leaders)), np.arange(count) < leaders
        self.harems: Indices = np.where(self.leading, np.arange(1, count + 1), 0).astype(np.int64)
        self.positions = self.places * LENGTH_M
        self._box = np.array([(-_BOX, _BOX)] * 2)

    def step(self) -> None:
        self.advance(_STEP, self._box, _NOBODY)

    def advance(self, dt: float, box: Floats, herders: Floats) -> None:
        """One step of any length, in a box with these (2, 2) limits of x and y, with herders at these places."""
        draws = self._rng.random(self.places.shape)
        _step(self.record, self.places, self.velocities, self.headings, self.near, self.harems, draws, dt, box, herders)
        self.positions = self.places * LENGTH_M

    def own_state(self) -> State:
        return {"leader": self.leading, "harem": self.harems}


class Harems(Flock):
    """The published model at one step a tick, with herders, the fence for walls, and the paper's density."""

    presets: ClassVar[Mapping[str, PopulationParameters]] = {
        "calibrated": HaremParameters(),
        "printed": HaremParameters(printed_slope=True, noise=0.15),
    }
    published = PublishedHarems
    appearance, noun, plural = "horse", "horse", "horses"
    standoff_m = 6.0
    parameters: HaremParameters

    def __init__(self, starts: Floats, parameters: HaremParameters, rng: np.random.Generator) -> None:
        super().__init__(starts, parameters, rng)
        own = as_in_the_game(parameters, len(starts))
        self._herd = herd = PublishedHarems(len(starts), own, rng, self.positions)
        self.headings, self.spread_m = herd.headings, _spread_m(own)
        field, leaders = field_of(self), herd.near.shape[1]
        self._box = (np.array([field.x, field.y]) + np.array([1, -1]) * self.body_radius) / LENGTH_M
        gaps = np.linalg.norm(herd.places[leaders:, None] - herd.places[:leaders], axis=2)
        herd.near[leaders:] = (gaps <= own.range) * (1 - 0.1 * gaps / own.range) * own.acquainted_s / TIME_S
        _assign(herd.near, herd.harems)

    def parameters_changed(self) -> None:
        own = as_in_the_game(self.parameters, len(self.positions))
        self._herd.record, self.spread_m = own.record(), _spread_m(own)

    def move(self, herders: Floats) -> None:
        self._herd.advance(DT / TIME_S, self._box, herders / LENGTH_M)
        self.velocities[:] = (self._herd.positions - self.positions) / DT
        self.positions[:] = self._herd.positions

    def turn_aside(self, held: Flags, wished: Floats) -> None:
        super().turn_aside(held, wished)
        self._herd.places[held] = self.positions[held] / LENGTH_M
        self._herd.velocities[held] = self.velocities[held] * TIME_S / LENGTH_M

    def own_state(self) -> State:
        return self._herd.own_state()


def _spread_m(in_the_game: HaremParameters) -> float:
    return in_the_game.cohesion_radius * LENGTH_M + 2


def as_in_the_game(parameters: HaremParameters, count: int) -> HaremParameters:
    """The parameters for a herd of some size on the field."""
    return parameters.changed(
        {
            "leaders": max(round(count / 6), 1) if parameters.leaders < 0 else parameters.leaders,
            "cohesion_radius": parameters.cohesion_radius * math.sqrt(count / _PAPERS_COUNT),
            "wall_range": parameters.fence_range_m / LENGTH_M,
        }
    )
