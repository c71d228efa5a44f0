"""The field that a trial is played on, and its geometry.

The origin is the centre of the zone. Headings run clockwise from +y.
"""

import math
from functools import cached_property
from typing import Self

import numpy as np
import pydantic

from agents.compiled import Record, compiled

HALF_WIDTH = 60.0
HALF_HEIGHT = 45.0
WALL_HEIGHT = 2.0
TICKS_PER_SECOND = 50
DT = 1 / TICKS_PER_SECOND
HERDER_RADIUS = 0.6
HERDER_SPEED = 5.0
HORIZONTAL_FOV_DEG = 97.6
VERTICAL_FOV_DEG = 60.0
VIEW_SLOPE = math.tan(math.radians(HORIZONTAL_FOV_DEG / 2))
TINY = 1e-9
"""The distance below which two points count as one, in metres."""

RECORD = np.dtype([(name, np.float64) for name in ("left", "right", "bottom", "top", "herder_speed")])


class Field(pydantic.BaseModel):
    """Where a trial is played. The defaults are the field of bin Kamruddin et al. (2024).

    Attributes
    ----------
    x, y
        Where the walls stand, the lesser first, in metres from the zone's centre.
    herder_speed
        A herder's full speed, m/s.
    """

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    x: tuple[float, float] = (-60.0, 60.0)
    y: tuple[float, float] = (-45.0, 45.0)
    herder_speed: float = 5.0

    @property
    def centre(self) -> tuple[float, float]:
        """The point midway between the walls."""
        return sum(self.x) / 2, sum(self.y) / 2

    @property
    def size(self) -> tuple[float, float]:
        """Its extent along x and along y, m."""
        return self.x[1] - self.x[0], self.y[1] - self.y[0]

    @cached_property
    def record(self) -> Record:
        """The same as a numpy record, which is how compiled functions take a field."""
        return np.array([(*self.x, *self.y, self.herder_speed)], RECORD)[0]

    def __copy__(self) -> Self:
        # `model_copy` changes the copy afterwards, so nothing that was worked out may be kept.
        copy = super().__copy__()
        copy.__dict__.pop("record", None)
        return copy


STANDARD_FIELD = Field()


@compiled
def length(dx: float, dy: float) -> float:
    """The length of a vector. Several times quicker than `hypot`, and nothing here can overflow."""
    return math.sqrt(dx * dx + dy * dy)


@compiled
def bearing(dx: float, dy: float) -> float:
    """The direction of a vector, in radians clockwise from +y."""
    return math.atan2(dx, dy)


@compiled
def wrap(angle: float) -> float:
    """The same angle in [-π, π)."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@compiled
def angle_at_zone(ax: float, ay: float, bx: float, by: float) -> float:
    """The angle between two points as seen from the zone's centre, from 0 to 180 degrees."""
    return math.degrees(math.atan2(abs(ax * by - ay * bx), ax * bx + ay * by))


@compiled
def in_view(dx: float, dy: float, sin: float, cos: float, slope: float) -> bool:
    """Whether a point (dx, dy) away lies in a view with edges of this slope, given the heading's sine and cosine."""
    return abs(dx * cos - dy * sin) <= slope * (dx * sin + dy * cos)


@compiled
def inside_walls(field: Record, x: float, y: float, margin: float) -> tuple[float, float]:
    """The nearest point that is at least `margin` from every wall."""
    return (
        min(max(x, field.left + margin), field.right - margin),
        min(max(y, field.bottom + margin), field.top - margin),
    )


@compiled
def nearer_wall(at: float, low: float, high: float) -> tuple[float, float]:
    """Of two facing walls: the way to the nearer one along their axis, as -1 or 1, and where it stands."""
    side = math.copysign(1.0, at - (low + high) / 2)
    return side, high if side > 0 else low


@compiled
def overlap(dx: float, dy: float, reach: float) -> tuple[float, float, float]:
    """How deep two bodies overlap, and the unit vector that parts them. The depth is 0 if they do not."""
    if dx * dx + dy * dy >= reach * reach:
        return 0.0, 0.0, 0.0
    distance = length(dx, dy)
    if distance < TINY:
        return reach, 1.0, 0.0
    return reach - distance, dx / distance, dy / distance
