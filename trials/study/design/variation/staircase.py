"""A staircase: one setting that follows a participant's successes and failures."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from pydantic import Field

from trials.files.validation import Frozen

UNCOUNTED_REVERSALS = 2


class Staircase(Frozen):
    """A block's `staircase` table.

    Attributes
    ----------
    setting
        A setting's name, or a path such as `parameters.cows.alpha`.
    step
        It is added after `harder_after` successes in a row, and taken away after `easier_after` failures.
    reversals, max_trials
        The block ends at whichever comes first.
    """

    setting: str = Field(min_length=1, max_length=200)
    start: float
    step: float
    min: float | None = None
    max: float | None = None
    harder_after: int = Field(2, ge=1, le=100)
    easier_after: int = Field(1, ge=1, le=100)
    reversals: int = Field(8, ge=1, le=1_000)
    max_trials: int = Field(40, ge=1, le=2_000)

    @property
    def key(self) -> tuple[str, ...]:
        """Its setting as a path. A model's name may itself have dots."""
        first, *rest = self.setting.split(".")
        return (first, ".".join(rest[:-1]).strip("\"'"), rest[-1]) if len(rest) > 1 else (first, *rest)

    def after(self, successes: Iterable[bool]) -> "StaircaseState":
        """Where it stands after some trials."""
        state = StaircaseState(self, self.start)
        for success in successes:
            state.take(success)
        return state


@dataclass
class StaircaseState:
    """One participant's place on a staircase.

    Attributes
    ----------
    value
        That of the next trial.
    reversal_values
        The value of each trial after which the direction turned.
    """

    staircase: Staircase
    value: float
    reversal_values: tuple[float, ...] = ()
    _streak: int = 0
    _direction: int = 0

    def take(self, success: bool) -> None:
        """Take in the outcome of a trial that was played at `value`."""
        rule, direction = self.staircase, 1 if success else -1
        self._streak = self._streak + direction if self._streak * direction > 0 else direction
        if abs(self._streak) < (rule.harder_after if success else rule.easier_after):
            return
        if direction == -self._direction:
            self.reversal_values += (self.value,)
        value = round(self.value + direction * rule.step, 9)
        value = value if rule.min is None else max(value, rule.min)
        self.value = value if rule.max is None else min(value, rule.max)
        self._streak, self._direction = 0, direction

    @property
    def is_over(self) -> bool:
        """Whether it has all its reversals."""
        return len(self.reversal_values) >= self.staircase.reversals

    @property
    def threshold(self) -> float | None:
        """The mean value at the reversals, without the first two. None if there are no others."""
        counted = self.reversal_values[UNCOUNTED_REVERSALS:]
        return fmean(counted) if counted else None
