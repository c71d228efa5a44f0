"""The field that a trial is played on, and its geometry.

The origin is the centre of the zone. Headings run clockwise from +y.
"""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
import pydantic

from agents.compiled import Record, compiled

WALL_HEIGHT = 2.0
TICKS_PER_SECOND = 50
DT = 1 / TICKS_PER_SECOND
HERDER_RADIUS = 0.6
HORIZONTAL_FOV_DEG = 97.6
VERTICAL_FOV_DEG = 60.0
VIEW_SLOPE = math.tan(math.radians(HORIZONTAL_FOV_DEG / 2))
TINY = 1e-9
"""The distance below which two points count as one, in metres."""

FENCE_RADIUS = 0.05
"""Half a fence's thickness, m."""
FARTHEST_WALL_M = 500.0
MAX_OBSTACLES = MAX_FENCES = 100
RECORD = np.dtype(
    [
        *((name, np.float64) for name in ("left", "right", "bottom", "top", "herder_speed", "sight_m")),
        *((name, np.int64) for name in ("obstacle_count", "barrier_count")),
        ("barriers", np.float64, (MAX_OBSTACLES + MAX_FENCES, 5)),
    ],
    align=True,
)
"""A barrier is all that lies within a radius of a line: x and y of its two ends, and the radius. Obstacles come
first, with both ends at their centre, and then fences. Without fog, `sight_m` is infinite."""

Coordinate = Annotated[float, pydantic.Field(ge=-FARTHEST_WALL_M, le=FARTHEST_WALL_M)]
SightRange = Annotated[float, pydantic.Field(ge=2, le=2000)]
HerderSpeed = Annotated[float, pydantic.Field(ge=0.1, le=30)]


class _Checked(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)


class Obstacle(_Checked):
    """A rock or a tree: a solid circle that hides what is behind it. The `kind` changes only its looks."""

    x: Coordinate
    y: Coordinate
    radius: float = pydantic.Field(ge=0.5, le=30)
    kind: Literal["rock", "tree"] = "rock"


class Fence(_Checked):
    """A straight fence, which stops every body and hides nothing. In a file its ends are called `from` and `to`."""

    start: tuple[Coordinate, Coordinate] = pydantic.Field(alias="from")
    end: tuple[Coordinate, Coordinate] = pydantic.Field(alias="to")

    @pydantic.model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if math.dist(self.start, self.end) < 0.5:
            raise ValueError("a fence must be at least 0.5 m long")
        return self

    @pydantic.model_serializer
    def _as_in_a_file(self) -> dict[str, tuple[float, float]]:
        return {"from": self.start, "to": self.end}


Obstacles = Annotated[tuple[Obstacle, ...], pydantic.Field(max_length=MAX_OBSTACLES)]
Fences = Annotated[tuple[Fence, ...], pydantic.Field(max_length=MAX_FENCES)]


class Walls(_Checked):
    """Where the walls stand along `x` and along `y`, the lesser first, in metres from the zone's centre."""

    x: tuple[Coordinate, Coordinate]
    y: tuple[Coordinate, Coordinate]

    @pydantic.field_validator("x", "y")
    @classmethod
    def _surround_the_zone(cls, walls: tuple[float, float]) -> tuple[float, float]:
        if not (walls[0] <= -1 and walls[1] >= 1):
            raise ValueError("the zone is at 0, so the first wall must be at -1 or less, and the second at 1 or more")
        return walls

    @property
    def centre(self) -> tuple[float, float]:
        """The point midway between the walls."""
        return sum(self.x) / 2, sum(self.y) / 2

    @property
    def size(self) -> tuple[float, float]:
        """Its extent along x and along y, m."""
        return self.x[1] - self.x[0], self.y[1] - self.y[0]


class Field(Walls):
    """Where a trial is played. The defaults are the open field of bin Kamruddin et al. (2024).

    Attributes
    ----------
    x, y
        Where the walls stand, the lesser first, in metres from the zone's centre.
    obstacles, fences
        What stands between the walls.
    sight_m
        Fog: nothing farther than this from a herder can be seen by it. None for clear air.
    herder_speed
        A herder's full speed, m/s.
    """

    x: tuple[Coordinate, Coordinate] = (-60.0, 60.0)
    y: tuple[Coordinate, Coordinate] = (-45.0, 45.0)
    obstacles: Obstacles = ()
    fences: Fences = ()
    sight_m: SightRange | None = None
    herder_speed: HerderSpeed = 5.0

    @property
    def has_barriers(self) -> bool:
        """Whether it has an obstacle or a fence."""
        return bool(self.obstacles or self.fences)

    @cached_property
    def record(self) -> Record:
        """The same as a numpy record, which is how compiled functions take a field."""
        rows = [(each.x, each.y, each.x, each.y, each.radius) for each in self.obstacles]
        rows += [(*each.start, *each.end, FENCE_RADIUS) for each in self.fences]
        barriers = np.zeros(RECORD["barriers"].shape)
        barriers[: len(rows)] = np.reshape(rows, (-1, 5))
        sight_m, counts = self.sight_m or math.inf, (len(self.obstacles), len(rows))
        return np.array([(*self.x, *self.y, self.herder_speed, sight_m, *counts, barriers)], RECORD)[0]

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
