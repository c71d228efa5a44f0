"""Our rules that keep the DPMP herder from spoiling a trial.

Steering alone sometimes drives a cow into a wall or a penned cow out of the zone. These rules bend the
herder's step when that is about to happen. They never change its heading, and otherwise do nothing.
"""

import math

from agents.barriers import first_contact, nearest_barrier
from agents.compiled import Record, compiled, compiled_inline
from agents.field import DT, HERDER_RADIUS, TINY, length
from agents.herders.dpmp.finishing import sidestep
from agents.herders.dpmp.planning import is_stalled
from agents.herders.sight import Sight

_COMMITMENT_TICKS = 50
"""How long a detour keeps its side. Choosing anew each tick would trap the herder between two cows."""
_TURN_STEP_DEG = 5
_CRAMPED = 0.75
_CAREFUL_COSINE = math.cos(math.radians(35))
_BY_THE_WALL = 1.0
"""A herder whose body is this near a wall or a barrier may pass cows closely: there is no other way, m."""
_LOOKS_AHEAD_M = 0.5
Point = tuple[float, float]


@compiled
def _to_wall(field: Record, x: float, y: float) -> float:
    to_wall = min(field.right - x, x - field.left, field.top - y, y - field.bottom)
    return float(min(to_wall, nearest_barrier(field, x, y)[0]) - HERDER_RADIUS)


@compiled
def pushes_astray(dx: float, dy: float, rest_x: float, rest_y: float, least_cosine: float) -> bool:
    """Whether pushing a cow that lies (dx, dy) away is too far off the line from its resting point to its aim.

    The resting point is measured from the aim, which is the zone unless a barrier is in the way.
    """
    return -(dx * rest_x + dy * rest_y) < least_cosine * length(dx, dy) * length(rest_x, rest_y)


@compiled
def intrudes(field: Record, dx: float, dy: float, way_x: float, way_y: float, reach: float) -> bool:
    """Whether a step would end within `reach` of a cow that lies (dx, dy) away, without clearly leaving it."""
    step_x, step_y = way_x * field.herder_speed * DT, way_y * field.herder_speed * DT
    return length(dx - step_x, dy - step_y) < min(reach, length(dx, dy) + length(step_x, step_y) / 2)


@compiled
def bend(way_x: float, way_y: float, degrees: float) -> tuple[float, float]:
    """A step turned clockwise."""
    sin, cos = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return way_x * cos + way_y * sin, way_y * cos - way_x * sin


@compiled
def _straight_to(field: Record, x: float, y: float, goal_x: float, goal_y: float) -> tuple[float, float]:
    """The way to a goal. If it is on a wall, reach that wall first, so as to arrive behind the cow."""
    gap_x, gap_y = goal_x - x, goal_y - y
    if not field.left + HERDER_RADIUS < goal_x < field.right - HERDER_RADIUS:
        gap_x *= 10
    if not field.bottom + HERDER_RADIUS < goal_y < field.top - HERDER_RADIUS:
        gap_y *= 10
    size = max(length(gap_x, gap_y), TINY)
    return gap_x / size, gap_y / size


@compiled
def _is_cramped(steering: Record, goal_x: float, goal_y: float, cow_x: float, cow_y: float) -> bool:
    return bool(length(goal_x - cow_x, goal_y - cow_y) < _CRAMPED * steering.offset)


@compiled_inline
def _might_disturb(seen: Sight, chosen: int, x: float, y: float, aim: Point, reach: float) -> bool:
    """A quick test, which most ticks fail: then no step needs bending."""
    for i in range(len(seen.animals)):
        dx, dy = seen.animals[i, 0] - x, seen.animals[i, 1] - y
        near = not seen.locked[i] and length(dx, dy) < reach + 2 * seen.field.herder_speed * DT
        if near and (i != chosen or pushes_astray(dx, dy, seen.rest[i, 0] - aim[0], seen.rest[i, 1] - aim[1], 0.0)):
            return True
    return False


@compiled_inline
def adjust_step(
    steering: Record,
    mind: Record,
    seen: Sight,
    x: float,
    y: float,
    heading: float,
    pace: float,
    goal: Point,
    next_point: Point,
    aim: Point,
    reach: float,
) -> tuple[float, float]:
    """Returns forward and strafe. `mind.detour` counts the ticks left on a detour, signed by its side.

    The herder is on its way to `goal`, by way of `next_point`, so as to drive the cow at `aim`. It walks straight if a
    wall leaves little room behind the cow, or if it has just run into a barrier. Setbacks in a row change its tactics
    in turn: it stops sparing other cows, which may have hemmed it in, and then it also walks straight.
    """
    cows, rest, settled, locked = seen.animals, seen.rest, seen.settled, seen.locked
    chosen, setbacks, (goal_x, goal_y) = mind.chosen, mind.setbacks, goal
    mind.detour = detour = mind.detour - (mind.detour > 0) + (mind.detour < 0)
    cramped = _is_cramped(steering, goal_x, goal_y, cows[chosen, 0], cows[chosen, 1])
    if seen.field.barrier_count and length(goal_x - x, goal_y - y) > 2 * reach:
        # From afar, a straight line might lead into an obstacle.
        cramped = False
    careful = setbacks % 3 == 2 and not cramped
    direct = cramped or careful or seen.time < mind.careful_until_s
    if not (direct or _might_disturb(seen, chosen, x, y, aim, reach)):
        return pace, 0.0
    way_x, way_y = pace * math.sin(heading), pace * math.cos(heading)
    if direct:
        way_x, way_y = _straight_to(seen.field, x, y, *next_point)
        way_x, way_y = pace * way_x, pace * way_y
    if not seen.coasts:
        return sidestep(heading, way_x, way_y) if seen.time < mind.careful_until_s else (pace, 0.0)
    # A cow beside a gate cannot always be spared.
    must_pass = next_point != goal and is_stalled(mind, seen.time)
    for degrees in range(0, 361, _TURN_STEP_DEG):
        for side in (1, -1):
            if side * detour < 0:
                continue
            step_x, step_y = bend(way_x, way_y, side * degrees) if degrees else (way_x, way_y)
            free = True
            for i in range(len(cows)):
                dx, dy = cows[i, 0] - x, cows[i, 1] - y
                if locked[i] or not intrudes(seen.field, dx, dy, step_x, step_y, reach):
                    continue
                if i == chosen:
                    least_cosine = _CAREFUL_COSINE if careful else 0.0
                    free &= not pushes_astray(dx, dy, rest[i, 0] - aim[0], rest[i, 1] - aim[1], least_cosine)
                elif length(goal_x - cows[i, 0], goal_y - cows[i, 1]) > reach and setbacks % 3 == 0:
                    free &= not (settled[i] or pushes_astray(dx, dy, rest[i, 0], rest[i, 1], 0.0))
            if degrees == 0 and (free or must_pass or _to_wall(seen.field, x, y) < _BY_THE_WALL):
                return sidestep(heading, way_x, way_y) if direct else (pace, 0.0)
            ahead_x, ahead_y = x + _LOOKS_AHEAD_M * step_x, y + _LOOKS_AHEAD_M * step_y
            if free and first_contact(seen.field, x, y, ahead_x, ahead_y, HERDER_RADIUS)[0] >= 1:
                mind.detour = side * _COMMITMENT_TICKS
                return sidestep(heading, step_x, step_y)
    mind.detour = 0
    return pace, 0.0
