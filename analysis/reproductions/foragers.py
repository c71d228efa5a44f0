"""Li and Jiang (2014): the trends with friction, grass and mixed flocks, and following a departure."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from agents.animals.foragers import ForagerParameters, PublishedForagers
from analysis.batch.workers import Workers
from analysis.flocks import measures
from analysis.flocks.sweeps import sweep_flock, trend_figure
from analysis.plots.charts import plain_axes
from analysis.reproductions.bands import Band, banded, penning, reaction_s
from analysis.reproductions.result import Reproduction
from trials.runs.flock_runs import FlockRun

BASE = FlockRun("foragers")
_SEEDS = 10
_TOLERANCES = {
    "rest_share": 0.01,
    "benefit": 0.03,
    "distance_m": 0.05,
    "efficiency_per_m": 0.05,
    "sinuosity_rad_per_m": 0.08,
}
_EXPECTED = {
    0.4: (0.867, 9528, 97.5, 97.8, 2.94),
    0.6: (0.897, 8721, 79.8, 109.3, 2.52),
    1.0: (0.920, 7679, 64.7, 118.7, 2.17),
    1.4: (0.930, 7111, 57.5, 123.8, 2.10),
    1.6: (0.934, 6890, 54.3, 126.8, 2.06),
}
"""From an independent implementation of the same rules. The paper's text gives only the trends."""
_TRENDS = ("rises with μ", "falls with μ", "falls with μ", "rises with μ", "falls with μ")


def friction_bands(mu: float, workers: Workers) -> tuple[list[Band], pd.DataFrame]:
    """The five measures at one friction, and the runs behind them."""
    table, bands = sweep_flock(BASE, {"mu": [mu]}, _SEEDS, workers), []
    for (name, tolerance), expected, trend in zip(_TOLERANCES.items(), _EXPECTED[mu], _TRENDS, strict=True):
        margin = tolerance * (1 if name == "rest_share" else expected)
        bands.append(
            Band.mean(f"μ = {mu}: {name.replace('_', ' ')}", trend, table[name], expected - margin, expected + margin)
        )
    return bands, table


def following_m(seed: int) -> float:
    """How far the others advance in 40 steps, once one sheep sets off on a line of 10 m."""
    flock = PublishedForagers(8, ForagerParameters(), np.random.default_rng(seed))
    for _ in range(50):
        flock.step()
    start = flock.positions[1:, 0].mean()
    for step in range(40):
        flock.patches[0, 0] += 5 * (step < 20)
        flock.step(first=1)
    return float(flock.positions[1:, 0].mean() - start)


def reproduce(workers: Workers) -> Reproduction:
    """Ten seeds of each setting."""
    by_friction = [friction_bands(mu, workers) for mu in _EXPECTED]
    friction = pd.concat(table for _, table in by_friction)
    grass = sweep_flock(BASE, {"max_grass": [50, 100, 150, 200], "mu": [0.4, 1.0, 1.6]}, _SEEDS, workers)
    usual = dict(list(grass[grass.mu == 1].groupby("max_grass")))
    runs = [replace(BASE, seed=seed, overrides={"mu": 0.6, "mixed": 4, "mu_mixed": 1.4}) for seed in range(_SEEDS)]
    mixed = (
        np.array([measures.foraging(run.tracks())["efficiency_per_m"] for run in runs]).reshape(-1, 2, 4).mean(axis=2).T
    )
    alone = np.array([friction.efficiency_per_m[friction.mu == mu] for mu in (0.6, 1.4)])
    rich, poor = usual[200], usual[50]
    bands = [
        *(band for bands, _ in by_friction for band in bands),
        Band.mean("Polarisation at μ = 1", "fluctuates", usual[150].polarisation),
        Band.mean("Advance after a departure, m", "they follow", [following_m(seed) for seed in range(20)], low=7),
        Band.ratio(
            "Sinuosity on rich over poor grass", "above 1", rich.sinuosity_rad_per_m, poor.sinuosity_rad_per_m, low=1
        ),
        Band.ratio("Distance on rich over poor grass", "below 1", rich.distance_m, poor.distance_m, high=1),
        Band.ratio("Efficiency mixed over alone, μ = 0.6", "above 1", mixed[0], alone[0], low=1),
        Band.ratio("Efficiency mixed over alone, μ = 1.4", "above 1", mixed[1], alone[1], low=1),
        Band("Game: slowest reaction of 30, s", "", max(reaction_s("foragers", seed) for seed in range(30)), high=0.4),
        Band(
            "Game: penned by strombom in 120 s, of 10", "", penning("foragers", "strombom", 10, 120, workers)[0], low=9
        ),
    ]
    figures = {
        "foragers-friction": partial(trend_figure, friction, "mu", list(_TOLERANCES)),
        "foragers-grass": partial(trend_figure, grass, "max_grass", list(_TOLERANCES), ["mu"]),
        "foragers-paths": partial(_paths_figure, alone.mean(axis=1).tolist(), mixed.mean(axis=1).tolist()),
    }
    return banded(bands, [], figures)


def _paths_figure(alone: list[float], mixed: list[float]) -> Figure:
    tracks = BASE.tracks()
    figure, (paths, facing, mixing) = plain_axes(12, 3.6, 3)
    paths.plot(tracks.positions[..., 0], tracks.positions[..., 1], linewidth=0.6)
    paths.set(xlabel="x (m)", ylabel="y (m)")
    paths.set_aspect("equal", "datalim")
    facing.plot(tracks.times, measures.polarisation(tracks), linewidth=0.6)
    facing.set(xlabel="Step", ylabel="Polarisation", ylim=(0, 1))
    for offset, values, label in ((-0.2, alone, "Among their own"), (0.2, mixed, "Four and four")):
        mixing.bar(np.arange(2) + offset, values, 0.4, label=label)
    mixing.set_xticks([0, 1], ["μ = 0.6", "μ = 1.4"])
    mixing.set(ylabel="Efficiency (per m)", ylim=(0, 1.35 * max(mixed)))
    mixing.legend(frameon=False, ncols=2, fontsize=9)
    return figure
