"""Starts for the flocks: each is left to its own model for a while, and then put down away from the pen."""

import math
from collections.abc import Callable

import numpy as np

from agents.animals import foragers, harems, mares, merino
from agents.animals.flock import Published
from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD
from trials.sets.checking import default_population
from trials.sets.trial import MAX_TARGETS, MAX_TRIALS, HerderStart, Start, Trial, TrialSet

_SHEEP_ELLIPSE = np.array([40.0, 28.0])
_HORSE_CORNERS = ((32.0, 15.0), (42.0, 27.0))


def _after(model: Published, seconds: float) -> Floats:
    for _ in range(round(seconds / model.step_s)):
        model.step()
    return model.positions


def _merino(count: int, rng: np.random.Generator) -> Floats:
    return _after(merino.PublishedMerino(count, merino.MerinoParameters(), rng), 60 * rng.uniform(5, 91))


def _foragers(count: int, rng: np.random.Generator) -> Floats:
    return _after(foragers.PublishedForagers(count, foragers.ForagerParameters(), rng), 30)


def _harems(count: int, rng: np.random.Generator) -> Floats:
    own = harems.as_in_the_game(harems.HaremParameters(), count)
    starts = rng.uniform(-1, 1, (count, 2)) * own.cohesion_radius * harems.LENGTH_M
    return _after(harems.PublishedHarems(count, own, rng, starts), own.acquainted_s)


def _mares(count: int, rng: np.random.Generator) -> Floats:
    return mares.scatter(count, mares.MareParameters().start_square, rng) * mares.BODY_LENGTH_M


def _on_the_ellipse(rng: np.random.Generator) -> Floats:
    angle = rng.uniform(0, math.tau)
    return np.asarray(_SHEEP_ELLIPSE * (math.sin(angle), math.cos(angle)))


def _towards_a_corner(rng: np.random.Generator) -> Floats:
    return np.asarray(rng.uniform(*_HORSE_CORNERS) * rng.choice([-1, 1], 2))


_FLOCKS: dict[
    str, tuple[int, Callable[[int, np.random.Generator], Floats], Callable[[np.random.Generator], Floats]]
] = {
    "merino": (30, _merino, _on_the_ellipse),
    "foragers": (8, _foragers, _on_the_ellipse),
    "harems": (18, _harems, _towards_a_corner),
    "mares": (6, _mares, _towards_a_corner),
}


def flock_trials(population: str, count: int, *, animals: int | None = None, seed: int = 0) -> TrialSet:
    """Trials in which the herder starts in the pen, facing the flock."""
    if population not in _FLOCKS or seed < 0 or not (1 <= count <= MAX_TRIALS and 1 <= (animals or 1) <= MAX_TARGETS):
        raise HerdlabError(
            f"a flock is one of {', '.join(_FLOCKS)}, with 1 to {MAX_TRIALS} trials of 1 to {MAX_TARGETS} animals"
        )
    usual, spread, place = _FLOCKS[population]
    reach = default_population(population).zone_radius + 1
    lowest, highest = np.array([STANDARD_FIELD.x, STANDARD_FIELD.y]).T + np.array([[1], [-1]])
    trials = []
    for number in range(1, count + 1):
        rng = np.random.default_rng([seed, number])
        shape, centre = spread(animals or usual, rng), place(rng)
        points = np.clip(shape - shape.mean(axis=0) + centre, lowest, highest)
        points *= np.maximum(reach / np.hypot(*points.T), 1)[:, None]
        herder = HerderStart(x=0, y=0, heading_deg=round(math.degrees(math.atan2(*centre)), 1))
        trials.append(
            Trial(id=number, herders=(herder,), targets=tuple(Start(x=x, y=y) for x, y in points.round(2).tolist()))
        )
    return TrialSet(name=population, population=population, trials=tuple(trials))
