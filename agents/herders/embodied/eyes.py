"""What the embodied herder sees and remembers. Only `perceive` reads the true world."""

import math

from agents.barriers import sees
from agents.compiled import Record, compiled_inner
from agents.field import DT, HORIZONTAL_FOV_DEG, TINY, VIEW_SLOPE, inside_walls, length
from agents.herders.embodied.parameters import (
    CONTAINED,
    FAR_M,
    KNOWN,
    LAST_SEEN,
    LOCKED,
    PLACE,
    REST,
    SETTLED,
    VELOCITY,
    Memory,
)
from agents.herders.embodied.searching import forget_spots, hides_things
from agents.herders.sight import Sight

_PLAIN_SLOPE = math.tan(math.radians(HORIZONTAL_FOV_DEG / 2 - 10))
_TRUSTED_S = 20.0
_MOTION_S, _CARRIED_ON_S = 0.3, 1.5
"""A teammate's motion is judged over the first, and taken to go on for the second once they are out of view."""


@compiled_inner
def perceive(body: Record, memory: Memory, world: Sight, seat: int) -> None:
    """Take in what is in view, and carry the rest on from memory."""
    x, y, heading = world.herders[seat, 0], world.herders[seat, 1], math.radians(world.headings_deg[seat])
    sin, cos, count, seats = math.sin(heading), math.cos(heading), len(world.animals), len(world.herders)
    animals, flags = memory.animals, memory.flags
    for i in range(count):
        if sees(world.field, x, y, sin, cos, VIEW_SLOPE, world.animals[i, 0], world.animals[i, 1]):
            for axis in range(2):
                animals[PLACE, i, axis], animals[VELOCITY, i, axis] = world.animals[i, axis], world.velocities[i, axis]
                animals[REST, i, axis] = world.rest[i, axis]
            flags[CONTAINED, i], flags[SETTLED, i], flags[LOCKED, i] = (
                world.contained[i],
                world.settled[i],
                world.locked[i],
            )
            flags[KNOWN, i], memory.seen_at_s[i] = True, world.time
        elif hides_things(world.field) and not (world.coasts or flags[KNOWN, i]):
            # It drives those of a flock that it knows of, as though the rest were penned.
            animals[PLACE, i, 0] = animals[PLACE, i, 1] = animals[REST, i, 0] = animals[REST, i, 1] = 0.0
        elif memory.seen_at_s[i] < 0:
            animals[PLACE, i, 0] = animals[REST, i, 0] = FAR_M
        else:
            _coast(memory, i)
            # It is not where it should be, so somebody has moved it.
            is_gone = sees(world.field, x, y, sin, cos, _PLAIN_SLOPE, animals[PLACE, i, 0], animals[PLACE, i, 1])
            # Or it was rolling home out of sight, and may not have got there.
            is_doubted = hides_things(world.field) and flags[SETTLED, i] and not flags[LOCKED, i]
            if flags[KNOWN, i] and (is_gone or (is_doubted and world.time - memory.seen_at_s[i] > _TRUSTED_S)):
                flags[KNOWN, i] = False
                forget_spots(memory)
    for other in range(seats):
        there_x, there_y = world.herders[other, 0], world.herders[other, 1]
        if other == seat or sees(world.field, x, y, sin, cos, VIEW_SLOPE, there_x, there_y):
            _watch(memory, other, there_x, there_y, world.time)
        else:
            _recall(body, world.field, memory, other, world.time)


@compiled_inner
def _coast(memory: Memory, i: int) -> None:
    """Roll an unseen animal on, slowing so that it stops where it was expected to."""
    animals = memory.animals
    dx, dy = animals[REST, i, 0] - animals[PLACE, i, 0], animals[REST, i, 1] - animals[PLACE, i, 1]
    share = min(length(animals[VELOCITY, i, 0], animals[VELOCITY, i, 1]) * DT / max(length(dx, dy), TINY), 1.0)
    for axis, left in enumerate((dx, dy)):
        animals[PLACE, i, axis] += share * left
        animals[VELOCITY, i, axis] *= 1 - share


@compiled_inner
def _watch(memory: Memory, other: int, x: float, y: float, time: float) -> None:
    mates, followed = memory.mates, memory.mates_seen_at_s[other] >= max(time - 1.5 * DT, 0.0)
    for axis, at in enumerate((x, y)):
        moved = (at - mates[LAST_SEEN, other, axis]) / DT
        eased = mates[VELOCITY, other, axis] + (moved - mates[VELOCITY, other, axis]) * DT / _MOTION_S
        mates[VELOCITY, other, axis] = eased if followed else 0.0
        mates[PLACE, other, axis] = mates[LAST_SEEN, other, axis] = at
    memory.mates_seen_at_s[other] = time


@compiled_inner
def _recall(body: Record, field: Record, memory: Memory, other: int, time: float) -> None:
    mates, age = memory.mates, time - memory.mates_seen_at_s[other]
    ahead = min(age, _CARRIED_ON_S)
    x, y = inside_walls(
        field,
        mates[LAST_SEEN, other, 0] + ahead * mates[VELOCITY, other, 0],
        mates[LAST_SEEN, other, 1] + ahead * mates[VELOCITY, other, 1],
        0.0,
    )
    forgotten = memory.mates_seen_at_s[other] < 0 or age > body.partner_memory_s
    mates[PLACE, other, 0], mates[PLACE, other, 1] = FAR_M if forgotten else x, y
