"""How a command moves a herder's body, whoever gave it."""

import math

import numpy as np

from agents.barriers import slide
from agents.compiled import Flags, Floats, Record, compiled, compiled_lean
from agents.field import DT, HERDER_RADIUS, inside_walls, length, overlap

DECIMALS = 6
"""Logs keep this many decimals. Commands are rounded to it first, so a log holds them exactly."""
_SCALE = 10.0**DECIMALS
_SEPARATION_PASSES = 8


@compiled
def as_logged(value: float) -> float:
    """Round to the precision of a log."""
    return float(np.rint(value * _SCALE)) / _SCALE + 0.0


@compiled
def walk(
    field: Record, x: float, y: float, heading_deg: float, forward: float, strafe: float, turn_deg: float
) -> tuple[float, float, float]:
    """Turn, then take one tick's step. Returns the new x, y and heading in [-180, 180)."""
    heading_deg += turn_deg
    heading_deg -= 360.0 * math.floor(heading_deg / 360.0 + 0.5)
    to_x, to_y = x, y
    if forward or strafe:
        stride = field.herder_speed * DT / max(length(forward, strafe), 1.0)
        heading = math.radians(heading_deg)
        sin, cos = math.sin(heading), math.cos(heading)
        to_x += stride * (forward * sin + strafe * cos)
        to_y += stride * (forward * cos - strafe * sin)
    to_x, to_y = inside_walls(field, to_x, to_y, HERDER_RADIUS)
    if field.barrier_count:
        to_x, to_y = slide(field, x, y, to_x, to_y, HERDER_RADIUS)
    return to_x, to_y, heading_deg


@compiled
def step_aside(
    field: Record, x: float, y: float, body_x: float, body_y: float, body_radius: float
) -> tuple[float, float]:
    """Move a herder out of an animal's body. Herders never shove animals."""
    depth, out_x, out_y = overlap(x - body_x, y - body_y, HERDER_RADIUS + body_radius)
    return inside_walls(field, x + depth * out_x, y + depth * out_y, HERDER_RADIUS)


@compiled_lean
def move_herders(
    field: Record,
    positions: Floats,
    headings_deg: Floats,
    controls: Floats,
    targets: Floats,
    target_radius: float,
    before: Floats,
) -> None:
    """Apply each seat's (forward, strafe, turn) in place.

    `controls` is left as it will be logged. `before` is room to work in, with a row for each seat.
    """
    for seat in range(len(positions)):
        before[seat, 0], before[seat, 1] = positions[seat, 0], positions[seat, 1]
        for column in range(3):
            controls[seat, column] = as_logged(controls[seat, column])
        positions[seat, 0], positions[seat, 1], headings_deg[seat] = walk(
            field,
            positions[seat, 0],
            positions[seat, 1],
            headings_deg[seat],
            controls[seat, 0],
            controls[seat, 1],
            controls[seat, 2],
        )
    for _ in range(_SEPARATION_PASSES):
        if not _separate(field, positions, targets, target_radius):
            break
    # Making room for another body must not put a herder through a barrier either.
    for seat in range(len(positions) if field.barrier_count else 0):
        positions[seat, 0], positions[seat, 1] = slide(
            field, before[seat, 0], before[seat, 1], positions[seat, 0], positions[seat, 1], HERDER_RADIUS
        )


@compiled_lean
def _separate(field: Record, positions: Floats, targets: Floats, target_radius: float) -> bool:
    moved = False
    for seat in range(len(positions)):
        x, y = positions[seat, 0], positions[seat, 1]
        for other in range(seat):
            depth, out_x, out_y = overlap(x - positions[other, 0], y - positions[other, 1], 2 * HERDER_RADIUS)
            shift_x, shift_y = depth * out_x / 2, depth * out_y / 2
            x, y = inside_walls(field, x + shift_x, y + shift_y, HERDER_RADIUS)
            positions[other, 0], positions[other, 1] = inside_walls(
                field, positions[other, 0] - shift_x, positions[other, 1] - shift_y, HERDER_RADIUS
            )
        for target in range(len(targets)):
            x, y = step_aside(field, x, y, targets[target, 0], targets[target, 1], target_radius)
        moved = moved or x != positions[seat, 0] or y != positions[seat, 1]
        positions[seat, 0], positions[seat, 1] = x, y
    return moved


@compiled
def within_reach(targets: Floats, herders: Floats, reach: float) -> Flags:
    """Which targets have a herder nearer than `reach`."""
    near = np.zeros(len(targets), np.bool_)
    for target in range(len(targets)):
        for seat in range(len(herders)):
            dx, dy = targets[target, 0] - herders[seat, 0], targets[target, 1] - herders[seat, 1]
            near[target] |= length(dx, dy) < reach
    return near
