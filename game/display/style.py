"""The game's colours."""

from typing import TypeAlias

Colour: TypeAlias = tuple[int, int, int]
INK = (240, 238, 228)
MUTED = (168, 180, 168)
ACCENT = (244, 196, 84)
ALARM = (255, 138, 120)
NIGHT = (13, 19, 16)
CARD = (20, 30, 25)
RAISED = (42, 58, 49)
BARE_EARTH = (158, 126, 72)
SHADOW = (10, 22, 12)
ZONE = (232, 44, 40)
CLEAR_ZONE = (255, 26, 38)
WAY = (255, 232, 40)
WHITE = (255, 255, 255)
SEATS = ((58, 142, 255), (255, 150, 40), (196, 104, 240), (40, 208, 200), (250, 226, 70), (255, 116, 170))


def seat_colour(seat: int) -> Colour:
    """The colour of a herder's coat and marks."""
    return SEATS[seat % len(SEATS)]
