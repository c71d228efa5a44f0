"""A log reduced to what the analysis needs, a few kilobytes however long the trial was."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from agents.compiled import Flags, Floats
from agents.field import DT, angle_at_zone
from analysis.measures.paths import POINTS, path_length, resample, swept_deg
from analysis.measures.traces import bin_counts
from trials.logs.log import Log
from trials.logs.sidecar import Sidecar

Trim: TypeAlias = Literal["last-influence", "first-push"]
OrderBy: TypeAlias = Literal["influence", "containment"]


@dataclass(frozen=True)
class Method:
    """The two choices that the paper and its authors' scripts leave open.

    Attributes
    ----------
    trim
        Where a path ends: at the herder's last influence, as the paper says, or at the end of its first push,
        as the scripts do.
    order_by
        Whether targets are ordered by their first influence or by their containment.
    """

    trim: Trim = "last-influence"
    order_by: OrderBy = "influence"


@dataclass(frozen=True, eq=False)
class Digest:
    """The player's seat in one trial.

    Attributes
    ----------
    points
        The trimmed path, resampled.
    measures
        Lengths, times and angles, under their column names.
    order
        The targets in the order they were taken, from 0. Any never taken are missing.
    swept_deg
        How far the herder went round the zone on the way to each target in turn, clockwise.
    when_contained
        For each target that was contained, the positions at that moment: the herder's, and then the targets'.
    first_leg
        The resampled path up to the last push of the first target, if no other was touched until then.
    """

    path: Path
    sidecar: Sidecar
    points: Floats
    measures: dict[str, float]
    order: tuple[int, ...]
    swept_deg: tuple[float, ...]
    bins: Floats
    when_contained: dict[int, Floats]
    first_leg: Floats | None

    @property
    def idle(self) -> bool:
        """Whether the player never came near a target."""
        return math.isnan(self.measures["approach_time_s"])

    @property
    def order_text(self) -> str:
        """The order as people count, such as 2-1-3."""
        return order_text(self.order)


MOST_ORDERED = 12
"""A larger number of targets is a flock, whose order is not shown."""


def order_text(order: tuple[int, ...]) -> str:
    """An order as people count, such as 2-1-3."""
    return "-".join(str(target + 1) for target in order) if len(order) <= MOST_ORDERED else ""


def digest(log: Log, method: Method = Method()) -> Digest:
    """Measure a log."""
    herders, targets = log.herders(), log.targets()
    path = np.ascontiguousarray(herders[:, log.sidecar.trial.player_seat])
    distances = np.linalg.norm(targets - path[:, None], axis=2)
    near: Flags = log.targets("influenced")[..., 0] > 0
    if herders.shape[1] > 1:
        near &= distances < log.sidecar.population_parameters["influence_radius"]
    pushing = np.flatnonzero(near.any(axis=1))
    first = int(pushing[0]) if len(pushing) else len(path) - 1
    gaps = np.flatnonzero(np.diff(pushing) > 1)
    end = int(pushing[gaps[0] if method.trim == "first-push" and len(gaps) else -1]) if len(pushing) else first
    contained = _containment_rows(log)
    influenced = {int(target): int(near[:, target].argmax()) for target in np.flatnonzero(near.any(axis=0))}
    rows = influenced if method.order_by == "influence" else contained
    arrivals = [0, *sorted(influenced.values())[: MOST_ORDERED if targets.shape[1] <= MOST_ORDERED else 1]]
    phases = {
        "approach_time_s": first * DT,
        "approach_length_m": path_length(path[: first + 1]),
        "corral_time_s": (end - first) * DT,
        "corral_length_m": path_length(path[first : end + 1]),
        "first_influence_angle_deg": angle_at_zone(*path[first], *targets[first, distances[first].argmin()]),
    }
    measures = {"duration_s": log.sidecar.duration_s, "navigation_time_s": end * DT}
    measures["path_length_m"] = path_length(path[: end + 1])
    return Digest(
        log.path,
        log.sidecar,
        resample(path[: end + 1], POINTS),
        measures | (phases if len(pushing) else dict.fromkeys(phases, math.nan)),
        tuple(sorted(rows, key=lambda target: (rows[target], distances[rows[target], target]))),
        tuple(swept_deg(path[start : stop + 1]) for start, stop in pairwise(arrivals)),
        bin_counts(path[: end + 1]),
        {target: np.vstack([path[row], targets[row]]) for target, row in contained.items()},
        _first_leg(path, near, first, end),
    )


def _containment_rows(log: Log) -> dict[int, int]:
    flags = log.targets("contained")[..., 0] > 0
    # The original's logs stop one row short of the last containment.
    flags[-1] |= log.sidecar.outcome == "contained"
    return {int(target): int(flags[:, target].argmax()) for target in np.flatnonzero(flags.any(axis=0))}


def _first_leg(path: Floats, near: Flags, first: int, end: int) -> Floats | None:
    if near[first].sum() != 1:
        return None
    target = int(near[first].argmax())
    others = np.flatnonzero(np.delete(near, target, axis=1).any(axis=1))
    switch = int(others[0]) if len(others) else len(path)
    if near[min(switch, len(path) - 1), target] and len(others):
        return None
    return resample(path[: min(int(np.flatnonzero(near[:switch, target])[-1]), end) + 1], POINTS)
