"""Filling placed facets, with a depth buffer, smooth edges and fog."""

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inner
from game.views.render.facets import (
    ACROSS,
    ALONG,
    BOX,
    COVER,
    EDGES,
    FRAY,
    LEAST_NEARNESS,
    LIGHT,
    MOST_NEARNESS,
    NEARNESS,
    SHADE,
    TEXELS_PER_DEPTH,
    TEXTURE,
    TEXTURE_BITS,
)
from game.views.render.fog import thickness
from game.views.render.pixels import FULL, HALF, ONE, ZERO, Pixels, Scalar, Singles, blend, clamp, f32, pack, u32
from game.views.render.sharing import first_row

WALL_TOP, WALL_DEPTH, FOG_PER_DEPTH = range(3)
"""What `columns` holds for each column of the screen."""
_LANES = 8
_WHOLE = f32(0.995)
"""A pixel that is covered less keeps its depth, so that the facet next to it still fills it."""
_PER_BYTE = f32(1 / 255)
_FRAY_GREEN, _FRAY_SHARPNESS = f32(0.6), f32(14)


@compiled_fast_inner
def _plane(placed: Floats, index: int, at: int, column: float, row: float) -> tuple[Scalar, Scalar, Scalar]:
    """A plane's terms in single precision, which is exact enough when they count from a corner of the facet."""
    per_column, per_row = placed[index, at], placed[index, at + 1]
    return f32(per_column), f32(per_row), f32(placed[index, at + 2] + per_column * column + per_row * row)


@compiled_fast_inner
def _limits(edge: tuple[Scalar, Scalar, Scalar]) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    """An edge as a limit on a row's first column and as one on its last, each with its change for a row."""
    inverse = -ONE / (edge[0] if abs(edge[0]) > f32(1e-5) else f32(1e-5))
    if inverse < 0:
        return edge[2] * inverse, edge[1] * inverse, f32(1e6), ZERO
    return f32(-1e6), ZERO, edge[2] * inverse, edge[1] * inverse


