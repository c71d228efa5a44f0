"""What a learning agent senses of obstacles, fences and fog."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

import herdlab
from herdlab.rl import HerdingEnv, PolicyHerder
from herdlab.rl.vector import CowsVectorEnv
from tests.support import make_set

ROCK, FENCE = herdlab.Obstacle(x=0, y=-20, radius=2), herdlab.Fence(start=(10, -45), end=(10, -10))


def first_observation(observation, course, **options):
    trials = make_set([(0, -30, 0)], [(0, 20), (-10, -15), (20, -5)]).model_copy(update=course)
    return HerdingEnv(trials, observation, **options).reset()[0]


def test_the_vector_ends_with_the_distance_to_what_lies_in_each_direction():
    rays = first_observation("state", {"obstacles": (ROCK,), "fences": (FENCE,)})[31:]
    assert (150 * rays[::4]).tolist() == pytest.approx([8, 9.95, 15, 60], abs=1e-4)
    assert (len(rays), len(first_observation("state", {}))) == (16, 31)


def test_what_a_rock_or_fog_hides_is_not_visible_and_a_fence_hides_nothing():
    def seen(course, **options):
        return first_observation("visible", course, **options)[[6, 14, 22, 30]].tolist()

    assert seen({"fences": (FENCE,)}) == [1, 1, 1, 1]
    assert seen({"obstacles": (ROCK,)}) == [0, 0, 1, 1]
    assert seen({}, sight_m=31) == [1, 0, 1, 0]
    rays = first_observation("visible", {"obstacles": (ROCK,), "fences": (FENCE,)}, sight_m=12)[31:]
    assert np.flatnonzero(rays).tolist() == [0]


def test_places_on_a_larger_field_keep_within_the_space():
    sensed = first_observation("state", {"field": herdlab.Walls(x=(-30, 270), y=(-330, 70))})
    assert sensed[[0, 1, 5]].tolist() == pytest.approx([-0.8, 0.5, 30 / 500])


def test_many_environments_on_different_fields_equal_the_single_ones():
    rocky = herdlab.generate_trials(3, herders=2, obstacles=5).trials
    others = [*herdlab.generate_trials(5, herders=2, gate_m=12).trials[3:], herdlab.generate_trials(6).trials[5]]
    options = {"trials": herdlab.TrialSet(name="mixed", trials=[*rocky, *others]), "time_limit_s": 12}
    options |= {"observation": "visible", "action": "target", "herder": "dpmp-embodied", "ticks_per_step": 50}
    native, plain = (
        gymnasium.make_vec("Herdlab/Cows-v0", 4, mode, **options) for mode in ("vector_entry_point", "sync")
    )
    assert isinstance(native, CowsVectorEnv)
    assert data_equivalence(native.reset(seed=1), plain.reset(seed=1), exact=True)
    met = set()
    for _ in range(40):
        ours, theirs = native.step(np.zeros(4, int)), plain.step(np.zeros(4, int))
        assert data_equivalence(ours, theirs, exact=True)
        met |= set(ours[4]["trial_id"].tolist())
    assert len(met) >= 5


def test_a_policy_gets_the_rays_only_if_it_was_trained_with_them():
    class Measuring(PolicyHerder):
        def act(self, observation):
            self.size = len(observation)
            return np.zeros(3)

    herders = [Measuring(), type("WithRays", (Measuring,), {"rays": True})()]
    for herder in herders:
        herder.command(herdlab.make_world("rocks").observe(0))
    assert [herder.size for herder in herders] == [15, 31]
