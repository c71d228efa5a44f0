"""The controls of a questionnaire. None has a value until the participant gives it one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Self

import pygame

from game.display.style import ACCENT, ALARM, INK, MUTED, NIGHT, RAISED
from game.display.typesetting import lettering, runs_right_to_left
from game.display.window import Window

_PRESS = (pygame.K_SPACE, pygame.K_RETURN, pygame.K_KP_ENTER)
_SIDEWAYS = {pygame.K_LEFT: -1, pygame.K_RIGHT: 1}


class Control(ABC):
    """A control that draws itself."""

    def __init__(self, window: Window, width: int, height: int) -> None:
        self._window = window
        self.rect = pygame.Rect(0, 0, width, height)

    def placed(self, place: pygame.Rect) -> Self:
        """Put it where a card lays it out."""
        self.rect = place
        return self

    def set_position(self, corner: tuple[float, float]) -> None:
        """Move it, as a card scrolls."""
        self.rect.topleft = round(corner[0]), round(corner[1])

    @property
    def is_marked(self) -> bool:
        """Whether it is shown as lacking an answer."""
        return False

    def _is_clicked(self, event: pygame.Event) -> bool:
        return event.type == pygame.MOUSEBUTTONDOWN and bool(self.rect.collidepoint(event.pos))

    @abstractmethod
    def draw(self, surface: pygame.Surface) -> None:
        """Draw it as it stands."""

    @abstractmethod
    def handle_mouse(self, event: pygame.Event) -> None:
        """Take in any event."""

    @abstractmethod
    def handle_key(self, key: int) -> bool:
        """Take in a key while it has the focus. Returns whether it was used."""


class Option(Control):
    """One option, with a round mark if it excludes the others and a square one if not. `picked` is shared by all."""

    def __init__(self, window: Window, width: int, text: str, picked: set[str], alone: bool) -> None:
        self._text, self._picked, self._alone = text, picked, alone
        self._caption = window.lettering(text, 17, wrap=width - window.px(62))
        super().__init__(window, width, max(window.px(40), self._caption.height + window.px(12)))

    def draw(self, surface: pygame.Surface) -> None:
        px, picked, mirrored = self._window.px, self._text in self._picked, runs_right_to_left(self._text)
        pygame.draw.rect(surface, (74, 84, 52) if picked else RAISED, self.rect, border_radius=px(8))
        mark = pygame.Rect(0, 0, px(20), px(20))
        mark.center = self.rect.right - px(24) if mirrored else self.rect.x + px(24), self.rect.centery
        if self._alone:
            pygame.draw.aacircle(surface, ACCENT if picked else MUTED, mark.center, px(10), max(px(2), 1))
            if picked:
                pygame.draw.aacircle(surface, ACCENT, mark.center, px(5))
        else:
            pygame.draw.rect(surface, ACCENT if picked else MUTED, mark, 0 if picked else max(px(2), 1), px(4))
            if picked:
                tick = [(mark.x + px(x), mark.y + px(y)) for x, y in ((4, 10), (8, 14), (15, 5))]
                pygame.draw.lines(surface, NIGHT, False, tick, max(px(3), 1))
        left = self.rect.x + px(14 if mirrored else 48)
        surface.blit(self._caption, self._caption.get_rect(midleft=(left, self.rect.centery)))

    def handle_mouse(self, event: pygame.Event) -> None:
        if self._is_clicked(event):
            self.handle_key(pygame.K_SPACE)

    def handle_key(self, key: int) -> bool:
        if key in _PRESS:
            if self._alone:
                self._picked.clear()
            self._picked ^= {self._text}
        return key in _PRESS


class ChangingOption(Option):
    """A place for whichever option a search gives. It is blank while there is none."""

    def __init__(self, window: Window, width: int, text: Callable[[], str], picked: set[str], alone: bool) -> None:
        super().__init__(window, width, " ", picked, alone)
        self._current = text

    def draw(self, surface: pygame.Surface) -> None:
        if text := self._current():
            self._text, line = text, self._window.lettering(text, 17)
            self._caption = line.subsurface(
                line.get_rect().clip(0, 0, self.rect.width - self._window.px(62), line.height)
            )
            super().draw(surface)

    def handle_key(self, key: int) -> bool:
        self._text = self._current()
        return bool(self._text) and super().handle_key(key)


class Points(Control):
    """The points of a scale in a row, after a `label` that takes `indent` pixels.

    One that `is_demanded` is marked for as long as it has no value.
    """

    def __init__(
        self, window: Window, width: int, points: Sequence[int], value: int | None, label: str = "", indent: int = 0
    ) -> None:
        self.value, self._points, self._indent = value, points, indent
        self.is_demanded = False
        self._label = window.lettering(label, 16, wrap=max(indent - window.px(20), 1))
        super().__init__(window, width, max(window.px(40 if label else 52), self._label.height))

    @property
    def is_marked(self) -> bool:
        return self.is_demanded and self.value is None

    def _cells(self) -> list[tuple[int, pygame.Rect]]:
        px = self._window.px
        gap = px(8 if len(self._points) <= 11 else 3)
        pitch = (self.rect.width - self._indent + gap) / len(self._points)
        cell = pygame.Rect(self.rect.x + self._indent, 0, pitch - gap, min(self.rect.height, px(52)))
        cell.centery = self.rect.centery
        return [(point, cell.move(round(index * pitch), 0)) for index, point in enumerate(self._points)]

    def draw(self, surface: pygame.Surface) -> None:
        surface.blit(self._label, self._label.get_rect(midleft=(self.rect.x + self._window.px(4), self.rect.centery)))
        for point, cell in self._cells():
            picked = point == self.value
            pygame.draw.rect(surface, ACCENT if picked else RAISED, cell, border_radius=self._window.px(7))
            number = self._window.lettering(str(point), 17 if len(self._points) <= 11 else 14, NIGHT if picked else INK)
            surface.blit(number, number.get_rect(center=cell.center))
        if self.is_marked:
            self._mark(surface)

    def _mark(self, surface: pygame.Surface) -> None:
        """With a sign in the card's margin, as colour alone does not tell everyone."""
        px, centre = self._window.px, (self.rect.x - self._window.px(16), self.rect.centery)
        for _, cell in self._cells():
            pygame.draw.rect(surface, ALARM, cell, max(px(1.5), 1), px(7))
        pygame.draw.aacircle(surface, ALARM, centre, px(10))
        sign = lettering("!", px(16), NIGHT, bold=True)
        surface.blit(sign, (inked := sign.get_bounding_rect()).move_to(center=centre), inked)

    def handle_mouse(self, event: pygame.Event) -> None:
        if self._is_clicked(event):
            self.value = next((point for point, cell in self._cells() if cell.collidepoint(event.pos)), self.value)

    def handle_key(self, key: int) -> bool:
        if step := _SIDEWAYS.get(key):
            first, last = self._points[0], self._points[-1]
            self.value = (
                (first if step > 0 else last) if self.value is None else min(max(self.value + step, first), last)
            )
        return bool(step)


