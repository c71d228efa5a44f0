"""A long text, shown a screenful at a time."""

from collections.abc import Hashable

import pygame

from game.display.style import MUTED
from game.display.window import Window
from game.screens.page import Backdrop, Button, Page

_LINES_PER_PAGE = 15
_SIZE = 18


def read_through(window: Window, backdrop: Backdrop, title: str, text: str, *endings: Button) -> Hashable:
    """Show a text to its end, and return the value of the ending that is pressed.

    Space presses a lone ending. Of several, none has the focus, so a stray key decides nothing.
    """
    shown = 0
    while True:
        page = Page(window, backdrop, 860)
        whole = window.lettering(text.strip(), _SIZE, wrap=page.inner_width)
        height = _LINES_PER_PAGE * window.line_height(_SIZE)
        count = max(-(-(whole.get_height() - 2) // height), 1)
        page.title(title)
        page.picture(
            whole.subsurface(whole.get_rect().clip(0, shown * height, whole.get_width(), height)), centred=False
        )
        if count > 1:
            page.text(f"{shown + 1} / {count}", 14, MUTED)
        page.space(8)
        onward = endings if shown == count - 1 else (Button(window.labels.next, "next", primary=True),)
        page.buttons(*([Button(window.labels.back, "back")] if shown else []), *onward)
        choice = page.run({pygame.K_SPACE: onward[0].value} if len(onward) == 1 else {}, focused=len(onward) == 1)
        if choice not in ("next", "back"):
            return choice
        shown += 1 if choice == "next" else -1
