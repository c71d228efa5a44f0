"""Sheep that graze patch by patch, held by the grass and drawn by each other (Li and Jiang 2014)."""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from agents.animals.flock import Flock, FlockParameters, Published, State, unit
from agents.barriers import slide
from agents.compiled import Floats, Indices, Record, compiled
from agents.field import DT, TICKS_PER_SECOND, bearing, length
from agents.parameters import Fixed
from agents.population import PopulationParameters, field_of
from agents.walking import within_reach

PATCH_M = 0.1
_MEADOW = (600, 600)
_START_PATCHES = 12
_LARGEST_EXPONENT = 600.0
_ALARM_EVERY = 5
_NOBODY = np.empty((0, 2))


class ForagerParameters(FlockParameters):
    """Lengths are in patches of 0.1 m. The paper gives its step no duration; 1 s is our choice.

    Attributes
    ----------
    mu
        μ, the friction coefficient: how strongly grass holds a sheep.
    mixed, mu_mixed
        The last `mixed` sheep have the friction `mu_mixed` instead.
    max_grass, bite
        The most grass on a patch, and the share of what is left that one step eats.
    comfort, sight
        d_c, the comfortable distance, and the radius of the view.
    tau1, tau2
        The scales of a patch's pull, and of the force between sheep.
    fence_range, glide_speed
        Ours: from how far an alarmed sheep minds a fence, and how fast its body follows its patch, m/s.
    """

    zone_radius: float = Field(5.0, gt=0, le=40)
    mu: float = Field(1.0, ge=0, le=1000)
    mixed: int = Field(0, ge=0)
    mu_mixed: float = Field(1.4, ge=0, le=1000)
    max_grass: Annotated[float, Fixed()] = Field(150.0, gt=0, le=10_000)
    bite: float = Field(0.1, ge=0, le=1)
    comfort: float = Field(12.0, ge=0)
    sight: int = Field(12, ge=1, le=50)
    tau1: float = Field(30.0, gt=0)
    tau2: float = Field(2.4, gt=0)
    fence_range: float = Field(50.0, ge=0)
    glide_speed: float = Field(1.5, gt=0, le=50)


@compiled
def _steep(model: Record, excess: float) -> float:
    return math.exp(min(excess / model.tau2, _LARGEST_EXPONENT)) - 1


@compiled
def _force(
    model: Record, a: int, x: int, y: int, patches: Indices, facing: Floats, threats: Floats, size: tuple[int, ...]
) -> tuple[float, float]:
    """E: the force on sheep `a` if it stood on a patch. With `threats`, herders and fences add to it."""
    sum_x = sum_y = 0.0
    for b in range(len(patches)):
        if b != a:
            dx, dy = float(patches[b, 0] - x), float(patches[b, 1] - y)
            distance = length(dx, dy)
            strength = _steep(model, abs(distance - model.comfort))
            if distance == 0:
                sum_x, sum_y = sum_x + strength * facing[a, 0], sum_y + strength * facing[a, 1]
            else:
                strength = math.copysign(strength, distance - model.comfort) / distance
                sum_x, sum_y = sum_x + strength * dx, sum_y + strength * dy
    for seat in range(len(threats)):
        away_x, away_y = unit(x - threats[seat, 0], y - threats[seat, 1])
        strength = _steep(
            model, max(model.influence_radius / PATCH_M - length(x - threats[seat, 0], y - threats[seat, 1]), 0.0)
        )
        sum_x, sum_y = sum_x + strength * away_x, sum_y + strength * away_y
    if len(threats):
        sum_x += _steep(model, max(model.fence_range - x, 0.0)) - _steep(
            model, max(model.fence_range - (size[0] - 1 - x), 0.0)
        )
        sum_y += _steep(model, max(model.fence_range - y, 0.0)) - _steep(
            model, max(model.fence_range - (size[1] - 1 - y), 0.0)
        )
    return sum_x, sum_y


