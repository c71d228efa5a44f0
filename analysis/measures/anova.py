"""The mixed analysis of variance, of type III and with the Greenhouse-Geisser correction, as R's afex has it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats, Indices

_NEGLIGIBLE = 1e-10


class UnequalSpreads(NamedTuple):
    """What the groups' own variances do to a test that takes them to be equal, by Box's (1954) approximation.

    Attributes
    ----------
    ratio
        The largest group's standard deviation over the smallest's.
    false_positive_rate
        How often the test would be significant with no effect, if these were the true spreads.
    p
        That of a test with each group's own variance. For two groups it is Welch's.
    """

    ratio: float
    false_positive_rate: float
    p: float


@dataclass(frozen=True, eq=False)
class CellMeans:
    """Each unit's mean in each cell. In both kinds of cell, the last factor changes fastest.

    Attributes
    ----------
    scores
        A row for each unit, and a column for each cell within units.
    groups
        Each unit's cell between units.
    between, within
        How many levels each factor has.
    """

    scores: Floats
    groups: Indices
    between: tuple[int, ...]
    within: tuple[int, ...]

    @cached_property
    def sizes(self) -> Indices:
        """How many units each group has."""
        return np.bincount(self.groups, minlength=math.prod(self.between))

    @cached_property
    def group_means(self) -> Floats:
        """A row for each group. It is 0 for an empty one."""
        sums = np.zeros((len(self.sizes), self.scores.shape[1]))
        np.add.at(sums, self.groups, self.scores)
        return np.asarray(sums / self.sizes.clip(min=1)[:, None], np.float64)

    @property
    def error_df(self) -> int:
        """The units, less one for each group that has any."""
        return len(self.groups) - int(np.count_nonzero(self.sizes))

    def residuals(self, within: Collection[int]) -> Floats:
        """Each unit's contrasts of some factors within units, less those of its group."""
        return (self.scores - self.group_means[self.groups]) @ _contrasts(self.within, frozenset(within)).T

    def spread(self, within: Collection[int]) -> float:
        """The pooled standard deviation of a unit's score: its mean, its difference, or its difference of those."""
        residuals = self.residuals(within)
        found = math.sqrt((residuals**2).sum() / (self.error_df * residuals.shape[1]))
        return found if found > _NEGLIGIBLE * np.abs(self.scores).max() else 0.0


