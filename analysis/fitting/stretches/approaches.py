"""What a player was doing at each tick, told from positions and headings alone. A person's log names no target."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.animals.cows import CowParameters, in_zone, resting_point
from agents.compiled import Flags, Floats, Indices, Record, compiled
from agents.field import DT, Field, angle_at_zone
from agents.herder import NO_TARGET
from analysis.fitting.cases import slowness
from analysis.measures.pushes import pushes_of
from trials.logs.log import Log

HALF_CHORD = 5
"""A velocity is taken over this many ticks each way. The original game's speed flickers from tick to tick."""
KEY_STEP = math.pi / 4
_STRIDING = 0.7
"""A share of the full speed."""
_LEAST_GAIN_M, _BEHIND_DEG = 1.0, 20.0
_LONGEST_APPROACH_TICKS = 1500
"""This takes a player half-way round the standard field. Before that, they were after something else."""
_OFF_THE_WALL_M, _BEYOND_REACH_M, _CLEAR_OF_MATES_M = 1.0, 0.6, 3.5


class Drive(NamedTuple):
    """A push from behind that brought a cow nearer to the zone, by its first and last rows."""

    first: int
    last: int
    cow: int


@dataclass(frozen=True, eq=False)
class Play:
    """One seat of one log. Each array has a row for each tick.

    Attributes
    ----------
    facing
        The player's heading in radians, unwrapped.
    rest
        Where each cow would come to rest if it were left alone.
    """

    path: Floats
    facing: Floats
    mates: Floats
    cows: Floats
    rest: Floats
    contained: Flags
    physics: CowParameters
    field: Field

    @cached_property
    def velocities(self) -> Floats:
        """The player's, m/s."""
        padded = np.pad(self.path, ((HALF_CHORD, HALF_CHORD), (0, 0)), "edge")
        return (padded[2 * HALF_CHORD :] - padded[: -2 * HALF_CHORD]) / (2 * HALF_CHORD * DT)

    @cached_property
    def courses(self) -> Floats:
        """The direction of travel, in radians."""
        return bearings(self.velocities)

    @cached_property
    def distances(self) -> Floats:
        """From the player to each cow, m."""
        return sizes(self.cows - self.path[:, None])

    @cached_property
    def drives(self) -> list[Drive]:
        """The pushes that were meant. Brushing past a cow on the way to another is not one."""
        found = []
        for push in pushes_of(self.distances, self.physics.influence_radius, 0):
            first, cow = round(push.start_s / DT), push.target
            last = first + round(push.duration_s / DT) - 1
            gain = sizes(self.rest[first, cow]) - sizes(self.rest[last, cow])
            angles = (angle_at_zone(*self.path[row], *self.rest[row, cow]) for row in range(first, last + 1))
            if gain > _LEAST_GAIN_M and any(angle < _BEHIND_DEG for angle in angles):
                found.append(Drive(first, last, cow))
        return found

    @cached_property
    def approached(self) -> Indices:
        """The cow that the player is striding towards, which is that of their next drive; -1 at other times.

        Near a cow, a wall or a teammate more than steering decides the step, so those ticks are left out too.
        So are those in which fog hides the cow.
        """
        rows, cow = np.arange(len(self.path)), np.full(len(self.path), NO_TARGET)
        longest = round(_LONGEST_APPROACH_TICKS * slowness(self.field))
        for drive in reversed(self.drives):
            cow[: drive.last] = NO_TARGET
            cow[max(drive.first - longest, 0) : drive.last] = drive.cow
        near = self.distances < self.physics.influence_radius + _BEYOND_REACH_M
        near[rows, cow] = self.distances[rows, cow] < self.physics.influence_radius
        steering = (
            (sizes(self.velocities) > _STRIDING * self.field.herder_speed)
            & (sizes(self.rest[rows, cow]) > self.physics.zone_radius)
            & (self.distances[rows, cow] <= (self.field.sight_m or math.inf))
            & ~(near & ~self.contained).any(axis=1)
            & (np.abs(self.path - self.field.centre) < np.divide(self.field.size, 2) - _OFF_THE_WALL_M).all(axis=1)
            & (sizes(self.mates - self.path[:, None]) > _CLEAR_OF_MATES_M).all(axis=1)
        )
        return np.where(steering, cow, NO_TARGET)

    @cached_property
    def key_steps(self) -> Floats:
        """The direction of travel less the heading, in steps of 45°. With keys it is a whole number."""
        return wrapped(self.courses - self.facing) / KEY_STEP


def play_of(log: Log, seat: int) -> Play:
    """Read what any person's log has, the original game's too."""
    physics = CowParameters().changed(log.sidecar.population_parameters)
    herders, cows = log.herders(), log.targets()
    return Play(
        herders[:, seat],
        np.unwrap(np.radians(log.herders("heading_deg")[:, seat, 0])),
        np.delete(herders, seat, axis=1),
        cows,
        _resting_points(
            physics.record(), log.sidecar.field.record, np.ascontiguousarray(log.targets("x", "y", "vx", "vy"))
        ),
        log.targets("contained")[..., 0] > 0,
        physics,
        log.sidecar.field,
    )


def sizes(vectors: Floats) -> Floats:
    """The length of each."""
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def bearings(vectors: Floats) -> Floats:
    """The direction of each, in radians clockwise from +y."""
    return np.asarray(np.arctan2(vectors[..., 0], vectors[..., 1]))


def wrapped(angles: Floats) -> Floats:
    """The same angles in [-π, π)."""
    return (angles + math.pi) % math.tau - math.pi


@compiled
def _resting_points(physics: Record, field: Record, states: Floats) -> Floats:
    rest = np.empty((states.shape[0], states.shape[1], 2))
    for cow in range(states.shape[1]):
        touched = False
        for row in range(len(states)):
            x, y, vx, vy = states[row, cow, 0], states[row, cow, 1], states[row, cow, 2], states[row, cow, 3]
            touched |= in_zone(physics, x, y)
            rest[row, cow, 0], rest[row, cow, 1] = resting_point(physics, field, x, y, vx, vy, touched)
    return rest
