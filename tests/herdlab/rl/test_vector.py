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


def stepped(env):
    env.action_space.seed(0)
    return [env.step(env.action_space.sample()) for _ in range(12)]


def looks_at_its_environments(env):
    first, attributes = env.envs[0], ("render_mode", "metadata", "np_random_seed", "observation_space")
    about_one = isinstance(first.unwrapped, herdlab.rl.HerdingEnv), first.spec.id, first.spec.kwargs["time_limit_s"]
    about_all = env.np_random_seed, len(env.np_random), env.metadata, env.autoreset_mode, env.render()
    return repr((len(env.envs), about_one, about_all, [env.get_attr(name) for name in attributes]))


def sets_attributes(env):
    env.set_attr("level", [3, 4])
    env.set_attr("np_random", [np.random.default_rng(5), np.random.default_rng(6)])
    with pytest.raises(ValueError, match="values"):
        env.set_attr("level", [1])
    with pytest.raises(AttributeError):
        env.get_attr("missing")
    return env.get_attr("level"), env.reset()


def moves_one_environment(env):
    return env.call("reset", seed=3, options={"trial_id": 4}), [env.envs[1].step(np.ones(3, "f4")) for _ in range(2)]


def runs_one_environment_to_its_end(env):
    return [env.envs[0].step(np.zeros(3, "f4")) for _ in range(5)], env.envs[0].reset()


def wraps_one_environment(env):
    env.envs[0] = gymnasium.wrappers.TransformReward(env.envs[0], lambda _: 7.0)
    return env.reset(seed=2)


def wraps_all_environments(env):
    env.envs = [gymnasium.wrappers.TimeLimit(each, 2) for each in env.envs]
    return env.reset(seed=2)


@pytest.mark.parametrize(
    "program",
    [
        looks_at_its_environments,
        sets_attributes,
        moves_one_environment,
        runs_one_environment_to_its_end,
        wraps_one_environment,
        wraps_all_environments,
    ],
)
def test_a_program_for_gymnasiums_row_of_environments_gets_the_same_from_the_fast_one(program):
    fast, plain = (
        gymnasium.make_vec(ID, 2, mode, disable_env_checker=True, time_limit_s=0.5) for mode in (None, "sync")
    )
    assert isinstance(fast, CowsVectorEnv)
    results = [(env.reset(seed=1), program(env), stepped(env), env.close()) for env in (fast, plain)]
    assert data_equivalence(*results, exact=True)


def test_the_single_environments_stay_live_after_pickling():
    env = gymnasium.make_vec(ID, 2)
    with pytest.raises(herdlab.HerdlabError, match="reset an environment before"):
        env.envs[0].step(np.zeros(3))
    env.reset(seed=0)
    env = pickle.loads(pickle.dumps(env))
    env.envs[1].step(np.zeros(3))
    assert env.step(np.zeros((2, 3)))[4]["time_s"].tolist() == [0.1, 0.2]


def test_gymnasiums_own_arguments_are_followed():
    assert isinstance(gymnasium.make_vec(ID, 2, max_episode_steps=-1), CowsVectorEnv)
    env = gymnasium.make_vec(ID, 2, max_episode_steps=1, render_mode="rgb_array_list", disable_env_checker=False)
    env.reset(seed=0)
    assert env.step(np.zeros((2, 3)))[3].all()
    assert (len(env.render()[0]), env.envs[0].spec.id) == (2, ID)


@pytest.mark.parametrize("asked", [{"wrappers": [gymnasium.wrappers.ClipAction]}, {"vector_kwargs": {"copy": False}}])
def test_what_gymnasium_refuses_works_with_the_manuals_step(asked):
    with pytest.raises(gymnasium.error.Error, match=next(iter(asked))):
        gymnasium.make_vec(ID, 2, **asked)
    assert gymnasium.make_vec(ID, 2, vectorization_mode="sync", **asked).reset(seed=0)[0].shape == (2, 15)


def test_the_example_of_the_whole_task_learns():
    example = runpy.run_path(str(ROOT / "examples" / "learn_the_task.py"))
    env = gymnasium.make_vec(ID, 40, ticks_per_step=example["TICKS"], time_limit_s=70)
    networks = np.stack([example["train"](generations=count, pairs=16, starts=2) for count in (0, 12)])
    before, after = example["returns"](env, networks, list(range(20)))
    assert after > before + 2
