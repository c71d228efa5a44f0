"""The person at the keyboard, mouse or gamepad, as a herder."""

import pygame

from agents.field import DT
from agents.herder import Command, Herder, Observation
from game.display.gamepad import is_start_button
from game.display.window import Window
from game.screens.pause import MouseSpeed
from trials.logs.controls import Device
from trials.settings.declaration import Presentation

DEGREES_PER_COUNT = 0.1
"""The turn for one count of the mouse, at a sensitivity of 1."""
TURN_DEG_S = 120.0
"""Of a held key, or a stick at full tilt."""
FIRST_KEY_TURN_DEG_S, KEY_TURN_RISE_S = 40.0, 0.25
"""A turning key starts slowly, so that a tap is a small turn, and reaches its full rate after so long."""
_FORWARD = {pygame.KSCAN_W, pygame.KSCAN_UP}
_BACK = {pygame.KSCAN_S, pygame.KSCAN_DOWN}
_SETTLING_FRAMES = 3
"""Capturing the pointer can report a leap. Motion in this many frames afterwards is dropped."""


class Keyboard(Herder):
    """Turns keys, mouse and sticks into commands.

    Attributes
    ----------
    shown
        The trial's settings as they are now. The sensitivity scales the mouse alone, and only its counts to come.
    mouse_speed
        The participant's own, which the pause screen may change.
    devices
        Those that have walked or turned so far.
    """

    def __init__(self, window: Window, shown: Presentation, mouse_speed: float = 1.0) -> None:
        super().__init__()
        self.mouse_speed = MouseSpeed(mouse_speed)
        self.devices: set[Device] = set()
        self._window, self.shown = window, shown
        self._tapped: set[int] = set()
        self._mouse_turn_deg = self._last_steady_turn_deg = 0.0
        self._turning_side = self._turning_ticks = 0
        self._settling = _SETTLING_FRAMES

    @property
    def degrees_per_count(self) -> float:
        """The mouse's gain."""
        return round(DEGREES_PER_COUNT * self.shown.sensitivity * self.mouse_speed.factor, 6)

    def settle(self) -> None:
        """Start afresh, after the pointer was captured."""
        self._tapped.clear()
        self._turning_side = 0
        self._settling = _SETTLING_FRAMES

    def handle_events(self, events: list[pygame.Event]) -> None:
        """Take in one frame's events."""
        for event in events:
            if event.type == pygame.KEYDOWN:
                # A press that ends before the next tick still counts for one.
                self._tapped.add(event.scancode)
            elif event.type == pygame.MOUSEMOTION and not self._settling:
                self._mouse_turn_deg += event.rel[0] * self.degrees_per_count
        self._settling = max(self._settling - 1, 0)

    def command(self, observation: Observation) -> Command:
        return Command(*self.controls())

    def controls(self) -> tuple[float, float, float]:
        """One tick's forward, strafe and turn."""
        keys = self._take_keys()
        sticks = self._window.gamepads.sticks() if self._window.offers_more_controls else (0.0, 0.0, 0.0)
        mouse_turn, self._mouse_turn_deg = self._mouse_turn_deg, 0.0
        moved: dict[Device, bool] = {"keyboard": any(keys), "mouse": bool(mouse_turn), "gamepad": any(sticks)}
        self.devices.update(device for device, has_moved in moved.items() if has_moved)
        forward, strafe = (min(max(keys[axis] + sticks[axis], -1.0), 1.0) for axis in (0, 1))
        self._last_steady_turn_deg = keys[2] + sticks[2] * TURN_DEG_S * DT
        return forward, strafe, mouse_turn + self._last_steady_turn_deg

    def view_offset_deg(self, share: float) -> float:
        """How far the view is turned from the last tick's heading, when a share of the next tick has passed.

        The mouse shows at once. The turn of a key or a stick is spread over the tick, as a step is.
        """
        return self._mouse_turn_deg - (1 - share) * self._last_steady_turn_deg

    def _take_keys(self) -> tuple[int, int, float]:
        down = self._window.held | self._tapped
        self._tapped.clear()
        forward = bool(down & _FORWARD) - bool(down & _BACK)
        left, right = pygame.KSCAN_A in down, pygame.KSCAN_D in down
        left_arrow, right_arrow = pygame.KSCAN_LEFT in down, pygame.KSCAN_RIGHT in down
        if self.shown.turn_keys:
            return forward, right - left, self._key_turn_deg(right_arrow - left_arrow)
        return forward, (right or right_arrow) - (left or left_arrow), 0.0

    def _key_turn_deg(self, side: int) -> float:
        self._turning_ticks = self._turning_ticks + 1 if side == self._turning_side else 0
        self._turning_side = side
        risen = min(self._turning_ticks * DT / KEY_TURN_RISE_S, 1.0)
        return side * DT * (FIRST_KEY_TURN_DEG_S + risen * (TURN_DEG_S - FIRST_KEY_TURN_DEG_S))


def pause_reason(events: list[pygame.Event]) -> str | None:
    """Why one frame's events call for a pause, if they do."""
    for event in events:
        if event.type == pygame.WINDOWFOCUSLOST or is_pause_key(event):
            return "focus lost" if event.type == pygame.WINDOWFOCUSLOST else "escape"
    return None


def is_pause_key(event: pygame.Event) -> bool:
    """Whether it is a press of Esc, or of a gamepad's Start button."""
    return event.type == pygame.KEYDOWN and (event.key == pygame.K_ESCAPE or is_start_button(event))
