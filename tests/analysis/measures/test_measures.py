import tracemalloc

import numpy as np
import pytest
import similaritymeasures
from dtaidistance import dtw_ndim
from hypothesis import given
from hypothesis import strategies as st

from agents.field import Field
from analysis.measures import paths
from analysis.measures.statistics import bayes_factor, t_test
from analysis.measures.traces import TraceMap, bin_counts
from herdlab import HerdlabError, dtw_distance

LINE = np.stack([np.linspace(0, 10, 101), np.zeros(101)], axis=1)


@given(st.integers(1, 70), st.integers(1, 70), st.integers(0, 99))
def test_dtw_equals_both_oracles(n, m, seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(n, 2)).cumsum(axis=0), rng.normal(size=(m, 2)).cumsum(axis=0)
    assert dtw_distance(a, b) == pytest.approx(similaritymeasures.dtw(a, b)[0], rel=1e-9)
    assert dtw_distance(a, b) == pytest.approx(dtw_ndim.distance(a, b, inner_dist="euclidean"), rel=1e-9)


def test_dtw_needs_linear_memory():
    dtw_distance(LINE, LINE)
    tracemalloc.start()
    assert dtw_distance(np.zeros((5000, 2)), [[3, 4]] * 5000) == 25_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


@pytest.mark.parametrize("bad", [[], [1, 2], [[1, 2, 3]], [[0, float("nan")]], "ab", np.zeros((200_001, 2))])
def test_dtw_refuses_what_is_not_a_path(bad):
    with pytest.raises(HerdlabError, match="path b"):
        dtw_distance(LINE, bad)


@pytest.mark.parametrize(
    ("people", "model", "t", "bf10"),
    [
        ([72.1, 101.1, 119.2, 121.4], [70.2, 108.9, 126.6, 126.1], -0.258, 0.534),
        ([17.8, 24.8, 28.4, 29.5], [18.8, 37.7, 42.7, 42.5], -1.649, 1.045),
    ],
)
def test_the_papers_tests(people, model, t, bf10):
    result = t_test(people, model)
    assert (round(result.t, 3), result.df, round(result.bf10, 3)) == (t, 6, bf10)


def test_bayes_factors_equal_pingouins():
    import pingouin

    for case in [(-0.258, 4, 4), (0.0, 2, 2), (3.5, 20, 20), (-7.0, 12, 30)]:
        assert bayes_factor(*case) == pytest.approx(float(pingouin.bayesfactor_ttest(*case)), rel=1e-6)


def test_no_test_without_the_values_for_one():
    assert t_test([1], [2, 3]) is None
    assert t_test([1, 1], [2, 2]) is None


def test_resampling_is_even_in_time():
    waiting = np.array([[0.0, 0], [0, 0], [4, 2]])
    assert paths.resample(waiting, 5).tolist() == [[0, 0], [0, 0], [0, 0], [2, 1], [4, 2]]


def test_the_band_and_its_coverage_by_hand():
    lines = np.array([LINE + np.array([0, offset]) for offset in (-2, 0, 2)])
    width = paths.band_width(lines, LINE)
    assert width == pytest.approx(1.645 * np.std([2, 0, 2], ddof=1))
    leaving = np.stack([np.full(101, 5.0), LINE[:, 0]], axis=1)
    assert paths.coverage(leaving, LINE, width) == pytest.approx(10 * width[0], abs=0.6)


def test_traces_by_hand():
    usual, stray = (
        bin_counts(np.full((9, 2), 1.0), Field()),
        bin_counts(np.array([[1.0, 1]] * 7 + [[-58, 44]]), Field()),
    )
    assert TraceMap.of([usual] * 10 + [stray]).traces(stray) == pytest.approx((0.5, (97**0.5 + 1) / 2))
