"""The native vector environment against a row of single ones."""

import pickle
import runpy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode

import herdlab
from herdlab.rl.vector import CowsVectorEnv
from tests.support import ROOT

ID = "Herdlab/Cows-v0"


def both(count, mode, **options):
    native = gymnasium.make_vec(ID, count, "vector_entry_point", autoreset_mode=mode, **options)
    assert isinstance(native, CowsVectorEnv)
    return native, gymnasium.make_vec(ID, count, "sync", {"autoreset_mode": mode}, **options)


@pytest.mark.parametrize("mode", list(AutoresetMode))
@pytest.mark.parametrize(
    ("trials", "observation", "action"),
    [("single", "state", "target"), ("team", "visible", "controls"), ("team", "state", "target")],
)
def test_each_environment_equals_the_single_one(trials, observation, action, mode):
    options = {"trials": trials, "observation": observation, "action": action, "time_limit_s": 33, "ticks_per_step": 40}
    native, plain = both(3, mode, herder="dpmp-embodied" if observation == "visible" else "dpmp-sca", **options)
    assert data_equivalence(native.reset(seed=7), plain.reset(seed=7), exact=True)
    native.action_space.seed(0)
    ends = 0
    for _ in range(60):
        actions = native.action_space.sample()
        ours, theirs = native.step(actions), plain.step(actions)
        assert data_equivalence(ours, theirs, exact=True)
        ends += (ended := ours[2] | ours[3]).sum()
        if mode is AutoresetMode.DISABLED and ended.any():
            assert data_equivalence(*(env.reset(options={"reset_mask": ended}) for env in (native, plain)), exact=True)
    assert ends >= 3


def test_a_win_ends_an_episode_in_any_thread_and_after_pickling():
    env = gymnasium.make_vec(ID, 600, "vector_entry_point", action="target")
    observations, _ = env.reset(seed=0, options={"trial_id": 3})
    env = pickle.loads(pickle.dumps(env))
    for _ in range(1000):
        miss = 150 * np.hypot(*(observations[:, 11:13] - observations[:, 4:6]).T)
        observations, rewards, won, _, _ = env.step((miss < 2).astype(int))
        if won.any():
            break
    assert won.all()
    assert rewards.tolist() == pytest.approx([1] * 600, abs=0.05)


def test_what_is_not_compiled_gets_a_row_of_single_environments():
    env = gymnasium.make_vec(ID, 2, trials="team", herder="outermost")
    assert isinstance(env, gymnasium.vector.SyncVectorEnv)
    assert env.reset(seed=0)[0].shape == env.observation_space.shape


@pytest.mark.parametrize("actions", [np.zeros((3, 3)), np.full((2, 3), np.nan)])
def test_wrong_actions_are_refused(actions):
    env = gymnasium.make_vec(ID, 2)
    env.reset()
    with pytest.raises(herdlab.HerdlabError, match="the actions must be numbers"):
        env.step(actions)


def test_the_example_of_the_whole_task_learns():
    example = runpy.run_path(str(ROOT / "examples" / "learn_the_task.py"))
    env = gymnasium.make_vec(ID, 40, ticks_per_step=example["TICKS"], time_limit_s=70)
    networks = np.stack([example["train"](generations=count, pairs=16, starts=2) for count in (0, 12)])
    before, after = example["returns"](env, networks, list(range(20)))
    assert after > before + 2
