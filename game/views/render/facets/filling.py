"""Filling placed facets, with a depth buffer, smooth edges and fog.

A facet is filled in upright strips that are eight pixels wide.
"""

import numpy as np

from agents.compiled import Indices, compiled_fast_inline, compiled_fast_lean
from game.views.render.facets import TEXTURE_BITS
from game.views.render.facets.lanes import (
    LANES,
    Lanes,
    any_of,
    counting,
    gather,
    load,
    reals,
    spread,
    store,
    where,
    wholes,
)
from game.views.render.facets.placing import (
    ACROSS,
    ALONG,
    BOX,
    COVER,
    EDGES,
    FRAY,
    IS_THIN,
    LEAST_NEARNESS,
    LIGHT,
    MOST_NEARNESS,
    NEARNESS,
    SHADE,
    TEXELS_PER_DEPTH,
    TEXTURE,
)
from game.views.render.fog import thickness
from game.views.render.pixels import FAR, ONE, ZERO, Pixels, Scalar, Singles, f32
from game.views.render.sharing import first_row

WALL_TOP, WALL_DEPTH, FOG_PER_DEPTH = range(3)
"""What `columns` holds for each column of the screen. The last is a share of the range of sight for a metre."""
EVERY_ROW = 2
"""In place of a parity."""
FRAY_GREEN, FRAY_SHARPNESS = 0.6, 14.0
_WHOLE = 0.995
"""A pixel that is covered less keeps its depth, so that the facet next to it still fills it."""
_PLAIN_FROM_TEXELS = 1.5
Plane = tuple[Lanes, Scalar]
Channels = tuple[Lanes, Lanes, Lanes]
Strip = tuple[int, int, int, int, int]
"""A strip is its own first column, the first of its lanes, its first row, the row after its last, and its step."""


@compiled_fast_inline
def dimmed(pixels: Lanes, share: Lanes) -> Lanes:
    """All four bytes times a share from 0 to 256."""
    return (pixels & 0xFF00FF) * share >> 8 & 0xFF00FF | (pixels >> 8 & 0xFF00FF) * share & 0xFF00FF00


