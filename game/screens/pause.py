"""The pause screen, and the screen for a fault."""

import threading
from collections.abc import Callable

import pygame

from agents.errors import HerdlabError
from game.display.keys import quit_letter
from game.display.style import ALARM, MUTED
from game.display.window import Window, Withdrew
from game.screens.card import Backdrop
from game.screens.page import Button, Page, frozen_backdrop


def ask_to_resume(
    window: Window, reason: str, logged: bool, note: str = "", until: Callable[[], bool | None] | None = None
) -> bool:
    """Wait for the person to resume (True) or quit (False). In a study they may also withdraw, which is raised."""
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
