"""Tests of a difference: Welch's and the paired t-test, and the paper's own with its JZS Bayes factor."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats

JZS_SCALE = 0.707


class TTest(NamedTuple):
    """The result of a two-sided test. `bf10` above 1 favours a difference."""

    t: float
    df: int
    p: float
    bf10: float


class Difference(NamedTuple):
    """The first mean less the second, with its 95% interval and a two-sided test. `note` says why it is no t-test.

    `n` counts the values of both samples, or the pairs. `effect_size` is Hedges' g, or for pairs Cohen's dz.
    """

    difference: float
    n: int
    n_a: int
    n_b: int
    mean_a: float
    mean_b: float
    test: str
    ci_low: float = math.nan
    ci_high: float = math.nan
    p: float = math.nan
    t: float = math.nan
    df: float = math.nan
    effect_size: float = math.nan
    note: str = ""

    @property
    def is_exact(self) -> bool:
        """Whether its p comes from counting, and not from a t."""
        return math.isfinite(self.p) and math.isnan(self.t)


def difference_of(first: Floats, second: Floats, paired: bool) -> Difference:
    """Welch's test, which holds with unequal cells and spreads, or the paired one."""
    from scipy import stats

    sizes, means = (len(first), len(second)), (float(first.mean()), float(second.mean()))
    count = sizes[0] if paired else sum(sizes)
    plain = Difference(means[0] - means[1], count, *sizes, *means, "paired t" if paired else "Welch's t")
    if min(sizes) < 2:
        return plain._replace(note="too few for a test")
    if paired:
        spread = float(np.std(first - second, ddof=1))
    else:
        pooled = ((sizes[0] - 1) * first.var(ddof=1) + (sizes[1] - 1) * second.var(ddof=1)) / (count - 2)
        spread = math.sqrt(pooled) / (1 - 3 / (4 * count - 9))
    if spread <= 1e-9 * max(map(abs, means)):
        is_the_same = abs(plain.difference) <= 1e-9 * max(map(abs, means))
        return plain._replace(note="the scores do not vary") if is_the_same else _exact(plain, paired)
    with warnings.catch_warnings(action="ignore"):  # scipy warns if one sample does not vary.
        result = stats.ttest_rel(first, second) if paired else stats.ttest_ind(first, second, equal_var=False)
    low, high = map(float, result.confidence_interval())
    tested = plain._replace(ci_low=low, ci_high=high, p=float(result.pvalue), t=float(result.statistic))
    return tested._replace(df=float(result.df), effect_size=plain.difference / spread)


def _exact(plain: Difference, paired: bool) -> Difference:
    """For scores that differ between the levels, and not at all within them.

    Shares of all against none get an interval too, from the Clopper-Pearson limits of each.
    """
    sizes = (plain.n,) if paired else (plain.n_a, plain.n_b)
    # Of all the ways to deal out the scores, only this one is as extreme, and its mirror if the sizes allow one.
    p = 2 ** (1 - plain.n) if paired else (2 if plain.n_a == plain.n_b else 1) / math.comb(plain.n, plain.n_a)
    found = plain._replace(p=p, test="exact sign test" if paired else "Fisher's exact test")
    if {plain.mean_a, plain.mean_b} != {0, 1}:
        return found._replace(note="an exact test, with no interval, as the scores do not vary")
    short_of_all = [1 - 0.025 ** (1 / size) for size in sizes]
    reach = 2 * short_of_all[0] if paired else math.hypot(*short_of_all)
    low, high = sorted((plain.difference, plain.difference * (1 - reach)))
    return found._replace(ci_low=low, ci_high=high, note="an exact test, as it is all against none")


def holm(p: Sequence[float]) -> Floats:
    """The p values of one family, corrected by Holm's method. A NaN is no test, and stays as it is."""
    corrected = np.array(p, np.float64)
    rising = np.argsort(corrected)[: np.isfinite(corrected).sum()]
    corrected[rising] = np.maximum.accumulate(corrected[rising] * np.arange(len(rising), 0, -1)).clip(max=1)
    return corrected


def interval_of_mean(values: Floats) -> float:
    """How far the 95% interval reaches either side of a mean. It is 0 for one value."""
    from scipy import stats

    count = len(values)
    return float(stats.t.ppf(0.975, count - 1) * values.std(ddof=1) / math.sqrt(count)) if count > 1 else 0.0


def paired_t_test(first: Sequence[float], second: Sequence[float]) -> TTest | None:
    """None if there are fewer than two pairs, or their differences do not vary."""
    if len(first) < 2 or (found := difference_of(np.array(first), np.array(second), paired=True)).note:
        return None
    return TTest(found.t, len(first) - 1, found.p, bayes_factor(found.t, len(first)))


def t_test(first: Sequence[float], second: Sequence[float]) -> TTest | None:
    """Student's test of two samples. None if either has fewer than two values, or neither varies."""
    from scipy import stats

    if min(len(first), len(second)) < 2 or np.ptp(first) == np.ptp(second) == 0:
        return None
    with warnings.catch_warnings(action="ignore"):  # scipy warns if one sample does not vary.
        result = stats.ttest_ind(first, second)
    t = float(result.statistic)
    return TTest(t, len(first) + len(second) - 2, float(result.pvalue), bayes_factor(t, len(first), len(second)))


def bayes_factor(t: float, first_count: int, second_count: int | None = None) -> float:
    """BF10 for a two-sample t or, with one count, a paired one. It has a Cauchy prior on the effect size."""
    from scipy import integrate

    df, size = first_count - 1, float(first_count)
    if second_count is not None:
        df, size = first_count + second_count - 2, first_count * second_count / (first_count + second_count)

    def log_integrand(log_g: float) -> float:
        # In logarithms, so that a large t neither overflows nor hides its peak from the integrator.
        spread = 1 + size * JZS_SCALE**2 * math.exp(log_g)
        gain = math.log1p(t * t / df) - math.log1p(t * t / (spread * df))
        return (df + 1) / 2 * gain - math.log(spread * math.tau) / 2 - log_g / 2 - math.exp(-log_g) / 2

    peak = max(np.linspace(-5, 40, 91).tolist(), key=log_integrand)
    top = log_integrand(peak)
    area = integrate.quad(lambda log_g: math.exp(log_integrand(log_g) - top), -10, 80, points=[peak], limit=200)[0]
    return math.exp(min(top + math.log(area), 700))
