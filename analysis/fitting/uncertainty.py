"""How well the data pin down each fitted value."""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from analysis.fitting.cases import Case

LEAST_TRIALS, LEAST_RESAMPLES, MOST_RESAMPLES, USUAL_RESAMPLES = 3, 10, 10_000, 40
_WIDEST_RATIO = 3.0
Intervals = dict[str, tuple[float, float]]
Bounds = Mapping[str, tuple[float, float]]


def left_out_in_turn(cases: Sequence[Case], folds: int) -> list[set[str]]:
    """The trials of each fold of a cross-validation. There are none with fewer than two trials or folds."""
    trials = list(dict.fromkeys(case.trial for case in cases))
    folds = min(folds, len(trials))
    return [set(trials[fold::folds]) for fold in range(folds if folds > 1 else 0)]


def resamples(cases: Sequence[Case], count: int, seed: int) -> list[list[int]]:
    """The cases of trials drawn with replacement, by their indices. There are none from too few trials."""
    trials: dict[str, list[int]] = {}
    for index, case in enumerate(cases):
        trials.setdefault(case.trial, []).append(index)
    if len(own := list(trials.values())) < LEAST_TRIALS:
        return []
    drawn = np.random.default_rng([seed, len(own)]).integers(len(own), size=(count, len(own)))
    return [[index for trial in row for index in own[trial]] for row in drawn]


def intervals_of(refits: Sequence[Mapping[str, float]]) -> Intervals:
    """The middle 95% of each value over the refits."""
    found = {}
    for name in refits[0] if refits else ():
        low, high = np.percentile([values[name] for values in refits], [2.5, 97.5])
        found[name] = float(low), float(high)
    return found


def around(interval: tuple[float, float], value: float) -> tuple[float, float]:
    """An interval stretched to take in a value, and rounded outward to three digits."""
    ends = ((min(interval[0], value), ROUND_FLOOR), (max(interval[1], value), ROUND_CEILING))
    low, high = (float(Context(3, way).create_decimal(repr(float(end)))) for end, way in ends)
    return low, high


def not_pinned_down(intervals: Intervals, bounds: Bounds) -> list[str]:
    """Those whose interval spans a factor of three or half of the range that was searched, or lies on its edge."""
    return [
        name
        for name, (low, high) in intervals.items()
        if high / low >= min(_WIDEST_RATIO, math.sqrt(bounds[name][1] / bounds[name][0]))
        or high <= 1.02 * bounds[name][0]
        or low >= 0.98 * bounds[name][1]
    ]
