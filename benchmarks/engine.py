"""Sweeps, learning, big flocks and the first start, beside an earlier release in the same run.

`python -m benchmarks.engine f1fe63b [MEASURE ...]` takes a revision, or a folder with a checkout.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

_HERE = Path(__file__).resolve().parent.parent
# The difference between a long and a short sweep leaves out the start-up and the figure.
_SWEEP = """
import json, sys, tempfile, time, herdlab
def sweep(count):
    began, values = time.perf_counter(), [30 + step / 10 for step in range(count)]
    with tempfile.TemporaryDirectory() as out:
        table = herdlab.sweep("multi", out, vary={"k_g": values}, workers=herdlab.Workers(1)).table
    return time.perf_counter() - began, table.duration_s.tolist()
sweep(1)
(short, few), (long, many) = sweep(2), sweep(int(sys.argv[1]))
print(json.dumps([(len(many) - len(few)) / (long - short), many]))
"""
_STEPS = """
import sys, time, gymnasium, herdlab.rl
if sys.argv[1] == "single":
    env, count, steps = gymnasium.make("Herdlab/Cows-v0"), 1, 10_000
else:
    env, count, steps = gymnasium.make_vec("Herdlab/Cows-v0", 1024, "vector_entry_point"), 1024, 6_500
env.reset(seed=0)
actions = [env.action_space.sample() for _ in range(50)]
env.step(actions[0])
began = time.perf_counter()
for step in range(steps):
    ends = env.step(actions[step % 50])[2:4]
    if count == 1 and any(ends):
        env.reset()
print(count * steps / (time.perf_counter() - began))
"""
_FRAMES = """
import statistics, time, game, pygame
from game.display.window import Window
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Scene
from herdlab.running import setups_for
from trials.runs.run import TrialRun
compositor, run = Compositor(Window(pygame.Surface((1920, 1080), 0, 32))), TrialRun(setups_for("multi", {})[0])
scene, took = None, []
while not run.over:
    run.tick()
    scene, began = Scene.of(run.world, scene), time.perf_counter()
    compositor.draw(scene, Look("first-person", Aids()), Captions())
    took.append(time.perf_counter() - began)
print(1 / statistics.median(took))
"""
_ROUNDS = 5
_FIRST_START = """
import os, herdlab, herdlab.rl
herdlab.simulate("team", only=[1], out=os.path.join(os.environ["NUMBA_CACHE_DIR"], "logs"))
herdlab.rl.HerdingEnv(observation="pixels").reset()
"""


def _printed(tree: Path, *arguments: str, **environment: str) -> str:
    return subprocess.check_output([sys.executable, *arguments], cwd=tree, text=True, env=os.environ | environment)


def sweeps(other: Path) -> None:
    """Three-cow trials a second on one core."""
    (then, before), (now, after) = (
        json.loads(_printed(tree, "-c", _SWEEP, count)) for tree, count in ((other, "12"), (_HERE, "150"))
    )
    same = np.mean(np.equal(before, after[: len(before)]))
    print(
        f"Sweep: {now:.0f} trials a second, {now / then:.0f} times {then:.1f}; {same:.1%} of {len(before)} last as long"
    )


def learning(other: Path) -> None:
    """Steps a second, resets included."""
    then, now = float(_printed(other, "-c", _STEPS, "single")), float(_printed(_HERE, "-c", _STEPS, "vector"))
    print(f"Learning: {now:,.0f} steps a second, {now / then:.0f} times the single environment's {then:,.0f}")


def like_for_like(other: Path) -> None:
    """The same sweep, vector environment and frames in both trees, in turn, for a revision that has them all."""
    measures = {
        "Sweep, trials a second": lambda tree: json.loads(_printed(tree, "-c", _SWEEP, "100"))[0],
        "Vector environment, steps a second": lambda tree: float(_printed(tree, "-c", _STEPS, "vector")),
        "First-person frames a second": lambda tree: float(_printed(tree, "-c", _FRAMES)),
    }
    for name, measure in measures.items():
        then, now = np.median([[measure(tree) for tree in (other, _HERE)] for _ in range(_ROUNDS)], axis=0)
        print(f"{name}: {now:,.0f}, {now / then:.2f} times {then:,.0f} (medians of {_ROUNDS})", flush=True)


def flocks(other: Path) -> None:
    """Each tree's own benchmark of flocks."""
    for name, tree in (("Then", other), ("Now", _HERE)):
        print(name, re.sub(" {3,}", "  ", _printed(tree, "-m", "benchmarks.flocks")), sep=":\n")


def first_start(other: Path) -> None:
    """With nothing compiled: a logged trial of two model herders, and a first-person frame."""
    took = []
    for tree in (other, _HERE):
        with tempfile.TemporaryDirectory() as cache:
            began = time.perf_counter()
            _printed(tree, "-c", _FIRST_START, NUMBA_CACHE_DIR=cache)
            took.append(time.perf_counter() - began)
    print(f"First start: {took[1]:.1f} s, {took[1] / took[0]:.2f} times {took[0]:.1f} s")


def main(revision: str, *wanted: str) -> None:
    """Run the measures that are named, or all."""
    with tempfile.TemporaryDirectory() as scratch:
        if not (other := Path(revision)).is_dir():
            subprocess.run(["git", "clone", "-q", "--no-checkout", _HERE, other := Path(scratch)], check=True)
            subprocess.run(["git", "checkout", "-q", revision], cwd=other, check=True)
        for measure in (sweeps, learning, like_for_like, flocks, first_start):
            if measure.__name__ in wanted or not wanted:
                measure(other)


if __name__ == "__main__":
    main(*sys.argv[1:])
