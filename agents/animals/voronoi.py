"""Voronoi neighbours, found by wrapping round each point.

For a flock this is several times quicker than a general triangulation, and cannot fail in mid-trial on animals
that stand on one spot or in one line. A test holds it equal to scipy's.
"""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled

_FLAT = 1e-12


@compiled
def _next_neighbour(points: Floats, i: int, j: int, side: int) -> int:
    """The point on one side of the edge from i to j whose circle through both is empty; -1 on the hull."""
    x, y = points[i, 0], points[i, 1]
    edge_x, edge_y = points[j, 0] - x, points[j, 1] - y
    best, best_along, best_across = -1, 1.0, 0.0
    for k in range(len(points)):
        dx, dy = points[k, 0] - x, points[k, 1] - y
        across, along = side * (edge_x * dy - edge_y * dx), dx * (dx - edge_x) + dy * (dy - edge_y)
        # The least along/across, without dividing. The first test nearly always fails, which keeps this quick.
        if (along * best_across < best_along * across) & (across > _FLAT):
            best, best_along, best_across = k, along, across
    return best


@compiled
def neighbours_of(points: Floats, i: int, found: Indices) -> int:
    """Write point i's neighbours into `found`, and return how many. With no triangle, all are neighbours."""
    nearest, least, count = -1, math.inf, 0
    for k in range(len(points)):
        squared = (points[k, 0] - points[i, 0]) ** 2 + (points[k, 1] - points[i, 1]) ** 2
        if 0 < squared < least:
            nearest, least = k, squared
    if nearest >= 0:
        found[0], count = nearest, 1
        for side in (1, -1):
            k = _next_neighbour(points, i, nearest, side)
            while k >= 0 and k != nearest and count < len(points) - 1:
                found[count], count = k, count + 1
                k = _next_neighbour(points, i, k, side)
            if k >= 0:
                break
    if count < 2:
        count = len(points) - 1
        found[:count] = np.delete(np.arange(len(points)), i)
    return count
