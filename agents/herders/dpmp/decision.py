"""One tick's decision of the DPMP herder. The world calls it a tick at a time, and the fused loop for whole trials."""

import math

from agents.compiled import Flags, Floats, Indices, Record, compiled_inline, compiled_inner
from agents.field import DT, TINY, angle_at_zone, length
from agents.herder import NO_TARGET
from agents.herders.dpmp import detours, finishing
from agents.herders.dpmp.choosing import TOLD, choose
from agents.herders.dpmp.planning import aim_and_goal
from agents.herders.dpmp.steering import next_turn_rate, obstacle_repulsion, repulsion_of_obstacles
from agents.herders.sight import Choice, Sight
from agents.herders.teamwork import elbow_room

ELBOWING = 1.2
"""More than full speed, so that it outweighs a step towards the teammate."""


@compiled_inline
def decide(steering: Record, mind: Record, plan: Indices, marks: Flags, seen: Sight, seat: int) -> Choice:
    """Choose an animal, steer to a point behind it, bend the step if it would do harm, and keep clear of teammates."""
    if mind.chooses != TOLD:
        choose(steering, mind, plan, marks, seen, seat)
    forward, strafe, turn_deg, target, goal_x, goal_y = herd(
        steering, mind, seen, seat, math.radians(seen.headings_deg[seat]), math.inf
    )
    way_x, way_y = elbow_room(seen.herders, seat)
    if way_x or way_y:
        ahead, aside = finishing.sidestep(math.radians(seen.headings_deg[seat] + turn_deg), way_x, way_y)
        forward, strafe = forward + ELBOWING * ahead, strafe + ELBOWING * aside
    return forward, strafe, turn_deg, target, goal_x, goal_y


@compiled_inline
def herd(steering: Record, mind: Record, seen: Sight, seat: int, heading: float, farthest: float) -> Choice:
    """Work the chosen animal from at most `farthest` behind it, given a heading in radians. With none, back away."""
    x, y, chosen = seen.herders[seat, 0], seen.herders[seat, 1], mind.chosen
    reach = seen.influence_radius + steering.clearance * seen.coasts
    if chosen == NO_TARGET or (seen.coasts and seen.time - mind.chosen_at_s < steering.reaction_delay_s):
        mind.turn_rate = 0.0
        forward, strafe = retreat(x, y, heading, seen.animals, reach)
        return forward, strafe, 0.0, NO_TARGET, math.nan, math.nan
    cow_x, cow_y = seen.animals[chosen, 0], seen.animals[chosen, 1]
    field, offset = seen.field, min(steering.offset if seen.coasts else seen.standoff, farthest)
    aim_x, aim_y, goal_x, goal_y = aim_and_goal(seen.hindered, offset, mind, seen, seat)
    on_a_route = field.barrier_count and not math.isnan(mind.via_x)
    next_x, next_y = (mind.via_x, mind.via_y) if on_a_route else (goal_x, goal_y)
    # The rest of a flock is no obstacle.
    obstacles = repelled_by(steering, seen.animals, chosen, x, y, heading, 0.0) if seen.coasts else 0.0
    obstacles = repelled_by(steering, seen.herders, seat, x, y, heading, obstacles)
    if field.obstacle_count:
        # Ours: one that lies beyond the goal is not in the way, and would keep the herder from arriving.
        obstacles += repulsion_of_obstacles(steering, field, x, y, heading, length(next_x - x, next_y - y))
    # On a route it does not yet bow out round the cow, which would make it miss a gate.
    angle_deg = 0.0 if on_a_route else angle_at_zone(x - aim_x, y - aim_y, cow_x - aim_x, cow_y - aim_y)
    mind.turn_rate = next_turn_rate(
        steering, field, x, y, heading, mind.turn_rate, next_x, next_y, cow_x, cow_y, obstacles, angle_deg
    )
    forward, strafe = 1.0 if on_a_route else finishing.pace(length(goal_x - x, goal_y - y)), 0.0
    turn = mind.turn_rate * DT
    if seen.coasts or field.barrier_count:
        forward, strafe = detours.adjust_step(
            steering,
            mind,
            seen,
            x,
            y,
            heading + turn,
            forward,
            (goal_x, goal_y),
            (next_x, next_y),
            (aim_x, aim_y),
            reach,
        )
    return forward, strafe, math.degrees(turn), chosen, goal_x, goal_y


@compiled_inner
def repelled_by(
    steering: Record, bodies: Floats, skipped: int, x: float, y: float, heading: float, total: float
) -> float:
    """`total` plus the turn away from each body but one, rad/s²."""
    for i in range(len(bodies)):
        if i != skipped:
            total += obstacle_repulsion(steering, heading, bodies[i, 0] - x, bodies[i, 1] - y)
    return total


@compiled_inner
def retreat(x: float, y: float, heading: float, cows: Floats, reach: float) -> tuple[float, float]:
    """The forward and strafe that lead away from all animals within reach."""
    way_x = way_y = 0.0
    for i in range(len(cows)):
        away_x, away_y = finishing.away_from(cows[i, 0] - x, cows[i, 1] - y, reach)
        way_x, way_y = way_x + away_x, way_y + away_y
    if not (way_x or way_y):
        return 0.0, 0.0
    size = max(length(way_x, way_y), TINY)
    return finishing.sidestep(heading, way_x / size, way_y / size)
