"""A grid of cells, for finding the animals within a range without looking at them all."""

import math
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats, Indices, compiled, compiled_lean

_PER_CELL = 3
_WORTH_SORTING = 8
"""Where the cells hold more than one in so many animals, a plain pass over all is quicker."""


class Grid(NamedTuple):
    """`members` lists the points cell by cell, and `starts` says where each cell's begin."""

    left: float
    bottom: float
    side: float
    columns: int
    rows: int
    starts: Indices
    members: Indices


@compiled
def grid_of(points: Floats) -> Grid:
    """A grid over some points, with a few in each cell. One that is not finite is in the first."""
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for i in range(len(points)):
        if math.isfinite(points[i, 0] + points[i, 1]):
            left, right = min(left, points[i, 0]), max(right, points[i, 0])
            bottom, top = min(bottom, points[i, 1]), max(top, points[i, 1])
    width, height = max(right - left, 0.0), max(top - bottom, 0.0)
    count = max(len(points), 1)
    side = max(math.sqrt(width * height * _PER_CELL / count), max(width, height) / count, 1e-6)
    columns, rows = int(width / side) + 1, int(height / side) + 1
    grid = Grid(
        left, bottom, side, columns, rows, np.zeros(columns * rows + 1, np.int64), np.zeros(len(points), np.int64)
    )
    for i in range(len(points)):
        grid.starts[_cell(points[i, 1] - bottom, side, rows) * columns + _cell(points[i, 0] - left, side, columns)] += 1
    for cell in range(1, len(grid.starts)):
        grid.starts[cell] += grid.starts[cell - 1]
    for i in range(len(points) - 1, -1, -1):
        cell = _cell(points[i, 1] - bottom, side, rows) * columns + _cell(points[i, 0] - left, side, columns)
        grid.starts[cell] -= 1
        grid.members[grid.starts[cell]] = i
    return grid


@compiled_lean
def _cell(offset: float, side: float, count: int) -> int:
    return int(min(offset / side, count - 1.0)) if offset > 0 else 0


@compiled_lean
def within(grid: Grid, points: Floats, x: float, y: float, reach: float, found: Indices) -> int:
    """Write the points within `reach` of (x, y) into `found`, and any just beyond. Returns how many.

    They come in their own order, so a sum over them is the very sum that a pass over all would give.
    """
    reach *= 1 + 1e-9
    first, last = (
        _cell(x - reach - grid.left, grid.side, grid.columns),
        _cell(x + reach - grid.left, grid.side, grid.columns),
    )
    low, high = (
        _cell(y - reach - grid.bottom, grid.side, grid.rows),
        _cell(y + reach - grid.bottom, grid.side, grid.rows),
    )
    held = count = 0
    for row in range(low, high + 1):
        held += grid.starts[row * grid.columns + last + 1] - grid.starts[row * grid.columns + first]
    if held * _WORTH_SORTING > len(points):
        for k in range(len(points)):
            # Listed without a branch, which the processor could not predict.
            found[count] = k
            count += (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2 <= reach * reach
        return count
    for row in range(low, high + 1):
        for member in range(grid.starts[row * grid.columns + first], grid.starts[row * grid.columns + last + 1]):
            k, at = grid.members[member], count
            if (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2 <= reach * reach:
                while at and found[at - 1] > k:
                    found[at], at = found[at - 1], at - 1
                found[at], count = k, count + 1
    return count
