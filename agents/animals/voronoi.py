"""Voronoi neighbours, found by wrapping round each point.

For a flock this is several times quicker than a general triangulation, and cannot fail in mid-trial on animals
that stand on one spot or in one line. A test holds it equal to scipy's.
"""

import math

from agents.animals.grid import Grid, within
from agents.compiled import Floats, Indices, compiled_inner, compiled_lean

_FLAT = 1e-12
_FIRST_REACH, _WIDENING = 2.0, 3.0
_SMALL_FLOCK = 128
_IN_DOUBT = -2


@compiled_inner
def _next_neighbour(points: Floats, near: Indices, reach: float, i: int, j: int, side: int) -> int:
    """The point on one side of the edge from i to j whose circle through both is empty; -1 on the hull.

    It is in doubt if that circle could hold a point beyond `reach`, which `near` would lack.
    """
    x, y = points[i, 0], points[i, 1]
    edge_x, edge_y = points[j, 0] - x, points[j, 1] - y
    best, best_along, best_across = -1, 1.0, 0.0
    for at in range(len(near)):
        dx, dy = points[near[at], 0] - x, points[near[at], 1] - y
        across, along = side * (edge_x * dy - edge_y * dx), dx * (dx - edge_x) + dy * (dy - edge_y)
        # The least along/across, without dividing. The first test nearly always fails, which keeps this quick.
        if (along * best_across < best_along * across) & (across > _FLAT):
            best, best_along, best_across = near[at], along, across
    squared_diameter = (edge_x**2 + edge_y**2) * (1 + (best_along / best_across) ** 2)
    return best if len(near) == len(points) or 1.01 * squared_diameter < reach * reach else _IN_DOUBT


@compiled_inner
def _wrap(points: Floats, near: Indices, reach: float, i: int, found: Indices) -> int:
    nearest, least, count = -1, math.inf, 1
    for at in range(len(near)):
        squared = (points[near[at], 0] - points[i, 0]) ** 2 + (points[near[at], 1] - points[i, 1]) ** 2
        if 0 < squared < least:
            nearest, least = near[at], squared
    if nearest < 0:
        return 0 if len(near) == len(points) else _IN_DOUBT
    found[0] = nearest
    for side in (1, -1):
        k = _next_neighbour(points, near, reach, i, nearest, side)
        while k >= 0 and k != nearest and count < len(points) - 1:
            found[count], count = k, count + 1
            k = _next_neighbour(points, near, reach, i, k, side)
        if k != -1:
            return count if k >= 0 else _IN_DOUBT
    return count


@compiled_lean
def neighbours_of(points: Floats, grid: Grid, i: int, found: Indices, near: Indices) -> int:
    """Write point i's neighbours into `found`, and return how many. With no triangle, all are neighbours.

    It looks among the points nearby, listed in `near`, and further out while that leaves a doubt.
    """
    count, reach = _IN_DOUBT, _FIRST_REACH * grid.side if len(points) > _SMALL_FLOCK else math.inf
    while count == _IN_DOUBT and reach > 0:
        listed = within(grid, points, points[i, 0], points[i, 1], reach, near)
        count, reach = _wrap(points, near[:listed], reach, i, found), reach * _WIDENING if reach < 1e12 else 0.0
    if count < 2:
        count = len(points) - 1
        for k in range(count):
            found[k] = k + (k >= i)
    return count
