"""The DPMP steering equations of bin Kamruddin et al. (2024), eqs. 2.2 and 6.2-6.8."""

import math

from pydantic import Field

from agents.compiled import Record, compiled
from agents.field import DT, angle_at_zone, bearing, length, nearer_wall, wrap
from agents.parameters import Parameters


class SteeringParameters(Parameters):
    """The defaults are the authors' fitted values, from their trial files.

    Attributes
    ----------
    b
        Damping of the turn rate, 1/s.
    k_g, c1, c2
        The goal's pull: gain in 1/s², decay with distance in 1/m, and the floor that never decays.
    k_o, c3, c4
        The chosen cow's repulsion: gain in 1/s², decay with angle in 1/rad and with distance in 1/m.
    c5, c6
        The same two decays for the zone's centre.
    zone_gain, obstacle_gain
        The gains for the zone's centre and for other bodies, as multiples of k_o.
    obstacle_c5, obstacle_c6
        The two decays for other bodies. The paper gives them the zone's values.
    epsilon_deg
        ε, the angle at the zone's centre below which the chosen cow stops repelling.
    wall_gain, wall_decay
        Ours, and off as published: the walls' repulsion on the approach, as a multiple of k_o, and its decay with
        distance in 1/m. People keep off the walls.
    """

    b: float = Field(3.5, ge=0, lt=1 / DT)
    k_g: float = Field(43.38, ge=0, le=1e4)
    c1: float = Field(0.1, ge=0)
    c2: float = Field(0.391, ge=0, le=100)
    k_o: float = Field(176.36, ge=0, le=1e4)
    c3: float = Field(1.25, ge=0)
    c4: float = Field(0.05, ge=0)
    c5: float = Field(0.64, ge=0)
    c6: float = Field(0.15, ge=0)
    zone_gain: float = Field(1.0, ge=0, le=100)
    obstacle_gain: float = Field(1.0, ge=0, le=100)
    obstacle_c5: float = Field(0.64, ge=0)
    obstacle_c6: float = Field(0.15, ge=0)
    epsilon_deg: float = Field(5.0, ge=0, le=180)
    wall_gain: float = Field(0.0, ge=0, le=100)
    wall_decay: float = Field(0.2, ge=0)


@compiled
def attraction(steering: Record, heading: float, dx: float, dy: float) -> float:
    """Eq. 6.2: the pull of a goal that lies (dx, dy) from the herder, rad/s²."""
    return float(
        -steering.k_g * wrap(heading - bearing(dx, dy)) * (math.exp(-steering.c1 * length(dx, dy)) + steering.c2)
    )


@compiled
def repulsion(heading: float, dx: float, dy: float, angle_decay: float, distance_decay: float) -> float:
    """The shape shared by eqs. 6.3, 6.5 and 6.7, before its gain."""
    off_course = wrap(heading - bearing(dx, dy))
    return off_course * math.exp(-angle_decay * abs(off_course) - distance_decay * length(dx, dy))


@compiled
def obstacle_repulsion(steering: Record, heading: float, dx: float, dy: float) -> float:
    """Eq. 6.7: the turn away from another cow or herder, or from the nearest point of an obstacle, rad/s²."""
    return float(
        steering.obstacle_gain * steering.k_o * repulsion(heading, dx, dy, steering.obstacle_c5, steering.obstacle_c6)
    )


@compiled
def repulsion_of_obstacles(steering: Record, field: Record, x: float, y: float, heading: float, within: float) -> float:
    """Eq. 6.7, summed over the field's obstacles whose edge is `within` a distance, rad/s²."""
    total = 0.0
    for index in range(field.obstacle_count):
        dx, dy = field.barriers[index, 0] - x, field.barriers[index, 1] - y
        to_edge = length(dx, dy) - field.barriers[index, 4]
        if 0 < to_edge < within:
            share = to_edge / length(dx, dy)
            total += obstacle_repulsion(steering, heading, share * dx, share * dy)
    return total


@compiled
def wall_repulsion(steering: Record, field: Record, x: float, y: float, heading: float) -> float:
    """Ours: the turn away from the nearest point of the nearer side wall and of the nearer end wall, rad/s²."""
    to_side, to_end = nearer_wall(x, field.left, field.right)[1] - x, nearer_wall(y, field.bottom, field.top)[1] - y
    both = repulsion(heading, to_side, 0.0, steering.c5, steering.wall_decay) + repulsion(
        heading, 0.0, to_end, steering.c5, steering.wall_decay
    )
    return float(steering.wall_gain * steering.k_o * both)


@compiled
def approach_weight(steering: Record, angle_deg: float) -> float:
    """Eq. 6.4: ζ, which is 1 on the approach and fades once the herder is behind the cow."""
    return 1 - 1 / (1 + math.exp(angle_deg - steering.epsilon_deg))


@compiled
def next_turn_rate(
    steering: Record,
    field: Record,
    x: float,
    y: float,
    heading: float,
    turn_rate: float,
    goal_x: float,
    goal_y: float,
    cow_x: float,
    cow_y: float,
    from_obstacles: float,
    angle_deg: float = math.nan,
) -> float:
    """Eq. 6.6, advanced by one tick: the new turn rate in rad/s.

    `angle_deg` is how far round the cow the herder has still to go. By default it is measured at the zone's centre.
    """
    zeta = approach_weight(steering, angle_at_zone(x, y, cow_x, cow_y) if math.isnan(angle_deg) else angle_deg)
    acceleration = (
        -steering.b * turn_rate
        + attraction(steering, heading, goal_x - x, goal_y - y)
        + zeta * steering.k_o * repulsion(heading, cow_x - x, cow_y - y, steering.c3, steering.c4)
        + steering.zone_gain * steering.k_o * repulsion(heading, -x, -y, steering.c5, steering.c6)
        + from_obstacles
        + (zeta * wall_repulsion(steering, field, x, y, heading) if steering.wall_gain else 0.0)
    )
    return float(turn_rate + acceleration * DT)
