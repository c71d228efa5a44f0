"""The tutorial's panel at the top of the view: the step, what to do, and any hint."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pygame

from game.display.keys import letter_at
from game.display.style import ACCENT, CARD, INK, NIGHT, RAISED, Colour
from game.display.window import Window
from game.views.scene import Scene
from trials.study.design.captions import Coaching
from trials.study.design.labels import filled
from trials.tutorial.labels import KEY_WORDS

TOP, WIDTH, TEXT_SIZE, HINT_SIZE = 48, 800, 20, 18
"""On the design grid."""
_PADDING = 18


def with_the_way(scene: Scene, coaching: Coaching | None) -> Scene:
    """A scene with the coach's dots on its ground."""
    return replace(scene, way=np.array(coaching.way)) if coaching and coaching.way else scene


class CoachingPanel:
    """Draws over a finished frame. It is made again only when its words or its bar change."""

    def __init__(self, window: Window) -> None:
        self._window, self._letters = window, {word: letter_at(word.upper()) for word in KEY_WORDS}
        self._shown: Coaching | None = None
        self._parts: list[pygame.Surface] = []

    def draw(self, coaching: Coaching | None) -> None:
        """Nothing, outside the tutorial."""
        if coaching is None:
            return
        if (words := coaching.model_copy(update={"way": ()})) != self._shown:
            self._shown, self._parts = words, list(self._made(words))
        window, top = self._window, self._window.px(TOP)
        if coaching.at_the_bottom:
            top = window.size[1] - top - sum(part.height + window.px(8) for part in self._parts)
        for part in self._parts:
            top = window.surface.blit(part, part.get_rect(midtop=(window.size[0] // 2, top))).bottom + window.px(8)

    def _made(self, coaching: Coaching) -> Iterator[pygame.Surface]:
        px = self._window.px
        heading = self._window.lettering(coaching.heading, 14, ACCENT, bold=True)
        text = self._words(coaching.text, TEXT_SIZE, INK)
        card = _rounded(px(WIDTH), px(12) + heading.height + px(4) + text.height + px(14), CARD, px(12))
        card.blit(heading, (px(_PADDING), px(12)))
        card.blit(text, (px(_PADDING), px(16) + heading.height))
        for index in range(coaching.total):
            left = card.width - px(_PADDING + 30 * (coaching.total - index) - 4)
            bar = pygame.Rect(left, px(10) + heading.height // 2, px(26), px(6))
            share = 1 if index + 1 < coaching.number else (coaching.done or 0) if index + 1 == coaching.number else 0
            pygame.draw.rect(card, RAISED, bar, border_radius=px(3))
            pygame.draw.rect(card, ACCENT, bar.move_to(width=bar.width * share), border_radius=px(3))
        yield card
        if coaching.hint:
            hint = self._words(coaching.hint, HINT_SIZE, NIGHT)
            card = _rounded(hint.get_bounding_rect().right + 2 * px(_PADDING), hint.height + px(16), ACCENT, px(12))
            card.blit(hint, (px(_PADDING), px(8)))
            yield card

    def _words(self, phrase: str, size: int, colour: Colour) -> pygame.Surface:
        wrap = self._window.px(WIDTH - 2 * _PADDING)
        return self._window.lettering(filled(phrase, **self._letters), size, colour, wrap=wrap)


def _rounded(width: int, height: int, colour: Colour, radius: int) -> pygame.Surface:
    card = pygame.Surface((width, height), pygame.SRCALPHA)
    pygame.draw.rect(card, colour, card.get_rect(), border_radius=radius)
    return card
