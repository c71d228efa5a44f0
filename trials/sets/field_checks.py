"""Checks that a trial can be played on its field."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from agents.compiled import Floats
from agents.field import HERDER_RADIUS, Field
from agents.population import Population
from trials.files.validation import Problem
from trials.sets.enclosures import cut_off, gaps_to_barriers
from trials.sets.trial import Start, Trial

_ZONE_CENTRE = np.zeros(2)
_NEAR_M, _ROOM_TO_START_M = 3.0, 2.0
_ROUNDING_M = 1e-6
_LEAST_SHARE_IN_SIGHT = 0.05


def field_problems(trial: Trial, field: Field, animals: type[Population], zone_radius: float) -> Iterator[Problem]:
    """What makes a trial impossible. A place begins with `herders`, `targets`, `field`, `obstacles` or `fences`."""
    problems = [*_start_problems(trial, field, animals), *_layout_problems(field, animals, zone_radius)]
    yield from problems
    if field.has_barriers and not problems:
        for index in np.flatnonzero(cut_off(field, _points(trial.targets), _ZONE_CENTRE, animals.body_radius)).tolist():
            cause = f"has no way to the zone's centre; leave it a gap of over {2 * animals.body_radius:g} m"
            yield Problem(("targets", index), f"the target at {_shown(trial.targets[index])} {cause}")


def _start_problems(trial: Trial, field: Field, animals: type[Population]) -> Iterator[Problem]:
    for key, noun, radius in (("herders", "herder", HERDER_RADIUS), ("targets", "target", animals.body_radius)):
        starts: Sequence[Start] = getattr(trial, key)
        for index, start in enumerate(starts):
            for axis, at, (low, high) in (("x", start.x, field.x), ("y", start.y, field.y)):
                if not low <= at <= high:
                    yield Problem((key, index, axis), f"{at:.10g} is outside the field ({_extent(field)})")
        if field.has_barriers:
            gaps = gaps_to_barriers(field, _points(starts))
            for index in np.flatnonzero(gaps.min(axis=1) < radius - _ROUNDING_M).tolist():
                barrier = _barrier_name(field, int(gaps[index].argmin()))
                cause = f"starts inside {barrier}, or within its own radius of {radius:g} m from it"
                yield Problem((key, index), f"the {noun} at {_shown(starts[index])} {cause}")


def _layout_problems(field: Field, animals: type[Population], zone_radius: float) -> Iterator[Problem]:
    for axis, walls in (("x", field.x), ("y", field.y)):
        if abs(nearer := min(walls, key=abs)) < zone_radius:
            cause = f"the wall at {axis} = {nearer:g} cuts the zone, which reaches {zone_radius:g} m from 0, 0"
            yield Problem(("field", axis), cause)
    if math.prod(field.size) > animals.largest_field_m2:
        yield Problem(("field",), f"these {animals.plural} need a field of at most {animals.largest_field_m2:,.0f} m²")
    if field.has_barriers and (gaps := gaps_to_barriers(field, _ZONE_CENTRE[None])[0]).min() < animals.body_radius:
        index, count = int(gaps.argmin()), len(field.obstacles)
        cause = f"{_barrier_name(field, index)} stands on the zone's centre, to which every target must have a way"
        yield Problem(("obstacles", index) if index < count else ("fences", index - count), cause)


def field_doubts(
    trial: Trial, field: Field, zone_radius: float, influence_radius: float, from_above: bool
) -> Iterator[str]:
    """What is allowed on a field, but probably not meant. `from_above` says that it is played in that view."""
    (left, right), (bottom, top) = field.x, field.y
    for number, target in enumerate(trial.targets, 1):
        if min(target.x - left, right - target.x, target.y - bottom, top - target.y) < _NEAR_M:
            yield f"target {number} starts by a wall, where it is hard to get behind"
    if field.sight_m and field.sight_m < influence_radius:
        yield f"the animals flee from {influence_radius:g} m, before they can be seen through the fog"
    if from_above and field.sight_m and field.sight_m < _LEAST_SHARE_IN_SIGHT * max(field.size):
        yield "from above the whole field is shown, so all that the fog leaves is little more than the player's mark"
    if from_above and min(field.size) < 2 * _LEAST_SHARE_IN_SIGHT * max(field.size):
        yield "from above the whole field is shown, and it is so narrow that the player's mark is about as wide"
    if not field.has_barriers:
        return
    for number, gaps in enumerate(gaps_to_barriers(field, _points(trial.targets)), 1):
        if gaps.min() < _NEAR_M / 2:
            yield f"target {number} starts by {_barrier_name(field, int(gaps.argmin()))}, where it is hard to herd"
    for index in np.flatnonzero(gaps_to_barriers(field, _ZONE_CENTRE[None])[0] < zone_radius).tolist():
        yield f"{_barrier_name(field, index)} reaches into the zone"
    spans = [[(each.x, each.y)] for each in field.obstacles] + [[each.start, each.end] for each in field.fences]
    for index, span in enumerate(spans):
        if not all(left <= x <= right and bottom <= y <= top for x, y in span):
            yield f"{_barrier_name(field, index)} lies beyond a wall, or partly so"
    for index in np.flatnonzero(cut_off(field, _points(trial.herders), _ZONE_CENTRE, HERDER_RADIUS)).tolist():
        yield f"herder {index + 1} is shut in, and has no way to the zone"


def free_for_a_herder(field: Field, spots: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Those of some spots at which a herder could start: with room to stand, and a way to the zone."""
    if not field.has_barriers:
        return spots
    points = np.array(spots)
    has_room = gaps_to_barriers(field, points).min(axis=1) >= _ROOM_TO_START_M
    return list(compress(spots, has_room & ~cut_off(field, points, _ZONE_CENTRE, HERDER_RADIUS)))


def _points(starts: Sequence[Start]) -> Floats:
    return np.array([(start.x, start.y) for start in starts])


def _shown(start: Start) -> str:
    return f"({start.x:g}, {start.y:g})"


def _extent(field: Field) -> str:
    return ", ".join(
        f"{axis} within ±{high:g} m" if low == -high else f"{axis} from {low:g} to {high:g} m"
        for axis, (low, high) in (("x", field.x), ("y", field.y))
    )


def _barrier_name(field: Field, index: int) -> str:
    """Counted from 1, as in the file's lists."""
    count = len(field.obstacles)
    return f"obstacle {index + 1}" if index < count else f"fence {index - count + 1}"
