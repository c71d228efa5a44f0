"""Running a flock model as published, and keeping its tracks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agents.animals.flock import Flock
from agents.catalogue import POPULATIONS, population_class
from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.parameters import Overrides
from trials.engine.setup import preset
from trials.sets.trial import MAX_TARGETS

MAX_TRACK_ROWS = 20_000_000


@dataclass(frozen=True, eq=False)
class Tracks:
    """A run of a published model.

    Attributes
    ----------
    times
        (samples,), s.
    positions, headings
        (samples, animals, 2) in metres, and (samples, animals) in radians clockwise from +y.
    moves
        (samples, animals, 2): the velocity of the model's last step before each sample, m/s.
    state
        Each animal's own state by name, as (samples, animals).
    """

    model: str
    times: Floats
    positions: Floats
    headings: Floats
    moves: Floats
    state: Mapping[str, NDArray[Any]]

    def table(self) -> pd.DataFrame:
        """One row for each animal at each time: `time`, `id`, `x`, `y`, `heading_deg` and its state."""
        samples, count = self.headings.shape
        columns = {"time": self.times.repeat(count), "id": np.tile(np.arange(1, count + 1), samples)}
        columns |= {"x": self.positions[..., 0].ravel(), "y": self.positions[..., 1].ravel()}
        columns["heading_deg"] = (np.degrees(self.headings).ravel() + 180) % 360 - 180
        columns |= {name: values.ravel() * 1 for name, values in self.state.items()}
        if self.model == "mares":
            columns["role"] = np.where(columns.pop("leader"), "herder", "target")
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class FlockRun:
    """What to run. None leaves a value as the paper has it.

    Attributes
    ----------
    discard_s
        How long to run before the tracks begin.
    """

    name: str
    n: int | None = None
    seed: int = 0
    duration_s: float | None = None
    discard_s: float = 0.0
    physics: str | None = None
    overrides: Overrides | None = None

    def tracks(self) -> Tracks:
        """Run it."""
        kind = population_class(self.name)
        if not issubclass(kind, Flock):
            flocks = [name for name in POPULATIONS if issubclass(population_class(name), Flock)]
            raise HerdlabError(f"{self.name} is not a published flock model; there are: {', '.join(flocks)}")
        published = kind.published
        count = published.usual_count if self.n is None else self.n
        duration = published.usual_duration_s if self.duration_s is None else self.duration_s
        interval = published.step_s * published.steps_per_sample
        if not (1 <= count <= MAX_TARGETS and duration >= interval and min(self.seed, self.discard_s) >= 0):
            raise HerdlabError(
                f"a run needs 1 to {MAX_TARGETS} animals, at least {interval:.3g} s, and no negative seed or time"
            )
        if not (duration + self.discard_s) / interval * count <= MAX_TRACK_ROWS:
            raise HerdlabError(f"that is more than the limit of {MAX_TRACK_ROWS:,} rows of tracks")
        parameters = preset(self.name, self.physics or next(iter(kind.presets))).changed(self.overrides or {})
        model = published(count, parameters, np.random.default_rng(self.seed))
        for _ in range(round(self.discard_s / published.step_s)):
            model.step()
        samples = int(duration / interval + 1e-9) + 1
        positions, moves = np.zeros((2, samples, *model.positions.shape))
        headings = np.empty(positions.shape[:2])
        state = {name: np.empty(headings.shape, values.dtype) for name, values in model.own_state().items()}
        for sample in range(samples):
            before = model.positions
            for _ in range(published.steps_per_sample if sample else 0):
                before = model.positions.copy()
                model.step()
            positions[sample], headings[sample] = model.positions, model.headings
            moves[sample] = (model.positions - before) / published.step_s
            for name, values in model.own_state().items():
                state[name][sample] = values
        return Tracks(self.name, np.linspace(0, (samples - 1) * interval, samples), positions, headings, moves, state)
