"""How model herders share out the animals with their teammates, and keep clear of them. Our addition."""

import math

from agents.compiled import Flags, Floats, compiled_inline, compiled_inner
from agents.field import TINY, bearing, length
from agents.herder import NO_TARGET
from agents.herders.sight import Sight

_PERSONAL_SPACE_M = 3.0


@compiled_inline
def is_taken(seen: Sight, seat: int, target: int) -> bool:
    """Whether a teammate has announced an animal, or is pushing it from nearer than the observer.

    A person announces nothing, so pushing counts as a claim.
    """
    x, y, herders = seen.animals[target, 0], seen.animals[target, 1], seen.herders
    for other in range(len(herders)):
        claim = seen.claims[other]
        if other == seat or (claim != NO_TARGET and claim != target):
            continue
        theirs = length(x - herders[other, 0], y - herders[other, 1])
        nearer = theirs < length(x - herders[seat, 0], y - herders[seat, 1])
        if (
            (nearer and theirs < seen.influence_radius)
            if claim == NO_TARGET
            else (nearer or claim != seen.claims[seat])
        ):
            return True
    return False


@compiled_inner
def _is_on_own_side(herders: Floats, seat: int, x: float, y: float) -> bool:
    own = least = math.inf
    for other in range(len(herders)):
        away = abs((bearing(x, y) - bearing(herders[other, 0], herders[other, 1]) + math.pi) % math.tau - math.pi)
        own, least = away if other == seat else own, min(least, away)
    return own <= least


@compiled_inner
def keep_fair_share(seen: Sight, seat: int, candidates: Flags) -> None:
    """Leave the candidates on the observer's own side of the zone, or all if none is.

    Without this, a herder would cross the field for an animal that a teammate is about to take.
    """
    has_own = False
    for narrowing in (False, True):
        for i in range(len(candidates)):
            own = candidates[i] and _is_on_own_side(seen.herders, seat, seen.animals[i, 0], seen.animals[i, 1])
            has_own |= own
            if narrowing and has_own:
                candidates[i] = own


@compiled_inner
def elbow_room(herders: Floats, seat: int) -> tuple[float, float]:
    """The way from the nearest teammate who is too near, as a unit vector, or nothing."""
    least, way_x, way_y = math.inf, 0.0, 0.0
    for other in range(len(herders)):
        dx, dy = herders[seat, 0] - herders[other, 0], herders[seat, 1] - herders[other, 1]
        distance = length(dx, dy)
        if other != seat and distance <= _PERSONAL_SPACE_M and distance < least:
            least, way_x, way_y = distance, dx / max(distance, TINY), dy / max(distance, TINY)
    return way_x, way_y
