"""A fitted herder, and its file."""

import statistics
from dataclasses import dataclass
from pathlib import Path

import tomli_w

from trials.engine.settings import PARAMETER_FILE_VERSION
from trials.version import __version__


@dataclass(frozen=True)
class TrialFit:
    """One path's DTW errors in metres: before the fit, after it, and when its trial was left out of it."""

    trial: str
    before_m: float
    fitted_m: float
    held_out_m: float | None


@dataclass(frozen=True)
class Fit:
    """A fit's result. `parameters` holds every value that differs from the herder's own."""

    herder: str
    method: str
    trim: str
    seed: int
    parameters: dict[str, float | int | bool | str]
    trials: list[TrialFit]
    file: Path | None = None

    def means(self) -> dict[str, float]:
        """The mean of each kind of error that there is."""
        columns = {
            name: [getattr(trial, name) for trial in self.trials] for name in ("before_m", "fitted_m", "held_out_m")
        }
        return {f"mean_{name}": statistics.fmean(values) for name, values in columns.items() if None not in values}

    def text(self) -> str:
        """The parameter file, which loads as `--herder FILE`."""
        notes = {"software_version": __version__, "method": self.method, "trim": self.trim, "seed": self.seed}
        notes |= {name: round(mean, 3) for name, mean in self.means().items()} | {"paths": len(self.trials)}
        return tomli_w.dumps(
            {
                "version": PARAMETER_FILE_VERSION,
                "herder": self.herder,
                "parameters": {self.herder: self.parameters},
                "notes": notes,
            }
        )
