"""The ground: one tiling texture, blurred to match the distance so that it never shimmers."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inner
from game.views.render.pixels import EYE_HEIGHT, GROUP, Pixels, fill_between, packed, sample_count, u32, widen
from game.views.render.prefetch import prefetch

TILE_M = 20.48
_BITS = 11
_SIZE = 1 << _BITS
_BLURS = np.array([0.55 * 2 ** (step / 2) for step in range(21)])
"""Each level's blur in texels. Half-octave steps leave no visible band between levels."""
_BLUR_PER_FOOTPRINT = 0.5
_SHADES = (
    (0, (30, 58, 24)),
    (80, (62, 108, 40)),
    (128, (88, 136, 52)),
    (176, (122, 160, 68)),
    (255, (186, 196, 112)),
)
HAZE = np.array([186.0, 208.0, 214.0])


class Grass(NamedTuple):
    """The levels end to end, where each starts, and the bits of each one's side.

    Texels lie in blocks of 8 × 8, one to a cache line, so that walking any way across them is quick.
    """

    texels: NDArray[np.uint8]
    starts: Indices
    bits: Indices

    def level(self, index: int) -> NDArray[np.uint8]:
        """One level as a square."""
        side = 1 << int(self.bits[index])
        return self.texels[self.starts[index] :][: side * side].reshape(-1, side, 8).swapaxes(1, 2).reshape(side, side)


@cache
def make_grass() -> Grass:
    """Blades on uneven turf. Blurred levels stay oversampled, so one lookup per pixel is smooth."""
    rng = np.random.default_rng(7)
    spectrum = np.fft.rfft2(_blades(rng)).astype(np.complex64)
    rows, columns = np.fft.fftfreq(_SIZE).astype(np.float32), np.fft.rfftfreq(_SIZE).astype(np.float32)
    frequency = np.hypot(rows[:, None], columns)
    turf = rng.standard_normal((*frequency.shape, 2), np.float32).view(np.complex64)[..., 0]
    spectrum += turf * (4300 / (frequency + 1.6 / _SIZE) ** 1.04) * np.exp(-((frequency * 9) ** 2))
    spectrum[0, 0] = 128.0 * _SIZE**2
    levels, bits = [], []
    for blur in _BLURS.tolist():
        bits.append(max(_BITS - max(int(math.log2(blur / 1.5)), 0), 6))
        half = 1 << bits[-1] - 1
        kept = np.r_[:half, _SIZE - half : _SIZE]
        gain = np.exp(-2 * (math.pi * blur * frequency[kept, : half + 1]) ** 2) * (2 * half / _SIZE) ** 2
        level = np.fft.irfft2(spectrum[kept, : half + 1] * gain, (2 * half, 2 * half))
        levels.append(np.clip(level, 0, 255).astype(np.uint8).reshape(-1, 8, 2 * half).swapaxes(1, 2).ravel())
    starts = np.cumsum([0] + [len(level) for level in levels[:-1]], dtype=np.int64)
    return Grass(np.concatenate(levels), starts, np.array(bits, np.int64))


def _blades(rng: np.random.Generator, count: int = 420_000) -> NDArray[np.float32]:
    canvas = np.full((_SIZE, _SIZE), -30, np.float32)
    x, y = rng.uniform(0, _SIZE, (2, count))
    direction = rng.uniform(0, math.tau, count)
    along_x, along_y, shade = np.cos(direction), np.sin(direction), rng.normal(0, 30, count)
    for step in range(9):
        at = (y + step * along_y).astype(int) & _SIZE - 1, (x + step * along_x).astype(int) & _SIZE - 1
        canvas[at] = shade + 7 * step
    return canvas


def grass_colours(shades: NDArray[np.generic]) -> Floats:
    """Red, green and blue for texel values."""
    stops = [stop for stop, _ in _SHADES]
    table = np.stack([np.interp(range(256), stops, [rgb[c] for _, rgb in _SHADES]) for c in range(3)], axis=1)
    return np.asarray(table[shades.astype(np.intp)])


@compiled_fast
def _paired_from(rows: int) -> int:
    return rows // 3


def ground_rows(count: int, focal: float) -> tuple[Indices, Pixels]:
    """For each row below the horizon: its texture level, and its palette with the haze of its distance."""
    depth = EYE_HEIGHT * focal / (np.arange(count) + 0.5)
    footprint = depth**2 / (EYE_HEIGHT * focal) * _SIZE / TILE_M
    footprint[_paired_from(count) :] *= 1.4
    levels = np.abs(np.log(_BLURS / (_BLUR_PER_FOOTPRINT * footprint[:, None]))).argmin(axis=1)
    haze = (1 - np.exp(-np.minimum(depth, 150) / 520))[:, None, None]
    return levels.astype(np.int64), packed(grass_colours(np.arange(256)) * (1 - haze) + HAZE * haze)


@compiled_fast_inner
def _find_texels(eye: Floats, width: int, below: int, start: int, side_bits: int, places: Pixels) -> None:
    """A row is a straight line across the texture, walked in fixed point that wraps at the tile."""
    x, y, heading, focal = eye[0], eye[1], eye[2], eye[3]
    sin, cos, fixed = math.sin(heading), math.cos(heading), 2.0**32 / TILE_M
    depth = EYE_HEIGHT * focal / (below + 0.5)
    left, stride = (0.5 - width / 2) * depth / focal, 2 * depth / focal * fixed
    u = u32(np.int64((x + depth * sin + left * cos) * fixed))
    v = u32(np.int64((y + depth * cos - left * sin) * fixed))
    du, dv = u32(np.int64(stride * cos)), u32(np.int64(-stride * sin))
    shift, band_bits = u32(32 - side_bits) & 31, u32(side_bits + 3) & 31
    for i in range(len(places)):
        across, along = u32(u32(u + u32(i) * du) >> shift), u32(u32(v + u32(i) * dv) >> shift)
        places[i] = u32(start) + u32(u32(u32(along >> 3) << band_bits) | u32(across << 3) | u32(along & 7))


@compiled_fast
def draw_ground(
    frame: Pixels,
    eye: Floats,
    first_row: int,
    texels: NDArray[np.uint8],
    starts: Indices,
    bits: Indices,
    levels: Indices,
    palettes: Pixels,
) -> None:
    """Paint the ground from `first_row` down.

    A texel is always about two pixels wide or more, so every second pixel is looked up. Near the feet it
    is as tall, and so is every second row.
    """
    horizon, width, last = frame.shape[0] // 2, frame.shape[1], len(levels) - 1
    count = sample_count(width)
    places, coming, samples = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count, np.uint32)
    below, step = max(first_row - horizon, 0), 1
    _find_texels(eye, width, below, starts[levels[min(below, last)]], bits[levels[min(below, last)]], coming)
    while below <= last:
        skipped, step = step == 2, 2 if _paired_from(len(levels)) <= below < last - 1 else 1
        places, coming, level = coming, places, levels[min(below + step, last)]
        _find_texels(eye, width, below + step, starts[level], bits[level], coming)
        palette, line = palettes[below], frame[horizon + below]
        for group in range(np.uint64(count // GROUP)):
            at = np.uint64(group * GROUP)
            prefetch(texels, coming[at])
            prefetch(line, 2 * at)
            prefetch(line, np.int64(2 * at) - width)
            for i in range(GROUP):
                samples[at + np.uint64(i)] = palette[texels[places[at + np.uint64(i)]]]
        widen(samples, line)
        if skipped:
            fill_between(frame, horizon + below - 1, 1)
        below += step
