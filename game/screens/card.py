"""A card over a backdrop: laying it out, drawing it, scrolling it and moving its focus."""

import math
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from weakref import WeakKeyDictionary

import pygame
from pygame_gui import UI_BUTTON_PRESSED, UI_HORIZONTAL_SLIDER_MOVED, UIManager
from pygame_gui.core import UIElement
from pygame_gui.elements import UIButton, UIHorizontalSlider, UITextEntryBox, UITextEntryLine

from game.display.keys import WALKING_KEYS
from game.display.style import ACCENT, CARD, INK, MUTED
from game.display.window import Window
from game.screens.controls import Control
from game.screens.theme import theme

Backdrop = Callable[[], None]
Widget = UIElement | Control
PADDING, GAP = 32, 10
_MARGIN, _DOUBLE_CLICK_S, _DOUBLE_CLICK_REACH = 12, 0.5, 12
_ENTER = (pygame.K_RETURN, pygame.K_KP_ENTER)
_managers: WeakKeyDictionary[Window, dict[Path, UIManager]] = WeakKeyDictionary()


class Card:
    """Shows the rows that a subclass adds. One that is taller than the window scrolls.

    The mouse works, and so do the arrow keys or Tab with Enter.

    Parameters
    ----------
    left
        The card's distance from the left edge, on the design grid. None centres it.
    """

    def __init__(self, window: Window, backdrop: Backdrop, width: int = 520, left: int | None = None) -> None:
        self.window = window
        by_face = _managers.setdefault(window, {})
        if window.face not in by_face:
            by_face[window.face] = UIManager(window.size, theme(window), enable_live_theme_updates=False)
        self.manager = by_face[window.face]
        self.inner_width = window.px(width - 2 * PADDING)
        self._backdrop, self._left = backdrop, left
        self._height = 0
        self._pictures: list[tuple[Callable[[], pygame.Surface], pygame.Rect]] = []
        self._makers: list[tuple[Callable[[pygame.Rect], Widget], pygame.Rect]] = []
        self._controls: list[Widget] = []
        self._actions: dict[Widget, Callable[[], Hashable]] = {}
        self._captions: list[tuple[pygame.Surface, pygame.Rect]] = []
        self._focus = 0
        self._submit: Hashable = None
        self._picked = True
        self._card = self._hint_place = pygame.Rect()

    def run(
        self,
        keys: Mapping[int, Hashable] | None = None,
        until: Callable[[], Hashable] = lambda: None,
        submit: Hashable = None,
        focused: bool = True,
    ) -> Hashable:
        """Show the card until a button or one of `keys` is pressed, or `until` gives a value. Returns that value.

        Enter in a line of text returns `submit`, or moves on if that is None. If the card is not
        `focused`, Enter does nothing until a control has been picked.
        """
        self._submit, self._picked, self._earlier_click = submit, focused, self.window.last_click
        self._lay_out()
        sheet = pygame.Surface(self._card.size, pygame.SRCALPHA)
        pygame.draw.rect(sheet, (*CARD, 246), sheet.get_rect(), border_radius=self.window.px(16))
        try:
            while True:
                for event in self.window.events():
                    if (value := self._handle(event, keys or {})) is not None:
                        return value
                if (value := until()) is not None:
                    return value
                self.manager.update(1 / self.window.refresh_hz)
                self._draw(sheet)
                self.window.present()
        finally:
            self.manager.clear_and_reset()

    def _row(self, height: int) -> pygame.Rect:
        row = pygame.Rect(0, self._height, self.inner_width, height)
        self._height += height + self.window.px(GAP)
        return row

    def _lay_out(self) -> None:
        padding = self.window.px(PADDING)
        card = pygame.Rect(0, 0, self.inner_width + 2 * padding, self._height + 2 * padding - self.window.px(GAP))
        card.center = self.window.surface.get_rect().center
        card.top = max(card.top, self.window.px(_MARGIN))
        # A card that is shown again stays where it was scrolled to, and so has its complaint in view.
        if card.size == self._card.size:
            card.top = self._card.top
        if self._left is not None:
            card.left = self.window.px(self._left)
        self._card, self._captions = card, []
        self._controls = [make(place.move(card.x + padding, card.y + padding)) for make, place in self._makers]
        typing = [
            n for n, control in enumerate(self._controls) if isinstance(control, UITextEntryLine | UITextEntryBox)
        ]
        marked = [n for n, control in enumerate(self._controls) if isinstance(control, Control) and control.is_marked]
        self._move_focus([*marked, *typing, self._focus][0], follow=bool(marked))

    def _draw(self, sheet: pygame.Surface) -> None:
        window, surface, card = self.window, self.window.surface, self._card
        self._backdrop()
        surface.blit(sheet, card)
        origin = pygame.Vector2(card.topleft) + pygame.Vector2(window.px(PADDING))
        surface.blits([(picture(), place.move(origin)) for picture, place in self._pictures])
        self.manager.draw_ui(surface)
        surface.blits(self._captions)
        for control in self._controls:
            if isinstance(control, Control):
                control.draw(surface)
        if self._controls and self._picked:
            outline = pygame.Rect(self._controls[self._focus].rect).inflate(window.px(6), window.px(6))
            pygame.draw.rect(surface, ACCENT, outline, max(window.px(1.5), 1), window.px(11))
        if card.height > surface.height:
            top, length = -card.top / card.height * surface.height, surface.height**2 / card.height
            bar = pygame.Rect(card.right - window.px(14), top, window.px(6), length).inflate(0, -window.px(64))
            pygame.draw.rect(surface, MUTED, bar, border_radius=window.px(3))
        if window.on_escape:
            self._draw_hint()

    def _draw_hint(self) -> None:
        window = self.window
        text = window.lettering(window.labels.escape_hint, 13, INK, wrap=window.px(176))
        self._hint_place = text.get_bounding_rect().inflate(window.px(20), window.px(18))
        self._hint_place.bottomleft = window.px(8), window.size[1] - window.px(8)
        pygame.draw.rect(window.surface, CARD, self._hint_place, border_radius=window.px(8))
        inked = text.get_bounding_rect()
        window.surface.blit(text, inked.move_to(center=self._hint_place.center), inked)

    def _scroll(self, down: float) -> None:
        margin, card = self.window.px(_MARGIN), self._card
        if card.height > self.window.size[1] - 2 * margin:
            shift = round(min(max(card.top - down, self.window.size[1] - margin - card.height), margin)) - card.top
            for place in (card, *(place for _, place in self._captions)):
                place.y += shift
            for control in self._controls:
                control.set_position((control.rect.x, control.rect.y + shift))

    def _move_focus(self, index: int, follow: bool = True) -> None:
        if self._controls:
            self._focus = index % len(self._controls)
            control = self._controls[self._focus]
            self.manager.set_focus_set(control if isinstance(control, UITextEntryLine | UITextEntryBox) else None)
            if follow:
                room = self.window.px(PADDING + _MARGIN)
                self._scroll(
                    max(control.rect.bottom + room - self.window.size[1], 0) + min(control.rect.top - 2 * room, 0)
                )

    def _is_second_click(self, event: pygame.Event) -> bool:
        """Of a double click that began on the screen before, and must not answer this one."""
        when, where = self._earlier_click
        near = math.dist(where, event.pos) <= self.window.px(_DOUBLE_CLICK_REACH)
        return near and self.window.now() - when < _DOUBLE_CLICK_S

    def _handle(self, event: pygame.Event, keys: Mapping[int, Hashable]) -> Hashable:
        if event.type == pygame.MOUSEBUTTONDOWN:
            if event.button != pygame.BUTTON_LEFT:
                return None
            second, self.window.last_click = self._is_second_click(event), (self.window.now(), event.pos)
            if second:
                return None
        hinted = event.type == pygame.MOUSEBUTTONDOWN and self._hint_place.collidepoint(event.pos)
        key = pygame.K_ESCAPE if hinted else event.key if event.type == pygame.KEYDOWN else None
        # On AZERTY the letter Q is a walking key, and must not quit.
        if key is not None and key in keys and (hinted or event.scancode not in WALKING_KEYS):
            return keys[key]
        if key == pygame.K_ESCAPE and self.window.on_escape:
            self.manager.clear_and_reset()
            self.window.on_escape()
            self._lay_out()
            return None
        if event.type == pygame.MOUSEWHEEL or key in (pygame.K_PAGEUP, pygame.K_PAGEDOWN):
            self._scroll(self.window.px(-60 * event.y if key is None else 500 if key == pygame.K_PAGEDOWN else -500))
        self.manager.process_events(event)
        if event.type in (UI_BUTTON_PRESSED, UI_HORIZONTAL_SLIDER_MOVED) and event.ui_element in self._actions:
            return self._actions[event.ui_element]()
        for index, control in enumerate(self._controls):
            if event.type == pygame.MOUSEBUTTONDOWN and control.rect.collidepoint(event.pos):
                self._focus = index
                if isinstance(control, UIHorizontalSlider):
                    self._jump(control, event.pos)
            if isinstance(control, Control):
                control.handle_mouse(event)
        return self._navigate(event) if key is not None and self._controls else None

    def _jump(self, slider: UIHorizontalSlider, click: tuple[int, int]) -> None:
        """pygame-gui's slider heeds only its knob, and people click on the track."""
        knob, track = slider.sliding_button, pygame.Rect(slider.rect)
        if knob and not knob.rect.collidepoint(click):
            track, (low, high) = track.inflate(-knob.rect.width, 0), slider.value_range
            slider.set_current_value(low + (high - low) * min(max((click[0] - track.left) / track.width, 0), 1))
            self._actions[slider]()

    def _navigate(self, event: pygame.Event) -> Hashable:
        control = self._controls[self._focus]
        sideways = {pygame.K_LEFT: -1, pygame.K_RIGHT: 1}.get(event.key, 0)
        if not self._picked:
            self._picked = bool(sideways) or event.key in (pygame.K_UP, pygame.K_DOWN, pygame.K_TAB)
            return None
        entered = event.key in _ENTER
        if isinstance(control, UITextEntryBox) and event.key != pygame.K_TAB:
            return None
        if isinstance(control, Control) and control.handle_key(event.key):
            return None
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