@compiled
def _take_turn(model: Record, a: int, grass: Floats, patches: Indices, facing: Floats, threats: Floats) -> bool:
    """The paper's modules A to D. Returns whether the sheep moved."""
    x, y, size = patches[a, 0], patches[a, 1], grass.shape
    mu = model.mu_mixed if a >= len(patches) - model.mixed else model.mu
    force_x, force_y = _force(model, a, x, y, patches, facing, threats, size)
    force = math.hypot(force_x, force_y)
    if force <= mu * grass[x, y]:
        return False
    facing[a, 0], facing[a, 1] = force_x / force, force_y / force
    tempted, most_grass, least_force, richest, calmest = False, -1.0, math.inf, (x, y), (x, y)
    for i in range(max(x - model.sight, 0), min(x + model.sight + 1, size[0])):
        for j in range(max(y - model.sight, 0), min(y + model.sight + 1, size[1])):
            if (
                not 0 < (i - x) ** 2 + (j - y) ** 2 <= model.sight**2
                or (i - x) * facing[a, 0] + (j - y) * facing[a, 1] < 0
            ):
                continue
            there_x, there_y = _force(model, a, i, j, patches, facing, threats, size)
            there = math.hypot(there_x, there_y)
            if there < least_force:
                least_force, calmest = there, (i, j)
            if math.exp(grass[i, j] / model.tau1) - 1 >= mu * grass[x, y]:
                tempted = True
                if mu * grass[i, j] >= there and grass[i, j] > most_grass:
                    most_grass, richest = grass[i, j], (i, j)
    i, j = richest if most_grass >= 0 else calmest
    if not (tempted or len(threats)) or (i, j) == (x, y):
        return False
    facing[a, 0], facing[a, 1] = unit(float(i - x), float(j - y))
    patches[a, 0], patches[a, 1] = i, j
    return True


class PublishedForagers(Published):
    """On the paper's 60 m meadow, from near its centre, unless another meadow's `size` and `starts` are given.

    `middle` is the patch whose corner is at the origin. By default it is the meadow's middle.
    """

    usual_count, usual_duration_s, step_s = 8, 1000.0, 1.0

    def __init__(
        self,
        count: int,
        parameters: ForagerParameters,
        rng: np.random.Generator,
        starts: Floats | None = None,
        size: tuple[int, int] = _MEADOW,
        middle: tuple[int, int] | None = None,
    ) -> None:
        self.use(parameters)
        self.middle = np.array(size) // 2 if middle is None else np.array(middle)
        self.grass = rng.uniform(0, parameters.max_grass, size)
        if starts is None:
            starts = (rng.integers(-_START_PATCHES, _START_PATCHES + 1, (count, 2)) + 0.5) * PATCH_M
        self.patches = self.patches_at(starts)
        self.headings = rng.uniform(-np.pi, np.pi, count)
        self.facing = np.stack([np.sin(self.headings), np.cos(self.headings)], axis=1)
        self.eaten = np.zeros(count)
        self.positions = self.centres()

    def use(self, parameters: ForagerParameters) -> None:
        """Go by these parameters from now on."""
        self._record, self._bite = parameters.record(), parameters.bite

    def patches_at(self, points: Floats) -> Indices:
        """The patch that each point lies on, or the nearest one."""
        patches = np.clip(self.middle + np.floor(points / PATCH_M), 0, np.array(self.grass.shape) - 1)
        return np.asarray(patches, np.int64)

    def centres(self) -> Floats:
        """The centre of each sheep's patch, m."""
        return np.asarray((self.patches - self.middle + 0.5) * PATCH_M)

    def eat(self, a: int) -> None:
        """One bite of the patch that a sheep is on."""
        patch = self.patches[a, 0], self.patches[a, 1]
        self.eaten[a] += self._bite * self.grass[patch]
        self.grass[patch] *= 1 - self._bite

    def decide(self, a: int, threats: Floats = _NOBODY) -> bool:
        """Let one sheep rest or move. `threats` are herders' places in patches. Returns whether it moved."""
        return _take_turn(self._record, a, self.grass, self.patches, self.facing, threats)

    def step(self, first: int = 0) -> None:
        for a in range(first, len(self.patches)):
            self.eat(a)
            self.decide(a)
        self.positions, self.headings = self.centres(), np.arctan2(*self.facing.T)

    def own_state(self) -> State:
        return {"grass_eaten": self.eaten}


