"""The chance that a study's primary test finds an effect of some size, and how many people that takes."""

import bisect
import math
from dataclasses import dataclass
from typing import Self

from agents.errors import HerdlabError
from analysis.data.factors import name_of
from analysis.effects.testing import Effect
from analysis.planning.expected import Expected
from analysis.plots.headings import listed
from trials.study.design.analysis_plan import MOST_PARTICIPANTS

USUAL_POWER = 0.8


@dataclass(frozen=True)
class EffectDesign:
    """All that the power of one effect depends on.

    Attributes
    ----------
    between, within
        How many levels each of the effect's factors has.
    groups
        The cells between units of its whole analysis of variance.
    people, units
        How many a full round has, and how many units of those are in the test.
    """

    between: tuple[int, ...]
    within: tuple[int, ...]
    groups: int
    people: int
    units: int
    alpha: float

    @classmethod
    def of(cls, effect: Effect, expected: Expected) -> Self:
        """For an effect that has a model."""
        model = effect.model
        assert model
        between, within = (
            tuple(len(own[column]) for column in effect.factors if column in own)
            for own in (model.between, model.within)
        )
        units = expected.cells * len(model.units) // len(expected.people)
        return cls(between, within, len(model.between_cells), expected.full_round, units, expected.plan.alpha)

    @property
    def fewest_rounds(self) -> int:
        """That allow a test at all."""
        return self.groups // self.units + 1

    def power(self, effect_size: float, rounds: int) -> float:
        """From the noncentral F. With more than two levels, all but two lie midway, which is the hardest to find."""
        from scipy import special

        if (error_df := rounds * self.units - self.groups) < 1:
            return 0.0
        of_groups, of_cells = (math.prod(count - 1 for count in own) for own in (self.between, self.within))
        noncentrality = rounds * self.units * effect_size**2 / math.prod(2 * count for count in self.between)
        # The correction is below 1 by chance alone, even where the cells are equally correlated.
        epsilon = (error_df * of_cells + 2) / (of_cells * (error_df + of_cells + 1)) if error_df >= of_cells else 1
        df1, df2 = of_groups * of_cells, error_df * of_cells
        critical = float(special.fdtri(epsilon * df1, epsilon * df2, 1 - self.alpha))
        missed = float(special.ncfdtr(df1, df2, noncentrality, critical))
        # scipy gives NaN for some chances that are too small to hold.
        return 1.0 if math.isnan(missed) else 1 - missed

    def rounds_for(self, effect_size: float, power: float) -> int:
        """The fewest that reach it."""
        allowed = range(self.fewest_rounds, MOST_PARTICIPANTS // self.people + 1)
        at = bisect.bisect_left(allowed, power, key=lambda rounds: self.power(effect_size, rounds))
        if at == len(allowed):
            raise HerdlabError(
                f"an effect size of {effect_size:.3g} needs over {MOST_PARTICIPANTS:,} participants, which is the limit"
            )
        return allowed[at]

    def smallest_effect(self, rounds: int, power: float) -> float:
        """The effect size that so many rounds find with some power. NaN if they are too few for a test."""
        from scipy import optimize

        if self.power(1000, rounds) < power:
            return math.nan
        return float(optimize.brentq(lambda size: self.power(size, rounds) - power, 0, 1000))

    @property
    def symbol(self) -> str:
        """Cohen's."""
        return "dz" if self.within and not self.between else "d"


def difference_in_words(effect: Effect) -> str:
    """What `--difference` is a difference of."""
    if not effect.factors:
        return "the mean's distance from chance"
    first, *others = effect.levels
    levels = effect.levels[first]
    pair = (
        listed(f"“{each}”" for each in levels)
        if len(levels) == 2
        else f"the two most different levels of {name_of(first)}"
    )
    if not others:
        return f"the difference between {pair}"
    if len(others) == 1:
        return f"how much the difference between {pair} changes with {name_of(others[0])}"
    return f"the difference of differences, taken over {listed(map(name_of, effect.factors))} in turn"


def spread_in_words(effect: Effect, unit: str) -> str:
    """What an effect size is in units of."""
    within = [name_of(column) for column in effect.factors if effect.model and column in effect.model.within]
    score = (
        f"own difference{' of differences' if len(within) > 1 else ''} for {listed(within)}" if within else "mean score"
    )
    return f"the standard deviation of a {unit}'s {score}"


def effect_size_in_words(effect: Effect, design: EffectDesign, unit: str) -> str:
    """What d or dz is for an effect."""
    return f"{design.symbol} is {difference_in_words(effect)}, divided by {spread_in_words(effect, unit)}"
