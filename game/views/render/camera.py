"""The point of view that solids are placed in front of, and the light."""

from typing import NamedTuple

import numpy as np

from agents.compiled import Floats

SUN = np.array([-0.42, 0.74, -0.525])
"""The direction to the sun, as (x, height, y)."""


class Camera(NamedTuple):
    """A position as (x, height, y), its right, up and ahead as rows, and its focal length in pixels."""

    position: Floats
    axes: Floats
    focal: float
