"""Pixel arithmetic. Everything is kept at 32 bits, so that loops vectorise eight pixels at a time."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from agents.compiled import compiled_fast, compiled_fast_inner
from game.display.style import Colour

Pixels: TypeAlias = NDArray[np.uint32]
Singles: TypeAlias = NDArray[np.float32]
Scalar: TypeAlias = Any
"""A 32-bit number inside a compiled loop."""

f32: Any = np.float32
u32: Any = np.uint32
ZERO, HALF, ONE, SMALL = f32(0), f32(0.5), f32(1), f32(1e-12)
FAR = f32(1e9)
EYE_HEIGHT = 1.5
GROUP = 8
"""This many samples widen to one cache line of pixels."""
FULL, _OPAQUE = f32(255), f32(256)


@compiled_fast
def clamp(value: Scalar) -> Scalar:
    """Limit to the range 0 to 1."""
    return min(max(value, ZERO), ONE)


@compiled_fast_inner
def pack(red: Scalar, green: Scalar, blue: Scalar, full: Scalar) -> Scalar:
    """A pixel from channels of 0 or more. One of 1 becomes `full`, which is at most `FULL`."""
    high = np.int32(min(red, ONE) * full) << 16
    return u32(high | np.int32(min(green, ONE) * full) << 8 | np.int32(min(blue, ONE) * full))


@compiled_fast_inner
def blend(under: Scalar, over: Scalar, opacity: Scalar) -> Scalar:
    """Mix two pixels. Red and blue share one multiplication."""
    share = u32(np.int32(opacity * _OPAQUE))
    rest = u32(256 - share)
    red_blue = u32(u32(under & 0xFF00FF) * rest + u32(over & 0xFF00FF) * share)
    green = u32(u32(under & 0xFF00) * rest + u32(over & 0xFF00) * share)
    return u32(u32(u32(red_blue & 0xFF00FF00) | u32(green & 0xFF0000)) >> 8)


@compiled_fast_inner
def midway(first: Scalar, second: Scalar) -> Scalar:
    """The mean of two pixels."""
    return u32(u32(first & second) + u32(u32(u32(first ^ second) & 0xFEFEFE) >> 1))


@compiled_fast_inner
def fill_between(frame: Pixels, row: int, gap: int) -> None:
    """Make a row the mean of those `gap` above and below it."""
    line, upper, lower = frame[row], frame[row - gap], frame[row + gap]
    for i in range(len(line)):
        line[i] = midway(upper[i], lower[i])


@compiled_fast_inner
def sample_count(width: int) -> int:
    """How many samples `widen` needs for a line, in whole groups."""
    return (width // 2 // GROUP + 1) * GROUP


@compiled_fast_inner
def widen(samples: Pixels, line: Pixels) -> None:
    """Fill a line from samples of its even pixels."""
    for i in range(len(line) // 2):
        line[2 * i], line[2 * i + 1] = samples[i], midway(samples[i], samples[i + 1])
    if len(line) % 2:
        line[-1] = samples[len(line) // 2]


@compiled_fast_inner
def band_cover(position: Scalar, low: Scalar, high: Scalar, per_pixel: Scalar) -> Scalar:
    """How much of a pixel lies between two edges. `per_pixel` is 1 over the pixel's width."""
    return clamp((high - position) * per_pixel + HALF) - clamp((low - position) * per_pixel + HALF)


def packed(channels: NDArray[Any]) -> Pixels:
    """Pixels from an array whose last axis is red, green and blue from 0 to 255."""
    whole = np.clip(channels, 0, 255).astype(np.uint32)
    return np.ascontiguousarray(whole[..., 0] << 16 | whole[..., 1] << 8 | whole[..., 2])


def pixel(colour: Colour) -> int:
    """A colour as one pixel."""
    return colour[0] << 16 | colour[1] << 8 | colour[2]
