"""Gamepads in the window. They are SDL's own virtual ones, or posted events."""

import ctypes
from pathlib import Path

import pygame
import pytest

from game.display.gamepad import Gamepads
from game.play.ready import ask_ready
from game.play.trial_loop import look_of
from tests.game.events import down, mouse, tap
from tests.game.play.test_trial_loop import play
from trials.settings.declaration import Presentation
from trials.study.design.captions import Briefing

ACROSS, DOWN, TURN = pygame.CONTROLLER_AXIS_LEFTX, pygame.CONTROLLER_AXIS_LEFTY, pygame.CONTROLLER_AXIS_RIGHTX
A, START = (
    pygame.Event(pygame.CONTROLLERBUTTONDOWN, instance_id=0, button=button)
    for button in (pygame.CONTROLLER_BUTTON_A, pygame.CONTROLLER_BUTTON_START)
)


def tilt(axis, share):
    return pygame.Event(pygame.CONTROLLERAXISMOTION, instance_id=0, axis=axis, value=round(32767 * share))


@pytest.mark.parametrize(
    ("events", "wanted", "devices"),
    [
        ([tilt(ACROSS, 0.13), tilt(DOWN, -0.13), tilt(TURN, -0.19)], (0, 0, 0), None),
        ([tilt(DOWN, -0.6)], (0.5, 0, 0), ["gamepad"]),
        ([tilt(ACROSS, -1), tilt(DOWN, 1)], (-(0.5**0.5), -(0.5**0.5), 0), ["gamepad"]),
        ([tilt(TURN, 1)], (0, 0, 2.4), ["gamepad"]),
        ([tilt(TURN, -0.6)], (0, 0, -0.6), ["gamepad"]),
        ([tilt(DOWN, -1), down("w")], (1, 0, 0), ["gamepad", "keyboard"]),
        ([mouse(5), *tap("x")], (0, 0, 0), ["mouse"]),
    ],
)
def test_the_sticks_walk_and_turn_and_what_was_used_is_logged(make_compositor, events, wanted, devices):
    log = play(make_compositor(50, (160, 90)), {5: events}, 0.2)
    assert log.table[["h1_forward", "h1_strafe", "h1_turn_deg"]].iloc[-1].tolist() == pytest.approx(wanted, abs=1e-3)
    assert log.sidecar.display.get("devices") == devices


def test_start_pauses_and_a_only_resumes(make_compositor):
    log = play(make_compositor(50, (320, 180)), {3: [A], 6: [START], 11: [A], 15: [START], 25: [START]}, 0.4)
    assert [pause.duration_s for pause in log.sidecar.pauses] == [0.1, 0.2]


def test_a_gamepad_is_named_when_it_is_plugged_in_and_stops_when_it_is_pulled_out(make_compositor, monkeypatch):
    libraries = list(Path(pygame.__file__).parents[1].glob("pygame_ce.libs/libSDL2-2*"))
    if not libraries:
        pytest.skip("this pygame keeps its SDL elsewhere")
    monkeypatch.setenv("SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", "1")
    sdl, compositor, written, plugged = ctypes.CDLL(libraries[0]), make_compositor(50), [], {}
    sdl.SDL_JoystickOpen.restype = ctypes.c_void_p
    window, lettering = compositor.window, compositor.window.lettering
    monkeypatch.setattr(window, "lettering", lambda text, *a, **k: written.append(text) or lettering(text, *a, **k))

    def plug_in():
        assert window.labels.gamepad not in written
        plugged["index"] = sdl.SDL_JoystickAttachVirtual(1, 6, 15, 0)
        plugged["stick"] = ctypes.c_void_p(sdl.SDL_JoystickOpen(plugged["index"]))

    def then(function, *arguments):
        return lambda: function(plugged["stick"], *arguments) or None

    with window:
        Gamepads.look_for()
        window.script = {2: plug_in, 6: then(sdl.SDL_JoystickSetVirtualButton, A.button, 1)}
        assert ask_ready(window, lambda: None, "", Briefing("Herd.", "", ""), look_of(Presentation()))
        assert window.labels.gamepad in written
        script = {
            window.frames + 5: then(sdl.SDL_JoystickSetVirtualAxis, DOWN, -32767),
            window.frames + 15: lambda: sdl.SDL_JoystickDetachVirtual(plugged["index"]) or None,
        }
        assert play(compositor, script, 0.5).table.h1_forward.sum() == 10
        assert not window.gamepads.connected