def nothing_drawn(width: int, height: int) -> Indices:
    """For each eight columns of a frame: the first row that has been drawn on, and the one after the last."""
    return np.full((width // LANES + 2, 2), (height, 0), np.int64)


@compiled_fast_lean
def fill(
    frame: Pixels,
    depths: Singles,
    placed: Singles,
    textures: Pixels,
    columns: Singles,
    fog_rows: Pixels,
    is_layer: bool,
    drawn: Indices,
    parity: int,
) -> None:
    """Draw what `place` gave, on the even rows, the odd ones or `EVERY_ROW`, and note where in `drawn`.

    A layer starts blank, and its highest byte comes to say how much of a pixel is covered. It takes the nearest
    obstacles first, and puts the others under their soft edges, which spares it from shading what they hide.
    """
    width, step = frame.shape[1], 1 if parity == EVERY_ROW else 2
    is_foggy = columns[FOG_PER_DEPTH, 0] > 0
    for index in range(len(placed) if width >= LANES else 0):
        facet = placed[index]
        limits = _limits(facet, EDGES), _limits(facet, EDGES + 3), _limits(facet, EDGES + 6), _limits(facet, EDGES + 9)
        box_left, box_top, box_height = int(facet[BOX]), facet[BOX + 2], facet[BOX + 3] - facet[BOX + 2]
        is_plain = facet[IS_THIN] and facet[TEXELS_PER_DEPTH] > _PLAIN_FROM_TEXELS * facet[MOST_NEARNESS]
        is_usual = is_layer and not (is_foggy or facet[IS_THIN] > 0)
        for left in range(box_left, int(facet[BOX + 1]), LANES):
            x, first, last = f32(left - box_left), ZERO, box_height
            for low, low_slope, high, high_slope in limits:
                first, last = max(first, low + low_slope * x), min(last, high + high_slope * x)
            top, bottom = int(min(first, box_height) + box_top), int(max(last, ZERO) + box_top)
            top = top if step == 1 else first_row(top, parity)
            if top >= bottom:
                continue
            for strip in (np.uint64(left // LANES), np.uint64(left // LANES + 1)):
                drawn[strip, 0], drawn[strip, 1] = min(drawn[strip, 0], top), max(drawn[strip, 1], bottom)
            # The last strip of a frame steps back, so as not to pass the end of its rows.
            strip_at = left, min(left, width - LANES), top, bottom, step
            if is_plain:
                _fill_plainly(frame, depths, facet, textures, columns, fog_rows, is_layer, strip_at)
            elif is_usual and not _is_by_a_wall(facet, columns, strip_at[1]):
                # With constants for its choices, the commonest case is compiled without the code for the others.
                _fill_textured(frame, depths, facet, textures, columns, fog_rows, (True, False, False, False), strip_at)
            else:
                choices = is_layer, facet[IS_THIN] > 0, is_foggy, _is_by_a_wall(facet, columns, strip_at[1])
                _fill_textured(frame, depths, facet, textures, columns, fog_rows, choices, strip_at)


@compiled_fast_lean
def erase(depths: Singles, drawn: Indices, parity: int) -> None:
    """Empty the depth buffer where it has been drawn on, and forget those places."""
    width, step = depths.shape[1], 1 if parity == EVERY_ROW else 2
    for strip in range(len(drawn)):
        column = min(strip * LANES, width - LANES)
        for row in range(drawn[strip, 0] if step == 1 else first_row(drawn[strip, 0], parity), drawn[strip, 1], step):
            store(depths, row * width + column, spread(FAR))
        drawn[strip, 0], drawn[strip, 1] = depths.shape[0], 0


@compiled_fast_inline
def _limits(facet: Singles, edge: int) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    """An edge as a limit on a strip's first row and as one on its last, each with its change for a column."""
    inverse = -ONE / (facet[edge + 1] if abs(facet[edge + 1]) > f32(1e-5) else f32(1e-5))
    crossing = (max(facet[edge] * f32(LANES - 1), ZERO) + facet[edge + 2]) * inverse + ONE
    return (
        (crossing, facet[edge] * inverse, FAR, ZERO) if inverse < 0 else (ZERO, ZERO, crossing, facet[edge] * inverse)
    )


@compiled_fast_inline
def _is_by_a_wall(facet: Singles, columns: Singles, column: int) -> bool:
    """Whether some of a facet may lie beyond the wall that a strip looks at."""
    return bool(any_of(load(columns, WALL_DEPTH * columns.shape[1] + column) * facet[LEAST_NEARNESS] < 1))


@compiled_fast_inline
def _plane(facet: Singles, at: int, x: Lanes) -> Plane:
    """Its values across a strip in the facet's first row, and what each row adds."""
    return facet[at] * x + facet[at + 2], facet[at + 1]


@compiled_fast_inline
def _at(plane: Plane, y: Lanes) -> Lanes:
    return plane[0] + plane[1] * y


@compiled_fast_inline
def _outline(facet: Singles, x: Lanes, strip: Strip) -> tuple[Plane, Plane, Plane, Plane, Lanes]:
    """The four edges, and the most that any pixel of each column can be covered."""
    a, b, c, d = (
        _plane(facet, EDGES, x),
        _plane(facet, EDGES + 3, x),
        _plane(facet, EDGES + 6, x),
        _plane(facet, EDGES + 9, x),
    )
    fullest = spread(ONE)
    if facet[IS_THIN] and (c[1] or facet[EDGES + 6]):
        # Opposite edges add up to a width, which may be less than a pixel. A triangle's third edge has no slope.
        y = spread(f32(strip[2]) - facet[BOX + 2])
        fullest = min(min(_at(a, y) + _at(c, y), _at(b, y) + _at(d, y)) - 1, 1)
    return a, b, c, d, where((counting() > strip[0] - strip[1] - 1) & (x < facet[BOX + 1] - facet[BOX]), fullest, 0)


@compiled_fast_inline
def _cover(outline: tuple[Plane, Plane, Plane, Plane, Lanes], y: Lanes) -> Lanes:
    return min(
        min(min(_at(outline[0], y), _at(outline[1], y)), min(_at(outline[2], y), _at(outline[3], y))), outline[4]
    )


@compiled_fast_inline
def _fill_plainly(
    frame: Pixels,
    depths: Singles,
    facet: Singles,
    textures: Pixels,
    columns: Singles,
    fog_rows: Pixels,
    is_layer: bool,
    strip: Strip,
) -> None:
    """Timber that is too far away for its grain to show."""
    (_, column, top, bottom, step), width = strip, frame.shape[1]
    x, y = counting() + (f32(column) - facet[BOX]), spread(f32(top) - facet[BOX + 2])
    outline, near = _outline(facet, x, strip), _at(_plane(facet, NEARNESS, x), y)
    depth = 1 / min(max(near, facet[LEAST_NEARNESS]), facet[MOST_NEARNESS])
    tone, texel = min(max(_at(_plane(facet, SHADE, x), y) * depth, 0.4), 1.6), textures[np.uint64(facet[TEXTURE]), 1]
    lit = _lit(
        (facet[LIGHT], facet[LIGHT + 1], facet[LIGHT + 2]),
        tone,
        f32(texel >> 16),
        f32(texel >> 8 & 255),
        f32(texel & 255),
    )
    fog_per_depth = load(columns, FOG_PER_DEPTH * width + column)
    if columns[FOG_PER_DEPTH, 0] > 0:
        lit = _fogged(lit, fog_rows[np.uint64(top)], thickness(depth * fog_per_depth))
    is_seen = (depth < load(columns, WALL_DEPTH * width + column)) & (depth * fog_per_depth < 1)
    colour = _packed(lit, spread(ONE)) | (255 << 24 if is_layer else 0)
    opacity = where(is_seen, spread(256 * facet[COVER]), 0)
    for at in range(top * width + column, bottom * width, step * width):
        before = load(depths, at)
        share = wholes(where(depth < before, max(_cover(outline, y), 0) * opacity, 0))
        store(frame, at, dimmed(load(frame, at), 256 - share) + dimmed(colour, share))
        store(depths, at, where(share > 128, depth, before))
        y = y + step


@compiled_fast_inline
def _fill_textured(
    frame: Pixels,
    depths: Singles,
    facet: Singles,
    textures: Pixels,
    columns: Singles,
    fog_rows: Pixels,
    choices: tuple[bool, bool, bool, bool],
    strip: Strip,
) -> None:
    is_layer, is_thin, is_foggy, is_by_a_wall = choices
    (left, column, top, bottom, step), width = strip, frame.shape[1]
    x, next_y = counting() + (f32(column) - facet[BOX]), spread(f32(top) - facet[BOX + 2])
    level = _level_of(facet, f32(left + LANES // 2) - facet[BOX], f32(top + bottom >> 1) - facet[BOX + 2])
    bits, shift = spread(TEXTURE_BITS - level), spread(level)
    start, wrap = int(facet[TEXTURE]) * textures.shape[1] + (1 << 2 * (TEXTURE_BITS - level)), (1 << bits) - 1
    outline, near, least, most = (
        _outline(facet, x, strip),
        _plane(facet, NEARNESS, x),
        facet[LEAST_NEARNESS],
        facet[MOST_NEARNESS],
    )
    along, across = _plane(facet, ALONG, x), _plane(facet, ACROSS, x)
    shade, fray = _plane(facet, SHADE, x), _plane(facet, FRAY, x)
    whole, opacity = (f32(0.5), facet[COVER]) if is_thin else (f32(_WHOLE), ONE)
    wall_depth, wall_top = load(columns, WALL_DEPTH * width + column), load(columns, WALL_TOP * width + column)
    light = facet[LIGHT], facet[LIGHT + 1], facet[LIGHT + 2]
    goes_under = is_layer and not is_thin
    high_byte = f32(255.01 if is_layer else 0)
    for row in range(top, bottom, step):
        at, y, next_y = row * width + column, next_y, next_y + step
        depth, before, cover = 1 / min(max(_at(near, y), least), most), load(depths, at), _cover(outline, y)
        shown = (depth < before) & (cover > 0)
        if is_by_a_wall:
            shown = shown & ((depth < wall_depth) | (wall_top > row))
        if is_foggy:
            shown = shown & (depth * load(columns, FOG_PER_DEPTH * width + column) < 1)
        if not any_of(shown):
            continue
        u, v = wholes(_at(along, y) * depth) >> shift & wrap, wholes(_at(across, y) * depth) >> shift & wrap
        texel, under = gather(textures, start, v << bits | u), load(frame, at)
        green, tone = reals(texel >> 8 & 255), min(max(_at(shade, y) * depth, 0.4), 1.6)
        unfrayed = 0.5 + green * (FRAY_SHARPNESS / 255) - _at(fray, y) * depth * (FRAY_GREEN * FRAY_SHARPNESS)
        cover = where(shown, max(min(cover, unfrayed), 0) * opacity, 0)
        lit = _lit(light, tone, reals(texel >> 16), green, reals(texel & 255))
        if is_foggy:
            lit = _fogged(
                lit, fog_rows[np.uint64(row)], thickness(depth * load(columns, FOG_PER_DEPTH * width + column))
            )
        if goes_under:
            # Where the layer has a depth, this is nearer, and takes its place.
            under = where((before < FAR) & (cover > _WHOLE), under & 0, under)
            share = cover - cover * reals(under >> 24) * (1 / 255)
        else:
            under, share = dimmed(under, wholes(256 - cover * 256)), cover
        store(frame, at, under + (_packed(lit, share) | wholes(share * high_byte) << 24))
        store(depths, at, where(cover > whole, depth, before))


@compiled_fast_inline
def _level_of(facet: Singles, x: Scalar, y: Scalar) -> int:
    """The level of the texture whose texels are about a pixel wide at a point."""
    nearness = facet[NEARNESS] * x + facet[NEARNESS + 1] * y + facet[NEARNESS + 2]
    texels = f32(facet[TEXELS_PER_DEPTH] / min(max(nearness, facet[LEAST_NEARNESS]), facet[MOST_NEARNESS]))
    return int(min(max((texels.view(np.int32) >> 23) - 127, 0), TEXTURE_BITS))


@compiled_fast_inline
def _lit(light: Channels, tone: Lanes, red: Lanes, green: Lanes, blue: Lanes) -> Channels:
    return (
        min(red * light[0] * tone, 255),
        min(green * light[1] * tone, 255),
        min(blue * light[2] * tone, 255),
    )


@compiled_fast_inline
def _packed(lit: Channels, share: Lanes) -> Lanes:
    return wholes(lit[0] * share) << 16 | wholes(lit[1] * share) << 8 | wholes(lit[2] * share)


@compiled_fast_inline
def _fogged(lit: Channels, fog: int, share: Lanes) -> Channels:
    red, green, blue = f32(fog >> 16) + f32(0.5), f32(fog >> 8 & 255) + f32(0.5), f32(fog & 255) + f32(0.5)
    return lit[0] + (red - lit[0]) * share, lit[1] + (green - lit[1]) * share, lit[2] + (blue - lit[2]) * share
