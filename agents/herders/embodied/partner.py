"""Reading a partner from their place and motion, and choosing a cow beside them."""

import math

from agents.compiled import Flags, Floats, Record, compiled_inner, compiled_lean
from agents.field import angle_at_zone, length
from agents.herder import NO_TARGET
from agents.herders.dpmp.finishing import goal_point
from agents.herders.embodied.parameters import LAST_SEEN, RANDOM_STATES, VELOCITY, Memory
from agents.herders.selection import COLLINEAR_DEG
from agents.herders.sight import Sight

TERMS = ("own_distance", "own_angle", "partner_distance", "partner_angle", "zone_distance", "screened")
_TENS_OF_METRES, _RIGHT_ANGLE_DEG = 10.0, 90.0
_WALKING, _ON_COURSE, _CLEARLY_NEARER_M = 2.0, math.cos(math.radians(70)), 3.0
"""The course is wide, as people bow outward on their way."""


@compiled_lean
def terms_of(
    cow: int, cows: Floats, open_cows: Flags, x: float, y: float, mate_x: float, mate_y: float
) -> tuple[float, float, float, float, float, float]:
    """What may draw a herder to a cow, in the order of `TERMS`: in tens of metres, and in right angles.

    A cow is `screened` if another lies in line with it and farther out, so that one would have to pass it anyway.
    """
    cow_x, cow_y, screened = cows[cow, 0], cows[cow, 1], False
    for i in range(len(cows)):
        if open_cows[i] and length(cows[i, 0], cows[i, 1]) > length(cow_x, cow_y):
            screened |= angle_at_zone(cow_x, cow_y, cows[i, 0], cows[i, 1]) < COLLINEAR_DEG
    return (
        length(cow_x - x, cow_y - y) / _TENS_OF_METRES,
        angle_at_zone(x, y, cow_x, cow_y) / _RIGHT_ANGLE_DEG,
        length(cow_x - mate_x, cow_y - mate_y) / _TENS_OF_METRES,
        angle_at_zone(mate_x, mate_y, cow_x, cow_y) / _RIGHT_ANGLE_DEG,
        length(cow_x, cow_y) / _TENS_OF_METRES,
        1.0 if screened else 0.0,
    )


@compiled_inner
def draw_cow(body: Record, memory: Memory, seen: Sight, seat: int, candidates: Flags) -> int:
    """A conditional logit: the candidate whose weighted terms, with Gumbel noise, are the highest."""
    hands, mates, best, highest = memory.hands[0], memory.mates[LAST_SEEN], NO_TARGET, -math.inf
    weights = (
        body.own_distance,
        body.own_angle,
        body.partner_distance,
        body.partner_angle,
        body.zone_distance,
        body.screened,
    )
    for cow in range(len(candidates)):
        if not candidates[cow]:
            continue
        # Of several partners, the one who is best placed for this cow counts.
        appeal = math.inf
        for other in range(len(seen.herders)):
            if other != seat:
                terms = terms_of(
                    cow, seen.animals, candidates, mates[seat, 0], mates[seat, 1], mates[other, 0], mates[other, 1]
                )
                total = 0.0
                for term in range(len(terms)):
                    total += weights[term] * terms[term]
                appeal = min(appeal, total)
        # Lehmer's generator, whose whole state is one number in the herder's record.
        hands.random = hands.random * 48271 % RANDOM_STATES
        appeal -= body.temperature * math.log(-math.log(hands.random / RANDOM_STATES))
        if appeal > highest:
            best, highest = cow, appeal
    return best


@compiled_inner
def guess_targets(steering: Record, memory: Memory, seen: Sight, seat: int) -> None:
    """A walking partner is after the nearest cow that they are heading to get behind. It is theirs if they are nearer.

    A guess is kept while they are out of view, for as long as they are remembered.
    """
    for other in range(len(seen.herders)):
        x, y, vx, vy = (
            seen.herders[other, 0],
            seen.herders[other, 1],
            memory.mates[VELOCITY, other, 0],
            memory.mates[VELOCITY, other, 1],
        )
        guess, least, lead = NO_TARGET, math.inf, 0.0
        for cow in range(len(seen.animals) if other != seat and length(vx, vy) > _WALKING else 0):
            goal_x, goal_y = goal_point(
                seen.field,
                steering.offset,
                seen.animals[cow, 0],
                seen.animals[cow, 1],
                seen.rest[cow, 0],
                seen.rest[cow, 1],
            )
            distance = length(goal_x - x, goal_y - y)
            # A guess is dropped only once they walk away from it.
            least_cosine = 0.0 if cow == memory.guesses[other] else _ON_COURSE
            on_course = (goal_x - x) * vx + (goal_y - y) * vy > least_cosine * distance * length(vx, vy)
            if not seen.settled[cow] and distance < least and (on_course or distance < seen.influence_radius):
                guess, least = cow, distance
                lead = length(goal_x - seen.herders[seat, 0], goal_y - seen.herders[seat, 1]) - distance
        memory.guesses[other] = guess if lead > _CLEARLY_NEARER_M else NO_TARGET
