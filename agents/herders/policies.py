"""The 20 target-selection policies of bin Kamruddin et al. (2024), section 6.4.2."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from agents.compiled import Flags, Floats
from agents.errors import HerdlabError
from agents.field import angle_at_zone
from agents.herder import NO_TARGET
from agents.herders.selection import COLLINEAR_DEG

SCA = "successive-collinear-angle"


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

    def next_targets(self, origin: Floats, targets: Floats, done: list[int], collinear_deg: float) -> list[int]:
        """The next pick as seen from `origin`, with those that go together with it."""
        left = [target for target in range(len(targets)) if target not in done]

        def score(target: int) -> float:
            x, y = targets[target]
            if self.measure == "angle":
                return angle_at_zone(origin[0], origin[1], x, y)
            return math.hypot(x, y) if self.measure == "from-zone" else math.dist(origin, (x, y))

        # The authors' "successive furthest" is the furthest first, and then the closest to it.
        furthest = self.pick == "furthest" and not (self.timing == "successive" and done)
        picked = (max if furthest else min)(left, key=score)
        if self.pick != "collinear":
            return [picked]
        x, y = targets[picked]
        group = [i for i in left if i == picked or angle_at_zone(x, y, targets[i, 0], targets[i, 1]) < collinear_deg]
        return sorted(group, key=lambda target: -math.hypot(*targets[target]))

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
        done: list[int] = []
        origin, places = herder, targets
        while True:
            done += self.next_targets(origin, places, done, collinear_deg)
            if len(done) == len(targets):
                return tuple(done)
            if self.timing == "successive":
                origin = targets[done[-1]]
            elif self.timing == "dynamic":
                if not when_contained or done[-1] not in when_contained:
                    return tuple(done)
                origin, places = when_contained[done[-1]][0], when_contained[done[-1]][1:]


class Itinerary:
    """A policy as a herder follows it through one trial."""

    def __init__(self, policy: Policy, collinear_deg: float) -> None:
        self._policy, self._collinear_deg = policy, collinear_deg
        self._planned: list[int] = []

    def next(self, herder: Floats, targets: Floats, candidates: Flags) -> int:
        """The target to take now, or -1. A dynamic policy looks when the herder is free, not at a containment."""
        if self._policy.timing != "dynamic":
            self._planned = self._planned or list(self._policy.order(herder, targets, self._collinear_deg))
        elif candidates.any() and not candidates[self._planned].any():
            done = [target for target, wanted in enumerate(candidates) if not wanted]
            self._planned = self._policy.next_targets(herder, targets, done, self._collinear_deg)
        return next((target for target in self._planned if candidates[target]), NO_TARGET)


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
