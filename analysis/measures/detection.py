"""How well someone tells the levels of a factor apart: accuracy, and the d′ and criterion of signal detection."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from agents.compiled import Indices

_Z = NormalDist().inv_cdf


class Detection(NamedTuple):
    """One person's scores. d′ and the criterion are for two levels only, of which the first is the signal.

    Attributes
    ----------
    accuracy
        The mean of the shares that were right at each level. So guessing gives 1 in k however often each level came.
    criterion
        It is above 0 for someone who leans to the second answer.
    """

    accuracy: float = math.nan
    d_prime: float = math.nan
    criterion: float = math.nan


def detection(counts: Indices) -> Detection:
    """From how often each true level, in rows, got each answer, in columns. A level that never came is passed over."""
    trials = counts.sum(axis=1)
    if not (met := trials > 0).any():
        return Detection()
    accuracy = float(np.mean(counts.diagonal()[met] / trials[met]))
    if len(counts) != 2 or not met.all():
        return Detection(accuracy)
    # The log-linear correction is shared out by the numbers of trials, so that always to give one answer is d′ = 0.
    added = trials / trials.sum()
    hits, false_alarms = map(_Z, (counts[:, 0] + added) / (trials + 2 * added))
    return Detection(accuracy, round(hits - false_alarms, 12) + 0, round(-(hits + false_alarms) / 2, 12) + 0)


def chance_level(levels: int) -> Detection:
    """What guessing gives, with no leaning to any answer."""
    return Detection(1 / levels, 0, 0)


def own_p(counts: Indices) -> float:
    """One person's test against guessing: Fisher's, or the binomial for more levels that came equally often."""
    from scipy import stats

    if (trials := counts.sum(axis=1)).min() == 0:
        return math.nan
    if len(counts) == 2:
        return float(stats.fisher_exact(counts).pvalue)
    is_even = trials.min() == trials.max()
    return (
        float(stats.binomtest(int(counts.trace()), int(trials.sum()), 1 / len(counts)).pvalue) if is_even else math.nan
    )
