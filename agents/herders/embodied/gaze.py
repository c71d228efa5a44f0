"""Where the embodied herder looks, and how its mouse gets there."""

import math

from agents.compiled import Record, compiled_inner
from agents.field import DT, bearing, length, wrap
from agents.herder import NO_TARGET
from agents.herders.embodied.parameters import KNOWN, Memory
from agents.herders.sight import Sight

_SOON_M = 4.0
"""It turns to a cow this long before coming within reach of it, as turning takes time."""
_BOTH_IN_VIEW = math.radians(30)
MOST_TRIM = math.radians(25)
"""How far it will look away from its cow so as to steer with the mouse."""
_STRIDING = 0.97
"""The share of full speed above which it is on its way, and not yet edging up to a cow."""


@compiled_inner
def turn_of_gaze(
    body: Record, memory: Memory, seen: Sight, seat: int, heading: float, chosen: int, way_x: float, way_y: float
) -> float:
    """This tick's turn, in degrees: eased in and out, and no faster than a mouse."""
    hands = memory.hands[0]
    hands.gaze_rate = next_gaze_rate(
        body, hands.gaze_rate, _off_the_mark(memory, seen, seat, heading, chosen, way_x, way_y)
    )
    return math.degrees(hands.gaze_rate * DT)


@compiled_inner
def next_gaze_rate(body: Record, rate: float, off_the_mark: float) -> float:
    """The mouse's rate one tick later, in rad/s, given how many radians it has still to turn."""
    limit = math.radians(body.fastest_turn_deg_s)
    wanted = min(max(off_the_mark / body.gaze_lag_s, -limit), limit)
    # A quarter of the lag, which just keeps it from overshooting.
    return float(rate + (wanted - rate) * min(4 * DT / body.gaze_lag_s, 1.0))


@compiled_inner
def _off_the_mark(
    memory: Memory, seen: Sight, seat: int, heading: float, chosen: int, way_x: float, way_y: float
) -> float:
    """It watches the cow that it is after, and any that it is pushing. With none, it looks for what it has lost."""
    hands, x, y = memory.hands[0], seen.herders[seat, 0], seen.herders[seat, 1]
    if hands.searches:
        return wrap(hands.looks_to - heading)
    nearest, least, watched, lost = NO_TARGET, seen.influence_radius + _SOON_M * (chosen != NO_TARGET), NO_TARGET, False
    for i in range(len(seen.animals)):
        distance = length(seen.animals[i, 0] - x, seen.animals[i, 1] - y)
        if not memory.flags[KNOWN, i]:
            lost |= not seen.locked[i]
        elif distance < least and seen.coasts:
            nearest, least = i, distance
        if not seen.contained[i] and (watched == NO_TARGET or _wants_watching(seen, i, watched)):
            watched = i
    if not hands.oriented or (lost and chosen == NO_TARGET and nearest == NO_TARGET):
        # Towards the middle of the field first, where most of it is.
        hands.sweep = hands.sweep or (1 if wrap(bearing(-x, -y) - heading) >= 0 else -1)
        return float(hands.sweep * math.pi)
    hands.sweep = 0
    mark = chosen if chosen != NO_TARGET else nearest if nearest != NO_TARGET else watched
    if mark == NO_TARGET:
        return 0.0
    wanted = bearing(seen.animals[mark, 0] - x, seen.animals[mark, 1] - y)
    if (hands.forward or hands.strafe) and length(way_x, way_y) > _STRIDING:
        # As players do, it trims its course with the mouse rather than by tapping keys.
        trim = wrap(bearing(way_x, way_y) - bearing(hands.strafe, hands.forward) - wanted)
        wanted += min(max(trim, -MOST_TRIM), MOST_TRIM)
    if nearest != NO_TARGET and nearest != mark:
        pushed = bearing(seen.animals[nearest, 0] - x, seen.animals[nearest, 1] - y)
        wanted = pushed + min(max(wrap(wanted - pushed), -_BOTH_IN_VIEW), _BOTH_IN_VIEW)
    return wrap(wanted - heading)


@compiled_inner
def _wants_watching(seen: Sight, one: int, other: int) -> bool:
    """An idle herder watches a cow at large before one that is rolling home, and then the farthest out."""
    if seen.settled[one] != seen.settled[other]:
        return not seen.settled[one]
    return length(seen.animals[one, 0], seen.animals[one, 1]) > length(seen.animals[other, 0], seen.animals[other, 1])
