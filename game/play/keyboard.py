"""The person at the keyboard, as a herder."""

import pygame

from agents.herder import Command, Herder, Observation

DEGREES_PER_COUNT = 0.1
"""The turn for one count of the mouse, at a sensitivity of 1."""
_FORWARD = {pygame.KSCAN_W, pygame.KSCAN_UP}
_BACK = {pygame.KSCAN_S, pygame.KSCAN_DOWN}
_LEFT = {pygame.KSCAN_A, pygame.KSCAN_LEFT}
_RIGHT = {pygame.KSCAN_D, pygame.KSCAN_RIGHT}
_SETTLING_FRAMES = 3
"""Capturing the pointer can report a leap. Motion in this many frames afterwards is dropped."""


class Keyboard(Herder):
    """Turns keys and mouse into commands.

    Parameters
    ----------
    held
        The window's live set of scancodes.

    Attributes
    ----------
    pending_turn_deg
        Mouse movement that no tick has used yet. The view shows it at once.
    """

    def __init__(self, held: set[int], sensitivity: float) -> None:
        super().__init__()
        self._held = held
        self._degrees_per_count = DEGREES_PER_COUNT * sensitivity
        self._tapped: set[int] = set()
        self.pending_turn_deg = 0.0
        self._settling = _SETTLING_FRAMES

    def settle(self) -> None:
        """Start afresh, after the pointer was captured."""
        self._tapped.clear()
        self._settling = _SETTLING_FRAMES

    def handle_events(self, events: list[pygame.Event]) -> None:
        """Take in one frame's events."""
        for event in events:
            if event.type == pygame.KEYDOWN:
                # A press that ends before the next tick still counts for one.
                self._tapped.add(event.scancode)
            elif event.type == pygame.MOUSEMOTION and not self._settling:
                self.pending_turn_deg += event.rel[0] * self._degrees_per_count
        self._settling = max(self._settling - 1, 0)

    def command(self, observation: Observation) -> Command:
        return Command(*self.controls())

    def controls(self) -> tuple[float, float, float]:
        """One tick's forward, strafe and turn."""
        down = self._held | self._tapped
        turn, self.pending_turn_deg = self.pending_turn_deg, 0.0
        self._tapped.clear()
        return bool(down & _FORWARD) - bool(down & _BACK), bool(down & _RIGHT) - bool(down & _LEFT), turn
