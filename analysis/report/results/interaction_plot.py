"""The interaction plot: one measure by up to four factors, with every participant."""

import math
import textwrap
from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from analysis.data.factors import name_of
from analysis.effects.marginals import Marginal, marginals
from analysis.effects.models import Model
from analysis.plots.field import HERDER_COLOURS

_MOST_PANELS, _PER_ROW, _MOST_JOINED = 8, 4, 200
_MARKERS = "osD^vP"


def plotted_factors(model: Model, columns: Sequence[str]) -> list[str]:
    """In order: the one with colours if there are several, the one along the axis, and those with panels.

    Any that would need too many panels is left out, and so averaged over.
    """
    counts, kept = {column: len(own) for column, own in (model.between | model.within).items()}, list(columns[:2])
    if len(kept) == 2 and counts[kept[0]] > len(HERDER_COLOURS):
        kept.reverse()
    for column in columns[2:]:
        if math.prod(counts[each] for each in (*kept[2:], column)) <= _MOST_PANELS:
            kept.append(column)
    return kept


def caption_of(model: Model, columns: Sequence[str], chance: float | None) -> str:
    """What the marks of such a plot are."""
    is_grouped = any(list(unit.members) != [unit.name] for unit in model.units)
    dots = "Each dot is a group, and each dash one of its members." if is_grouped else "Each dot is a participant."
    if columns and columns[:2][-1] in model.within and len(model.units) <= _MOST_JOINED:
        dots += " Thin lines join their own scores."
    dashed = " The dashed line is chance." if chance is not None else ""
    return f"{dots} Large marks are means, with 95% intervals.{dashed}"


def interaction_plot(
    model: Model, columns: Sequence[str], label: str, chance: float | None = None, height: float = 3.1
) -> Figure:
    """`columns` are as `plotted_factors` gives them, and `label` is the measure's."""
    levels, found = model.between | model.within, {each.levels: each for each in marginals(model, columns)}
    coloured, along = (list(columns[:1]), list(columns[1:2])) if len(columns) > 1 else ([], list(columns))
    series, places, panels = (list(product(*map(levels.__getitem__, own))) for own in (coloured, along, columns[2:]))
    rows = math.ceil(len(panels) / _PER_ROW)
    across = math.ceil(len(panels) / rows)
    width = min(max(1.55 * height, across * (0.9 + 0.55 * len(places) * max(len(series), 1.5) ** 0.7) + 0.7), 12)
    figure, axes = Figure(figsize=(width, height * (rows + 0.15 * (rows - 1))), layout="constrained"), None
    for number, panel in enumerate(panels):
        axes = figure.add_subplot(rows, across, number + 1, sharey=axes)
        for index, own in enumerate(series):
            means = {at: found[key] for at, place in enumerate(places) if (key := (*own, *place, *panel)) in found}
            _draw_series(axes, means, index, len(series), bool(along) and along[0] in model.within)
        if chance is not None:
            axes.axhline(chance, color="#777777", linewidth=0.9, linestyle="--", zorder=0)
        room = max(int(10 * (width - 0.7) / across / len(places)), 4)
        names = [_short("".join(place), room) if len(places) <= 8 else "".join(place)[:20] for place in places]
        axes.set_xticks(range(len(places)), names, parse_math=False, rotation=0 if len(places) <= 8 else 90)
        axes.set_xlim(-0.6, len(places) - 0.4)
        axes.set_xlabel("".join(map(name_of, along)), parse_math=False)
        title = ", ".join(f"{name_of(column)}: {level}" for column, level in zip(columns[2:], panel, strict=True))
        axes.set_title(_short(title, room * len(places)), fontsize=10, parse_math=False)
        axes.set_ylabel("" if number % across else _short(label, int(10 * height)), parse_math=False)
        axes.tick_params(labelleft=not number % across, bottom=bool(along))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axes.spines[["top", "right"]].set_visible(False)
    if coloured:
        _add_legend(figure, name_of(coloured[0]), levels[coloured[0]])
    return figure


def _look(index: int) -> tuple[str, str]:
    return HERDER_COLOURS[index % len(HERDER_COLOURS)], _MARKERS[(index + index // len(_MARKERS)) % len(_MARKERS)]


def _draw_series(axes: Axes, means: dict[int, Marginal], index: int, count: int, is_within: bool) -> None:
    (colour, marker), room = _look(index), 0.64 / count
    centre, paths = (index - (count - 1) / 2) * room, dict[str, list[tuple[float, float]]]()
    for at, mean in means.items():
        # Side by side, so that equal scores do not hide each other.
        xs = at + centre + min(0.36 * room, 0.17) * np.linspace(-1, 1, len(mean.units) + 2)[1:-1]
        size = 4.5 if len(xs) <= 60 else 2.5
        axes.plot(xs, list(mean.units.values()), "o", color=colour, markersize=size, alpha=0.5, markeredgewidth=0)
        members = [(x, each) for x, own in zip(xs, mean.members.values(), strict=True) if len(own) > 1 for each in own]
        if members:
            axes.plot(*zip(*members, strict=True), "_", color=colour, markersize=5, alpha=0.6)
        for x, (unit, score) in zip(xs, mean.units.items(), strict=True):
            paths.setdefault(unit, []).append((x, score))
    if is_within and 0 < len(paths) <= _MOST_JOINED:
        axes.plot(*np.array(list(paths.values())).transpose(2, 1, 0), color=colour, alpha=0.18, linewidth=0.7)
    axes.errorbar(
        [at + centre for at in means],
        [each.mean for each in means.values()],
        np.nan_to_num([each.reach for each in means.values()]),
        color=colour,
        marker=marker,
        markersize=7,
        markeredgecolor="black",
        ecolor="black",
        elinewidth=1.1,
        capsize=3,
        linewidth=2 if is_within or count > 1 else 0,
        zorder=3,
    )


def _add_legend(figure: Figure, factor: str, levels: Sequence[str]) -> None:
    keys = [
        Line2D([], [], color=colour, marker=marker, markeredgecolor="black", linewidth=2)
        for colour, marker in map(_look, range(len(levels)))
    ]
    columns = max(int(figure.get_figwidth() / (0.7 + 0.09 * min(max(map(len, levels)), 24))), 1)
    # A name that begins with _ would be dropped.
    names = [f" {_short(level, 24)}" for level in levels]
    legend = figure.legend(keys, names, title=factor, loc="outside upper center", ncols=columns, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _short(text: str, letters: int) -> str:
    return textwrap.fill(text, letters, max_lines=3, placeholder="…")
