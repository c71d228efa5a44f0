import os
import types

import pygame
import pytest

from game.app import checkup
from game.app.preferences import Preferences, chosen_monitor, save_preferences
from game.display import window


@pytest.fixture
def opened(monkeypatch):
    """Two monitors whose driver cannot scale. Holds the size and monitor of each window."""
    found = []

    def set_mode(size, flags, display, vsync):
        if flags & pygame.SCALED or "PYGAME_FORCE_SCALE" in os.environ:
            raise pygame.error("no renderer")
        found.append((size, display))

    monkeypatch.setenv("PYGAME_FORCE_SCALE", "photo")
    monkeypatch.setattr(pygame.display, "set_mode", set_mode)
    monkeypatch.setattr(pygame.display, "get_desktop_sizes", lambda: [(1366, 768), (1920, 1080)])
    return found


def test_a_plain_window_opens_on_the_chosen_monitor_or_else_the_first(opened, caplog):
    window._set_mode(True, 2)
    window._set_mode(True, 3)
    assert opened == [((1920, 1080), 1), ((1366, 768), 0)]
    assert "no monitor 3" in caplog.text


def test_the_flag_beats_the_saved_monitor(cli, monkeypatch):
    save_preferences(Preferences(monitor=2))
    asked = []
    monkeypatch.setattr(checkup, "check_screen", lambda fullscreen: asked.append(chosen_monitor()) or [])
    cli.text("doctor", "--monitor", 3)
    cli.text("doctor")
    assert asked == [3, 2]


def test_the_doctor_warns_of_the_mouse_on_macos(monkeypatch):
    monkeypatch.setattr(checkup, "sys", types.SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(pygame.mouse, "get_relative_mode", lambda: True)
    found = checkup._mouse(types.SimpleNamespace(capture_mouse=lambda _: None))
    assert (found.status, "acceleration" in found.advice) == ("warning", True)
