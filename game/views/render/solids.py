"""Ray casting of ellipsoids and boxes, with a depth buffer and smooth edges.

Each ray is taken into
the solid's own frame, where it is a unit sphere or cube. Rays start at the depth of the solid's centre,
which keeps single precision exact enough at any distance.
"""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inner
from game.views.render import fog
from game.views.render.outlines import (
    AXES,
    BOX,
    CELL_HEIGHT,
    CELL_WIDTH,
    CENTRE,
    COLOUR,
    ELLIPSOID,
    FOG,
    NEAR,
    OPACITY,
    PATCHED_ELLIPSOID,
    RADII,
    SHAPE,
    chord,
    depth_reach,
    screen_box,
    silhouette,
    surely_covered,
)
from game.views.render.pixels import (
    FAR,
    FULL,
    HALF,
    ONE,
    SMALL,
    ZERO,
    Pixels,
    Scalar,
    Singles,
    blend,
    clamp,
    f32,
    pack,
    u32,
)
from game.views.render.sharing import first_row

_SLIVER_PX, _SLIVER_FROM_M = 5.0, 8.0
"""Beyond this depth, an ellipsoid whose middle radius is fewer pixels than this gets no shading."""
_FOG_COLOUR = fog.COLOUR
_LANES = 16
"""Spans are widened to a multiple of the vector length, so that no pixel takes the slow scalar path."""


@compiled_fast_inner
def _veil(solid: Floats) -> tuple[Scalar, Scalar]:
    """What fog leaves of a full channel, and the pixel that it adds."""
    share = solid[FOG]
    added = int(share * _FOG_COLOUR[0]) << 16 | int(share * _FOG_COLOUR[1]) << 8 | int(share * _FOG_COLOUR[2])
    return FULL * f32(1 - share), u32(added)


@compiled_fast_inner
def _lit(
    red: Scalar, green: Scalar, blue: Scalar, to_sun: Scalar, upward: Scalar, tone: Scalar, veil: tuple[Scalar, Scalar]
) -> Scalar:
    """Warm sunlight and cool skylight."""
    sun, sky = max(to_sun, ZERO) * f32(0.46) * tone, (f32(0.62) + f32(0.15) * upward) * tone
    lit = red * (sky + sun), green * (sky + sun * f32(0.96)), blue * (sky * f32(1.04) + sun * f32(0.82))
    return u32(pack(lit[0], lit[1], lit[2], veil[0]) + veil[1])


@compiled_fast_inner
def _patches(x: Scalar, y: Scalar, z: Scalar) -> Scalar:
    """Positive within the dark patches of a hide, at a point of the unit sphere."""
    x, y, z = x + f32(0.45) * y * z, y + f32(0.5) * x * z, z - f32(0.4) * x * y
    first = max(
        f32(0.85) * x + f32(0.5) * y + f32(0.16) * z - f32(0.86),
        f32(-0.9) * x + f32(0.15) * y - f32(0.4) * z - f32(0.85),
    )
    second = max(
        f32(-0.2) * x + f32(0.85) * y - f32(0.49) * z - f32(0.91),
        f32(0.5) * x - f32(0.4) * y - f32(0.77) * z - f32(0.89),
    )
    third = max(
        f32(-0.55) * x + f32(0.3) * y + f32(0.78) * z - f32(0.93),
        f32(0.1) * x - f32(0.85) * y + f32(0.52) * z - f32(0.88),
    )
    return max(first, max(second, third))


@compiled_fast_inner
def _scaled_axis(solid: Floats, k: int) -> tuple[Scalar, Scalar, Scalar]:
    at, radius = AXES + 3 * k, solid[RADII + k]
    return f32(solid[at] / radius), f32(solid[at + 1] / radius), f32(solid[at + 2] / radius)


