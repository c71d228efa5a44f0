"""Translucent circles: shadows, rings and the zone on the ground."""

import math

import numpy as np

from agents.compiled import Floats, compiled_fast
from game.display.style import Colour
from game.views.render.pixels import (
    EYE_HEIGHT,
    SMALL,
    Pixels,
    band_cover,
    blend,
    f32,
    pixel,
    u32,
)
from game.views.render.sharing import first_row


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
