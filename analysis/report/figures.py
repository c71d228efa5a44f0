"""The report's figures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from analysis.data.factors import by_cell, varying
from analysis.data.groups import TrialsByStart
from analysis.measures.traces import bin_edges
from analysis.measures.trial_measures import LEARNING_CURVES, PHASES
from analysis.plots.charts import MODEL_COLOUR, plain_axes
from analysis.plots.field import HERDER_COLOURS, draw_field, draw_starts, field_panels
from analysis.report.path_tables import Comparison

MOST_PANELS = 60
_TITLE_LETTERS = 42
_BLOCK_FIRST = ("block", "condition")
_MEAN_COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#e69f00")
_BAND_COLOURS = ("#c2dbec", "#c0e6db", "#efd9e6", "#f7e5bd")
_THINNED, _MOST_BLOCKS, _MOST_CELLS, _MOST_CURVES = 8, 8, 30, 4


def learning_series(trials: pd.DataFrame) -> list[str]:
    """The columns that get curves of their own: the condition, and as many factors as the colours allow."""
    columns = ["condition"]
    for column in varying(trials):
        if trials.groupby([*columns, column], observed=True).ngroups <= _MOST_CURVES:
            columns.append(column)
    return columns


def learning_figure(trials: pd.DataFrame) -> Figure:
    """Means with one standard error, in a column for each block. Practice is shaded."""
    blocks = list(trials.sort_values("position").groupby("block", sort=False))[:_MOST_BLOCKS]
    columns = learning_series(trials)
    series = [levels for levels, _ in trials.groupby(columns, observed=True)]
    figure = Figure(figsize=(10, 2.5 * len(LEARNING_CURVES)), layout="constrained")
    widths = [own.trial_in_block.max() + 1 for _, own in blocks]
    grid = figure.subplots(
        len(LEARNING_CURVES), len(blocks), sharex="col", sharey="row", squeeze=False, width_ratios=widths
    )
    for row, measure in zip(grid, LEARNING_CURVES, strict=True):
        for axes, (block, own) in zip(row, blocks, strict=True):
            for position in own.trial_in_block[own.practice].unique():
                axes.axvspan(position - 0.5, position + 0.5, color="#eeeeee", linewidth=0)
            for levels, rows in own.groupby(columns, observed=True):
                index = series.index(levels)
                # A group's trial counts once.
                by_trial = rows.groupby(["trial_in_block", "file"])[measure.name].mean()
                values = by_trial.groupby("trial_in_block").agg(["mean", "sem"])
                look = {"color": HERDER_COLOURS[index % len(HERDER_COLOURS)], "marker": "o", "markersize": 3}
                axes.errorbar(values.index + 0.06 * index, values["mean"], values["sem"].fillna(0), **look)
            axes.spines[["top", "right"]].set_visible(False)
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
            axes.set(xlim=(0.5, own.trial_in_block.max() + 0.5))
            if measure is LEARNING_CURVES[0]:
                axes.set_title(_text(str(block)), fontsize=10)
        row[0].set(ylabel=measure.axis, ylim=(0, None))
    figure.supxlabel("Trial of the block", fontsize=10)
    if len(series) > 1:
        keys = [
            Line2D([], [], color=HERDER_COLOURS[index % len(HERDER_COLOURS)], label=_text(f" {cell_name(*levels)}"))
            for index, levels in enumerate(series)
        ]
        figure.legend(handles=keys, loc="outside upper center", ncols=6, frameon=False)
    return figure


def paths_figure(comparison: Comparison) -> Figure:
    """Each start's paths, the mean and band of each route, and the model's path."""
    groups = comparison.drawn_groups()[:MOST_PANELS]
    figure, panels = field_panels([group.sidecar.field for group in groups])
    for axes, group in zip(panels, groups, strict=True):
        _draw_start(axes, group)
        lines = [member.points[::_THINNED] for member in group.members]
        axes.add_collection(LineCollection(lines, colors="#77777755", linewidths=0.4, rasterized=len(lines) > 50))
        routes = [route for route in group.routes if route.enough]
        for route, colour, pale in zip(routes, _MEAN_COLOURS, _BAND_COLOURS, strict=False):
            across, at = 2 * route.width[::_THINNED], route.mean[::_THINNED]
            discs = EllipseCollection(across, across, 0, units="xy", offsets=at, offset_transform=axes.transData)
            discs.set(facecolor=pale, zorder=0.5)
            axes.add_collection(discs)
            axes.plot(*route.mean.T, color=colour, linewidth=1.6)
        axes.plot(*comparison.models[group.routes[0]].points.T, color=MODEL_COLOUR, linewidth=1.3, linestyle="--")
    keys = [
        Line2D([], [], color="#777777", linewidth=0.6, label="Each trial"),
        Line2D([], [], color=_MEAN_COLOURS[0], label="Mean of a route"),
        Patch(color=_BAND_COLOURS[0], label="Band"),
        Line2D([], [], color=MODEL_COLOUR, linestyle="--", label="Model"),
    ]
    figure.legend(handles=keys, loc="lower center", ncols=4, frameon=False)
    return figure


def traces_figure(comparison: Comparison) -> Figure:
    """Each start's weighted map, with the outline of its binary map and the model's path."""
    maps = comparison.trace_maps()[:MOST_PANELS]
    figure, panels = field_panels([group.sidecar.field for group, _ in maps])
    for axes, (group, heat) in zip(panels, maps, strict=True):
        _draw_start(axes, group)
        xs, ys = bin_edges(group.sidecar.field)
        extent = (xs[0], xs[-1], ys[0], ys[-1])
        axes.imshow(heat.weighted.T, cmap="Blues", origin="lower", extent=extent, vmax=1.3 * heat.weighted.max())
        if heat.binary.any():
            fine = np.kron(heat.binary.T, np.ones((6, 6)))
            axes.contour(fine, [0.5], colors="#08306b", linewidths=0.6, origin="lower", extent=extent, zorder=1.2)
        axes.plot(*comparison.models[group.routes[0]].points.T, color=MODEL_COLOUR, linewidth=1.3)
    keys = [
        Patch(color="#6baed6", label="Weighted map (darker: more time)"),
        Line2D([], [], color=MODEL_COLOUR, label="Model"),
    ]
    if any(heat.binary.any() for _, heat in maps):
        keys.insert(1, Patch(facecolor="none", edgecolor="#08306b", label="Binary map"))
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False)
    return figure


def phases_figure(trials: pd.DataFrame) -> Figure:
    """How long each phase took, and how well aligned the herder was between them, in each cell of the design."""
    cells = list(by_cell(trials[~trials.practice & ~trials.idle], _BLOCK_FIRST))[:_MOST_CELLS]
    shown = [measure for measure in PHASES if measure.axis and any(own[measure.name].count() for _, own in cells)]
    figure, panels = plain_axes(10, 1.1 + 0.42 * len(cells), len(shown))
    for axes, measure in zip(panels, shown, strict=True):
        for place, (_, own) in enumerate(cells):
            spread = place + np.linspace(-0.3, 0.3, len(own) + 2)[1:-1]
            axes.plot(
                own[measure.name],
                spread,
                ".",
                color=HERDER_COLOURS[0],
                alpha=0.4,
                markeredgewidth=0,
                rasterized=len(own) > 500,
            )
            axes.plot([own[measure.name].dropna().median()] * 2, [place - 0.4, place + 0.4], color="black")
        axes.set(xlabel=measure.axis, xlim=(0, None), ylim=(len(cells) - 0.5, -0.5), yticks=[])
    if len(cells) > 1:
        panels[0].set_yticks(range(len(cells)), [_text(cell_name(*cell.values())) for cell, _ in cells])
    return figure


def cell_name(*parts: object) -> str:
    """A block, a condition and levels, of which any may be blank."""
    return ", ".join(str(part) for part in parts if part)


def thresholds_figure(curves: pd.DataFrame, published_deg: float) -> Figure:
    """How often SCA is right at each collinearity threshold."""
    figure, (axes,) = plain_axes(9, 3.2)
    cells = list(by_cell(curves, _BLOCK_FIRST))
    for index, (cell, own) in enumerate(cells):
        wide, colour = 100 * own.pivot_table("share", "threshold_deg", "participant"), HERDER_COLOURS[index % 5]
        axes.plot(wide.index, wide.to_numpy(), color=colour, alpha=0.25, linewidth=0.7)
        label = _text(f"Mean of {cell_name(*cell.values())}") if len(cells) > 1 else "Mean of participants"
        axes.plot(wide.index, wide.mean(axis=1), color=colour, linewidth=2, label=label)
    axes.axvline(published_deg, color=MODEL_COLOUR, linestyle="--", label=f"The paper's {published_deg}°")
    axes.set(xlabel="Collinearity threshold (°)", ylabel="Orders predicted by SCA (%)", ylim=(0, 102))
    figure.legend(frameon=False, loc="outside right center", fontsize=9)
    return figure


def _draw_start(axes: Axes, group: TrialsByStart) -> None:
    draw_field(axes, group.sidecar.field, group.sidecar.population_parameters["zone_radius"])
    draw_starts(axes, group.sidecar.trial)
    title = f"Trial {group.short_label}, n = {group.participants}"
    axes.set_title(_text(title), fontsize=9 * min(1, _TITLE_LETTERS / len(title)), y=1)


def _text(words: str) -> str:
    """Users' names are not mathematics."""
    return words.replace("$", r"\$")
