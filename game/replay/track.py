"""One log, ready to be shown at any moment."""

from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agents.catalogue import is_loaded, population_class
from agents.compiled import Floats
from agents.field import DT
from agents.population import Population
from game.display.style import Colour
from game.views.scene import GRAZED, MOST_BITES, Bodies, Intent, Scene
from trials.logs.log import Log
from trials.logs.rows import TARGET_COLUMNS

_TRAIL_EVERY = 5
_MOST_TRAILS = 12
_EASED_ROWS = 10


class Events(NamedTuple):
    """When a trial's animals were being pushed, as (n, 2) spans, and when one was contained, in seconds."""

    pushes: Floats
    containments: Floats


class Change(NamedTuple):
    """One of the trial's scheduled events, and what it changed in words."""

    time_s: float
    words: str


class Track:
    """A log with its colour and its line in the legend."""

    def __init__(self, log: Log, colour: Colour, note: str = "") -> None:
        self.log, self.colour, self.note = log, colour, note
        sidecar = log.sidecar
        self.seat = sidecar.trial.player_seat
        self.duration_s = (len(log.table) - 1) * DT
        self.name = sidecar.participant + (f" from {sidecar.taken_over.from_s:g} s" if sidecar.taken_over else "")
        if sidecar.source == "simulated":
            self.note = f"model, {note}"
        self._herders, self._animals = log.herders("x", "y", "heading_deg"), log.targets("x", "y", "heading_deg")
        self._travelled = [_travelled(bodies) for bodies in (self._herders, self._animals)]
        own = [name[3:] for name in log.table.columns if name.startswith("t1_") and name[3:] not in TARGET_COLUMNS]
        self._state = {name: log.targets(name)[..., 0] for name in own}
        self._intents = log.herders("target", "goal_x", "goal_y") if "h1_goal_x" in log.table else None
        self._appearance = str(sidecar.display.get("appearance", Population.appearance))
        if is_loaded(sidecar.population):
            self._appearance = population_class(sidecar.population).appearance
        self.events = _events(log)
        self.changes = [
            Change(each.time_s, each.in_words(sidecar.population)) for each in sidecar.events_within(sidecar.ticks)
        ]
        # A new field in each frame would have its scenery laid out afresh.
        self._stage_rows = [0, *(each.tick for each in sidecar.felt_events)]
        self._stages = [(sidecar.population_parameters_at(row), sidecar.field_at(row)) for row in self._stage_rows]
        eaten = self._state.get(GRAZED, np.zeros((1, 1)))
        self._bite_rows, biters = np.nonzero(np.diff(eaten, axis=0) > 0)
        self._bites = self._animals[self._bite_rows + 1, biters, :2]

    def scene(self, time: float) -> Scene:
        """The scene at a time. After the end it stays as it ended."""
        at = min(max(time / DT, 0.0), len(self._herders) - 1)
        row = int(at + 1e-6)
        earlier = self._scene(row)
        return earlier.towards(self._scene(row + 1), at - row) if at - row > 1e-6 else earlier

    def ghost(self, time: float) -> tuple[Bodies, Bodies]:
        """Its herders and animals, translucent and in its colour."""
        scene = self.scene(time)
        pale = np.array(self.colour, np.float64) * 0.75 + 64
        return replace(scene.herders, opacity=0.7), replace(scene.animals, colours=pale, opacity=0.6)

    def trails(self, time: float) -> list[tuple[Floats, Colour, float]]:
        """The paths so far, with their colours and widths in metres. A flock's would hide the field."""
        last = min(int(time / DT), len(self._herders) - 1)
        rows = [*range(0, last, _TRAIL_EVERY), last]
        red, green, blue = (round(channel * 0.45 + 140) for channel in self.colour)
        shown = self._animals.shape[1] if self._animals.shape[1] <= _MOST_TRAILS else 0
        animals = self._animals[rows, :shown, :2].swapaxes(0, 1)
        trails: list[tuple[Floats, Colour, float]] = [(path, (red, green, blue), 0.12) for path in animals]
        return trails + [(path, self.colour, 0.35) for path in self._herders[rows, :, :2].swapaxes(0, 1)]

    def _scene(self, row: int) -> Scene:
        herders, animals = (
            Bodies(
                poses[row, :, :2].copy(),
                np.radians(poses[row, :, 2]),
                (travelled[row] - travelled[max(row - _EASED_ROWS, 0)]) / (_EASED_ROWS * DT),
                travelled[row],
            )
            for poses, travelled in zip((self._herders, self._animals), self._travelled, strict=True)
        )
        chosen = [] if self._intents is None else self._intents[row].tolist()
        parameters, field = self._stages[bisect_right(self._stage_rows, row) - 1]
        return Scene(
            row * DT,
            replace(herders, colours=np.tile(np.array(self.colour, np.float64), (len(herders.positions), 1))),
            replace(animals, state={name: values[row] for name, values in self._state.items()}),
            self._appearance,
            parameters["zone_radius"],
            parameters["influence_radius"],
            field,
            tuple(
                Intent(seat, int(target) - 1, (x, y)) for seat, (target, x, y) in enumerate(chosen) if target and x == x
            ),
            bites=self._bites[self._bite_rows < row][-MOST_BITES:],
        )


def _travelled(poses: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.diff(poses[..., :2], axis=0, prepend=poses[:1, :, :2]), axis=2).cumsum(axis=0))


def _events(log: Log) -> Events:
    pushing = log.targets("influenced").any(axis=(1, 2))
    edges = np.flatnonzero(np.diff(pushing, prepend=False, append=False))
    contained = log.targets("contained")[..., 0]
    contained[-1] = np.maximum(contained[-1], log.sidecar.outcome == "contained")
    entries = np.flatnonzero((np.diff(contained, axis=0) > 0).any(axis=1)) + 1
    return Events(np.asarray(edges.reshape(-1, 2) * DT, np.float64), np.asarray(entries * DT, np.float64))
