"""The 20 target-selection policies of bin Kamruddin et al. (2024), section 6.4.2."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from agents.compiled import Flags, Floats, Indices, Record, compiled, compiled_inner, compiled_lean
from agents.errors import HerdlabError
from agents.field import angle_at_zone, length
from agents.herder import NO_TARGET
from agents.herders.selection import COLLINEAR_DEG

SCA = "successive-collinear-angle"
_TIMINGS, _MEASURES = ("initial", "successive", "dynamic"), ("angle", "distance", "from-zone")
_PICKS = ("closest", "furthest", "collinear")
_SUCCESSIVE, _DYNAMIC, _ANGLE, _FROM_ZONE, _FURTHEST, _COLLINEAR = 1, 2, 0, 2, 1, 2


class Policy(NamedTuple):
    """A rule for the order in which targets are taken.

    Attributes
    ----------
    timing
        Where each pick after the first is measured from: the herder's start, the start of the target before, or
        where everyone is when the target before is contained.
    measure
        The angle at the zone's centre, the distance, or the distance from the zone.
    pick
        `collinear` picks the closest, and takes all in line with it together, the farthest out first.
    """

    timing: Literal["initial", "successive", "dynamic"]
    measure: Literal["angle", "distance", "from-zone"]
    pick: Literal["closest", "furthest", "collinear"]

    @property
    def name(self) -> str:
        """As commands and tables spell it."""
        plain = self.timing == "initial" and self.pick != "collinear"
        return "-".join((self.pick, self.measure) if plain else (self.timing, self.pick, self.measure))

    @property
    def codes(self) -> tuple[int, int, int]:
        """Its timing, measure and pick, for compiled code."""
        return _TIMINGS.index(self.timing), _MEASURES.index(self.measure), _PICKS.index(self.pick)

    def order(
        self,
        herder: Floats,
        targets: Floats,
        collinear_deg: float = COLLINEAR_DEG,
        when_contained: Mapping[int, Floats] | None = None,
    ) -> tuple[int, ...]:
        """The whole order, counting from 0, given the starts.

        A dynamic policy needs `when_contained`: for each target, the herder's position and then the targets' at
        that moment. Its order ends where that is unknown.
        """
        plan, left, count = np.empty(len(targets), np.int64), np.ones(len(targets), np.bool_), 0
        origin, places = herder, targets
        while True:
            arrays = np.array(places, np.float64), left, plan
            count = plan_ahead(*self.codes, float(origin[0]), float(origin[1]), *arrays, count, float(collinear_deg))
            last = int(plan[count - 1])
            if count == len(targets) or not when_contained or last not in when_contained:
                return tuple(plan[:count].tolist())
            origin, places = when_contained[last][0], when_contained[last][1:]


@compiled_lean
def plan_ahead(
    timing: int,
    measure: int,
    pick: int,
    x: float,
    y: float,
    targets: Floats,
    left: Flags,
    plan: Indices,
    count: int,
    collinear_deg: float,
) -> int:
    """Add the targets that are `left` to a plan of `count`, as far as one sees from (x, y). Returns its length."""
    while True:
        # The authors' "successive furthest" is the furthest first, and then the closest to it.
        sign = -1.0 if pick == _FURTHEST and not (timing == _SUCCESSIVE and count) else 1.0
        picked, least = NO_TARGET, math.inf
        for i in range(len(targets)):
            score = sign * _score(measure, x, y, targets[i, 0], targets[i, 1]) if left[i] else math.inf
            if score < least:
                picked, least = i, score
        if picked == NO_TARGET:
            return count
        count = _take_in_line(picked, collinear_deg if pick == _COLLINEAR else 0.0, targets, left, plan, count)
        if timing == _DYNAMIC:
            return count
        if timing == _SUCCESSIVE:
            x, y = targets[plan[count - 1], 0], targets[plan[count - 1], 1]


@compiled
def _score(measure: int, x: float, y: float, target_x: float, target_y: float) -> float:
    if measure == _ANGLE:
        return angle_at_zone(x, y, target_x, target_y)
    return length(target_x, target_y) if measure == _FROM_ZONE else length(target_x - x, target_y - y)


@compiled_inner
def _take_in_line(picked: int, collinear_deg: float, targets: Floats, left: Flags, plan: Indices, count: int) -> int:
    """Add a target to the plan with all that are in line with it, the farthest out first."""
    while True:
        farthest, most = NO_TARGET, -1.0
        for i in range(len(targets)):
            x, y = targets[i, 0], targets[i, 1]
            if left[i] and length(x, y) > most:  # noqa: SIM102 - the angle is costly
                if i == picked or angle_at_zone(targets[picked, 0], targets[picked, 1], x, y) < collinear_deg:
                    farthest, most = i, length(x, y)
        if farthest == NO_TARGET:
            return count
        plan[count], left[farthest], count = farthest, False, count + 1


@compiled_inner
def follow_policy(
    mind: Record,
    plan: Indices,
    x: float,
    y: float,
    targets: Floats,
    candidates: Flags,
    left: Flags,
    collinear_deg: float,
) -> int:
    """The target to take now, or -1. A dynamic policy looks when the herder is free, not at a containment."""
    for planned_afresh in (False, True):
        for at in range(mind.planned):
            if candidates[plan[at]]:
                return int(plan[at])
        if planned_afresh or (mind.planned and mind.timing != _DYNAMIC):
            break
        for i in range(len(targets)):
            left[i] = candidates[i] or mind.timing != _DYNAMIC
        rule, none = (mind.timing, mind.measure, mind.pick), int(np.int64(0))
        count = plan_ahead(rule[0], rule[1], rule[2], x, y, targets, left, plan, none, collinear_deg)
        mind.planned = count or mind.planned
    return NO_TARGET


def _all() -> list[Policy]:
    return [
        Policy(timing, measure, pick)
        for pick in ("collinear", "closest", "furthest")
        for timing in ("successive", "initial", "dynamic")
        for measure in ("angle", "distance", "from-zone")
        if measure != "from-zone" or (timing == "initial" and pick != "collinear")
    ]


POLICIES = {policy.name: policy for policy in _all()}


def policy_named(name: str) -> Policy:
    """A policy by its name; `sca` is short for successive-collinear-angle."""
    key = name.strip().lower().replace("_", "-")
    if (key := SCA if key == "sca" else key) not in POLICIES:
        raise HerdlabError(f"unknown policy {name!r}; there are: {', '.join(POLICIES)}")
    return POLICIES[key]
