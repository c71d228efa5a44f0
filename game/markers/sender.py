"""Holds markers and states until the frame that shows them, and sends them with that frame's time."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from agents.compiled import Floats
from game.display.window import Window
from game.markers.outlets import Outlets
from trials.logs.clocks import offset_to


class Sender:
    """No fault of LSL gets past it, so none can end a participant's sitting."""

    def __init__(self, window: Window, outlets: Outlets) -> None:
        self._window, self._outlets, self.channels = window, outlets, outlets.channels
        self._waiting: list[str | Floats] = []
        self._to_lsl_s, self._faults = 0.0, 0
        self.tie()

    def tie(self) -> None:
        """Tie the window's clock to LSL's. They may have parted while the computer slept."""
        with self.guarded():
            self._to_lsl_s = offset_to(self._outlets.clock, self._window.now)

    def lsl_time(self, window_time: float) -> float:
        """A time of the window's clock, on LSL's."""
        return window_time + self._to_lsl_s

    def mark(self, marker: str, /, **details: Any) -> None:
        """Send a marker with the next frame."""
        self.add(json.dumps({"marker": marker, **details}))

    def add(self, sample: str | Floats) -> None:
        """Send a sample of either stream with the next frame."""
        if not self._waiting:
            self._window.after_next_frame(self._send)
        self._waiting.append(sample)

    def close(self) -> None:
        """Send what no frame will show any more, and end the streams."""
        self._send(self._window.now())
        with self.guarded():
            self._outlets.close()
        if self._faults:
            logging.getLogger("herdlab").warning(
                "Warning: LSL failed %d time(s), so its recording lacks markers or samples. "
                "The logs are whole, and their .onsets files have each tick's time on LSL's clock.",
                self._faults,
            )

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Count a fault, and tell of the first."""
        try:
            yield
        except Exception as error:  # pylsl raises many kinds.
            if not self._faults:
                logging.getLogger("herdlab").warning("Warning: LSL failed (%s). The study goes on.", error)
            self._faults += 1

    def _send(self, shown_at: float) -> None:
        waiting, self._waiting = self._waiting, []
        for sample in waiting:
            with self.guarded():
                self._outlets.push(sample, self.lsl_time(shown_at))