@dataclass(frozen=True, eq=False)
class FTest:
    """The test of one effect. Every group must have a unit, and the scores must vary.

    Attributes
    ----------
    between, within
        The places of the effect's factors. With none, it tests the grand mean against 0.
    """

    data: CellMeans
    between: frozenset[int]
    within: frozenset[int]

    @cached_property
    def _of_groups(self) -> Floats:
        return _contrasts(self.data.between, self.between)

    @cached_property
    def _means(self) -> Floats:
        return self.data.group_means @ _contrasts(self.data.within, self.within).T

    @cached_property
    def _hypothesis(self) -> Floats:
        """The quadratic form in the groups' means. Each group weighs the same, which is what makes it type III."""
        contrasts = self._of_groups
        return contrasts.T @ np.linalg.solve(contrasts / self.data.sizes @ contrasts.T, contrasts)

    @cached_property
    def _residuals(self) -> Floats:
        return self.data.residuals(self.within)

    @cached_property
    def _effect_squares(self) -> float:
        return max(float((self._means * (self._hypothesis @ self._means)).sum()), 0.0)

    @cached_property
    def _error_squares(self) -> float:
        return float((self._residuals**2).sum())

    @cached_property
    def epsilon(self) -> float:
        """Greenhouse and Geisser's. It is NaN where afex makes no correction: if the contrasts' errors are singular."""
        values = np.linalg.eigvalsh(self._residuals.T @ self._residuals)
        is_singular = values[0] <= _NEGLIGIBLE * values[-1]
        return math.nan if is_singular else float(values.sum() ** 2 / (len(values) * (values**2).sum()))

    @property
    def _contrasts_within(self) -> float:
        return int(self._means.shape[1]) * (1 if math.isnan(self.epsilon) else self.epsilon)

    @property
    def df1(self) -> float:
        """The effect's degrees of freedom, corrected."""
        return len(self._of_groups) * self._contrasts_within

    @property
    def df2(self) -> float:
        """The error's."""
        return self.data.error_df * self._contrasts_within

    @property
    def f(self) -> float:
        """The ratio of their mean squares."""
        return self._effect_squares / self.df1 / (self._error_squares / self.df2)

    @cached_property
    def p(self) -> float:
        """The chance of so large an F with no effect."""
        return _tail(self.f, self.df1, self.df2)

    @property
    def partial_eta_squared(self) -> float:
        """The effect's share of its own and its error's sums of squares."""
        return self._effect_squares / (self._effect_squares + self._error_squares)

    @property
    def difference(self) -> float:
        """The second level less the first, or a difference of such differences. NaN with more levels than two."""
        found = self._of_groups @ self._means
        return float(found.item()) if found.size == 1 else math.nan

    def interval(self, alpha: float) -> tuple[float, float]:
        """That of `difference`. It leaves out 0 exactly when p is below `alpha`."""
        from scipy import special

        variance = self._error_squares / self.data.error_df * (self._of_groups**2 / self.data.sizes).sum()
        reach = float(special.stdtrit(self.data.error_df, 1 - alpha / 2)) * math.sqrt(variance)
        return self.difference - reach, self.difference + reach

    def eta_interval(self, alpha: float) -> tuple[float, float]:
        """That of partial eta squared, with `alpha` at each end, from the noncentral F (Steiger, 2004)."""
        from scipy import optimize, special

        def limit(share: float) -> float:
            def excess(noncentrality: float) -> float:
                return float(np.nan_to_num(special.ncfdtr(self.df1, self.df2, noncentrality, self.f))) - share

            top = 100 + 50 * self.f * self.df1
            found = float(optimize.brentq(excess, 0, top)) if excess(0) > 0 > excess(top) else 0.0
            return found / (found + self.df1 + self.df2 + 1)

        return limit(1 - alpha), limit(alpha)

    def unequal_spreads(self, alpha: float) -> UnequalSpreads | None:
        """None if there is one group, or one with a single unit."""
        from scipy import special

        if len(sizes := self.data.sizes) < 2 or sizes.min() < 2:
            return None
        squares = np.bincount(self.data.groups, (self._residuals**2).sum(axis=1))
        variances = squares / (sizes - 1)
        weighted = self._hypothesis * (variances / sizes)
        expected, within = float(weighted.trace()), self._contrasts_within
        df1 = within * expected**2 / (weighted * weighted.T).sum()
        bias = expected / len(self._of_groups) / (self._error_squares / self.data.error_df)
        pooled_df = within * self._error_squares**2 / (squares * variances).sum()
        own_df = within * expected**2 / (weighted.diagonal() ** 2 / (sizes - 1)).sum()
        critical = float(special.fdtri(self.df1, self.df2, 1 - alpha))
        return UnequalSpreads(
            math.sqrt(variances.max() / variances.min()) if variances.min() > 0 else math.inf,
            _tail(critical / bias, df1, pooled_df),
            _tail(self._effect_squares / expected, df1, own_df),
        )


def _tail(f: float, df1: float, df2: float) -> float:
    from scipy import special

    return float(special.fdtrc(df1, df2, f))


@lru_cache(maxsize=1024)
def _contrasts(counts: Sequence[int], chosen: frozenset[int]) -> Floats:
    """A row for each of an effect's orthogonal contrasts, which averages over the other factors.

    Each is as long as the difference of two levels, which is then the second less the first.
    """
    from scipy.linalg import helmert

    found: Floats = np.ones((1, 1))
    for place, count in enumerate(counts):
        own = -math.sqrt(2) * helmert(count) if place in chosen else np.full((1, count), 1 / count)
        found = np.asarray(np.kron(found, own), np.float64)
    return found
