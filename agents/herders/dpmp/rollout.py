"""The DPMP herder driving one cow, in a single compiled loop. Fitting runs this many thousands of times.

It calls the same equations as the world does, tick by tick, and a test holds the two equal.
"""

import math

import numpy as np

from agents.animals import cows
from agents.compiled import Floats, Record, compiled
from agents.field import DT, TINY, length
from agents.herders.dpmp import detours, finishing, steering
from agents.walking import as_logged, step_aside, walk

HERDER_X, HERDER_Y, COW_X, COW_Y = range(4)


@compiled
def roll_out(p: Record, physics: Record, start: Floats, others: Floats, track: Floats) -> tuple[int, int, int]:
    """Run until the cow is contained or `track` is full, writing the herder's and the cow's x and y to its rows.

    Parameters
    ----------
    start
        The herder's x, y and heading in degrees, and the cow's x and y.
    others
        (n, 2) further cows, which stand still and are only steered round.

    Returns
    -------
    The last tick, the last tick of the first push, and the last tick of any push. A push that never came is 0.
    """
    x, y, heading_deg, cow_x, cow_y = start[0], start[1], start[2], start[3], start[4]
    vx = vy = turn_rate = next_selection_s = chosen_at_s = 0.0
    touched = contained = chosen = False
    detour = setbacks = first_push_end = last_push = tick = 0
    reach = physics.influence_radius + p.clearance
    one_cow, one_rest, no_flag = np.empty((1, 2)), np.empty((1, 2)), np.zeros(1, np.bool_)
    while True:
        track[tick, HERDER_X], track[tick, HERDER_Y], track[tick, COW_X], track[tick, COW_Y] = x, y, cow_x, cow_y
        if length(cow_x - x, cow_y - y) < physics.influence_radius:
            first_push_end = tick if first_push_end == 0 or first_push_end == tick - 1 else first_push_end
            last_push = tick
        if contained or tick == len(track) - 1:
            return tick, first_push_end, last_push

        time, heading = tick * DT, math.radians(heading_deg)
        rest_x, rest_y = cows.resting_point(physics, cow_x, cow_y, vx, vy, touched)
        if chosen and finishing.is_released(p, rest_x, rest_y, physics.zone_radius):
            chosen, setbacks = False, 0
        elif chosen and time - chosen_at_s > p.patience_s:
            chosen, setbacks, next_selection_s = False, setbacks + 1, time + finishing.STEP_BACK_S
        if time + TINY >= next_selection_s:
            next_selection_s = finishing.next_selection(time, p.selection_interval_s)
            if not chosen:
                chosen, chosen_at_s = length(rest_x, rest_y) > physics.zone_radius, time

        if chosen and time - chosen_at_s >= p.reaction_delay_s:
            from_others = 0.0
            for i in range(len(others)):
                from_others += steering.obstacle_repulsion(p, heading, others[i, 0] - x, others[i, 1] - y)
            goal_x, goal_y = finishing.goal_point(p.offset, cow_x, cow_y, rest_x, rest_y)
            turn_rate = steering.next_turn_rate(p, x, y, heading, turn_rate, goal_x, goal_y, cow_x, cow_y, from_others)
            forward, strafe = finishing.pace(length(goal_x - x, goal_y - y)), 0.0
            if detour or setbacks or detours.may_bend(p, x, y, goal_x, goal_y, cow_x, cow_y, rest_x, rest_y, reach):
                one_cow[0, 0], one_cow[0, 1], one_rest[0, 0], one_rest[0, 1] = cow_x, cow_y, rest_x, rest_y
                forward, strafe, detour = detours.adjust_step(
                    p, x, y, heading + turn_rate * DT, forward, goal_x, goal_y,
                    0, one_cow, one_rest, no_flag, no_flag, reach, setbacks, detour,
                )  # fmt: skip
        else:
            turn_rate = 0.0
            away_x, away_y = finishing.away_from(cow_x - x, cow_y - y, reach)
            forward, strafe = finishing.sidestep(heading, away_x, away_y)

        push_x, push_y = cows.push(physics, cow_x - x, cow_y - y)
        cow_x, cow_y, vx, vy = cows.advance_cow(physics, cow_x, cow_y, vx, vy, push_x, push_y, touched)
        touched |= cows.in_zone(physics, cow_x, cow_y)
        vx, vy, contained = cows.contain(physics, cow_x, cow_y, vx, vy, contained)
        turn_deg = as_logged(math.degrees(turn_rate * DT))
        x, y, heading_deg = walk(x, y, heading_deg, as_logged(forward), as_logged(strafe), turn_deg)
        x, y = step_aside(x, y, cow_x, cow_y, cows.RADIUS)
        tick += 1
