"""Where herders were between two of the server's states."""

import math
from collections import deque

import numpy as np

from agents.compiled import Floats
from game.online.server_messages import State

_RECOVERY_TICKS = 100
"""After a state has come late, the delay shrinks again with this time constant."""


class TruePaths:
    """The herders on the paths that they really took, as late as the connection makes that.

    A guess from the velocity is put right with a jump at each change of course. In a blind study, those jumps
    would magnify any difference between a person's steering and a model's.
    """

    def __init__(self, first: State) -> None:
        self._states = deque([first])
        self._delay = self._time = 0.0

    def add(self, state: State) -> None:
        """Take in the server's next."""
        self._states.append(state)

    def herders_at(self, time: float) -> Floats:
        """Their rows, to be drawn at the client's own time in ticks."""
        states, age = self._states, time - self._states[-1].tick
        self._delay = age + max(self._delay - age, 0) * math.exp(-max(time - self._time, 0) / _RECOVERY_TICKS)
        self._time, drawn = time, time - self._delay
        while len(states) > 2 and states[1].tick <= drawn:
            states.popleft()
        earlier, later = states[0], states[min(len(states) - 1, 1)]
        share = min(max((drawn - earlier.tick) / max(later.tick - earlier.tick, 1), 0), 1)
        before, rows = np.array(earlier.herders, np.float64)[:, :3], np.array(later.herders, np.float64)
        steps = rows[:, :3] - before
        steps[:, 2] = (steps[:, 2] + 180) % 360 - 180
        rows[:, :3] = before + share * steps
        return rows
