"""Whether barriers cut one point of a field off from another.

Barriers that leave a body no room between them, or between them and a wall, form chains. Two points are cut off from
each other exactly if some chain closes into a ring that the straight line between them crosses an odd number of times.
So the answer needs no grid, and holds for a gap of any width.
"""

import numpy as np

from agents.compiled import Flags, Floats
from agents.field import TINY, Field


def gaps_to_barriers(field: Field, points: Floats) -> Floats:
    """(points, barriers): the distance of each point from each barrier's edge, negative within it."""
    rows = _barriers(field)
    nearest = _nearest_on(rows[:, :2], rows[:, 2:4], points[:, None])
    return np.asarray(np.linalg.norm(points[:, None] - nearest, axis=2) - rows[:, 4])


def cut_off(field: Field, points: Floats, goal: Floats, body_radius: float) -> Flags:
    """For each of (n, 2) points, whether a body has no way from it to the goal. All must be clear of the barriers."""
    (left, right), (bottom, top) = field.x, field.y
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    walls = [(*corners[side - 1], *corners[side], 0.0) for side in range(4)]
    rows = np.vstack([_barriers(field), walls])
    # A start may lie on a wall, where it would be on neither side.
    points, goal = (np.clip(each, np.add(corners[0], 0.01), np.subtract(corners[2], 0.01)) for each in (points, goal))
    here, there = _nearest_points(rows[:, :2], rows[:, 2:4])
    is_linked = np.linalg.norm(here - there, axis=2) <= rows[:, 4] + rows[:, 4, None] + 2 * body_radius + TINY
    np.fill_diagonal(is_linked, False)
    crossed: dict[int, Flags] = {}
    is_cut_off = np.zeros(len(points), np.bool_)
    for root in np.flatnonzero(is_linked[: -len(walls)].any(axis=1)).tolist():
        waiting = [] if root in crossed else [root]
        crossed.setdefault(root, np.zeros(len(points), np.bool_))
        while waiting:
            one = waiting.pop()
            others = np.flatnonzero(is_linked[one])
            is_linked[:, one] = False
            # From the first end of one barrier, over the link, to the first end of the other.
            path = [rows[[one], :2], here[one, others], there[one, others], rows[others, :2]]
            legs = [_crosses(path[leg], path[leg + 1], points, goal) for leg in range(3)]
            for other, parity in zip(others.tolist(), crossed[one] ^ legs[0] ^ legs[1] ^ legs[2], strict=True):
                if other in crossed:
                    is_cut_off |= parity != crossed[other]
                else:
                    crossed[other] = parity
                    waiting.append(other)
    return is_cut_off


def _barriers(field: Field) -> Floats:
    return np.asarray(field.record["barriers"][: field.record["barrier_count"]])


def _nearest_on(starts: Floats, ends: Floats, points: Floats) -> Floats:
    lines = ends - starts
    shares = ((points - starts) * lines).sum(axis=-1) / np.maximum((lines * lines).sum(axis=-1), TINY)
    return np.asarray(starts + np.clip(shares, 0, 1)[..., None] * lines)


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def _nearest_points(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """For each pair of lines, the point of the first and that of the second at which they are nearest."""
    own_start, own_end = starts[:, None], ends[:, None]
    turn = _cross(own_end - own_start, ends - starts)
    share = np.clip(_cross(starts - own_start, ends - starts) / np.where(turn == 0, 1, turn), 0, 1)
    # That is where they cross, or else at an end of either.
    tried = [own_start + share[..., None] * (own_end - own_start), own_start, own_end]
    tried += [_nearest_on(own_start, own_end, starts), _nearest_on(own_start, own_end, ends)]
    here = np.stack(np.broadcast_arrays(*tried))
    there = _nearest_on(starts, ends, here)
    best = np.linalg.norm(here - there, axis=3).argmin(axis=0)[None, ..., None]
    return np.take_along_axis(here, best, 0)[0], np.take_along_axis(there, best, 0)[0]


def _crosses(starts: Floats, ends: Floats, points: Floats, goal: Floats) -> Flags:
    """(lines, points): whether each line crosses that from each point to the goal."""
    starts, ends = starts[:, None], ends[:, None]
    straddles = (_cross(points - goal, starts - goal) > 0) != (_cross(points - goal, ends - goal) > 0)
    return np.asarray(
        straddles & ((_cross(ends - starts, points - starts) > 0) != (_cross(ends - starts, goal - starts) > 0))
    )
