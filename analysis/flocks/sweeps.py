"""A flock's measures over seeds and parameter values, and the figure of their trends."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from agents.errors import HerdlabError
from agents.parameters import Value
from analysis.batch.workers import Workers
from analysis.flocks.measures import summary
from analysis.plots.field import HERDER_COLOURS
from analysis.plots.headings import heading
from trials.runs.flock_runs import FlockRun

MAX_RUNS = 10_000


def measure_runs(runs: Sequence[FlockRun], workers: Workers) -> pd.DataFrame:
    """One row for each run: its changed parameters, its seed and its measures."""
    found = workers.map(_summary, runs, f"Running {runs[0].name}")
    return pd.DataFrame(
        {**(run.overrides or {}), "seed": run.seed, **own} for run, own in zip(runs, found, strict=True)
    )


def sweep_flock(base: FlockRun, grid: Mapping[str, Sequence[Value]], seeds: int, workers: Workers) -> pd.DataFrame:
    """Run every combination of some parameters' values, on so many seeds from the base's on."""
    if not 1 <= seeds * math.prod(map(len, grid.values())) <= MAX_RUNS:
        raise HerdlabError(f"a sweep has from 1 to {MAX_RUNS} runs")
    runs = [
        replace(
            base, seed=base.seed + step, overrides={**(base.overrides or {}), **dict(zip(grid, values, strict=True))}
        )
        for values in itertools.product(*grid.values())
        for step in range(seeds)
    ]
    return measure_runs(runs, workers)


def trend_figure(table: pd.DataFrame, across: str, measures: Sequence[str], lines: Sequence[str] = ()) -> Figure:
    """Each measure's mean and range against one column, with a line for each value of the others."""
    rows = math.ceil(len(measures) / 4)
    columns = math.ceil(len(measures) / rows)
    figure = Figure(figsize=(max(3.1 * columns, 6), 2.8 * rows + 0.4), layout="constrained")
    groups = list(table.groupby(list(lines), sort=False)) if lines else [((), table)]
    for number, measure in enumerate(measures, 1):
        axes = figure.add_subplot(rows, columns, number)
        for index, (values, own) in enumerate(groups):
            spread, colour = own.groupby(across)[measure].agg(["mean", "min", "max"]), HERDER_COLOURS[index % 6]
            label = ", ".join(f"{name} = {value}" for name, value in zip(lines, values, strict=True))
            axes.plot(spread.index, spread["mean"], "o-", color=colour, markersize=4, label=label)
            axes.vlines(spread.index, spread["min"], spread["max"], color=colour, alpha=0.35, linewidth=3)
        axes.set(xlabel=heading(across), ylabel=heading(measure))
        axes.spines[["top", "right"]].set_visible(False)
    if lines:
        figure.legend(
            *axes.get_legend_handles_labels(), loc="outside lower center", ncols=min(columns, 4), frameon=False
        )
    return figure


def _summary(run: FlockRun) -> dict[str, float]:
    return summary(run.tracks())
