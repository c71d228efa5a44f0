"""A fitted herder, and its file."""

import statistics
from dataclasses import dataclass, field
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
    """A fit's result. `parameters` holds every value that differs from the herder's own.

    Attributes
    ----------
    method
        The one that was used: `stretches`, `joint` or `paper`.
    trials
        Their mean error is never worse after the fit than before it.
    intervals
        Each fitted value's 95% interval, which always holds the value. There are none with fewer than three trials.
    not_pinned_down
        The values that the data leave wide open.
    remarks
        What the fit rests on, and anything that it did other than the usual.
    """

    herder: str
    method: str
    trim: str
    seed: int
    parameters: dict[str, float | int | bool | str]
    trials: list[TrialFit]
    file: Path | None = None
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    not_pinned_down: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def means(self) -> dict[str, float]:
        """The mean of each kind of error that there is."""
        columns = {
            name: [getattr(trial, name) for trial in self.trials] for name in ("before_m", "fitted_m", "held_out_m")
        }
        return {f"mean_{name}": statistics.fmean(values) for name, values in columns.items() if None not in values}

    def text(self) -> str:
        """The parameter file, which loads as `--herder FILE`."""
        notes: dict[str, object] = {
            "software_version": __version__,
            "method": self.method,
            "trim": self.trim,
            "seed": self.seed,
        }
        notes |= {name: round(mean, 3) for name, mean in self.means().items()} | {"paths": len(self.trials)}
        if self.remarks:
            notes["remarks"] = self.remarks
        if self.intervals or self.not_pinned_down:
            notes["not_pinned_down"] = self.not_pinned_down
        if self.intervals:
            notes["intervals"] = self.intervals
        return tomli_w.dumps(
            {
                "version": PARAMETER_FILE_VERSION,
                "herder": self.herder,
                "parameters": {self.herder: self.parameters},
                "notes": notes,
            }
        )
