"""How the embodied herder looks for an animal that fog or an obstacle hides.

It knows the field, as someone does who has practised on it. It keeps a grid of spots, ticks off those that it sees,
and walks to the nearest that is left.
"""

import math

from agents.barriers import can_see, nearest_barrier
from agents.compiled import Record, compiled, compiled_inline, compiled_inner
from agents.field import DT, HERDER_RADIUS, TINY, VIEW_SLOPE, bearing, in_view, length
from agents.herder import NO_TARGET
from agents.herders.dpmp.decision import ELBOWING
from agents.herders.embodied.parameters import KNOWN, Memory
from agents.herders.routes import next_waypoint
from agents.herders.sight import Hindered, Sight

_WIDEST_SPACING_M, _MOST_SPOTS = 8.0, 4000
_PLAIN_SHARE = 0.8
"""A spot counts as seen only within this share of the range of sight, as an animal may stand beside it."""
_EVERY_S, _PATIENCE_S = 0.2, 6.0
_SCAN, _SCAN_PERIOD_S = math.radians(35), 4.0


@compiled_inner
def hides_things(field: Record) -> bool:
    """Whether turning round may not be enough to see everything on a field."""
    return bool(field.obstacle_count or field.sight_m < math.inf)


@compiled
def grid_of_spots(field: Record) -> tuple[int, int]:
    """The columns and rows of spots on a field; none where nothing can be hidden."""
    if not hides_things(field):
        return 0, 0
    width, height = field.right - field.left, field.top - field.bottom
    spacing = max(min(field.sight_m / 2, _WIDEST_SPACING_M), math.sqrt(width * height / _MOST_SPOTS))
    return math.ceil(width / spacing), math.ceil(height / spacing)


@compiled_inner
def _spot_at(field: Record, spot: int) -> tuple[float, float]:
    columns, rows = grid_of_spots(field)
    return (
        field.left + (spot % columns + 0.5) * (field.right - field.left) / columns,
        field.bottom + (spot // columns + 0.5) * (field.top - field.bottom) / rows,
    )


@compiled_inline
def look_about(
    hindered: Hindered, memory: Memory, seen: Sight, seat: int, chosen: int, way_x: float, way_y: float
) -> tuple[float, float]:
    """The way to walk: as given, unless it has no animal to herd and one is missing."""
    if hindered is not None and hides_things(seen.field):
        hands = memory.hands[0]
        _tick_off_spots(memory, seen, seat)
        missing = _missing_animal(memory, seen) if hands.oriented and chosen == NO_TARGET else NO_TARGET
        if missing != NO_TARGET:
            onward_x, onward_y = _search(memory, seen, seat, missing)
            # It still backs away from the cows that it knows of. A flock's unseen animals are not really there.
            backing = ELBOWING if seen.coasts else 0.0
            way_x, way_y = onward_x + backing * way_x, onward_y + backing * way_y
        hands.searches = missing != NO_TARGET
    return way_x, way_y


@compiled_inner
def _tick_off_spots(memory: Memory, seen: Sight, seat: int) -> None:
    """Note the spots that are in plain view."""
    heading = math.radians(seen.headings_deg[seat])
    field, x, y, sin, cos = (
        seen.field,
        seen.herders[seat, 0],
        seen.herders[seat, 1],
        math.sin(heading),
        math.cos(heading),
    )
    columns, rows = grid_of_spots(field)
    for spot in range(columns * rows if round(seen.time / DT) % round(_EVERY_S / DT) == 0 else 0):
        if not memory.searched[spot]:
            spot_x, spot_y = _spot_at(field, spot)
            memory.searched[spot] = (
                in_view(spot_x - x, spot_y - y, sin, cos, VIEW_SLOPE)
                and length(spot_x - x, spot_y - y) < _PLAIN_SHARE * field.sight_m
                and can_see(field, x, y, spot_x, spot_y, 0.0)
            )


@compiled_inner
def _missing_animal(memory: Memory, seen: Sight) -> int:
    """The animal still to be herded that it has lost most lately, or else one that it has never seen, or -1."""
    missing = NO_TARGET
    for i in range(len(seen.animals)):
        if not (memory.flags[KNOWN, i] or seen.locked[i]) and (
            missing == NO_TARGET or memory.seen_at_s[i] > memory.seen_at_s[missing]
        ):
            missing = i
    return missing


@compiled_inner
def _search(memory: Memory, seen: Sight, seat: int, missing: int) -> tuple[float, float]:
    """The way to walk, as a unit vector or nothing. It sets `hands.looks_to`, the bearing to face."""
    hands, field, x, y = memory.hands[0], seen.field, seen.herders[seat, 0], seen.herders[seat, 1]
    if seen.time > hands.spot_until_s and hands.searches:
        # It cannot get there, or a cow that it must not disturb is in the way.
        memory.searched[hands.spot] = True
    if memory.searched[hands.spot] or not hands.searches:
        has_a_trail = seen.coasts and memory.seen_at_s[missing] >= 0
        lost_x, lost_y = (seen.animals[missing, 0], seen.animals[missing, 1]) if has_a_trail else (x, y)
        hands.spot, hands.plans_at_s = _next_spot(memory, field, x, y, lost_x, lost_y), seen.time
        spot_x, spot_y = _spot_at(field, hands.spot)
        route_m = min(next_waypoint(field, seen.routes, x, y, spot_x, spot_y)[2], 1e4)
        hands.spot_until_s = seen.time + _PATIENCE_S + (1.5 * route_m / field.herder_speed if route_m < 1e4 else 0.0)
    spot_x, spot_y = _spot_at(field, hands.spot)
    if length(spot_x - x, spot_y - y) < _PLAIN_SHARE * field.sight_m and can_see(field, x, y, spot_x, spot_y, 0.0):
        hands.looks_to = bearing(spot_x - x, spot_y - y)
        return 0.0, 0.0
    if seen.time >= hands.plans_at_s:
        hands.via_x, hands.via_y, _ = next_waypoint(field, seen.routes, x, y, spot_x, spot_y)
        hands.plans_at_s = seen.time + _EVERY_S
    dx, dy = hands.via_x - x, hands.via_y - y
    hands.looks_to = bearing(dx, dy) + _SCAN * math.sin(math.tau * seen.time / _SCAN_PERIOD_S)
    return dx / max(length(dx, dy), TINY), dy / max(length(dx, dy), TINY)


@compiled_inner
def _next_spot(memory: Memory, field: Record, x: float, y: float, lost_x: float, lost_y: float) -> int:
    """The spot left that is nearest to the herder and to where the animal was. With none left, it starts again."""
    columns, rows = grid_of_spots(field)
    best, least = -1, math.inf
    for spot in range(columns * rows):
        spot_x, spot_y = _spot_at(field, spot)
        far = length(spot_x - x, spot_y - y) + length(spot_x - lost_x, spot_y - lost_y)
        if far < least and not memory.searched[spot] and nearest_barrier(field, spot_x, spot_y)[0] > HERDER_RADIUS:
            best, least = spot, far
    if best < 0:
        forget_spots(memory)
    return max(best, 0)


@compiled_inner
def forget_spots(memory: Memory) -> None:
    """Begin the search afresh."""
    for spot in range(len(memory.searched)):
        memory.searched[spot] = False
    memory.hands[0].searches = False
