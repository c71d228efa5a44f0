"""Gamepads, in the one layout that SDL gives them all."""

import logging
import math
from contextlib import suppress

import pygame
from pygame._sdl2 import controller

DEAD_ZONE = 0.2
"""A stick at rest is seldom quite in the middle. It counts from this share of its travel on."""
_FULL_TILT = 32767
_AS_SPACE = (pygame.CONTROLLER_BUTTON_A, pygame.CONTROLLER_BUTTON_START)


class Gamepads:
    """All that are plugged in, as one. Their state is kept from events, as that of the keys is."""

    def __init__(self) -> None:
        self._open: dict[int, controller.Controller] = {}
        self._tilts: dict[tuple[int, int], float] = {}

    @staticmethod
    def look_for() -> None:
        """Have SDL announce each gamepad, now and whenever one is plugged in."""
        try:
            controller.init()
        except pygame.error as error:
            logging.getLogger("herdlab").warning("Gamepads cannot be used: %s", error)

    @property
    def connected(self) -> bool:
        """Whether there is any."""
        return bool(self._open)

    def handle_event(self, event: pygame.Event) -> None:
        """Take in any event."""
        if event.type == pygame.CONTROLLERDEVICEADDED:
            # It may have been pulled out again already.
            with suppress(pygame.error, IndexError):
                opened = controller.Controller(event.device_index)
                self._open[opened.as_joystick().get_instance_id()] = opened
        elif event.type == pygame.CONTROLLERDEVICEREMOVED:
            # SDL has put its sticks back to the middle.
            if gone := self._open.pop(event.instance_id, None):
                gone.quit()
        elif event.type == pygame.CONTROLLERAXISMOTION:
            self._tilts[event.instance_id, event.axis] = event.value / _FULL_TILT

    def sticks(self) -> tuple[float, float, float]:
        """Forward, strafe and turn, each from -1 to 1."""
        across, down, turn = (
            max((tilt for (_, own), tilt in self._tilts.items() if own == axis), key=abs, default=0.0)
            for axis in (pygame.CONTROLLER_AXIS_LEFTX, pygame.CONTROLLER_AXIS_LEFTY, pygame.CONTROLLER_AXIS_RIGHTX)
        )
        tilt = math.hypot(across, down)
        scale = _past_dead_zone(tilt) / max(tilt, DEAD_ZONE)
        # Squared, so that a slight tilt is fine enough to aim with.
        return -down * scale, across * scale, math.copysign(_past_dead_zone(abs(turn)) ** 2, turn)

    def close(self) -> None:
        """Let go of them all."""
        self._open.clear()
        controller.quit()


def as_key(event: pygame.Event) -> pygame.Event:
    """A press of A or Start as one of Space, which starts, resumes and continues. Any other event as it is."""
    if event.type != pygame.CONTROLLERBUTTONDOWN or event.button not in _AS_SPACE:
        return event
    return pygame.Event(pygame.KEYDOWN, key=pygame.K_SPACE, scancode=0, mod=0, unicode="", gamepad_button=event.button)


def is_start_button(event: pygame.Event) -> bool:
    """Whether a key event stands for the Start button, which also pauses."""
    return getattr(event, "gamepad_button", None) == pygame.CONTROLLER_BUTTON_START


def _past_dead_zone(tilt: float) -> float:
    return min(max(tilt - DEAD_ZONE, 0.0) / (1 - DEAD_ZONE), 1.0)
