"""A herder: a walker in a hat, whose coat has the colour of the seat."""

import numpy as np

from game.views.figures.parts import Figure, Part, Pose, table
from game.views.scene import Bodies

_SKIN, _STRAW, _DENIM, _BOOT = (226, 178, 140), (226, 196, 120), (52, 66, 98), (58, 42, 32)
_HIP, _SHOULDER = (0.0, 0.85, 0.0), (0.0, 1.33, 0.0)
_STRIDE_M = 2.6


def _pose(herders: Bodies) -> Pose:
    swing = 0.6 * np.minimum(herders.speeds / 3, 1) * np.sin(herders.travelled * 2 * np.pi / _STRIDE_M)
    return Pose(np.stack([swing, -swing], axis=1), herders.tints((200, 200, 200)))


HERDER = Figure(
    table(
        [
            Part((0, 1.08, 0), (0.26, 0.37, 0.19), None),
            Part((0, 1.29, 0), (0.33, 0.13, 0.16), None),
            Part((0, 1.54, 0.01), (0.125, 0.145, 0.13), _SKIN),
            Part((0, 1.52, 0.14), (0.022, 0.03, 0.03), _SKIN),
            *Part((0.048, 1.565, 0.124), (0.014, 0.017, 0.01), (30, 24, 22)).mirrored(),
            Part((0, 1.64, 0), (0.25, 0.022, 0.26), _STRAW),
            Part((0, 1.68, 0), (0.125, 0.095, 0.13), _STRAW),
            *Part((0.11, 0.48, 0), (0.105, 0.45, 0.11), _DENIM, joint=0, pivot=_HIP).mirrored(1),
            *Part((0.11, 0.07, 0.05), (0.075, 0.07, 0.16), _BOOT, joint=0, pivot=_HIP).mirrored(1),
            *Part((0.32, 1.08, 0), (0.07, 0.29, 0.075), None, roll_deg=-8, joint=1, pivot=_SHOULDER).mirrored(0),
            *Part((0.36, 0.79, 0), (0.05, 0.065, 0.05), _SKIN, joint=1, pivot=_SHOULDER).mirrored(0),
        ]
    ),
    _pose,
    shadow_radius=0.45,
    motion={"kind": "walking", "stride": _STRIDE_M},
)
