"""Ray casting of ellipsoids and boxes, with a depth buffer and smooth edges.

A solid is one row of numbers in the camera's frame: x to the right, y up, z ahead. Each ray is taken into
the solid's own frame, where it is a unit sphere or cube. Rays start at the depth of the solid's centre,
which keeps single precision exact enough at any distance.
"""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast
from game.render.pixels import FAR, HALF, ONE, SMALL, ZERO, Pixels, Scalar, Singles, blend, clamp, f32, pack
from game.render.sharing import first_row

ELLIPSOID, BOX, PATCHED_ELLIPSOID = range(3)
SHAPE, CENTRE, AXES, RADII, COLOUR, OPACITY, SOLID_FIELDS = 0, 1, 4, 13, 16, 19, 20
_NEAR = f32(0.05)
_LANES = 8
"""Spans are widened to a multiple of the vector length, so that no pixel takes the slow scalar path."""


@compiled_fast
def _extent(solid: Floats, axis: int, other: int) -> float:
    """An entry of the solid's shape matrix: its squared half extent, if both axes are the same."""
    total = 0.0
    for k in range(3):
        total += solid[RADII + k] ** 2 * solid[AXES + 3 * k + axis] * solid[AXES + 3 * k + other]
    return total


@compiled_fast
def _slopes(solid: Floats, axis: int) -> tuple[float, float]:
    """The least and greatest slope, along a screen axis, of a ray that can hit the solid."""
    side, depth = solid[CENTRE + axis], solid[CENTRE + 2]
    clearance = depth * depth - _extent(solid, 2, 2)
    if solid[SHAPE] != BOX and depth > 0 and clearance > 0.01:
        middle = side * depth - _extent(solid, axis, 2)
        spread = math.sqrt(max(middle * middle - clearance * (side * side - _extent(solid, axis, axis)), 0.0))
        return (middle - spread) / clearance, (middle + spread) / clearance
    low, high, in_front = 1e3, -1e3, 0
    for corner in range(8):
        across, ahead = side, depth
        for k in range(3):
            reach = solid[RADII + k] if corner >> k & 1 else -solid[RADII + k]
            across += reach * solid[AXES + 3 * k + axis]
            ahead += reach * solid[AXES + 3 * k + 2]
        in_front += ahead > _NEAR
        slope = across / max(ahead, _NEAR)
        low, high = min(low, slope), max(high, slope)
    return (low, high) if in_front else (1e3, 1e3)


@compiled_fast
def _chord(solid: Floats, v: float, swell: float) -> tuple[float, float]:
    """The slopes between which the rays of one row hit an ellipsoid, enlarged by the factor `swell`."""
    uu = uw = ww = ou = ow = oo = 0.0
    for k in range(3):
        x, y, z, inverse = (
            solid[AXES + 3 * k],
            solid[AXES + 3 * k + 1],
            solid[AXES + 3 * k + 2],
            1 / solid[RADII + k],
        )
        u, w = x * inverse, (y * v + z) * inverse
        o = (x * solid[CENTRE] + y * solid[CENTRE + 1] + z * solid[CENTRE + 2]) * inverse
        uu, uw, ww, ou, ow, oo = uu + u * u, uw + u * w, ww + w * w, ou + o * u, ow + o * w, oo + o * o
    outside = oo - swell * swell
    a, b, c = outside * uu - ou * ou, outside * uw - ou * ow, outside * ww - ow * ow
    if a <= 0:
        return -1e3, 1e3
    spread = math.sqrt(max(b * b - a * c, 0.0))
    return (-b - spread) / a, (-b + spread) / a


@compiled_fast
def _lit(red: Scalar, green: Scalar, blue: Scalar, to_sun: Scalar, upward: Scalar) -> Scalar:
    """Warm sunlight and cool skylight."""
    sun, sky = max(to_sun, ZERO) * f32(0.46), f32(0.62) + f32(0.15) * upward
    return pack(red * (sky + sun), green * (sky + sun * f32(0.96)), blue * (sky * f32(1.04) + sun * f32(0.82)))


@compiled_fast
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


@compiled_fast
def _scaled_axis(solid: Floats, k: int) -> tuple[Scalar, Scalar, Scalar]:
    at, radius = AXES + 3 * k, solid[RADII + k]
    return f32(solid[at] / radius), f32(solid[at + 1] / radius), f32(solid[at + 2] / radius)


