"""Where a dragged thing snaps to, and where a course has gates."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from agents.field import Fence, Walls
from game.editor.model.layout import Layout, Point, clamped, tidy

_TOUCHING_M = 0.1
_WIDEST_GATE_M, _WIDEST_BY_A_WALL_M = 60.0, 25.0
_LEAST_AHEAD = math.cos(math.radians(50))


def along(start: Point, end: Point, point: Point) -> float:
    """How far from its start a line is nearest to a point, m."""
    length = math.dist(start, end)
    product = (point[0] - start[0]) * (end[0] - start[0]) + (point[1] - start[1]) * (end[1] - start[1])
    return clamped(product / length, 0, length) if length else 0.0


def nearest_on(start: Point, end: Point, point: Point) -> Point:
    """The point of a line that is nearest to another."""
    share = along(start, end, point) / (math.dist(start, end) or 1)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


class Snapping(NamedTuple):
    """A grid's step, and the distance from which a wall or a fence pulls, both in metres."""

    step: float
    reach: float

    def number(self, value: float) -> float:
        """The nearest value on the grid."""
        return round(round(value / self.step) * self.step, 3) + 0.0

    def point(self, point: Point) -> Point:
        """The nearest point on the grid."""
        return self.number(point[0]), self.number(point[1])

    def inside(self, walls: Walls, point: Point) -> Point:
        """The nearest point on the grid that is not beyond a wall."""
        x, y = self.point(point)
        return clamped(x, *walls.x), clamped(y, *walls.y)

    def fence_end(self, walls: Walls, others: Sequence[Fence], point: Point, fixed: Point | None = None) -> Point:
        """On another fence's end, or else on a wall, on a fence, square with its own `fixed` end, or on the grid."""
        if end := self._near(point, [end for fence in others for end in (fence.start, fence.end)]):
            return end
        snapped, is_on_a_wall = list(self.inside(walls, point)), False
        for axis, (low, high) in enumerate((walls.x, walls.y)):
            if not low + self.reach < point[axis] < high - self.reach:
                snapped[axis], is_on_a_wall = low if point[axis] < (low + high) / 2 else high, True
            elif fixed and abs(point[axis] - fixed[axis]) < self.reach / 2:
                snapped[axis] = fixed[axis]
        spot = snapped[0], snapped[1]
        on_a_fence = self._near(spot, [nearest_on(fence.start, fence.end, spot) for fence in others])
        return tidy(on_a_fence) if on_a_fence and not is_on_a_wall else spot

    def whole_fence(self, walls: Walls, others: Sequence[Fence], fence: Fence, by: Point) -> tuple[Point, Point]:
        """A moved fence's ends. It keeps its length, and an end that comes near a wall or another end meets it."""
        ends, shift = (fence.start, fence.end), list(self.point(by))
        for axis, sides in enumerate((walls.x, walls.y)):
            to_a_wall = min((side - end[axis] for side in sides for end in ends), key=lambda way: abs(way - by[axis]))
            if abs(to_a_wall - by[axis]) <= self.reach:
                shift[axis] = to_a_wall
        to_ends = [(x - end[0], y - end[1]) for other in others for x, y in (other.start, other.end) for end in ends]
        dx, dy = self._near(by, to_ends) or shift
        return tidy((ends[0][0] + dx, ends[0][1] + dy)), tidy((ends[1][0] + dx, ends[1][1] + dy))

    def _near(self, point: Point, candidates: list[Point]) -> Point | None:
        nearest = min(candidates, key=lambda candidate: math.dist(point, candidate), default=None)
        return nearest if nearest and math.dist(point, nearest) <= self.reach else None


def gates(layout: Layout) -> list[tuple[Point, Point]]:
    """The gaps from the free end of a fence to the end of another that lies ahead of it, or else to a near wall."""
    return _gates(layout.field, layout.fences) if layout.fences else []


@lru_cache(2)
def _gates(walls: Walls, fences: tuple[Fence, ...]) -> list[tuple[Point, Point]]:
    points = [end for fence in fences for end in (fence.start, fence.end)]
    ends = np.array(points)
    outward = ends - ends.reshape(-1, 2, 2)[:, ::-1].reshape(-1, 2)
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    ways = ends - ends[:, None]
    distances = np.linalg.norm(ways, axis=2)
    is_free = (distances < _TOUCHING_M).sum(axis=1) == 1
    is_ahead = (ways * outward[:, None]).sum(axis=2) > _LEAST_AHEAD * distances
    widths = np.where(is_ahead & is_ahead.T & is_free & (distances <= _WIDEST_GATE_M), distances, math.inf)
    found = set()
    for one in np.flatnonzero(is_free).tolist():
        if math.isfinite(widths[one, other := int(widths[one].argmin())]):
            found.add((points[min(one, other)], points[max(one, other)]))
        elif foot := _wall_ahead(walls, points[one], tuple(outward[one])):
            found.add((points[one], foot))
    return sorted(found)


def _wall_ahead(walls: Walls, end: Point, outward: tuple[float, ...]) -> Point | None:
    axis = int(abs(outward[1]) > abs(outward[0]))
    wall = (walls.x, walls.y)[axis][int(outward[axis] > 0)]
    if not _TOUCHING_M < (wall - end[axis]) * math.copysign(1, outward[axis]) <= _WIDEST_BY_A_WALL_M:
        return None
    return (end[0], wall) if axis else (wall, end[1])
