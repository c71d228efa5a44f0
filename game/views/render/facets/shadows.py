"""The shadows of obstacles: soft discs on the ground, as x, y, radius, blur and opacity."""

import math

from agents.compiled import Floats, compiled_fast_inline, compiled_fast_lean
from game.display.style import SHADOW
from game.views.render.facets.filling import dimmed
from game.views.render.facets.lanes import LANES, counting, load, root, spread, store, where, wholes
from game.views.render.pixels import EYE_HEIGHT, Pixels, clamp, f32, pixel
from game.views.render.sharing import first_row

_COLOUR = pixel(SHADOW)


@compiled_fast_lean
def draw_shadows(frame: Pixels, eye: Floats, discs: Floats, parity: int) -> None:
    """As a herder sees them, on the even or the odd rows."""
    height, width = frame.shape
    sin, cos, focal = math.sin(eye[2]), math.cos(eye[2]), eye[3]
    reach = EYE_HEIGHT * focal
    for disc in discs:
        dx, dy, edge = disc[0] - eye[0], disc[1] - eye[1], disc[2] + disc[3] / 2
        right, ahead = dx * cos - dy * sin, dx * sin + dy * cos
        if ahead + edge < 0.1 or (abs(right) - edge) * focal > (ahead + edge) * width / 2:
            continue
        nearest = min(int(reach / max(ahead - edge, 0.1)) + 1, height - height // 2)
        for below in range(first_row(int(reach / (ahead + edge)), parity + height // 2), nearest, 2):
            depth = reach / (below + 0.5)
            _shade_row(
                frame, height // 2 + below, disc, width / 2 + right * focal / depth, depth - ahead, focal / depth
            )


@compiled_fast_lean
def draw_shadows_from_above(frame: Pixels, centre_x: float, centre_y: float, scale: float, discs: Floats) -> None:
    """On a map, which has that point at its middle and so many pixels to the metre."""
    height, width = frame.shape
    for disc in discs:
        x, y = width / 2 + (disc[0] - centre_x) * scale, height / 2 - (disc[1] - centre_y) * scale
        edge = (disc[2] + disc[3] / 2) * scale
        for row in range(max(int(y - edge), 0), min(int(y + edge) + 1, height)):
            _shade_row(frame, row, disc, x, (row + 0.5 - y) / scale, scale)


@compiled_fast_inline
def _shade_row(frame: Pixels, row: int, disc: Floats, middle: float, beyond: float, scale: float) -> None:
    """A row that passes `beyond` metres from a disc's centre, which is in the column `middle`."""
    width, half = frame.shape[1], math.sqrt(max((disc[2] + disc[3] / 2) ** 2 - beyond**2, 0.0)) * scale
    radius, per_blur, opacity, per_pixel = f32(disc[2]), f32(1 / disc[3]), f32(256 * disc[4]), f32(1 / scale)
    for left in range(max(int(middle - half), 0), min(int(middle + half) + 1, width) if width >= LANES else 0, LANES):
        column = min(left, width - LANES)
        x, at = (counting() + (column + 0.5 - middle)) * per_pixel, row * width + column
        cover = clamp((radius - root(x * x + beyond * beyond)) * per_blur + 0.5)
        share = wholes(where(counting() > left - column - 1, cover * opacity, 0))
        store(frame, at, dimmed(load(frame, at), 256 - share) + dimmed(spread(_COLOUR), share))
