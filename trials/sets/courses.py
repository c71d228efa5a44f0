"""Seeded random obstacles and fences for trials whose starts are given."""

import math

import numpy as np

from agents.errors import HerdlabError
from agents.field import MAX_OBSTACLES, Fence, Field, Obstacle, Walls
from trials.sets.checking import zone_radius
from trials.sets.enclosures import gaps_to_barriers
from trials.sets.trial import Trial, TrialSet

_RADII_M = (1.0, 5.0)
_TREE_SHARE = 1 / 3
_ROOM_M = 4.0
"""The least gap that a new obstacle or fence leaves to the zone, a start, a wall and any other."""
_FENCE_FROM_CENTRE_M = 10.0
_NARROWEST_GATE_M = 2.0
_DRAWS, _DRAWS_IN_THE_WAY = 400, 20
_MOST_WORK = 200_000


def with_obstacles(trial_set: TrialSet, count: int, seed: int) -> TrialSet:
    """A set with so many rocks and trees in each trial. Where there is room, the first is in the first target's way."""
    if not 0 <= count <= MAX_OBSTACLES:
        raise HerdlabError(f"the number of obstacles must be from 0 to {MAX_OBSTACLES}, not {count}")
    if count * len(trial_set.trials) > _MOST_WORK:
        raise HerdlabError(f"{len(trial_set.trials)} trials of {count} obstacles are too many to generate at once")
    if not count:
        return trial_set
    trials = []
    for trial in trial_set.trials:
        rng, field = np.random.default_rng([seed, trial.id, 1]), trial_set.field_of(trial)
        scattered = _scattered(rng, trial, field, zone_radius(trial_set, trial), count)
        trials.append(trial.model_copy(update={"obstacles": scattered}))
    return trial_set.model_copy(update={"trials": tuple(trials)})


def _scattered(rng: np.random.Generator, trial: Trial, field: Field, zone_m: float, count: int) -> tuple[Obstacle, ...]:
    taken = [(0.0, 0.0, zone_m), *((start.x, start.y, 0.0) for start in (*trial.herders, *trial.targets))]
    obstacles: list[Obstacle] = []
    misses = 0
    while len(obstacles) < count:
        if misses == _DRAWS:
            raise HerdlabError(
                f"only {len(obstacles)} obstacles fit on the field of trial {trial.id}; use a larger one"
            )
        # On a crowded field only small ones still fit.
        radius = round(rng.uniform(_RADII_M[0], np.interp(misses, (0, _DRAWS), _RADII_M[::-1])), 1)
        if not obstacles and misses < _DRAWS_IN_THE_WAY:
            x, y = rng.uniform(0.3, 0.8) * np.array([trial.targets[0].x, trial.targets[0].y]) + rng.uniform(-1, 1, 2)
        else:
            x, y = rng.uniform(*field.x), rng.uniform(*field.y)
        x, y, misses = round(float(x), 1), round(float(y), 1), misses + 1
        gaps = [x - field.x[0], field.x[1] - x, y - field.y[0], field.y[1] - y]
        gaps += [math.hypot(x - other_x, y - other_y) - size for other_x, other_y, size in taken]
        gaps += gaps_to_barriers(field, np.array([(x, y)]))[0].tolist()
        if min(gaps) >= radius + _ROOM_M:
            obstacles.append(Obstacle(x=x, y=y, radius=radius, kind="tree" if rng.random() < _TREE_SHARE else "rock"))
            taken.append((x, y, radius))
            misses = 0
    return tuple(obstacles)


def fence_with_a_gate(rng: np.random.Generator, trial: Trial, walls: Walls, gate_m: float) -> tuple[Fence, ...]:
    """Two fences in line from wall to wall, between the first target and the zone. None if there is no room."""
    widest = min(walls.size) - 2 * _ROOM_M
    if not _NARROWEST_GATE_M <= gate_m <= widest:
        raise HerdlabError(f"a gate on this field must be from {_NARROWEST_GATE_M:g} to {widest:g} m wide")
    starts = np.array([(start.x, start.y) for start in (*trial.targets, *trial.herders)])
    across = int(np.abs(starts[0]).argmax())
    farthest = abs(starts[0, across]) - _ROOM_M
    if farthest < _FENCE_FROM_CENTRE_M:
        return ()
    at = math.copysign(round(rng.uniform(_FENCE_FROM_CENTRE_M, farthest)), starts[0, across])
    if np.abs(starts[:, across] - at).min() < _ROOM_M:
        return ()
    low, high = walls.x if across else walls.y
    post = round(rng.uniform(low + _ROOM_M, high - _ROOM_M - gate_m), 1)
    ends = [(along, at) if across else (at, along) for along in (low, post, round(post + gate_m, 6), high)]
    return Fence(start=ends[0], end=ends[1]), Fence(start=ends[2], end=ends[3])
