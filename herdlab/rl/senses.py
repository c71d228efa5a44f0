"""What a learning agent observes: a state vector, only what is in view, or first-person pixels."""

import math
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from agents.compiled import Flags, Floats, Record, compiled_lean
from agents.errors import HerdlabError
from agents.field import VIEW_SLOPE, in_view
from agents.herder import Observation

ObservationKind: TypeAlias = Literal["state", "visible", "pixels"]
SCALE_M = 150.0
"""Distances are divided by this, the standard field's diagonal."""
_SCALE_M_S = 10.0
OWN_FIELDS, TARGET_FIELDS, TEAMMATE_FIELDS = 7, 8, 3
_PIXELS = (128, 64)


class Senses:
    """Turns the world into an agent's observation. Vectors are (right, ahead) in its own frame.

    Parameters
    ----------
    targets, herders
        How many the vector has room for. Spare places are 0.
    """

    def __init__(self, kind: ObservationKind, targets: int, herders: int) -> None:
        if kind not in get_args(ObservationKind):
            raise HerdlabError(f"unknown observation {kind!r}; there are: {', '.join(get_args(ObservationKind))}")
        self.kind, self._targets, self._herders = kind, targets, herders
        self.space: spaces.Space[Any] = spaces.Box(
            -1, 1, (OWN_FIELDS + TARGET_FIELDS * targets + TEAMMATE_FIELDS * (herders - 1),), np.float32
        )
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
            self.kind == "visible",
            observation.seat,
            *seen,
            animals.resting_points(),
            animals.contained,
        )
        return sensed


@compiled_lean
def write_senses(
    out: NDArray[np.float32], field: Record, room: int, visible: bool, seat: int, herders: Floats, heading_deg: float,
    positions: Floats, velocities: Floats, rest: Floats, contained: Flags,
) -> None:  # fmt: skip
    """Fill a vector that has `room` for so many targets. With `visible`, all that is out of view stays 0."""
    x, y, sin, cos = (
        herders[seat, 0],
        herders[seat, 1],
        math.sin(math.radians(heading_deg)),
        math.cos(math.radians(heading_deg)),
    )
    for at in range(len(out)):
        out[at] = 0
    if not visible:
        out[0], out[1] = _between(x, field.left, field.right), _between(y, field.bottom, field.top)
        out[2], out[3] = sin, cos
    if not visible or in_view(-x, -y, sin, cos, VIEW_SLOPE):
        out[4], out[5] = _own_frame(-x, -y, sin, cos, SCALE_M)
        out[6] = 1
    for i in range(len(positions)):
        at, dx, dy = OWN_FIELDS + TARGET_FIELDS * i, positions[i, 0] - x, positions[i, 1] - y
        if not visible or in_view(dx, dy, sin, cos, VIEW_SLOPE):
            out[at], out[at + 1] = _own_frame(dx, dy, sin, cos, SCALE_M)
            out[at + 2], out[at + 3] = _own_frame(velocities[i, 0], velocities[i, 1], sin, cos, _SCALE_M_S)
            out[at + 4], out[at + 5] = _own_frame(rest[i, 0] - x, rest[i, 1] - y, sin, cos, SCALE_M)
            out[at + 6], out[at + 7] = contained[i], 1
    for other in range(len(herders)):
        at = OWN_FIELDS + TARGET_FIELDS * room + TEAMMATE_FIELDS * (other - (other > seat))
        dx, dy = herders[other, 0] - x, herders[other, 1] - y
        if other != seat and at < len(out) and (not visible or in_view(dx, dy, sin, cos, VIEW_SLOPE)):
            out[at], out[at + 1] = _own_frame(dx, dy, sin, cos, SCALE_M)
            out[at + 2] = 1


@compiled_lean
def _between(at: float, low: float, high: float) -> float:
    """From -1 at one wall to 1 at the other."""
    return (at - (low + high) / 2) / ((high - low) / 2)


@compiled_lean
def _own_frame(dx: float, dy: float, sin: float, cos: float, scale: float) -> tuple[float, float]:
    return min(max((dx * cos - dy * sin) / scale, -1.0), 1.0), min(max((dx * sin + dy * cos) / scale, -1.0), 1.0)
