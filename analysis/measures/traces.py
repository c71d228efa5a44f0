"""Weighted and binary traces, as in section 6.4.5 of bin Kamruddin et al. (2024)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.compiled import Flags, Floats, Indices
from agents.field import STANDARD_FIELD, Field

BIN_M = 5.0
_THRESHOLD, _THRESHOLD_PARTICIPANTS = 10.0, 21
LEAST_FOR_BINARY = 11
"""With fewer people the threshold is under the 50 samples of one walk across a bin, so each path makes its own map."""


def bin_edges(field: Field) -> list[Floats]:
    """Along x and along y. They are multiples of 5 m from the zone's centre, and reach to the walls or just beyond."""
    spans = (range(math.floor(low / BIN_M), math.ceil(high / BIN_M) + 1) for low, high in (field.x, field.y))
    return [np.array([BIN_M * step for step in span]) for span in spans]


def bin_counts(path: Floats, field: Field) -> Floats:
    """How many of a path's 50 Hz samples fall in each 5 m bin, indexed by x and then y."""
    return np.asarray(np.histogram2d(path[:, 0], path[:, 1], bin_edges(field))[0], np.float64)


class Visits(NamedTuple):
    """A path's counts without the empty bins, of which a large field has tens of thousands."""

    shape: tuple[int, ...]
    bins: Indices
    samples: Floats

    @classmethod
    def of(cls, counts: Floats) -> "Visits":
        """From what `bin_counts` gives."""
        return cls(counts.shape, bins := np.flatnonzero(counts), counts.ravel()[bins])

    @property
    def counts(self) -> Floats:
        """What `bin_counts` gave."""
        counts = np.zeros(self.shape)
        counts.put(self.bins, self.samples)
        return counts


class TraceMap(NamedTuple):
    """The square root of everyone's counts, and the bins in which that is high."""

    weighted: Floats
    binary: Flags

    @classmethod
    def of(cls, counts: Sequence[Floats], herder_speed: float = STANDARD_FIELD.herder_speed) -> "TraceMap":
        """The paper's threshold suits 21 people at 5 m/s, so it is scaled to their number and their time in a bin."""
        weighted = np.sqrt(np.sum(counts, axis=0))
        slowness = STANDARD_FIELD.herder_speed / herder_speed
        high = weighted > _THRESHOLD * math.sqrt(slowness * len(counts) / _THRESHOLD_PARTICIPANTS)
        return cls(weighted, high & (len(counts) >= LEAST_FOR_BINARY))

    def traces(self, counts: Floats) -> tuple[float, float]:
        """A path's binary and weighted trace: each map's mean over the bins that it visits. An empty map gives none."""
        visited = counts > 0
        return float(self.binary[visited].mean()) if self.binary.any() else math.nan, float(
            self.weighted[visited].mean()
        )
