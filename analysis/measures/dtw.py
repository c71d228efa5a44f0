"""Dynamic time warping, exact and in linear memory."""

import math

import numpy as np
from numpy.typing import ArrayLike

from agents.compiled import Floats, compiled_fast
from agents.errors import HerdlabError

MAX_POINTS = 200_000
_LARGEST_COORDINATE = 1e100
_UNREACHABLE = 1e300


def dtw_distance(a: ArrayLike, b: ArrayLike) -> float:
    """The sum of Euclidean distances along the best warping of two paths.

    Parameters
    ----------
    a, b
        (n, 2) and (m, 2) points. The result is in their unit, and is not divided by any length.
    """
    return summed_distance(_checked(a, "a"), _checked(b, "b"))


@compiled_fast
def summed_distance(a: Floats, b: Floats) -> float:
    """`dtw_distance` without its checks.

    The cells of one anti-diagonal do not depend on each other, so each is one vectorised loop. With `b`
    reversed, both paths run forward along it. Element i + 1 of a diagonal is the cell in row i.
    """
    n, m = len(a), len(b)
    a_x, a_y, b_x, b_y = a[:, 0].copy(), a[:, 1].copy(), b[::-1, 0].copy(), b[::-1, 1].copy()
    diagonals = np.full((3, n + 2), _UNREACHABLE)
    diagonals[0, 1] = math.hypot(a[0, 0] - b[0, 0], a[0, 1] - b[0, 1])
    for diagonal in range(1, n + m - 1):
        now, last, before = np.uint64(diagonal % 3), np.uint64((diagonal + 2) % 3), np.uint64((diagonal + 1) % 3)
        first = max(diagonal - m + 1, 0)
        row, column, one = np.uint64(first), np.uint64(m - 1 - diagonal + first), np.uint64(1)
        for step in range(np.uint64(min(diagonal + 1, n) - first)):
            i, j = row + np.uint64(step), column + np.uint64(step)
            dx, dy = a_x[i] - b_x[j], a_y[i] - b_y[j]
            best = min(min(diagonals[last, i], diagonals[last, i + one]), diagonals[before, i])
            diagonals[now, i + one] = best + math.sqrt(dx * dx + dy * dy)
    return float(diagonals[(n + m - 2) % 3, n])


def _checked(path: ArrayLike, name: str) -> Floats:
    try:
        points = np.array(path, np.float64, order="C")
    except (TypeError, ValueError):
        raise HerdlabError(f"path {name} is not an array of numbers") from None
    if points.ndim != 2 or points.shape[1] != 2 or not 1 <= len(points) <= MAX_POINTS:
        raise HerdlabError(f"path {name} has the shape {points.shape}; it must be (n, 2) with n from 1 to {MAX_POINTS}")
    if len(bad := np.flatnonzero(~(np.abs(points) < _LARGEST_COORDINATE).all(axis=1))):
        raise HerdlabError(f"path {name} has {points[bad[0]].tolist()} at index {bad[0]}; points must be finite")
    return points
