"""A horse, with a mane and a tail. A harem shares one coat, and its leader is marked by a pale mane."""

from dataclasses import replace
from functools import partial

import numpy as np

from agents.compiled import Floats
from game.display.style import Colour
from game.views.figures.parts import ACCENT_TINT, Figure, Part, Pose, table
from game.views.figures.quadruped import HEAD, LEFT_FORE, LEFT_HIND, RIGHT_FORE, RIGHT_HIND, TAIL, Gaits
from game.views.scene import Bodies

_COATS = np.array(
    [(170, 84, 42), (240, 236, 228), (56, 50, 54), (228, 178, 92), (134, 144, 160), (104, 62, 40), (216, 134, 108)],
    np.float64,
)
_UNATTACHED = (142, 122, 96)
CLEAR_COATS = np.array(
    [(62, 24, 14), (244, 240, 232), (24, 22, 26), (255, 216, 140), (196, 212, 240), (20, 30, 74), (255, 200, 190)],
    np.float64,
)
"""Each is far darker or far lighter than grass, whatever colours a person can tell apart."""
CLEAR_UNATTACHED = (222, 212, 194)
_HAIR, _LEADERS_HAIR = (40, 32, 30), (255, 226, 96)
_WITHERS = (0.0, 0.98, 0.42)
_GAITS = Gaits(walking=0.25, running=1.6, stride=1.5, grazing_angle=1.55)


def _pose(horses: Bodies, palette: Floats = _COATS, unattached: Colour = _UNATTACHED) -> Pose:
    count = len(horses.speeds)
    harems = horses.state.get("harem", np.arange(1, count + 1)).astype(int)
    # Beyond the seventh harem the coats come round again, in another shade.
    coats = palette[(harems - 1) % len(_COATS)] * (1 - 0.14 * ((harems - 1) // len(_COATS) % 3))[:, None]
    coats[harems == 0] = unattached
    hair = np.where(horses.state.get("leader", np.zeros(count))[:, None] > 0, _LEADERS_HAIR, _HAIR)
    return Pose(_GAITS.angles(horses), horses.tints(coats), hair)


def _legs(ahead: float, thigh: float, right: int, left: int) -> list[Part]:
    hip = (0.0, 0.95, ahead)
    upper = Part((0.14, 0.72, ahead), (0.085, 0.32, thigh), None, least_px=7, joint=right, pivot=hip)
    lower = Part((0.14, 0.42, ahead), (0.05, 0.44, 0.058), None, joint=right, pivot=hip)
    hoof = Part((0.14, 0.05, ahead + 0.01), (0.055, 0.06, 0.068), _HAIR, least_px=3, joint=right, pivot=hip)
    return [*upper.mirrored(left), *lower.mirrored(left), *hoof.mirrored(left)]


_HEAD_PARTS = [
    Part((0, 1.3, 0.66), (0.11, 0.43, 0.16), None, pitch_deg=36),
    Part((0, 1.42, 0.58), (0.04, 0.38, 0.09), ACCENT_TINT, pitch_deg=38),
    Part((0, 1.54, 0.97), (0.09, 0.115, 0.24), None, pitch_deg=30),
    Part((0, 1.43, 1.14), (0.066, 0.075, 0.1), (74, 60, 56), least_px=3, pitch_deg=30),
    *Part((0.055, 1.73, 0.83), (0.026, 0.075, 0.022), None, least_px=2.5, roll_deg=12).mirrored(),
    *Part((0.082, 1.6, 0.96), (0.014, 0.018, 0.022), (14, 12, 12)).mirrored(),
]
HORSE = Figure(
    table(
        [
            Part((0, 1.0, 0), (0.26, 0.27, 0.62), None),
            Part((0, 1.04, -0.38), (0.255, 0.27, 0.3), None, least_px=9),
            Part((0, 1.02, 0.36), (0.225, 0.28, 0.26), None, least_px=12),
            *_legs(0.42, 0.1, RIGHT_FORE, LEFT_FORE),
            *_legs(-0.45, 0.14, RIGHT_HIND, LEFT_HIND),
            Part((0, 0.85, -0.75), (0.06, 0.38, 0.075), ACCENT_TINT, pitch_deg=14, joint=TAIL, pivot=(0, 1.18, -0.64)),
            *(part.on(HEAD, _WITHERS) for part in _HEAD_PARTS),
        ]
    ),
    _pose,
    shadow_radius=0.62,
    motion={
        "kind": "grazing",
        "gaits": _GAITS._asdict(),
        "coats": _COATS.tolist(),
        "unattached": _UNATTACHED,
        "hair": [_HAIR, _LEADERS_HAIR],
    },
)
CLEAR_HORSE = replace(
    HORSE,
    pose=partial(_pose, palette=CLEAR_COATS, unattached=CLEAR_UNATTACHED),
    motion={**HORSE.motion, "coats": CLEAR_COATS.tolist(), "unattached": CLEAR_UNATTACHED},
)
