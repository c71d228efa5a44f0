"""The low band that stands on the zone's edge. A flat disc would vanish in the distance."""

import math
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast
from game.display.style import CLEAR_ZONE, WHITE, ZONE, Colour
from game.views.render.fog import thickness
from game.views.render.pixels import EYE_HEIGHT, HALF, ONE, ZERO, Pixels, Singles, blend, clamp, f32, pixel, u32
from game.views.render.sharing import first_row


class Rim(NamedTuple):
    """From close by it is translucent and fades upward.

    Attributes
    ----------
    solidity
        How opaque it is from afar, where it has a white line along its top. With 0 it never changes.
    """

    colour: Colour
    height_m: float
    solidity: float


RIMS = {"original": Rim(ZONE, 0.4, 0.0), "clear": Rim(CLEAR_ZONE, 0.55, 0.92)}
"""By palette."""
SOLID_BETWEEN_M = (7.0, 22.0)
"""The distances over which a rim turns solid."""
LINE_M = 0.09
_WHITE = pixel(WHITE)


def rim_box(eye: Floats, radius: float, rim: Rim, width: int, height: int) -> Indices:
    """One row: the left, right, top and bottom of the pixels that `draw_rim` may touch."""
    x, y, heading, focal = eye.tolist()
    right, ahead = y * math.sin(heading) - x * math.cos(heading), -x * math.sin(heading) - y * math.cos(heading)
    near, far = max(ahead - radius, 1), max(ahead + radius, 1)
    columns = [width / 2 + focal * (right + side) / depth for side in (-radius, radius) for depth in (near, far)]
    top, bottom = height / 2 + focal * (EYE_HEIGHT - rim.height_m) / far, height / 2 + focal * EYE_HEIGHT / near
    box = min(columns) - 1, max(columns) + 2, top - 1, bottom + 2
    return np.array(
        [[min(max(int(at), 0), most) for at, most in zip(box, (width, width, height, height), strict=True)]]
    )


def draw_rim(
    frame: Pixels, depths: Singles, eye: Floats, radius: float, rim: Rim, per_depth: Singles, parity: int
) -> None:
    """Blend a rim over all that is behind it.

    `per_depth` has each column's share of the range of sight for a metre of depth, which is 0 in clear air.
    """
    _draw_rim(frame, depths, eye, radius, pixel(rim.colour), rim.height_m, rim.solidity, per_depth, parity)


@compiled_fast
def _draw_rim(
    frame: Pixels,
    depths: Singles,
    eye: Floats,
    radius: float,
    colour: int,
    height_m: float,
    solidity: float,
    per_depth: Singles,
    parity: int,
) -> None:
    height, width = frame.shape
    sin, cos, focal = math.sin(eye[2]), math.cos(eye[2]), eye[3]
    right, ahead = eye[1] * sin - eye[0] * cos, -eye[0] * sin - eye[1] * cos
    depth, foot, tall = np.empty(width, np.float32), np.empty(width, np.float32), np.empty(width, np.float32)
    fading, solid = np.zeros(width, np.float32), np.zeros(width, np.float32)
    (nearest, farthest), below_line = SOLID_BETWEEN_M, f32(1 - LINE_M / height_m)
    for side in (1.0, -1.0):
        first, last, top, bottom = width, 0, float(height), 0.0
        for column in range(width):
            across = (column + 0.5 - width / 2) / focal
            scale, middle = 1 + across * across, across * right + ahead
            spread = middle * middle - scale * (right * right + ahead * ahead - radius * radius)
            hit = (middle + side * math.sqrt(max(spread, 0.0))) / scale
            depth[column], foot[column], tall[column] = 0, -1, 1
            if spread > 0 and hit > 1:
                depth[column], tall[column] = hit, height_m * focal / hit
                foot[column] = height / 2 + EYE_HEIGHT * focal / hit
                seen = ONE - thickness(f32(hit) * per_depth[column])
                share = f32(solidity) * clamp(f32((hit * math.sqrt(scale) - nearest) / (farthest - nearest)))
                fading[column], solid[column] = HALF * seen * (ONE - share), seen * share
                first, last = min(first, column), column + 1
                top, bottom = min(top, foot[column] - tall[column]), max(bottom, foot[column])
        hits, feet, heights = depth[first:last], foot[first:last], tall[first:last]
        fadings, solids = fading[first:last], solid[first:last]
        for row in range(first_row(int(top), parity), min(int(bottom) + 1, height), 2):
            line, bodies, centre = frame[row, first:last], depths[row, first:last], f32(row) + HALF
            for i in range(last - first):
                rise = feet[i] - centre
                share, within = rise / heights[i], clamp(heights[i] - rise + HALF)
                cover = clamp(rise + HALF) * (clamp(ONE - share * share) * fadings[i] + within * solids[i])
                white = (within - clamp(below_line * heights[i] - rise + HALF)) * solids[i]
                paint = blend(u32(colour), u32(_WHITE), clamp(white / max(cover, f32(1e-3))))
                line[i] = blend(line[i], paint, cover if hits[i] < bodies[i] else ZERO)
