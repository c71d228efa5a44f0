"""The game's type."""

from functools import cache
from pathlib import Path

import pygame

from trials.study.design.texts.fonts import bundled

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
