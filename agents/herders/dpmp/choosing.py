"""When the DPMP herder takes an animal and when it lets go, and what it keeps in mind between ticks."""

import numpy as np

from agents.compiled import Flags, Indices, Record, compiled_inline, compiled_inner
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
        *((name, np.int64) for name in ("chosen", "given_up", "setbacks", "detour", "planned_for")),
        *((name, np.float64) for name in ("turn_rate", "next_selection_s", "chosen_at_s")),
        *((name, np.float64) for name in ("plans_at_s", "waypoint_x", "waypoint_y", "overrun_m", "via_x", "via_y")),
        *((name, np.float64) for name in ("careful_until_s", "nearest_m", "nearest_at_s")),
    ]
)


def fresh_mind() -> Record:
    """At the start of a trial, as an array of one record."""
    mind = np.zeros(1, MIND)
    mind["chosen"] = mind["given_up"] = mind["planned_for"] = NO_TARGET
    return mind


@compiled_inline
def choose(steering: Record, mind: Record, plan: Indices, marks: Flags, seen: Sight, seat: int) -> None:
    """Bring `mind.chosen` up to date. `plan` has a place for each animal, and `marks` two rows of such, to work in."""
    if seen.coasts and mind.chosen != NO_TARGET:
        let_go(steering, mind, seen, seat)
    if not is_due(steering, mind, seen.time):
        return
    if not seen.coasts:
        # A flock moves as one, so no animal is kept.
        penned = (
            _mark_rearmost(steering, seen, marks[0, : len(seen.animals)]) < steering.release_share * seen.zone_radius
        )
        mind.chosen = NO_TARGET if penned else select(steering, mind, plan, marks, seen, seat)
    elif mind.chosen == NO_TARGET:
        mark_open(marks, seen, seat)
        mind.chosen, mind.chosen_at_s = select(steering, mind, plan, marks, seen, seat), seen.time


@compiled_inner
def is_due(steering: Record, mind: Record, time: float) -> bool:
    """Whether it is time to look for an animal. If so, the next time is set."""
    due = time + TINY >= mind.next_selection_s
    if due:
        mind.next_selection_s = finishing.next_selection(time, steering.selection_interval_s)
    return bool(due)


@compiled_inner
def mark_open(marks: Flags, seen: Sight, seat: int) -> None:
    """Make candidates of the cows that are neither on their way home nor a teammate's."""
    for i in range(len(seen.animals)):
        marks[0, i] = not (seen.settled[i] or teamwork.is_taken(seen, seat, i))


@compiled_inline
def let_go(steering: Record, mind: Record, seen: Sight, seat: int) -> None:
    """Leave the chosen cow if it will get home by itself, is a teammate's, or has taken too long."""
    chosen = mind.chosen
    released = finishing.is_released(steering, seen.rest[chosen, 0], seen.rest[chosen, 1], seen.zone_radius)
    if released or seen.contained[chosen] or teamwork.is_taken(seen, seat, chosen):
        mind.chosen, mind.given_up, mind.setbacks = NO_TARGET, NO_TARGET, 0
    elif seen.time - mind.chosen_at_s > steering.patience_s:
        mind.chosen, mind.given_up, mind.setbacks = NO_TARGET, chosen, mind.setbacks + 1
        mind.next_selection_s = seen.time + finishing.STEP_BACK_S


@compiled_inner
def _mark_rearmost(steering: Record, seen: Sight, candidates: Flags) -> float:
    """Returns the distance of the farthest from the pen."""
    farthest = 0.0
    for i in range(len(candidates)):
        farthest = max(farthest, length(seen.animals[i, 0], seen.animals[i, 1]))
    for i in range(len(candidates)):
        candidates[i] = length(seen.animals[i, 0], seen.animals[i, 1]) >= farthest - steering.flock_depth_m
    return farthest


@compiled_inner
def spare_given_up(mind: Record, candidates: Flags) -> None:
    """After giving a cow up, try another if there is one."""
    count = 0
    for i in range(len(candidates)):
        count += candidates[i]
    if mind.given_up != NO_TARGET and count > 1:
        candidates[mind.given_up] = False


@compiled_inner
def select(steering: Record, mind: Record, plan: Indices, marks: Flags, seen: Sight, seat: int) -> int:
    """One of the candidates in the first row of `marks`, or -1."""
    candidates = marks[0, : len(seen.animals)]
    spare_given_up(mind, candidates)
    if len(seen.herders) > 1:
        teamwork.keep_fair_share(seen, seat, candidates)
    x, y = seen.herders[seat, 0], seen.herders[seat, 1]
    if mind.chooses == BY_POLICY:
        return follow_policy(mind, plan, x, y, seen.animals, candidates, marks[1], steering.collinear_deg)
    return successive_collinear_angle(x, y, seen.animals, candidates, steering.collinear_deg)
