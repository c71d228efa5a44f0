"""Seeded random starts, within the ranges of the study's own trial sets."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from agents.errors import HerdlabError
from agents.field import FARTHEST_WALL_M, STANDARD_FIELD, Walls
from trials.sets.courses import fence_with_a_gate, with_obstacles
from trials.sets.factor_names import MAX_LEVELS
from trials.sets.trial import MAX_HERDERS, MAX_TARGETS, MAX_TRIALS, HerderStart, Start, Trial, TrialSet

_HERDER_SHARE = 0.9
_TARGET_SHARE = 0.7
"""Starts lie within these shares of the field's width and height."""
_FROM_CENTRE = 10.0
_BETWEEN_HERDERS = 5.0
_HERDER_TO_TARGET = 20.0
_DRAWS_PER_POINT = 200
_DRAWS_PER_TRIAL = 20
_LEAST_SIDE_M = 30
_MOST_WORK = 10**8
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")


def generate_trials(
    count: int,
    *,
    targets: int | Sequence[int] = 1,
    herders: int = 1,
    spacing: float = 2.0,
    seed: int = 0,
    name: str = "generated",
    obstacles: int = 0,
    gate_m: float | None = None,
    size_m: tuple[float, float] | None = None,
) -> TrialSet:
    """Make a set of random starts. The same arguments always give the same set.

    Everyone starts at least 10 m from the centre, and targets at least 20 m from every herder.

    Parameters
    ----------
    targets
        How many in each trial. Several numbers take turns, and label the trials as the levels of the factor `cows`.
    spacing
        The least distance between two targets, m.
    obstacles
        How many rocks and trees to scatter in each trial. The starts are the same as without them.
    gate_m
        Put a fence from wall to wall between the first target and the zone, with a gate of this width.
    size_m
        The field's width and height, with the zone in the middle. The default is 120 by 90 m.
    """
    sizes = list(targets) if isinstance(targets, Sequence) else [targets]
    for size in sizes or [0]:
        rng = checked_rng(count, size, herders, spacing, seed)
    labels, walls = _labels(sizes, count), _centred_walls(size_m) if size_m else None

    def make(number: int) -> Trial:
        turn = (number - 1) % len(sizes)
        for _ in range(_DRAWS_PER_POINT):
            trial = random_trial(rng, number, herders, sizes[turn], spacing, walls or STANDARD_FIELD)
            trial = trial.model_copy(update={"factors": labels[turn]}) if labels else trial
            if gate_m is None:
                return trial
            if fences := fence_with_a_gate(rng, trial, walls or STANDARD_FIELD, gate_m):
                return trial.model_copy(update={"fences": fences})
        raise HerdlabError("no fence fits between these starts; use fewer targets, or a larger field")

    return with_obstacles(
        TrialSet(name=name, field=walls, trials=tuple(map(make, range(1, count + 1)))), obstacles, seed
    )


def _labels(sizes: list[int], count: int) -> list[dict[str, str]]:
    if len(sizes) == 1:
        return []
    if len(set(sizes)) < len(sizes) or len(sizes) > MAX_LEVELS:
        raise HerdlabError(f"give each number of targets once, and at most {MAX_LEVELS} of them")
    if extra := count % len(sizes):
        raise HerdlabError(
            f"{count} trials cannot be shared equally among {len(sizes)} numbers of targets; "
            f"ask for {count - extra + len(sizes)}"
        )
    # Words, as a statistics program would take a column of digits for a quantity.
    return [{"cows": _NUMBERS[size - 1] if size <= len(_NUMBERS) else f"n{size}"} for size in sizes]


def _centred_walls(size_m: tuple[float, float]) -> Walls:
    if not all(_LEAST_SIDE_M <= side <= 2 * FARTHEST_WALL_M for side in size_m):
        raise HerdlabError(f"a generated field's sides must be from {_LEAST_SIDE_M} to {2 * FARTHEST_WALL_M:g} m")
    return Walls(x=(-size_m[0] / 2, size_m[0] / 2), y=(-size_m[1] / 2, size_m[1] / 2))


def checked_rng(count: int, targets: int, herders: int, spacing: float, seed: int) -> np.random.Generator:
    """The generator for a set, if its sizes are within the limits."""
    for label, value, most in (
        ("trials", count, MAX_TRIALS),
        ("targets", targets, MAX_TARGETS),
        ("herders", herders, MAX_HERDERS),
    ):
        if not 1 <= value <= most:
            raise HerdlabError(f"the number of {label} must be from 1 to {most}, not {value}")
    if seed < 0 or not spacing >= 1:
        raise HerdlabError("the seed must be 0 or more, and the spacing at least 1 m")
    if count * targets**2 > _MOST_WORK:
        raise HerdlabError(f"{count} trials of {targets} targets are too many to generate at once")
    return np.random.default_rng(seed)


def random_trial(
    rng: np.random.Generator, trial_id: int, herders: int, targets: int, spacing: float, walls: Walls = STANDARD_FIELD
) -> Trial:
    """One random start. The first seat is the player's, and the others are for models."""
    for _ in range(_DRAWS_PER_TRIAL):
        seats = _scatter(rng, walls, herders, _HERDER_SHARE, _BETWEEN_HERDERS, lambda _: True)
        animals = _scatter(rng, walls, targets, _TARGET_SHARE, spacing, _clear_of(seats, _HERDER_TO_TARGET))
        if (len(seats), len(animals)) == (herders, targets):
            return Trial(
                id=trial_id,
                herders=tuple(
                    HerderStart(
                        x=x,
                        y=y,
                        heading_deg=round(rng.uniform(-180, 180), 1),
                        role="model" if seat else "player",
                    )
                    for seat, (x, y) in enumerate(seats)
                ),
                targets=tuple(Start(x=x, y=y) for x, y in animals),
            )
    raise HerdlabError(f"{targets} targets {spacing:g} m apart do not fit on the field with {herders} herder(s)")


Point = tuple[float, float]


def _clear_of(others: list[Point], distance: float) -> Callable[[Point], bool]:
    return lambda point: all(math.dist(point, other) >= distance for other in others)


def _scatter(
    rng: np.random.Generator, walls: Walls, count: int, share: float, spacing: float, allowed: Callable[[Point], bool]
) -> list[Point]:
    """Up to `count` points between walls that have the zone in their middle; fewer if the field fills up."""
    points: list[Point] = []
    spaced = _clear_of(points, spacing)
    misses = 0
    while len(points) < count and misses < _DRAWS_PER_POINT:
        point = (
            round(rng.uniform(-1, 1) * share * walls.x[1], 2),
            round(rng.uniform(-1, 1) * share * walls.y[1], 2),
        )
        misses += 1
        if math.hypot(*point) >= _FROM_CENTRE and allowed(point) and spaced(point):
            points.append(point)
            misses = 0
    return points
