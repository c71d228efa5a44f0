"""A sheep: a woolly body on thin dark legs, with a dark face and ears that stand out."""

import numpy as np

from game.views.figures.parts import Figure, Part, Pose, table
from game.views.figures.quadruped import HEAD, LEFT_FORE, LEFT_HIND, RIGHT_FORE, RIGHT_HIND, TAIL, Gaits
from game.views.scene import Bodies

_WOOL = np.array([(250, 245, 230), (240, 232, 212), (255, 252, 243), (233, 226, 210)], np.float64)
_FACE = (58, 50, 48)
_NECK = (0.0, 0.52, 0.26)
_GAITS = Gaits(walking=0.12, running=1.1, stride=0.75, grazing_angle=1.15)


def _pose(sheep: Bodies) -> Pose:
    return Pose(_GAITS.angles(sheep), sheep.tints(np.resize(_WOOL, (len(sheep.speeds), 3))))


def _leg(ahead: float, joint: int) -> Part:
    return Part((0.12, 0.23, ahead), (0.04, 0.25, 0.045), _FACE, joint=joint, pivot=(0, 0.45, ahead))


_HEAD_PARTS = [
    Part((0, 0.68, 0.39), (0.125, 0.2, 0.135), None, pitch_deg=45),
    Part((0, 0.77, 0.58), (0.085, 0.09, 0.15), _FACE, pitch_deg=22),
    Part((0, 0.855, 0.5), (0.085, 0.06, 0.085), None, least_px=4),
    *Part((0.13, 0.81, 0.5), (0.075, 0.03, 0.035), _FACE, roll_deg=18).mirrored(),
    *Part((0.066, 0.81, 0.615), (0.017, 0.017, 0.019), (236, 220, 160)).mirrored(),
]
SHEEP = Figure(
    table(
        [
            Part((0, 0.56, 0), (0.26, 0.24, 0.42), None),
            Part((0, 0.58, -0.22), (0.255, 0.245, 0.24), None, least_px=10),
            Part((0, 0.58, 0.19), (0.245, 0.245, 0.23), None, least_px=10),
            Part((0, 0.56, -0.48), (0.05, 0.1, 0.05), None, pitch_deg=20, joint=TAIL, pivot=(0, 0.64, -0.45)),
            *_leg(0.24, RIGHT_FORE).mirrored(LEFT_FORE),
            *_leg(-0.26, RIGHT_HIND).mirrored(LEFT_HIND),
            *(part.on(HEAD, _NECK) for part in _HEAD_PARTS),
        ]
    ),
    _pose,
    shadow_radius=0.42,
    motion={"kind": "grazing", "gaits": _GAITS._asdict(), "coats": _WOOL.tolist()},
)
