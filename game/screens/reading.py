"""A long text, shown a screenful at a time."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import pygame

from game.display.style import ALARM, MUTED
from game.display.typesetting import stacked
from game.display.window import Window
from game.screens.card import PADDING, Backdrop
from game.screens.page import Button, Page
from game.screens.prose import TEXT_SIZE, strips_of
from trials.study.design.texts.markdown import Sheet

_WIDTH, _PLAIN_LINES, _TALLEST = 860, 15, 430


def plain_screens(window: Window, text: str) -> list[pygame.Surface]:
    """Text with no markup, cut into screenfuls."""
    whole = window.lettering(text.strip() or " ", TEXT_SIZE, wrap=window.px(_WIDTH - 2 * PADDING))
    height = _PLAIN_LINES * window.line_height(TEXT_SIZE)
    tops = range(0, max(whole.height - 2, 1), height)
    return [whole.subsurface(whole.get_rect().clip(0, top, whole.width, height)) for top in tops]


def marked_up_screens(window: Window, sheets: Sequence[Sheet], folder: Path) -> list[pygame.Surface]:
    """A screenful for each page, or several for a long one."""
    screens: list[list[pygame.Surface]] = []
    for sheet in sheets:
        screens.append([])
        for strip in strips_of(window, sheet, folder, window.px(_WIDTH - 2 * PADDING)):
            if strip.width and sum(each.height for each in (*screens[-1], strip)) > window.px(_TALLEST):
                screens.append([])
            screens[-1].append(strip)
    return [stacked(strips) for strips in screens]


def read_through(
    window: Window,
    backdrop: Backdrop,
    title: str,
    screens: Sequence[pygame.Surface],
    *endings: Button,
    note: str = "",
    shown: int = 0,
) -> Hashable:
    """Show a text to its end, and return the value of the ending that is pressed.

    Space presses a lone ending. Of several, none has the focus, so a stray key decides nothing.
    """
    while True:
        page = Page(window, backdrop, _WIDTH)
        page.title(title)
        if note and not shown:
            page.text(note, 17, ALARM)
        page.picture(screens[shown], centred=False)
        if len(screens) > 1:
            page.text(f"{shown + 1} / {len(screens)}", 14, MUTED)
        page.space(8)
        onward = endings if shown == len(screens) - 1 else (Button(window.labels.next, "next", primary=True),)
        page.buttons(*([Button(window.labels.back, "back")] if shown else []), *onward)
        choice = page.run({pygame.K_SPACE: onward[0].value} if len(onward) == 1 else {}, focused=len(onward) == 1)
        if choice not in ("next", "back"):
            return choice
        shown += 1 if choice == "next" else -1
