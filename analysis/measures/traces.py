"""Weighted and binary traces, as in section 6.4.5 of bin Kamruddin et al. (2024)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.compiled import Flags, Floats
from agents.field import HALF_HEIGHT, HALF_WIDTH

BIN_M = 5.0
_EDGES = [np.arange(-half, half + 1, BIN_M) for half in (HALF_WIDTH, HALF_HEIGHT)]
_THRESHOLD, _THRESHOLD_PARTICIPANTS = 10.0, 21
LEAST_FOR_BINARY = 11
"""With fewer people the threshold is under the 50 samples of one walk across a bin, so each path makes its own map."""


def bin_counts(path: Floats) -> Floats:
    """How many of a path's 50 Hz samples fall in each 5 m bin, indexed by x and then y."""
    return np.asarray(np.histogram2d(path[:, 0], path[:, 1], _EDGES)[0], np.float64)


class TraceMap(NamedTuple):
    """The square root of everyone's counts, and the bins in which that is high."""

    weighted: Floats
    binary: Flags

    @classmethod
    def of(cls, counts: Sequence[Floats]) -> "TraceMap":
        """The paper's threshold suits 21 people, so it is scaled to their number."""
        weighted = np.sqrt(np.sum(counts, axis=0))
        high = weighted > _THRESHOLD * math.sqrt(len(counts) / _THRESHOLD_PARTICIPANTS)
        return cls(weighted, high & (len(counts) >= LEAST_FOR_BINARY))

    def traces(self, counts: Floats) -> tuple[float, float]:
        """A path's binary and weighted trace: each map's mean over the bins that it visits. An empty map gives none."""
        visited = counts > 0
        return float(self.binary[visited].mean()) if self.binary.any() else math.nan, float(
            self.weighted[visited].mean()
        )
