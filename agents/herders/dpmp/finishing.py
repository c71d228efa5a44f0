"""Our rules that let the DPMP herder end a trial. The paper's herder never slows or lets go."""

import math

from pydantic import Field

from agents.compiled import Record, compiled
from agents.field import HERDER_RADIUS, TINY, inside_walls, length
from agents.parameters import Parameters

STEP_BACK_S = 8.0
"""How long the herder leaves all cows alone after giving one up."""
_ARRIVED = 0.2
"""The herder stands still this near its goal, m."""


class FinishingParameters(Parameters):
    """Where the herder stands, and when it lets go.

    Attributes
    ----------
    offset
        c, how far behind the cow the goal lies, m. Published.
    release_share
        Let go when the cow would come to rest within this share of the zone's radius from its centre.
    clearance
        How far beyond the influence radius to stay from animals that must not be disturbed, m.
    patience_s
        Give a cow up after this long: step back, and try another with other tactics.
    """

    offset: float = Field(8.5, gt=0, le=100)
    release_share: float = Field(0.5, gt=0, le=1)
    clearance: float = Field(0.3, ge=0, le=50)
    patience_s: float = Field(50.0, gt=0)


@compiled
def goal_point(field: Record, offset: float, x: float, y: float, rest_x: float, rest_y: float) -> tuple[float, float]:
    """The point `offset` behind a cow, along its resting point's bearing from where it is driven to."""
    rest_distance = max(length(rest_x, rest_y), TINY)
    goal_x, goal_y = x + offset * rest_x / rest_distance, y + offset * rest_y / rest_distance
    return inside_walls(field, goal_x, goal_y, HERDER_RADIUS)


@compiled
def pace(to_goal: float) -> float:
    """The share of full speed: all of it on the approach, easing at the goal."""
    return 1 - math.exp(-max(to_goal - _ARRIVED, 0.0))


@compiled
def is_released(steering: Record, rest_x: float, rest_y: float, zone_radius: float) -> bool:
    """Whether the cow will coast near enough to the zone's centre by itself."""
    return bool(length(rest_x, rest_y) < steering.release_share * zone_radius)


@compiled
def next_selection(time: float, interval: float) -> float:
    """The first multiple of `interval` after a time."""
    return (math.floor(time / interval + TINY) + 1) * interval


@compiled
def away_from(dx: float, dy: float, reach: float) -> tuple[float, float]:
    """The unit vector that leads away from a body at (dx, dy), or nothing if it is beyond `reach`."""
    distance = length(dx, dy)
    if distance >= reach or distance < TINY:
        return 0.0, 0.0
    return -dx / distance, -dy / distance


@compiled
def sidestep(heading: float, way_x: float, way_y: float) -> tuple[float, float]:
    """The (forward, strafe) that moves a herder along a direction in the field, without turning."""
    sin, cos = math.sin(heading), math.cos(heading)
    return way_x * sin + way_y * cos, way_x * cos - way_y * sin
