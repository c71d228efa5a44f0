"""Ferdinandy, Ozogány and Vicsek (2017): order, harem sizes and pair correlation, under both presets."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from agents.animals.harems import LENGTH_M, TIME_S
from analysis.batch.workers import Workers
from analysis.flocks import measures
from analysis.flocks.sweeps import sweep_flock
from analysis.plots.charts import plain_axes
from analysis.reproductions.bands import Band, banded, penning
from analysis.reproductions.result import Reproduction
from trials.runs.flock_runs import FlockRun

BASE = FlockRun("harems", duration_s=3000 * TIME_S, discard_s=2000 * TIME_S)
_PRINTED = replace(BASE, duration_s=18_000 * TIME_S, physics="printed")
_SEEDS, _CALIBRATED_SEEDS = 8, 32


def leaders_band(workers: Workers) -> Band:
    """The order of 25 leaders without followers."""
    order = sweep_flock(replace(BASE, n=25), {"leaders": [25]}, _SEEDS, workers).translational_order
    return Band.mean("calibrated: Φt of leaders alone", "0.866", order, 0.84, 0.93)


def reproduce(workers: Workers) -> Reproduction:
    """More seeds of `calibrated`, whose order varies widely between them."""
    calibrated, printed = sweep_flock(BASE, {}, _CALIBRATED_SEEDS, workers), sweep_flock(_PRINTED, {}, _SEEDS, workers)
    wins, median = penning("harems", "outermost", 20, 300, workers)
    bands = [
        leaders_band(workers),
        Band.mean("calibrated: Φt with followers", "0.608", calibrated.translational_order, 0.50, 0.82),
        Band.mean("calibrated: followers in a harem", "over 0.999", calibrated.share_in_a_harem, low=0.995),
        Band.mean("calibrated: kept over 1000 time units", "stable", calibrated.share_kept, low=0.80),
        Band.mean("calibrated: mean Φc", "", calibrated.rotational_order, -0.2, 0.2),
        Band.mean("calibrated: harem size", "", calibrated.harem_size, 7.0, 8.2),
        Band.mean("calibrated: bachelors", "", calibrated.bachelors, 0.5, 3),
        Band.mean("printed: Φt with followers", "0.608", printed.translational_order, 0.20, 0.45),
        Band.mean("printed: share of time rotating", "at times", printed.rotating_share, low=0.25),
        Band("printed: switches of mode in 8 runs", "switches", printed.mode_switches.sum(), low=1),
        Band.mean("calibrated: share of time rotating", "at times", calibrated.rotating_share, low=0.25, claim=True),
        Band.mean("printed: kept over 1000 time units", "stable", printed.share_kept, low=0.80, claim=True),
        Band("Game: penned by outermost, of 20", "", wins, low=18),
        Band("Game: its median time, s", "", median, 95, 160),
        Band("Game: won by standing still, of 20", "", penning("harems", "still", 20, 300, workers)[0], high=4),
    ]
    notes = [
        "anything independently by `calibrated`: it was chosen as the best of about 60 settings.",
        "normally distributed harem sizes: ours are skewed to the right.",
        "rotation and lasting harems in one preset. `calibrated` alters eq. 4 to get lasting harems.",
        "Table 2 within its errors, dependable bachelor groups, and a cohesion term that is mostly idle.",
    ]
    runs = {"calibrated": BASE, "printed": replace(BASE, physics="printed")}
    return banded(bands, notes, {f"harems-{name}": partial(_figure, run) for name, run in runs.items()})


def _figure(run: FlockRun) -> Figure:
    tracks = run.tracks()
    leading, edges = tracks.state["leader"][0], np.linspace(0, 200 * LENGTH_M, 51)
    figure, (herd, order, sizes, pairs) = plain_axes(15, 3.7, 4)
    x, y = tracks.positions[-1].T
    herd.scatter(x, y, s=np.where(leading, 40, 8), c=tracks.state["harem"][-1] % 20, cmap="tab20")
    herd.set(xlabel="x (m)", ylabel="y (m)", title="Harems; leaders are large")
    herd.set_aspect("equal", "datalim")
    for series, label in zip(measures.order_parameters(tracks), ("Translational", "Rotational"), strict=True):
        order.plot(tracks.times[1:] / 60, series[1:], linewidth=0.8, label=label)
    order.set(xlabel="Time (min)", ylabel="Order", ylim=(-1, 1))
    every = [size for sample in range(0, len(tracks.times), 100) for size in measures.harem_sizes(tracks, sample)]
    sizes.hist(every, np.arange(max(every) + 2).tolist(), density=True)
    sizes.set(xlabel="Followers in a harem", ylabel="Share")
    for of, label in ((leading, "Round a leader"), (~leading, "Round a follower")):
        pairs.semilogy(edges[1:] - edges[1] / 2, measures.pair_correlation(tracks, of, edges), label=label)
    pairs.set(xlabel="Distance (m)", ylabel="Pair correlation (horses per m²)")
    for axes in (order, pairs):
        axes.legend(frameon=False)
    return figure
