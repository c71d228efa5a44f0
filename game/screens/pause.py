"""The pause screen, and the screen for a fault."""

import threading

import pygame

from agents.errors import HerdlabError
from game.display.style import ALARM, MUTED
from game.display.window import Window
from game.screens.page import Button, Page, frozen_backdrop


def ask_to_resume(window: Window, reason: str, logged: bool) -> bool:
    """Wait for the person to resume (True) or quit (False)."""
    page = Page(window, frozen_backdrop(window), 480)
    labels = window.labels
    page.title(labels.paused)
    if reason == "focus lost":
        page.text(labels.focus_lost)
    if logged:
        page.text(labels.quit_note, 15, MUTED)
    page.space(8)
    page.buttons(Button(labels.resume, True, primary=True), Button(labels.quit, False))
    return bool(page.run({pygame.K_SPACE: True, pygame.K_ESCAPE: True, pygame.K_q: False}))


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
