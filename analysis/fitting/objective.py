"""What a fit minimises: the DTW error of the herder's paths."""

from collections.abc import Mapping, Sequence

import numpy as np

from agents.compiled import Floats, Record
from agents.field import TICKS_PER_SECOND
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.dpmp.rollout import roll_out
from analysis.data.digest import Trim
from analysis.fitting.cases import Case
from analysis.measures.paths import POINTS, dtw_error, resample

_LONGEST_S = 120


class Objective:
    """Rolls the herder out on some cases, resamples its paths and compares them.

    Parameters
    ----------
    base
        The values of the parameters that a call does not give.
    points
        How many points each path is compared at. A search may use fewer than the paper's 1000, for speed.
    """

    def __init__(self, cases: Sequence[Case], base: DpmpParameters, trim: Trim, points: int = POINTS) -> None:
        self.cases = cases
        self._base, self._trim, self._points = base, trim, points
        self._physics = [case.physics.record() for case in cases]
        self._wanted = [resample(case.path, points) for case in cases]
        self._track = np.empty((_LONGEST_S * TICKS_PER_SECOND + 1, 4))

    def __call__(self, values: Mapping[str, float]) -> float:
        """The mean error over the cases, m."""
        return sum(self.errors(values)) / len(self.cases)

    def errors(self, values: Mapping[str, float]) -> list[float]:
        """Each case's error, m."""
        return [dtw_error(path, wanted) for path, wanted in zip(self.paths(values), self._wanted, strict=True)]

    def paths(self, values: Mapping[str, float]) -> list[Floats]:
        """The herder's trimmed and resampled path in each case."""
        record = self._base.record()
        for name, value in tied(values).items():
            record[name] = value
        return [self._path(record, physics, case) for physics, case in zip(self._physics, self.cases, strict=True)]

    def _path(self, record: Record, physics: Record, case: Case) -> Floats:
        last, first_push_end, last_push = roll_out(record, physics, case.start, case.others, self._track)
        end = (first_push_end if self._trim == "first-push" else last_push) or last
        return resample(self._track[: end + 1], self._points)


def tied(values: Mapping[str, float]) -> dict[str, float]:
    """Fitted values, with the zone's decays also given to other obstacles, as in the paper."""
    return {**values, **{f"obstacle_{name}": values[name] for name in ("c5", "c6") if name in values}}
