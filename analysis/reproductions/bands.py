"""Tables of a paper's value, ours, and the band that ours should lie in. Also the game's own bands."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from agents.catalogue import population_class
from agents.compiled import Floats
from agents.field import DT
from analysis.batch.workers import Workers
from analysis.reproductions.result import Reproduction
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.run import run_headless
from trials.sets.flock_starts import flock_trials

_SEED = 500
INFINITY = math.inf


class Band(NamedTuple):
    """One quantity. With no limits it is only reported; with a `claim`, it is one that we do not reproduce."""

    quantity: str
    paper: str
    ours: float
    low: float = -INFINITY
    high: float = INFINITY
    claim: bool = False
    standard_error: float = math.nan

    @classmethod
    def mean(
        cls,
        quantity: str,
        paper: str,
        runs: ArrayLike,
        low: float = -INFINITY,
        high: float = INFINITY,
        claim: bool = False,
    ) -> "Band":
        """The mean over independent runs, with its standard error."""
        values = np.asarray(runs, np.float64)
        values = values[~np.isnan(values)]
        return cls(
            quantity, paper, float(values.mean()) if len(values) else math.nan, low, high, claim, _error_of(values)
        )

    @classmethod
    def ratio(
        cls,
        quantity: str,
        paper: str,
        over: ArrayLike,
        under: ArrayLike,
        low: float = -INFINITY,
        high: float = INFINITY,
    ) -> "Band":
        """A claim about the ratio of two means whose runs share their seeds, with its error by the delta method."""
        top, bottom = np.asarray(over, np.float64), np.asarray(under, np.float64)
        ratio = float(top.mean() / bottom.mean())
        return cls(quantity, paper, ratio, low, high, True, _error_of((top - ratio * bottom) / bottom.mean()))

    @property
    def shown(self) -> str:
        """Ours, with its standard error if it is a mean."""
        return f"{self.ours:.4g}" + f" ± {self.standard_error:.2g}" * math.isfinite(self.standard_error)

    @property
    def limits(self) -> str:
        """The band in words."""
        if math.isfinite(self.low) and math.isfinite(self.high):
            return f"{self.low:.4g} to {self.high:.4g}"
        return f"≥ {self.low:g}" if math.isfinite(self.low) else f"≤ {self.high:g}" if math.isfinite(self.high) else ""

    @property
    def status(self) -> str:
        """How ours stands."""
        within = self.low <= self.ours <= self.high
        if self.claim:
            return "reproduced" if within else "not reproduced"
        return ("in band" if within else "OUT OF BAND") if self.limits else ""


def _error_of(values: Floats) -> float:
    return float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else math.nan


def banded(bands: Sequence[Band], notes: Sequence[str], figures: Mapping[str, Callable[[], Figure]]) -> Reproduction:
    """A reproduction from its bands. `notes` are further things that do not reproduce."""
    rows = [
        {"quantity": band.quantity, "paper": band.paper, "ours": band.ours, "band": band.limits, "status": band.status}
        | {"standard_error": band.standard_error}
        for band in bands
    ]
    missed = [band.quantity for band in bands if band.status == "not reproduced"]
    return Reproduction(
        {
            "rows": rows,
            "all_in_band": all(band.status != "OUT OF BAND" for band in bands),
            "not_reproduced": [*missed, *notes],
        },
        ("Quantity", "Paper", "Ours ± standard error", "Band", ""),
        [(band.quantity, band.paper, band.shown, band.limits, band.status) for band in bands],
        [f"Not reproduced: {note}" for note in notes],
        dict(figures),
    )


def penning(population: str, herder: str, seeds: int, limit_s: float, workers: Workers) -> tuple[int, float]:
    """How many fresh starts a herder wins within a time, and the median time of those."""
    setups = resolve_all(flock_trials(population, seeds, seed=_SEED), Settings(herder=herder, time_limit_s=limit_s))
    times = [each.duration_s for each in workers.map(run_headless, setups, "Penning") if each.outcome == "contained"]
    return len(times), statistics.median(times) if times else math.nan


def reaction_s(population: str, seed: int) -> float:
    """From a herder's crossing of the influence radius at full speed, until an animal within it runs."""
    kind, rng = population_class(population), np.random.default_rng(seed)
    starts = np.array(
        [(start.x, start.y) for start in flock_trials(population, 1, animals=8, seed=seed).trials[0].targets]
    )
    animals = kind(starts - starts.mean(axis=0), next(iter(kind.presets.values())), rng)
    reach = animals.parameters.influence_radius
    herder, crossed = np.array([[animals.positions[:, 0].min() - reach - rng.uniform(2, 7), 0.0]]), 0
    while crossed < 250:
        way = animals.positions[np.hypot(*(animals.positions - herder).T).argmin()] - herder[0]
        near = np.hypot(*(animals.positions - herder).T) < reach
        animals.step(herder)
        crossed += bool(crossed or near.any())
        if (near & (animals.velocities @ way > 0) & (np.hypot(*animals.velocities.T) > 1)).any():
            break
        herder += way / np.hypot(*way) * animals.field.herder_speed * DT
    return crossed * DT
