"""Turns real time into 50 Hz ticks, and keeps account of the frames."""

import math

import numpy as np

from agents.field import DT, TICKS_PER_SECOND
from trials.logs.sidecar import Timing

_LONGEST_CATCH_UP_S = 0.25
"""After a longer stall the rest is given up and recorded as lag: the player could not see or steer."""


class Ticker:
    """Says how many ticks each frame owes. Ticks are counted from one origin, so rounding cannot drift."""

    def __init__(self, now: float, refresh_hz: float) -> None:
        self._refresh_hz = refresh_hz
        self._origin = self._last = now
        self._ticks = 0
        self._lag_s = 0.0
        self._frame_times: list[float] = []

    def advance(self, now: float) -> int:
        """Begin a frame. Returns the number of ticks to take before drawing it."""
        elapsed, self._last = now - self._last, now
        self._frame_times.append(elapsed)
        lost = max(elapsed - _LONGEST_CATCH_UP_S, 0.0)
        self._lag_s += lost
        self._origin += lost
        due = math.floor((now - self._origin) * TICKS_PER_SECOND + 1e-6) - self._ticks
        self._ticks += due
        return due

    def resume(self, now: float) -> None:
        """Leave out the time since the last frame, which was a pause."""
        self._origin += now - self._last
        self._last = now

    @property
    def share(self) -> float:
        """How far real time has run into the next tick, from 0 to 1."""
        return min(max((self._last - self._origin) / DT - self._ticks, 0.0), 1.0)

    def timing(self) -> Timing | None:
        """The frames so far, or None if there were none."""
        if not self._frame_times:
            return None
        times = np.array(self._frame_times)
        return Timing(
            frames=len(times),
            refresh_hz=self._refresh_hz,
            mean_ms=round(1000 * times.mean(), 3),
            median_ms=round(1000 * float(np.median(times)), 3),
            p99_ms=round(1000 * float(np.percentile(times, 99)), 3),
            max_ms=round(1000 * times.max(), 3),
            dropped_frames=int(np.maximum(np.rint(times * self._refresh_hz) - 1, 0).sum()),
            lag_s=round(self._lag_s, 3),
        )
