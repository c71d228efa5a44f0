"""How paths lie among obstacles and fences."""

from collections.abc import Iterator

import numpy as np

from agents.barriers import crosses, first_contact
from agents.compiled import Flags, Floats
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
        start, end = np.array([fence.start, fence.end])
        (along_x, along_y), (x, y) = end - start, (path - start).T
        changes_side = np.flatnonzero(np.diff(along_x * y > along_y * x))
        if any(crosses(*start, *end, *path[row], *path[row + 1]) for row in changes_side):
            yield f"fence {number}", (start + end) / 2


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
