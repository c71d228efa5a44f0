"""Who pushed which animal, and when: the measures of how a team shares its work."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from agents.field import DT


class Push(NamedTuple):
    """An unbroken time for which a herder was within reach of a target, and of no nearer one. Both count from 0."""

    start_s: float
    duration_s: float
    seat: int
    target: int


def pushes_of(distances: Floats, reach: float | Floats, seat: int, as_one: bool = False) -> list[Push]:
    """A herder's pushes, from its (rows, targets) distances and its reach, which may differ by row.

    A flock is pushed `as_one`, as target 0.
    """
    pushed = np.where(distances.min(axis=1) < reach, 0 if as_one else distances.argmin(axis=1), -1)
    edges = [0, *(np.flatnonzero(np.diff(pushed)) + 1).tolist(), len(pushed)]
    return [Push(a * DT, (b - a) * DT, seat, int(pushed[a])) for a, b in pairwise(edges) if pushed[a] >= 0]


def first_targets(pushes: Sequence[Push]) -> dict[int, int]:
    """The target of each seat's first push."""
    return {push.seat: push.target for push in sorted(pushes, reverse=True)}


def owners(pushes: Sequence[Push]) -> dict[int, int]:
    """The seat that pushed each target for longest."""
    times: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for push in sorted(pushes):
        times[push.target][push.seat] += push.duration_s
    return {target: max(own, key=own.__getitem__) for target, own in sorted(times.items())}


def handovers(pushes: Sequence[Push]) -> Counter[int]:
    """How often each seat began to push a target that another had pushed last."""
    last: dict[int, int] = {}
    taken: Counter[int] = Counter()
    for push in sorted(pushes):
        taken[push.seat] += last.get(push.target, push.seat) != push.seat
        last[push.target] = push.seat
    return taken


def distances_kept(herders: Floats) -> Floats:
    """Each herder's mean distance from its nearest teammate, given (rows, herders, 2) positions."""
    kept = [
        np.linalg.norm(np.delete(herders, seat, axis=1) - herders[:, [seat]], axis=2).min(axis=1).mean()
        for seat in range(herders.shape[1])
    ]
    return np.array(kept)
