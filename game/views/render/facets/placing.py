"""How facets come to lie on the screen."""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inline, compiled_fast_lean
from game.views.render.camera import SUN, Camera
from game.views.render.facets import CORNERS, FRAYS, MATERIAL, OPACITY, SHADES, TEXTURE_BITS, TEXTURE_M, THIN_M, TINT
from game.views.render.pixels import Singles

EDGES, NEARNESS, ALONG, ACROSS, SHADE, FRAY = 0, 12, 15, 18, 21, 24
"""In a placed facet, each of these is a plane over its `BOX`: its terms in the column, the row and 1.

An edge gives how much of a pixel is inside it. `NEARNESS` is 1 over the depth, and the rest are to be divided by it.
"""
LIGHT, TEXTURE, COVER, LEAST_NEARNESS, MOST_NEARNESS, TEXELS_PER_DEPTH = 27, 30, 31, 32, 33, 34
BOX, IS_THIN, PLACED_FIELDS = 35, 39, 40
_NEAR_M, _FAINTEST_PX = 0.05, 0.2
_TEXELS_PER_M = (1 << TEXTURE_BITS) / TEXTURE_M
SHAPE, X, Y, HEADING, WIDTH, HEIGHT, LENGTH, TONE = range(8)
"""The columns of a piece: a shape that is turned, scaled along its own axes, and made lighter or darker."""
Vector = tuple[float, float, float]
Triangle = tuple[Vector, Vector, Vector]
Corners = tuple[Vector, Vector, Vector, Vector]


def place(
    facets: Floats,
    shapes: Floats,
    pieces: Floats,
    camera: Camera,
    size: tuple[int, int],
    sight_m: float,
    nearest_first: bool = False,
) -> Singles:
    """The facets that face the camera. Obstacles come first, then the shadows of timber, and then timber.

    Each runs from far to near, except for obstacles with `nearest_first`.
    """
    feet, shown = _in_view(shapes, pieces, *camera, size[0], sight_m, nearest_first)
    order = np.flatnonzero(shown)
    order = order[np.argsort(feet[order, 3], kind="stable")]
    placed = np.empty((_most_facets(shapes, pieces, order), PLACED_FIELDS), np.float32)
    return placed[: _place(placed, facets, shapes, pieces, feet, order, camera.axes, camera.focal, *size)]


@compiled_fast_lean
def _most_facets(shapes: Floats, pieces: Floats, order: Indices) -> int:
    count = 0
    for index in order:
        count += int(shapes[int(pieces[index, SHAPE]), 1] - shapes[int(pieces[index, SHAPE]), 0])
    return count


@compiled_fast
def _in_view(
    shapes: Floats,
    pieces: Floats,
    eye: Floats,
    axes: Floats,
    focal: float,
    width: int,
    sight_m: float,
    nearest_first: bool,
) -> tuple[Floats, Indices]:
    """Each piece's foot in the camera's frame with its rank in drawing, and whether any of it may be seen."""
    feet, shown = np.empty((len(pieces), 4)), np.empty(len(pieces), np.int64)
    slope = width / 2 / focal
    for index in range(len(pieces)):
        dx, dy = pieces[index, X] - eye[0], pieces[index, Y] - eye[2]
        for k in range(3):
            feet[index, k] = axes[k, 0] * dx - axes[k, 1] * eye[1] + axes[k, 2] * dy
        # A post's shadow reaches 1.5 m.
        reach, distance = 1.2 * max(pieces[index, WIDTH], pieces[index, LENGTH]) + 1.5, math.sqrt(dx * dx + dy * dy)
        aside = (abs(feet[index, 0]) - slope * feet[index, 2]) / math.sqrt(1 + slope * slope)
        shown[index] = aside < reach and distance - reach < sight_m
        stage = 1 if shapes[int(pieces[index, SHAPE]), 2] == 0 else 2 if pieces[index, WIDTH] < THIN_M else 0
        # This orders circles of any sizes that do not overlap.
        rank = distance**2 - pieces[index, WIDTH] ** 2
        feet[index, 3] = 1e7 * stage + (rank if nearest_first and stage == 0 else -rank)
    return feet, shown


