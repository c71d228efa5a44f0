"""Building a shape's facets from rings of points. Vectors are (right, up, ahead)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agents.compiled import Floats
from game.views.render.facets import CORNERS, FACET_FIELDS, FRAYS, MATERIAL, OPACITY, SHADES, TINT

OVERHANG_M = 0.35
"""Nothing is drawn farther than this outside an obstacle's circle."""
HIDDEN_UP_TO_M = 2.0
"""An obstacle fills its circle to this height, which is above a herder's hat."""


class Ring(NamedTuple):
    """Points round an upright axis, each with its shade and with how frayed it is, from 0 to 1."""

    angles: Floats
    radii: ArrayLike
    heights: ArrayLike
    shades: ArrayLike = 1.0
    frays: ArrayLike = 0.0
    centre: tuple[float, float] = (0.0, 0.0)

    def rows(self) -> Floats:
        """Each point's right, up, ahead, shade and fray."""
        right, ahead = np.multiply(self.radii, [np.sin(self.angles), np.cos(self.angles)])
        columns = right + self.centre[0], self.heights, ahead + self.centre[1], self.shades, self.frays
        return np.stack(np.broadcast_arrays(*columns), axis=1)


def angles_round(count: int, rng: np.random.Generator, phase: float = 0.0, jitter: float = 0.22) -> Floats:
    """Rising angles that are about evenly spaced. `phase` and `jitter` are shares of one step."""
    return (np.arange(count) + phase + rng.uniform(-jitter, jitter, count)) * math.tau / count


def band(lower: Ring, upper: Ring, material: int, tint: ArrayLike = (1, 1, 1)) -> Floats:
    """The triangles between two rings, which may have different numbers of points. Each starts with a level edge."""
    low, high = lower.rows(), upper.rows()
    middles = [(ring.angles + np.append(ring.angles[1:], ring.angles[0] + math.tau)) / 2 for ring in (lower, upper)]
    triangles, i, j = [], 0, 0
    for edge in np.argsort(np.concatenate(middles)):
        below, above = low[i % len(low)], high[j % len(high)]
        if edge < len(low):
            i += 1
            triangles.append([below, low[i % len(low)], above])
        else:
            j += 1
            if len(high) > 1:
                triangles.append([high[j % len(high)], above, below])
    points = np.array(triangles)
    rows = facets(points[:, [0, 1, 2, 2], :3], material, tint)
    rows[:, SHADES : SHADES + 3], rows[:, FRAYS : FRAYS + 3] = points[..., 3], points[..., 4]
    return rows


def facets(corners: ArrayLike, material: int, tint: ArrayLike = (1, 1, 1), opacity: float = 1.0) -> Floats:
    """Rows for flat faces of four corners each. The cross product of a face's first two edges points outward."""
    flat = np.reshape(corners, (-1, 12))
    rows = np.zeros((len(flat), FACET_FIELDS))
    rows[:, CORNERS : CORNERS + 12], rows[:, TINT : TINT + 3], rows[:, SHADES : SHADES + 3] = flat, tint, 1
    rows[:, MATERIAL], rows[:, OPACITY] = material, opacity
    return rows


def sides_for(radius: float) -> int:
    """Enough sides for a ring to stay close to a circle of this many metres."""
    return round(3.5 + 3.8 * math.sqrt(radius))


def about_the_circle(angles: Floats, largest_m: float, rng: np.random.Generator) -> Floats:
    """Uneven radii for a ring whose sides keep to the unit circle, and stand at most 0.3 m out at the largest size."""
    least = 1 / math.cos(0.8 * math.pi / len(angles))
    return np.asarray(rng.uniform(least - 0.015 / math.sqrt(largest_m), 1 + min(0.3 / largest_m, 0.17), len(angles)))
