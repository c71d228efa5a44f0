"""Boulders and crags. Their radius is 1, and their heights are in metres."""

import itertools
import math

import numpy as np

from agents.compiled import Floats
from game.views.render.facets import TINT
from game.views.scenery.meshes import HIDDEN_UP_TO_M, Ring, about_the_circle, angles_round, band, sides_for
from game.views.scenery.textures import STONE

_MOSS = np.array([0.74, 0.9, 0.56])


def rock(largest_m: float, height: float, rng: np.random.Generator) -> Floats:
    """A rock that may be scaled to a radius of `largest_m`: steep sides, an uneven shoulder and a leaning top."""
    sides, lean, rise = sides_for(largest_m), rng.uniform(0, math.tau), height - HIDDEN_UP_TO_M
    high_side = np.array([math.sin(lean), math.cos(lean)])

    def slope(angles: Floats) -> Floats:
        """From about 0 on the low side to 1 on the high one."""
        waves = 0.5 + 0.3 * np.cos(angles - lean) + 0.12 * np.cos(3 * angles + lean)
        return np.asarray(np.maximum(waves + rng.uniform(-0.14, 0.14, len(angles)), 0))

    foot, waist, shoulder = (angles_round(sides, rng, phase) for phase in (0, 0.5, 0))
    rings = [
        Ring(foot, about_the_circle(foot, largest_m, rng), 0.0, 0.62),
        Ring(waist, about_the_circle(waist, largest_m, rng), rng.uniform(0.55, 1.45, sides), 0.97),
        Ring(
            shoulder, about_the_circle(shoulder, largest_m, rng) ** 0.4, HIDDEN_UP_TO_M + 0.5 * rise * slope(shoulder)
        ),
    ]
    for share, low, spread in ((0.78, 0.3, 0.58), (0.42, 0.68, 0.36)):
        angles = angles_round(max(round(sides * share * 0.85), 4), rng, 0.3, 0.3)
        radii, heights = share * rng.uniform(0.86, 1.1, len(angles)), low + spread * slope(angles)
        x, y = 0.36 * (1 - share) * high_side
        rings.append(Ring(angles, radii, HIDDEN_UP_TO_M + rise * heights, 1.03, centre=(x, y)))
    rings.append(Ring(np.zeros(1), 0.0, height, 1.05, centre=(0.3 * high_side[0], 0.3 * high_side[1])))
    bands = [band(lower, upper, STONE) for lower, upper in itertools.pairwise(rings)]
    for rows, mossiness in zip(bands, (0.45, 0.1, 0.25, 0.5, 0.5), strict=True):
        moss = mossiness * rng.random((len(rows), 1)) ** 2
        rows[:, TINT : TINT + 3] = (1 + moss * (_MOSS - 1)) * rng.uniform(0.94, 1.06, (len(rows), 1))
    return np.concatenate(bands)
