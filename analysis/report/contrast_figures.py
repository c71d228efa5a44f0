"""Figures of the design's results, in which every participant can be seen."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from agents.compiled import Floats
from analysis.design.contrasts import Contrast
from analysis.measures.statistics import interval_of_mean
from analysis.measures.trial_measures import CONTRASTED
from analysis.plots.field import HERDER_COLOURS
from analysis.plots.headings import measure_heading, rounded

MOST_PANELS = 16
_PER_ROW = 4


def contrast_figure(contrasts: Sequence[Contrast]) -> Figure:
    """One comparison, with a panel for each measure."""
    figure, panels = _sheet(len(contrasts := contrasts[:MOST_PANELS]), 2.7, bottom=0.5)
    for axes, contrast in zip(panels, contrasts, strict=True):
        units, test = contrast.units, contrast.test()
        places = [side + _spread(len(scores)) for side, scores in enumerate(units)]
        if contrast.paired:
            axes.plot(np.array(places), np.array(units), color="#00000030", linewidth=0.7)
        for side, (scores, people) in enumerate(zip(units, contrast.people, strict=True)):
            axes.plot(
                places[side], scores, "o", color=HERDER_COLOURS[side], markersize=4.5, alpha=0.8, markeredgewidth=0
            )
            if len(people) > len(scores):
                at = pd.Series(places[side], scores.index).reindex(people.index.get_level_values("unit"))
                axes.plot(at, people, "_", color=HERDER_COLOURS[side], markersize=5)
            outside = 1.35 if side else -0.35
            axes.errorbar(
                outside,
                scores.mean(),
                interval_of_mean(np.asarray(scores, np.float64)),
                color="black",
                marker="s",
                markersize=4,
            )
        labels = contrast.sides[:2] or (contrast.a, contrast.b)
        axes.set_xticks([0, 1], [textwrap.fill(label[:30], 15) for label in labels], parse_math=False)
        axes.set_xlim(-0.6, 1.6)
        if contrast.sides:
            axes.axhline(0, color="#999999", linewidth=0.6)
        limits = f" [{rounded(test.ci_low)}, {rounded(test.ci_high)}]"
        if math.isnan(test.ci_low):
            limits = ", exact test" if test.is_exact else ", no test"
        _title(axes, contrast.measure, f"difference {rounded(test.difference)}{limits}")
    return figure


def chance_figure(contrasts: Sequence[Contrast]) -> Figure:
    """A panel for each measure that is tested against chance."""
    figure, panels = _sheet(len(contrasts), 2.5, bottom=0.15)
    for axes, contrast in zip(panels, contrasts, strict=True):
        scores, chance = (np.asarray(each, np.float64) for each in contrast.units)
        mean, reach = scores.mean(), interval_of_mean(scores)
        axes.axhline(chance[0], color="#999999", linewidth=0.9, linestyle="--")
        _draw_scores(axes, scores, scores)
        limits = f" [{rounded(mean - reach)}, {rounded(mean + reach)}]" if reach else ""
        _title(axes, contrast.measure, f"mean {rounded(mean)}{limits}")
    return figure


def scores_figure(scores: pd.DataFrame) -> Figure:
    """For a design with nothing to compare: each measure's scores."""
    measures = list(scores.groupby("measure", sort=False))[:MOST_PANELS]
    figure, panels = _sheet(len(measures), 2.2, bottom=0.15)
    for axes, (measure, own) in zip(panels, measures, strict=True):
        units = own.groupby("unit").score.mean().to_numpy()
        _draw_scores(axes, own.score.to_numpy(), units)
        _title(axes, str(measure), f"mean {rounded(units.mean())}")
    return figure


def _draw_scores(axes: Axes, dots: Floats, units: Floats) -> None:
    axes.plot(_spread(len(dots)), dots, "o", color=HERDER_COLOURS[0], markersize=4.5, alpha=0.8, markeredgewidth=0)
    axes.errorbar(0.35, units.mean(), interval_of_mean(units), color="black", marker="s", markersize=4)
    axes.set(xlim=(-0.5, 0.7), xticks=[])


def _sheet(count: int, panel_height: float, bottom: float) -> tuple[Figure, list[Axes]]:
    """Fixed margins, as a layout engine would take most of the time."""
    rows = math.ceil(count / _PER_ROW)
    columns = math.ceil(count / rows)
    width, height = 2.8 * columns, panel_height * rows
    figure = Figure(figsize=(width, height))
    gap = (bottom + 0.5) / (panel_height - bottom - 0.5)
    figure.subplots_adjust(0.55 / width, bottom / height, 1 - 0.1 / width, 1 - 0.5 / height, wspace=0.3, hspace=gap)
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.tick_params(labelsize=9)
    return figure, panels


def _title(axes: Axes, measure: str, result: str) -> None:
    if measure in CONTRASTED and CONTRASTED[measure].is_share and axes.get_ylim()[0] > -0.1:
        axes.set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1])
    axes.set_title(
        textwrap.shorten(measure_heading(measure), 32, placeholder="…"),
        fontsize=10,
        y=1.1,
        weight="bold",
        parse_math=False,
    )
    axes.text(0.5, 1.03, result, transform=axes.transAxes, ha="center", fontsize=9, color="#444444")


def _spread(count: int) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    """Side by side, so that equal scores do not hide each other."""
    return np.linspace(-0.17, 0.17, count + 2)[1:-1]
