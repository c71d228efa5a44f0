"""An agent meets a set's events."""

import gymnasium
import numpy as np

import herdlab.rl  # noqa: F401
from tests.support import make_set


def test_each_episode_draws_its_events_and_a_vector_meets_the_same():
    options = {"trials": make_set(), "events": [{"at_s": [0.02, 2], "herder_speed": 1}], "ticks_per_step": 50}
    single, ends, ahead = gymnasium.make("Herdlab/Cows-v0", **options), [], np.array([1, 0, 0], np.float32)
    for seed in range(3):
        single.reset(seed=seed)
        ends.append([single.step(ahead)[0] for _ in range(2)][-1])
    assert len(np.unique(ends, axis=0)) == 3
    vector = gymnasium.make_vec("Herdlab/Cows-v0", 3, "vector_entry_point", **options)
    vector.reset(seed=0)
    np.testing.assert_array_equal([vector.step(np.tile(ahead, (3, 1)))[0] for _ in range(2)][-1], ends)
