"""Evergreens with foliage to the ground, and the undergrowth of a thicket. Their radius is 1, and heights are in m."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from agents.compiled import Floats
from game.views.scenery.meshes import HIDDEN_UP_TO_M, Ring, about_the_circle, angles_round, band, sides_for
from game.views.scenery.textures import FOLIAGE

SPRUCE, YEW, BUSH = (0.84, 0.98, 1.04), (1.0, 1.02, 0.84), (1.22, 1.16, 0.8)
"""Tints of the foliage."""
_INNER_SHADE, _TIP_SHADE = 0.55, 1.4


def tree(
    largest_m: float, height: float, tiers: int, fullness: float, tint: ArrayLike, rng: np.random.Generator
) -> Floats:
    """Tiers of boughs with frayed hems, over a dense base. A `fullness` of 1 is a cone, and one of 2 nearly a dome."""
    sides, rise = sides_for(largest_m), height - HIDDEN_UP_TO_M
    parts = [_base(largest_m, tint, rng)]
    for tier in range(tiers):
        low, high = tier / tiers, (tier + 1.75) / tiers
        outer, count = (1 - low**fullness) ** (1 / fullness**0.6), max(round(sides * (1 - 0.6 * low) / 2), 4) * 2
        hem, tips = angles_round(count, rng), np.arange(count) % 2 * rng.uniform(0.5, 1, count)
        radii = outer * (about_the_circle(hem, largest_m, rng) if tier == 0 else 0.95 + 0.17 * tips)
        heights = HIDDEN_UP_TO_M + rise * low - min(rise / tiers, 1.3) * (0.3 + 0.35 * tips) - 0.4 * (tier == 0)
        lower = Ring(hem, radii, heights, _TIP_SHADE * rng.uniform(0.85, 1.1, count), 1.0)
        if tier == tiers - 1:
            upper = Ring(np.zeros(1), 0.0, height, 1.0, -1.0)
        else:
            high = min(high, 0.96)
            inner = 0.84 * (1 - high**fullness) ** (1 / fullness**0.6)
            upper = Ring(angles_round(count // 2, rng, 0.25), inner, HIDDEN_UP_TO_M + rise * high, _INNER_SHADE, -1.6)
        parts.append(band(lower, upper, FOLIAGE, tint))
    return np.concatenate(parts)


def undergrowth(largest_m: float, rng: np.random.Generator) -> Floats:
    """The bushes that close a thicket on every side. Trees are stood in it."""
    sides = sides_for(largest_m)
    hem, crest = angles_round(sides, rng), angles_round(sides, rng, 0.5)
    rings = [
        Ring(hem, about_the_circle(hem, largest_m, rng) ** 0.3 + 0.1 / largest_m, rng.uniform(1, 1.6, sides), 1.3, 1.0),
        Ring(crest, 1 - 0.7 / largest_m, rng.uniform(2.6, 3.3, sides), rng.uniform(0.9, 1.2, sides), -1.6),
        Ring(np.zeros(1), 0.0, 3.4, 0.45, -1.6),
    ]
    cover = [band(lower, upper, FOLIAGE, BUSH) for lower, upper in itertools.pairwise(rings)]
    return np.concatenate([_base(largest_m, BUSH, rng), *cover])


def _base(largest_m: float, tint: ArrayLike, rng: np.random.Generator) -> Floats:
    """Foliage that nothing shows through, from the ground to under the lowest boughs."""
    sides = sides_for(largest_m)
    foot, knee, top = (angles_round(sides, rng, phase) for phase in (0, 0.5, 0))
    rings = [
        Ring(foot, about_the_circle(foot, largest_m, rng) ** 0.3, 0.0, 0.5),
        Ring(knee, about_the_circle(knee, largest_m, rng), rng.uniform(0.35, 0.9, sides), rng.uniform(1, 1.35, sides)),
        Ring(top, 1 - 0.04 / largest_m**0.5, HIDDEN_UP_TO_M, 0.62),
    ]
    return np.concatenate([band(lower, upper, FOLIAGE, tint) for lower, upper in itertools.pairwise(rings)])
