"""Boulders and crags. Their radius is 1, and their heights are in metres."""

import itertools
import math

import numpy as np

from agents.compiled import Floats
from game.views.render.facets import TINT
from game.views.scenery.meshes import HIDDEN_UP_TO_M, Ring, about_the_circle, angles_round, band, sides_for
from game.views.scenery.textures import STONE

_MOSS = np.array([0.72, 0.9, 0.52])


def rock(largest_m: float, height: float, rng: np.random.Generator) -> Floats:
    """A rock that may be scaled to a radius of `largest_m`. Its sides are steep, and clefts part its top."""
    sides, lean, rise = sides_for(largest_m), rng.uniform(0, math.tau), height - HIDDEN_UP_TO_M
    clefts = lean + angles_round(2 + sides // 7, rng, 0.5, 0.3)

    def cleft(angles: Floats) -> Floats:
        """1 in a cleft, and 0 a side away from it."""
        apart = np.abs((angles[:, None] - clefts + math.pi) % math.tau - math.pi).min(axis=1)
        return np.asarray(np.clip(1.4 - 1.3 * apart * sides / math.tau, 0, 1))

    def lift(angles: Floats) -> Floats:
        """From about 1 on the high side to 0 on the low one, and in the clefts."""
        slope = 0.6 + 0.36 * np.cos(angles - lean) + rng.uniform(-0.16, 0.16, len(angles))
        return np.asarray(slope * (1 - 0.85 * cleft(angles)))

    foot, waist, shoulder = (angles_round(sides, rng, phase) for phase in (0, 0.5, 0))
    brow, top, raised = (
        angles_round(round(0.8 * sides), rng, 0.3),
        angles_round(3 + sides // 6, rng, 0, 0.3),
        lift(shoulder),
    )
    x, y = 0.2 * math.sin(lean), 0.2 * math.cos(lean)
    rings = [
        Ring(foot, about_the_circle(foot, largest_m, rng), 0.0, 0.66 - 0.2 * cleft(foot)),
        Ring(
            waist,
            about_the_circle(waist, largest_m, rng) ** (1 - 0.8 * cleft(waist)),
            rng.uniform(0.6, 1.7, sides),
            1.05 - 0.42 * cleft(waist),
        ),
        Ring(
            shoulder,
            1.01 - 0.07 * raised * rise / largest_m**0.5 / 2,
            HIDDEN_UP_TO_M + 0.62 * rise * raised,
            1.1 - 0.5 * cleft(shoulder),
        ),
        Ring(
            brow,
            rng.uniform(0.68, 0.84, len(brow)),
            HIDDEN_UP_TO_M + rise * (0.12 + 0.9 * lift(brow)),
            1.05 - 0.4 * cleft(brow),
        ),
        Ring(
            top,
            rng.uniform(0.25, 0.45, len(top)),
            HIDDEN_UP_TO_M + rise * (0.45 + 0.6 * lift(top)),
            0.95,
            centre=(x, y),
        ),
        Ring(np.zeros(1), 0.0, HIDDEN_UP_TO_M + 0.9 * rise, 0.9, centre=(x, y)),
    ]
    bands = [band(lower, upper, STONE) for lower, upper in itertools.pairwise(rings)]
    for rows, mossiness in zip(bands, (0.55, 0.1, 0.3, 0.55, 0.55), strict=True):
        moss = mossiness * rng.random((len(rows), 1)) ** 2
        rows[:, TINT : TINT + 3] = (1 + moss * (_MOSS - 1)) * rng.uniform(0.9, 1.08, (len(rows), 1))
    return np.concatenate(bands)
