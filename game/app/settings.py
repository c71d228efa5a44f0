"""The settings screen."""

from functools import partial
from typing import get_args

import pygame

from game.app.preferences import SENSITIVITY_RANGE, Preferences, save_preferences
from game.display.style import MUTED
from game.loading.loader import Loader
from game.screens.page import Button, Page
from trials.views import Palette, View

_SWITCHES = {
    "minimap": "Minimap",
    "influence_ring": "Influence ring",
    "pointers": "Pointers at the edge",
    "herded_mark": "Mark herded animals",
    "turn_keys": "Arrow keys turn",
    "sounds": "Sounds",
    "fullscreen": "Full screen (next start)",
}


def edit_preferences(loader: Loader, preferences: Preferences) -> None:
    """Let the person change preferences in place, and save them."""

    def switch(name: str, text: str) -> None:
        setattr(preferences, name, text == "on")

    page = Page(loader.window, loader.backdrop, 560)
    # So that all fit, with the row for a second monitor.
    page.labelled_height = 35
    page.title("Settings")
    page.choice("View", get_args(View), preferences.view, partial(setattr, preferences, "view"))
    page.slider(
        lambda: f"Mouse sensitivity  {preferences.sensitivity:.1f}",
        SENSITIVITY_RANGE,
        preferences.sensitivity,
        partial(setattr, preferences, "sensitivity"),
    )
    for name, label in _SWITCHES.items():
        page.choice(label, ("off", "on"), "on" if getattr(preferences, name) else "off", partial(switch, name))
    page.choice("Colours", get_args(Palette), preferences.palette, partial(setattr, preferences, "palette"))
    if (count := pygame.display.get_num_displays()) > 1:
        numbers = [str(number + 1) for number in range(count)]
        chosen = str(min(preferences.monitor, count))
        page.choice("Monitor (next start)", numbers, chosen, lambda text: setattr(preferences, "monitor", int(text)))
    page.text("These settings are for free play, and are kept for next time.", 14, MUTED)
    page.buttons(Button("Done  (Esc)", True, primary=True))
    page.run({pygame.K_ESCAPE: True})
    save_preferences(preferences)
