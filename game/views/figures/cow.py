"""The study's cow: a rolling black and white ball, with a horned cube for a head."""

import numpy as np

from agents.animals.cows import RADIUS
from game.views.figures.parts import Figure, Part, Pose, table
from game.views.render.outlines import BOX, PATCHED_ELLIPSOID
from game.views.scene import Bodies

_WHITE, _BLACK, _PINK, _HORN = (255, 253, 248), (34, 31, 33), (238, 168, 164), (240, 220, 164)
_ROLL = 0
_MIDDLE = (0.0, RADIUS, 0.0)


def _pose(cows: Bodies) -> Pose:
    roll = cows.travelled / RADIUS + 2.4 * np.arange(len(cows.positions))
    return Pose(roll[:, None], cows.tints(_WHITE))


COW = Figure(
    table(
        [
            Part(_MIDDLE, (RADIUS, RADIUS, RADIUS), None, PATCHED_ELLIPSOID, joint=_ROLL, pivot=_MIDDLE),
            Part((0, 0.80, 0.50), (0.19, 0.19, 0.19), _BLACK, BOX),
            Part((0, 0.87, 0.51), (0.05, 0.125, 0.185), _WHITE, BOX),
            Part((0, 0.69, 0.73), (0.15, 0.085, 0.06), _PINK, BOX),
            *Part((0.065, 0.70, 0.79), (0.024, 0.03, 0.012), (110, 56, 60)).mirrored(),
            *Part((0.12, 0.87, 0.69), (0.044, 0.048, 0.018), _WHITE).mirrored(),
            *Part((0.118, 0.865, 0.703), (0.023, 0.027, 0.014), (12, 10, 10)).mirrored(),
            *Part((0.18, 1.05, 0.52), (0.034, 0.125, 0.034), _HORN, roll_deg=28).mirrored(),
            *Part((0.27, 0.88, 0.47), (0.105, 0.055, 0.025), _BLACK, roll_deg=14).mirrored(),
            Part((0, 0.56, -0.55), (0.02, 0.17, 0.02), _WHITE, pitch_deg=28),
            Part((0, 0.38, -0.63), (0.04, 0.075, 0.04), _BLACK, pitch_deg=14),
        ]
    ),
    _pose,
    shadow_radius=0.52,
    motion={"kind": "rolling", "radius": RADIUS, "coats": [_WHITE]},
)