@compiled_fast
def draw_facets(
    frame: Pixels, depths: Singles, placed: Floats, textures: Pixels, columns: Singles, fog_rows: Pixels, parity: int
) -> Indices:
    """Draw what `place` gave, on every second row. Returns boxes, one row high, for `clear_depths`."""
    height, width = frame.shape
    drawn = np.empty((height, 4), np.int64)
    for row in range(height):
        drawn[row, 0], drawn[row, 1], drawn[row, 2], drawn[row, 3] = width, 0, row, row + 1
    texels = np.empty(width + _LANES, np.uint32)
    for index in range(len(placed)):
        box_left, box_right = int(placed[index, BOX]), int(placed[index, BOX + 1])
        box_top, box_bottom = first_row(int(placed[index, BOX + 2]), parity), int(placed[index, BOX + 3])
        if box_top >= box_bottom:
            continue
        x0, y0 = float(box_left), float(box_top)
        a, b = _plane(placed, index, EDGES, x0, y0), _plane(placed, index, EDGES + 3, x0, y0)
        c, d = _plane(placed, index, EDGES + 6, x0, y0), _plane(placed, index, EDGES + 9, x0, y0)
        by_a, by_b, by_c, by_d = _limits(a), _limits(b), _limits(c), _limits(d)
        near, shade, fray = (
            _plane(placed, index, NEARNESS, x0, y0),
            _plane(placed, index, SHADE, x0, y0),
            _plane(placed, index, FRAY, x0, y0),
        )
        along, across = _plane(placed, index, ALONG, x0, y0), _plane(placed, index, ACROSS, x0, y0)
        least, most = f32(placed[index, LEAST_NEARNESS]), f32(placed[index, MOST_NEARNESS])
        red, green, blue = f32(placed[index, LIGHT]), f32(placed[index, LIGHT + 1]), f32(placed[index, LIGHT + 2])
        opacity, per_depth = f32(placed[index, COVER]), f32(placed[index, TEXELS_PER_DEPTH])
        material, box_width = np.uint64(placed[index, TEXTURE]), f32(box_right - box_left)
        for row in range(np.uint64(box_top), np.uint64(box_bottom), np.uint64(2)):
            y = f32(np.int64(row) - box_top)
            start = max(by_a[0] + by_a[1] * y, by_b[0] + by_b[1] * y, by_c[0] + by_c[1] * y, by_d[0] + by_d[1] * y)
            stop = min(by_a[2] + by_a[3] * y, by_b[2] + by_b[3] * y, by_c[2] + by_c[3] * y, by_d[2] + by_d[3] * y)
            start, stop = max(start + ONE, ZERO), min(stop + ONE, box_width)
            if stop <= start:
                continue
            left, right = box_left + int(start), box_left + int(stop)
            # Whole vectors only, as the pixels left over would take far longer than those added.
            count = min((right - left + _LANES - 1) & -_LANES, width)
            first = min(left, width - count)
            drawn[row, 0], drawn[row, 1] = min(drawn[row, 0], left), max(drawn[row, 1], right)
            first_x, start_at, middle = f32(first - box_left), np.uint64(first), f32(row) + HALF
            near_row, along_row, across_row = near[2] + near[1] * y, along[2] + along[1] * y, across[2] + across[1] * y
            for i in range(count):
                x = first_x + f32(np.int32(i))
                depth = ONE / min(max(near_row + near[0] * x, least), most)
                level = min(max((f32(depth * per_depth).view(np.int32) >> 23) - 127, 0), TEXTURE_BITS)
                bits = u32(TEXTURE_BITS - level) & 31
                u = u32(np.int32((along_row + along[0] * x) * depth) >> (level & 31))
                v = u32(np.int32((across_row + across[0] * x) * depth) >> (level & 31))
                side = u32(u32(1) << bits)
                texels[i] = u32(u32(side | u32(v & u32(side - 1))) << bits) | u32(u & u32(side - 1))
            for i in range(np.uint64(left - first), np.uint64(right - first)):
                texels[i] = textures[material, texels[i]]
            a_row, b_row, c_row, d_row = a[2] + a[1] * y, b[2] + b[1] * y, c[2] + c[1] * y, d[2] + d[1] * y
            shade_row, fray_row, fog = shade[2] + shade[1] * y, fray[2] + fray[1] * y, fog_rows[row]
            low_x, high_x = f32(left - box_left), f32(right - box_left)
            for i in range(count):
                at, x, texel = start_at + np.uint64(i), first_x + f32(np.int32(i)), texels[i]
                depth = ONE / min(max(near_row + near[0] * x, least), most)
                # Opposite edges are added, which is right for a face that is thinner than a pixel.
                cover = max(clamp(a_row + a[0] * x) + clamp(c_row + c[0] * x) - ONE, ZERO)
                cover *= max(clamp(b_row + b[0] * x) + clamp(d_row + d[0] * x) - ONE, ZERO)
                tone = min(max((shade_row + shade[0] * x) * depth, f32(0.4)), f32(1.6)) * _PER_BYTE
                own_green = f32(np.int32(texel >> 8 & 255))
                hole = (fray_row + fray[0] * x) * depth * _FRAY_GREEN - own_green * _PER_BYTE
                cover *= opacity * clamp(HALF - hole * _FRAY_SHARPNESS)
                colour = pack(
                    f32(np.int32(texel >> 16 & 255)) * tone * red,
                    own_green * tone * green,
                    f32(np.int32(texel & 255)) * tone * blue,
                    FULL,
                )
                colour = blend(colour, fog, thickness(depth * columns[FOG_PER_DEPTH, at]))
                before = depths[row, at]
                clear_of_walls = (depth < columns[WALL_DEPTH, at]) | (middle < columns[WALL_TOP, at])
                cover = cover if (depth < before) & clear_of_walls & (x >= low_x) & (x < high_x) else ZERO
                frame[row, at] = blend(frame[row, at], colour, cover)
                depths[row, at] = depth if cover > _WHOLE else before
    return drawn
