"""A trial's record in memory, whichever game wrote it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from agents.compiled import Floats
from trials.logs.onsets import read_onsets
from trials.logs.sidecar import Sidecar


@dataclass(frozen=True, eq=False)
class Log:
    """One trial.

    Attributes
    ----------
    table
        One row per tick, with Herdlab's column names.
    sidecar
        The set-up and the outcome. For a log of the original game, it is what the file implies.
    """

    path: Path
    table: pd.DataFrame
    sidecar: Sidecar

    @cached_property
    def onsets(self) -> pd.DataFrame | None:
        """When each tick was first on screen, or None if the trial was not shown at the window.

        Its `time` is that of `table`. `monotonic_s`, `unix_s` and `lsl_s` are the same moment on three clocks.
        """
        return read_onsets(self.path, len(self.table) - 1, self.sidecar.started_at)

    def herders(self, *fields: str) -> Floats:
        """Columns of every herder as (rows, herders, fields). The default is x and y."""
        return self._stack("h", len(self.sidecar.trial.herders), fields)

    def targets(self, *fields: str) -> Floats:
        """Columns of every target as (rows, targets, fields). The default is x and y."""
        return self._stack("t", len(self.sidecar.trial.targets), fields)

    def _stack(self, prefix: str, count: int, fields: tuple[str, ...]) -> Floats:
        names = [f"{prefix}{number}_{field}" for number in range(1, count + 1) for field in fields or ("x", "y")]
        return np.stack([self.table[name].to_numpy(np.float64) for name in names], axis=1).reshape(
            len(self.table), count, -1
        )
