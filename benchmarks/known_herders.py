"""Logs of model herders whose true values are known, with and without noise. No person plays here."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import herdlab
from agents.catalogue import herder_class
from agents.field import DT, bearing, wrap
from agents.herder import Command, Herder, Observation
from herdlab.running import setups_for
from trials.runs.run import LogDestination, TrialRun

TEN = ("b", "k_g", "c1", "c2", "k_o", "c3", "c4", "c5", "c6", "offset")
SPREAD, OFFSET_SPREAD = 1.5, 1.1
"""A true value is within this factor of the herder's own, evenly in logarithms. The offset must stay within reach."""
TURN_NOISE_DEG, PLACE_NOISE_M = 1.0, 0.05
_HOLD_TICKS, _FORGIVING_S, _MOUSE_DEG = 15, 2.0, 2.0
_KEYS = [(forward, strafe) for forward in (-1, 0, 1) for strafe in (-1, 0, 1)]
Hand = Callable[[Herder], Herder]


def true_values(herder: str, rng: np.random.Generator) -> dict[str, float]:
    """A random herder. Where the zone and other obstacles share their decays, they go on doing so."""
    own = herder_class(herder).defaults.model_dump()
    values = {name: own[name] * (OFFSET_SPREAD if name == "offset" else SPREAD) ** rng.uniform(-1, 1) for name in TEN}
    return values | {f"obstacle_{name}": values[name] for name in ("c5", "c6") if own[name] == own[f"obstacle_{name}"]}


class Unsteady(Herder):
    """A model whose every turn has independent normal noise added. It sees the slip, and steers back."""

    def __init__(self, model: Herder) -> None:
        super().__init__(rng=model.rng)
        self._model = model

    def command(self, observation: Observation) -> Command:
        meant = self._model.command(observation)
        return meant._replace(turn_deg=meant.turn_deg + TURN_NOISE_DEG * self.rng.normal())


class OnKeys(Herder):
    """A model that faces its cow, and every 0.3 s takes the keys that best follow its steering.

    The fit knows nothing of this hand, just as it knows nothing of a person's.
    """

    def __init__(self, model: Herder) -> None:
        super().__init__(rng=model.rng)
        self._model, self._course_deg, self._keys, self._owed = model, 0.0, (0, 0), 0j

    def command(self, observation: Observation) -> Command:
        seat, headings = observation.seat, observation.headings_deg.copy()
        facing = math.radians(headings[seat])
        headings[seat] = self._course_deg = self._course_deg if observation.tick else headings[seat]
        meant = self._model.command(observation._replace(headings_deg=headings))
        self._course_deg += meant.turn_deg
        way = _velocity(math.radians(self._course_deg), meant.forward, meant.strafe)
        if observation.tick % _HOLD_TICKS == 0:
            wanted = way + self._owed / (_HOLD_TICKS * DT) / 2 if way else 0
            self._keys = min(_KEYS, key=lambda keys: abs(_velocity(facing, *keys) - wanted))
        self._owed += DT * (way - _velocity(facing, *self._keys) - self._owed / _FORGIVING_S)
        to_cow = observation.animals.positions[meant.target] - observation.herders[seat]
        turn_deg = math.degrees(wrap(bearing(*to_cow) - facing)) / 10 if meant.target >= 0 else 0.0
        return Command(*self._keys, min(max(turn_deg, -_MOUSE_DEG), _MOUSE_DEG))


def _velocity(heading: float, forward: float, strafe: float) -> complex:
    """As a share of full speed, with north as the real axis."""
    step = complex(forward, strafe)
    return step / max(abs(step), 1) * complex(math.cos(heading), math.sin(heading))


def write_logs(
    folder: Path,
    trials: Iterable[int],
    values: Mapping[str, float],
    herder: str = "dpmp-sca",
    hand: Hand | None = None,
    seed: int = 0,
) -> None:
    """Some three-cow trials, played by a herder with these values."""
    options = {"herder": herder, "overrides": values, "only": list(trials), "seed": seed}
    if hand is None:
        herdlab.simulate("multi", out=folder, **options)
        return
    for setup in setups_for("multi", options):
        with TrialRun(setup, LogDestination.in_folder(folder, setup)) as run:
            run.herders = [hand(model) for model in run.herders]
            while not run.over:
                run.tick()


def blur_places(folder: Path, rng: np.random.Generator) -> None:
    """Add independent normal noise to the herder's logged x and y, as a tracker would."""
    for path in sorted(folder.glob("*.csv")):
        table = pd.read_csv(path)
        table[["h1_x", "h1_y"]] += PLACE_NOISE_M * rng.normal(size=(len(table), 2))
        table.to_csv(path, index=False)
