"""The pictures behind the cards, which keep the zone where no card stands."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agents.field import HORIZONTAL_FOV_DEG, STANDARD_FIELD
from game.views.scene import Bodies, Scene

HEADING = math.radians(15)
"""The viewer's, which has the sun behind them."""
CLEAR_OF_THE_RESULT = math.radians(-10)
"""The bearing from which a view is not covered by the card at its left."""


class Composition(NamedTuple):
    """Places across the picture run from -1 at its left edge to 1 at its right, whatever its shape.

    Attributes
    ----------
    zone_between
        The places of the zone's left and right edge.
    herded
        The x and y of cows in the zone, and their headings.
    loose
        The place of each other cow, its depth in metres and its heading.
    """

    zone_between: tuple[float, float]
    zone_radius: float
    herded: list[tuple[float, float, float]]
    loose: list[tuple[float, float, float]]


BESIDE_ANY_CARD = Composition(
    (0.775, 0.965), 2.4, [(0.2, 0.3, 5.0)], [(-0.86, 6.5, 2.2), (-0.7, 19, 4.0), (-0.3, 11, 2.0), (0.35, 24, 1.7)]
)
"""The widest centred card reaches to 0.75. The zone is a small one, so that it can be near."""
BESIDE_THE_MENU = Composition(
    (0.04, 0.95), 4.0, [(1.2, 0.4, 4.4), (-0.9, 1.9, 2.4)], [(-0.1, 5.2, 2.5), (0.08, 30, 2.0), (0.8, 34, 4.6)]
)
"""For the main menu, whose card is at the left."""


def pasture(composition: Composition, half_span: float) -> Scene:
    """A scene of no trial, for a picture whose half width is `half_span` times its focal length."""
    left, right = (math.atan(place * half_span) for place in composition.zone_between)
    bearing, distance = HEADING + (left + right) / 2, composition.zone_radius / math.sin((right - left) / 2)
    x, y = -distance * math.sin(bearing), -distance * math.cos(bearing)
    sin, cos = math.sin(HEADING), math.cos(HEADING)
    loose = [
        (x + depth * (sin + place * half_span * cos), y + depth * (cos - place * half_span * sin), heading)
        for place, depth, heading in composition.loose
    ]
    viewer, cows = _standing([(x, y, HEADING)]), _standing(composition.herded + loose)
    return Scene(0.0, viewer, cows, "cow", composition.zone_radius, 10.0, STANDARD_FIELD)


def turned_for_the_result(scene: Scene, seat: int) -> Scene:
    """A trial's last scene, with the viewer turned just enough that the result's card covers none of the zone."""
    (x, y), headings = scene.herders.positions[seat], scene.herders.headings.copy()
    if (distance := math.hypot(x, y)) <= scene.zone_radius:
        return scene
    bearing = math.remainder(math.atan2(-x, -y) - headings[seat], math.tau)
    half = math.asin(scene.zone_radius / distance)
    if bearing + half < -math.radians(HORIZONTAL_FOV_DEG / 2) or bearing - half >= CLEAR_OF_THE_RESULT:
        return scene
    headings[seat] += bearing - half - CLEAR_OF_THE_RESULT
    return replace(scene, herders=replace(scene.herders, headings=headings))


def _standing(poses: list[tuple[float, float, float]]) -> Bodies:
    rows = np.array(poses, np.float64)
    return Bodies(rows[:, :2].copy(), rows[:, 2].copy(), np.zeros(len(rows)), np.zeros(len(rows)))
