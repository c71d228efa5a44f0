"""The report's figures of speed and heading, aligned on each event."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.batch.workers import Workers
from analysis.data.factors import column_of
from analysis.design.analysed import Analysed
from analysis.design.contrasts import in_order
from analysis.design.event_windows import aligned_table
from analysis.measures import aligned
from analysis.plots.charts import plain_axes
from analysis.plots.field import HERDER_COLOURS
from analysis.report.figures import cell_name
from analysis.report.writing import Section

_MOST_FIGURES = 12
_CAPTION = (
    "Means over participants, with 95% intervals. The event is at 0 s. Turns to the left and to the right both count "
    "as positive. A trial counts for as long as it ran, so the later seconds rest on the slower trials."
)
_BASELINE = "Trials without the event are aligned on the moment at which it came in others on the same start."
_NO_BASELINE = "There is no curve without the event, as no trial on the same starts lacked just that."
_LEAST_FOR_A_BAND = 3


def around_events(analysed: Analysed, workers: Workers) -> list[Section]:
    """A part for each kind of event that was reached. Nothing is tested."""
    if (table := aligned_table(analysed, workers)).empty:
        return []
    between = ["condition", *map(column_of, dict.fromkeys(name for each in analysed.scored for name in each.levels))]
    conditions = in_order(table.condition.unique().tolist(), analysed.written["condition"])
    in_cells = analysed.dataset.factors.in_order(table).astype({"condition": pd.CategoricalDtype(conditions)})
    kinds, parts = [(name, own) for name, own in in_cells.groupby("event", sort=False) if own.has_event.any()], []
    for number, (name, own) in enumerate(kinds[:_MOST_FIGURES], 1):
        figures = {f"event-{number:02d}": partial(aligned_figure, own.sort_values(between), between)}
        text = _NO_BASELINE if own.has_event.all() else _BASELINE
        parts.append(Section(f"Around the event: {name}", text, figures={**figures}, minor=True, caption=_CAPTION))
    if parts:
        parts[0].tables["around_events"] = table
    if len(kinds) > _MOST_FIGURES:
        parts[-1].notes.append(
            f"These are the first {_MOST_FIGURES} of {len(kinds)} events. tables/around_events.csv has all."
        )
    return parts


def aligned_figure(table: pd.DataFrame, between: list[str]) -> Figure:
    """A colour for each cell between people, as long as there are enough. Trials without the event are dashed."""
    from scipy import special

    figure, panels = plain_axes(11, 3.3, len(aligned.COLUMNS))
    names = pd.Series([cell_name(*cell) for cell in table[between].itertuples(index=False)], table.index)
    names = names if 1 < names.nunique() <= len(HERDER_COLOURS) else pd.Series("", table.index)
    for index, (name, cell) in enumerate(table.groupby(names, sort=False)):
        for has_event, rows in sorted(cell.groupby("has_event"), key=lambda each: not each[0]):
            by_time = rows.groupby(["time_s", "unit"])[list(aligned.COLUMNS)].mean().groupby("time_s")
            means, errors, counts = by_time.mean(), by_time.sem(), by_time.size()
            colour = HERDER_COLOURS[index] if has_event or name else "#666666"
            label = cell_name(name, "with the event" if has_event else "without it").replace("$", r"\$")
            label = f" {label} (n = {counts.max()})"
            for axes, column in zip(panels, aligned.COLUMNS, strict=True):
                reach = np.nan_to_num(special.stdtrit(counts.to_numpy() - 1.0, 0.975) * errors[column].to_numpy())
                reach[counts.to_numpy() < _LEAST_FOR_A_BAND] = 0
                own_label = label if axes is panels[0] else None
                axes.plot(means[column], color=colour, linestyle="-" if has_event else "--", label=own_label)
                axes.fill_between(
                    means.index, means[column] - reach, means[column] + reach, color=colour, alpha=0.15, linewidth=0
                )
    for axes, label in zip(panels, aligned.COLUMNS.values(), strict=True):
        # A wide band must not flatten the curves, and a curve at 0 must show above the axis.
        highest = max(float(np.max(line.get_ydata())) for line in axes.lines)
        top = max(min(axes.get_ylim()[1], 1.4 * highest), 1)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set(xlabel="Time from the event (s)", ylabel=label, xlim=aligned.TIMES_S[[0, -1]], ylim=(-0.03 * top, top))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure
