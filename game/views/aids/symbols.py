"""The aids' small pictures, as coloured polygons. The page fetches the same ones."""

import math

from game.display.style import CARD, INK, NIGHT, WHITE, ZONE, Colour

Point = tuple[float, float]
Polygon = tuple[Colour, list[Point]]

REACH = 1.9
"""No symbol reaches farther from its middle. The unit is its disc's radius, and y is down."""
_GREEN, _BLACK, _PINK, _HORN, _BAY = (16, 138, 72), (34, 31, 33), (238, 168, 164), (240, 220, 164), (214, 152, 92)
_GRASS, _SKY = (74, 124, 44), (132, 180, 232)


def _oval(colour: Colour, x: float, y: float, wide: float, tall: float | None = None) -> Polygon:
    angles = [math.tau * step / 40 for step in range(40)]
    return colour, [(round(x + wide * math.cos(at), 3), round(y + (tall or wide) * math.sin(at), 3)) for at in angles]


def _mirrored(polygon: Polygon) -> Polygon:
    return polygon[0], [(-x, y) for x, y in polygon[1]]


def _pair(polygon: Polygon) -> list[Polygon]:
    return [polygon, _mirrored(polygon)]


_POINTING_RIGHT: list[Polygon] = [
    _oval(NIGHT, 0, 0, 1.06),
    (NIGHT, [(0.66, -0.82), (1.86, 0), (0.66, 0.82)]),
    (INK, [(0.66, -0.74), (1.75, 0), (0.66, 0.74)]),
    _oval(INK, 0, 0, 1),
    _oval(CARD, 0, 0, 0.91),
]
_FLEECE = [(0.4 * math.sin(math.tau * step / 9), -0.38 * math.cos(math.tau * step / 9)) for step in range(9)]
_HORSE_HEAD = [
    *[(-0.46, 0.62), (-0.42, 0.05), (-0.26, -0.33), (-0.1, -0.46), (-0.06, -0.74), (0.12, -0.47), (0.3, -0.3)],
    *[(0.68, 0.1), (0.66, 0.25), (0.5, 0.31), (0.26, 0.14), (0.1, 0.1), (0.12, 0.3), (0.3, 0.62)],
]

SYMBOLS: dict[str, list[Polygon]] = {
    "right": _POINTING_RIGHT,
    "left": [_mirrored(polygon) for polygon in _POINTING_RIGHT],
    "zone": [
        _oval(_GRASS, 0, 0, 0.86),
        (_SKY, [(x, y) for x, y in _oval(_SKY, 0, 0, 0.86)[1] if y < -0.3]),
        _oval(WHITE, 0, 0.17, 0.72, 0.38),
        _oval(ZONE, 0, 0.16, 0.63, 0.3),
    ],
    "cow": [
        *_pair((_HORN, [(0.14, -0.4), (0.38, -0.5), (0.44, -0.72), (0.54, -0.44), (0.3, -0.24)])),
        *_pair(_oval(WHITE, 0.54, -0.17, 0.21, 0.11)),
        _oval(WHITE, 0, 0, 0.39, 0.5),
        _oval(_BLACK, -0.2, -0.2, 0.14, 0.19),
        _oval(WHITE, -0.17, -0.11, 0.045),
        _oval(_BLACK, 0.17, -0.11, 0.06),
        _oval(_PINK, 0, 0.38, 0.38, 0.26),
        *_pair(_oval(_BLACK, 0.14, 0.37, 0.05)),
    ],
    "sheep": [
        *(_oval(WHITE, x, y, 0.27) for x, y in _FLEECE),
        _oval(WHITE, 0, 0, 0.4),
        *_pair(_oval(_BLACK, 0.33, -0.08, 0.18, 0.08)),
        _oval(_BLACK, 0, 0.12, 0.23, 0.35),
        _oval(WHITE, 0, -0.25, 0.22, 0.13),
        *_pair(_oval(WHITE, 0.1, 0.05, 0.045)),
    ],
    "horse": [
        (INK, [(-0.58, 0.5), (-0.58, 0), (-0.38, -0.42), (-0.08, -0.55), (0, 0), (-0.4, 0.55)]),
        (_BAY, _HORSE_HEAD),
        _oval(_BLACK, 0.16, -0.22, 0.055),
    ],
    "herded": [
        _oval(NIGHT, 0, 0, 1.12),
        _oval(WHITE, 0, 0, 1),
        _oval(_GREEN, 0, 0, 0.86),
        (WHITE, [(-0.6, 0.06), (-0.38, -0.16), (-0.15, 0.08), (0.38, -0.5), (0.61, -0.28), (-0.15, 0.53)]),
    ],
}
