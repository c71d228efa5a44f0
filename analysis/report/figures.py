"""The report's figures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from agents.field import HALF_HEIGHT, HALF_WIDTH
from analysis.data.groups import Group
from analysis.plots.charts import MODEL_COLOUR, plain_axes
from analysis.plots.field import HERDER_COLOURS, draw_field, draw_starts, field_panels
from analysis.report.path_tables import Comparison

MOST_PANELS = 60
_MEAN_COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#e69f00")
_BAND_COLOURS = ("#c2dbec", "#c0e6db", "#efd9e6", "#f7e5bd")
_THINNED = 8
_EXTENT = (-HALF_WIDTH, HALF_WIDTH, -HALF_HEIGHT, HALF_HEIGHT)


def learning_figure(learning: pd.DataFrame) -> Figure:
    """Means with one standard error. Practice is shaded."""
    figure, panels = plain_axes(10, 3.4, 2)
    for axes, name, label in zip(panels, ("duration_s", "path_length_m"), ("Time (s)", "Path length (m)"), strict=True):
        for position in learning.position[learning.practice_share > 0.5].unique():
            axes.axvspan(position - 0.5, position + 0.5, color="#eeeeee", linewidth=0)
        for index, (condition, rows) in enumerate(learning.groupby("condition")):
            colour = HERDER_COLOURS[index % len(HERDER_COLOURS)]
            mean, error = rows[f"{name}_mean"], rows[f"{name}_sem"].fillna(0)
            axes.errorbar(
                rows.position, mean, error, color=colour, marker="o", markersize=3, label=_text(f" {condition}")
            )
        axes.set(xlabel="Position in the session", ylabel=label, ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if learning.condition.nunique() > 1:
        panels[0].legend(frameon=False)
    return figure


def paths_figure(comparison: Comparison) -> Figure:
    """Each start's paths, the mean and band of each route, and the model's path."""
    groups = comparison.groups[:MOST_PANELS]
    figure, panels = field_panels(len(groups))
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
    figure, panels = field_panels(len(maps))
    for axes, (group, heat) in zip(panels, maps, strict=True):
        _draw_start(axes, group)
        axes.imshow(heat.weighted.T, cmap="Blues", origin="lower", extent=_EXTENT, vmax=1.3 * heat.weighted.max())
        if heat.binary.any():
            fine = np.kron(heat.binary.T, np.ones((6, 6)))
            axes.contour(fine, [0.5], colors="#08306b", linewidths=0.6, origin="lower", extent=_EXTENT)
        axes.plot(*comparison.models[group.routes[0]].points.T, color=MODEL_COLOUR, linewidth=1.3)
    keys = [
        Patch(color="#6baed6", label="Weighted map (darker: more time)"),
        Patch(facecolor="none", edgecolor="#08306b", label="Binary map"),
        Line2D([], [], color=MODEL_COLOUR, label="Model"),
    ]
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False)
    return figure


def phases_figure(trials: pd.DataFrame) -> Figure:
    """How long each phase took, and how well aligned the herder was between them."""
    figure, panels = plain_axes(10, 2.8, 3)
    for axes, name, label in zip(
        panels,
        ("approach_time_s", "corral_time_s", "first_influence_angle_deg"),
        ("Approach (s)", "Corral (s)", "Angle at first influence (°)"),
        strict=True,
    ):
        values = trials[~trials.practice][name]
        axes.hist(values, 24, range=(0, max(1.05 * values.max(), 1)), color=HERDER_COLOURS[0])
        axes.axvline(values.median(), color="black", linewidth=1)
        axes.set(xlabel=f"{label}, median {values.median():.1f}", ylabel="Trials")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def thresholds_figure(curves: pd.DataFrame, published_deg: float) -> Figure:
    """How often SCA is right at each collinearity threshold."""
    figure, (axes,) = plain_axes(7, 3.2)
    wide = 100 * curves.pivot_table("share", "threshold_deg", "participant")
    axes.plot(wide.index, wide.to_numpy(), color="#77777744", linewidth=0.7)
    axes.plot(wide.index, wide.mean(axis=1), color=HERDER_COLOURS[0], linewidth=2, label="Mean of participants")
    axes.axvline(published_deg, color=MODEL_COLOUR, linestyle="--", label=f"The paper's {published_deg}°")
    axes.set(xlabel="Collinearity threshold (°)", ylabel="Orders predicted by SCA (%)", ylim=(0, 102))
    axes.legend(frameon=False, loc="lower right")
    return figure


def _draw_start(axes: Axes, group: Group) -> None:
    draw_field(axes, group.sidecar.population_parameters["zone_radius"])
    draw_starts(axes, group.sidecar.trial)
    axes.set_title(_text(f"Trial {group.label}, n = {group.participants}"), fontsize=9, y=1)


def _text(words: str) -> str:
    """Users' names are not mathematics."""
    return words.replace("$", r"\$")
