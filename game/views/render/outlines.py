"""Where on the screen a solid lies, and what it hides.

A solid is one row of numbers in the camera's frame: x to the right, y up, z ahead.
"""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inner
from game.views.render.pixels import FAR, ONE, Singles, f32

ELLIPSOID, BOX, PATCHED_ELLIPSOID = range(3)
SHAPE, CENTRE, AXES, RADII, COLOUR, OPACITY, FOG, SOLID_FIELDS = 0, 1, 4, 13, 16, 19, 20, 21
Conic = tuple[float, float, float, float, float, float]
NEAR = f32(0.05)
CELL_WIDTH, CELL_HEIGHT = 4, 4


@compiled_fast_inner
def extent(solid: Floats, axis: int, other: int) -> float:
    """An entry of the solid's shape matrix: its squared half extent, if both axes are the same."""
    total = 0.0
    for k in range(3):
        total += solid[RADII + k] ** 2 * solid[AXES + 3 * k + axis] * solid[AXES + 3 * k + other]
    return total


@compiled_fast_inner
def slopes(solid: Floats, axis: int) -> tuple[float, float]:
    """The least and greatest slope, along a screen axis, of a ray that can hit the solid."""
    side, depth = solid[CENTRE + axis], solid[CENTRE + 2]
    clearance = depth * depth - extent(solid, 2, 2)
    if solid[SHAPE] != BOX and depth > 0 and clearance > 0.01:
        middle = side * depth - extent(solid, axis, 2)
        spread = math.sqrt(max(middle * middle - clearance * (side * side - extent(solid, axis, axis)), 0.0))
        return (middle - spread) / clearance, (middle + spread) / clearance
    low, high, in_front = 1e3, -1e3, 0
    for corner in range(8):
        across, ahead = side, depth
        for k in range(3):
            reach = solid[RADII + k] if corner >> k & 1 else -solid[RADII + k]
            across += reach * solid[AXES + 3 * k + axis]
            ahead += reach * solid[AXES + 3 * k + 2]
        in_front += ahead > NEAR
        slope = across / max(ahead, NEAR)
        low, high = min(low, slope), max(high, slope)
    return (low, high) if in_front else (1e3, 1e3)


@compiled_fast_inner
def silhouette(solid: Floats, swell: float) -> Conic:
    """An ellipsoid's outline, enlarged by a factor: the terms in u², uv, v², u, v and 1 of the rays' slopes."""
    xx = xy = yy = xz = yz = zz = ox = oy = oz = oo = 0.0
    for k in range(3):
        inverse = 1 / solid[RADII + k]
        x, y, z = solid[AXES + 3 * k] * inverse, solid[AXES + 3 * k + 1] * inverse, solid[AXES + 3 * k + 2] * inverse
        o = x * solid[CENTRE] + y * solid[CENTRE + 1] + z * solid[CENTRE + 2]
        xx, xy, yy, xz, yz, zz = xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z, zz + z * z
        ox, oy, oz, oo = ox + o * x, oy + o * y, oz + o * z, oo + o * o
    out = oo - swell * swell
    return (
        out * xx - ox * ox,
        out * xy - ox * oy,
        out * yy - oy * oy,
        out * xz - ox * oz,
        out * yz - oy * oz,
        out * zz - oz * oz,
    )


@compiled_fast_inner
def _rim_plane(solid: Floats) -> tuple[float, float, float]:
    """1 over the depth of the plane in which an ellipsoid's outline lies: its terms in u, v and 1."""
    x = y = z = out = 0.0
    for k in range(3):
        at = AXES + 3 * k
        along = solid[at] * solid[CENTRE] + solid[at + 1] * solid[CENTRE + 1] + solid[at + 2] * solid[CENTRE + 2]
        weight = along / solid[RADII + k] ** 2
        x, y, z, out = (
            x + weight * solid[at],
            y + weight * solid[at + 1],
            z + weight * solid[at + 2],
            out + weight * along,
        )
    return x / (out - 1), y / (out - 1), z / (out - 1)


@compiled_fast_inner
def chord(outline: Conic, v: float) -> tuple[float, float]:
    """The slopes between which the rays of one row lie within an outline."""
    a, b, c = outline[0], outline[1] * v + outline[3], (outline[2] * v + 2 * outline[4]) * v + outline[5]
    if a <= 0:
        return -1e3, 1e3
    spread = math.sqrt(max(b * b - a * c, 0.0))
    return (-b - spread) / a, (-b + spread) / a


@compiled_fast_inner
def depth_reach(solid: Floats) -> float:
    """How far a solid can reach towards the camera or away, from its centre."""
    return math.sqrt(extent(solid, 2, 2) * (3 if solid[SHAPE] == BOX else 1))


@compiled_fast_inner
def screen_box(solid: Floats, focal: float, width: int, height: int) -> tuple[int, int, int, int]:
    """The left, right, top and bottom of the pixels that a solid may touch."""
    low, high = slopes(solid, 0)
    left, right = max(int(width / 2 + low * focal - 0.5), 0), min(int(width / 2 + high * focal + 1.5), width)
    low, high = slopes(solid, 1)
    return left, right, max(int(height / 2 - high * focal - 0.5), 0), min(int(height / 2 - low * focal + 1.5), height)


@compiled_fast
def surely_covered(solids: Floats, boxes: Indices, focal: float, width: int, height: int) -> Singles:
    """For each small cell of the screen, a depth beyond which some solid hides everything.

    In a flock most of what is drawn would be drawn over. This lets it be skipped.
    """
    cells = np.full((height // CELL_HEIGHT + 1, width // CELL_WIDTH + 1), FAR, np.float32)
    for index in range(len(solids)):
        left, right, top, bottom = boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3]
        if right - left < 4 * CELL_WIDTH or bottom - top < 3 * CELL_HEIGHT:
            continue
        solid = solids[index]
        reach = depth_reach(solid)
        if solid[SHAPE] == BOX or solid[OPACITY] < 1 or solid[CENTRE + 2] - reach < 2 * NEAR:
            continue
        # Shrunk by its soft edge. An ellipse is convex, so a cell is inside if its corners are.
        shrunk = 1 - max(solid[CENTRE + 2], 0.5) / focal / min(solid[RADII], solid[RADII + 1], solid[RADII + 2])
        outline, (per_u, per_v, nearness) = silhouette(solid, shrunk), _rim_plane(solid)
        # All that shows of an ellipsoid is in front of the plane of its outline.
        nearness -= (abs(per_u) * CELL_WIDTH + abs(per_v) * CELL_HEIGHT) / focal
        least, per_cell, upper = f32(1 / (solid[CENTRE + 2] + reach)), f32(per_u * CELL_WIDTH / focal), (0.0, 0.0)
        for edge in range(top // CELL_HEIGHT, bottom // CELL_HEIGHT + 1 if shrunk > 0 else 0):
            v = (height / 2 - edge * CELL_HEIGHT) / focal
            lower, at_left = chord(outline, v), f32(nearness + per_v * v - per_u * width / 2 / focal)
            first = max(math.ceil((width / 2 + max(upper[0], lower[0]) * focal) / CELL_WIDTH), 0)
            last = min(math.floor((width / 2 + min(upper[1], lower[1]) * focal) / CELL_WIDTH), cells.shape[1])
            for cell in range(np.uint64(first), np.uint64(max(last, 0))):
                behind = ONE / max(at_left + per_cell * f32(np.int32(cell)), least)
                cells[edge - 1, cell] = min(cells[edge - 1, cell], behind)
            upper = lower
    return cells
