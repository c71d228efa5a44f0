"""One tick's decision of the embodied herder: DPMP, between a person's eyes and a person's hands."""

import math

from agents.compiled import Flags, Indices, Record, compiled_inner
from agents.field import DT, bearing, length, wrap
from agents.herder import NO_TARGET
from agents.herders import teamwork
from agents.herders.dpmp import choosing, finishing
from agents.herders.dpmp.decision import ELBOWING, herd, retreat
from agents.herders.embodied import partner, searching
from agents.herders.embodied.eyes import perceive
from agents.herders.embodied.gaze import turn_of_gaze
from agents.herders.embodied.keys import press_keys
from agents.herders.embodied.parameters import CONTAINED, KNOWN, LOCKED, PLACE, REST, SETTLED, VELOCITY, Memory
from agents.herders.sight import Choice, Sight

_LONGEST_LOOK_S = 8.0
_CLOSE_ENOUGH = 0.7
"""In thick fog it stands within this share of its range of sight from a cow."""


@compiled_inner
def decide(
    steering: Record, body: Record, mind: Record, plan: Indices, marks: Flags, memory: Memory, world: Sight, seat: int
) -> Choice:
    """It stands and looks round until it has seen everyone, and then goes by what it believes. It announces nothing."""
    hands, heading = memory.hands[0], math.radians(world.headings_deg[seat])
    perceive(body, memory, world, seat)
    # The world as it believes it. Numba cannot return this from a function, as it holds the field's record.
    count, seats, animals, flags = len(world.animals), len(world.herders), memory.animals, memory.flags
    seen = Sight(
        world.time, memory.mates[PLACE, :seats], world.headings_deg, memory.guesses[:seats], animals[PLACE, :count],
        animals[VELOCITY, :count], animals[REST, :count], flags[CONTAINED, :count], flags[SETTLED, :count],
        flags[LOCKED, :count], world.zone_radius, world.influence_radius, world.standoff, world.coasts, world.field,
        world.routes, world.hindered,
    )  # fmt: skip
    if not hands.begun:
        hands.begun, hands.course, hands.pressed_at_s = 1, heading, seen.time
    longest_look_s = (0.0 if searching.hides_things(seen.field) else _LONGEST_LOOK_S) + 360 / body.fastest_turn_deg_s
    hands.oriented = hands.oriented or _has_seen_all(memory, seen) or seen.time - hands.pressed_at_s > longest_look_s
    way_x = way_y = 0.0
    if hands.oriented:
        _choose(steering, body, mind, plan, marks, memory, seen, seat)
        farthest = _CLOSE_ENOUGH * seen.field.sight_m
        forward, strafe, turn_deg = herd(steering, mind, seen, seat, hands.course, farthest)[:3]
        if seen.coasts and _is_between_bursts(body, mind, hands, seen, seat):
            forward, strafe = retreat(
                seen.herders[seat, 0], seen.herders[seat, 1], hands.course, seen.animals, seen.influence_radius
            )
            turn_deg = mind.turn_rate = 0.0
        hands.course = wrap(hands.course + math.radians(turn_deg))
        way_y, way_x = finishing.sidestep(-hands.course, strafe, forward)
    way_x, way_y = searching.look_about(seen.hindered, memory, seen, seat, mind.chosen, way_x, way_y)
    aside_x, aside_y = teamwork.elbow_room(seen.herders, seat)
    way_x, way_y = way_x + ELBOWING * aside_x, way_y + ELBOWING * aside_y
    size = max(length(way_x, way_y), 1.0)
    turn_deg = turn_of_gaze(body, memory, seen, seat, heading, mind.chosen, way_x, way_y)
    press_keys(
        body, hands, seen.field.herder_speed, seen.time, heading + math.radians(turn_deg), way_x / size, way_y / size
    )
    return float(hands.forward), float(hands.strafe), turn_deg, NO_TARGET, math.nan, math.nan


@compiled_inner
def _is_between_bursts(body: Record, mind: Record, hands: Record, seen: Sight, seat: int) -> bool:
    cow, x, y = mind.chosen, seen.herders[seat, 0], seen.herders[seat, 1]
    pushing = cow != NO_TARGET and length(seen.animals[cow, 0] - x, seen.animals[cow, 1] - y) < seen.influence_radius
    hands.pushed_s = hands.pushed_s + DT if pushing else 0.0
    if hands.pushed_s > body.push_s:
        hands.looks_until_s = seen.time + body.look_s + DT
    return bool(seen.time < hands.looks_until_s)


@compiled_inner
def _has_seen_all(memory: Memory, seen: Sight) -> bool:
    for times, count in ((memory.seen_at_s, len(seen.animals)), (memory.mates_seen_at_s, len(seen.herders))):
        for i in range(count):
            if times[i] < 0:
                return False
    return True


@compiled_inner
def _choose(
    steering: Record, body: Record, mind: Record, plan: Indices, marks: Flags, memory: Memory, seen: Sight, seat: int
) -> None:
    """Alone or with a flock it chooses as DPMP does. Beside a partner it draws by the fitted rule."""
    before = mind.chosen
    if not seen.coasts:
        choosing.choose(steering, mind, plan, marks, seen, seat)
        return
    partner.guess_targets(steering, memory, seen, seat)
    if before != NO_TARGET:
        choosing.let_go(steering, mind, seen, seat)
        mind.chosen = mind.chosen if memory.flags[KNOWN, before] else NO_TARGET
    if choosing.is_due(steering, mind, seen.time) and mind.chosen == NO_TARGET:
        choosing.mark_open(marks, seen, seat)
        for cow in range(len(seen.animals)):
            marks[0, cow] &= memory.flags[KNOWN, cow]
        if len(seen.herders) == 1:
            mind.chosen = choosing.select(steering, mind, plan, marks, seen, seat)
        else:
            choosing.spare_given_up(mind, marks[0, : len(seen.animals)])
            mind.chosen = partner.draw_cow(body, memory, seen, seat, marks[0, : len(seen.animals)])
        mind.chosen_at_s = seen.time
        if mind.chosen != NO_TARGET:
            _set_course(steering, mind, memory.hands[0], seen, seat)


@compiled_inner
def _set_course(steering: Record, mind: Record, hands: Record, seen: Sight, seat: int) -> None:
    """With keys, nobody walks a loop to turn round."""
    cow = mind.chosen
    goal_x, goal_y = finishing.goal_point(
        seen.field, steering.offset, seen.animals[cow, 0], seen.animals[cow, 1], seen.rest[cow, 0], seen.rest[cow, 1]
    )
    direct = bearing(goal_x - seen.herders[seat, 0], goal_y - seen.herders[seat, 1])
    if abs(wrap(direct - hands.course)) > math.pi / 2:
        hands.course = direct
