"""How a four-legged animal stands: head down to graze, level to walk, and high to run."""

from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from game.views.scene import Bodies

HEAD, LEFT_FORE, RIGHT_FORE, LEFT_HIND, RIGHT_HIND, TAIL = range(6)
_WALKING_PHASES = np.array([0.0, np.pi, np.pi, 0.0])
_RUNNING_PHASES = np.array([0.0, 0.5, np.pi, np.pi + 0.5])
"""A walker moves its legs in diagonal pairs, and a runner bounds."""


class Gaits(NamedTuple):
    """A species' speeds in m/s, the length of its stride in m, and how far its head drops to graze in radians."""

    walking: float
    running: float
    stride: float
    grazing_angle: float

    def angles(self, animals: Bodies) -> Floats:
        """Each animal's joints."""
        awake = np.clip(animals.speeds / self.walking, 0, 1)
        hurry = np.clip((animals.speeds - self.walking) / (self.running - self.walking), 0, 1)
        cycle = 2 * np.pi * animals.travelled / self.stride + 1.7 * np.arange(len(awake))
        phases = _WALKING_PHASES + hurry[:, None] * (_RUNNING_PHASES - _WALKING_PHASES)
        legs = (0.33 * awake + 0.4 * hurry)[:, None] * np.sin(cycle[:, None] + phases)
        head = (1 - awake) * self.grazing_angle + awake * (0.22 - 0.4 * hurry + 0.04 * np.sin(2 * cycle))
        return np.column_stack([head, legs, 0.8 * hurry])
