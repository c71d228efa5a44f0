"""What a fit minimises: the DTW error of the herder's paths."""

from collections.abc import Mapping, Sequence

import numpy as np

from agents.catalogue import DEFAULT_HERDER, DEFAULT_POPULATION, herder_class
from agents.compiled import Floats, compiled_lean
from agents.herders.dpmp.choosing import BY_POLICY
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from analysis.data.digest import Trim
from analysis.fitting.cases import Case
from analysis.measures.paths import POINTS, dtw_error, resample
from trials.engine.fused import COW_FIELDS, HERDER_FIELDS, INFLUENCED, NO_POSES, advance, row_width
from trials.engine.setup import Seat, Setup
from trials.engine.worlds import Worlds, worlds_of

_LONGEST_S, _FOR_EACH_OTHER_S, _NEVER_LONGER_S = 120, 40, 600


class Objective:
    """Runs the herder through whole trials, resamples its paths and compares them.

    Parameters
    ----------
    base
        The values of the parameters that a call does not give.
    points
        How many points each path is compared at. A search may use fewer than the paper's 1000, for speed.
    """

    def __init__(self, cases: Sequence[Case], base: DpmpParameters, trim: Trim, points: int = POINTS) -> None:
        self.cases = cases
        self._trim, self._points = trim, points
        self._starts = worlds_of([_setup(case, base) for case in cases])
        # It takes the cows in the people's order, so that a wrong choice is not laid to its steering.
        minds = self._starts.minds[:, 0]
        minds["chooses"], minds["timing"], minds["planned"] = BY_POLICY, 0, self._starts.clocks["cows"]
        self._starts.plans[:] = np.arange(self._starts.plans.shape[2])
        self._wanted = [resample(case.path, points) for case in cases]
        widest = max(row_width(self._starts, row) for row in range(len(cases)))
        self._rows = np.empty((self._starts.clocks["last_tick"].max() + 1, widest))

    def __call__(self, values: Mapping[str, float]) -> float:
        """The mean error over the cases, m."""
        return sum(self.errors(values)) / len(self.cases)

    def errors(self, values: Mapping[str, float]) -> list[float]:
        """Each case's error, m."""
        return [dtw_error(path, wanted) for path, wanted in zip(self.paths(values), self._wanted, strict=True)]

    def paths(self, values: Mapping[str, float]) -> list[Floats]:
        """The herder's trimmed and resampled path in each case."""
        worlds = Worlds._make(array.copy() for array in self._starts)
        for name, value in tied(values).items():
            worlds.steering[name] = value
        return [
            _path(worlds, row, self._rows, self._trim == "first-push", self._points) for row in range(len(self.cases))
        ]


def _setup(case: Case, herder: DpmpParameters) -> Setup:
    name = "dpmp-embodied" if isinstance(herder, BodyParameters) else DEFAULT_HERDER
    return Setup(
        set_name="fit",
        trial=case.as_a_trial(0),
        population=DEFAULT_POPULATION,
        physics="study",
        population_parameters=case.physics.model_dump(),
        seats=(Seat(herder=name, parameters=herder.model_dump(include=set(herder_class(name).defaults.model_dump()))),),
        time_limit_s=min(_LONGEST_S + _FOR_EACH_OTHER_S * len(case.others), _NEVER_LONGER_S),
        seed=0,
    )


def _path(worlds: Worlds, row: int, rows: Floats, first_push: bool, points: int) -> Floats:
    last = advance(worlds, row, len(rows) - 1, rows, NO_POSES)
    return resample(rows[: _end_of_pushing(rows, last, worlds.clocks["cows"][row], first_push) + 1, 1:3], points)


@compiled_lean
def _end_of_pushing(rows: Floats, last: int, cows: int, first_push: bool) -> int:
    """The last row of the first push or of any. With no push, it is the last of all."""
    end = -1
    for tick in range(last + 1):
        near = 0.0
        for cow in range(cows):
            near += rows[tick, 1 + HERDER_FIELDS + COW_FIELDS * cow + INFLUENCED]
        if near:
            end = tick
        elif first_push and end >= 0:
            break
    return end if end > 0 else last


def tied(values: Mapping[str, float]) -> dict[str, float]:
    """Fitted values, with the zone's decays also given to other obstacles, as in the paper."""
    return {**values, **{f"obstacle_{name}": values[name] for name in ("c5", "c6") if name in values}}
