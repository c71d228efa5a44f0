"""The pictures on the editor's tools, and the signs for a fault and a warning."""

from functools import cache

import pygame

from game.display.fonts import font
from game.display.style import ACCENT, ALARM, INK, NIGHT, Colour, seat_colour

_SIDE, _ZOOM = 24, 8
_WOOD, _STONE, _LEAVES = (196, 150, 96), (160, 164, 170), (84, 164, 84)


def _box(left: float, top: float, right: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _disc(x: float, y: float, radius: float) -> list[tuple[float, float]]:
    rim = (pygame.Vector2(radius, 0).rotate(angle) for angle in range(0, 360, 15))
    return [(x + point.x, y + point.y) for point in rim]


_SHAPES: dict[str, list[tuple[Colour, list[tuple[float, float]]]]] = {
    "Move": [(INK, [(6, 3), (19, 14), (13.5, 14.5), (16.5, 20.5), (14, 21.5), (11, 15.5), (6, 19.5)])],
    "Rock": [
        (_STONE, [(2, 19), (4, 10), (10, 5), (17, 7), (22, 14), (21, 19)]),
        ((116, 120, 128), [(13, 19), (14, 12), (17, 7), (22, 14), (21, 19)]),
    ],
    "Tree": [(_WOOD, _box(10.5, 15, 13.5, 22)), *((_LEAVES, _disc(*at, 5)) for at in ((12, 7), (8, 12), (16, 12)))],
    "Fence": [
        *((_WOOD, _box(x, 5, x + 2.5, 20)) for x in (3, 10.75, 18.5)),
        *((_WOOD, _box(1, y, 23, y + 2)) for y in (8, 14)),
    ],
    "Gate": [
        *((INK, _box(x, 4, x + 2.5, 20)) for x in (5, 16.5)),
        *((_WOOD, _box(x, y, x + 4, y + 2)) for x in (1, 19) for y in (8, 14)),
    ],
    "Animal": [
        *((INK, _box(*box)) for box in ((2, 7, 18, 15), (3, 14, 5.5, 20), (14, 14, 16.5, 20), (16, 5, 22.5, 11))),
        (NIGHT, _disc(8, 10.5, 2.4)),
    ],
    "Herder": [(seat_colour(0), [(6, 22), (7.5, 11), (16.5, 11), (18, 22)]), ((240, 200, 164), _disc(12, 6.5, 4))],
    "Erase": [
        (ALARM, [(4, 6.5), (6.5, 4), (20, 17.5), (17.5, 20)]),
        (ALARM, [(17.5, 4), (20, 6.5), (6.5, 20), (4, 17.5)]),
    ],
}


@cache
def tool_icon(tool: str, side: int) -> pygame.Surface:
    """A tool's picture on a dark tile, so many pixels wide."""
    tile = pygame.Surface(((_SIDE + 6) * _ZOOM,) * 2, pygame.SRCALPHA)
    pygame.draw.rect(tile, NIGHT, tile.get_rect(), border_radius=6 * _ZOOM)
    for colour, corners in _SHAPES[tool]:
        pygame.draw.polygon(tile, colour, [((x + 3) * _ZOOM, (y + 3) * _ZOOM) for x, y in corners])
    return pygame.transform.smoothscale(tile, (side, side))


@cache
def finding_sign(is_fault: bool, side: int) -> pygame.Surface:
    """A red disc with a cross, or a yellow triangle with an exclamation mark: they differ in more than colour."""
    sign = pygame.Surface((96, 96), pygame.SRCALPHA)
    if is_fault:
        pygame.draw.circle(sign, NIGHT, (48, 48), 48)
        pygame.draw.circle(sign, ALARM, (48, 48), 42)
        for top, bottom in ((30, 66), (66, 30)):
            pygame.draw.line(sign, NIGHT, (top, 30), (bottom, 66), 15)
    else:
        pygame.draw.polygon(sign, NIGHT, [(48, -4), (100, 94), (-4, 94)])
        pygame.draw.polygon(sign, ACCENT, [(48, 8), (90, 88), (6, 88)])
        mark = font(64, True).render("!", True, NIGHT)
        sign.blit(mark, mark.get_rect(center=(48, 57)))
    return pygame.transform.smoothscale(sign, (side, side))
