import functools
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import herdlab
import herdlab.rl
from tests.support import ROOT, make_set


@pytest.mark.parametrize(
    ("name", "observation", "action"),
    [(name, "state", "controls") for name in herdlab.rl.ENVIRONMENTS]
    + [
        ("Herdlab/Cows-v0", "visible", "target"),
        ("Herdlab/Cows-v0", "pixels", "controls"),
        ("Herdlab/Merino-v0", "pixels", "target"),
    ],
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_gymnasiums_own_checker(name, observation, action):
    check_env(gymnasium.make(name, observation=observation, action=action).unwrapped)


@pytest.mark.parametrize("action", ["controls", "target"])
def test_pettingzoos_own_checkers(action):
    parallel_api_test(herdlab.rl.parallel_env(action=action, time_limit_s=3), num_cycles=40)
    parallel_seed_test(lambda: herdlab.rl.parallel_env(action=action), num_cycles=10)


def test_only_what_is_in_view_is_observed():
    trials = make_set([(0, -30, 90)], [(15, -27), (-15, -30)])
    state, visible = (herdlab.rl.HerdingEnv(trials, kind).reset(seed=0)[0] for kind in ("state", "visible"))
    assert 150 * state[[4, 5, 7, 8, 15, 16]] == pytest.approx([-30, 0, -3, 15, 0, -15], abs=1e-4)
    assert (visible[7:15] == state[7:15]).all()
    assert not visible[:7].any()
    assert not visible[15:].any()


def test_choosing_the_target_leaves_the_steering_to_dpmp():
    env = herdlab.rl.HerdingEnv(make_set([(35, 8, -90)], [(15, 2)]), action="target", ticks_per_step=1)
    (seen, _), total, won, timed_out = env.reset(seed=0), 0, False, False
    while not (won or timed_out):
        coasting_home = 150 * np.hypot(*(seen[11:13] - seen[4:6])) < 2
        seen, reward, won, timed_out, _ = env.step(int(coasting_home))
        total += reward
    assert won
    assert total == pytest.approx(1 + 15.1 / 10, abs=0.25)


def run_example(name):
    shutil.copy(ROOT / "examples" / name, name)
    return subprocess.check_output([sys.executable, name], text=True)


def test_the_learning_example_learns_and_loads_as_a_herder(cli, monkeypatch):
    lines = run_example("learn_to_herd.py").splitlines()
    print(lines)
    first, last = (float(line.split()[-1]) for line in (lines[0], lines[-2]))
    assert last > first + 0.8
    assert int(lines[-1].split()[2]) >= 7
    monkeypatch.syspath_prepend(Path.cwd())
    again = cli.json("simulate", "drills.toml", "--herder", "learn_to_herd:Learner")["trials"]
    assert sum(trial["outcome"] == "contained" for trial in again) == int(lines[-1].split()[2])
    assert cli.json("compare", again[0]["log"], "--against", "learn_to_herd:Learner")["trials"][0]["dtw_error_m"] < 1e-5


def test_the_custom_herder_example_pens_its_sheep():
    assert run_example("custom_herder.py").count("contained") == 2


@pytest.mark.parametrize("kind", [herdlab.rl.HerdingEnv, herdlab.rl.TeamEnv])
@pytest.mark.parametrize("observation", ["state", "pixels"])
def test_a_pickled_environment_goes_on_as_the_original(kind, observation):
    env = kind("team", observation, "target", 20, "rgb_array", herder="dpmp-closest-angle")
    action = 0 if kind is herdlab.rl.HerdingEnv else {"herder_1": 0, "herder_2": 1}
    env = pickle.loads(pickle.dumps(env))
    env.reset(seed=1)
    env.step(action)
    env.render()
    copy = pickle.loads(pickle.dumps(env))
    for _ in range(40):
        np.testing.assert_equal(copy.step(action), env.step(action))
    np.testing.assert_equal(copy.render(), env.render())
    assert env.metadata["render_fps"] == 2.5


def test_environments_run_in_new_processes():
    makers = [functools.partial(lambda env: env, herdlab.rl.HerdingEnv(observation="pixels"))] * 2
    envs = gymnasium.vector.AsyncVectorEnv(makers, context="spawn")
    try:
        envs.reset(seed=0)
        assert envs.step(envs.action_space.sample())[0].shape == (2, 64, 128, 3)
    finally:
        envs.close()


def test_an_unknown_render_mode_is_refused():
    with pytest.raises(herdlab.HerdlabError, match="rgb_array"):
        herdlab.rl.HerdingEnv(render_mode="human")
