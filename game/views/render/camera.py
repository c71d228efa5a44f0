"""The point of view that solids are placed in front of."""

from typing import NamedTuple

from agents.compiled import Floats


class Camera(NamedTuple):
    """A position as (x, height, y), its right, up and ahead as rows, and its focal length in pixels."""

    position: Floats
    axes: Floats
    focal: float