@compiled_fast_inline
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled_fast_inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled_fast_inline
def _less(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@compiled_fast_inline
def _sum(a: Vector, of_a: float, b: Vector, of_b: float, c: Vector, of_c: float) -> Vector:
    return (
        a[0] * of_a + b[0] * of_b + c[0] * of_c,
        a[1] * of_a + b[1] * of_b + c[1] * of_c,
        a[2] * of_a + b[2] * of_b + c[2] * of_c,
    )


@compiled_fast_inline
def _bounds(corners: Corners) -> tuple[float, float, float, float, float, float]:
    """The least and greatest slopes across and upward, and nearness, of the part that is in front of the eye."""
    left = low = least = 1e9
    right = high = most = -1e9
    if min(corners[0][2], corners[1][2], corners[2][2], corners[3][2]) > _NEAR_M:
        for x, y, z in corners:
            left, right, low, high = min(left, x / z), max(right, x / z), min(low, y / z), max(high, y / z)
            least, most = min(least, 1 / z), max(most, 1 / z)
        return left, right, low, high, least, most
    for k in range(4):
        here, beyond = corners[k], corners[(k + 1) & 3]
        for crossing in range(2):
            if (here[2] > _NEAR_M) != (crossing == 1 and beyond[2] > _NEAR_M):
                share = (_NEAR_M - here[2]) / (beyond[2] - here[2]) if crossing else 0.0
                if share < 0 or share > 1:
                    continue
                x, y, z = _sum(here, 1 - share, beyond, share, here, 0.0)
                nearness = 1 / z
                left, right = min(left, x * nearness), max(right, x * nearness)
                low, high = min(low, y * nearness), max(high, y * nearness)
                least, most = min(least, nearness), max(most, nearness)
    return left, right, low, high, least, most


@compiled_fast_inline
def _corner(facet: Floats, k: int, axes: Triangle) -> Vector:
    """From its piece's foot, in the camera's frame."""
    at = CORNERS + 3 * k
    return _sum(axes[0], facet[at], axes[1], facet[at + 1], axes[2], facet[at + 2])


@compiled_fast_inline
def _put_plane(out: Singles, at: int, plane: Vector, ray: Vector) -> None:
    """A plane over the rays' slopes, as one over pixels. `ray` has the first pixel's slopes, and a pixel's width."""
    out[at], out[at + 1], out[at + 2] = (
        plane[0] * ray[2],
        -plane[1] * ray[2],
        plane[0] * ray[0] + plane[1] * ray[1] + plane[2],
    )


@compiled_fast_inline
def _put_edges(out: Singles, corners: Corners, ray: Vector, overlap: float) -> None:
    """Each edge lies in a plane through the eye, so a facet that reaches behind the eye needs no clipping."""
    for k in range(4):
        plane = _cross(corners[(k + 1) & 3], corners[k])
        steepness = math.sqrt(plane[0] ** 2 + plane[1] ** 2)
        scale, extra = (1 / (steepness * ray[2]), overlap) if steepness > 1e-7 else (0.0, 1e3)
        _put_plane(out, EDGES + 3 * k, (plane[0] * scale, plane[1] * scale, plane[2] * scale + extra), ray)


@compiled_fast_inline
def _put_surface(out: Singles, facet: Floats, own: Triangle, corners: Corners, normal: Vector, ray: Vector) -> None:
    """What varies across a facet. Its texture runs along its first edge."""
    (a, b, c, _), edge = corners, _less(own[1], own[0])
    weights, side = (_cross(b, c), _cross(c, a), _cross(a, b)), _cross(normal, edge)
    per_volume, per_edge = 1 / _dot(a, weights[0]), _TEXELS_PER_M / math.sqrt(_dot(edge, edge))
    at_corners = (
        (1.0, 1.0, 1.0),
        (_dot(own[0], edge) * per_edge, _dot(own[1], edge) * per_edge, _dot(own[2], edge) * per_edge),
        (_dot(own[0], side) * per_edge, _dot(own[1], side) * per_edge, _dot(own[2], side) * per_edge),
        (facet[SHADES], facet[SHADES + 1], facet[SHADES + 2]),
        (facet[FRAYS], facet[FRAYS + 1], facet[FRAYS + 2]),
    )
    for k, (of_a, of_b, of_c) in enumerate(at_corners):
        plane = _sum(weights[0], of_a * per_volume, weights[1], of_b * per_volume, weights[2], of_c * per_volume)
        _put_plane(out, NEARNESS + 3 * k, plane, ray)


@compiled_fast_inline
def _put_light(out: Singles, facet: Floats, to_sun: float, upward: float, tone: float) -> None:
    """The light of solids, with a little more relief on the side away from the sun."""
    warm, cool = 0.46 * max(to_sun, 0.0), 0.62 + 0.15 * upward + 0.12 * min(to_sun, 0.0)
    for k, light in enumerate((cool + warm, cool + 0.96 * warm, 1.04 * cool + 0.82 * warm)):
        out[LIGHT + k] = light * facet[TINT + k] * tone
    out[TEXTURE], out[COVER] = facet[MATERIAL], facet[OPACITY]


@compiled_fast_lean
def _place(
    placed: Singles,
    facets: Floats,
    shapes: Floats,
    pieces: Floats,
    feet: Floats,
    order: Indices,
    axes: Floats,
    focal: float,
    width: int,
    height: int,
) -> int:
    count = 0
    east, up = (axes[0, 0], axes[1, 0], axes[2, 0]), (axes[0, 1], axes[1, 1], axes[2, 1])
    north = axes[0, 2], axes[1, 2], axes[2, 2]
    sun = _sum(east, SUN[0], up, SUN[1], north, SUN[2])
    for index in order:
        piece, eye = pieces[index], (-feet[index, 0], -feet[index, 1], -feet[index, 2])
        shape, sin, cos = int(piece[SHAPE]), math.sin(piece[HEADING]), math.cos(piece[HEADING])
        own_axes = (
            _sum(east, cos * piece[WIDTH], up, 0.0, north, -sin * piece[WIDTH]),
            _sum(east, 0.0, up, piece[HEIGHT], north, 0.0),
            _sum(east, sin * piece[LENGTH], up, 0.0, north, cos * piece[LENGTH]),
        )
        # Facets overlap by a pixel, so that no seam shows. Timber would look too thick for it.
        is_thin = piece[WIDTH] < THIN_M
        overlap = 0.62 if is_thin else 1.0
        for facet in facets[int(shapes[shape, 0]) : int(shapes[shape, 1])]:
            own = _corner(facet, 0, own_axes), _corner(facet, 1, own_axes), _corner(facet, 2, own_axes)
            a, normal = _less(own[0], eye), _cross(_less(own[1], own[0]), _less(own[2], own[0]))
            if _dot(normal, a) > -1e-9:
                continue
            corners = a, _less(own[1], eye), _less(own[2], eye), _less(_corner(facet, 3, own_axes), eye)
            least_x, most_x, low, high, least, most = _bounds(corners)
            left = np.floor(max(width / 2 + least_x * focal - overlap + 0.5, 0.0))
            right = np.floor(min(width / 2 + most_x * focal + overlap + 0.5, width))
            top = np.floor(max(height / 2 - high * focal - overlap + 0.5, 0.0))
            bottom = np.floor(min(height / 2 - low * focal + overlap + 0.5, height))
            if left >= right or top >= bottom:
                continue
            normal = _sum(normal, 1 / math.sqrt(_dot(normal, normal)), up, 0.0, up, 0.0)
            # From afar, the tops and shadows of timber are lines too faint to see.
            faintness = -_dot(normal, a) * most * most * 2 * piece[WIDTH] * focal * facet[OPACITY]
            if is_thin and _dot(normal, up) > 0.99 and faintness < _FAINTEST_PX:
                continue
            out, count = placed[count], count + 1
            out[BOX], out[BOX + 1], out[BOX + 2], out[BOX + 3] = left, right, top, bottom
            ray = (left + 0.5 - width / 2) / focal, (height / 2 - top - 0.5) / focal, 1 / focal
            _put_edges(out, corners, ray, overlap)
            _put_surface(out, facet, own, corners, normal, ray)
            _put_light(out, facet, _dot(normal, sun), _dot(normal, up), piece[TONE])
            facing = min(max(-_dot(normal, a) * math.sqrt(least * most), 0.1), 1.0)
            out[LEAST_NEARNESS], out[MOST_NEARNESS], out[IS_THIN] = least, most, is_thin
            out[TEXELS_PER_DEPTH] = _TEXELS_PER_M / focal / math.sqrt(facing)
    return count
