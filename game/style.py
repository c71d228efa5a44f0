"""The game's colours and type."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

import pygame

Colour: TypeAlias = tuple[int, int, int]
INK = (240, 238, 228)
MUTED = (168, 180, 168)
ACCENT = (244, 196, 84)
ALARM = (255, 138, 120)
NIGHT = (13, 19, 16)
CARD = (20, 30, 25)
RAISED = (42, 58, 49)
ZONE = (232, 44, 40)
_SEATS = ((58, 142, 255), (255, 150, 40), (196, 104, 240), (40, 208, 200), (250, 226, 70), (255, 116, 170))


def seat_colour(seat: int) -> Colour:
    """The colour of a herder's coat and marks."""
    return _SEATS[seat % len(_SEATS)]


def font_file(bold: bool = False) -> Path:
    """Noto Sans, which comes with pygame-gui, so text looks the same on every machine."""
    package = find_spec("pygame_gui")
    assert package is not None
    return Path(str(package.origin)).with_name("data") / f"NotoSans-{'Bold' if bold else 'Regular'}.ttf"


@cache
def font(size: int, bold: bool = False) -> pygame.Font:
    """The game's font at a size in pixels."""
    pygame.font.init()
    return pygame.Font(font_file(bold), max(size, 6))


@lru_cache(maxsize=256)
def lettering(text: str, size: int, colour: Colour = INK, bold: bool = False, wrap: int = 0) -> pygame.Surface:
    """Text as a picture, wrapped at a width in pixels if one is given."""
    return font(size, bold).render(text.replace("\0", ""), True, colour, None, wrap)
