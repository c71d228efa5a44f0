import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from agents.animals.grid import grid_of, within


@given(st.integers(0, 500), st.floats(0, 30), st.sampled_from([(9, 9), (40, 0), (0, 0)]), st.integers(0, 99))
def test_it_finds_what_a_pass_over_all_finds_in_the_same_order(count, reach, spread, seed):
    points = np.random.default_rng(seed).normal(0, spread, (count, 2))
    points[::50] = np.nan
    grid, found = grid_of(points), np.empty(count, np.int64)
    for x, y in [(0.0, 0.0), (500.0, -3.0), *points[:5]]:
        wanted = np.flatnonzero(np.hypot(*(points - (x, y)).T) <= reach)
        assert found[: within(grid, points, x, y, reach, found)].tolist() == wanted.tolist()
