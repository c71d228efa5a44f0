"""Every main effect and interaction of every measure."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Literal, TypeAlias

import pandas as pd

from analysis.data.factors import name_of
from analysis.design.contrasts import AGAINST_CHANCE
from analysis.effects import cautions
from analysis.effects.confounds import Confounds, levels_of_in_words, of_order
from analysis.effects.models import Model, models_of
from analysis.effects.scores import Scores, scores_by_measure
from analysis.effects.time_outs import TimeOuts
from analysis.measures.anova import FTest, UnequalSpreads
from analysis.plots.headings import listed
from trials.study.design.analysis_plan import USUAL_ALPHA

Role: TypeAlias = Literal["primary", "secondary", "exploratory"]
MOST_FACTORS = 8
"""They give 255 effects for each measure."""


@dataclass(frozen=True, eq=False)
class Effect:
    """One row of `effects.csv`.

    Attributes
    ----------
    factors
        Their columns. With none, it is the test of a judgement against `chance`.
    model
        None if the design, or what there is of it so far, does not allow it.
    test
        None if it was not done. `why_untested` then says why.
    cautions
        What a reader must know of the design, and of who is in the test.
    limits
        Those of the cautions that come from the design, and so are known before anyone takes part.
    level
        The p at which unequal spreads are judged. They distort a small one most, so for a significant result it is
        that which the best of its family had to pass.
    """

    measure: str
    factors: tuple[str, ...]
    model: Model | None = None
    test: FTest | None = None
    why_untested: str = ""
    cautions: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    chance: float = 0.0
    role: Role = "exploratory"
    p_holm: float = math.nan
    level: float = USUAL_ALPHA

    @cached_property
    def spreads(self) -> UnequalSpreads | None:
        """None unless the groups' spreads are so unequal that it matters."""
        return cautions.unequal_spreads(self.test, self.level) if self.test else None

    @property
    def name(self) -> str:
        """Such as "view * speed"."""
        return " * ".join(map(name_of, self.factors)) or AGAINST_CHANCE

    @property
    def title(self) -> str:
        """The same for a reader."""
        return self.name.replace("*", "×")

    @property
    def levels(self) -> dict[str, tuple[str, ...]]:
        """Those of its factors."""
        known = self.model.between | self.model.within if self.model else {}
        return {column: known[column] for column in self.factors if column in known}

    @property
    def doubts(self) -> list[str]:
        """Where the scores break what the test assumes."""
        found = [cautions.NO_SPHERICITY_CORRECTION] if self.test and math.isnan(self.test.epsilon) else []
        return [*found, cautions.spreads_in_words(self.spreads, self.level)] if self.spreads else found

    @property
    def notes(self) -> list[str]:
        """All that is said of it."""
        return [each for each in (self.why_untested, *self.doubts, *self.cautions) if each]

    @property
    def p(self) -> float:
        """NaN without a test."""
        return self.test.p if self.test else math.nan


@dataclass(frozen=True)
class Observed:
    """All that the tests are made from.

    Attributes
    ----------
    table
        The observations. One that could not be made has no value.
    written
        By their column, the levels in the experimenter's order.
    chance
        What guessing gives, for each measure of a judgement.
    played
        The trials that count. Without them, nothing is said of confounds with the trials or their order.
    """

    table: pd.DataFrame
    written: Mapping[str, Sequence[str]] = field(default_factory=dict)
    chance: Mapping[str, float] = field(default_factory=dict)
    played: pd.DataFrame | None = None


def effects_in(observed: Observed) -> list[Effect]:
    """By measure, with main effects first. All are exploratory, and no p is corrected yet."""
    confounds = None if observed.played is None else Confounds(observed.played)
    found: list[Effect] = []
    for scores in scores_by_measure(observed.table, observed.written):
        own: list[Effect] = []
        if len(scores.varying) <= MOST_FACTORS:
            for model in models_of(scores):
                own += _of_a_model(model, scores, observed, confounds)
        own += _without_a_model(scores, own)
        order = [scores.columns[at] for at in (*scores.between, *scores.within)]
        found += sorted(own, key=lambda each: (len(each.factors), [_place(column, order) for column in each.factors]))
    return found


def _place(column: str, order: Sequence[str]) -> int:
    return order.index(column) if column in order else len(order)


def _of_a_model(model: Model, everything: Scores, observed: Observed, confounds: Confounds | None) -> Iterator[Effect]:
    between, within, chance = list(model.between), list(model.within), observed.chance.get(everything.measure)
    data, too_few, time_outs = model.data(chance or 0), cautions.too_few(model), TimeOuts(model, observed.table)
    unequal_limits = {column: list(time_outs.of_a_factor(column)) for column in (*between, *within)}
    of_factors = {column: list(cautions.of_a_factor(model, column, confounds)) for column in (*between, *within)}
    left_out, blocks = list(cautions.who_is_left_out(model)), list(cautions.cells_left_out(model, everything))
    general = [*time_outs.of_the_model(), *cautions.rough(model)]
    for term in model.crossing.terms:
        inner = frozenset(map(model.crossing.factors.index, term))
        why_untested = too_few or ("" if data.spread(inner) else cautions.no_variation(model, inner))
        for outer in _subsets(range(len(between))):
            factors = (*(between[at] for at in outer), *(within[at] for at in sorted(inner)))
            if factors or chance is not None:
                test = None if why_untested else FTest(data, frozenset(outer), inner)
                limits = [*blocks, *(each for column in factors for each in of_factors[column])]
                if outer:
                    # Blocks in a fixed order, such as pre and post, are what the groups' changes are compared over.
                    limits = [each for each in limits if not each.startswith(of_order("block"))]
                said = [*(each for column in factors for each in unequal_limits[column]), *left_out, *limits, *general]
                once = tuple(dict.fromkeys(said))
                yield Effect(everything.measure, factors, model, test, why_untested, once, tuple(limits), chance or 0)


def _subsets(places: Iterable[int]) -> Iterator[tuple[int, ...]]:
    places = list(places)
    return (subset for size in range(len(places) + 1) for subset in combinations(places, size))


def _without_a_model(scores: Scores, effects: Sequence[Effect]) -> Iterator[Effect]:
    """The factors that vary in a measure's scores, and yet are in none of its models."""
    tested = {each.factors for each in effects}
    aliased = {column: own for each in effects if each.model for column, own in each.model.aliased.items()}
    for column in (scores.columns[at] for at in (*scores.between, *scores.within)):
        if (column,) in tested:
            continue
        if len(scores.varying) > MOST_FACTORS:
            why = f"There is no test: {len(scores.varying)} factors vary, and the limit is {MOST_FACTORS}."
        elif column in aliased:
            others = listed(map(name_of, aliased[column]))
            why = (
                f"There is no test of {name_of(column)}: it is confounded with {others}, from which its level follows."
            )
        elif column == "block" and scores.in_shared_blocks() is not scores:
            why = "There is no test of block: the conditions do not have two blocks in common with scores."
        else:
            why = f"There is no test of {name_of(column)}: nobody has a score at all {levels_of_in_words(column)}."
        yield Effect(scores.measure, (column,), why_untested=why)
