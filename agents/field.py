"""The field's measurements and geometry.

The origin is the centre of the field and of the zone. Headings run clockwise from +y.
"""

import math

from agents.compiled import compiled

HALF_WIDTH = 60.0
HALF_HEIGHT = 45.0
WALL_HEIGHT = 2.0
TICKS_PER_SECOND = 50
DT = 1 / TICKS_PER_SECOND
HERDER_RADIUS = 0.6
HERDER_SPEED = 5.0
HORIZONTAL_FOV_DEG = 97.6
VERTICAL_FOV_DEG = 60.0
VIEW_SLOPE = math.tan(math.radians(HORIZONTAL_FOV_DEG / 2))
TINY = 1e-9
"""The distance below which two points count as one, in metres."""


@compiled
def length(dx: float, dy: float) -> float:
    """The length of a vector. Several times quicker than `hypot`, and nothing here can overflow."""
    return math.sqrt(dx * dx + dy * dy)


@compiled
def bearing(dx: float, dy: float) -> float:
    """The direction of a vector, in radians clockwise from +y."""
    return math.atan2(dx, dy)


@compiled
def wrap(angle: float) -> float:
    """The same angle in [-π, π)."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@compiled
def angle_at_zone(ax: float, ay: float, bx: float, by: float) -> float:
    """The angle between two points as seen from the zone's centre, from 0 to 180 degrees."""
    return math.degrees(math.atan2(abs(ax * by - ay * bx), ax * bx + ay * by))


@compiled
def in_view(dx: float, dy: float, sin: float, cos: float, slope: float) -> bool:
    """Whether a point (dx, dy) away lies in a view with edges of this slope, given the heading's sine and cosine."""
    return abs(dx * cos - dy * sin) <= slope * (dx * sin + dy * cos)


@compiled
def inside_walls(x: float, y: float, margin: float) -> tuple[float, float]:
    """The nearest point that is at least `margin` from every wall."""
    reach_x, reach_y = HALF_WIDTH - margin, HALF_HEIGHT - margin
    return min(max(x, -reach_x), reach_x), min(max(y, -reach_y), reach_y)


@compiled
def overlap(dx: float, dy: float, reach: float) -> tuple[float, float, float]:
    """How deep two bodies overlap, and the unit vector that parts them. The depth is 0 if they do not."""
    if dx * dx + dy * dy >= reach * reach:
        return 0.0, 0.0, 0.0
    distance = length(dx, dy)
    if distance < TINY:
        return reach, 1.0, 0.0
    return reach - distance, dx / distance, dy / distance
