"""When the DPMP herder takes an animal and when it lets go, and what it keeps in mind between ticks."""

import numpy as np

from agents.compiled import Flags, Indices, Record, compiled_lean
from agents.field import TINY, length
from agents.herder import NO_TARGET
from agents.herders import teamwork
from agents.herders.dpmp import finishing
from agents.herders.policies import follow_policy
from agents.herders.selection import successive_collinear_angle
from agents.herders.sight import Sight

LIVE, BY_POLICY, TOLD = range(3)
"""How it chooses: by SCA afresh each time, by one of the policies, or not at all, as someone else sets `chosen`."""
MIND = np.dtype(
    [
        *((name, np.int64) for name in ("chooses", "timing", "measure", "pick", "planned")),
        *((name, np.int64) for name in ("chosen", "given_up", "setbacks", "detour")),
        *((name, np.float64) for name in ("turn_rate", "next_selection_s", "chosen_at_s")),
    ]
)


def fresh_mind() -> Record:
    """At the start of a trial, as an array of one record."""
    mind = np.zeros(1, MIND)
    mind["chosen"] = mind["given_up"] = NO_TARGET
    return mind


@compiled_lean
def choose(p: Record, mind: Record, plan: Indices, marks: Flags, seen: Sight, seat: int) -> None:
    """Bring `mind.chosen` up to date. `plan` has a place for each animal, and `marks` two rows of such, to work in."""
    if seen.coasts and mind.chosen != NO_TARGET:
        _let_go(p, mind, seen, seat)
    if seen.time + TINY < mind.next_selection_s:
        return
    mind.next_selection_s = finishing.next_selection(seen.time, p.selection_interval_s)
    candidates = marks[0, : len(seen.animals)]
    if not seen.coasts:
        # A flock moves as one, so no animal is kept.
        penned = _mark_rearmost(p, seen, candidates) < p.release_share * seen.zone_radius
        mind.chosen = NO_TARGET if penned else _select(p, mind, plan, marks, seen, seat)
    elif mind.chosen == NO_TARGET:
        for i in range(len(candidates)):
            candidates[i] = not (seen.settled[i] or teamwork.is_taken(seen, seat, i))
        mind.chosen, mind.chosen_at_s = _select(p, mind, plan, marks, seen, seat), seen.time


@compiled_lean
def _let_go(p: Record, mind: Record, seen: Sight, seat: int) -> None:
    chosen = mind.chosen
    released = finishing.is_released(p, seen.rest[chosen, 0], seen.rest[chosen, 1], seen.zone_radius)
    if released or seen.contained[chosen] or teamwork.is_taken(seen, seat, chosen):
        mind.chosen, mind.given_up, mind.setbacks = NO_TARGET, NO_TARGET, 0
    elif seen.time - mind.chosen_at_s > p.patience_s:
        mind.chosen, mind.given_up, mind.setbacks = NO_TARGET, chosen, mind.setbacks + 1
        mind.next_selection_s = seen.time + finishing.STEP_BACK_S


@compiled_lean
def _mark_rearmost(p: Record, seen: Sight, candidates: Flags) -> float:
    """Returns the distance of the farthest from the pen."""
    farthest = 0.0
    for i in range(len(candidates)):
        farthest = max(farthest, length(seen.animals[i, 0], seen.animals[i, 1]))
    for i in range(len(candidates)):
        candidates[i] = length(seen.animals[i, 0], seen.animals[i, 1]) >= farthest - p.flock_depth_m
    return farthest


@compiled_lean
def _select(p: Record, mind: Record, plan: Indices, marks: Flags, seen: Sight, seat: int) -> int:
    candidates, count = marks[0, : len(seen.animals)], 0
    for i in range(len(candidates)):
        count += candidates[i]
    if mind.given_up != NO_TARGET and count > 1:
        candidates[mind.given_up] = False
    if len(seen.herders) > 1:
        teamwork.keep_fair_share(seen, seat, candidates)
    x, y = seen.herders[seat, 0], seen.herders[seat, 1]
    if mind.chooses == BY_POLICY:
        return follow_policy(mind, plan, x, y, seen.animals, candidates, marks[1], p.collinear_deg)
    return successive_collinear_angle(x, y, seen.animals, candidates, p.collinear_deg)
