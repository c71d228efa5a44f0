"""A card of text and controls over a backdrop. Every screen but the trial itself is one of these."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple

import pygame
from pygame_gui.core import ObjectID, UIElement
from pygame_gui.elements import UIButton, UIHorizontalSlider, UITextEntryBox, UITextEntryLine

from game.display.style import ACCENT, INK, MUTED, NIGHT, Colour
from game.display.window import Window
from game.screens.card import GAP, Backdrop, Card
from game.screens.controls import Control

_CONTROL = 44
_LEAST_SCALE = 0.88
"""A caption that would have to shrink further than this is wrapped."""


class Button(NamedTuple):
    """A button, and what `Page.run` returns when it is pressed."""

    label: str
    value: Hashable
    primary: bool = False


def frozen_backdrop(window: Window) -> Backdrop:
    """What the window shows now, blurred past reading: a pause must not be a chance to plan."""
    small = pygame.transform.smoothscale(window.surface, (32, 18))
    picture = pygame.transform.smoothscale(small, window.size)
    picture.fill((150, 150, 150), special_flags=pygame.BLEND_RGB_MULT)

    def draw() -> None:
        window.surface.blit(picture)

    return draw


class Page(Card):
    """Rows are added from the top down, and then `run` shows them. Sizes are on the design grid."""

    labelled_height = _CONTROL - 4

    def space(self, height: int) -> None:
        """An empty row."""
        self._height += self.window.px(height)

    def picture(self, picture: pygame.Surface, centred: bool = True) -> None:
        """A picture."""
        row = self._row(picture.get_height())
        self._pictures.append((lambda: picture, picture.get_rect(midtop=row.midtop) if centred else row))

    def title(self, text: str, size: int = 30, colour: Colour = INK) -> None:
        """A heading, unless it is empty."""
        if text:
            self.text(text, size, colour, bold=True)

    def text(self, text: str, size: int = 17, colour: Colour = INK, bold: bool = False) -> None:
        """A wrapped paragraph. It is always plain text, never markup."""
        picture = self.window.lettering(text, size, colour, bold, self.inner_width)
        self._pictures.append((lambda: picture, self._row(picture.get_height())))

    def live_text(
        self, text: Callable[[], str], size: int = 17, colour: Colour = ACCENT, height: int = _CONTROL
    ) -> None:
        """A line that may change while the page is shown."""
        self._pictures.append((lambda: self.window.lettering(text(), size, colour), self._row(self.window.px(height))))

    def ends(self, left: str, right: str, indent: int = 0) -> None:
        """Two short notes, at the two ends of a row."""
        first, second = (self._at_most(text, (self.inner_width - indent) * 9 // 20) for text in (left, right))
        row = self._row(max(first.height, second.height))
        self._pictures += [
            (lambda: first, row.move(indent, 0)),
            (lambda: second, second.get_rect(topright=row.topright)),
        ]

    def buttons(self, *buttons: Button, height: int = _CONTROL) -> None:
        """Buttons side by side."""
        gap = self.window.px(GAP if len(buttons) <= 11 else 3)
        width = (self.inner_width + gap) // len(buttons) - gap
        tallest = max(self._caption(button, width).height for button in buttons)
        row = self._row(max(self.window.px(height), tallest + self.window.px(8)))
        for index, button in enumerate(buttons):
            self._add_button(button, pygame.Rect(row.x + index * (width + gap), row.y, width, row.height))

    def described(self, button: Button, description: str) -> None:
        """A button with a line of text beside it."""
        row = self._row(self.window.px(_CONTROL - 6))
        place = pygame.Rect(row.topleft, (row.width // 4, row.height))
        picture = self.window.lettering(description, 15)
        self._pictures.append((lambda: picture, picture.get_rect(midleft=place.move(self.window.px(16), 0).midright)))
        self._add_button(button, place)

    def choice(self, label: str, options: Sequence[str], chosen: str, change: Callable[[str], None]) -> None:
        """A labelled button that steps through options."""

        def make(place: pygame.Rect) -> UIElement:
            button = UIButton(place, chosen, self.manager)

            def step() -> None:
                button.set_text(options[(options.index(button.text) + 1) % len(options)])
                change(button.text)

            self._actions[button] = step
            return button

        self._labelled(lambda: label, make)

    def slider(
        self,
        label: Callable[[], str],
        limits: tuple[float, float],
        value: float,
        change: Callable[[float], None],
    ) -> None:
        """A slider in steps of 0.1, whose label may show its value."""

        def make(place: pygame.Rect) -> UIElement:
            track = place.inflate(0, -place.height // 3)
            slider = UIHorizontalSlider(track, value, limits, self.manager, click_increment=0.1)
            self._actions[slider] = lambda: change(round(slider.get_current_value(), 1))
            return slider

        self._labelled(label, make)

    def entry(self, label: str, text: str = "", limit: int = 200, label_share: float = 0.5) -> Callable[[], str]:
        """A labelled line to type in. Returns a function that gives what was typed."""
        made: list[UITextEntryLine] = []

        def make(place: pygame.Rect) -> UIElement:
            made.append(UITextEntryLine(place, self.manager, initial_text=made[-1].get_text() if made else text))
            made[-1].set_text_length_limit(limit)
            made[-1].edit_position = len(made[-1].get_text())
            return made[-1]

        self._labelled(lambda: label, make, label_share)
        return lambda: made[-1].get_text()

    def box(self, text: str, lines: int) -> Callable[[], str]:
        """Several lines to type in. Returns a function that gives what was typed."""
        made: list[UITextEntryBox] = []

        def make(place: pygame.Rect) -> UIElement:
            made.append(UITextEntryBox(place, made[-1].get_text() if made else text, self.manager))
            return made[-1]

        self._makers.append((make, self._row(lines * self.window.line_height(17) + self.window.px(22))))
        return lambda: made[-1].get_text()

    def focus_first(self) -> None:
        """Start the keyboard at the first control, and not at the primary button."""
        self._focus = 0

    def control(self, *controls: Control) -> None:
        """Controls of our own, side by side. Each knows its size."""
        row = self._row(max(control.rect.height for control in controls))
        for index, control in enumerate(controls):
            left = index * (row.width + self.window.px(GAP)) // len(controls)
            self._makers.append((control.placed, row.move_to(x=left, width=control.rect.width)))

    def _at_most(self, note: str, width: int) -> pygame.Surface:
        picture = self.window.lettering(note, 15, MUTED)
        return picture if picture.width <= width else self.window.lettering(note, 15, MUTED, wrap=width)

    def _labelled(self, label: Callable[[], str], make: Callable[[pygame.Rect], UIElement], share: float = 0.5) -> None:
        row = self._row(self.window.px(self.labelled_height))
        left = round(row.width * share)

        def picture() -> pygame.Surface:
            return self.window.lettering(label(), 17, MUTED)

        self._pictures.append((picture, picture().get_rect(midleft=row.midleft)))
        self._makers.append((make, pygame.Rect(left, row.y, row.width - left, row.height)))

    def _add_button(self, button: Button, place: pygame.Rect) -> None:
        if button.primary:
            self._focus = len(self._makers)
        self._makers.append((partial(self._make_button, button), place))

    def _caption(self, button: Button, width: int) -> pygame.Surface:
        # Our own lettering shapes any script, and pygame-gui would take a label for a key to translate.
        draw = partial(self.window.lettering, button.label, 17, NIGHT if button.primary else INK, button.primary)
        room = max(round(0.94 * width), 1)
        if (caption := draw()).width > room / _LEAST_SCALE:
            return draw(room - self.window.px(12))
        return pygame.transform.smoothscale_by(caption, min(room / max(caption.width, 1), 1))

    def _make_button(self, button: Button, place: pygame.Rect) -> UIElement:
        style = ObjectID(class_id="@primary" if button.primary else None, object_id=None)
        made = UIButton(place, "", self.manager, object_id=style)
        caption = self._caption(button, place.width)
        self._captions.append((caption, caption.get_rect(center=place.center)))
        self._actions[made] = lambda: button.value
        return made
