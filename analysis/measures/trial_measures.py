"""The measures of a trial. Each is one entry, which the tables, contrasts, figures and methods text all read."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from agents.compiled import Floats
from agents.field import DT, Field, angle_at_zone
from analysis.measures.barriers import is_blocked
from analysis.measures.paths import path_length

if TYPE_CHECKING:
    import pandas as pd

_LEAST_FOR_A_SLOPE = 3


class SeatInPlay(NamedTuple):
    """What one herder did in one trial.

    Attributes
    ----------
    path, targets
        The positions at each tick.
    first, end
        The rows of the herder's first influence, and of its path's end.
    pushes
        How many it made.
    is_idle
        Whether it never influenced a target.
    """

    field: Field
    path: Floats
    targets: Floats
    first: int
    end: int
    duration_s: float
    pushes: int
    is_idle: bool


@dataclass(frozen=True)
class Measure:
    """One measure. It is computed by one of `of_seat`, `of_trials` and `of_block`.

    Attributes
    ----------
    name, label
        Its column, and its heading with the unit.
    of_seat
        Its value from a log. It is then a column of `trials.csv` and of `compare`.
    of_trials, of_block
        From one person's rows of `trials.csv` in one block: a value for each row, or one for all.
    words
        What the methods text calls it. A measure with words is contrasted between conditions, blocks and sessions.
    meaning
        How the report explains it, if `words` would not do.
    axis
        A short label for the learning curves or the figure of the phases, which show the measures that have one.
    is_phase
        Whether it describes the approach or the corral. An idle player has neither.
    needs_completion
        Whether giving up would flatter it, so that a trial that timed out has none.
    is_censored
        Whether the time limit cuts it short.
    is_share
        Whether it runs from 0 to 1.
    beside_the_model
        Whether the tables also have a model's value, as `model_<name>`.
    """

    name: str
    label: str
    of_seat: Callable[[SeatInPlay], float] | None = None
    of_trials: Callable[["pd.DataFrame"], "pd.Series[float] | pd.Series[bool]"] | None = None
    of_block: Callable[["pd.DataFrame"], float] | None = None
    words: str = ""
    axis: str = ""
    is_phase: bool = False
    needs_completion: bool = False
    is_censored: bool = False
    is_share: bool = False
    beside_the_model: bool = False
    meaning: str = ""


def _first_influence_angle(seat: SeatInPlay) -> float:
    """It says how well the herder is lined up, but only if the target can go straight to the zone."""
    herder, targets = seat.path[seat.first], seat.targets[seat.first]
    target = targets[np.linalg.norm(targets - herder, axis=1).argmin()]
    return math.nan if is_blocked(seat.field, target, np.zeros(2)) else angle_at_zone(*herder, *target)


def _learning_slope(trials: "pd.DataFrame") -> float:
    if trials.trial_in_block.nunique() < _LEAST_FOR_A_SLOPE:
        return math.nan
    return float(round(np.polyfit(trials.trial_in_block, trials.duration_s, 1)[0], 9))


MEASURES = (
    Measure(
        "success_rate",
        "Success rate",
        of_trials=lambda trials: trials.outcome == "contained",
        words="the share of trials completed",
        is_share=True,
        meaning="the share of trials in which all the animals were herded in time",
    ),
    Measure(
        "duration_s",
        "Duration (s)",
        lambda seat: seat.duration_s,
        words="their duration",
        axis="Time (s)",
        is_censored=True,
        beside_the_model=True,
        meaning="the time until all the animals were herded, or the time limit if they were not",
    ),
    Measure(
        "learning_slope_s",
        "Learning slope (s a trial)",
        of_block=_learning_slope,
        words="its linear slope over a block",
        meaning="how much the duration changed from one trial of a block to the next; below 0, people got quicker",
    ),
    Measure(
        "navigation_time_s",
        "Navigation time (s)",
        lambda seat: seat.end * DT,
        needs_completion=True,
        beside_the_model=True,
    ),
    Measure(
        "path_length_m",
        "Path length (m)",
        lambda seat: path_length(seat.path[: seat.end + 1]),
        words="the length of the path",
        axis="Path length (m)",
        needs_completion=True,
        beside_the_model=True,
        meaning="how far the player walked until they last moved an animal, in completed trials",
    ),
    Measure("approach_time_s", "Approach time (s)", lambda seat: seat.first * DT, axis="Approach (s)", is_phase=True),
    Measure(
        "approach_length_m",
        "Approach length (m)",
        lambda seat: path_length(seat.path[: seat.first + 1]),
        is_phase=True,
    ),
    Measure(
        "corral_time_s",
        "Corral time (s)",
        lambda seat: (seat.end - seat.first) * DT,
        axis="Corral (s)",
        is_phase=True,
        needs_completion=True,
    ),
    Measure(
        "corral_length_m",
        "Corral length (m)",
        lambda seat: path_length(seat.path[seat.first : seat.end + 1]),
        is_phase=True,
        needs_completion=True,
    ),
    Measure(
        "first_influence_angle_deg",
        "First influence angle (°)",
        _first_influence_angle,
        axis="Angle at first influence (°)",
        is_phase=True,
    ),
    Measure(
        "pushes",
        "Pushes",
        lambda seat: seat.pushes,
        words="the number of pushes",
        needs_completion=True,
        meaning="how often the player came near enough to move an animal, in completed trials",
    ),
    Measure(
        "model_error_m",
        "Error from the model (m)",
        of_trials=lambda trials: trials.model_error_m,
        words="the path's dynamic time warping error from that of the model herder {model} in the same seat",
        needs_completion=True,
        meaning="the mean distance between the player's path and that of the model {model} from the same start",
    ),
)
BY_NAME = {measure.name: measure for measure in MEASURES}
CONTRASTED = {measure.name: measure for measure in MEASURES if measure.words}
PHASES = [measure for measure in MEASURES if measure.is_phase]
LEARNING_CURVES = [measure for measure in MEASURES if measure.axis and not measure.is_phase]
BESIDE_THE_MODEL = [measure.name for measure in MEASURES if measure.beside_the_model]


def measures_of(seat: SeatInPlay) -> dict[str, float]:
    """Those that a log alone gives, by name."""
    return {
        measure.name: math.nan if measure.is_phase and seat.is_idle else measure.of_seat(seat)
        for measure in MEASURES
        if measure.of_seat
    }
