"""A whole fit of a herd: coefficients, errors and figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from agents.animals.mares import FORCES, MareParameters
from agents.errors import HerdlabError
from analysis.flocks.herd_fit import model
from analysis.flocks.herd_fit.bouts import Bout, Gaps
from analysis.plots.charts import plain_axes
from analysis.tracks.track_file import ColumnsUsed

_MEANS = ("rmse_bl", "directional_error", "held_out_rmse_bl", "constant_velocity_rmse_bl")


@dataclass(frozen=True, eq=False)
class HerdFit:
    """The result of `fit_herd`.

    Attributes
    ----------
    coefficients
        One row for each animal, or for each animal and bout if they are specific, in BL/s.
    errors
        One row for each animal and bout. `held_out_rmse_bl` uses coefficients shared over the other bouts.
    figures
        By name, each drawn when it is called.
    columns
        For each file, which of its columns were taken for what, and which were ignored.
    """

    coefficients: pd.DataFrame
    errors: pd.DataFrame
    gaps: Gaps
    figures: dict[str, Callable[[], Figure]]
    columns: dict[str, ColumnsUsed] = field(default_factory=dict)

    def means(self) -> dict[str, float]:
        """The mean of each kind of error; NaN for one that there is too little data for."""
        return {name: float(self.errors[name].mean()) for name in _MEANS}


def fit_bouts(
    bouts: Sequence[Bout], gaps: Gaps, parameters: MareParameters, shared: bool, forces: int, gated: bool
) -> HerdFit:
    """Fit smooth tracks that are in body lengths."""
    p, used = parameters.record(), model.SIX if forces == 6 else model.FOUR
    parts = [model.equations(bout, p) for bout in bouts]
    pooled, specific = model.solve(parts, used), [model.solve([part], used) for part in parts]
    if not pooled:
        raise HerdlabError("no animal moves for long enough to be fitted; are the tracks' units and body length right?")
    replays, rows = [], []
    for index, bout in enumerate(bouts):
        replays.append(model.replay(bout, pooled if shared else specific[index], p, gated))
        held_out = model.replay(bout, model.solve(parts[:index] + parts[index + 1 :], used), p, gated)
        values = replays[-1].rmse, replays[-1].direction, held_out.rmse, model.constant_velocity(bout, p).rmse
        rows.append(pd.DataFrame({"bout": bout.name, "id": bout.ids, **dict(zip(_MEANS, values, strict=True))}))
    together = pd.DataFrame([(animal, *own) for animal, own in pooled.items()], columns=["id", *FORCES])
    apart = pd.DataFrame(
        [
            (bout.name, animal, *own)
            for bout, found in zip(bouts, specific, strict=True)
            for animal, own in found.items()
        ],
        columns=["bout", "id", *FORCES],
    )
    errors = pd.concat(rows, ignore_index=True)
    figures = {"replays": partial(_replays_figure, bouts[:6], replays), "errors": partial(_errors_figure, errors)}
    if len(together) > 1 and len(apart) > 2:
        figures["coefficients"] = partial(_coefficients_figure, together, apart)
    return HerdFit(together if shared else apart, errors, gaps, dict(figures))


def _replays_figure(bouts: Sequence[Bout], replays: Sequence[model.Errors]) -> Figure:
    figure = Figure(figsize=(11, 3.8 * -(-len(bouts) // 3) + 0.4), layout="constrained")
    for number, (bout, replay) in enumerate(zip(bouts, replays, strict=False), 1):
        axes = figure.add_subplot(-(-len(bouts) // 3), min(len(bouts), 3), number)
        keys = [
            axes.plot(paths[..., 0], paths[..., 1], style, color=colour, linewidth=0.9)[0]
            for paths, style, colour in (
                (bout.targets, "-", "#0072b2"),
                (replay.paths, "--", "#d55e00"),
                (bout.herders, "-", "k"),
            )
        ]
        axes.set(xlabel="x (BL)", ylabel="y (BL)")
        axes.set_aspect("equal", "datalim")
        axes.set_title(f"Bout {bout.name}", fontsize=10, parse_math=False)
    figure.legend(keys, ["Recorded", "Replayed", "Herder"], loc="outside lower center", ncols=3, frameon=False)
    return figure


def _errors_figure(errors: pd.DataFrame) -> Figure:
    figure, (left, right) = plain_axes(9, 3.2, 2)
    kinds = {"Fitted": "rmse_bl", "Left out": "held_out_rmse_bl", "Constant velocity": "constant_velocity_rmse_bl"}
    left.boxplot([errors[name].dropna() for name in kinds.values()])
    left.set_xticks([1, 2, 3], list(kinds))
    left.set(ylabel="RMSE (BL)", ylim=(0, None))
    right.hist(errors.directional_error.dropna(), 20, color="#0072b2")
    right.set(xlabel="Directional error, 1 − cos", ylabel="Paths")
    return figure


def _coefficients_figure(shared: pd.DataFrame, specific: pd.DataFrame) -> Figure:
    """The paper's figures 9 and 10."""
    from scipy.cluster import hierarchy

    figure, (left, right) = plain_axes(11, 4.2, 2)
    points, centres = (table[list(FORCES)].to_numpy() for table in (specific, shared))
    _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    shares = sizes**2 / max((sizes**2).sum(), 1e-30)
    colours = {animal: colormaps["tab20"](2 * index % 20 + index // 10 % 2) for index, animal in enumerate(shared.id)}
    for values, table, size in ((points, specific, 12), (centres, shared, 110)):
        x, y = ((values - points.mean(axis=0)) @ axes[:2].T).T
        left.scatter(x, y, size, [colours[animal] for animal in table.id], edgecolors="k" if size > 50 else "none")
    left.set(xlabel=f"First component ({shares[0]:.0%})", ylabel=f"Second component ({shares[1]:.0%})")
    left.set_title("Small: one bout. Large: shared over all", fontsize=10)
    labels = [animal.replace("$", r"\$") for animal in shared.id]
    tree = hierarchy.linkage(centres, "average")
    hierarchy.dendrogram(tree, labels=labels, ax=right, orientation="right", color_threshold=0, leaf_font_size=9)
    right.set(xlabel="Distance between shared coefficients (BL/s)")
    return figure
