"""A card of text and controls over a backdrop. Every screen but the trial itself is one of these."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

import pygame
from pygame_gui import UI_BUTTON_PRESSED, UI_HORIZONTAL_SLIDER_MOVED, UIManager
from pygame_gui.core import ObjectID, UIElement
from pygame_gui.elements import UIButton, UIHorizontalSlider, UITextEntryLine

from game.display.style import ACCENT, CARD, INK, MUTED, NIGHT, Colour
from game.display.window import WALKING_KEYS, Window
from game.screens.theme import theme

Backdrop = Callable[[], None]
_PADDING, _GAP, _CONTROL = 32, 10, 44
_managers: WeakKeyDictionary[Window, dict[Path, UIManager]] = WeakKeyDictionary()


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


class Page:
    """Rows are added from the top down, and then `run` shows them. Sizes are on the design grid.

    The mouse works, and so do the arrow keys or Tab with Enter.

    Parameters
    ----------
    left
        The card's distance from the left edge. None centres it.
    """

    def __init__(self, window: Window, backdrop: Backdrop, width: int = 520, left: int | None = None) -> None:
        self.window = window
        by_face = _managers.setdefault(window, {})
        if window.face not in by_face:
            by_face[window.face] = UIManager(window.size, theme(window), enable_live_theme_updates=False)
        self.manager = by_face[window.face]
        self.inner_width = window.px(width - 2 * _PADDING)
        self._backdrop, self._left = backdrop, left
        self._height = 0
        self._pictures: list[tuple[Callable[[], pygame.Surface], pygame.Rect]] = []
        self._makers: list[tuple[Callable[[pygame.Rect], UIElement], pygame.Rect]] = []
        self._controls: list[UIElement] = []
        self._actions: dict[UIElement, Callable[[], Hashable]] = {}
        self._focus = 0
        self._submit: Hashable = None
        self._picked = True
        self._captions: list[tuple[pygame.Surface, pygame.Rect]] = []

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

    def live_text(self, text: Callable[[], str]) -> None:
        """A line that may change while the page is shown."""
        self._pictures.append((lambda: self.window.lettering(text(), 17, ACCENT), self._row(self.window.px(_CONTROL))))

    def ends(self, left: str, right: str) -> None:
        """Two short notes, at the two ends of a row."""
        first, second = (self.window.lettering(text, 15, MUTED) for text in (left, right))
        row = self._row(first.get_height())
        self._pictures += [(lambda: first, row), (lambda: second, second.get_rect(topright=row.topright))]

    def buttons(self, *buttons: Button, height: int = _CONTROL) -> None:
        """Buttons side by side."""
        row, gap = self._row(self.window.px(height)), self.window.px(_GAP)
        width = (row.width + gap) // len(buttons) - gap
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

    def run(
        self,
        keys: Mapping[int, Hashable] | None = None,
        until: Callable[[], Hashable] = lambda: None,
        submit: Hashable = None,
        focused: bool = True,
    ) -> Hashable:
        """Show the page until a button or one of `keys` is pressed, or `until` gives a value. Returns that value.

        Enter in a line of text returns `submit`, or moves on if that is None. If the page is not
        `focused`, Enter does nothing until a control has been picked.
        """
        self._submit = submit
        card = self._lay_out()
        self._picked = focused
        sheet = pygame.Surface(card.size, pygame.SRCALPHA)
        pygame.draw.rect(sheet, (*CARD, 246), sheet.get_rect(), border_radius=self.window.px(16))
        origin = pygame.Vector2(card.topleft) + pygame.Vector2(self.window.px(_PADDING))
        try:
            while True:
                for event in self.window.events():
                    if (value := self._handle(event, keys or {})) is not None:
                        return value
                if (value := until()) is not None:
                    return value
                self.manager.update(1 / self.window.refresh_hz)
                self._backdrop()
                self.window.surface.blit(sheet, card)
                self.window.surface.blits([(picture(), place.move(origin)) for picture, place in self._pictures])
                self.manager.draw_ui(self.window.surface)
                self.window.surface.blits(self._captions)
                self._outline_focus()
                self.window.present()
        finally:
            self.manager.clear_and_reset()

    def _row(self, height: int) -> pygame.Rect:
        row = pygame.Rect(0, self._height, self.inner_width, height)
        self._height += height + self.window.px(_GAP)
        return row

    def _labelled(self, label: Callable[[], str], make: Callable[[pygame.Rect], UIElement], share: float = 0.5) -> None:
        row = self._row(self.window.px(_CONTROL - 4))
        left = round(row.width * share)

        def picture() -> pygame.Surface:
            return self.window.lettering(label(), 17, MUTED)

        self._pictures.append((picture, picture().get_rect(midleft=row.midleft)))
        self._makers.append((make, pygame.Rect(left, row.y, row.width - left, row.height)))

    def _add_button(self, button: Button, place: pygame.Rect) -> None:
        if button.primary:
            self._focus = len(self._makers)
        self._makers.append((partial(self._make_button, button), place))

    def _make_button(self, button: Button, place: pygame.Rect) -> UIElement:
        style = ObjectID(class_id="@primary" if button.primary else None, object_id=None)
        made = UIButton(place, "", self.manager, object_id=style)
        # Our own lettering shapes any script, and pygame-gui would take a label for a key to translate.
        caption = self.window.lettering(button.label, 17, NIGHT if button.primary else INK, button.primary)
        caption = pygame.transform.smoothscale_by(caption, min(0.94 * place.width / max(caption.width, 1), 1))
        self._captions.append((caption, caption.get_rect(center=place.center)))
        self._actions[made] = lambda: button.value
        return made

    def _lay_out(self) -> pygame.Rect:
        padding = self.window.px(_PADDING)
        card = pygame.Rect(0, 0, self.inner_width + 2 * padding, self._height + 2 * padding - self.window.px(_GAP))
        card.center = self.window.surface.get_rect().center
        if self._left is not None:
            card.left = self.window.px(self._left)
        self._captions = []
        self._controls = [make(place.move(card.x + padding, card.y + padding)) for make, place in self._makers]
        typing = [index for index, control in enumerate(self._controls) if isinstance(control, UITextEntryLine)]
        self._move_focus(typing[0] if typing else self._focus)
        return card

    def _move_focus(self, index: int) -> None:
        if self._controls:
            self._focus = index % len(self._controls)
            control = self._controls[self._focus]
            self.manager.set_focus_set(control if isinstance(control, UITextEntryLine) else None)

    def _outline_focus(self) -> None:
        if self._controls and self._picked:
            outline = pygame.Rect(self._controls[self._focus].rect).inflate(self.window.px(6), self.window.px(6))
            pygame.draw.rect(self.window.surface, ACCENT, outline, max(self.window.px(1.5), 1), self.window.px(11))

    def _handle(self, event: pygame.Event, keys: Mapping[int, Hashable]) -> Hashable:
        # On AZERTY the letter Q is a walking key, and must not quit.
        if event.type == pygame.KEYDOWN and event.key in keys and event.scancode not in WALKING_KEYS:
            return keys[event.key]
        self.manager.process_events(event)
        if event.type in (UI_BUTTON_PRESSED, UI_HORIZONTAL_SLIDER_MOVED) and event.ui_element in self._actions:
            return self._actions[event.ui_element]()
        if event.type == pygame.MOUSEBUTTONDOWN:
            clicked = (index for index, control in enumerate(self._controls) if control.rect.collidepoint(event.pos))
            self._focus = next(clicked, self._focus)
        return self._navigate(event) if event.type == pygame.KEYDOWN and self._controls else None

    def _navigate(self, event: pygame.Event) -> Hashable:
        if not self._picked:
            self._picked = event.key in (pygame.K_UP, pygame.K_DOWN, pygame.K_LEFT, pygame.K_RIGHT, pygame.K_TAB)
            return None
        control = self._controls[self._focus]
        sideways = {pygame.K_LEFT: -1, pygame.K_RIGHT: 1}.get(event.key, 0)
        entered = event.key in (pygame.K_RETURN, pygame.K_KP_ENTER)
        if isinstance(control, UIButton) and entered:
            return self._actions[control]()
        if entered and self._submit is not None:
            return self._submit
        if isinstance(control, UIHorizontalSlider) and sideways:
            low, high = control.value_range
            control.set_current_value(min(max(control.get_current_value() + 0.1 * sideways, low), high))
            return self._actions[control]()
        tab = -1 if event.mod & pygame.KMOD_SHIFT else 1
        step = {pygame.K_UP: -1, pygame.K_DOWN: 1, pygame.K_TAB: tab}.get(event.key, entered)
        if step := step or (sideways if isinstance(control, UIButton) else 0):
            self._move_focus(self._focus + step)
        return None
