"""Draws a scene in the window, in either view, with its captions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import pygame

from game.display.style import ACCENT, INK, MUTED, NIGHT
from game.display.window import Window
from game.views.first_person import FirstPersonView
from game.views.scene import Aids, Scene
from game.views.top_down import TopDownView
from trials.views import View

_BAR = 36
"""The height of the caption bars on the design grid. On a 16:9 screen they are the letterbox."""


@dataclass
class Look:
    """How a scene is shown."""

    view: View
    aids: Aids
    seat: int = 0

    def switch_view(self) -> None:
        """Go from either view to the other."""
        self.view = "top-down" if self.view == "first-person" else "first-person"


class Captions(NamedTuple):
    """The text above and below the view."""

    left: str = ""
    middle: str = ""
    right: str = ""
    hints: str = ""


class Compositor:
    """Both views and the minimap, made once for a window."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.first_person = FirstPersonView(window.size)
        self.top_down = TopDownView(window.surface.get_rect().inflate(0, -2 * window.px(_BAR)))
        corner = pygame.Rect(0, 0, window.px(240), window.px(181))
        corner.bottomright = self.first_person.area.inflate(-window.px(24), -window.px(24)).bottomright
        self._minimap = TopDownView(corner)

    def draw(self, scene: Scene, look: Look, captions: Captions) -> None:
        """Draw a whole frame."""
        surface = self.window.surface
        view = self.first_person if look.view == "first-person" else self.top_down
        self._clear_around(view.area)
        view.draw(surface, scene, look.seat, look.aids)
        if look.aids.minimap and view is self.first_person:
            self._minimap.draw(surface, scene, look.seat, replace(look.aids, minimap=False))
        self.write(captions)

    def _clear_around(self, area: pygame.Rect) -> None:
        width, height = self.window.size
        for border in (
            (0, 0, width, area.top),
            (0, area.bottom, width, height - area.bottom),
            (0, area.top, area.left, area.height),
            (area.right, area.top, width - area.right, area.height),
        ):
            if border[2] > 0 and border[3] > 0:
                self.window.surface.fill(NIGHT, border)

    def write(self, captions: Captions) -> None:
        """Draw the captions alone."""
        window = self.window
        (width, height), margin, middle = window.size, window.px(20), window.px(_BAR / 2)
        for text, size, colour, bold, anchor in (
            (captions.left, 16, INK, False, {"midleft": (margin, middle)}),
            (captions.middle, 18, ACCENT, True, {"center": (width // 2, middle)}),
            (captions.right, 16, INK, False, {"midright": (width - margin, middle)}),
            (captions.hints, 14, MUTED, False, {"center": (width // 2, height - middle)}),
        ):
            if text:
                picture = window.lettering(text, size, colour, bold)
                window.surface.blit(picture, picture.get_rect(**anchor))
