"""Fitting the six forces by non-negative least squares, and replaying bouts with the result."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from agents.animals.mares import choose_velocities, closed_gates, forces
from agents.compiled import Floats, Indices, Record, compiled
from analysis.flocks.herd_fit.bouts import Bout

SIX, FOUR = (0, 1, 2, 3, 4, 5), (0, 1, 2, 5)
_LEAST_FRAMES = 6
_SETTING_OFF_S = 0.5
_UNDER_WAY = 4
"""An animal starts a replay in motion only at this many times the moving speed: noise alone exceeds that speed."""


class Equations(NamedTuple):
    """One animal's rows of F c = v, x and y stacked."""

    pulls: Floats
    velocities: Floats


class Errors(NamedTuple):
    """Each animal's replay in one bout: RMSE in body lengths, and 1 - cos of the error in direction."""

    rmse: Floats
    direction: Floats
    paths: Floats


def velocities_of(bout: Bout) -> Floats:
    """The velocity that led to each frame. The first frame has that of the second."""
    steps = np.diff(bout.targets, axis=0) * bout.rate_hz
    return np.concatenate([steps[:1], steps])


def equations(bout: Bout, mares: Record) -> dict[str, Equations]:
    """Each animal's rows, from the frames in which it moves before and after, and every herder is seen."""
    before = velocities_of(bout)
    pulls = np.array([forces(mares, *frame) for frame in zip(bout.targets, before, bout.herders, strict=True)])[1:-1]
    moving = np.linalg.norm(before, axis=2) > mares["moving_speed"]
    usable = moving[1:-1] & moving[2:] & np.isfinite(bout.herders[1:-1].sum(axis=(1, 2)))[:, None]
    return {
        animal: Equations(pulls[rows, i].swapaxes(1, 2).reshape(-1, 6), before[2:][rows, i].ravel())
        for i, (animal, rows) in enumerate(zip(bout.ids, usable.T, strict=True))
    }


def solve(parts: Iterable[Mapping[str, Equations]], used: Sequence[int]) -> dict[str, Floats]:
    """Each animal's coefficients over some bouts. One that hardly moved in them has none."""
    from scipy.optimize import nnls

    own: dict[str, list[Equations]] = defaultdict(list)
    for part in parts:
        for animal, rows in part.items():
            own[animal].append(rows)
    found = {}
    for animal, theirs in own.items():
        pulls, velocities = (np.concatenate(columns) for columns in zip(*theirs, strict=True))
        if len(velocities) >= 2 * _LEAST_FRAMES:
            found[animal] = np.zeros(6)
            found[animal][list(used)] = nnls(pulls[:, list(used)], velocities)[0]
    return found


def replay(bout: Bout, coefficients: Mapping[str, Floats], mares: Record, gated: bool) -> Errors:
    """Run all the animals from their first sighting, with the recorded herders.

    An animal with no coefficients follows its record, and has no error. If not `gated`, an animal moves in the
    frames in which its record does, as the paper has no rule for starting.
    """
    known = np.array([animal in coefficients for animal in bout.ids])
    table = np.array([coefficients.get(animal, np.zeros(6)) for animal in bout.ids])
    recorded, (firsts, velocities) = velocities_of(bout), _setting_off(bout)
    under_way = np.hypot(*velocities.T) > _UNDER_WAY * mares["moving_speed"]
    recorded[firsts, np.arange(len(firsts))] *= under_way[:, None]
    paths = _run(
        mares, table, known, bout.targets, recorded, bout.herders, closed_gates(len(known)), 1 / bout.rate_hz, gated
    )
    return _errors(bout, np.where(known[:, None], paths, np.nan), mares["moving_speed"])


def constant_velocity(bout: Bout, mares: Record) -> Errors:
    """The baseline: each animal keeps the velocity of its first half second."""
    first, velocities = _setting_off(bout)
    seconds = (np.arange(len(bout.targets))[:, None] - first) / bout.rate_hz
    paths = bout.targets[first, np.arange(len(first))] + seconds[..., None] * velocities
    return _errors(bout, paths, mares["moving_speed"])


def _setting_off(bout: Bout) -> tuple[Indices, Floats]:
    """Each animal's first frame, and its mean velocity over the half second from there."""
    firsts, velocities = np.zeros(len(bout.ids), np.int64), np.zeros((len(bout.ids), 2))
    for i, track in enumerate(bout.targets.swapaxes(0, 1)):
        if len(seen := np.flatnonzero(np.isfinite(track[:, 0]))) > 1:
            firsts[i], later = seen[0], seen[min(max(round(_SETTING_OFF_S * bout.rate_hz), 1), len(seen) - 1)]
            velocities[i] = (track[later] - track[seen[0]]) * bout.rate_hz / (later - seen[0])
    return firsts, velocities


@compiled
def _run(
    mares: Record, table: Floats, known: Floats, targets: Floats, recorded: Floats, herders: Floats, gate: Floats,
    dt: float, gated: bool,
) -> Floats:  # fmt: skip
    paths, velocities = np.full_like(targets, np.nan), np.zeros_like(targets[0])
    for frame in range(len(targets)):
        for i in range(len(known)):
            if np.isnan(paths[frame, i, 0]) or not known[i]:
                paths[frame, i], velocities[i] = targets[frame, i], recorded[frame, i]
                if math.hypot(velocities[i, 0], velocities[i, 1]) > mares.moving_speed:
                    gate[i, 0], gate[i, 1] = 0.0, math.inf
            if not gated and frame + 1 < len(targets):
                resting = math.hypot(recorded[frame + 1, i, 0], recorded[frame + 1, i, 1]) <= mares.moving_speed
                gate[i, 0], gate[i, 1] = 0.0, -math.inf if resting else math.inf
        if frame + 1 < len(targets):
            choose_velocities(mares, table, paths[frame], velocities, herders[frame], gate, dt)
            paths[frame + 1] = paths[frame] + dt * velocities
    return paths


def _errors(bout: Bout, paths: Floats, moving_speed: float) -> Errors:
    ours, theirs = (np.diff(points, axis=0) * bout.rate_hz for points in (paths, bout.targets))
    speeds = [np.linalg.norm(velocities, axis=2) for velocities in (ours, theirs)]
    both = np.where(np.minimum(*speeds) > moving_speed, speeds[0] * speeds[1], np.nan)
    squared = ((paths - bout.targets) ** 2).sum(axis=2)
    return Errors(np.sqrt(_column_means(squared)), _column_means(1 - (ours * theirs).sum(axis=2) / both), paths)


def _column_means(values: Floats) -> Floats:
    return np.asarray(np.ma.masked_invalid(values).mean(axis=0).filled(np.nan))
