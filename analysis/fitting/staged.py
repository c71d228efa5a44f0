"""The paper's fit (section 6.3.7): SLSQP on two parameters at a time, with medians over starts and trials."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from agents.compiled import Floats
from agents.herders.dpmp.herder import DpmpParameters
from analysis.batch.workers import Workers
from analysis.data.trial_summary import Trim
from analysis.fitting.cases import Case
from analysis.fitting.objective import Objective

STARTS = 10
_STEP = 0.01
Range = tuple[float, float]
STAGES: tuple[dict[str, tuple[Range, Range]], ...] = (
    {"c1": ((0.1, 0.9), (0.1, 0.9)), "c2": ((0.1, 0.9), (0.1, 0.9))},
    {"k_g": ((25, 60), (35, 50)), "k_o": ((150, 250), (150, 220))},
    {"c5": ((0.1, 1), (0.1, 1)), "c6": ((0.1, 1), (0.1, 1))},
)
"""Each stage's parameters, with their bounds and the range of their random starts."""
BOUNDS = {name: bounds for stage in STAGES for name, (bounds, _) in stage.items()}


def fit_staged(
    cases: Sequence[Case], base: DpmpParameters, trim: Trim, seed: int, workers: Workers, drawn: Sequence[list[int]]
) -> tuple[dict[str, float], list[dict[str, float]]]:
    """The fitted values, and the same medians over each resample of the cases."""
    rng = np.random.default_rng(seed)
    values: dict[str, float] = {}
    refits: list[dict[str, float]] = [{} for _ in drawn]
    for number, stage in enumerate(STAGES):
        low, high = np.array([starts for _, starts in stage.values()]).T
        jobs = [(case, rng.uniform(low, high)) for case in cases for _ in range(STARTS)]
        descend = partial(_descend, stage=number, base=base, fixed=dict(values), trim=trim)
        found = np.array(list(workers.map(descend, jobs, f"Fitting {' and '.join(stage)}", threads=True)))
        by_case = np.median(found.reshape(len(cases), STARTS, -1), axis=1)
        for fitted, own in zip([values, *refits], [list(range(len(cases))), *drawn], strict=True):
            fitted.update(zip(stage, np.median(by_case[own], axis=0).tolist(), strict=True))
    return values, refits


def _descend(job: tuple[Case, Floats], stage: int, base: DpmpParameters, fixed: dict[str, float], trim: Trim) -> Floats:
    from scipy.optimize import minimize

    case, start = job
    objective, names = Objective([case], base, trim), STAGES[stage]
    result = minimize(  # type: ignore[call-overload]
        lambda point: objective(fixed | dict(zip(names, point, strict=True))),
        start,
        method="SLSQP",
        bounds=[bounds for bounds, _ in names.values()],
        options={"eps": _STEP},
    )
    return np.asarray(result.x, np.float64)
