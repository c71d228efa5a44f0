"""The four walls, cast one ray to a column. As for the grass, every second pixel is looked up."""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inline, compiled_fast_inner
from agents.field import WALL_HEIGHT
from game.views.render.masonry import HEIGHT, LEVELS, TEXEL_M, TILE_M, WIDTH
from game.views.render.pixels import (
    EYE_HEIGHT,
    FAR,
    GROUP,
    HALF,
    ONE,
    ZERO,
    Pixels,
    Scalar,
    Singles,
    band_cover,
    blend,
    f32,
    u32,
    widen,
)
from game.views.render.prefetch import prefetch
from game.views.render.sharing import first_row

LIGHTS = (0.61, 0.73, 0.66, 0.78)
"""On the left, right, bottom and top wall."""
CORNER_M, CORNER_SHADE = 0.7, 0.3
"""How far from a corner the walls darken, and by what share."""
_STRIP = 64
"""Columns are drawn in strips, each only over the rows that the wall reaches there."""
TOP, BOTTOM, PER_PIXEL = range(3)
_FOOT_ROW, _LIGHT, _TEXEL_ROWS, _LAST_TEXEL_ROW = range(4)
_FOOT_TEXEL, _PITCH = range(2)
Lookups = tuple[Singles, Pixels]
"""For each even column, how to find and light its texels."""


@compiled_fast_inner
def _level(footprint: float) -> int:
    """How often the masonry may be halved before its texels are larger than this."""
    level = 0
    while level < LEVELS - 1 and TEXEL_M * (2 << level) < 1.2 * footprint:
        level += 1
    return level


@compiled_fast
def cast_walls(eye: Floats, walls: Floats, width: int, height: int, starts: Indices) -> tuple[Singles, Lookups]:
    """For each column: the wall's top and bottom row, and the metres to a pixel. Then what `draw_walls` needs.

    `walls` are where the left, right, bottom and top one stand, and `starts` is the masonry's.
    """
    x, y, heading, focal = eye[0], eye[1], eye[2], eye[3]
    sin, cos = math.sin(heading), math.cos(heading)
    columns, count = np.empty((3, width), np.float32), width // 2 + 1
    scales, addresses = np.empty((4, count), np.float32), np.empty((2, count), np.uint32)
    for column in range(width + 1):
        across = (column + 0.5 - width / 2) / focal
        dx, dy = sin + across * cos, cos - across * sin
        to_side = (walls[1] - x if dx > 0 else x - walls[0]) / max(abs(dx), 1e-9)
        to_end = (walls[3] - y if dy > 0 else y - walls[2]) / max(abs(dy), 1e-9)
        depth = max(min(to_side, to_end), 0.05)
        foot_row = height / 2 + EYE_HEIGHT * focal / depth
        if column < width:
            columns[TOP, column] = foot_row - WALL_HEIGHT * focal / depth
            columns[BOTTOM, column], columns[PER_PIXEL, column] = foot_row, depth / focal
        if column % 2:
            continue
        if to_side < to_end:
            along, slant, light = y + depth * dy, abs(dx), LIGHTS[1] if dx > 0 else LIGHTS[0]
            from_corner = min(along - walls[2], walls[3] - along)
        else:
            along, slant, light = x + depth * dx, abs(dy), LIGHTS[3] if dy > 0 else LIGHTS[2]
            from_corner = min(along - walls[0], walls[1] - along)
        upward, sample = _level(depth / focal), column // 2
        texels = WIDTH >> max(_level(depth / focal / max(slant, 1e-3)), upward)
        scales[_FOOT_ROW, sample] = foot_row
        scales[_LIGHT, sample] = light * (1 - CORNER_SHADE * max(1 - from_corner / CORNER_M, 0.0) ** 2)
        scales[_TEXEL_ROWS, sample] = depth / focal / (TEXEL_M * (1 << upward))
        scales[_LAST_TEXEL_ROW, sample] = (HEIGHT >> upward) - 1
        addresses[_FOOT_TEXEL, sample] = starts[upward] + texels + (math.floor(along / TILE_M * texels) & texels - 1)
        addresses[_PITCH, sample] = 2 * WIDTH >> upward
    return columns, (scales, addresses)


@compiled_fast_inline
def _address(scales: Singles, addresses: Pixels, sample: Scalar, middle: Scalar) -> Scalar:
    up = max(scales[_FOOT_ROW, sample] - middle, ZERO) * scales[_TEXEL_ROWS, sample]
    texel_row = u32(np.int32(min(up, scales[_LAST_TEXEL_ROW, sample])))
    return u32(addresses[_FOOT_TEXEL, sample] + u32(texel_row * addresses[_PITCH, sample]))


@compiled_fast_inner
def _look_up(lookups: Lookups, texels: Pixels, middle: Scalar, first: int, last: int, samples: Pixels) -> None:
    """Fill some of a row's samples. Kept apart from the reading of texels, the two other loops vectorise."""
    scales, addresses = lookups
    start, stop = np.uint64(first), np.uint64(last)
    for i in range(start, stop):
        samples[i] = _address(scales, addresses, i, middle)
    for group in range(start, stop, np.uint64(GROUP)):
        prefetch(texels, _address(scales, addresses, group, middle + f32(6)))
        for i in range(group, min(group + np.uint64(GROUP), stop)):
            samples[i] = texels[samples[i]]
    for i in range(start, stop):
        samples[i] = blend(u32(0), samples[i], scales[_LIGHT, i])


@compiled_fast
def draw_walls(frame: Pixels, columns: Singles, lookups: Lookups, texels: Pixels, parity: int) -> None:
    """Paint the walls that `cast_walls` found. Only strips that an edge crosses need blending."""
    height, width = frame.shape
    samples, stones = np.empty(width // 2 + 1, np.uint32), np.empty(width, np.uint32)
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
        middle, first, last = f32(row) + HALF, width, 0
        for strip in range(len(strips)):
            if strips[strip, 0] < middle < strips[strip, 3]:
                first, last = min(first, strip * _STRIP), min((strip + 1) * _STRIP, width)
        _look_up(lookups, texels, middle, first // 2, last // 2 + 1, samples)
        widen(samples[first // 2 :], stones[first:last])
        for strip in range(len(strips)):
            start, stop = np.uint64(strip * _STRIP), np.uint64(min((strip + 1) * _STRIP, width))
            if strips[strip, 1] < middle < strips[strip, 2]:
                for i in range(start, stop):
                    frame[row, i] = stones[i]
            elif strips[strip, 0] < middle < strips[strip, 3]:
                for i in range(start, stop):
                    cover = band_cover(middle, columns[TOP, i], columns[BOTTOM, i], ONE)
                    frame[row, i] = blend(frame[row, i], stones[i], cover)
