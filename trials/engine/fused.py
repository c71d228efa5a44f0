"""Whole trials in one compiled loop. It calls the functions that `World.step` calls, and a test holds the two equal."""

import math

import numpy as np

from agents.animals import cows
from agents.compiled import Flags, Floats, compiled_inline, compiled_inner, compiled_lean
from agents.field import DT, TICKS_PER_SECOND, length
from agents.herder import NO_TARGET
from agents.herders.dpmp import decision as dpmp
from agents.herders.embodied import decision as embodied
from agents.herders.embodied.parameters import Memory
from agents.herders.sight import Sight
from agents.walking import move_herders
from trials.engine.batch import DPMP, EMBODIED, REPLAYED, TrialBatch
from trials.engine.world import Outcome

HERDER_FIELDS, COW_FIELDS = 11, 8
"""A row is the time, and then so many values for each herder and each cow, as in a log."""
INFLUENCED = 5
NO_ROWS, NO_POSES = np.empty((0, 0)), np.empty((0, 0, 3))


@compiled_inner
def is_won(contained: Flags) -> bool:
    """Whether all of one trial's cows are contained."""
    for cow in range(len(contained)):  # noqa: SIM110 - numba has no generators
        if not contained[cow]:
            return False
    return True


@compiled_lean
def advance(batch: TrialBatch, row: int, ticks: int, rows: Floats, poses: Floats) -> int:
    """Take up to so many ticks of one trial, and return how many were taken before it ended.

    Parameters
    ----------
    rows
        Unless it is empty, it gets a log's row for each tick from its second row on, and at time 0 its first too.
    poses
        (ticks, seats, 3): x, y and heading for the seats that are replayed. They stay at the last.
    """
    clock, physics = batch.clocks[row], batch.physics[row]
    seats, count, field = clock.seats, clock.cows, batch.fields[clock.field]
    herders, headings_deg, controls = (
        batch.herders[row, :seats],
        batch.headings_deg[row, :seats],
        batch.controls[row, :seats],
    )
    positions, velocities, headings = (
        batch.positions[row, :count],
        batch.velocities[row, :count],
        batch.headings[row, :count],
    )
    touched, contained, claims = batch.touched[row, :count], batch.contained[row, :count], batch.claims[row, :seats]
    rest, settled, locked = batch.rest[row, :count], batch.settled[row, :count], batch.locked[row, :count]
    routes, scratch = batch.routes[clock.field], batch.scratch[row]
    if len(rows) and clock.tick == 0:
        _write_row(batch, row, rows[0], rows[0])
    for taken in range(ticks + 1):
        cows.forecast(physics, field, positions, velocities, touched, contained, rest, settled, locked)
        if taken == ticks or clock.tick >= clock.last_tick or is_won(contained):
            return taken
        seen = Sight(
            clock.tick * DT, herders, headings_deg, claims, positions, velocities, rest, contained,
            settled, locked, physics.zone_radius, physics.influence_radius, 0.0, True, field, routes, batch.hindered,
        )  # fmt: skip
        for number in range(seats):
            seat = batch.seats[row, number]
            if seat.kind == DPMP or seat.kind == EMBODIED:
                steering, mind, plan = batch.steering[row, number], batch.minds[row, number], batch.plans[row, number]
                if seat.kind == DPMP:
                    choice = dpmp.decide(steering, mind, plan, batch.marks[row], seen, number)
                else:
                    body, memory = batch.bodies[row, number], _memory(batch, row, number)
                    choice = embodied.decide(steering, body, mind, plan, batch.marks[row], memory, seen, number)
                controls[number, 0], controls[number, 1], controls[number, 2] = choice[:3]
                seat.target, seat.goal_x, seat.goal_y = choice[3] if seat.announces else NO_TARGET, choice[4], choice[5]
        cows.step_cows(physics, field, positions, velocities, headings, touched, contained, herders, scratch)
        move_herders(field, herders, headings_deg, controls, positions, cows.RADIUS, scratch)
        clock.tick += 1
        for number in range(seats):
            claims[number] = batch.seats[row, number].target
            if batch.seats[row, number].kind == REPLAYED:
                pose = poses[min(clock.tick, len(poses) - 1), number]
                herders[number, 0], herders[number, 1], headings_deg[number] = pose[0], pose[1], pose[2]
        if len(rows):
            _write_row(batch, row, rows[taken + 1], rows[taken])
    return ticks


@compiled_inline
def _memory(batch: TrialBatch, row: int, seat: int) -> Memory:
    at = row, seat
    animals = batch.remembered[at], batch.remembered_flags[at], batch.seen_at_s[at]
    return Memory(
        batch.hands[at],
        animals[0],
        animals[1],
        animals[2],
        batch.mates[at],
        batch.mates_seen_at_s[at],
        batch.guesses[at],
        batch.searched[at],
    )


@compiled_inner
def _write_row(batch: TrialBatch, row: int, out: Floats, before: Floats) -> None:
    clock, at = batch.clocks[row], 1
    out[0] = clock.tick / TICKS_PER_SECOND
    for number in range(clock.seats):
        seat, x, y = batch.seats[row, number], batch.herders[row, number, 0], batch.herders[row, number, 1]
        out[at], out[at + 1], out[at + 2] = x, y, batch.headings_deg[row, number]
        out[at + 3], out[at + 4] = (x - before[at]) / DT, (y - before[at + 1]) / DT
        for control in range(3):
            out[at + 5 + control] = batch.controls[row, number, control]
        out[at + 8], out[at + 9], out[at + 10] = seat.target + 1, seat.goal_x, seat.goal_y
        at += HERDER_FIELDS
    for cow in range(clock.cows):
        x, y, near = batch.positions[row, cow, 0], batch.positions[row, cow, 1], False
        for number in range(clock.seats):
            distance = length(x - batch.herders[row, number, 0], y - batch.herders[row, number, 1])
            near |= distance < batch.physics[row].influence_radius
        out[at], out[at + 1], out[at + 2] = x, y, math.degrees(batch.headings[row, cow])
        out[at + 3], out[at + 4] = batch.velocities[row, cow, 0], batch.velocities[row, cow, 1]
        out[at + INFLUENCED], out[at + 6], out[at + 7] = near, batch.contained[row, cow], batch.touched[row, cow]
        at += COW_FIELDS


def row_width(batch: TrialBatch, row: int = 0) -> int:
    """How many values a row of one trial has."""
    return int(1 + HERDER_FIELDS * batch.clocks["seats"][row] + COW_FIELDS * batch.clocks["cows"][row])


def outcome_of(batch: TrialBatch, row: int = 0) -> Outcome:
    """How one trial stands."""
    tick, last_tick, _, count, _ = batch.clocks[row].tolist()
    return "contained" if batch.contained[row, :count].all() else "timeout" if tick >= last_tick else "unfinished"
