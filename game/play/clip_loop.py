"""A recording in the window, in real time. Nothing in it depends on who was recorded."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from game.display.style import seat_colour
from game.markers.trial_markers import TrialMarkers
from game.play.keyboard import pause_reason
from game.play.ticker import Ticker
from game.screens.pause import ask_to_resume
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Scene

ClipFrame = tuple[Scene, Captions]


class ClipLoop:
    """Shows a clip once. The viewer can only pause it, and keeps the pointer.

    Parameters
    ----------
    frames
        One for each tick. Each is asked for only when it is due.
    until
        Ends the clip early, even during a pause.
    """

    def __init__(
        self,
        compositor: Compositor,
        look: Look,
        frames: Iterator[ClipFrame],
        until: Callable[[], object] = bool,
        markers: TrialMarkers | None = None,
    ) -> None:
        self._compositor, self._window, self._look = compositor, compositor.window, look
        self._frames, self._until, self._markers = frames, until, markers

    def run(self) -> bool:
        """Returns whether it was seen to its end."""
        before, captions = next(self._frames)
        # A field's first frame is slow, and must not cost the clip its first ticks.
        self._compositor.draw(before, self._look, captions)
        latest, ticker = before, Ticker(self._window.now(), self._window.refresh_hz)
        while True:
            self._compositor.draw(
                anonymous(before.towards(latest, ticker.share), self._look.seat), self._look, captions
            )
            self._window.present()
            if reason := pause_reason(self._window.events()):
                if not self._pause(reason):
                    return False
                ticker.resume(self._window.now())
            if self._until():
                return False
            for _ in range(ticker.advance(self._window.now())):
                if (frame := next(self._frames, None)) is None:
                    return True
                before, (latest, captions) = latest, frame

    def _pause(self, reason: str) -> bool:
        if self._markers:
            self._markers.pause(reason)
        resumed = ask_to_resume(self._window, reason, logged=True, until=lambda: False if self._until() else None)
        if resumed and self._markers:
            self._markers.resume()
        return resumed


def anonymous(scene: Scene, seat: int) -> Scene:
    """A scene without a model's aims, in which the watched herder has the first seat's colour, whatever its own."""
    others = [each for each in range(len(scene.herders.positions)) if each != seat]
    colours = np.array([seat_colour(int(place)) for place in np.argsort([seat, *others])], np.float64)
    return replace(scene, herders=replace(scene.herders, colours=colours), intents=())
