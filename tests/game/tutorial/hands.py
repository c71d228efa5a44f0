"""Two ways to steer. Each movement is a short burst that ends by itself, so a slow screen cannot make it run on."""

import math

WALKING_SPEED, DEGREES_PER_COUNT, TAP_S = 5.0, 0.1, 0.03


class MouseAndLetters:
    """The mouse turns and clicks, and W and S walk."""

    FORWARD, BACK, CLOSE_ENOUGH_DEG = "w", "s", 2

    def __init__(self, screen):
        self._screen = screen

    def walk(self, metres):
        self._screen.hold(self.FORWARD if metres > 0 else self.BACK, abs(metres) / WALKING_SPEED)

    def turn(self, degrees):
        self._screen.move_mouse(round(degrees / DEGREES_PER_COUNT))

    def choose(self, phrase):
        self._screen.click(phrase)


class KeyboardAlone(MouseAndLetters):
    """The four arrows, with Space, Tab and Enter for the cards."""

    FORWARD, BACK, CLOSE_ENOUGH_DEG = "Up", "Down", 5

    def turn(self, degrees):
        # A key's first 20 degrees take a quarter of a second, and it then turns by 120 a second.
        angle = abs(degrees)
        seconds = (math.sqrt(1 + 0.4 * angle) - 1) / 8 if angle < 20 else 0.25 + (angle - 20) / 120
        self._screen.hold("Right" if degrees > 0 else "Left", seconds)

    def choose(self, phrase):
        if phrase in ("start", "proceed"):
            self._screen.hold("space", TAP_S)
        else:
            self._screen.hold("Return" if self._screen.has_the_focus(phrase) else "Tab", TAP_S)
