"""The surfaces of stone, foliage and wood, as squares that tile."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from agents.compiled import Floats
from game.views.render.facets import TEXTURE_BITS
from game.views.render.pixels import Pixels, packed

STONE, FOLIAGE, WOOD = range(3)
NAMES = ("stone", "foliage", "wood")
_SIZE = 1 << TEXTURE_BITS


@cache
def make_textures() -> tuple[Floats, ...]:
    """Red, green and blue from 0 to 255, for each material."""
    rng = np.random.default_rng(11)
    return tuple(np.clip(make(rng), 0, 255) for make in (_stone, _foliage, _wood))


@cache
def texture_levels() -> Pixels:
    """A row for each material, in which the level with a side of 2**b texels starts at 4**b."""
    levels = np.zeros((len(NAMES), 2 * _SIZE**2), np.uint32)
    for row, colours in zip(levels, make_textures(), strict=True):
        for bits in range(TEXTURE_BITS, -1, -1):
            row[4**bits : 2 * 4**bits] = packed(colours).ravel()
            halved = colours[::2] + np.roll(colours, -1, axis=0)[::2]
            colours = (halved[:, ::2] + np.roll(halved, -1, axis=1)[:, ::2]) / 4
    return levels


def _noise(rng: np.random.Generator, longest: float, smoothness: float, stretch: float = 1.0) -> Floats:
    """Noise with a spread of 1, whose waves are at most about `longest` texels, and longer along its rows."""
    frequency = np.hypot(np.fft.fftfreq(_SIZE)[:, None], stretch * np.fft.rfftfreq(_SIZE))
    spectrum = rng.standard_normal((*frequency.shape, 2)) @ [1, 1j] / (frequency + 1 / longest) ** smoothness
    spectrum[0, 0] = 0
    noise = np.fft.irfft2(spectrum)
    return np.asarray(noise / noise.std())


def _mixed(colours: Floats, other: tuple[int, int, int], share: NDArray[np.floating]) -> Floats:
    return np.asarray(colours + (other - colours) * np.clip(share, 0, 1)[..., None])


def _stone(rng: np.random.Generator) -> Floats:
    """Weathered in ledges, with cracks and lichen."""
    relief, grain = _noise(rng, 300, 2.1, 1.6), _noise(rng, 40, 0.9)
    ledges = np.floor(1.4 * relief) + np.clip(1.4 * relief % 1 * 5, 0, 1)
    tone = 1 + 0.16 * (np.roll(ledges, 3, axis=0) - ledges) + 0.07 * _noise(rng, 200, 1.5) + 0.05 * grain
    cracks = np.clip(1 - np.abs(_noise(rng, 400, 2.3)) / 0.035, 0, 1) * np.clip(relief + 0.5, 0, 1)
    colours = (tone * (1 - 0.45 * cracks))[..., None] * np.array([158.0, 152.0, 141.0])
    colours = _mixed(colours, (128, 136, 78), np.minimum(_noise(rng, 120, 1.7) + 0.3 * grain - 1.0, 0.6))
    return _mixed(colours, (206, 204, 180), np.minimum(3 * (_noise(rng, 25, 2.2) + 0.2 * grain - 2.0), 0.6))


def _foliage(rng: np.random.Generator, sprays: int = 620, twigs: int = 26, steps: int = 22) -> Floats:
    """Sprays of twigs that lie over one another, and are lightest at their tips."""
    light = np.full((_SIZE, _SIZE), 0.08)
    centres = rng.uniform(0, _SIZE, (2, sprays, 1, 1)) + rng.normal(0, 4, (2, sprays, twigs, 1))
    angles, along = rng.normal(math.pi / 2, 0.9, (sprays, twigs, 1)), np.linspace(0, 1, steps)
    reach = along * rng.uniform(10, 25, (sprays, twigs, 1))
    x, y = (centres + reach * [np.cos(angles), np.sin(angles)]).astype(int)
    shade = (0.25 + 0.75 * along) * rng.uniform(0.4, 1.0, (sprays, 1, 1)) * rng.uniform(0.75, 1.1, angles.shape)
    light[y % _SIZE, x % _SIZE] = shade
    light = np.maximum(light, 0.85 * np.roll(light, 1, axis=1))
    light = (2 * light + np.roll(light, 1, axis=0) + np.roll(light, 1, axis=1)) / 4
    light *= 1 + 0.2 * _noise(rng, 90, 2.4)
    return np.asarray(np.array([14.0, 36.0, 24.0]) + light[..., None] * np.array([104.0, 148.0, 72.0]))


def _wood(rng: np.random.Generator) -> Floats:
    """Weathered timber, with its grain along the rows."""
    tone = 1 + 0.085 * _noise(rng, 12, 1.2, 22) + 0.04 * _noise(rng, 150, 1.8, 3)
    return np.asarray(tone[..., None] * np.array([176.0, 146.0, 108.0]))
