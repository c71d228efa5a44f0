"""The field and the paths on it, as matplotlib figures."""

import io
import math
import re
import statistics
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from agents.errors import HerdlabError
from agents.field import Field
from analysis.plots.field_words import caption_of
from trials.files.storage import write_new
from trials.logs.log import Log
from trials.sets.checking import zone_radius
from trials.sets.trial import Trial, TrialSet

HERDER_COLOURS = ("#0072b2", "#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#d55e00")
TARGET_COLOUR = "#3a3a3a"
MOST_NUMBERED = 12
_PANELS_PER_ROW, _PANELS_PER_SHEET, _MOST_SHEETS = 5, 30, 20
_WIDE_BELOW, _WIDE_PANELS_PER_ROW = 0.45, 3
_LETTERS_A_LINE, _LINE_HEIGHT, _TALLEST_PANEL = 42, 0.12, 6.0
"""Heights are in inches."""
_OBSTACLE_COLOURS = {"rock": ("#b3aea6", "#6f6a63"), "tree": ("#7fae6b", "#3f6b35")}
_FENCE_COLOUR = "#8a5a2b"


def draw_field(axes: Axes, field: Field, zone_radius: float) -> None:
    """The walls, the zone, the obstacles and the fences, to scale. Any but the standard field gets a caption."""
    axes.set(xlim=field.x, ylim=field.y, xticks=[], yticks=[], aspect="equal")
    axes.set_facecolor("#f3f7ee" if field.sight_m is None else "#ebedf0")
    axes.add_patch(Circle((0, 0), zone_radius, facecolor="#e82c2855", edgecolor="#e82c28", linewidth=0.6))
    for obstacle in field.obstacles:
        fill, edge = _OBSTACLE_COLOURS[obstacle.kind]
        axes.add_patch(Circle((obstacle.x, obstacle.y), obstacle.radius, fc=fill, ec=edge, linewidth=0.6, zorder=1.5))
    if field.fences:
        lines = [(fence.start, fence.end) for fence in field.fences]
        axes.add_collection(LineCollection(lines, colors=_FENCE_COLOUR, linewidths=1.8, zorder=1.5))
    _write_below(axes, _caption_lines(field))


def _caption_lines(field: Field) -> list[str]:
    """A line ends only between two traits."""
    return textwrap.wrap(
        re.sub("(?<!,) ", "\N{NO-BREAK SPACE}", caption_of(field)), _LETTERS_A_LINE, break_on_hyphens=False
    )


def _write_below(axes: Axes, lines: list[str]) -> None:
    axes.set_xlabel("\n".join(lines), fontsize=7, parse_math=False)


def field_panels(fields: Sequence[Field]) -> tuple[Figure, list[Axes]]:
    """A sheet with a panel for each field. Each fills its panel, whose shape is that of the median one."""
    count = len(fields)
    tallness = min(max(statistics.median_high(field.size[1] / field.size[0] for field in fields), 0.15), 1.6)
    per_row = _PANELS_PER_ROW if tallness > _WIDE_BELOW else _WIDE_PANELS_PER_ROW
    rows = math.ceil(count / per_row)
    columns = math.ceil(count / rows)
    width = max(2.8 * _PANELS_PER_ROW / per_row, 7 / columns)
    captions = _LINE_HEIGHT * max(len(_caption_lines(field)) for field in fields)
    panel_height = min(0.96 * tallness * width, _TALLEST_PANEL)
    height = (panel_height + 0.5 + captions) * rows + 0.45
    figure = Figure(figsize=(width * columns, height))
    # Fixed margins: a layout engine takes seconds over this many panels.
    between = (0.504 + captions) / panel_height
    figure.subplots_adjust(0.01, (0.55 + captions) / height, 0.99, 1 - 0.3 / height, wspace=0.04, hspace=between)
    return figure, [figure.add_subplot(rows, columns, number) for number in range(1, count + 1)]


def paths_figure(logs: Sequence[Log]) -> Figure:
    """One panel for each log, with everyone's start and path."""
    figure, panels = field_panels([log.sidecar.field for log in logs])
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
        fields = [trial_set.field_of(trial) for trial in trials]
        figure, panels = field_panels(fields)
        for axes, trial, field in zip(panels, trials, fields, strict=True):
            draw_field(axes, field, zone_radius(trial_set, trial))
            draw_starts(axes, trial, with_headings=True)
            axes.set_title(f"Trial {trial.id}", fontsize=9, y=1)
            _write_below(axes, _caption_lines(field) + textwrap.wrap(trial.label[:90], _LETTERS_A_LINE))
        if any(field.obstacles for field in fields):
            # An animal could be taken for a small rock.
            marks = {"animal": (TARGET_COLOUR, TARGET_COLOUR), **_OBSTACLE_COLOURS}
            keys = [
                Line2D(
                    [], [], ls="", marker="o", ms=3 if name == "animal" else 8, mfc=fill, mec=edge, label=name.title()
                )
                for name, (fill, edge) in marks.items()
            ]
            figure.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False)
        yield figure


def draw_starts(axes: Axes, trial: Trial, with_headings: bool = False) -> None:
    """The herders as squares, and the targets as dots that are numbered if they are few."""
    # Marks keep their size on the page, whatever the size of the field.
    scale = max(np.ptp(axes.get_xlim()) / 120, np.ptp(axes.get_ylim()) / 90)
    axes.plot(
        [at.x for at in trial.targets], [at.y for at in trial.targets], "o", color=TARGET_COLOUR, markersize=3, zorder=4
    )
    for number, start in enumerate(trial.targets if 1 < len(trial.targets) <= MOST_NUMBERED else (), 1):
        axes.text(start.x + 1.5 * scale, start.y + 1.5 * scale, str(number), fontsize=7, zorder=4)
    for seat, herder in enumerate(trial.herders):
        colour, heading = HERDER_COLOURS[seat % len(HERDER_COLOURS)], math.radians(herder.heading_deg)
        axes.plot(herder.x, herder.y, "s", color=colour, markersize=4.5, zorder=4)
        if with_headings:
            dx, dy = 6 * scale * math.sin(heading), 6 * scale * math.cos(heading)
            axes.arrow(herder.x, herder.y, dx, dy, color=colour, head_width=2 * scale)


def save_figure(figure: Figure, wanted: Path) -> Path:
    """Save in the format of the suffix, under a name that is free. Returns the path used."""
    if wanted.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise HerdlabError(f"{wanted}: a figure is saved as .png, .pdf or .svg")
    content = io.BytesIO()
    figure.savefig(content, format=wanted.suffix.lstrip(".").lower(), dpi=130)
    return write_new(wanted, content.getvalue())
