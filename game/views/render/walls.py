"""The four walls, cast one ray to a column. Their joints are filtered, so they fade rather than flicker."""

import math

import numpy as np

from agents.compiled import Floats, compiled_fast, compiled_fast_inner
from agents.field import WALL_HEIGHT
from game.views.render.pixels import (
    EYE_HEIGHT,
    FAR,
    HALF,
    ONE,
    ZERO,
    Pixels,
    Scalar,
    Singles,
    band_cover,
    blend,
    clamp,
    f32,
    u32,
)
from game.views.render.sharing import first_row

BLOCK_M = 1.5
COURSE_M = f32(0.45)
JOINT_M = f32(0.014)
CAP_M = f32(1.8)
_STRIP = 64
"""Columns are drawn in strips, each only over the rows that the wall reaches there."""
TOP, BOTTOM, PER_METRE, PER_PIXEL, EVEN_SHADE, ODD_SHADE, CAP_SHADE = range(7)


@compiled_fast_inner
def _block_shade(along: float, footprint: float) -> float:
    """Each block's own tone, and the upright joint at its end."""
    block = math.floor(along / BLOCK_M)
    from_joint = BLOCK_M / 2 - abs(along - (block + 0.5) * BLOCK_M)
    tone = ((block * 2654435761 >> 7) & 255) / 255 - 0.5
    joint = band_cover(f32(from_joint), -JOINT_M, JOINT_M, f32(1 / max(footprint, 0.008)))
    return float(1 + 0.13 * tone * min(from_joint / footprint, 1.0) - 0.33 * joint)


@compiled_fast
def cast_walls(eye: Floats, walls: Floats, width: int, height: int) -> Singles:
    """For each column: the wall's top and bottom row, its scale both ways, and three shades.

    `walls` are where the left, right, bottom and top one stand.
    """
    x, y, heading, focal = eye[0], eye[1], eye[2], eye[3]
    sin, cos = math.sin(heading), math.cos(heading)
    columns = np.empty((7, width), np.float32)
    for column in range(width):
        across = (column + 0.5 - width / 2) / focal
        dx, dy = sin + across * cos, cos - across * sin
        to_side = (walls[1] - x if dx > 0 else x - walls[0]) / max(abs(dx), 1e-9)
        to_end = (walls[3] - y if dy > 0 else y - walls[2]) / max(abs(dy), 1e-9)
        depth = max(min(to_side, to_end), 0.05)
        if to_side < to_end:
            along, slant, light = y + depth * dy, abs(dx), 0.47 if dx > 0 else 0.39
        else:
            along, slant, light = x + depth * dx, abs(dy), 0.50 if dy > 0 else 0.42
        footprint = depth / focal / max(slant, 1e-3)
        columns[TOP, column] = height / 2 - (WALL_HEIGHT - EYE_HEIGHT) * focal / depth
        columns[BOTTOM, column] = height / 2 + EYE_HEIGHT * focal / depth
        columns[PER_METRE, column] = focal / depth
        columns[PER_PIXEL, column] = depth / focal
        columns[EVEN_SHADE, column] = light * _block_shade(along, footprint)
        columns[ODD_SHADE, column] = light * _block_shade(along + 200.5 * BLOCK_M, footprint)
        columns[CAP_SHADE, column] = 1.3 * light * _block_shade(along / 2 + 400, footprint / 2)
    return columns


@compiled_fast_inner
def _stone(up: Scalar, per_metre: Scalar, even: Scalar, odd: Scalar, cap: Scalar) -> Scalar:
    """The wall's pixel at a height in metres."""
    courses = up * (ONE / COURSE_M)
    course = np.int32(courses)
    from_joint = (HALF - abs(courses - f32(course) - HALF)) * COURSE_M
    joint = min(max((JOINT_M - from_joint) * per_metre + HALF, ZERO), min(JOINT_M * per_metre, ONE))
    shade = odd if course & 1 else even
    shade += (cap - shade) * clamp((up - CAP_M) * per_metre + HALF)
    damp = min(f32(0.78) + f32(0.4) * up, ONE)
    return u32(u32(np.int32(shade * damp * (f32(250) - f32(80) * joint))) * 0x010101 + 0x000104)


@compiled_fast
def draw_walls(frame: Pixels, columns: Singles, parity: int) -> None:
    """Paint the walls that `cast_walls` found. Only strips that an edge crosses need blending."""
    height, width = frame.shape
    strips = np.empty(((width - 1) // _STRIP + 1, 4), np.float32)
    # Plain loops: array methods here would add seconds to the first start.
    highest, lowest = f32(height), ZERO
    for strip in range(len(strips)):
        least_top = least_bottom = FAR
        most_top = most_bottom = -FAR
        for column in range(strip * _STRIP, min((strip + 1) * _STRIP, width)):
            top, bottom = columns[TOP, column], columns[BOTTOM, column]
            least_top, most_top = min(least_top, top), max(most_top, top)
            least_bottom, most_bottom = min(least_bottom, bottom), max(most_bottom, bottom)
        strips[strip, 0], strips[strip, 1] = least_top - 1, most_top + 1
        strips[strip, 2], strips[strip, 3] = least_bottom - 1, most_bottom + 1
        highest, lowest = min(highest, strips[strip, 0]), max(lowest, strips[strip, 3])
    for row in range(first_row(max(int(highest), 0), parity), min(int(lowest) + 1, height), 2):
        middle = f32(row) + HALF
        for strip in range(len(strips)):
            if not strips[strip, 0] < middle < strips[strip, 3]:
                continue
            start = np.uint64(strip * _STRIP)
            stop = np.uint64(min((strip + 1) * _STRIP, width))
            solid = strips[strip, 1] < middle < strips[strip, 2]
            for i in range(start, stop):
                up = max(columns[BOTTOM, i] - middle, ZERO) * columns[PER_PIXEL, i]
                colour = _stone(
                    up,
                    columns[PER_METRE, i],
                    columns[EVEN_SHADE, i],
                    columns[ODD_SHADE, i],
                    columns[CAP_SHADE, i],
                )
                if not solid:
                    colour = blend(frame[row, i], colour, band_cover(middle, columns[TOP, i], columns[BOTTOM, i], ONE))
                frame[row, i] = colour
