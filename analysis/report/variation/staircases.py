"""The report's part on staircases: each person's way along them, and their thresholds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from analysis.data.factors import Factors
from analysis.design.analysed import Analysed
from analysis.design.thresholds import StaircaseRun
from analysis.plots.charts import MODEL_COLOUR
from analysis.plots.field import HERDER_COLOURS
from analysis.plots.headings import first_few
from analysis.report.figures import cell_name
from analysis.report.writing import Section
from trials.export.factors import Row

_MOST_PANELS, _PER_SHEET, _PER_ROW = 240, 24, 4
_TEXT = (
    "A staircase makes the task harder after successes and easier after failures. A reversal is a trial after which it "
    "turned round, and the threshold is the mean value at the reversals, without the first two. It brings everyone "
    "to much the same success, so the success rate, the duration and the paths of its trials are in no contrast. "
    "tables/trials.csv has them, with each trial's staircase_value. The other tables pool its values."
)


def staircases(analysed: Analysed) -> tuple[list[Section], list[Section]]:
    """A part with all of them together, and one with a panel for each. Nothing, if no trial was on one."""
    runs, factors = analysed.staircases, analysed.dataset.factors
    on_one = {
        each.sidecar.participant for each in analysed.dataset.usable() if "staircase_value" in each.sidecar.context
    }
    if not on_one:
        return [], []
    runs = sorted(runs, key=lambda run: (run.person.name, run.place, factors.rank(run.levels)))
    table = pd.DataFrame(_row(run, factors) for run in runs)
    section = Section("Staircases", _TEXT, list(cautions_on_staircases(runs)), {"thresholds": table})
    if unknown := sorted(on_one - {run.person.name for run in runs}):
        section.notes.append(
            f"These have no threshold, because their logs are not in their own folder, which holds the staircase's "
            f"rule: {first_few(unknown)}."
        )
    if not runs:
        return [section], []
    section.figures["staircases-together"] = partial(
        together_figure, sorted(runs, key=lambda run: factors.rank(run.levels))
    )
    section.caption = "Each line is one staircase, and the dot beside it is its threshold."
    each = Section("Each staircase", "", folded="Everyone's successes, failures and threshold.")
    each.shown["thresholds"] = table.drop(columns=["session", "unit"] + ([] if table.note.any() else ["note"]))
    for sheet, first in enumerate(range(0, min(len(runs), _MOST_PANELS), _PER_SHEET), 1):
        name = "staircases" if sheet == 1 else f"staircases-{sheet}"
        each.figures[name] = partial(staircases_figure, runs[first : first + _PER_SHEET])
    if len(runs) > _MOST_PANELS:
        each.notes.append(f"The first {_MOST_PANELS} of {len(runs)} staircases have a panel. The figure above has all.")
    return [section], [each]


def cautions_on_staircases(runs: Sequence[StaircaseRun]) -> Iterator[str]:
    """What a reader must know of their thresholds."""
    doubtful = {
        "gave no threshold, so the results may lack the best or the worst players": [
            run for run in runs if run.threshold is None
        ],
        "ran out of trials before their last reversal, so their thresholds are less sure": [
            run for run in runs if run.ran_out
        ],
        "met a limit that stopped a step, so the true threshold may lie beyond it": [
            run for run in runs if run.limits_met
        ],
    }
    for words, own in doubtful.items():
        if names := list(dict.fromkeys(run.person.name for run in own)):
            yield f"{len(own)} of {len(runs)} staircases {words}: {first_few(names)}. thresholds.csv says more."


def _row(run: StaircaseRun, factors: Factors) -> Row:
    row: Row = {"participant": run.person.name, "unit": run.person.unit, "condition": run.person.condition}
    row |= {"session": run.place.session, "block": run.place.block, "setting": run.state.staircase.setting}
    row |= {"threshold": math.nan if run.threshold is None else run.threshold, "trials": len(run.trials)}
    row |= {"reversals": len(run.state.reversal_values), "note": "; ".join(run.doubts())}
    return row | factors.cells(run.levels)


def staircases_figure(runs: Sequence[StaircaseRun]) -> Figure:
    """A panel for each. Those of one setting share their scale."""
    rows = math.ceil(len(runs) / _PER_ROW)
    columns = math.ceil(len(runs) / rows)
    width, height = max(2.8 * columns, 5.6), 2.1 * rows + 0.5
    figure = Figure(figsize=(width, height))
    figure.subplots_adjust(0.65 / width, 0.85 / height, 1 - 0.1 / width, 1 - 0.3 / height, wspace=0.3, hspace=0.55)
    several_blocks, colour = len({run.place.block for run in runs}) > 1, HERDER_COLOURS[0]
    for number, run in enumerate(runs):
        axes, setting = figure.add_subplot(rows, columns, number + 1), run.state.staircase.setting
        values, successes, trials = np.array(run.values), np.array(run.successes), np.arange(1, len(run.values) + 1)
        axes.plot(trials, values, color=colour, linewidth=0.8)
        for chosen, face in ((successes, colour), (~successes, "white")):
            axes.plot(trials[chosen], values[chosen], "o", color=colour, markerfacecolor=face, markersize=4)
        if run.threshold is not None:
            axes.axhline(run.threshold, color=MODEL_COLOUR, linestyle="--", linewidth=1)
        alike = [value for each in runs if each.state.staircase.setting == setting for value in each.values]
        margin = abs(run.state.staircase.step) / 2
        axes.set(
            ylim=(min(alike) - margin, max(alike) + margin), xlim=(0.5, max(len(each.values) for each in runs) + 0.5)
        )
        title = cell_name(run.person.name, run.place.block * several_blocks, *run.levels.values())
        axes.set_title(title[:40], fontsize=9, parse_math=False)
        axes.set_ylabel(setting.rpartition(".")[2], fontsize=9, parse_math=False)
        axes.set_xlabel("Trial" if number >= len(runs) - columns else "", fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.tick_params(labelsize=8)
    keys = [
        Line2D([], [], color=colour, marker="o", linestyle="", label="Success"),
        Line2D([], [], color=colour, marker="o", linestyle="", markerfacecolor="white", label="Failure"),
        Line2D([], [], color=MODEL_COLOUR, linestyle="--", label="Threshold"),
    ]
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False)
    return figure


def together_figure(runs: Sequence[StaircaseRun]) -> Figure:
    """Every staircase, in a panel for its cell. With many cells, the panels are for the settings."""
    several_blocks, cells = len({run.place.block for run in runs}) > 1, defaultdict(list)
    for run in runs:
        title = cell_name(run.person.condition, run.place.block if several_blocks else "", *run.levels.values())
        cells[run.state.staircase.setting, title].append(run)
    if len(cells) > _PER_SHEET:
        cells = defaultdict(list)
        for run in runs:
            cells[run.state.staircase.setting, ""].append(run)
    rows = math.ceil(len(cells) / _PER_ROW)
    columns, first_of = math.ceil(len(cells) / rows), dict[str, Axes]()
    figure = Figure(figsize=(max(3 * columns, 5), 2.7 * rows), layout="constrained")
    last = max(len(run.values) for run in runs)
    for number, ((setting, title), own) in enumerate(cells.items(), 1):
        axes = figure.add_subplot(rows, columns, number, sharey=first_of.get(setting))
        first_of.setdefault(setting, axes)
        # Equal staircases would hide each other.
        shifts = np.linspace(-0.12, 0.12, len(own) + 2)[1:-1] * abs(own[0].state.staircase.step)
        lines = [list(enumerate(np.add(run.values, shift), 1)) for run, shift in zip(own, shifts, strict=True)]
        axes.add_collection(
            LineCollection(lines, color=HERDER_COLOURS[0], linewidth=0.9, alpha=max(len(own) ** -0.5, 0.1))
        )
        found = [run.threshold for run in own if run.threshold is not None]
        places = last * (1.08 + np.linspace(-0.03, 0.03, len(found)))
        axes.plot(places, found, "o", color=MODEL_COLOUR, markersize=4, alpha=0.7, markeredgewidth=0)
        axes.autoscale_view()
        axes.set(xlim=(0.5, 1.15 * last), xlabel="Trial")
        axes.set_title(title[:36], fontsize=10, parse_math=False)
        axes.set_ylabel(setting.rpartition(".")[2], parse_math=False)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.spines[["top", "right"]].set_visible(False)
    return figure
