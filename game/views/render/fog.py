"""Fog, which thickens with the distance over the ground from a herder, and hides everything at its range of sight."""

import numpy as np

from agents.compiled import Floats, compiled_fast
from game.views.render.outlines import CENTRE, FOG
from game.views.render.pixels import EYE_HEIGHT, HALF, ONE, Pixels, Scalar, Singles, blend, clamp, f32, packed, u32
from game.views.render.sharing import first_row
from game.views.render.walls import BOTTOM, PER_PIXEL, TOP

COLOUR, OVERHEAD, FROM_ABOVE = (200, 207, 208), (222, 226, 229), (168, 178, 180)
"""Its colour at the horizon, at a slope of `OVERHEAD_SLOPE` above that, and on a map."""
OVERHEAD_SLOPE = 0.6
THIN_SHARE, THICKENS_FROM = 0.3, 0.62
"""This share of it gathers evenly, and the rest from this share of the range on."""
_THIN, _FROM, _PER_REST = f32(THIN_SHARE), f32(THICKENS_FROM), f32(1 / (1 - THICKENS_FROM))


@compiled_fast
def thickness(share: Scalar) -> Scalar:
    """From 0 to 1, at a share of the range of sight."""
    far = clamp((share - _FROM) * _PER_REST)
    # A little over, so that no rounding leaves a trace at the range itself.
    return min(f32(1.0001) * (_THIN * share + (ONE - _THIN) * far * far * (f32(3) - far - far)), ONE)


def colours_by_row(height: int, focal: float) -> Pixels:
    """It is lighter overhead. All that it hides takes the same colours, and so leaves no outline against the sky."""
    share = np.clip((height / 2 - np.arange(height) - 0.5) / focal / OVERHEAD_SLOPE, 0, 1)[:, None]
    return packed(COLOUR + np.subtract(OVERHEAD, COLOUR) * share * share)


def within_sight(solids: Floats, sight_m: float) -> Floats:
    """Those of a level camera's solids that fog does not hide, each with its share of fog."""
    shares = np.hypot(solids[:, CENTRE], solids[:, CENTRE + 2]) / sight_m
    solids[:, FOG] = _thicknesses(shares)
    return np.asarray(solids[shares < 1])


@compiled_fast
def _thicknesses(shares: Floats) -> Floats:
    found = np.empty(len(shares))
    for i in range(len(shares)):
        found[i] = thickness(f32(shares[i]))
    return found


@compiled_fast
def veil(frame: Pixels, walls: Singles, per_depth: Singles, colours: Pixels, focal: float, parity: int) -> None:
    """Put fog over the ground and the walls. The sky must have its colours already.

    `walls` are the columns of `cast_walls`. `per_depth` has each one's share of the sight for a metre of depth.
    """
    height, width = frame.shape
    highest, lowest = f32(height), f32(0)
    for column in range(width):
        highest, lowest = min(highest, walls[TOP, column] - ONE), max(lowest, walls[BOTTOM, column])
    for row in range(first_row(max(int(highest), 0), parity), height, 2):
        line, colour, middle = frame[row], colours[row], f32(row) + HALF
        ground, scale = f32(EYE_HEIGHT * focal / max(row + 0.5 - height / 2, 1e-3)), f32(focal)
        if middle > lowest:
            for i in range(width):
                line[i] = blend(line[i], colour, thickness(ground * per_depth[i]))
            continue
        for i in range(width):
            depth = ground if middle > walls[BOTTOM, i] else walls[PER_PIXEL, i] * scale
            line[i] = blend(line[i], colour, thickness(depth * per_depth[i]))


@compiled_fast
def veil_from_above(frame: Pixels, x: float, y: float, sight_px: float, colour: int) -> None:
    """Put fog over a map, round a herder at a place in pixels."""
    height, width = frame.shape
    first, last = min(max(int(x - sight_px), 0), width), min(max(int(x + sight_px) + 2, 0), width)
    for row in range(height):
        line, aside, per_pixel = frame[row], f32(((row - y) / sight_px) ** 2), f32(1 / sight_px)
        start, stop = (first, last) if aside < 1 else (0, 0)
        for i in range(np.uint64(start)):
            line[i] = colour
        for i in range(np.uint64(start), np.uint64(stop)):
            across = (f32(np.int32(i)) - f32(x)) * per_pixel
            line[i] = blend(line[i], u32(colour), thickness(np.sqrt(across * across + aside)))
        for i in range(np.uint64(stop), np.uint64(width)):
            line[i] = colour
