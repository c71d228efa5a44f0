"""Obstacles and fences as bodies meet them: how near they are, what they hide, and how they stop a step.

Both are barriers of one shape, which `agents.field.RECORD` describes. `field` is always such a record.
"""

import math

from agents.compiled import Floats, Record, compiled, compiled_inner, compiled_lean
from agents.field import TINY, in_view, inside_walls, length

_SKIN = 1e-6
"""A stopped body is left this far from a barrier, so that no rounding puts it inside, m."""
_MOST_DEFLECTIONS = 4


@compiled_inner
def from_line(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> tuple[float, float]:
    """The vector to a point from the nearest point between a and b."""
    dx, dy = bx - ax, by - ay
    share = min(max(((x - ax) * dx + (y - ay) * dy) / max(dx * dx + dy * dy, TINY), 0.0), 1.0)
    return x - ax - share * dx, y - ay - share * dy


@compiled_inner
def barrier_at(field: Record, index: int) -> tuple[float, float, float, float, float]:
    """The two ends of a barrier's line, and its radius."""
    rows = field.barriers
    return rows[index, 0], rows[index, 1], rows[index, 2], rows[index, 3], rows[index, 4]


@compiled_inner
def lies_apart(field: Record, index: int, x: float, y: float, to_x: float, to_y: float, margin: float) -> bool:
    """A quick test that a line keeps more than `margin` from a barrier. One that fails it may still do so."""
    ax, ay, bx, by, radius = barrier_at(field, index)
    apart_x = max(min(x, to_x) - max(ax, bx), min(ax, bx) - max(x, to_x))
    return max(apart_x, min(y, to_y) - max(ay, by), min(ay, by) - max(y, to_y)) > radius + margin


@compiled_inner
def crosses(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float) -> bool:
    """Whether the line from a to b crosses that from c to d. A point on the other line counts as being to its right."""
    a_left, b_left = (dx - cx) * (ay - cy) > (dy - cy) * (ax - cx), (dx - cx) * (by - cy) > (dy - cy) * (bx - cx)
    c_left, d_left = (bx - ax) * (cy - ay) > (by - ay) * (cx - ax), (bx - ax) * (dy - ay) > (by - ay) * (dx - ax)
    return a_left != b_left and c_left != d_left


@compiled
def nearest_barrier(field: Record, x: float, y: float) -> tuple[float, float, float]:
    """How far a point is from the nearest barrier's edge, and the unit vector that leads away from it.

    The distance is negative within a barrier, and infinite if there is none.
    """
    least, away_x, away_y = math.inf, 0.0, 0.0
    for index in range(field.barrier_count):
        ax, ay, bx, by, radius = barrier_at(field, index)
        out_x, out_y = from_line(ax, ay, bx, by, x, y)
        distance = max(length(out_x, out_y), TINY)
        if distance - radius < least:
            least, away_x, away_y = distance - radius, out_x / distance, out_y / distance
    return least, away_x, away_y


@compiled
def can_see(field: Record, x: float, y: float, there_x: float, there_y: float, margin: float) -> bool:
    """Whether neither fog nor an obstacle, made wider by a `margin`, hides one point from another."""
    if (there_x - x) ** 2 + (there_y - y) ** 2 > field.sight_m**2:
        return False
    for index in range(field.obstacle_count):
        centre_x, centre_y, _, _, radius = barrier_at(field, index)
        out_x, out_y = from_line(x, y, there_x, there_y, centre_x, centre_y)
        if out_x * out_x + out_y * out_y < (radius + margin) ** 2:
            return False
    return True


@compiled_inner
def sees(field: Record, x: float, y: float, sin: float, cos: float, slope: float, at_x: float, at_y: float) -> bool:
    """Whether a point is not hidden, and lies in a view, which is given as for `in_view`."""
    return in_view(at_x - x, at_y - y, sin, cos, slope) and can_see(field, x, y, at_x, at_y, 0.0)


@compiled_inner
def _share_to_circle(out_x: float, out_y: float, dx: float, dy: float, reach: float) -> float:
    """The share of a step (dx, dy) after which it enters a circle, from (out_x, out_y) off its centre."""
    closing, squared = -(out_x * dx + out_y * dy), dx * dx + dy * dy
    spread = closing * closing - squared * (out_x * out_x + out_y * out_y - reach * reach)
    return (closing - math.sqrt(spread)) / squared if closing > 0 and spread > 0 else math.inf


@compiled_inner
def _share_to_side(
    out_x: float, out_y: float, dx: float, dy: float, line_x: float, line_y: float, reach: float
) -> float:
    """The same for coming within `reach` of a line's side, from (out_x, out_y) off its start."""
    size = max(length(line_x, line_y), TINY)
    aside, rate = (out_x * line_y - out_y * line_x) / size, (dx * line_y - dy * line_x) / size
    if aside * rate >= 0 or abs(aside) < reach:
        return math.inf
    share = (abs(aside) - reach) / abs(rate)
    along = ((out_x + share * dx) * line_x + (out_y + share * dy) * line_y) / size
    return share if 0 <= along <= size else math.inf


@compiled
def first_contact(
    field: Record, x: float, y: float, to_x: float, to_y: float, body_radius: float
) -> tuple[float, float, float]:
    """The share of a straight step that a body takes before it meets a barrier, and the unit vector away from that.

    The share is 1 if it meets none. The whole step is tested, so no speed is too great.
    """
    dx, dy, first, away_x, away_y = to_x - x, to_y - y, 1.0, 0.0, 0.0
    for index in range(field.barrier_count):
        if lies_apart(field, index, x, y, to_x, to_y, body_radius):
            continue
        ax, ay, bx, by, radius = barrier_at(field, index)
        (out_x, out_y), reach = from_line(ax, ay, bx, by, x, y), radius + body_radius
        if length(out_x, out_y) <= reach + TINY:
            # It touches already, and may only leave.
            share = 0.0 if out_x * dx + out_y * dy < 0 else math.inf
        else:
            share = min(
                _share_to_circle(x - ax, y - ay, dx, dy, reach),
                _share_to_circle(x - bx, y - by, dx, dy, reach),
                _share_to_side(x - ax, y - ay, dx, dy, bx - ax, by - ay, reach),
            )
        if share < first:
            out_x, out_y = from_line(ax, ay, bx, by, x + share * dx, y + share * dy)
            distance = max(length(out_x, out_y), TINY)
            first, away_x, away_y = share, out_x / distance, out_y / distance
    return first, away_x, away_y


@compiled
def slide(field: Record, x: float, y: float, to_x: float, to_y: float, body_radius: float) -> tuple[float, float]:
    """Where a step ends: as wished, or turned along the barriers that it meets. The straight line there is free."""
    stop_x, stop_y = x, y
    for deflections in range(_MOST_DEFLECTIONS):
        share, away_x, away_y = first_contact(field, x, y, to_x, to_y, body_radius)
        if share >= 1:
            return to_x, to_y
        dx, dy = to_x - x, to_y - y
        if deflections == 0:
            short = max(share - _SKIN / max(length(dx, dy), TINY), 0.0)
            stop_x, stop_y = x + short * dx, y + short * dy
        depth = _SKIN - (1 - share) * (dx * away_x + dy * away_y)
        to_x, to_y = inside_walls(field, to_x + depth * away_x, to_y + depth * away_y, body_radius)
    # It is in a corner.
    return stop_x, stop_y


@compiled_lean
def hold_back(field: Record, before: Floats, positions: Floats, velocities: Floats, body_radius: float) -> None:
    """Shorten each body's step from `before` to what walls and barriers allow. It loses its speed towards them."""
    for i in range(len(positions)):
        x, y = inside_walls(field, positions[i, 0], positions[i, 1], 0.0)
        x, y = slide(field, before[i, 0], before[i, 1], x, y, body_radius)
        back_x, back_y = x - positions[i, 0], y - positions[i, 1]
        if back_x or back_y:
            closing = min(velocities[i, 0] * back_x + velocities[i, 1] * back_y, 0.0) / (back_x**2 + back_y**2)
            positions[i, 0], positions[i, 1] = x, y
            velocities[i, 0] -= closing * back_x
            velocities[i, 1] -= closing * back_y
