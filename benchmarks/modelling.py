"""DTW, the fit's objective and the paper's fit, beside their peers: `python -m benchmarks.modelling DATA`.

DATA is a folder with the authors' mean-path files.
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import similaritymeasures
from dtaidistance import dtw_ndim

import herdlab
from analysis.fitting.cases import cases_from_files
from analysis.fitting.objective import Objective


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The median time, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def main(data: Path) -> None:
    """Print one line for each measure."""
    published, physics = herdlab.DpmpParameters(), herdlab.CowParameters()
    cases = cases_from_files(data, physics)
    objective = Objective(cases, published, "last-influence")
    a, b = objective.paths({})[0], cases[0].path

    def theirs() -> float:
        return dtw_ndim.distance_fast(a, b, inner_dist="euclidean", use_pruning=False)

    ours, peer = seconds(lambda: herdlab.dtw_distance(a, b), 200), seconds(theirs, 50)
    gap = abs(herdlab.dtw_distance(a, b) / theirs() - 1)
    print(
        f"DTW: {ours * 1e3:.2f} ms; dtaidistance's C {peer * 1e3:.2f} ms; {peer / ours:.1f} times"
        f" (they differ by {gap:.0e})"
    )

    ours, peer = seconds(lambda: objective({}), 40) / len(cases), seconds(lambda: similaritymeasures.dtw(a, b), 3)
    print(f"Objective: {ours * 1e3:.2f} ms; similaritymeasures.dtw alone {peer * 1e3:.0f} ms; {peer / ours:.0f} times")

    took = []
    for jobs in (1, 2):
        began = time.perf_counter()
        fit = herdlab.fit(data, method="paper", workers=herdlab.Workers(jobs))
        took.append(time.perf_counter() - began)
    print(f"The paper's fit, to {fit.means()['mean_fitted_m']:.2f} m: {took[0]:.1f} s on one core")
    print(f"  on two: {took[1]:.1f} s ({took[0] / took[1]:.2f} times)")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
