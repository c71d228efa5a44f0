"""Robust least squares on the logarithms of the values, with each stretch's starting state and cow found as well.

A state matters to its own stretch only. So each is solved apart, and a step of the values allows for the states
following it. This is variable projection, and it keeps the system as small as the number of values.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agents.compiled import Flags, Floats, Indices, Record
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from analysis.fitting.stretches import noise
from analysis.fitting.stretches.cutting import Stretches
from analysis.fitting.stretches.space import Space
from analysis.fitting.stretches.styles import Style
from analysis.fitting.stretches.walking import walk

_NUDGE = 1e-6
_MOST_STEPS, _MOST_TRIES, _STEPS_BETWEEN_COWS = 60, 6, 8
_LONGEST_STEP, _SETTLED, _EXACT = 0.4, 2e-3, 1e-5
_LONGEST_STATE_STEP = np.array([1.0, 0.5, 3.0, 0.5, 1.0])
_FINEST_M2 = 1e-10
"""Squared misses this small are the log's rounding."""
_LEVELS_OFF = 20
"""The loss flattens where the squared misses are this many times those of the trusted stretches."""
_UNSEEN_M = 0.001
"""A stretch that misses by less than this fits well, however much better the others do."""
_CLEARLY_BETTER = 3.0
"""Another cow takes over a stretch only if it makes the squared misses this many times smaller."""


class Problem(NamedTuple):
    """What is to be fitted. `fields` has a record for each log."""

    stretches: Stretches
    style: Style
    space: Space
    fields: Record


class Solution(NamedTuple):
    """The best point, and what each stretch says about it.

    Attributes
    ----------
    slopes, curvatures
        Of half of each stretch's loss, at that point.
    plain_curvatures
        What they would be if each stretch kept its weight.
    has_no_say
        The stretches that fit so badly that the loss is flat there.
    miss_m
        The root mean square miss of the median stretch.
    cows, states, shares
        What else was fitted: each stretch's cow and starting state, and each kind of noise's share.
    """

    point: Floats
    slopes: Floats
    curvatures: Floats
    plain_curvatures: Floats
    has_no_say: Flags
    miss_m: float
    cows: Indices
    states: Floats
    shares: Floats


def solve(problem: Problem, start: Floats) -> Solution:
    """Search from a point, by Levenberg-Marquardt steps on a robust loss."""
    search = _Search(problem, start, problem.stretches.cows.copy(), None, np.ones(noise.KINDS))
    for step in range(_MOST_STEPS):
        settled = search.step()
        # Too early, a wrong cow would make up for wrong values.
        if settled or step % _STEPS_BETWEEN_COWS == _STEPS_BETWEEN_COWS // 2:
            settled = not search.reconsider_cows() and settled
        if settled:
            break
    return search.solution()


def solve_again(problem: Problem, solved: Solution, kept: Flags) -> tuple[Problem, Solution]:
    """The problem of some of the stretches, and its solution. The search goes on from that of them all."""
    fewer = problem._replace(stretches=problem.stretches.where(kept))
    search = _Search(fewer, solved.point, solved.cows[kept], solved.states[kept], solved.shares)
    for _ in range(_MOST_STEPS):
        if search.step():
            break
    return fewer, search.solution()


