"""The field and the paths on it, as matplotlib figures."""

import io
import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from agents.field import HALF_HEIGHT, HALF_WIDTH
from trials.log import Log
from trials.storage import write_new

HERDER_COLOURS = ("#0072b2", "#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#d55e00")
TARGET_COLOUR = "#3a3a3a"
_PANELS_PER_ROW = 5


def draw_field(axes: Axes, zone_radius: float) -> None:
    """The walls and the zone, to scale."""
    axes.set(xlim=(-HALF_WIDTH, HALF_WIDTH), ylim=(-HALF_HEIGHT, HALF_HEIGHT), xticks=[], yticks=[], aspect="equal")
    axes.set_facecolor("#f3f7ee")
    axes.add_patch(Circle((0, 0), zone_radius, facecolor="#e82c2855", edgecolor="#e82c28", linewidth=0.6))


def field_panels(count: int) -> tuple[Figure, list[Axes]]:
    """A sheet with a panel for each of `count` fields."""
    columns = min(count, _PANELS_PER_ROW)
    rows = math.ceil(count / columns)
    width = max(2.8, 7 / columns)
    figure = Figure(figsize=(width * columns, (0.75 * width + 0.3) * rows + 0.5), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, number) for number in range(1, count + 1)]


def paths_figure(logs: Sequence[Log]) -> Figure:
    """One panel for each log, with everyone's start and path."""
    figure, panels = field_panels(len(logs))
    for axes, log in zip(panels, logs, strict=True):
        sidecar = log.sidecar
        draw_field(axes, sidecar.population_parameters["zone_radius"])
        for path in log.targets().swapaxes(0, 1):
            axes.plot(*path.T, color=TARGET_COLOUR, linewidth=0.9, marker="o", markevery=[0], markersize=3)
        for seat, path in enumerate(log.herders().swapaxes(0, 1)):
            colour = HERDER_COLOURS[seat % len(HERDER_COLOURS)]
            axes.plot(*path.T, color=colour, linewidth=1.3, marker="s", markevery=[0], markersize=4)
        axes.set_title(f"Trial {sidecar.trial.id}: {sidecar.outcome}, {sidecar.duration_s:.1f} s", fontsize=9)
    keys = [
        Line2D([], [], color=HERDER_COLOURS[0], marker="s", label="Herder, from its start"),
        Line2D([], [], color=TARGET_COLOUR, marker="o", label="Animal, from its start"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    return figure


def save_figure(figure: Figure, wanted: Path) -> Path:
    """Save in the format of the suffix, under a name that is free. Returns the path used."""
    content = io.BytesIO()
    figure.savefig(content, format=wanted.suffix.lstrip(".").lower(), dpi=130)
    return write_new(wanted, content.getvalue())
