"""How many generated courses the model herders contain: `python -m benchmarks.courses [SEED]`."""

import statistics
import sys

import herdlab

HERDERS = ("dpmp-sca", "dpmp-refit", "dpmp-embodied")


def report(label: str, sets: list[herdlab.TrialSet], herder: str, **options: object) -> None:
    """One line for one herder."""
    results = [result for each in sets for result in herdlab.simulate(each, herder=herder, out=None, **options)]
    times = [result.duration_s for result in results if result.outcome == "contained"]
    median = f"{statistics.median(times):.0f}" if times else "no"
    print(f"{label:<44} {herder:<14} {len(times):3} of {len(results)}, median {median} s", flush=True)


def main(seed: str = "2026") -> None:
    """20 trials with each number of obstacles from 1 to 10, and 25 with each of four widths of gate."""
    for cows in (1, 3):
        rocks = [herdlab.generate_trials(20, targets=cows, seed=int(seed) + n, obstacles=n) for n in range(1, 11)]
        gates = [herdlab.generate_trials(25, targets=cows, seed=int(seed) + m, gate_m=m) for m in (12, 14, 16, 20)]
        narrow = [herdlab.generate_trials(100, targets=cows, seed=int(seed), gate_m=4)]
        for label, sets in (("1 to 10 obstacles", rocks), ("a gate of 12 to 20 m", gates), ("a gate of 4 m", narrow)):
            for physics in ("study", "paper"):
                for herder in HERDERS:
                    report(f"{cows} cow(s), {label}, {physics}", sets, herder, physics=physics)
        for sight_m in (30, 15, 8):
            report(f"{cows} cow(s), 1 to 10 obstacles, {sight_m} m of sight", rocks, HERDERS[-1], sight_m=sight_m)


if __name__ == "__main__":
    main(*sys.argv[1:])