@compiled_fast
def _slab(origin: Scalar, direction: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """Where a ray enters and leaves the space between two faces, and 1 over its direction."""
    inverse = ONE / (direction if abs(direction) > f32(1e-6) else f32(1e-6))
    return -origin * inverse - abs(inverse), -origin * inverse + abs(inverse), inverse


@compiled_fast
def _draw_solid(frame: Pixels, depths: Singles, solid: Floats, box: Indices, focal: float, lights: Floats) -> None:
    height, width = frame.shape
    ax, ay, az = _scaled_axis(solid, 0)
    bx, by, bz = _scaled_axis(solid, 1)
    cx, cy, cz = _scaled_axis(solid, 2)
    at_x, at_y, depth = f32(solid[CENTRE]), f32(solid[CENTRE + 1]), f32(solid[CENTRE + 2])
    sun_x, sun_y, sun_z = f32(lights[0, 0]), f32(lights[0, 1]), f32(lights[0, 2])
    up_x, up_y, up_z = f32(lights[1, 0]), f32(lights[1, 1]), f32(lights[1, 2])
    red, green, blue = f32(solid[COLOUR]), f32(solid[COLOUR + 1]), f32(solid[COLOUR + 2])
    step = f32(1 / focal)
    per_metre = f32(focal / max(depth, 0.5))
    thinnest = f32(min(solid[RADII], solid[RADII + 1], solid[RADII + 2])) * per_metre
    opacity = f32(solid[OPACITY]) * clamp(thinnest + thinnest)
    darkness = f32(0.88) if solid[SHAPE] == PATCHED_ELLIPSOID else ZERO
    for row in range(box[2], box[3], 2):
        v = f32((height / 2 - row - 0.5) / focal)
        left, right = box[0], box[1]
        if solid[SHAPE] != BOX and right - left > 2 * _LANES:
            start, stop = _chord(solid, v, 1 + 1 / thinnest)
            left = min(max(int(width / 2 + start * focal), left), right)
            right = min(int(width / 2 + stop * focal) + 1, right)
            right = min(right + (left - right) % _LANES, box[1])
            left = max(left - (left - right) % _LANES, box[0])
            if right <= left:
                continue
        first_u = f32((left + 0.5 - width / 2) / focal)
        line, nearest, off_y = frame[row, left:right], depths[row, left:right], depth * v - at_y
        if solid[SHAPE] != BOX:
            for i in range(right - left):
                u = first_u + f32(np.int32(i)) * step
                off_x = depth * u - at_x
                da, db, dc = ax * u + ay * v + az, bx * u + by * v + bz, cx * u + cy * v + cz
                a, b, c = ax * off_x + ay * off_y, bx * off_x + by * off_y, cx * off_x + cy * off_y
                inverse = ONE / (da * da + db * db + dc * dc)
                closest = -(a * da + b * db + c * dc) * inverse
                a, b, c = a + closest * da, b + closest * db, c + closest * dc
                inside = ONE - (a * a + b * b + c * c)
                gx, gy = a * ax + b * bx + c * cx, a * ay + b * by + c * cy
                cover = clamp(HALF + HALF * inside * per_metre / np.sqrt(gx * gx + gy * gy + SMALL))
                back = np.sqrt(max(inside, ZERO) * inverse)
                a, b, c = a - back * da, b - back * db, c - back * dc
                nx, ny, nz = a * ax + b * bx + c * cx, a * ay + b * by + c * cy, a * az + b * bz + c * cz
                unit = ONE / np.sqrt(nx * nx + ny * ny + nz * nz + SMALL)
                tone = ONE - darkness * clamp(_patches(a, b, c) * (thinnest + thinnest + f32(6)) + HALF)
                to_sun, upward = nx * sun_x + ny * sun_y + nz * sun_z, nx * up_x + ny * up_y + nz * up_z
                colour = _lit(red * tone, green * tone, blue * tone, to_sun * unit, upward * unit)
                hit, before = depth + closest - back, nearest[i]
                cover = cover if (hit < before) & (hit > _NEAR) else ZERO
                line[i] = blend(line[i], colour, cover * opacity)
                nearest[i] = hit if cover > HALF else before
        else:
            for i in range(right - left):
                u = first_u + f32(np.int32(i)) * step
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
                colour = _lit(red, green, blue, to_sun * unit, upward * unit)
                hit, before = depth + min(enter, leave), nearest[i]
                cover = cover if (hit < before) & (hit > _NEAR) else ZERO
                line[i] = blend(line[i], colour, cover * opacity)
                nearest[i] = hit if cover > HALF else before


@compiled_fast
def draw_solids(frame: Pixels, depths: Singles, solids: Floats, focal: float, lights: Floats, parity: int) -> Indices:
    """Draw solids on every second row, the farthest first so that edges blend with what lies behind them.

    `lights` holds the directions to the sun and upward. Returns the boxes drawn in, for `clear_depths`.
    """
    height, width = frame.shape
    boxes = np.zeros((len(solids), 4), np.int64)
    for index in np.argsort(-solids[:, CENTRE + 2]):
        solid, box = solids[index], boxes[index]
        low, high = _slopes(solid, 0)
        left, right = (
            max(int(width / 2 + low * focal - 0.5), 0),
            min(int(width / 2 + high * focal + 1.5), width),
        )
        low, high = _slopes(solid, 1)
        top, bottom = (
            max(int(height / 2 - high * focal - 0.5), 0),
            min(int(height / 2 - low * focal + 1.5), height),
        )
        if left < right and top < bottom:
            right = min(right + (left - right) % _LANES, width)
            box[0], box[1], box[2], box[3] = left, right, first_row(top, parity), bottom
            _draw_solid(frame, depths, solid, box, focal, lights)
    return boxes


@compiled_fast
def clear_depths(depths: Singles, boxes: Indices) -> None:
    """Empty the depth buffer where solids were drawn, which is far less than all of it."""
    for box in boxes:
        for row in range(box[2], box[3], 2):
            depths[row, box[0] : box[1]] = FAR
