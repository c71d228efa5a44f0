"""The posts and rails of fences. Each is 1 from its middle to its side, and its heights are in metres."""

import numpy as np
from numpy.typing import ArrayLike

from agents.compiled import Floats
from game.views.render.camera import SUN
from game.views.render.facets import SHADES
from game.views.scenery.meshes import facets
from game.views.scenery.textures import WOOD

POST_HALF_M, GATEPOST_HALF_M, RAIL_HALF_M = 0.06, 0.19, 0.025
RAIL_HEIGHTS = (0.62, 1.22)
"""The upper one is high enough to stay in view of a herder who walks into it."""
SHADOW_PER_M = -SUN[[0, 2]] / SUN[1]
"""Where the shadow of a point falls, for each metre of its height."""
_RAIL_HALF_HEIGHT = 0.05
_SQUARE = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)])
_DARK, _PAINT, _SHADOW = (0.72, 0.68, 0.66), (1.85, 2.2, 2.85), (0.06, 0.15, 0.11)


def post() -> Floats:
    """An ordinary post, with its shadow."""
    return np.concatenate([_shadow_of_a_post(1.33, POST_HALF_M), _upright(0, 1.33, _DARK, 0.7), _top(1.33, (1, 1, 1))])


def gatepost() -> Floats:
    """A stout post, painted white, which marks a free end of a fence from afar."""
    tip = np.array([[_at(_SQUARE[k], 1.38), _at(_SQUARE[k + 1], 1.38), (0, 1.49, 0), (0, 1.49, 0)] for k in range(4)])
    sides = [_upright(0, 0.2, _DARK, 0.6), _upright(0.2, 1.38, _PAINT, 0.9), facets(tip, WOOD, _PAINT)]
    return np.concatenate([_shadow_of_a_post(1.42, GATEPOST_HALF_M), *sides])


def rails() -> Floats:
    """The rails, to be stretched from one end of a fence to the other. Their ends are inside posts."""
    parts = []
    for middle in RAIL_HEIGHTS:
        low, high = middle - _RAIL_HALF_HEIGHT, middle + _RAIL_HALF_HEIGHT
        sides = [[(x, low, x), (x, low, -x), (x, high, -x), (x, high, x)] for x in (-1, 1)]
        parts += [facets(sides, WOOD), _top(high, (1, 1, 1))]
    return np.concatenate(parts)


def shadow_of_a_rail() -> Floats:
    """A strip on the ground."""
    return facets([_at(corner, 0) for corner in _SQUARE[:4]], WOOD, _SHADOW, 0.3)


def _at(corner: Floats, height: float) -> tuple[float, float, float]:
    return corner[0], height, corner[1]


def _upright(low: float, high: float, tint: ArrayLike, shade_below: float) -> Floats:
    sides = [[_at(_SQUARE[k + step], up) for step, up in ((1, low), (1, high), (0, high), (0, low))] for k in range(4)]
    rows = facets(sides, WOOD, tint)
    rows[:, SHADES] = shade_below
    return rows


def _top(height: float, tint: ArrayLike) -> Floats:
    return facets([_at(corner, height) for corner in _SQUARE[:4]], WOOD, tint)


def _shadow_of_a_post(height: float, half_m: float) -> Floats:
    """It is right only while the post is not turned."""
    cast = SHADOW_PER_M * height / half_m
    corners = [_SQUARE[1], _SQUARE[1] + cast, _SQUARE[3] + cast, _SQUARE[3]]
    return facets([_at(corner, 0) for corner in corners], WOOD, _SHADOW, 0.36)
