"""The face of the walls: courses of rough stones under a coping, as a picture that repeats along them."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.compiled import Indices
from agents.field import WALL_HEIGHT
from game.views.render.pixels import Pixels, Singles, packed

WIDTH, HEIGHT = 2048, 1024
TEXEL_M = WALL_HEIGHT / HEIGHT
TILE_M = WIDTH * TEXEL_M
LEVELS = 9
_COURSES_M = (0.23, 0.19, 0.15, 0.2, 0.14, 0.17, 0.13, 0.16, 0.12, 0.11, 0.13, 0.1, 0.17)
"""From the foot up, to the coping. They are thin at eye level, so that several show from an arm's length."""
_JOINT_M, _CORNER_M, _BEVEL_M = 0.0065, 0.03, 0.016
_GREY, _SANDY, _MORTAR, _LICHEN = np.array(
    [(176, 177, 181), (192, 178, 156), (84, 82, 80), (150, 164, 104)], np.float32
)


class Masonry(NamedTuple):
    """The picture, halved ever more often upward and along, as a wall that is seen at a slant needs.

    The level that is halved `up` times upward has rows of `2 * WIDTH >> up` texels from `starts[up]`. In each row its
    versions lie side by side, halved along `up` times or more: one that is `n` wide starts at `n`.
    """

    texels: Pixels
    starts: Indices


@cache
def make_face() -> NDArray[np.uint8]:
    """Red, green and blue in full light, with the foot in row 0."""
    rng = np.random.default_rng(5)
    waves, bumps, grain = _noise(rng, 0.25, 2.6), _noise(rng, 0.08, 1.9), _noise(rng, 0.02, 0.7)
    stones, inside_m, coping = _lay_stones(rng, waves)
    inside_m += 0.0009 * bumps
    count, up_m = stones.max() + 1, np.arange(HEIGHT, dtype=np.float32)[:, None] * np.float32(TEXEL_M)
    rounded = 1 - (1 - np.clip(inside_m / _BEVEL_M, 0, 1)) ** 2
    relief = 2.4 * rounded + 0.34 * bumps + 0.55 * waves
    lit = 1 + np.clip(0.75 * (relief - np.roll(relief, (-1, 1), (0, 1))), -0.5, 0.4)
    tones = rng.uniform(0.8, 1.16, count).astype(np.float32)[stones]
    tones[coping] = 0.9 + 0.35 * tones[coping]
    middle = np.clip(np.minimum(up_m - 0.2, 1.85 - up_m) * 20, 0, 1)
    sandy = (rng.random(count, np.float32) ** 2)[stones] * middle
    lichen = np.clip(np.roll(waves, 400, 0) + 0.6 * bumps + 0.3 * grain - 1.7, 0, 0.6) * middle
    shade = tones * lit * (0.84 + 0.16 * rounded + 0.025 * np.roll(bumps, 300, 1))
    mortar, whole = np.clip(0.5 - inside_m / 0.004, 0, 1), np.minimum(0.78 + 0.4 * up_m, 1) * (1 + 0.04 * grain)
    face = np.empty((HEIGHT, WIDTH, 3), np.uint8)
    for channel in range(3):
        stone = _GREY[channel] + (_SANDY - _GREY)[channel] * sandy
        stone = (stone + (_LICHEN[channel] - stone) * lichen) * shade
        face[..., channel] = np.clip((stone + (_MORTAR[channel] - stone) * mortar) * whole, 0, 255)
    return face


def _noise(rng: np.random.Generator, longest_m: float, smoothness: float) -> Singles:
    """Noise that repeats, with a spread of 1. It is made for a square, which fills the picture twice."""
    frequency = np.hypot(np.fft.fftfreq(HEIGHT)[:, None], np.fft.rfftfreq(HEIGHT)).astype(np.float32)
    spectrum = rng.standard_normal((*frequency.shape, 2), np.float32).view(np.complex64)[..., 0]
    spectrum[0, 0] = 0
    noise = np.fft.irfft2(spectrum / (frequency + TEXEL_M / longest_m) ** smoothness).astype(np.float32)
    return np.tile(noise / noise.std(), WIDTH // HEIGHT)


def _lay_stones(rng: np.random.Generator, waves: Singles) -> tuple[NDArray[np.int32], Singles, NDArray[np.bool_]]:
    """For each texel: its stone's number, how far within that stone it lies, and whether it is of the coping."""
    numbers, from_end_m = np.empty((len(_COURSES_M), WIDTH), np.int32), np.empty((len(_COURSES_M), WIDTH), np.float32)
    for course, height_m in enumerate(_COURSES_M):
        lengths = rng.uniform(0.45, 1.55, round(TILE_M / (0.08 + 1.4 * height_m)))
        ends = np.r_[0, np.cumsum(lengths)] * TILE_M / lengths.sum()
        along_m = (np.arange(WIDTH) * TEXEL_M + rng.uniform(0, TILE_M)) % TILE_M
        stone = np.searchsorted(ends[1:-1], along_m)
        numbers[course] = 100 * course + stone
        from_end_m[course] = np.minimum(along_m - ends[stone], ends[stone + 1] - along_m)
    beds, up_m = np.r_[0, np.cumsum(_COURSES_M)], np.arange(HEIGHT) * TEXEL_M
    course_of = np.searchsorted(beds[1:-1], up_m)
    # The foot and the top are no joints.
    beds[[0, -1]] = -1, WALL_HEIGHT + 1
    from_bed_m = np.minimum(up_m - beds[course_of], beds[course_of + 1] - up_m).astype(np.float32)
    # Looking each texel up a little to one side makes the edges uneven.
    rows = np.clip(np.arange(HEIGHT, dtype=np.int32)[:, None] + (3 * waves).astype(np.int32), 0, HEIGHT - 1)
    columns = (np.arange(WIDTH, dtype=np.int32) + (5 * np.roll(waves, 500, 1)).astype(np.int32)) % WIDTH
    courses = course_of[rows]
    across, up = (np.maximum(_CORNER_M - each, 0) for each in (from_end_m[courses, columns], from_bed_m[rows]))
    inside_m = _CORNER_M - _JOINT_M - np.sqrt(across * across + up * up)
    return numbers[courses, columns], inside_m, courses == len(_COURSES_M) - 1


@cache
def make_masonry() -> Masonry:
    """Every level. Each is a little blurred, so that one lookup for a pixel does not shimmer."""
    levels, colours = [], make_face()
    for up in range(LEVELS):
        level, narrowed = np.zeros((HEIGHT >> up, 2 * WIDTH >> up), np.uint32), colours
        for along in range(up, LEVELS):
            level[:, WIDTH >> along : 2 * WIDTH >> along] = packed(narrowed)
            narrowed = _halved(narrowed, 1)
        levels.append(level.ravel())
        colours = _halved(_halved(colours, 0), 1)
    return Masonry(np.concatenate(levels), np.cumsum([0] + [len(level) for level in levels[:-1]], dtype=np.int64))


def _halved(colours: NDArray[np.uint8], axis: int) -> NDArray[np.uint8]:
    """The wall repeats along, and ends upward."""
    count = colours.shape[axis]
    total: NDArray[np.uint16] = np.array(8, np.uint16)
    for offset, weight in enumerate((1, 3, 4, 4, 3, 1), -2):
        taken = colours.take(np.arange(offset, count + offset, 2), axis, mode="wrap" if axis else "clip")
        total = total + taken * np.uint16(weight)
    return np.asarray(total >> 4, np.uint8)
