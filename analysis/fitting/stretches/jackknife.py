"""How far each value could be from its estimate: from leaving out trials, or from how people differ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.compiled import Flags, Floats, Indices
from analysis.fitting.stretches.solver import Solution
from analysis.fitting.uncertainty import LEAST_TRIALS

_NORMAL_95 = 1.96
_FLATTEST = 0.1


class Spread(NamedTuple):
    """The uncertainty of a point.

    Attributes
    ----------
    sampled, freedom
        The covariance that comes of having these data and not others, and its degrees of freedom. Under 2, it is only
        the loss's own curvature, which is too rough to report but shows what is left open.
    held
        How much of a move of the start the point would follow. A value that no stretch depends on stays put whatever
        is left out, but it is the prior that holds it, and not the data.
    """

    sampled: Floats
    freedom: int
    held: Floats

    @property
    def is_measured(self) -> bool:
        """Whether there were enough trials or people."""
        return self.freedom >= LEAST_TRIALS - 1

    @property
    def covariance(self) -> Floats:
        """Of both causes."""
        return self.sampled + self.held @ self.held

    @property
    def reach(self) -> Floats:
        """How far each value's 95% interval goes either way."""
        from scipy.stats import t

        factor = t.ppf(0.975, self.freedom) if self.is_measured else _NORMAL_95
        return np.asarray(np.sqrt(np.diag(factor**2 * self.sampled + _NORMAL_95**2 * self.held @ self.held)))


def spread_over_trials(solution: Solution, trials: Indices) -> Spread:
    """The jackknife: leave out each trial, and take one Newton step. `trials` numbers each stretch's, from 0."""
    whole, count = _inverse_curvature(solution, trials >= 0), int(trials.max()) + 1
    if count < LEAST_TRIALS:
        return Spread(whole - whole @ whole, 0, whole)
    moves = [
        _inverse_curvature(solution, trials != trial) @ solution.slopes[trials == trial].sum(axis=0)
        for trial in range(count)
    ]
    return Spread((count - 1) * np.cov(np.transpose(moves), bias=True), count - 1, whole)


def spread_of_the_mean(points: Sequence[Floats], spreads: Sequence[Spread]) -> Spread:
    """Of the mean of some people's points. Two cannot show how people differ, so it only takes in both of theirs."""
    count, held = len(points), np.mean([spread.held for spread in spreads], axis=0)
    if count >= LEAST_TRIALS:
        return Spread(np.cov(np.transpose(points)) / count, count - 1, held)
    sampled = np.sum([spread.sampled for spread in spreads], axis=0) / count**2
    sampled += np.cov(np.transpose(points), bias=True)
    return Spread(sampled, min(spread.freedom for spread in spreads), held)


def _inverse_curvature(solution: Solution, kept: Flags) -> Floats:
    """Of some stretches' loss with the prior's, which is 1.

    A robust loss can be flat or bend down at one point, though the stretches hold the values within a hair of it. So
    in no direction does it count as flatter than a share of plain least squares.
    """
    sizes, directions = np.linalg.eigh(solution.plain_curvatures[kept].sum(axis=0))
    lengths = np.sqrt(np.maximum(sizes, 1e-9))
    scaled = directions / lengths
    shares, axes = np.linalg.eigh(scaled.T @ solution.curvatures[kept].sum(axis=0) @ scaled)
    back = directions * lengths @ axes
    sizes, directions = np.linalg.eigh(back * np.maximum(shares, _FLATTEST) @ back.T)
    return np.asarray(directions / (np.maximum(sizes, 0) + 1) @ directions.T)