@compiled_fast_inner
def _slab(origin: Scalar, direction: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """Where a ray enters and leaves the space between two faces, and 1 over its direction."""
    inverse = ONE / (direction if abs(direction) > f32(1e-6) else f32(1e-6))
    return -origin * inverse - abs(inverse), -origin * inverse + abs(inverse), inverse


@compiled_fast_inner
def _draw_solid(
    frame: Pixels, depths: Singles, solid: Floats, box: Indices, cells: Singles, focal: float, lights: Floats
) -> None:
    height, width = frame.shape
    ax, ay, az = _scaled_axis(solid, 0)
    bx, by, bz = _scaled_axis(solid, 1)
    cx, cy, cz = _scaled_axis(solid, 2)
    at_x, at_y, depth = f32(solid[CENTRE]), f32(solid[CENTRE + 1]), f32(solid[CENTRE + 2])
    sun_x, sun_y, sun_z = f32(lights[0, 0]), f32(lights[0, 1]), f32(lights[0, 2])
    up_x, up_y, up_z = f32(lights[1, 0]), f32(lights[1, 1]), f32(lights[1, 2])
    red, green, blue = f32(solid[COLOUR]), f32(solid[COLOUR + 1]), f32(solid[COLOUR + 2])
    step, veil = f32(1 / focal), _veil(solid)
    per_metre = f32(focal / max(depth, 0.5))
    thinnest = f32(min(solid[RADII], solid[RADII + 1], solid[RADII + 2])) * per_metre
    opacity = f32(solid[OPACITY]) * clamp(thinnest + thinnest)
    half_per_metre, a1, b1, c1 = HALF * per_metre, ax * depth, bx * depth, cx * depth
    aa, bb, cc = ax * ax + ay * ay + az * az, bx * bx + by * by + bz * bz, cx * cx + cy * cy + cz * cz
    sun_a, up_a = ax * sun_x + ay * sun_y + az * sun_z, ax * up_x + ay * up_y + az * up_z
    sun_b, up_b = bx * sun_x + by * sun_y + bz * sun_z, bx * up_x + by * up_y + bz * up_z
    sun_c, up_c = cx * sun_x + cy * sun_y + cz * sun_z, cx * up_x + cy * up_y + cz * up_z
    patched = solid[SHAPE] == PATCHED_ELLIPSOID
    front, outline = solid[CENTRE + 2] - depth_reach(solid), silhouette(solid, 1 + 1 / thinnest)
    rounded, box_left, box_right = solid[SHAPE] != BOX, box[0], box[1]
    # No array views are made in this loop: counting their references would cost more than most rows.
    for row in range(np.uint64(box[2]), np.uint64(box[3]), np.uint64(2)):
        v = f32((height / 2 - row - 0.5) / focal)
        left, right, band = box_left, box_right, row // np.uint64(CELL_HEIGHT)
        if rounded:
            start, stop = chord(outline, v)
            left, right = max(int(width / 2 + start * focal), left), min(int(width / 2 + stop * focal) + 1, right)
        while left < right and cells[band, np.uint64(left // CELL_WIDTH)] < front:
            left = (left // CELL_WIDTH + 1) * CELL_WIDTH
        while left < right and cells[band, np.uint64((right - 1) // CELL_WIDTH)] < front:
            right = (right - 1) // CELL_WIDTH * CELL_WIDTH
        if right <= left:
            continue
        right = min(right + (left - right) % _LANES, box_right)
        left = max(left - (left - right) % _LANES, box_left)
        first_u = f32((left + 0.5 - width / 2) / focal)
        off_y, start_at = depth * v - at_y, np.uint64(left)
        if rounded:
            # Along a row, a ray's direction and its start are linear in u.
            a0, b0, c0 = ay * off_y - ax * at_x, by * off_y - bx * at_x, cy * off_y - cx * at_x
            da0, db0, dc0 = ay * v + az, by * v + bz, cy * v + cz
            for i in range(right - left):
                at, u = start_at + np.uint64(i), first_u + f32(np.int32(i)) * step
                da, db, dc = ax * u + da0, bx * u + db0, cx * u + dc0
                a, b, c = a1 * u + a0, b1 * u + b0, c1 * u + c0
                inverse = ONE / (da * da + db * db + dc * dc)
                closest = -(a * da + b * db + c * dc) * inverse
                a, b, c = a + closest * da, b + closest * db, c + closest * dc
                inside = ONE - (a * a + b * b + c * c)
                back = np.sqrt(max(inside, ZERO) * inverse)
                a, b, c = a - back * da, b - back * db, c - back * dc
                # The normal's length. At the edge, where it matters, it is also how fast the ray leaves the solid.
                unit = ONE / np.sqrt(a * a * aa + b * b * bb + c * c * cc + SMALL)
                cover = clamp(HALF + inside * half_per_metre * unit)
                to_sun, upward = (a * sun_a + b * sun_b + c * sun_c) * unit, (a * up_a + b * up_b + c * up_c) * unit
                tone = ONE
                if patched:
                    tone -= f32(0.88) * clamp(_patches(a, b, c) * (thinnest + thinnest + f32(6)) + HALF)
                colour = _lit(red, green, blue, to_sun, upward, tone, veil)
                hit, before = depth + closest - back, depths[row, at]
                cover = cover if (hit < before) & (hit > NEAR) else ZERO
                frame[row, at] = blend(frame[row, at], colour, cover * opacity)
                depths[row, at] = hit if cover > HALF else before
        else:
            for i in range(right - left):
                at, u = start_at + np.uint64(i), first_u + f32(np.int32(i)) * step
                off_x = depth * u - at_x
                enter, leave, into = _slab(ax * off_x + ay * off_y, ax * u + ay * v + az)
                nx, ny, nz = ax * into, ay * into, az * into
                out_x, out_y = nx, ny
                low, high, into = _slab(bx * off_x + by * off_y, bx * u + by * v + bz)
                if low > enter:
                    enter, nx, ny, nz = low, bx * into, by * into, bz * into
                if high < leave:
                    leave, out_x, out_y = high, bx * into, by * into
                low, high, into = _slab(cx * off_x + cy * off_y, cx * u + cy * v + cz)
                if low > enter:
                    enter, nx, ny, nz = low, cx * into, cy * into, cz * into
                if high < leave:
                    leave, out_x, out_y = high, cx * into, cy * into
                gx, gy = nx - out_x, ny - out_y
                cover = clamp(HALF + (leave - enter) * per_metre / np.sqrt(gx * gx + gy * gy + SMALL))
                unit = -ONE / np.sqrt(nx * nx + ny * ny + nz * nz + SMALL)
                to_sun, upward = nx * sun_x + ny * sun_y + nz * sun_z, nx * up_x + ny * up_y + nz * up_z
                colour = _lit(red, green, blue, to_sun * unit, upward * unit, ONE, veil)
                hit, before = depth + min(enter, leave), depths[row, at]
                cover = cover if (hit < before) & (hit > NEAR) else ZERO
                frame[row, at] = blend(frame[row, at], colour, cover * opacity)
                depths[row, at] = hit if cover > HALF else before


@compiled_fast_inner
def _draw_sliver(frame: Pixels, depths: Singles, solid: Floats, box: Indices, focal: float, lights: Floats) -> None:
    """An ellipsoid a few pixels thick, in one shade. Most rows of a distant herd are its legs and tails."""
    height, width = frame.shape
    outline, depth, opacity = silhouette(solid, 1.0), f32(solid[CENTRE + 2]), f32(solid[OPACITY])
    red, green, blue = f32(solid[COLOUR]), f32(solid[COLOUR + 1]), f32(solid[COLOUR + 2])
    colour = _lit(red, green, blue, f32(0.2 - 0.6 * lights[0, 2]), f32(-0.8 * lights[1, 2]), ONE, _veil(solid))
    for row in range(np.uint64(box[2]), np.uint64(box[3]), np.uint64(2)):
        start, stop = chord(outline, (height / 2 - row - 0.5) / focal)
        start, stop = max(width / 2 + start * focal, box[0]), min(width / 2 + stop * focal, box[1])
        for column in range(np.uint64(start), np.uint64(math.ceil(stop) if stop > start else 0)):
            if depth < depths[row, column]:
                cover = f32(min(column + 1.0, stop) - max(column + 0.0, start))
                frame[row, column] = blend(frame[row, column], colour, cover * opacity)
                if cover > HALF:
                    depths[row, column] = depth


@compiled_fast
def _boxes_of(solids: Floats, focal: float, width: int, height: int) -> Indices:
    boxes = np.empty((len(solids), 4), np.int64)
    for index in range(len(solids)):
        left, right, top, bottom = screen_box(solids[index], focal, width, height)
        boxes[index, 0], boxes[index, 1] = left, min(right + (left - right) % _LANES, width) if left < right else left
        boxes[index, 2], boxes[index, 3] = top, bottom
    return boxes


def arrange(solids: Floats, focal: float, width: int, height: int) -> tuple[Floats, Indices, Singles]:
    """The solids in view, the farthest first so that edges blend with what lies behind; their boxes; and cover."""
    boxes = _boxes_of(solids, focal, width, height)
    shown = np.flatnonzero((boxes[:, 0] < boxes[:, 1]) & (boxes[:, 2] < boxes[:, 3]))
    # A stable sort, or the edges of twin parts would flicker as other bodies come and go.
    shown = shown[np.argsort(-solids[shown, CENTRE + 2], kind="stable")]
    solids, boxes = solids.take(shown, axis=0), boxes.take(shown, axis=0)
    return solids, boxes, surely_covered(solids, boxes, focal, width, height)


@compiled_fast
def draw_solids(
    frame: Pixels,
    depths: Singles,
    solids: Floats,
    boxes: Indices,
    cells: Singles,
    focal: float,
    lights: Floats,
    parity: int,
) -> Indices:
    """Draw what `arrange` gave, on every second row. Returns the boxes drawn in, for `clear_depths`.

    `lights` holds the directions to the sun and upward.
    """
    own = np.empty((len(boxes), 4), np.int64)
    for index in range(len(solids)):
        for side in range(4):
            own[index, side] = first_row(boxes[index, side], parity) if side == 2 else boxes[index, side]
        solid = solids[index]
        per_metre = focal / max(solid[CENTRE + 2], 0.5)
        thin = max(min(solid[RADII], solid[RADII + 1]), min(max(solid[RADII], solid[RADII + 1]), solid[RADII + 2]))
        if solid[SHAPE] == ELLIPSOID and thin * per_metre < _SLIVER_PX and solid[CENTRE + 2] > _SLIVER_FROM_M:
            _draw_sliver(frame, depths, solid, own[index], focal, lights)
        else:
            _draw_solid(frame, depths, solid, own[index], cells, focal, lights)
    return own


@compiled_fast
def clear_depths(depths: Singles, boxes: Indices) -> None:
    """Empty the depth buffer where solids were drawn, which is far less than all of it."""
    for box in boxes:
        for row in range(box[2], box[3], 2):
            for column in range(np.uint64(box[0]), np.uint64(box[1])):
                depths[row, column] = FAR
