"""How paths lie among obstacles and fences."""

from collections.abc import Iterator

import numpy as np

from agents.barriers import crosses, first_contact
from agents.compiled import Flags, Floats, compiled
from agents.field import Field

_OTHER_WAY_DEG = 270
"""Paths that pass something on opposite sides and meet again differ by a full turn round it."""


def is_blocked(field: Field, start: Floats, end: Floats) -> bool:
    """Whether an obstacle or a fence lies on the straight line between two points."""
    return field.has_barriers and first_contact(field.record, start[0], start[1], end[0], end[1], 0.0)[0] < 1


def barriers_met(field: Field, path: Floats) -> Iterator[tuple[str, Floats]]:
    """The name and the middle of each obstacle and fence that a path runs through."""
    for number, obstacle in enumerate(field.obstacles, 1):
        centre = np.array([obstacle.x, obstacle.y])
        if np.linalg.norm(path - centre, axis=1).min() < obstacle.radius:
            yield f"{obstacle.kind} {number}", centre
    for number, fence in enumerate(field.fences, 1):
        if _runs_across(path, *fence.start, *fence.end):
            yield f"fence {number}", np.mean([fence.start, fence.end], axis=0)


@compiled
def _runs_across(path: Floats, ax: float, ay: float, bx: float, by: float) -> bool:
    met = False
    for row in range(len(path) - 1):
        met |= crosses(ax, ay, bx, by, path[row, 0], path[row, 1], path[row + 1, 0], path[row + 1, 1])
    return met


def clockwise_round(centre: Floats, paths: Floats) -> Flags:
    """Which of (n, points, 2) paths pass a point clockwise, if others pass it the other way. If not, none."""
    bearings = np.degrees(np.unwrap(np.arctan2(*np.moveaxis(paths - centre, 2, 0))))
    # Out and back on one side cancels, so the moment of the widest split counts, and not the end.
    swept = bearings - bearings[:, :1]
    gaps = np.diff(rising := np.sort(swept, axis=0), axis=0)
    if gaps.max(initial=0) < _OTHER_WAY_DEG:
        return np.zeros(len(paths), np.bool_)
    below, moment = np.unravel_index(gaps.argmax(), gaps.shape)
    return np.asarray(swept[:, moment] > rising[below, moment])
