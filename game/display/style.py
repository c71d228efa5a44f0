"""The game's colours and type."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeAlias

import pygame

from trials.study.design.fonts import bundled

Colour: TypeAlias = tuple[int, int, int]
INK = (240, 238, 228)
MUTED = (168, 180, 168)
ACCENT = (244, 196, 84)
ALARM = (255, 138, 120)
NIGHT = (13, 19, 16)
CARD = (20, 30, 25)
RAISED = (42, 58, 49)
BARE_EARTH = (158, 126, 72)
ZONE = (232, 44, 40)
_SEATS = ((58, 142, 255), (255, 150, 40), (196, 104, 240), (40, 208, 200), (250, 226, 70), (255, 116, 170))


def seat_colour(seat: int) -> Colour:
    """The colour of a herder's coat and marks."""
    return _SEATS[seat % len(_SEATS)]


REGULAR = bundled("NotoSans-Regular.ttf")
_BOLD = bundled("NotoSans-Bold.ttf")
_RIGHT_TO_LEFT = {"R": "Hebr", "AL": "Arab"}


@cache
def font(size: int, bold: bool = False, face: Path = REGULAR, script: str | None = None) -> pygame.Font:
    """A font at a size in pixels. `script` names one that runs from right to left."""
    pygame.font.init()
    made = pygame.Font(_BOLD if bold and face == REGULAR else face, max(size, 6))
    if script:
        made.set_script(script)
        made.set_direction(pygame.DIRECTION_RTL)
        made.align = pygame.FONT_RIGHT
    return made


@lru_cache(maxsize=256)
def lettering(
    text: str, size: int, colour: Colour = INK, bold: bool = False, wrap: int = 0, face: Path = REGULAR
) -> pygame.Surface:
    """Text as a picture, wrapped at a width in pixels if one is given."""
    first_letter = next(filter(str.isalpha, text), "a")
    script = _RIGHT_TO_LEFT.get(unicodedata.bidirectional(first_letter))
    return font(size, bold, face, script).render(text.replace("\0", "").expandtabs(4), True, colour, None, wrap)
