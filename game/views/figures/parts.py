"""Figures made of jointed parts, and how they are placed in front of a camera."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from agents.compiled import Flags, Floats, compiled_fast
from game.display.style import Colour
from game.views.render.camera import Camera
from game.views.render.outlines import AXES, CENTRE, COLOUR, ELLIPSOID, FOG, OPACITY, RADII, SHAPE, SOLID_FIELDS
from game.views.scene import Bodies

Vector: TypeAlias = tuple[float, float, float]
JOINT, PIVOT, TINTED, DETAIL = SOLID_FIELDS, SOLID_FIELDS + 1, SOLID_FIELDS + 4, SOLID_FIELDS + 5
_WIDEST_SLOPE, _LARGEST_BODY_M = 1.15, 3.0
COARSEST_FROM_M = 150.0
"""Seen from a herder, a body loses no more parts beyond this depth, or it would vanish on a large field."""
ACCENT_TINT = (-1, -1, -1)
"""As a part's colour: each body's second tint."""


class Part(NamedTuple):
    """One solid of a figure. Vectors are (right, up, ahead) in metres from the point under the body.

    Attributes
    ----------
    colour
        None takes each body's own tint.
    pitch_deg, roll_deg
        The part's top tilts ahead, and then to the right, by these angles.
    joint, pivot
        The part also pitches about `pivot` by this column of the pose. -1 holds it fixed.
    least_px
        It is left out where its longest radius is fewer pixels than this.
    """

    centre: Vector
    radii: Vector
    colour: Colour | None
    shape: int = ELLIPSOID
    pitch_deg: float = 0.0
    roll_deg: float = 0.0
    joint: int = -1
    pivot: Vector = (0.0, 0.0, 0.0)
    least_px: float = 1.5

    def on(self, joint: int, pivot: Vector) -> "Part":
        """This part, turning with a joint."""
        return self._replace(joint=joint, pivot=pivot)

    def mirrored(self, joint: int | None = None) -> tuple["Part", "Part"]:
        """This part and its twin on the other side, which may follow another joint."""
        right, up, ahead = self.centre
        twin = self._replace(centre=(-right, up, ahead), roll_deg=-self.roll_deg)
        return self, twin if joint is None else twin._replace(joint=joint)


class Pose(NamedTuple):
    """(n, joints) angles in radians, and (n, 3) tints from 0 to 255: the main ones, and any second ones."""

    angles: Floats
    tints: Floats
    accents: Floats | None = None


@dataclass(frozen=True, eq=False)
class Figure:
    """The parts of a kind of body, how it moves them, and the radius of its shadow in metres.

    `motion` has the kind of its pose and that pose's constants, from which the page moves it alike.
    """

    parts: Floats
    pose: Callable[[Bodies], Pose]
    shadow_radius: float
    motion: Mapping[str, object]

    def solids(
        self,
        bodies: Bodies,
        camera: Camera,
        scale: float = 1.0,
        coarsest_from_m: float = 1e9,
        shown: Flags | None = None,
    ) -> Floats:
        """Every visible part of every body, or of those `shown`, in the camera's frame."""
        pose = self.pose(bodies)
        angles = np.array(pose.angles, np.float64, order="C")
        tints = np.array([pose.tints, pose.tints if pose.accents is None else pose.accents], np.float64)
        placed = bodies.positions, bodies.headings, angles, tints
        if shown is not None:
            placed = bodies.positions[shown], bodies.headings[shown], angles[shown], tints.compress(shown, axis=1)
        return _place(self.parts, *placed, *camera, scale, bodies.opacity, coarsest_from_m)


def table(parts: Sequence[Part]) -> Floats:
    """Parts as rows for compiled code."""
    rows = []
    for part in parts:
        pitch, roll = math.radians(part.pitch_deg), math.radians(part.roll_deg)
        pitched = [[1, 0, 0], [0, math.cos(pitch), math.sin(pitch)], [0, -math.sin(pitch), math.cos(pitch)]]
        rolled = [[math.cos(roll), -math.sin(roll), 0], [math.sin(roll), math.cos(roll), 0], [0, 0, 1]]
        axes, colour = (
            (np.array(pitched) @ np.array(rolled)).ravel(),
            np.array(part.colour or (0, 0, 0)) / 255,
        )
        rows.append(
            [
                part.shape,
                *part.centre,
                *axes,
                *part.radii,
                *colour,
                1,
                0,
                part.joint,
                *part.pivot,
                2 if part.colour == ACCENT_TINT else not part.colour,
                max(part.radii) / part.least_px,
            ]
        )
    return np.array(rows, np.float64)


@compiled_fast
def _place(
    parts: Floats,
    positions: Floats,
    headings: Floats,
    angles: Floats,
    tints: Floats,
    eye: Floats,
    axes: Floats,
    focal: float,
    scale: float,
    opacity: float,
    coarsest_from_m: float,
) -> Floats:
    solids = np.empty((len(positions) * len(parts), SOLID_FIELDS))
    turned, origin = np.empty((3, 3)), np.empty(3)
    count = 0
    for body in range(len(positions)):
        sin, cos = math.sin(headings[body]), math.cos(headings[body])
        dx, dy, dz = positions[body, 0] - eye[0], -eye[1], positions[body, 1] - eye[2]
        for k in range(3):
            origin[k] = axes[k, 0] * dx + axes[k, 1] * dy + axes[k, 2] * dz
            turned[k, 0], turned[k, 1] = axes[k, 0] * cos - axes[k, 2] * sin, axes[k, 1]
            turned[k, 2] = axes[k, 0] * sin + axes[k, 2] * cos
        if abs(origin[0]) > _WIDEST_SLOPE * origin[2] + _LARGEST_BODY_M * scale:
            continue
        for part in parts:
            if part[DETAIL] * scale * focal < min(origin[2], coarsest_from_m):
                continue
            solid = solids[count]
            count += 1
            angle = angles[body, int(part[JOINT])] if part[JOINT] >= 0 else 0.0
            bend_sin, bend_cos = math.sin(angle), math.cos(angle)
            for at in range(CENTRE, RADII, 3):
                # The centre swings about the pivot; the three axes after it only turn.
                pivot_up, pivot_ahead = (part[PIVOT + 1], part[PIVOT + 2]) if at < AXES else (0.0, 0.0)
                up, ahead = part[at + 1] - pivot_up, part[at + 2] - pivot_ahead
                up, ahead = (
                    pivot_up + up * bend_cos - ahead * bend_sin,
                    pivot_ahead + ahead * bend_cos + up * bend_sin,
                )
                for k in range(3):
                    solid[at + k] = turned[k, 0] * part[at] + turned[k, 1] * up + turned[k, 2] * ahead
            for k in range(3):
                solid[CENTRE + k] = origin[k] + scale * solid[CENTRE + k]
                solid[RADII + k] = scale * part[RADII + k]
                solid[COLOUR + k] = tints[int(part[TINTED]) - 1, body, k] / 255 if part[TINTED] else part[COLOUR + k]
            solid[SHAPE], solid[OPACITY], solid[FOG] = part[SHAPE], opacity, 0.0
    return solids[:count]