class _Search:
    def __init__(self, problem: Problem, point: Floats, cows: Indices, states: Floats | None, shares: Floats) -> None:
        self._problem, self._point, self._cows, self._shares = problem, point, cows, shares
        self._space = space = problem.space
        self._steering, self._body = space.base.record(DpmpParameters), space.body.record(BodyParameters)
        self._fitted, self._damping = problem.style.fitted_states, 1.0
        self._whitening = np.eye(problem.stretches.points.shape[1])
        self._whitened_responses = np.empty(0)
        self._states = self._fresh_states(cows) if states is None else states

    def step(self) -> bool:
        """Move to a better point, and say whether the search has settled."""
        inverse = self._weigh_noise()
        self._states = self._better_states(self._point, self._states, self._cows, inverse)
        misses, changes, follow = self._linearised(inverse)
        scale, (low, high) = self._scale(_squares(misses)), self._space.limits
        slopes, curvatures = self._slopes_and_curvatures(misses, changes, scale)
        slope = slopes.sum(axis=0) + self._point - self._space.start
        loss = self._loss(self._point, self._states, scale)
        free = ~(((self._point <= low) & (slope > 0)) | ((self._point >= high) & (slope < 0)))
        for _ in range(_MOST_TRIES):
            damped = curvatures.sum(axis=0) + (1 + self._damping) * np.eye(len(slope))
            move = np.zeros(len(slope))
            move[free] = -np.linalg.solve(damped[np.ix_(free, free)], slope[free])
            point = np.clip(self._point + move / max(np.abs(move).max() / _LONGEST_STEP, 1), low, high)
            move, states = point - self._point, self._states.copy()
            states[:, : self._fitted] -= follow @ move
            for _ in range(2):
                states = self._better_states(point, states, self._cows, inverse)
            if self._loss(point, states, scale) < loss:
                self._point, self._states, self._damping = point, states, self._damping / 5
                size = np.abs(move).max()
                return bool(size < _EXACT or (size < _SETTLED and -slope @ move < 0.1))
            self._damping = max(10 * self._damping, 1e-4 * np.trace(damped) / len(slope))
        self._damping = 1.0
        return True

    def reconsider_cows(self) -> bool:
        """Give each stretch the cow that explains it, and say whether many changed. A player may change their mind."""
        before, at_large = self._cows.copy(), self._problem.stretches.at_large
        least = _squares(self._whitened(self._point, self._states, before))
        for cow in np.flatnonzero(at_large.any(axis=0)):
            tried = np.where(at_large[:, cow], cow, before)
            states = self._fresh_states(tried)
            squares = _squares(self._whitened(self._point, states, tried))
            better = _CLEARLY_BETTER * squares < least
            self._cows[better], self._states[better], least[better] = tried[better], states[better], squares[better]
        return bool(np.mean(self._cows != before) > 0.01)

    def solution(self) -> Solution:
        """Where the search stands."""
        misses, changes, _ = self._linearised(self._weigh_noise())
        scale = self._scale(squares := _squares(misses))
        slopes, curvatures = self._slopes_and_curvatures(misses, changes, scale)
        # A stretch that is pulled further off loses weight, so the loss is flatter than a step takes it to be.
        fading = 2 * _fading(squares, scale) / self._problem.style.worth
        faded = curvatures - fading[:, None, None] * slopes[:, :, None] * slopes[:, None]
        misses_m2 = (self._misses(self._point, self._states, self._cows) ** 2).mean(axis=1)
        has_no_say = (squares > _LEVELS_OFF * scale) & (misses_m2 > _UNSEEN_M**2)
        miss_m = float(np.sqrt(np.median(misses_m2)))
        return Solution(
            self._point, slopes, faded, curvatures, has_no_say, miss_m, self._cows, self._states, self._shares
        )

    def _misses(self, point: Floats, states: Floats, cows: Indices) -> Floats:
        for name, value in self._space.values(point).items():
            self._steering[name] = value
        own, misses = self._problem.stretches, np.empty(self._problem.stretches.points.shape[:2])
        lags = self._problem.style.lags
        walk(
            self._steering,
            self._body,
            self._problem.fields,
            own.logs,
            lags,
            cows,
            states,
            own.points,
            own.rights,
            own.bodies,
            own.rests,
            misses,
        )
        return misses

    def _whitened(self, point: Floats, states: Floats, cows: Indices) -> Floats:
        return _each(self._whitening, self._misses(point, states, cows))

    def _responses(self, states: Floats, cows: Indices) -> Floats:
        return _derivatives(lambda nudged: self._misses(self._point, nudged, cows), states, self._fitted)

    def _weigh_noise(self) -> Floats:
        """Bring the whitening up to date. Returns the matrices that turn whitened misses into errors of the states."""
        responses = self._responses(self._states, self._cows)
        if self._fitted:
            kinds, misses = noise.covariances(responses), self._misses(self._point, self._states, self._cows)
            for _ in range(2):
                whitening = noise.whitening(kinds, self._shares)
                unexplained = whitening - whitening @ responses @ _inverse(whitening @ responses) @ whitening
                squares = _squares(_each(unexplained, misses))
                weights = _weights(squares, self._scale(squares))
                self._shares = noise.likelier_shares(kinds, self._shares, unexplained, misses, weights)
            self._whitening = noise.whitening(kinds, self._shares)
        self._whitened_responses = self._whitening @ responses
        return _inverse(self._whitened_responses)

    def _linearised(self, inverse: Floats) -> tuple[Floats, Floats, Floats]:
        """The whitened misses; how they change with the point if the states follow it; and how the states do."""
        changes = _derivatives(lambda at: self._whitened(at, self._states, self._cows), self._point, len(self._point))
        follow = inverse @ changes
        misses = self._whitened(self._point, self._states, self._cows)
        return misses, changes - self._whitened_responses @ follow, follow

    def _better_states(self, point: Floats, states: Floats, cows: Indices, inverse: Floats) -> Floats:
        """One Gauss-Newton step of each stretch's state, where that helps."""
        if not self._fitted:
            return states
        misses, tried = self._whitened(point, states, cows), states.copy()
        move = _each(inverse, misses)
        longest = np.abs(move / _LONGEST_STATE_STEP[: self._fitted]).max(axis=1, keepdims=True)
        tried[:, : self._fitted] -= move / np.maximum(longest, 1)
        return np.where((_squares(self._whitened(point, tried, cows)) < _squares(misses))[:, None], tried, states)

    def _fresh_states(self, cows: Indices) -> Floats:
        states = self._problem.stretches.states.copy()
        for _ in range(3):
            states = self._better_states(
                self._point, states, cows, _inverse(self._whitening @ self._responses(states, cows))
            )
        return states

    def _scale(self, squares: Floats) -> float:
        return max(float(np.quantile(squares, self._problem.style.trusted_share)), _FINEST_M2)

    def _loss(self, point: Floats, states: Floats, scale: float) -> float:
        fit = _losses(_squares(self._whitened(point, states, self._cows)), scale).sum()
        return float(self._problem.style.worth * fit + ((point - self._space.start) ** 2).sum())

    def _slopes_and_curvatures(self, misses: Floats, changes: Floats, scale: float) -> tuple[Floats, Floats]:
        weighted = changes.swapaxes(1, 2) * self._problem.style.worth * _weights(_squares(misses), scale)[:, None, None]
        return _each(weighted, misses), weighted @ changes


