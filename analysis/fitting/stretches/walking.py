"""The herder's own steering over each stretch, among the cows and teammates as they were logged."""

import math

from agents.compiled import Floats, Indices, Record, compiled_lean
from agents.field import DT, length, wrap
from agents.herders.dpmp.decision import repelled_by
from agents.herders.dpmp.finishing import goal_point, pace
from agents.herders.dpmp.steering import next_turn_rate
from agents.herders.embodied.gaze import next_gaze_rate
from analysis.fitting.stretches.styles import COURSE, MOUSE_RATE, SIDEWAYS, TRAVEL, TURN_RATE


@compiled_lean
def walk(
    steering: Record,
    body: Record,
    fields: Record,
    logs: Indices,
    lags: bool,
    cows: Indices,
    states: Floats,
    points: Floats,
    rights: Floats,
    bodies: Floats,
    rests: Floats,
    misses: Floats,
) -> None:
    """Fill `misses` with how far to the right of the player the herder is at each comparison, m.

    Being ahead or behind is not counted, as a zigzag or a slow frame costs a person speed but is no matter of steering.
    """
    every = bodies.shape[1] // (points.shape[1] - 1)
    for i in range(len(cows)):
        field, cow, state = fields[logs[i]], cows[i], states[i]
        x, y = points[i, 0, 0] + state[SIDEWAYS] * rights[i, 0, 0], points[i, 0, 1] + state[SIDEWAYS] * rights[i, 0, 1]
        course, turn_rate, travel, mouse_rate = state[COURSE], state[TURN_RATE], state[TRAVEL], state[MOUSE_RATE]
        misses[i, 0] = state[SIDEWAYS]
        for at in range(1, points.shape[1]):
            for tick in range((at - 1) * every, at * every):
                cow_x, cow_y, rest = bodies[i, tick, cow, 0], bodies[i, tick, cow, 1], rests[i, tick, cow]
                goal_x, goal_y = goal_point(field, steering.offset, cow_x, cow_y, rest[0], rest[1])
                obstacles = repelled_by(steering, bodies[i, tick], cow, x, y, course, 0.0)
                turn_rate = next_turn_rate(
                    steering, field, x, y, course, turn_rate, goal_x, goal_y, cow_x, cow_y, obstacles
                )
                course += turn_rate * DT
                if lags:
                    mouse_rate = next_gaze_rate(body, mouse_rate, wrap(course - travel))
                    travel, step = travel + mouse_rate * DT, field.herder_speed * DT
                else:
                    travel, step = course, field.herder_speed * DT * pace(length(goal_x - x, goal_y - y))
                x, y = x + step * math.sin(travel), y + step * math.cos(travel)
            misses[i, at] = (x - points[i, at, 0]) * rights[i, at, 0] + (y - points[i, at, 1]) * rights[i, at, 1]
