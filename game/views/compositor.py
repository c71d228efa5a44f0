"""Draws a scene in the window, in either view, with its captions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pygame

from game.display.style import ACCENT, CARD, INK, MUTED, NIGHT, RAISED
from game.display.window import Window
from game.views.aids.herded_marks import mark_in_first_person
from game.views.aids.pointers import Pointers
from game.views.first_person import FirstPersonView
from game.views.scene import Aids, Bodies, Scene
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
    teammate_name: str | None = None
    teammate_colour: str | None = None
    ghost_name: str | None = None

    def coloured(self, scene: Scene) -> Scene:
        """A scene with the teammates in their own colour, if they have one."""
        if self.teammate_colour is None:
            return scene
        others = np.arange(len(scene.herders.positions))[:, None] != self.seat
        colours = np.where(others, pygame.Color(self.teammate_colour)[:3], scene.herders.tints(INK))
        return replace(scene, herders=replace(scene.herders, colours=colours))

    def switch_view(self) -> None:
        """Go from either view to the other."""
        self.view = "top-down" if self.view == "first-person" else "first-person"


class Captions(NamedTuple):
    """The text above and below the view."""

    left: str = ""
    middle: str = ""
    right: str = ""
    hints: str = ""
    hold: tuple[str, float] | None = None
    """A flock's timer in words, and the share of it that has run."""


class Compositor:
    """Both views and the minimap, made once for a window."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.first_person = FirstPersonView(window.size)
        self.top_down = TopDownView(window.surface.get_rect().inflate(0, -2 * window.px(_BAR)))
        corner = pygame.Rect(0, 0, window.px(240), window.px(181))
        corner.bottomright = self.first_person.area.inflate(-window.px(24), -window.px(24)).bottomright
        self._minimap = TopDownView(corner, anchor="bottomright")
        self._pointers = Pointers()

    def draw(self, scene: Scene, look: Look, captions: Captions) -> None:
        """Draw a whole frame."""
        surface, scene = self.window.surface, look.coloured(scene)
        self.top_down.fit(scene.field)
        view = self.first_person if look.view == "first-person" else self.top_down
        self._clear_around(view.area)
        view.draw(surface, scene, look.seat, look.aids)
        if look.aids.herded_mark and view is self.first_person:
            mark_in_first_person(surface, view.area, self.first_person.focal, scene, look.seat)
        if look.aids.pointers and view is self.first_person:
            self._pointers.draw(surface, view.area, scene, look.seat)
        for other in range(len(scene.herders.positions)) if look.teammate_name else ():
            if other != look.seat and (place := view.above(scene, look.seat, other)):
                name_tag(self.window, surface, look.teammate_name or "", place)
        for ghosts, _ in scene.ghosts if look.ghost_name else ():
            self._name_the_ghosts(view, scene, look, ghosts)
        if look.aids.minimap and view is self.first_person:
            # Marks would cover so small a zone.
            self._minimap.draw(surface, scene, look.seat, replace(look.aids, herded_mark=False))
        self.write(captions)

    def _name_the_ghosts(self, view: FirstPersonView | TopDownView, scene: Scene, look: Look, ghosts: Bodies) -> None:
        real = scene.herders.positions
        together = replace(scene, herders=replace(scene.herders, positions=np.vstack([real, ghosts.positions])))
        for index in range(len(ghosts.positions)):
            if place := view.above(together, look.seat, len(real) + index):
                name_tag(self.window, self.window.surface, look.ghost_name or "", place)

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
        if captions.hold:
            self._draw_timer(*captions.hold)

    def _draw_timer(self, words: str, share: float) -> None:
        window, px = self.window, self.window.px
        text = window.lettering(words, 18, INK, True)
        panel = pygame.Rect(0, px(_BAR + 14), max(px(300), text.width + px(32)), px(56))
        panel.centerx = window.size[0] // 2
        bar = pygame.Rect(panel.x + px(16), panel.bottom - px(18), panel.width - px(32), px(8))
        for colour, place, radius in (
            (CARD, panel, 10),
            (RAISED, bar, 4),
            (ACCENT, bar.move_to(width=bar.width * share), 4),
        ):
            pygame.draw.rect(window.surface, colour, place, border_radius=px(radius))
        window.surface.blit(text, text.get_rect(midtop=(panel.centerx, panel.y + px(6))))


def name_tag(window: Window, surface: pygame.Surface, name: str, foot: pygame.Vector2) -> None:
    """A name on a dark pill that stands on a point."""
    text = window.lettering(name, 13, INK, True)
    pill = text.get_rect().inflate(window.px(14), window.px(2)).move_to(midbottom=foot).clamp(surface.get_rect())
    pygame.draw.rect(surface, CARD, pill, border_radius=pill.height // 2)
    surface.blit(text, text.get_rect(center=pill.center))
