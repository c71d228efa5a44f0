"""Plain charts that the report and the reproductions share."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.plots.field import HERDER_COLOURS

MODEL_COLOUR = "#d55e00"


def plain_axes(width: float, height: float, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A row of panels without the top and right frame lines."""
    figure = Figure(figsize=(width, height), layout="constrained")
    panels = [figure.add_subplot(1, columns, number + 1) for number in range(columns)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def bars_figure(names: Sequence[str], series: Mapping[str, Sequence[float]], label: str) -> Figure:
    """Horizontal bars, one group for each name."""
    figure, (axes,) = plain_axes(8, 1 + 0.135 * max(len(series), 2) * len(names))
    height = 0.8 / len(series)
    for index, (title, values) in enumerate(series.items()):
        places = np.arange(len(names)) + (index + 0.5) * height - 0.4
        axes.barh(
            places, values, height, color=HERDER_COLOURS[index % len(HERDER_COLOURS)], label=title.replace("$", r"\$")
        )
    axes.set_yticks(range(len(names)), names, fontsize=9)
    axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    figure.legend(frameon=False, loc="outside upper center", ncols=2)
    return figure
