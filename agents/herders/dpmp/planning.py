"""Our rules that take the DPMP herder and its cow round obstacles and fences. On an open field none is used.

The paper's herder drives a cow straight at the zone. Here it drives it at one waypoint after another.
"""

import math

from agents.barriers import barrier_at, crosses, nearest_barrier, slide
from agents.compiled import Record, compiled_inline, compiled_inner
from agents.field import HERDER_RADIUS, TINY, bearing, length
from agents.herders.dpmp.finishing import goal_point
from agents.herders.routes import next_waypoint
from agents.herders.sight import Hindered, Sight

_TwoPoints = tuple[float, float, float, float]
_EVERY_S = 0.2
_LOOKS_AHEAD_S = 1.0
"""A route begins where the cow will be by then, so that it keeps the side of a rock that it is making for."""
_OVERRUN_M = 10.0
"""How far past a waypoint the cow may be sent rolling, if the route goes straight on there."""
_ON_COURSE_M = 1.5
_TOUCHING_M, _CAREFUL_S = 0.3, 2.0
_THERE_M, _STALLED_S, _ROLLING_M_S = 3.0, 8.0, 0.3


@compiled_inline
def aim_and_goal(hindered: Hindered, offset: float, mind: Record, seen: Sight, seat: int) -> _TwoPoints:
    """The point at which to drive the chosen animal, and the point behind it at which to stand."""
    if hindered is not None and seen.field.barrier_count:
        return _plan_drive(offset, mind, seen, seat)
    x, y = seen.animals[mind.chosen, 0], seen.animals[mind.chosen, 1]
    rest_x, rest_y = (seen.rest[mind.chosen, 0], seen.rest[mind.chosen, 1]) if seen.coasts else (x, y)
    return 0.0, 0.0, *goal_point(seen.field, offset, x, y, rest_x, rest_y)


@compiled_inner
def _plan_drive(offset: float, mind: Record, seen: Sight, seat: int) -> _TwoPoints:
    field, chosen = seen.field, mind.chosen
    x, y, rest_x, rest_y = seen.animals[chosen, 0], seen.animals[chosen, 1], seen.rest[chosen, 0], seen.rest[chosen, 1]
    if mind.planned_for != chosen:
        mind.nearest_m = math.inf
    due = seen.time >= mind.plans_at_s or mind.planned_for != chosen
    if due:
        _plan_leg(mind, seen)
        mind.plans_at_s, mind.planned_for = seen.time + _EVERY_S, chosen
    aim_x, aim_y = mind.waypoint_x, mind.waypoint_y
    if aim_x or aim_y:
        distance = max(length(aim_x - x, aim_y - y), TINY)
        way_x, way_y = (aim_x - x) / distance, (aim_y - y) / distance
        rolls, drifts = (rest_x - x) * way_x + (rest_y - y) * way_y, (rest_x - x) * way_y - (rest_y - y) * way_x
        # Never short of the resting point, or the herder would run round to brake the cow.
        beyond = max(distance + mind.overrun_m, rolls + _ON_COURSE_M)
        aim_x, aim_y = x + beyond * way_x, y + beyond * way_y
        if rolls > distance + mind.overrun_m - 2 * _ON_COURSE_M and abs(drifts) * distance < _ON_COURSE_M * rolls:
            offset = max(offset, seen.influence_radius + 0.5)
    goal_x, goal_y = goal_point(field, offset, x, y, rest_x - aim_x, rest_y - aim_y)
    goal_x, goal_y = slide(field, x, y, goal_x, goal_y, HERDER_RADIUS)
    if due:
        _plan_walk(mind, seen, seat, goal_x, goal_y)
    return aim_x, aim_y, goal_x, goal_y


@compiled_inner
def _plan_leg(mind: Record, seen: Sight) -> None:
    """Set the chosen animal's next waypoint, and how far beyond that it may roll."""
    x, y, chosen = seen.animals[mind.chosen, 0], seen.animals[mind.chosen, 1], mind.chosen
    rolls_x, rolls_y = seen.rest[chosen, 0] - x, seen.rest[chosen, 1] - y
    speed = length(seen.velocities[chosen, 0], seen.velocities[chosen, 1])
    share = min(speed * _LOOKS_AHEAD_S / max(length(rolls_x, rolls_y), TINY), 1.0)
    next_x, next_y, _ = next_waypoint(seen.field, seen.routes, x + share * rolls_x, y + share * rolls_y, 0.0, 0.0)
    then_x, then_y, _ = next_waypoint(seen.field, seen.routes, next_x, next_y, 0.0, 0.0)
    bend = bearing(then_x - next_x, then_y - next_y) - bearing(next_x - x, next_y - y)
    mind.waypoint_x, mind.waypoint_y = next_x, next_y
    mind.overrun_m = _ON_COURSE_M + _OVERRUN_M * max(math.cos(bend), 0.0) ** 4


@compiled_inner
def _plan_walk(mind: Record, seen: Sight, seat: int, goal_x: float, goal_y: float) -> None:
    """Set `mind.via_x` and `via_y` to a point to walk to first, or to NaN.

    Steering deals with obstacles, so it takes a route only past a fence, after it has run into something, or when
    it has come no nearer for a while: between obstacles the paper's terms can hold it in a loop for ever.
    """
    field, x, y = seen.field, seen.herders[seat, 0], seen.herders[seat, 1]
    if nearest_barrier(field, x, y)[0] < HERDER_RADIUS + _TOUCHING_M:
        mind.careful_until_s = seen.time + _CAREFUL_S
    via_x, via_y, left = next_waypoint(field, seen.routes, x, y, goal_x, goal_y)
    is_chasing = length(seen.velocities[mind.chosen, 0], seen.velocities[mind.chosen, 1]) > _ROLLING_M_S
    if is_chasing or left < max(mind.nearest_m - 1, _THERE_M):
        mind.nearest_m, mind.nearest_at_s = left, seen.time
    elif is_stalled(mind, seen.time):
        mind.careful_until_s = seen.time + _CAREFUL_S
    needs_a_route = seen.time < mind.careful_until_s or _is_fenced_off(field, x, y, goal_x, goal_y)
    is_straight = via_x == goal_x and via_y == goal_y
    mind.via_x, mind.via_y = (via_x, via_y) if needs_a_route and not is_straight else (math.nan, math.nan)


@compiled_inner
def is_stalled(mind: Record, time: float) -> bool:
    """Whether it has long come no nearer to the goal behind an animal that stands."""
    return bool(time - mind.nearest_at_s > _STALLED_S)


@compiled_inner
def _is_fenced_off(field: Record, x: float, y: float, goal_x: float, goal_y: float) -> bool:
    for index in range(field.obstacle_count, field.barrier_count):
        ax, ay, bx, by, _ = barrier_at(field, index)
        if crosses(ax, ay, bx, by, x, y, goal_x, goal_y):
            return True
    return False
