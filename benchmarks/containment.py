"""How many generated trials a model herder contains: `python -m benchmarks.containment [HERDER]`."""

import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

from trials.engine.settings import make_settings
from trials.engine.setup import resolve_all
from trials.runs.run import run_headless
from trials.sets.generating import generate_trials

TRIALS = 300
SEED = 2024


def main(herder: str = "dpmp-sca") -> None:
    """Run 1, 3 and 5 cows under both presets."""
    with ProcessPoolExecutor() as pool:
        for physics in ("study", "paper"):
            for cows in (1, 3, 5):
                trial_set = generate_trials(TRIALS, targets=cows, seed=SEED)
                setups = resolve_all(trial_set, make_settings(herder=herder, physics=physics))
                times = [
                    result.duration_s for result in pool.map(run_headless, setups) if result.outcome == "contained"
                ]
                print(
                    f"{physics}, {cows} cows: {len(times)} of {TRIALS}, median {statistics.median(times):.0f} s",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
