"""Our fit: all parameters at once, by a global search, with cross-validation over trials."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from agents.herders.dpmp.herder import DpmpParameters
from analysis.batch.workers import Workers
from analysis.data.trial_summary import Trim
from analysis.fitting.cases import Case
from analysis.fitting.objective import EitherOrder, Objective
from analysis.fitting.uncertainty import Bounds, left_out_in_turn

BOUNDS: Bounds = {
    "b": (1.5, 20),
    "k_g": (5, 150),
    "c1": (0.01, 1),
    "c2": (0.05, 2),
    "k_o": (20, 600),
    "c3": (0.2, 5),
    "c4": (0.005, 0.3),
    "c5": (0.1, 5),
    "c6": (0.01, 1),
    "offset": (5, 9.5),
}
"""The search runs over the logarithms of the values, within these."""
FURTHER: Bounds = {
    "wall_gain": (0.02, 10),
    "wall_decay": (0.02, 0.8),
    "epsilon_deg": (1, 60),
    "release_share": (0.15, 0.9),
}
"""Terms that are fitted only when asked for."""
MOST_FOLDS = 8
_SEARCH_POINTS = 200
_POPULATION = 16


class Search(NamedTuple):
    """How hard to search: independent CMA-ES runs, and the generations of each."""

    restarts: int = 2
    generations: int = 100
    seed: int = 0
    bounds: Bounds = BOUNDS


def fit_jointly(
    cases: Sequence[Case], base: DpmpParameters, trim: Trim, search: Search, folds: int, workers: Workers
) -> tuple[dict[str, float], list[float] | None]:
    """The values fitted to all cases, and each case's error under values fitted without its trial.

    There are no such errors with fewer than two trials or folds.
    """
    left_out = left_out_in_turn(cases, folds)
    training = [[case for case in cases if case.trial not in held] for held in [set(), *left_out]]
    jobs = [(subset, restart) for subset in training for restart in range(search.restarts)]
    runs = list(workers.map(partial(_search, base=base, trim=trim, search=search), jobs, "Searching"))
    best = [
        min(runs[at : at + search.restarts], key=lambda run: run[0])[1] for at in range(0, len(runs), search.restarts)
    ]
    held_out = [
        EitherOrder([case], base, trim)(values)
        for case in cases
        for held, values in zip(left_out, best[1:], strict=True)
        if case.trial in held
    ]
    return best[0], held_out or None


def refit_jointly(
    cases: Sequence[Case],
    drawn: Sequence[list[int]],
    base: DpmpParameters,
    trim: Trim,
    search: Search,
    workers: Workers,
) -> list[dict[str, float]]:
    """The values fitted to each resample. Each search has a random start, so what the paths leave free scatters."""
    jobs = [([cases[index] for index in own], search.restarts + number) for number, own in enumerate(drawn)]
    runs = workers.map(partial(_search, base=base, trim=trim, search=search), jobs, "Resampling")
    return [values for _, values in runs]


def _search(
    job: tuple[list[Case], int], base: DpmpParameters, trim: Trim, search: Search
) -> tuple[float, dict[str, float]]:
    from cmaes import CMA

    cases, restart = job
    objective = Objective(cases, base, trim, _SEARCH_POINTS)
    low, high = np.log(list(search.bounds.values())).T

    def values(point: Floats) -> dict[str, float]:
        return dict(zip(search.bounds, np.exp(low + point * (high - low)).tolist(), strict=True))

    rng = np.random.default_rng([search.seed, restart])
    given = np.maximum([getattr(base, name) for name in search.bounds], np.exp(low))
    # The first run starts from the herder as it is, and the others anywhere in the middle of the bounds.
    mean = rng.uniform(0.3, 0.7, len(low)) if restart else np.clip((np.log(given) - low) / (high - low), 0.02, 0.98)
    box = np.tile([0.0, 1.0], (len(low), 1))
    optimiser = CMA(mean, 0.18, box, seed=int(rng.integers(2**31)), population_size=_POPULATION)
    best = (objective(values(mean)), mean)
    for _ in range(search.generations):
        points = [optimiser.ask() for _ in range(_POPULATION)]
        errors = [objective(values(point)) for point in points]
        optimiser.tell(list(zip(points, errors, strict=True)))
        best = min(best, *zip(errors, points, strict=True), key=lambda pair: pair[0])
        if optimiser.should_stop():
            break
    return best[0], values(best[1])
