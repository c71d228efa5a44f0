"""Translucent circles: shadows, rings and the zone on the ground, and the zone's low rim."""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast
from game.display.style import Colour
from game.views.render.fog import thickness
from game.views.render.pixels import (
    EYE_HEIGHT,
    HALF,
    ONE,
    SMALL,
    ZERO,
    Pixels,
    Singles,
    band_cover,
    blend,
    clamp,
    f32,
    pixel,
    u32,
)
from game.views.render.sharing import first_row

RIM_HEIGHT = 0.4


def circles(
    centres: Floats,
    radius: float,
    colour: Colour,
    opacity: float,
    width: float | None = None,
    blur: float = 0.0,
) -> Floats:
    """Rows for `draw_circles`: discs, or rings if they have a `width`. Lengths are in metres."""
    inner = -radius if width is None else radius - width
    rows = np.empty((len(centres), 7))
    rows[:, :2], rows[:, 2:] = centres, (radius, inner, blur, pixel(colour), opacity)
    return rows


@compiled_fast
def draw_circles(frame: Pixels, eye: Floats, rows: Floats, parity: int) -> None:
    """Blend circles onto the ground, with edges filtered over each pixel's footprint."""
    height, width = frame.shape
    sin, cos, focal = math.sin(eye[2]), math.cos(eye[2]), eye[3]
    reach = EYE_HEIGHT * focal
    for circle in rows:
        dx, dy, outer, inner, blur = circle[0] - eye[0], circle[1] - eye[1], circle[2], circle[3], circle[4]
        right, ahead, edge = dx * cos - dy * sin, dx * sin + dy * cos, outer + blur / 2
        if ahead + edge < 0.1:
            continue
        nearest = min(int(reach / max(ahead - edge, 0.1)) + 2, height - height // 2)
        farthest = max(int(reach / (ahead + edge)) - 1, 0)
        for below in range(first_row(farthest, parity + height // 2), nearest, 2):
            depth = reach / (below + 0.5)
            across, along, beyond = depth / focal, depth * depth / reach, depth - ahead
            chord = math.sqrt(max(edge**2 - max(abs(beyond) - along, 0.0) ** 2, 0.0)) / across + 1
            hole = math.sqrt(max(max(inner - blur - across, 0.0) ** 2 - (abs(beyond) + along) ** 2, 0.0)) / across
            middle = width / 2 + right / across
            for start, stop in ((middle - chord, middle - hole), (middle + hole, middle + chord)):
                first, last = min(max(int(start), 0), width), min(max(int(stop), 0), width)
                line, start_x = frame[height // 2 + below, first:last], f32((first + 0.5 - middle) * across)
                step, y, soft = f32(across), f32(abs(beyond) + 1e-4), f32(blur)
                spread, low, high = f32(along) * y, f32(inner), f32(outer)
                colour, opacity = u32(circle[5]), f32(circle[6])
                for i in range(last - first):
                    x = start_x + f32(np.int32(i)) * step
                    distance = np.sqrt(x * x + y * y)
                    per_pixel = distance / (abs(x) * step + spread + soft * distance + SMALL)
                    line[i] = blend(line[i], colour, opacity * band_cover(distance, low, high, per_pixel))


def rim_box(eye: Floats, radius: float, width: int, height: int) -> Indices:
    """One row: the left, right, top and bottom of the pixels that `draw_rim` may touch."""
    x, y, heading, focal = eye.tolist()
    right, ahead = y * math.sin(heading) - x * math.cos(heading), -x * math.sin(heading) - y * math.cos(heading)
    near, far = max(ahead - radius, 1), max(ahead + radius, 1)
    columns = [width / 2 + focal * (right + side) / depth for side in (-radius, radius) for depth in (near, far)]
    top, bottom = height / 2 + focal * (EYE_HEIGHT - RIM_HEIGHT) / far, height / 2 + focal * EYE_HEIGHT / near
    box = min(columns) - 1, max(columns) + 2, top - 1, bottom + 2
    return np.array(
        [[min(max(int(at), 0), most) for at, most in zip(box, (width, width, height, height), strict=True)]]
    )


@compiled_fast
def draw_rim(
    frame: Pixels, depths: Singles, eye: Floats, radius: float, colour: int, per_depth: Singles, parity: int
) -> None:
    """A band that stands on the zone's edge and fades upward. A flat disc would vanish in the distance.

    `per_depth` has each column's share of the range of sight for a metre of depth, which is 0 in clear air.
    """
    height, width = frame.shape
    sin, cos, focal = math.sin(eye[2]), math.cos(eye[2]), eye[3]
    right, ahead = eye[1] * sin - eye[0] * cos, -eye[0] * sin - eye[1] * cos
    depth, foot, tall = np.empty(width, np.float32), np.empty(width, np.float32), np.empty(width, np.float32)
    strength = np.empty(width, np.float32)
    for side in (1.0, -1.0):
        first, last, top, bottom = width, 0, float(height), 0.0
        for column in range(width):
            across = (column + 0.5 - width / 2) / focal
            scale, middle = 1 + across * across, across * right + ahead
            spread = middle * middle - scale * (right * right + ahead * ahead - radius * radius)
            hit = (middle + side * math.sqrt(max(spread, 0.0))) / scale
            depth[column], foot[column], tall[column] = 0, -1, 1
            strength[column] = HALF
            if spread > 0 and hit > 1:
                depth[column], tall[column] = hit, RIM_HEIGHT * focal / hit
                foot[column] = height / 2 + EYE_HEIGHT * focal / hit
                strength[column] *= ONE - thickness(f32(hit) * per_depth[column])
                first, last = min(first, column), column + 1
                top, bottom = min(top, foot[column] - tall[column]), max(bottom, foot[column])
        hits, feet, heights, strengths = depth[first:last], foot[first:last], tall[first:last], strength[first:last]
        for row in range(first_row(int(top), parity), min(int(bottom) + 1, height), 2):
            line, bodies, centre = frame[row, first:last], depths[row, first:last], f32(row) + HALF
            for i in range(last - first):
                rise = feet[i] - centre
                share = rise / heights[i]
                cover = clamp(rise + HALF) * clamp(ONE - share * share) * strengths[i]
                line[i] = blend(line[i], u32(colour), cover if hits[i] < bodies[i] else ZERO)
