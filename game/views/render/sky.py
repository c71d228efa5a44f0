"""The sky: a panorama of clouds and far hills, indexed by bearing and by the tangent of elevation."""

import math
from functools import cache

import numpy as np
from PIL import Image

from agents.compiled import Floats, compiled_fast
from game.views.render.grass import HAZE
from game.views.render.pixels import GROUP, Pixels, f32, fill_between, packed, sample_count, u32, widen
from game.views.render.prefetch import prefetch

_WIDTH, _HEIGHT = 4096 + 16, 512
"""A width of a power of two would put every row on the same few cache sets."""
TOP_SLOPE = 0.6
"""The tangent of the highest elevation in the panorama."""
_SKYLINE_ROWS = 64
_ZENITH = np.array([62.0, 128.0, 208.0])
_RIDGES = (((150, 178, 196), 34, 10, 1.55), ((112, 150, 140), 23, 6, 1.45), ((66, 104, 72), 14, 3.2, 0.82))
"""Colour, mean height and spread in panorama rows, and smoothness; the farthest first."""


@cache
def make_sky() -> Pixels:
    """The panorama, with the horizon in row 0."""
    rng = np.random.default_rng(3)
    coarse = Image.fromarray(_clouds(rng).astype(np.uint8))
    smooth = np.asarray(coarse.resize((_WIDTH, _HEIGHT), Image.Resampling.BILINEAR))
    low = smooth[:_SKYLINE_ROWS].astype(np.float32)
    rows = np.arange(_SKYLINE_ROWS, dtype=np.float32)[:, None]
    for colour, mean, spread, smoothness in _RIDGES:
        waves = np.arange(_WIDTH // 2 + 1)
        amplitudes = rng.normal(size=(len(waves), 2)) @ [1, 1j] / (waves + 6) ** smoothness * (waves > 2)
        ridge = np.fft.irfft(amplitudes * np.exp(-((waves / 600) ** 2)))
        cover = np.clip(mean + spread * ridge / ridge.std() - rows, 0, 1).astype(np.float32)
        low += (np.array(colour, np.float32) - low) * cover[..., None]
    panorama = packed(smooth)
    panorama[:_SKYLINE_ROWS] = packed(low)
    return panorama


def _clouds(rng: np.random.Generator) -> Floats:
    """Noise on a high flat layer, so that clouds crowd towards the horizon."""
    slope = np.linspace(0, TOP_SLOPE, _HEIGHT // 4)[:, None]
    bearing = np.linspace(0, math.tau, _WIDTH // 4)
    reach = 2.1 / (slope + 0.13)
    lattice = rng.random((64, 64))
    density = np.zeros((len(slope), len(bearing)))
    for octave in range(5):
        x, y = (reach * trig(bearing) * 2.03**octave + 7.3 * octave for trig in (np.sin, np.cos))
        column, row = np.floor(x).astype(int), np.floor(y).astype(int)
        across, up = (share * share * (3 - 2 * share) for share in (x - column, y - row))
        for weight_x, dx in ((1 - across, 0), (across, 1)):
            for weight_y, dy in ((1 - up, 0), (up, 1)):
                density += weight_x * weight_y * lattice[row + dy & 63, column + dx & 63] / 2 ** (octave + 1)
    clear = _ZENITH + (HAZE + 18 - _ZENITH) * np.exp(-slope * 4.2)[..., None]
    thickness = np.clip((density - 0.53) * 6, 0, 1)
    cover = (thickness * thickness * (3 - 2 * thickness) * np.clip(slope * 9 - 0.25, 0, 0.94))[..., None]
    cloud = 253 - np.clip(density - 0.66, 0, 1)[..., None] * np.array([210, 180, 130])
    return np.asarray(clear + (cloud - clear) * cover)


@compiled_fast
def draw_sky(frame: Pixels, eye: Floats, last_row: int, panorama: Pixels) -> None:
    """Clouds are soft, so above the hills only every fourth row is looked up."""
    height, width = frame.shape
    heading, focal, count = eye[2], eye[3], sample_count(width)
    bearings, rises = np.empty(count, np.uint32), np.empty(count, np.float32)
    places, samples = np.empty(count, np.uint32), np.empty(count, np.uint32)
    for i in range(count):
        across = (2 * i + 0.5 - width / 2) / focal
        bearings[i] = math.floor((heading + math.atan(across)) / math.tau * _WIDTH) % _WIDTH
        rises[i] = _HEIGHT / TOP_SLOPE / focal / math.sqrt(1 + across * across)
    soft_rows = max(height // 2 - int(_SKYLINE_ROWS / rises[0]), 0) // 4 * 4
    texels = panorama.ravel()
    for row in range(min(last_row + 4, height // 2)):
        if row <= soft_rows and row % 4:
            continue
        above, line, filling = f32(height // 2 - row - 0.5), frame[row], 0 < row <= soft_rows
        for i in range(count):
            places[i] = u32(min(np.int32(above * rises[i]), np.int32(_HEIGHT - 1))) * u32(_WIDTH) + bearings[i]
        for group in range(np.uint64(count // GROUP)):
            at = np.uint64(group * GROUP)
            prefetch(texels, np.int32((above - 4) * rises[at]) * _WIDTH + bearings[at])
            for back in range(4 if filling else 1):
                prefetch(line, np.int64(2 * at) - back * width)
            for i in range(GROUP):
                samples[at + np.uint64(i)] = texels[places[at + np.uint64(i)]]
        widen(samples, line)
        if filling:
            fill_between(frame, row - 2, 2)
            fill_between(frame, row - 3, 1)
            fill_between(frame, row - 1, 1)
