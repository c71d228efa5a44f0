"""A test's result in plain words, and as a sentence in the style of the APA."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np

from analysis.data.factors import name_of
from analysis.effects.cautions import too_few
from analysis.effects.marginals import Marginal, marginals
from analysis.effects.testing import Effect
from analysis.measures.anova import FTest
from analysis.measures.statistics import Difference, difference_of
from analysis.planning.measure_words import MeasureWords, capitalised, claim_of, words_for
from analysis.planning.naming import Names
from analysis.plots.headings import apa_fraction, apa_p, listed

EQUAL_WEIGHTS = "The means weigh each cell equally, however many people it has, so they differ from the plain ones."
_MOST_MEANS = 6


@dataclass(frozen=True)
class Result:
    """One effect, ready to be told. `model` is the herder that paths were compared with."""

    effect: Effect
    names: Names
    alpha: float
    model: str = ""

    @cached_property
    def words(self) -> MeasureWords:
        """Those of its measure."""
        return words_for(self.effect.measure, self.names, self.model)

    @cached_property
    def means(self) -> list[Marginal]:
        """One for each combination of its levels that anyone has."""
        return marginals(self.effect.model, self.effect.factors) if self.effect.model else []

    @cached_property
    def exact(self) -> Difference | None:
        """For a primary difference that has no F, as when all succeed at one level and none at the other."""
        effect, model = self.effect, self.effect.model
        if effect.test or effect.role != "primary" or not model or too_few(model) or len(self.means) > 2:
            return None
        scores = [np.array(list(each.units.values())) for each in self.means]
        first = scores[0] if effect.factors else np.full(len(scores[0]), effect.chance)
        found = difference_of(scores[-1], first, paired=not model.between.keys() & effect.factors)
        return found if found.is_exact else None

    @property
    def is_significant(self) -> bool:
        """After the correction for its family."""
        return (self.exact.p if self.exact else self.effect.p_holm) < self.alpha

    def answer(self) -> str:
        """With no figures."""
        effect, claim = self.effect, claim_of(self.effect, self.names)
        if not (test := effect.test or self.exact):
            return f"The {effect.role} test could not be done."
        pair = (
            [f"“{each.levels[0]}”" for each in self.means] if len(effect.factors) == 1 and len(self.means) == 2 else []
        )
        if not self.is_significant:
            claim = f"{self.words.noun} differs between {listed(pair)}" if pair else claim
            return f"There is no clear evidence that {claim}."
        if not effect.factors and test.difference < 0 and not effect.measure.endswith("criterion"):
            return "Participants judged worse than chance: they tended to take one kind for another."
        if pair:
            return f"{self.words.heading} was {_direction(test)} for {pair[1]} than for {pair[0]}."
        return f"{capitalised(claim)}."

    def sentence(self) -> str:
        """The whole result. Without a test it has the reason, and what means there are."""
        effect, test = self.effect, self.effect.test
        if test is None:
            means = listed(self._mean(each, with_sd=False) for each in self.means)
            were = f"means of {self.words.noun} were" if effect.factors else f"mean {self.words.noun} was"
            shown = f" The {were} {means}." if 0 < len(self.means) <= _MOST_MEANS else ""
            if exact := self.exact:
                return f"These scores have no spread, so there is no F.{shown} An exact test gives {apa_p(exact.p)}."
            return effect.why_untested + shown
        return f"{self._finding(test)}{self._difference(test)}, {self.statistics()}."

    def in_short(self) -> str:
        """The figures alone."""
        test = self.effect.test
        return f"{self._difference(test)}, {self.statistics()}.".removeprefix(", ") if test else self.sentence()

    def statistics(self) -> str:
        """F, p and the effect size. That has the interval, if the effect is no single difference."""
        effect, test = self.effect, self.effect.test
        assert test
        corrected = f", corrected {apa_p(effect.p_holm)}" if effect.role != "primary" else ""
        text = f"F({degrees(test)}) = {test.f:.2f}, {apa_p(test.p)}{corrected}, ηp² {eta_in_figures(test)}"
        if math.isnan(test.difference):
            if not self.has_an_interval:
                return f"{text} (an F this small gives it no interval)"
            low, high = map(apa_fraction, test.eta_interval(self.alpha))
            text += f", {100 * (1 - 2 * self.alpha):g}% CI [{low}, {high}]"
        return text

    @property
    def has_an_interval(self) -> bool:
        """For an F well below 1, that of eta squared shrinks to 0, and would seem to prove that there is no effect."""
        test = self.effect.test
        return bool(
            test and (math.isfinite(test.difference) or test.eta_interval(self.alpha)[1] > test.partial_eta_squared)
        )

    @property
    def has_weighted_means(self) -> bool:
        """Whether a mean is other than the plain one of its dots."""
        return any(not math.isclose(each.mean, fmean(each.units.values())) for each in self.means)

    def interval(self) -> str:
        """That of a single difference."""
        assert self.effect.test
        return self.between(*self.effect.test.interval(self.alpha))

    def between(self, low: float, high: float) -> str:
        """Any interval in its unit."""
        return "–" if math.isnan(low) else f"[{self.number(low)}, {self.number(high)}]"

    def _finding(self, test: FTest) -> str:
        factors, noun, subject = list(map(name_of, self.effect.factors)), self.words.noun, self.words.heading
        differed = "differed significantly" if self.is_significant else "did not differ significantly"
        depended = "depended significantly" if self.is_significant else "did not depend significantly"
        if not factors:
            chance = f"the chance level of {round(self.effect.chance, 3):g}"
            side = f"was significantly {'above' if test.difference > 0 else 'below'}"
            side = side if self.is_significant else f"{differed} from"
            return f"{subject} ({self._m_and_sd(self.means[0])}) {side} {chance}"
        if len(factors) == 1 and len(self.means) == 2:
            first, second = map(self._mean, self.means)
            if self.is_significant:
                return f"{subject} was significantly {_direction(test)} for {second} than for {first}"
            return f"{subject} {differed} between {second} and {first}"
        if len(factors) == 1:
            means = (
                listed(map(self._mean, self.means)) if len(self.means) <= _MOST_MEANS else f"the levels of {factors[0]}"
            )
            return f"{subject} {differed} between {means}"
        if len(factors) > 2:
            return f"The interaction of {listed(factors[:-1])} on {noun} {depended} on {factors[-1]}"
        finding = f"The effect of {factors[0]} on {noun} {depended} on {factors[1]}"
        return finding + self._simple_effects(self.means)

    def _simple_effects(self, means: Sequence[Marginal]) -> str:
        first, others = self.effect.levels.values()
        if len(first) != 2 or len(others) > _MOST_MEANS:
            return ""
        pairs = list(zip(means[: len(others)], means[len(others) :], strict=True))
        # The later level comes first, so that the difference of the two has the sign of the interaction.
        ordered = pairs[::-1] if len(pairs) == 2 else pairs
        each = listed(f"{self._amount(b.mean - a.mean)} for “{a.levels[1]}”" for a, b in ordered)
        return f": “{first[1]}” minus “{first[0]}” was {each}"

    def _difference(self, test: FTest) -> str:
        if math.isnan(test.difference):
            return ""
        name = "difference of differences" if len(self.effect.factors) > 1 else "difference"
        return f", {name} = {self._amount(test.difference)}, {100 * (1 - self.alpha):g}% CI {self.interval()}"

    def _mean(self, mean: Marginal, with_sd: bool = True) -> str:
        levels = " with ".join(f"“{each}”" for each in mean.levels)
        if with_sd:
            return f"{levels} ({self._m_and_sd(mean)})"
        return f"{self._amount(mean.mean)} for {levels}" if levels else self._amount(mean.mean)

    def _m_and_sd(self, mean: Marginal) -> str:
        return f"M = {self._amount(mean.mean)}" + (f", SD = {self.number(mean.sd)}" if math.isfinite(mean.sd) else "")

    def _amount(self, value: float) -> str:
        return f"{self.number(value)} {self.words.unit}".rstrip()

    def number(self, value: float) -> str:
        """With two decimals, or as many more as it takes to show the interval's width."""
        if math.isnan(value):
            return "–"
        return f"{round(value, self._decimals) + 0:.{self._decimals}f}".replace("-", "−")

    @cached_property
    def _decimals(self) -> int:
        test = self.effect.test
        reach = test.interval(self.alpha)[1] - test.difference if test else math.nan
        reaches = [each for each in (reach, *(mean.reach for mean in self.means)) if each > 1e-9]
        return min(max(2, 1 - math.floor(math.log10(reaches[0]))), 8) if reaches else 2


def degrees(test: FTest) -> str:
    """Such as "1, 14" or "1.62, 22.70"."""
    return ", ".join(
        f"{each:.0f}" if abs(each - round(each)) < 1e-9 else f"{each:.2f}" for each in (test.df1, test.df2)
    )


def eta_in_figures(test: FTest) -> str:
    """Such as "= .25"."""
    return "> .99" if test.partial_eta_squared > 0.99 else f"= {apa_fraction(test.partial_eta_squared)}"


def _direction(test: FTest | Difference) -> str:
    return "higher" if test.difference > 0 else "lower"
