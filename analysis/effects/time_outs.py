"""What trials that timed out do to a test."""

from collections.abc import Iterator

import pandas as pd

from analysis.design.contrasts import limits_differ_by
from analysis.effects.models import Model
from analysis.measures.trial_measures import CONTRASTED

UNEQUAL_LIMITS = (
    "The time limits differ here, and trials timed out under the shorter one. So part of any difference in duration "
    "or success comes from the limits themselves. So does one in the path measures, which lack the slowest trials."
)


class TimeOuts:
    """Those in the cells of one model, from a table of observations."""

    def __init__(self, model: Model, observations: pd.DataFrame) -> None:
        self._measure, self._trials = CONTRASTED.get(model.scores.measure), pd.DataFrame({"censored": []}, dtype=bool)
        if self._measure and observations.censored.any():
            # The members of a group played the same trial.
            rows = model.rows_of(observations, "duration_s")
            self._trials = rows.drop_duplicates(["unit", "position", *model.scores.columns])

    def of_the_model(self) -> Iterator[str]:
        """How many there are, if they bear on its measure."""
        if self._measure and (count := self._trials.censored.sum()):
            some = f"{count} of these {len(self._trials)} trials timed out"
            if self._measure.is_censored:
                yield f"{some}. A time-out counts as its time limit, though the task would have taken longer."
            elif self._measure.needs_completion:
                yield f"{some}. They have no measures of their path, so those rest on the easier trials."

    def of_a_factor(self, column: str) -> Iterator[str]:
        """Whether its levels had different limits."""
        if self._trials.censored.any() and limits_differ_by(self._trials, column, []):
            yield UNEQUAL_LIMITS
