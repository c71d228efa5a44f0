"""The paper's tests: an independent t-test with a JZS Bayes factor."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

JZS_SCALE = 0.707


class TTest(NamedTuple):
    """The result of a two-sided test. `bf10` above 1 favours a difference."""

    t: float
    df: int
    p: float
    bf10: float


def t_test(first: Sequence[float], second: Sequence[float]) -> TTest | None:
    """Student's test of two samples. None if either has fewer than two values, or neither varies."""
    from scipy import stats

    if min(len(first), len(second)) < 2 or np.ptp(first) == np.ptp(second) == 0:
        return None
    with warnings.catch_warnings(action="ignore"):  # scipy warns if one sample does not vary.
        result = stats.ttest_ind(first, second)
    t = float(result.statistic)
    return TTest(t, len(first) + len(second) - 2, float(result.pvalue), bayes_factor(t, len(first), len(second)))


def bayes_factor(t: float, first_count: int, second_count: int) -> float:
    """BF10 for a two-sample t, with a Cauchy prior on the effect size."""
    from scipy import integrate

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
