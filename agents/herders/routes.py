"""Ways round obstacles and fences, for an animal that is driven and for a herder who walks. Our addition.

A route map is one array. Each row is a waypoint: its x and y, and then the cost of the straight leg to each waypoint.
A cost is a length in metres, plus a penalty for passing close to a barrier. It is infinite if the leg is blocked.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from agents.barriers import barrier_at, crosses, from_line, lies_apart, nearest_barrier
from agents.compiled import Floats, Record, compiled_allocating, compiled_inner
from agents.field import HERDER_RADIUS, STANDARD_FIELD, TINY, Field, length

RouteMap = NDArray[np.float32]
NO_ROUTES: RouteMap = np.empty((0, 2), np.float32)
_ROOM_M = 3.0
"""A route keeps this far from barriers where it can, as a cow is steered only roughly."""
_PENALTY = 6.0
"""The metres of detour that are worth one more metre of room."""
_STAND_OFFS_M = (4.0, 2.8, 1.8, 1.0)
_RAYS = 8
_REACHED_M = 2.0


class RouteFinder:
    """Keeps the map of the field that a herder is on, as looking it up in each tick would be slow."""

    _field: Field | None = None

    def on(self, field: Field) -> RouteMap:
        """The map of a field."""
        if field is not self._field:
            self._field, self._routes = field, route_map(field)
        return self._routes


def route_map(field: Field) -> RouteMap:
    """The waypoints round a field's barriers, and the legs between them."""
    if not field.has_barriers:
        return NO_ROUTES
    # Fog and speed do not change it, so an event that does never has to wait for a new map.
    return _route_map(field.model_copy(update=STANDARD_FIELD.model_dump(include={"sight_m", "herder_speed"})))


@lru_cache(maxsize=16)
def _route_map(field: Field) -> RouteMap:
    corners = [(each.x, each.y, each.radius) for each in field.obstacles]
    corners += dict.fromkeys((*end, 0.0) for each in field.fences for end in (each.start, each.end))
    return _with_legs(field.record, _waypoints(field.record, np.array(corners)))


@compiled_inner
def _room_at(field: Record, x: float, y: float) -> float:
    to_wall = min(x - field.left, field.right - x, y - field.bottom, field.top - y)
    return float(min(nearest_barrier(field, x, y)[0], to_wall))


@compiled_allocating
def _waypoints(field: Record, corners: Floats) -> Floats:
    """A ring round each obstacle and each fence's end, and the middle of each narrow gap beside one."""
    points, count = np.empty((len(corners) * (_RAYS + field.barrier_count), 2)), 0
    for corner in range(len(corners)):
        x, y, radius = corners[corner, 0], corners[corner, 1], corners[corner, 2]
        for ray in range(_RAYS):
            sin, cos = math.sin(math.tau * ray / _RAYS), math.cos(math.tau * ray / _RAYS)
            most_room = HERDER_RADIUS
            for stand_off in _STAND_OFFS_M:
                # So far out that the leg to the next in the ring keeps the stand-off too.
                out = (radius + stand_off) / math.cos(math.pi / _RAYS)
                room = _room_at(field, x + out * sin, y + out * cos)
                if room > most_room:
                    points[count, 0], points[count, 1], most_room = x + out * sin, y + out * cos, room
            count += most_room > HERDER_RADIUS
        for index in range(field.barrier_count):
            ax, ay, bx, by, other_radius = barrier_at(field, index)
            out_x, out_y = from_line(ax, ay, bx, by, x, y)
            gap = length(out_x, out_y) - radius - other_radius
            if 2 * HERDER_RADIUS < gap < 2 * _STAND_OFFS_M[0]:
                share = (radius + gap / 2) / length(out_x, out_y)
                points[count, 0], points[count, 1] = x - share * out_x, y - share * out_y
                count += _room_at(field, points[count, 0], points[count, 1]) > 0.45 * gap
    return points[:count]


@compiled_allocating
def _with_legs(field: Record, points: Floats) -> RouteMap:
    routes = np.empty((len(points), len(points) + 2), np.float32)
    for one in range(len(points)):
        routes[one, 0], routes[one, 1] = x, y = points[one, 0], points[one, 1]
        for other in range(one + 1):
            routes[one, other + 2] = routes[other, one + 2] = leg_cost(field, x, y, points[other, 0], points[other, 1])
    return routes


@compiled_inner
def leg_cost(field: Record, x: float, y: float, to_x: float, to_y: float) -> float:
    """The cost of going straight from one point to another."""
    cost = length(to_x - x, to_y - y)
    for index in range(field.barrier_count):
        if lies_apart(field, index, x, y, to_x, to_y, _ROOM_M):
            continue
        ax, ay, bx, by, radius = barrier_at(field, index)
        at_the_ends = min(length(*from_line(ax, ay, bx, by, x, y)), length(*from_line(ax, ay, bx, by, to_x, to_y)))
        on_the_way = min(length(*from_line(x, y, to_x, to_y, ax, ay)), length(*from_line(x, y, to_x, to_y, bx, by)))
        if on_the_way < min(radius + HERDER_RADIUS, at_the_ends - 1e-3) or crosses(ax, ay, bx, by, x, y, to_x, to_y):
            return math.inf
        cost += _PENALTY * max(min(radius + _ROOM_M, at_the_ends) - on_the_way, 0.0)
    return cost


@compiled_allocating
def next_waypoint(
    field: Record, routes: RouteMap, x: float, y: float, goal_x: float, goal_y: float
) -> tuple[float, float, float]:
    """The first point of the cheapest route to a goal, by A*, and the route's cost.

    It is the goal itself if that is best reached straight, or cannot be reached at all.
    """
    count, least, last = len(routes), leg_cost(field, x, y, goal_x, goal_y), -1
    if least <= length(goal_x - x, goal_y - y) + TINY:
        return goal_x, goal_y, least
    while count and routes[count - 1, 0] == math.inf:
        count -= 1
    spent, ahead, came_from = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for point in range(count):
        point_x, point_y = np.float64(routes[point, 0]), np.float64(routes[point, 1])
        spent[point], came_from[point] = leg_cost(field, x, y, point_x, point_y), -1
        ahead[point] = length(goal_x - point_x, goal_y - point_y)
    while True:
        best, hope = -1, least
        for point in range(count):
            if spent[point] + ahead[point] < hope:
                best, hope = point, spent[point] + ahead[point]
        if best < 0:
            break
        point_x, point_y = np.float64(routes[best, 0]), np.float64(routes[best, 1])
        spent[best] += _PENALTY * max(_ROOM_M - nearest_barrier(field, point_x, point_y)[0], 0.0)
        # An endless way ahead marks it as done.
        ahead[best], whole = math.inf, spent[best] + leg_cost(field, point_x, point_y, goal_x, goal_y)
        if whole < least:
            least, last = whole, best
        for point in range(count):
            if spent[best] + routes[best, point + 2] < spent[point] and ahead[point] < math.inf:
                spent[point], came_from[point] = spent[best] + routes[best, point + 2], best
    first_x, first_y = goal_x, goal_y
    while last >= 0:
        point_x, point_y = np.float64(routes[last, 0]), np.float64(routes[last, 1])
        if length(point_x - x, point_y - y) < _REACHED_M and leg_cost(field, x, y, first_x, first_y) < math.inf:
            break
        first_x, first_y, last = point_x, point_y, came_from[last]
    return first_x, first_y, least
