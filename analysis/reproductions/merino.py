"""Ginelli et al. (2015), figures 1 and 2, and the trends with α and δ."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.batch.workers import Workers
from analysis.flocks import measures
from analysis.flocks.sweeps import measure_runs, trend_figure
from analysis.plots.charts import plain_axes
from analysis.reproductions.bands import Band, banded, penning, reaction_s
from analysis.reproductions.result import Reproduction
from trials.runs.flock_runs import FlockRun

BASE = FlockRun("merino", discard_s=3000)
_TRENDS = ("min_area_m2", "max_area_m2", "peak_centroid_speed")
"""Not the count of events: the ragged edge of a scattered flock sets that off too."""


def grazing_bands(runs: pd.DataFrame) -> list[Band]:
    """The bands for a mean of five seeds, beside the paper's field data."""
    return [
        Band.mean("Least hull area, m²", "75", runs.min_area_m2, 55, 90),
        Band.mean("Greatest hull area, m²", "2329", runs.max_area_m2, 1900, 3000),
        Band.mean("Packing events in 3.5 h", "12", runs.packing_events, 10, 16),
        Band.mean("Packing time, s", "", runs.packing_time_s),
        Band.mean("Skewness of the change in area", "negative", runs.area_change_skewness, high=-3),
        Band.mean("Median centroid speed, m/s", "", runs.median_centroid_speed, 0.009, 0.018),
        Band.mean("Peak centroid speed, m/s", "", runs.peak_centroid_speed, 0.38, 0.70),
        Band.mean("Share still", "0.74", runs.still_share, 0.78, 0.85),
        Band.mean("Share walking", "0.17", runs.walking_share, 0.15, 0.20),
        Band.mean("Share running", "0.09", runs.running_share, 0.010, 0.025),
    ]


def reproduce(workers: Workers) -> Reproduction:
    """Five seeds of the paper's flock, three of each control, and one of each further point of the trends."""
    plan = {(15, 4): 5, (0, 4): 3, (2, 2): 3, (15, 1): 3, (2, 4): 1, (5, 4): 1, (15, 2): 1, (15, 3): 1}
    runs = [
        replace(BASE, seed=seed, overrides={"alpha": a, "delta": d})
        for (a, d), seeds in plan.items()
        for seed in range(seeds)
    ]
    table = measure_runs(runs, workers)
    usual, alone, weak, linear = (table[(table.alpha == a) & (table.delta == d)] for a, d in list(plan)[:4])
    bands = [
        *grazing_bands(usual),
        Band.mean("The field's share running", "0.09", usual.running_share, 0.045, 0.18, claim=True),
        Band.mean("α = 0: least area, m²", "no packing", alone.min_area_m2, low=3700),
        Band.mean("α = 0: peak centroid speed", "", alone.peak_centroid_speed, high=0.12),
        Band.mean("α = δ = 2: least area, m²", "no packing", weak.min_area_m2, low=218),
        Band.mean("α = δ = 2: peak centroid speed", "", weak.peak_centroid_speed, high=0.19),
        Band.mean("δ = 1: packing events", "no packing", linear.packing_events, high=0),
        Band.mean("δ = 1: greatest area, m²", "", linear.max_area_m2, high=760),
        Band("Game: slowest reaction of 30, s", "", max(reaction_s("merino", seed) for seed in range(30)), high=0.12),
        Band("Game: penned by strombom in 120 s, of 10", "", penning("merino", "strombom", 10, 120, workers)[0], low=9),
    ]
    figures: dict[str, Callable[[], Figure]] = {
        "merino-packing": _packing_figure,
        "merino-alpha": partial(trend_figure, table[table.delta == 4], "alpha", _TRENDS),
        "merino-delta": partial(trend_figure, table[table.alpha == 15], "delta", _TRENDS),
    }
    return banded(bands, ["a sharp threshold at α = 5 or δ = 2: packing is lost gradually."], figures)


def _packing_figure() -> Figure:
    tracks = BASE.tracks()
    areas, speeds = measures.hull_areas(tracks.positions[::60].copy()), measures.centroid_speeds(tracks)
    figure, (area, change, speed, tail) = plain_axes(14, 3.2, 4)
    area.plot(areas)
    area.set(xlabel="Time (min)", ylabel="Hull area S (m²)", ylim=(0, None))
    steps = np.diff(areas)
    change.bar(
        range(len(steps)), steps, 1, color=np.where(steps <= -measures.PACKING_M2, "#d55e00", "#777777").tolist()
    )
    change.set(xlabel="Time (min)", ylabel="Change in a minute (m²)")
    speed.plot(tracks.times[1:] / 60, speeds, linewidth=0.6)
    speed.set(xlabel="Time (min)", ylabel="Centroid speed (m/s)")
    tail.semilogy(*measures.ccdf(speeds))
    tail.set(xlabel="Centroid speed (m/s)", ylabel="CCDF")
    return figure