@compiled
def _glide(
    positions: Floats, velocities: Floats, headings: Floats, goals: Floats, gliding: Indices, speed: float
) -> None:
    velocities[:] = 0
    for a in np.flatnonzero(gliding):
        dx, dy = goals[a, 0] - positions[a, 0], goals[a, 1] - positions[a, 1]
        share = min(speed * DT / max(length(dx, dy), 1e-12), 1.0)
        velocities[a, 0], velocities[a, 1], headings[a] = share * dx / DT, share * dy / DT, bearing(dx, dy)
        positions[a, 0], positions[a, 1] = positions[a, 0] + share * dx, positions[a, 1] + share * dy
        gliding[a] = share < 1


class Foragers(Flock):
    """The published model on a meadow that covers the field. Each sheep has its turn once a second."""

    presets: ClassVar[Mapping[str, PopulationParameters]] = {"paper": ForagerParameters()}
    published = PublishedForagers
    appearance = noun = plural = "sheep"
    body_radius, time_limit_s = 0.3, 180.0
    standoff_m, spread_m = 7.0, 4.0
    # Its grass takes 800 bytes for each square metre.
    largest_field_m2 = 250_000.0
    parameters: ForagerParameters

    def __init__(self, starts: Floats, parameters: ForagerParameters, rng: np.random.Generator) -> None:
        super().__init__(starts, parameters, rng)
        field = field_of(self)
        # Only whole patches, and a margin so that 45 m are 450 of them.
        left, right, bottom, top = (int(abs(wall) / PATCH_M + 1e-6) for wall in (*field.x, *field.y))
        self.sheep = PublishedForagers(
            len(starts), parameters, rng, starts, (left + right, bottom + top), (left, bottom)
        )
        self.headings[:] = self.sheep.headings
        self._turn_ticks = TICKS_PER_SECOND * np.arange(len(starts)) // len(starts)
        self._gliding: Indices = np.zeros(len(starts), np.int64)
        self._goals, self._tick = self.sheep.centres(), 0

    def parameters_changed(self) -> None:
        self.sheep.use(self.parameters)

    def move(self, herders: Floats) -> None:
        sheep, due = self.sheep, self._turn_ticks == self._tick % TICKS_PER_SECOND
        alarmed = within_reach(sheep.centres(), herders, self.parameters.influence_radius)
        threats = herders / PATCH_M + sheep.middle - 0.5
        # Ours: an alarmed sheep takes extra turns, without eating.
        for a in np.flatnonzero((due | (alarmed & (self._tick % _ALARM_EVERY == 0))) & (self._gliding == 0)).tolist():
            if due[a]:
                sheep.eat(a)
            self._gliding[a] = sheep.decide(a, threats if alarmed[a] else _NOBODY)
            if self._gliding[a]:
                self._set_off(a)
        _glide(self.positions, self.velocities, self.headings, self._goals, self._gliding, self.parameters.glide_speed)
        self._tick += 1

    def _set_off(self, a: int) -> None:
        """Ours: a sheep that cannot reach the patch that it has chosen takes the one where a barrier leaves it."""
        sheep, field = self.sheep, field_of(self)
        self._goals[a] = x, y = sheep.centres()[a]
        if field.has_barriers:
            self._goals[a] = slide(field.record, self.positions[a, 0], self.positions[a, 1], x, y, self.body_radius)
            sheep.patches[a] = sheep.patches_at(self._goals[a])

    def own_state(self) -> State:
        return self.sheep.own_state()
