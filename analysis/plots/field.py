"""The field and the paths on it, as matplotlib figures."""

import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Field
from trials.files.storage import write_new
from trials.logs.log import Log
from trials.sets.checking import zone_radius
from trials.sets.trial import Trial, TrialSet

HERDER_COLOURS = ("#0072b2", "#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#d55e00")
TARGET_COLOUR = "#3a3a3a"
MOST_NUMBERED = 12
_PANELS_PER_ROW, _PANELS_PER_SHEET, _MOST_SHEETS = 5, 30, 20


def draw_field(axes: Axes, field: Field, zone_radius: float) -> None:
    """The walls and the zone, to scale."""
    axes.set(xlim=field.x, ylim=field.y, xticks=[], yticks=[], aspect="equal")
    axes.set_facecolor("#f3f7ee")
    axes.add_patch(Circle((0, 0), zone_radius, facecolor="#e82c2855", edgecolor="#e82c28", linewidth=0.6))


def field_panels(count: int) -> tuple[Figure, list[Axes]]:
    """A sheet with a panel for each of `count` fields."""
    rows = math.ceil(count / _PANELS_PER_ROW)
    columns = math.ceil(count / rows)
    width = max(2.8, 7 / columns)
    height = (0.72 * width + 0.5) * rows + 0.45
    figure = Figure(figsize=(width * columns, height))
    # Fixed margins: a layout engine takes seconds over this many panels.
    figure.subplots_adjust(0.01, 0.55 / height, 0.99, 1 - 0.3 / height, wspace=0.04, hspace=0.7 / width)
    return figure, [figure.add_subplot(rows, columns, number) for number in range(1, count + 1)]


def paths_figure(logs: Sequence[Log]) -> Figure:
    """One panel for each log, with everyone's start and path."""
    figure, panels = field_panels(len(logs))
    for axes, log in zip(panels, logs, strict=True):
        sidecar = log.sidecar
        draw_field(axes, sidecar.field, sidecar.population_parameters["zone_radius"])
        for path in log.targets().swapaxes(0, 1):
            axes.plot(*path.T, color=TARGET_COLOUR, linewidth=0.9, marker="o", markevery=[0], markersize=3)
        for seat, path in enumerate(log.herders().swapaxes(0, 1)):
            colour = HERDER_COLOURS[seat % len(HERDER_COLOURS)]
            axes.plot(*path.T, color=colour, linewidth=1.3, marker="s", markevery=[0], markersize=4)
        axes.set_title(f"Trial {sidecar.trial.id}: {sidecar.outcome}, {sidecar.duration_s:.1f} s", fontsize=9, y=1)
    keys = [
        Line2D([], [], color=HERDER_COLOURS[0], marker="s", label="Herder, from its start"),
        Line2D([], [], color=TARGET_COLOUR, marker="o", label="Animal, from its start"),
    ]
    figure.legend(handles=keys, loc="lower center", ncols=2, frameon=False)
    return figure


def contact_sheets(trial_set: TrialSet) -> Iterator[Figure]:
    """A set's starts, on as many sheets as it takes."""
    if len(trial_set.trials) > _MOST_SHEETS * _PANELS_PER_SHEET:
        raise HerdlabError(f"a contact sheet is drawn for at most {_MOST_SHEETS * _PANELS_PER_SHEET} trials")
    for first in range(0, len(trial_set.trials), _PANELS_PER_SHEET):
        trials = trial_set.trials[first : first + _PANELS_PER_SHEET]
        figure, panels = field_panels(len(trials))
        for axes, trial in zip(panels, trials, strict=True):
            draw_field(axes, STANDARD_FIELD, zone_radius(trial_set, trial))
            draw_starts(axes, trial, with_headings=True)
            axes.set_title(f"Trial {trial.id}", fontsize=9, y=1)
            axes.set_xlabel(textwrap.fill(trial.label[:90], 42), fontsize=7, parse_math=False)
        yield figure


def draw_starts(axes: Axes, trial: Trial, with_headings: bool = False) -> None:
    """The herders as squares, and the targets as dots that are numbered if they are few."""
    axes.plot(
        [at.x for at in trial.targets], [at.y for at in trial.targets], "o", color=TARGET_COLOUR, markersize=3, zorder=4
    )
    for number, start in enumerate(trial.targets if 1 < len(trial.targets) <= MOST_NUMBERED else (), 1):
        axes.text(start.x + 1.5, start.y + 1.5, str(number), fontsize=7, zorder=4)
    for seat, herder in enumerate(trial.herders):
        colour, heading = HERDER_COLOURS[seat % len(HERDER_COLOURS)], math.radians(herder.heading_deg)
        axes.plot(herder.x, herder.y, "s", color=colour, markersize=4.5, zorder=4)
        if with_headings:
            axes.arrow(herder.x, herder.y, 6 * math.sin(heading), 6 * math.cos(heading), color=colour, head_width=2)


def save_figure(figure: Figure, wanted: Path) -> Path:
    """Save in the format of the suffix, under a name that is free. Returns the path used."""
    if wanted.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise HerdlabError(f"{wanted}: a figure is saved as .png, .pdf or .svg")
    content = io.BytesIO()
    figure.savefig(content, format=wanted.suffix.lstrip(".").lower(), dpi=130)
    return write_new(wanted, content.getvalue())