def _losses(squares: Floats, scale: float) -> Floats:
    """A Cauchy loss that levels off, so that a stretch in which the player did something else has no say at all."""
    return np.log((scale + squares) / (_LEVELS_OFF * scale + squares))


def _weights(squares: Floats, scale: float) -> Floats:
    """The slope of that loss."""
    return 1 / (scale + squares) - 1 / (_LEVELS_OFF * scale + squares)


def _fading(squares: Floats, scale: float) -> Floats:
    """How fast a weight falls, over its square."""
    return ((_LEVELS_OFF + 1) * scale + 2 * squares) / ((_LEVELS_OFF - 1) * scale)


def _derivatives(function: Callable[[Floats], Floats], at: Floats, count: int) -> Floats:
    """By each of the first `count` entries along the last axis of `at`, as a new last axis."""
    if not count:
        return np.empty((*function(at).shape, 0))
    here = function(at)
    return np.stack([function(at + nudge) - here for nudge in _NUDGE * np.eye(count, at.shape[-1])], axis=-1) / _NUDGE


def _inverse(matrices: Floats) -> Floats:
    """The least-squares inverse of each."""
    turned, unit = matrices.swapaxes(1, 2), np.eye(matrices.shape[2])
    return np.asarray(np.linalg.solve(turned @ matrices * (1 + 1e-10 * unit) + 1e-12 * unit, turned), np.float64)


def _each(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def _squares(misses: Floats) -> Floats:
    return np.asarray((misses**2).sum(axis=1))
