"""Buttons and words that are drawn afresh in each frame, beside the field. Places are on the design grid."""

from collections.abc import Callable
from typing import Any

import pygame

from game.display.style import ACCENT, INK, MUTED, NIGHT, RAISED, Colour
from game.display.window import Window

Action = Callable[[], object]
_HOVER, _BRIGHT_HOVER, _UNUSABLE = (66, 90, 75), (255, 216, 124), (28, 40, 33)
_FAINT = (92, 106, 96)


class Widgets:
    """Draws controls, and remembers where they are until the next frame.

    Attributes
    ----------
    places
        Each control's pixels, by its name.
    hint
        What the control under the pointer does.
    """

    def __init__(self, window: Window) -> None:
        self.window = window
        self.places: dict[str, pygame.Rect] = {}
        self.pointer = (-1, -1)
        self.hint, self._is_dragging = "", False
        self._actions: dict[str, Action] = {}

    def clear(self, is_dragging: bool) -> None:
        """Begin a frame. A drag that passes over a control does not light it up."""
        self.places, self._actions, self.hint, self._is_dragging = {}, {}, "", is_dragging

    def at(self, pixel: tuple[int, int]) -> str | None:
        """The name of the usable control at a pixel."""
        return next((name for name in self._actions if self.places[name].collidepoint(pixel)), None)

    def press(self, name: str) -> None:
        """Do what a control is for."""
        self._actions[name]()

    def rect(self, x: float, y: float, width: float, height: float) -> pygame.Rect:
        """A place in pixels."""
        return pygame.Rect(*map(self.window.px, (x, y, width, height)))

    def area(self, name: str, place: pygame.Rect, action: Action | None, hint: str = "") -> bool:
        """Make a place one to click on. Returns whether the pointer is over it."""
        self.places[name] = place
        if action:
            self._actions[name] = action
        if is_under := not self._is_dragging and bool(place.collidepoint(self.pointer)):
            self.hint = hint
        return is_under

    def button(
        self,
        name: str,
        place: pygame.Rect,
        action: Action | None,
        hint: str = "",
        lit: bool = False,
        label: str | None = None,
    ) -> None:
        """A button, which is greyed if it has no action. Its label is its name, unless another is given."""
        usual, hovered = (ACCENT, _BRIGHT_HOVER) if lit else (RAISED, _HOVER)
        fill = hovered if self.area(name, place, action, hint) else usual
        pygame.draw.rect(self.window.surface, fill if action else _UNUSABLE, place, border_radius=self.window.px(8))
        colour = _FAINT if not action else NIGHT if lit else INK
        if label in ("<", ">"):
            size = self.window.px(6) * (1 if label == ">" else -1)
            corners = [pygame.Vector2(place.center) + corner for corner in ((size, 0), (-size, size), (-size, -size))]
            pygame.draw.polygon(self.window.surface, colour, corners)
            pygame.draw.aalines(self.window.surface, colour, True, corners)
        elif label != "":
            self.line(label or name, 15, colour, lit, place.width, center=place.center)

    def line(
        self, text: str, size: int, colour: Colour = INK, bold: bool = False, room: int = 0, **anchor: Any
    ) -> pygame.Rect:
        """One line of text, cut short if it is wider than `room` pixels."""
        text = " ".join(text[:300].splitlines())
        picture = self.window.lettering(text, size, colour, bold)
        while room and picture.width > room and len(text) > 2:
            text = text[: min(len(text) - 2, len(text) * room // picture.width)] + "…"
            picture = self.window.lettering(text, size, colour, bold)
        return self.window.surface.blit(picture, picture.get_rect(**anchor))

    def paragraph(self, text: str, place: pygame.Rect, colour: Colour = MUTED) -> pygame.Rect:
        """Small wrapped text, from the top of a place."""
        return self.window.surface.blit(self.window.lettering(text, 13, colour, wrap=place.width), place)
