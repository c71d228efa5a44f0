"""The window's scenes, from a server's rows."""

from collections.abc import Mapping

import numpy as np

from agents.compiled import Floats
from game.display.style import seat_colour
from game.online.client.changes import Phase
from game.online.server_messages import TrialStart
from game.views.scene import Bodies, Scene


def scene_of(
    start: TrialStart,
    phase: Phase,
    time: float,
    rows: tuple[Floats, Floats, Mapping[str, list[float]]],
    before: Scene | None,
) -> Scene:
    """`rows` are a state's herders, animals and own. Legs, turning and grazing go on from an earlier scene."""
    herders, animals, own = rows
    colours = np.array([seat_colour(seat) for seat in range(len(herders))], np.float64)
    return Scene.seen(
        time,
        Bodies(
            herders[:, :2].copy(),
            np.radians(herders[:, 2]),
            np.hypot(*herders[:, 3:5].T),
            np.zeros(len(herders)),
            colours,
        ),
        Bodies(
            animals[:, :2].copy(),
            animals[:, 4].copy(),
            np.hypot(*animals[:, 2:4].T),
            np.zeros(len(animals)),
            state={name: np.array(values) for name, values in own.items()},
            herded=animals[:, 5] > 0,
        ),
        (start.appearance, start.zone_radius, phase.influence_radius, phase.field),
        before,
    )
