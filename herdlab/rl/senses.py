"""What a learning agent observes: a state vector, only what is in view, or first-person pixels."""

import math
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from agents.barriers import first_contact, sees
from agents.compiled import Flags, Floats, Record, compiled_inner, compiled_lean
from agents.errors import HerdlabError
from agents.field import TINY, VIEW_SLOPE, in_view, length
from agents.herder import Observation

ObservationKind: TypeAlias = Literal["state", "visible", "pixels"]
SCALE_M = 150.0
"""Distances are divided by this, the standard field's diagonal, or by the diagonal of a larger field."""
_SCALE_M_S = 10.0
OWN_FIELDS, TARGET_FIELDS, TEAMMATE_FIELDS = 7, 8, 3
RAYS = 16
_PIXELS = (128, 64)


class Senses:
    """Turns the world into an agent's observation. Vectors are (right, ahead) in its own frame.

    Parameters
    ----------
    targets, herders
        How many the vector has room for. Spare places are 0.
    rays
        Whether it ends with the distances to the nearest wall, obstacle or fence in 16 directions.
    """

    def __init__(self, kind: ObservationKind, targets: int, herders: int, rays: bool = False) -> None:
        if kind not in get_args(ObservationKind):
            raise HerdlabError(f"unknown observation {kind!r}; there are: {', '.join(get_args(ObservationKind))}")
        self.kind, self._targets, self._herders = kind, targets, herders
        self.rays = RAYS if rays else 0
        size = OWN_FIELDS + TARGET_FIELDS * targets + TEAMMATE_FIELDS * (herders - 1) + self.rays
        self.space: spaces.Space[Any] = spaces.Box(-1, 1, (size,), np.float32)
        if kind == "pixels":
            from game.views.snapshots import Snapshots

            self._camera = Snapshots(_PIXELS)
            self.space = spaces.Box(0, 255, (_PIXELS[1], _PIXELS[0], 3), np.uint8)

    def __call__(self, observation: Observation) -> NDArray[Any]:
        """One observation."""
        if self.kind == "pixels":
            return self._camera.take(observation)
        animals = observation.animals
        if len(animals.positions) > self._targets:
            raise HerdlabError(
                f"this agent observes {self._targets} targets, and the trial has {len(animals.positions)}"
            )
        sensed = np.empty(self.space.shape or (), np.float32)
        seen = (observation.herders, observation.headings_deg[observation.seat], animals.positions, animals.velocities)
        write_senses(
            sensed,
            observation.field.record,
            self._targets,
            self.rays,
            self.kind == "visible",
            observation.seat,
            *seen,
            animals.resting_points(),
            animals.contained,
        )
        return sensed


@compiled_lean
def write_senses(
    out: NDArray[np.float32], field: Record, room: int, rays: int, visible: bool, seat: int, herders: Floats,
    heading_deg: float, positions: Floats, velocities: Floats, rest: Floats, contained: Flags,
) -> None:  # fmt: skip
    """Fill a vector that has `room` for so many targets. With `visible`, all that cannot be seen stays 0."""
    x, y, heading = herders[seat, 0], herders[seat, 1], math.radians(heading_deg)
    sin, cos, first_ray = math.sin(heading), math.cos(heading), len(out) - rays
    scale = max(SCALE_M, length(field.right - field.left, field.top - field.bottom))
    for at in range(len(out)):
        out[at] = 0
    if not visible:
        out[0], out[1] = _between(x, field.left, field.right), _between(y, field.bottom, field.top)
        out[2], out[3] = sin, cos
    if not visible or sees(field, x, y, sin, cos, VIEW_SLOPE, 0.0, 0.0):
        out[4], out[5] = _own_frame(-x, -y, sin, cos, scale)
        out[6] = 1
    for i in range(len(positions)):
        at, dx, dy = OWN_FIELDS + TARGET_FIELDS * i, positions[i, 0] - x, positions[i, 1] - y
        if not visible or sees(field, x, y, sin, cos, VIEW_SLOPE, positions[i, 0], positions[i, 1]):
            out[at], out[at + 1] = _own_frame(dx, dy, sin, cos, scale)
            out[at + 2], out[at + 3] = _own_frame(velocities[i, 0], velocities[i, 1], sin, cos, _SCALE_M_S)
            out[at + 4], out[at + 5] = _own_frame(rest[i, 0] - x, rest[i, 1] - y, sin, cos, scale)
            out[at + 6], out[at + 7] = contained[i], 1
    for other in range(len(herders)):
        at = OWN_FIELDS + TARGET_FIELDS * room + TEAMMATE_FIELDS * (other - (other > seat))
        there_x, there_y = herders[other, 0], herders[other, 1]
        if other == seat or at >= first_ray:
            continue
        if not visible or sees(field, x, y, sin, cos, VIEW_SLOPE, there_x, there_y):
            out[at], out[at + 1] = _own_frame(there_x - x, there_y - y, sin, cos, scale)
            out[at + 2] = 1
    for ray in range(rays):
        way_x, way_y = math.sin(heading + math.tau * ray / rays), math.cos(heading + math.tau * ray / rays)
        if not visible or in_view(way_x, way_y, sin, cos, VIEW_SLOPE):
            free_m = _free_way(field, x, y, way_x, way_y)
            out[first_ray + ray] = free_m / scale if not visible or free_m <= field.sight_m else 0.0


@compiled_inner
def _free_way(field: Record, x: float, y: float, way_x: float, way_y: float) -> float:
    """How far it is along a unit vector to the first wall, obstacle or fence."""
    to_side = (field.right - x if way_x > 0 else x - field.left) / max(abs(way_x), TINY)
    to_wall = min(to_side, (field.top - y if way_y > 0 else y - field.bottom) / max(abs(way_y), TINY))
    return float(to_wall * first_contact(field, x, y, x + to_wall * way_x, y + to_wall * way_y, 0.0)[0])


@compiled_lean
def _between(at: float, low: float, high: float) -> float:
    """From -1 at one wall to 1 at the other."""
    return (at - (low + high) / 2) / ((high - low) / 2)


@compiled_lean
def _own_frame(dx: float, dy: float, sin: float, cos: float, scale: float) -> tuple[float, float]:
    return min(max((dx * cos - dy * sin) / scale, -1.0), 1.0), min(max((dx * sin + dy * cos) / scale, -1.0), 1.0)
