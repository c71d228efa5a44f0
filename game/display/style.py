"""The game's colours and type."""

from functools import cache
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
CLEAR_ZONE = (255, 88, 88)
WHITE = (255, 255, 255)
_SEATS = ((58, 142, 255), (255, 150, 40), (196, 104, 240), (40, 208, 200), (250, 226, 70), (255, 116, 170))


def seat_colour(seat: int) -> Colour:
    """The colour of a herder's coat and marks."""
    return _SEATS[seat % len(_SEATS)]


REGULAR = bundled("NotoSans-Regular.ttf")
_STYLED = {
    (True, False): bundled("NotoSans-Bold.ttf"),
    (False, True): bundled("NotoSans-Italic.ttf"),
    (True, True): bundled("NotoSans-BoldItalic.ttf"),
}


@cache
def font(
    size: int, bold: bool = False, face: Path = REGULAR, script: str | None = None, italic: bool = False
) -> pygame.Font:
    """A font at a size in pixels. `script` names one that runs from right to left."""
    pygame.font.init()
    made = pygame.Font(_STYLED.get((bold, italic), face) if face == REGULAR else face, max(size, 6))
    if face != REGULAR:
        made.italic = italic
    if script:
        made.set_script(script)
        made.set_direction(pygame.DIRECTION_RTL)
    return made
