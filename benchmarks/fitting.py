"""Whether `fit` finds known values, whether its intervals hold them, and how fast it is. All on one core.

python -m benchmarks.fitting recovery | coverage
python -m benchmarks.fitting speed REVISION
python -m benchmarks.fitting mean_paths REVISION DATA

REVISION may be a folder with a checkout, and DATA is one with the authors' mean-path files.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import herdlab
from benchmarks.known_herders import TEN, Hand, OnKeys, Unsteady, blur_places, true_values, write_logs

_HERE = Path(__file__).resolve().parent.parent
_TRIALS, _OF, _CLOSE, _FAR_OFF = 8, 24, 0.05, 0.2
_MOST_TIMES = 20
# A small fit comes first, so that compiling is not timed.
_FIT = """
import json, signal, sys, time, herdlab
one_core = herdlab.Workers(1)
herdlab.fit(sys.argv[1], folds=0, bootstrap=0, workers=one_core, **json.loads(sys.argv[2]))
began = time.process_time()
signal.setitimer(signal.ITIMER_PROF, float(sys.argv[4]))
fit = herdlab.fit(sys.argv[1], workers=one_core, **json.loads(sys.argv[3]))
print(json.dumps({"s": time.process_time() - began, "method": fit.method, "intervals": fit.intervals} | fit.means()))
"""


def _report(title: str, seeds: range, herder: str = "dpmp-sca", hand: Hand | None = None, blur: bool = False) -> None:
    """Fit a random true herder for each seed, from the herder's own values, and print how it went."""
    errors, covered, loose, kept_start = [], [], [], 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        true, trials = true_values(herder, rng), (rng.permutation(_OF)[:_TRIALS] + 1).tolist()
        with tempfile.TemporaryDirectory() as logs:
            write_logs(Path(logs), trials, true, herder, hand, seed)
            if blur:
                blur_places(Path(logs), rng)
            fit = herdlab.fit(logs, herder=herder, folds=0, workers=herdlab.Workers(1))
        # A value without an interval counts as missed.
        spans = [fit.intervals.get(name, (0, 0)) for name in TEN]
        errors.append([abs(float(fit.parameters[name]) / true[name] - 1) for name in TEN])
        covered.append([low <= true[name] <= high for name, (low, high) in zip(TEN, spans, strict=True)])
        loose.append([name in fit.not_pinned_down for name in TEN])
        kept_start += all(trial.before_m == trial.fitted_m for trial in fit.trials)
    close = np.array(errors) <= _CLOSE
    print(f"{title}: all ten values are within {_CLOSE:.0%} for {close.all(axis=1).sum()} of {len(seeds)} herders.")
    print(f"The intervals hold {np.mean(covered):.1%} of {close.size} true values. {kept_start} fits kept their start.")
    misleading = (np.array(errors) > _FAR_OFF) & ~np.array(covered) & ~np.array(loose)
    print(f"{misleading.sum()} values are over {_FAR_OFF:.0%} off, outside their interval, and not marked.")
    rows = {
        "Median error, %": 100 * np.median(errors, axis=0),
        "Worst error, %": 100 * np.max(errors, axis=0),
        "Within 5%, % of fits": 100 * close.mean(axis=0),
        "In its interval, %": 100 * np.mean(covered, axis=0),
        "Not pinned down, %": 100 * np.mean(loose, axis=0),
    }
    print(" " * 22 + "".join(f"{name:>8}" for name in TEN))
    for name, row in rows.items():
        print(f"{name:22}" + "".join(f"{value:8.2f}" if "error" in name else f"{value:8.0f}" for value in row))
    print(flush=True)


def recovery() -> None:
    """Without noise."""
    _report("dpmp-sca", range(20))
    _report("dpmp-embodied", range(20), "dpmp-embodied")
    _report("dpmp-sca on keys, with a hand that the fit does not know", range(20), hand=OnKeys)


def coverage() -> None:
    """With each kind of noise."""
    _report("Noise on each turn", range(100, 140), hand=Unsteady)
    _report("Noise on each logged place", range(200, 240), blur=True)


def _fitted_in(
    tree: Path, data: str | Path, warm_up: dict[str, int], limit_s: float = 0, **options: int
) -> dict[str, float]:
    """Empty if it was stopped at its limit of processor time."""
    given = [str(Path(data).resolve()), json.dumps(warm_up), json.dumps(options), str(limit_s)]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    done = subprocess.run(
        [sys.executable, "-c", _FIT, *given], cwd=tree, env=environment, stdout=subprocess.PIPE, check=False
    )
    if done.returncode == -signal.SIGPROF:
        return {}
    done.check_returncode()
    return json.loads(done.stdout)


@contextmanager
def _checked_out(revision: str) -> Iterator[Path]:
    if Path(revision).is_dir():
        yield Path(revision).resolve()
        return
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", revision], cwd=_HERE)
        subprocess.run(["tar", "-x"], input=archive, cwd=scratch, check=True)
        yield Path(scratch)


def speed(revision: str) -> None:
    """One unsteady herder's 18 three-cow trials, with each release's defaults: 8 folds, and intervals.

    The other release may need hours, so it is stopped once it has had 20 times as long as this one.
    """
    with tempfile.TemporaryDirectory() as logs, _checked_out(revision) as other:
        write_logs(Path(logs), range(7, 25), true_values("dpmp-sca", np.random.default_rng(0)), hand=Unsteady)
        now = _fitted_in(_HERE, logs, {})
        then = _fitted_in(other, logs, {"generations": 1}, _MOST_TIMES * now["s"])
    for name, fit in (("Now", now), ("Then", then))[: 1 + bool(then)]:
        print(
            f"{name}: {fit['method']}, {fit['s']:.1f} s of processor time, {len(fit['intervals'])} intervals. "
            f"Whole paths: {fit['mean_before_m']:.2f} m before, {fit['mean_fitted_m']:.2f} m fitted, "
            f"{fit['mean_held_out_m']:.2f} m left out"
        )
    ratio = f"{then['s'] / now['s']:.0f}" if then else f"over {_MOST_TIMES}"
    print(f"It is {ratio} times as fast.{'' if then else ' The other release was stopped before its end.'}")


def mean_paths(revision: str, data: str) -> None:
    """The error on each mean human path when it is left out, with each release's default method."""
    with _checked_out(revision) as other:
        for name, tree in (("Then", other), ("Now", _HERE)):
            fit = _fitted_in(tree, data, {"generations": 1}, bootstrap=0)
            print(f"{name}: {fit['method']}, {fit['mean_fitted_m']:.4f} m, and {fit['mean_held_out_m']:.4f} m left out")


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (recovery, coverage, speed, mean_paths)}
    if len(sys.argv) < 2 or sys.argv[1] not in measures:
        sys.exit(__doc__)
    measures[sys.argv[1]](*sys.argv[2:])
