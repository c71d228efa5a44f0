"""A staircase: one setting that follows a participant's successes and failures."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Annotated

from pydantic import Field

from trials.files.validation import Frozen

UNCOUNTED_REVERSALS = 2
_Number = Annotated[float, Field(ge=-1e9, le=1e9)]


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
    start: _Number
    step: _Number
    min: _Number | None = None
    max: _Number | None = None
    harder_after: int = Field(2, ge=1, le=100)
    easier_after: int = Field(1, ge=1, le=100)
    reversals: int = Field(8, ge=1, le=1_000)
    max_trials: int = Field(40, ge=1, le=2_000)

    @property
    def key(self) -> tuple[str, ...]:
        """Its setting as a path. A model's name may itself have dots."""
        first, *rest = self.setting.split(".")
        return (first, ".".join(rest[:-1]).strip("\"'"), rest[-1]) if len(rest) > 1 else (first, *rest)

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest value at which a trial can be played."""
        moves = self.max_trials - 1
        ends = (
            self.start + self.step * (moves // self.harder_after),
            self.start - self.step * (moves // self.easier_after),
        )
        return self.within_limits(min(ends)), self.within_limits(max(ends))

    def within_limits(self, value: float) -> float:
        """The nearest value that `min` and `max` allow, without the errors of adding fractions."""
        value = round(value, 9) if self.min is None else max(round(value, 9), self.min)
        return value if self.max is None else min(value, self.max)

    def fewest_trials(self, reversals: int) -> int:
        """How many it takes at least to turn so often."""
        quicker, slower = sorted((self.harder_after, self.easier_after))
        return (reversals + 2) // 2 * quicker + (reversals + 1) // 2 * slower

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
        self.value = rule.within_limits(self.value + direction * rule.step)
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
