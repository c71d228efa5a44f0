"""Evergreens with foliage to the ground, and the undergrowth of a thicket. Their radius is 1, and heights are in m."""

import numpy as np
from numpy.typing import ArrayLike

from agents.compiled import Floats
from game.views.scenery.meshes import HIDDEN_UP_TO_M, Ring, about_the_circle, angles_round, band, sides_for
from game.views.scenery.textures import FOLIAGE

SPRUCE, YEW, BUSH = (0.95, 1.0, 1.0), (1.12, 1.06, 0.84), (1.35, 1.18, 0.8)
"""Tints of the foliage."""
_INNER_SHADE, _TIP_SHADE = 0.55, 1.5
_ROOT_FRAY = -1.6
"""With 1 at a bough's tip, about its last third is ragged."""


def tree(
    largest_m: float, height: float, tiers: int, fullness: float, tint: ArrayLike, rng: np.random.Generator
) -> Floats:
    """Tiers of boughs with ragged hems. A `fullness` of 1 gives a cone, and one of 2 nearly a dome."""
    sides, rise = sides_for(largest_m), height - HIDDEN_UP_TO_M

    def outline(tier: float) -> float:
        return float((1 - min(tier / tiers, 0.97) ** fullness) ** (1 / fullness**0.6))

    def root_of(tier: int, count: int) -> Ring:
        if tier == tiers - 1:
            return Ring(np.zeros(1), 0.0, height, 1.0, _ROOT_FRAY)
        level = HIDDEN_UP_TO_M + rise * (tier + 1.1) / tiers
        return Ring(angles_round(count, rng, 0.25), 0.8 * outline(tier + 1.1), level, _INNER_SHADE, _ROOT_FRAY)

    parts = []
    # From the top down, so that what a tier hides of the next need not be shaded.
    for tier in range(tiers - 1, 0, -1):
        count = max(round(sides * (1 - 0.6 * tier / tiers) / 2), 3) * 2
        tips = np.arange(count) % 2 * rng.uniform(0.4, 1, count)
        heights = HIDDEN_UP_TO_M + rise * (tier - 0.4 - 0.3 * tips) / tiers
        radii = np.minimum(outline(tier - 0.45) * (1 + 0.18 * tips), 1 + 0.3 / max(largest_m, 1.5))
        hem = Ring(angles_round(count, rng), radii, heights, _TIP_SHADE * rng.uniform(0.8, 1, count), 1.0)
        parts.append(band(hem, root_of(tier, count // 2), FOLIAGE, tint))
    shoulder = _shoulder(largest_m, min(0.3 * rise / tiers, 0.5), rng)
    parts.append(band(shoulder, root_of(0, 2 * sides // 3), FOLIAGE, tint))
    return np.concatenate([*parts, *_lowest_boughs(largest_m, shoulder, tint, rng)])


def undergrowth(largest_m: float, rng: np.random.Generator) -> Floats:
    """The bushes that close a thicket on every side. Trees are stood in it."""
    sides, shoulder = sides_for(largest_m), _shoulder(largest_m, 0.8, rng)
    heights, shades = rng.uniform(2.9, 4.4, sides), rng.uniform(0.7, 1.2, sides)
    crest = Ring(angles_round(sides, rng), 1 - rng.uniform(1, 2, sides) / largest_m, heights, shades, _ROOT_FRAY)
    middle = Ring(np.zeros(1), 0.0, 3.2, 0.45, _ROOT_FRAY)
    cover = [band(shoulder, crest, FOLIAGE, BUSH), band(crest, middle, FOLIAGE, BUSH)]
    return np.concatenate([*cover, *_lowest_boughs(largest_m, shoulder, BUSH, rng)])


def _shoulder(largest_m: float, unevenness_m: float, rng: np.random.Generator) -> Ring:
    sides = sides_for(largest_m)
    heights = HIDDEN_UP_TO_M + rng.uniform(0, unevenness_m, sides)
    return Ring(angles_round(sides, rng, 0.5, 0.1), 1.0, heights, rng.uniform(0.7, 1, sides), _ROOT_FRAY)


def _lowest_boughs(largest_m: float, shoulder: Ring, tint: ArrayLike, rng: np.random.Generator) -> list[Floats]:
    """Two tiers that nothing shows through, from the shoulder to the ground."""
    sides = sides_for(largest_m)
    foot, knee, hem = (angles_round(sides, rng, phase, 0.1) for phase in (0, 0.5, 0))
    tips = Ring(
        hem,
        1 + min(0.33 / largest_m, 0.25),
        rng.uniform(0.35, 0.65, sides),
        _TIP_SHADE * rng.uniform(0.8, 1, sides),
        1.0,
    )
    ground = Ring(foot, about_the_circle(foot, largest_m, rng), 0.0, rng.uniform(0.7, 1.1, sides))
    return [band(tips, shoulder, FOLIAGE, tint), band(ground, Ring(knee, 1.0, 1.25, _INNER_SHADE), FOLIAGE, tint)]
