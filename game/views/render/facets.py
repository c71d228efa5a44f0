"""Flat textured faces, of which rocks, trees and fences are made, and how they come to lie on the screen.

A facet is one row of numbers. It has four corners, and a triangle repeats its third. The first three each have a
shade, and a fray: where that is above the texture's green, the facet has a hole.
"""

import math

import numpy as np

from agents.compiled import Floats, Indices, compiled_fast, compiled_fast_inner
from game.views.render.camera import SUN, Camera

CORNERS, SHADES, FRAYS, TINT, MATERIAL, OPACITY, FACET_FIELDS = 0, 12, 15, 18, 21, 22, 23
TEXTURE_BITS, TEXTURE_M = 9, 3.0
EDGES, NEARNESS, ALONG, ACROSS, SHADE, FRAY = 0, 12, 15, 18, 21, 24
"""In a placed facet, each of these is a plane over the screen: its terms in the column, the row and 1.

An edge gives how much of a pixel is inside it. `NEARNESS` is 1 over the depth, and the rest are to be divided by it.
"""
LIGHT, TEXTURE, COVER, LEAST_NEARNESS, MOST_NEARNESS, TEXELS_PER_DEPTH, BOX, PLACED_FIELDS = (
    27,
    30,
    31,
    32,
    33,
    34,
    35,
    39,
)
_NEAR_M = 0.05
_TEXELS_PER_M = (1 << TEXTURE_BITS) / TEXTURE_M
_THIN_M = 0.3
"""A piece that is narrower than this is timber. Other facets overlap by a pixel, so that no seam shows."""
Vector = tuple[float, float, float]


def place(
    facets: Floats, shapes: Floats, pieces: Floats, camera: Camera, size: tuple[int, int], sight_m: float
) -> Floats:
    """The facets that face the camera, in the order in which their edges blend best: shadows, obstacles, timber."""
    centres, shown = _in_view(shapes, pieces, *camera, size[0], sight_m)
    order = np.flatnonzero(shown)
    order = order[np.argsort(centres[order, 3], kind="stable")]
    return _place(facets, shapes, pieces, centres, order, camera.axes, camera.axes @ SUN, camera.focal, *size)


@compiled_fast
def _in_view(
    shapes: Floats, pieces: Floats, eye: Floats, axes: Floats, focal: float, width: int, sight_m: float
) -> tuple[Floats, Indices]:
    """Each piece's foot in the camera's frame with its rank in drawing, and whether any of it may be seen."""
    centres, shown = np.empty((len(pieces), 4)), np.empty(len(pieces), np.int64)
    slope = width / 2 / focal
    for index in range(len(pieces)):
        dx, dy = pieces[index, 1] - eye[0], pieces[index, 2] - eye[2]
        for k in range(3):
            centres[index, k] = axes[k, 0] * dx - axes[k, 1] * eye[1] + axes[k, 2] * dy
        # A post's shadow reaches 1.5 m.
        reach, distance = 1.2 * max(pieces[index, 4], pieces[index, 6]) + 1.5, math.sqrt(dx * dx + dy * dy)
        aside = (abs(centres[index, 0]) - slope * centres[index, 2]) / math.sqrt(1 + slope * slope)
        shown[index] = aside < reach and distance - reach < sight_m
        layer = 0 if shapes[int(pieces[index, 0]), 2] == 0 else 2 if pieces[index, 4] < _THIN_M else 1
        centres[index, 3] = 1e4 * layer - distance
    return centres, shown


