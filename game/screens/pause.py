"""The pause screen, and the screen for a fault."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import pygame

from agents.errors import HerdlabError
from game.display.keys import quit_letter
from game.display.style import ALARM, MUTED
from game.display.window import Window, Withdrew
from game.screens.card import Backdrop
from game.screens.page import Button, Page, frozen_backdrop
from trials.views import FASTEST_MOUSE, SLOWEST_MOUSE


@dataclass
class MouseSpeed:
    """What a participant multiplies the study's sensitivity by."""

    factor: float = 1.0


def ask_to_resume(
    window: Window,
    reason: str,
    logged: bool,
    note: str = "",
    until: Callable[[], bool | None] | None = None,
    mouse_speed: MouseSpeed | None = None,
) -> bool:
    """Wait for the person to resume (True) or quit (False). In a study they may also withdraw, which is raised.

    If `mouse_speed` is given, a slider changes it.
    """
    labels, backdrop, letter = window.labels, frozen_backdrop(window), quit_letter()
    on_escape, window.on_escape = window.on_escape, None
    try:
        while True:
            page = Page(window, backdrop, 640 if on_escape else 480)
            page.title(labels.paused)
            if reason == "focus lost":
                page.text(labels.focus_lost)
            if note:
                page.text(note)
            if logged:
                page.text(labels.quit_group_note if window.in_group else labels.quit_note, 15, MUTED)
            if mouse_speed:
                _add_mouse_slider(page, mouse_speed)
            page.space(8)
            leaving = [Button(labels.quit.replace("(Q)", f"({letter})"), False)]
            leaving += [Button(labels.withdraw, "withdraw")] * bool(on_escape)
            page.buttons(Button(labels.resume, True, primary=True), *leaving)
            keys = {pygame.K_SPACE: True, pygame.K_ESCAPE: True, ord(letter.lower()): False}
            choice = page.run(keys, until) if until else page.run(keys)
            if choice != "withdraw":
                return bool(choice)
            if confirms_withdrawal(window, backdrop):
                raise Withdrew
    finally:
        window.on_escape = on_escape


def _add_mouse_slider(page: Page, speed: MouseSpeed) -> None:
    """Its steps are equal ratios, as in the web page."""

    def change(doublings: float) -> None:
        speed.factor = round(2**doublings, 2)

    labels, limits = page.window.labels, (math.log2(SLOWEST_MOUSE), math.log2(FASTEST_MOUSE))
    page.space(4)
    page.text(labels.mouse, bold=True)
    page.slider(lambda: f"{labels.mouse_speed} {speed.factor:g}×", limits, round(math.log2(speed.factor), 1), change)


def confirms_withdrawal(window: Window, backdrop: Backdrop) -> bool:
    """Ask once more, as it cannot be undone."""
    page = Page(window, backdrop, 640)
    page.title(window.labels.withdraw)
    page.text(window.labels.withdraw_note)
    page.space(8)
    page.buttons(Button(window.labels.back, False, primary=True), Button(window.labels.withdraw_confirm, True))
    return bool(page.run({pygame.K_ESCAPE: False}))


def show_fault(window: Window, title: str, message: str) -> None:
    """Show an error until it is dismissed."""
    page = Page(window, frozen_backdrop(window), 800)
    page.title(title, 26, ALARM)
    lines = message.splitlines()
    page.text("\n".join(line[:300] for line in lines[:5]) + ("\n…" if len(lines) > 5 else ""), 16)
    page.space(8)
    page.buttons(Button("OK", True, primary=True))
    page.run({pygame.K_ESCAPE: True})


def ask_to_run(window: Window, question: str) -> bool:
    """Ask whether code that a file names may run. The terminal may be hidden, or absent."""
    if threading.current_thread() is not threading.main_thread():
        raise HerdlabError(f"{question} If so, start Herdlab again with --trust")
    page = Page(window, frozen_backdrop(window), 800)
    page.title("This file names code", 26, ALARM)
    page.text(question, 16)
    page.buttons(Button("Do not run it", False, primary=True), Button("Run it", True))
    return bool(page.run({pygame.K_ESCAPE: False}))
