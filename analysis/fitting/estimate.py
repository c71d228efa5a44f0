"""What every method gives back, and the two promises that hold for all of them."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from agents.herders.dpmp.herder import DpmpParameters
from analysis.fitting.objective import Objective
from analysis.fitting.uncertainty import Intervals, around


@dataclass(frozen=True)
class Estimate:
    """Fitted values, as `Fit` describes them.

    Attributes
    ----------
    held_out
        Each case's error under values that were fitted without its trial.
    """

    values: dict[str, float]
    intervals: Intervals = field(default_factory=dict)
    not_pinned_down: list[str] = field(default_factory=list)
    held_out: Sequence[float] = ()
    remarks: list[str] = field(default_factory=list)


def as_saved(values: Mapping[str, float]) -> dict[str, float]:
    """Rounded as the file has them. A whole path can turn on the last digit, so errors are measured after this."""
    return {name: float(f"{value:.5g}") for name, value in values.items()}


def in_words(values: Mapping[str, float]) -> str:
    """For a remark."""
    return ", ".join(f"{name} = {value:g}" for name, value in values.items())


def vouched_for(
    found: Estimate, base: DpmpParameters, objective: Objective
) -> tuple[Estimate, list[float], list[float]]:
    """The estimate, no worse than its start and inside its intervals; and each case's error before and after."""
    found = replace(found, values=as_saved(found.values))
    before, after = objective.errors({}), objective.errors(found.values)
    if statistics.fmean(after) > statistics.fmean(before):
        found, after = _back_at_the_start(found, base, statistics.fmean(after)), before
    intervals = {name: around(interval, found.values[name]) for name, interval in found.intervals.items()}
    return replace(found, intervals=intervals), before, after


def _back_at_the_start(found: Estimate, base: DpmpParameters, error_m: float) -> Estimate:
    start = {name: float(getattr(base, name)) for name in found.values}
    rounded = {name: around(interval, found.values[name]) for name, interval in found.intervals.items()}
    # The search points one way and the whole paths another.
    disputed = [name for name, (low, high) in rounded.items() if not low <= start[name] <= high]
    remark = (
        f"The starting values are kept, as the values found give worse whole paths ({error_m:.2f} m). "
        f"Those were: {in_words(found.values)}."
    )
    loose = [name for name in start if name in found.not_pinned_down or name in disputed]
    return Estimate(start, rounded, loose, found.held_out, [*found.remarks, remark])
