"""Which animals an aid may tell of."""

import numpy as np

from agents.barriers import can_see
from agents.compiled import Flags, Floats, Record, compiled
from game.views.scene import Scene


def unhidden(scene: Scene, seat: int, chosen: Flags) -> Flags:
    """Those of the chosen animals that neither fog nor an obstacle hides from a seat, whichever way it faces."""
    field, positions = scene.field, scene.animals.positions
    if not field.obstacles:
        return np.logical_and(chosen, scene.in_sight(seat, positions))
    x, y = scene.herders.positions[seat].tolist()
    return np.logical_and(chosen, _seen_from(field.record, x, y, np.ascontiguousarray(positions, np.float64)))


@compiled
def _seen_from(field: Record, x: float, y: float, places: Floats) -> Flags:
    seen = np.empty(len(places), np.bool_)
    for i in range(len(places)):
        seen[i] = can_see(field, x, y, places[i, 0], places[i, 1], 0.0)
    return seen
