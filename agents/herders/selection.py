"""Which animal to herd next."""

import math

from agents.compiled import Flags, Floats, compiled_lean
from agents.field import angle_at_zone, length
from agents.herder import NO_TARGET

COLLINEAR_DEG = 18.9


@compiled_lean
def successive_collinear_angle(x: float, y: float, targets: Floats, candidates: Flags, collinear_deg: float) -> int:
    """SCA: the candidate nearest in angle to (x, y), unless one in line with it lies farther out."""
    nearest, least_angle = NO_TARGET, math.inf
    for i in range(len(targets)):
        angle = angle_at_zone(x, y, targets[i, 0], targets[i, 1]) if candidates[i] else math.inf
        if angle < least_angle:
            nearest, least_angle = i, angle
    if nearest == NO_TARGET:
        return NO_TARGET
    chosen = nearest
    for i in range(len(targets)):
        angle = angle_at_zone(targets[nearest, 0], targets[nearest, 1], targets[i, 0], targets[i, 1])
        farther = length(targets[i, 0], targets[i, 1]) > length(targets[chosen, 0], targets[chosen, 1])
        if candidates[i] and angle < collinear_deg and farther:
            chosen = i
    return chosen
