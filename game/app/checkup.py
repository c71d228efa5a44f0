"""Checks of the display, the frame times and the mouse, made by showing a real trial."""

import sys

import pygame

from game.app.launch import open_game
from game.display.window import NoDisplayError, Window
from game.play.trial_loop import Rules, TrialLoop
from game.views.compositor import Look
from game.views.scene import Aids
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.files.disk import Check
from trials.sets.library import load_trials

_SHOWN_S = 3.0
_LEAST_HZ = 59


def check_screen(fullscreen: bool) -> list[Check]:
    """Open the game's window for a few seconds."""
    checks = []
    try:
        with open_game(fullscreen) as loader:
            window = loader.window
            checks += [*_display(window), _mouse(window)]
            setup = resolve_all(load_trials("multi"), Settings(time_limit_s=_SHOWN_S))[0]
            rules = Rules("Checking this computer", free=False)
            loop = TrialLoop(loader.compositor_for([setup]), setup, None, Look("first-person", Aids()), rules)
            loop.run()
            if timing := loop.timing:
                finding = f"median {timing.median_ms:.1f} ms, 99th percentile {timing.p99_ms:.1f} ms, "
                finding += f"{timing.dropped_frames} dropped in {timing.frames} frames"
                advice = "Close other programs, plug a laptop in, or use a lower screen resolution."
                checks.append(Check.expecting("frame times", not timing.problems(), finding, advice))
    except NoDisplayError:
        return [Check("display", "fail", "there is none", "Participants need one. Dry runs and analysis do not.")]
    return checks


def _display(window: Window) -> list[Check]:
    width, height = window.size
    vsync = "with vsync" if window.vsync else "without vsync"
    monitors = ", ".join(f"{n}: {w} × {h}" for n, (w, h) in enumerate(pygame.display.get_desktop_sizes(), 1))
    return [
        Check.expecting(
            "display", height >= 720, f"{width} × {height} on {pygame.display.get_driver()}", "Use 1280 × 720 or more."
        ),
        Check.expecting(
            "refresh rate",
            window.refresh_hz >= _LEAST_HZ and window.vsync,
            f"{window.refresh_hz:g} Hz, {vsync}",
            "Set the monitor to 60 Hz or more, and allow vsync in the graphics driver.",
        ),
        Check("monitors", "ok", f"{monitors}; --monitor N picks one"),
    ]


def _mouse(window: Window) -> Check:
    window.capture_mouse(True)
    relative = pygame.mouse.get_relative_mode()
    window.capture_mouse(False)
    if relative and sys.platform == "darwin":
        advice = "Turn off Pointer acceleration in System Settings, Mouse, Advanced (macOS 14 or later)."
        return Check("mouse", "warning", "macOS accelerates the mouse even in relative mode", advice)
    finding = "relative mode works" if relative else "relative mode was refused"
    return Check.expecting("mouse", relative, finding, "Turning will stop at the screen's edge. Avoid remote desktops.")
