"""Where a field's shapes and their shadows are put. It is quick, as an editor changes the field in every frame."""

import bisect
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from agents.field import Fence, Field, Obstacle
from game.views.scenery import timber
from game.views.scenery.library import LARGEST_M, LARGEST_SINGLE_M, make_library

_POST_SPACING_M, _MOST_POSTS = 2.75, 1500
_TOUCHING_M = 0.6
"""Nothing can pass a gap this narrow, so it is not marked as a gate."""
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Piece(NamedTuple):
    """A shape of the library on the field: turned clockwise by `heading`, scaled along its own axes, and toned."""

    shape: int
    x: float
    y: float
    heading: float
    width: float
    height: float
    length: float
    tone: float = 1.0


class Layout(NamedTuple):
    """A field's scenery.

    Attributes
    ----------
    pieces
        Rows of `Piece`.
    shadows
        Soft discs on the ground: x, y, radius, blur and opacity.
    """

    pieces: Floats
    shadows: Floats


def layout_of(field: Field) -> Layout:
    """An obstacle's looks follow from its place in the list, so they stay the same while it is moved."""
    return _layout(field.x, field.y, field.obstacles, field.fences)


@lru_cache(8)
def _layout(
    x: tuple[float, float], y: tuple[float, float], obstacles: tuple[Obstacle, ...], fences: tuple[Fence, ...]
) -> Layout:
    pieces: list[Piece] = []
    shadows: list[tuple[float, ...]] = []
    for index, obstacle in enumerate(obstacles):
        own = list(_pieces_of(obstacle, index))
        pieces += own
        shadows += _shadows_of(obstacle, own[0])
    if fences:
        pieces += _timber_of(fences, _free_ends(x, y, obstacles, fences))
    return Layout(np.reshape(pieces, (-1, len(Piece._fields))).round(4), np.reshape(shadows, (-1, 5)).round(3))


def _chance(index: int, salt: int) -> float:
    """A share from 0 to 1, which differs well between neighbouring indices."""
    return (index + 1) * math.sqrt((2, 3, 5, 7)[salt]) % 1


def _standing(kind: str, x: float, y: float, radius: float, index: int, taller: float = 1.0) -> Piece:
    size = bisect.bisect_left(LARGEST_M, radius)
    choices, least = make_library().named[f"{kind} {size}"], LARGEST_M[size - 1] if size else 0.5
    up = taller * max(radius / least, 1) ** 0.25 * (1 + 0.12 * _chance(index, 1))
    shape, tone = choices[int(_chance(index, 0) * len(choices))], 0.9 + 0.2 * _chance(index, 3)
    return Piece(shape, x, y, math.tau * _chance(index, 2), radius, up, radius, tone)


def _pieces_of(obstacle: Obstacle, index: int) -> Iterator[Piece]:
    kind, radius = obstacle.kind, obstacle.radius
    yield _standing(kind, obstacle.x, obstacle.y, radius, index)
    if radius <= LARGEST_SINGLE_M:
        return
    if kind == "tree":
        each, count, taller = min(0.55 * radius, LARGEST_SINGLE_M), round(0.6 * radius + 0.05 * radius**2), 1.15
    else:
        each, count, taller = 0.45 * radius, round(1 + radius / 5), 1.15 + radius / 60
    for number in range(count):
        # A sunflower's spiral fills the circle evenly.
        own, angle = each * (0.72 + 0.28 * _chance(index + number, 3)), index + number * _GOLDEN_ANGLE
        out = (radius - 1.15 * own) * math.sqrt((number + 1) / count) * (1 if kind == "tree" else 0.85)
        x, y = obstacle.x + out * math.sin(angle), obstacle.y + out * math.cos(angle)
        yield _standing(kind, x, y, own, index + number + 1, taller)


def _shadows_of(obstacle: Obstacle, piece: Piece) -> Iterator[tuple[float, ...]]:
    radius, height = obstacle.radius, make_library().shapes[piece.shape, 2] * piece.height
    tapers = obstacle.kind == "tree" and radius <= LARGEST_SINGLE_M
    discs = (0.1, 1.0, 0.48), (0.45, 0.68 if tapers else 0.95, 0.38)
    for share, size, opacity in discs:
        dx, dy = timber.SHADOW_PER_M * min(share * height, 4 * share * radius)
        yield obstacle.x + dx, obstacle.y + dy, size * radius + 0.3, 0.6 + share, opacity


def _free_ends(
    x: tuple[float, float], y: tuple[float, float], obstacles: tuple[Obstacle, ...], fences: tuple[Fence, ...]
) -> list[list[bool]]:
    """For both ends of each fence: whether it touches no wall, obstacle or other fence."""
    ends = np.array([(fence.start, fence.end) for fence in fences])
    points, lines = ends[:, :, None], ends[:, 1] - ends[:, 0]
    shares = np.clip(((points - ends[:, 0]) * lines).sum(axis=3) / (lines**2).sum(axis=1), 0, 1)
    to_fences = np.linalg.norm(points - ends[:, 0] - shares[..., None] * lines, axis=3)
    to_fences[np.arange(len(ends)), :, np.arange(len(ends))] = math.inf
    circles = np.reshape([(each.x, each.y, each.radius) for each in obstacles], (-1, 3))
    to_obstacles = np.linalg.norm(points - circles[:, :2], axis=3) - circles[:, 2]
    to_walls = np.minimum(ends - (x[0], y[0]), (x[1], y[1]) - ends)
    return list((np.concatenate([to_fences, to_obstacles, to_walls], axis=2).min(axis=2) > _TOUCHING_M).tolist())


def _timber_of(fences: tuple[Fence, ...], free_ends: list[list[bool]]) -> Iterator[Piece]:
    post, gatepost, rails, shadow = (make_library().named[name][0] for name in ("post", "gatepost", "rails", "shadow"))
    lengths = [math.dist(fence.start, fence.end) for fence in fences]
    spacing = max(_POST_SPACING_M, sum(lengths) / _MOST_POSTS)
    for fence, length, is_free in zip(fences, lengths, free_ends, strict=True):
        (x, y), dx, dy = fence.start, fence.end[0] - fence.start[0], fence.end[1] - fence.start[1]
        heading, bays = math.atan2(dx, dy), max(round(length / spacing), 1)
        yield Piece(rails, x + dx / 2, y + dy / 2, heading, timber.RAIL_HALF_M, 1.0, length / 2)
        for height in timber.RAIL_HEIGHTS:
            cast_x, cast_y = timber.SHADOW_PER_M * height
            yield Piece(shadow, x + dx / 2 + cast_x, y + dy / 2 + cast_y, heading, 0.055, 1.0, length / 2)
        for bay in range(bays + 1):
            at = x + dx * bay / bays, y + dy * bay / bays
            if bay in (0, bays) and is_free[bay > 0]:
                yield Piece(gatepost, *at, 0.0, timber.GATEPOST_HALF_M, 1.0, timber.GATEPOST_HALF_M)
            else:
                up, tone = 0.97 + 0.08 * _chance(bay, 0), 0.88 + 0.24 * _chance(bay, 1)
                yield Piece(post, *at, 0.0, timber.POST_HALF_M, up, timber.POST_HALF_M, tone)