@compiled_fast_inner
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled_fast_inner
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled_fast_inner
def _less(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@compiled_fast_inner
def _sum(a: Vector, of_a: float, b: Vector, of_b: float, c: Vector, of_c: float) -> Vector:
    return (
        a[0] * of_a + b[0] * of_b + c[0] * of_c,
        a[1] * of_a + b[1] * of_b + c[1] * of_c,
        a[2] * of_a + b[2] * of_b + c[2] * of_c,
    )


@compiled_fast_inner
def _bounds(corners: tuple[Vector, Vector, Vector, Vector]) -> tuple[float, float, float, float, float, float]:
    """The least and greatest slopes across and upward, and nearness, of the part that is in front of the eye."""
    left = low = least = 1e9
    right = high = most = -1e9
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


@compiled_fast
def _place(
    facets: Floats,
    shapes: Floats,
    pieces: Floats,
    centres: Floats,
    order: Indices,
    axes: Floats,
    sun: Floats,
    focal: float,
    width: int,
    height: int,
) -> Floats:
    room = 0
    for index in order:
        room += int(shapes[int(pieces[index, 0]), 1] - shapes[int(pieces[index, 0]), 0])
    placed, count = np.empty((room, PLACED_FIELDS)), 0
    east, up, north = (
        (axes[0, 0], axes[1, 0], axes[2, 0]),
        (axes[0, 1], axes[1, 1], axes[2, 1]),
        (axes[0, 2], axes[1, 2], axes[2, 2]),
    )
    for index in order:
        shape, sin, cos = int(pieces[index, 0]), math.sin(pieces[index, 3]), math.cos(pieces[index, 3])
        right = _sum(east, cos * pieces[index, 4], north, -sin * pieces[index, 4], up, 0.0)
        ahead = _sum(east, sin * pieces[index, 6], north, cos * pieces[index, 6], up, 0.0)
        to_eye, tall = (-centres[index, 0], -centres[index, 1], -centres[index, 2]), pieces[index, 5]
        overlap = 0.62 if pieces[index, 4] < _THIN_M else 1.0
        for at in range(int(shapes[shape, 0]), int(shapes[shape, 1])):
            own_a = _sum(right, facets[at, 0], up, tall * facets[at, 1], ahead, facets[at, 2])
            own_b = _sum(right, facets[at, 3], up, tall * facets[at, 4], ahead, facets[at, 5])
            own_c = _sum(right, facets[at, 6], up, tall * facets[at, 7], ahead, facets[at, 8])
            first_edge, a = _less(own_b, own_a), _less(own_a, to_eye)
            normal = _cross(first_edge, _less(own_c, own_a))
            volume = _dot(normal, a)
            if volume > -1e-9:
                continue
            own_d = _sum(right, facets[at, 9], up, tall * facets[at, 10], ahead, facets[at, 11])
            b, c, d = _less(own_b, to_eye), _less(own_c, to_eye), _less(own_d, to_eye)
            corners = a, b, c, d
            least_x, most_x, low, high, least, most = _bounds(corners)
            left, last = (
                max(width / 2 + least_x * focal - overlap + 0.5, 0.0),
                min(width / 2 + most_x * focal + overlap + 0.5, width),
            )
            top, bottom = (
                max(height / 2 - high * focal - overlap + 0.5, 0.0),
                min(height / 2 - low * focal + overlap + 0.5, height),
            )
            if left >= last or top >= bottom:
                continue
            placed[count, BOX], placed[count, BOX + 1], placed[count, BOX + 2], placed[count, BOX + 3] = (
                left,
                last,
                top,
                bottom,
            )
            per_area, per_edge = (
                1 / math.sqrt(_dot(normal, normal)),
                _TEXELS_PER_M / math.sqrt(_dot(first_edge, first_edge)),
            )
            sideways = _cross(normal, first_edge)
            of_a, of_b, of_c = _cross(b, c), _cross(c, a), _cross(a, b)
            for k in range(9):
                extra = 0.0
                if k < 4:
                    plane = _cross(corners[(k + 1) & 3], corners[k])
                    steepness = math.sqrt(plane[0] ** 2 + plane[1] ** 2)
                    scale, extra = (focal / steepness, overlap) if steepness > 1e-7 else (0.0, 1.0)
                else:
                    if k == 4:
                        values, scale = (1.0, 1.0, 1.0), 1.0
                    elif k == 5:
                        values, scale = (
                            (_dot(own_a, first_edge), _dot(own_b, first_edge), _dot(own_c, first_edge)),
                            per_edge,
                        )
                    elif k == 6:
                        values, scale = (
                            (_dot(own_a, sideways), _dot(own_b, sideways), _dot(own_c, sideways)),
                            per_edge * per_area,
                        )
                    else:
                        first = SHADES if k == 7 else FRAYS
                        values, scale = (facets[at, first], facets[at, first + 1], facets[at, first + 2]), 1.0
                    plane, scale = _sum(of_a, values[0], of_b, values[1], of_c, values[2]), scale / volume
                per_column, per_row = plane[0] * scale / focal, -plane[1] * scale / focal
                placed[count, 3 * k], placed[count, 3 * k + 1] = per_column, per_row
                placed[count, 3 * k + 2] = (
                    plane[2] * scale + per_column * (0.5 - width / 2) + per_row * (0.5 - height / 2) + extra
                )
            # The light of solids, with a little more relief on the side away from the sun.
            to_sun = _dot(normal, (sun[0], sun[1], sun[2])) * per_area
            warm, cool = 0.46 * max(to_sun, 0.0), 0.62 + 0.15 * _dot(normal, up) * per_area + 0.12 * min(to_sun, 0.0)
            lights = cool + warm, cool + 0.96 * warm, 1.04 * cool + 0.82 * warm
            for k in range(3):
                placed[count, LIGHT + k] = lights[k] * facets[at, TINT + k] * pieces[index, 7]
            facing = -volume * per_area * math.sqrt(least * most)
            placed[count, TEXTURE], placed[count, COVER] = facets[at, MATERIAL], facets[at, OPACITY]
            placed[count, LEAST_NEARNESS], placed[count, MOST_NEARNESS] = least, most
            placed[count, TEXELS_PER_DEPTH] = _TEXELS_PER_M / focal / math.sqrt(min(max(facing, 0.1), 1.0))
            count += 1
    return placed[:count]
