"""The striped posts that stand round the zone in the clear palette. They block nothing."""

import math
from functools import cache

import numpy as np

from game.display.style import WHITE
from game.views.figures.parts import Figure, Part, Pose, table
from game.views.render.outlines import BOX
from game.views.scene import Bodies

_SPACING_M = 3.2
_BANDS = ((0.19, WHITE), (0.57, (150, 14, 14)), (0.95, WHITE))

POST = Figure(
    table([Part((0, up, 0), (0.055, 0.19, 0.055), colour, BOX, least_px=0.01) for up, colour in _BANDS]),
    lambda posts: Pose(np.zeros((len(posts.speeds), 1)), posts.tints(WHITE)),
    shadow_radius=0.0,
    motion={"kind": "standing"},
)


@cache
def posts_round(radius: float) -> Bodies:
    """Evenly spaced posts on a circle."""
    angles = np.linspace(0, math.tau, min(max(round(math.tau * radius / _SPACING_M), 8), 40), endpoint=False)
    return Bodies(radius * np.stack([np.sin(angles), np.cos(angles)], axis=1), angles, 0 * angles, 0 * angles)