class Slider(Control):
    """A line with no handle until it is touched, as a handle's first place would draw answers to it.

    Until then, its `hint` stands above it.
    """

    def __init__(
        self,
        window: Window,
        width: int,
        ends: tuple[float, float],
        step: float,
        snap: Callable[[float], float],
        value: float | None,
        hint: str = "",
    ) -> None:
        self._hint = window.lettering(hint, 16, ACCENT)
        if self._hint.width > width:
            self._hint = window.lettering(hint, 16, ACCENT, wrap=width)
        super().__init__(window, width, max(window.px(72), self._hint.height + window.px(42)))
        self.value, self._ends, self._snap = value, ends, snap
        self._key_step = max(step, (ends[1] - ends[0]) / 100)
        self._dragging = False

    def _track(self) -> pygame.Rect:
        px = self._window.px
        return pygame.Rect(self.rect.x + px(16), self.rect.bottom - px(26), self.rect.width - px(32), px(8))

    def draw(self, surface: pygame.Surface) -> None:
        px, track, (low, high) = self._window.px, self._track(), self._ends
        pygame.draw.rect(surface, (84, 108, 92), track, border_radius=px(4))
        for end in (track.midleft, track.midright):
            pygame.draw.rect(surface, MUTED, pygame.Rect(0, 0, px(3), px(24)).move_to(center=end))
        if self.value is None:
            surface.blit(self._hint, self._hint.get_rect(midbottom=(track.centerx, track.y - px(14))))
        else:
            centre = track.x + track.width * (self.value - low) / (high - low), track.centery
            pygame.draw.aacircle(surface, ACCENT, centre, px(13))
            number = self._window.lettering(f"{self.value:g}", 17, ACCENT, bold=True)
            surface.blit(number, number.get_rect(midbottom=(centre[0], track.y - px(14))).clamp(self.rect))

    def handle_mouse(self, event: pygame.Event) -> None:
        self._dragging = (self._dragging or self._is_clicked(event)) and event.type != pygame.MOUSEBUTTONUP
        if self._dragging and event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEMOTION):
            track, (low, high) = self._track(), self._ends
            self.value = self._snap(low + (high - low) * (event.pos[0] - track.x) / track.width)

    def handle_key(self, key: int) -> bool:
        if step := _SIDEWAYS.get(key):
            self.value = self._snap(sum(self._ends) / 2 if self.value is None else self.value + step * self._key_step)
        elif key in (pygame.K_HOME, pygame.K_END):
            self.value = self._snap(self._ends[key == pygame.K_END])
        return bool(step)
