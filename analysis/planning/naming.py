"""What the names in a plan stand for."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from analysis.data.factors import Factors, column_of, name_of
from analysis.design import judges
from analysis.design.contrasts import AGAINST_CHANCE
from analysis.plots.headings import first_few
from trials.files.validation import Place, Problem, nearest
from trials.study.design.analysis_plan import AnalysisPlan, PlannedTest
from trials.study.design.protocol import Protocol
from trials.study.design.questionnaire.questions import Question
from trials.study.design.variation.staircase import Staircase

_CROSSED_WITH = re.compile(r"\s*[*×:]\s*|\s+(?:x|by)\s+", re.IGNORECASE)
_ALWAYS_FACTORS = ("condition", "block", "session")


class Declared(NamedTuple):
    """One test of a plan.

    Attributes
    ----------
    factors
        Their columns, as the plan orders them. Empty for the test against chance, and None for all effects.
    fault
        Why its names mean nothing here. They then stand as they were written.
    """

    place: Place
    measures: tuple[str, ...]
    factors: tuple[str, ...] | None
    fault: Problem | None = None

    def covers(self, measure: str, factors: Sequence[str]) -> bool:
        """Whether an effect is meant."""
        return measure in self.measures and (self.factors is None or set(self.factors) == set(factors))


@dataclass(frozen=True)
class Names:
    """Those that a study, or its data, has. `levels` are by their factor, and `staircases` by their setting."""

    measures: Sequence[str]
    levels: Mapping[str, Sequence[str]]
    questions: Mapping[str, Question]
    staircases: Mapping[str, Staircase]

    @classmethod
    def of(cls, measures: Iterable[str], factors: Factors, protocols: Sequence[Protocol]) -> Self:
        """Of a study's versions, the last has the say on a question."""
        questions = {each.key: each for protocol in protocols for each in protocol.questions}
        rules = (block.staircase for protocol in protocols for block in protocol.blocks)
        staircases = {rule.setting: rule for rule in rules if rule}
        return cls(list(dict.fromkeys(measures)), factors.levels, questions, staircases)

    @property
    def factors(self) -> list[str]:
        """Their columns."""
        return [*map(column_of, self.levels), *_ALWAYS_FACTORS]

    def judging_question(self, measure: str) -> Question | None:
        """The one that gives a measure, if any does."""
        judging = (each for each in self.questions.values() if each.judges)
        return next((each for each in judging if measure in judges.measure_names(each.key)), None)

    def primary(self, plan: AnalysisPlan) -> Declared | None:
        """A judgement with no effect is tested against chance."""
        if plan.primary is None:
            return None
        found = self._declared(plan.primary, ("analysis", "primary"))
        if len(found.measures) > 1:
            cause = f"the primary test is of one measure, so name one of these: {first_few(found.measures, '; ')}"
            found = found._replace(measures=(plan.primary.measure,), fault=Problem((*found.place, "measure"), cause))
        if found.factors is None and self.judging_question(found.measures[0]):
            return found._replace(factors=())
        return found

    def secondary(self, plan: AnalysisPlan) -> Iterator[Declared]:
        """In the plan's order."""
        return (self._declared(each, ("analysis", "secondary", at)) for at, each in enumerate(plan.secondary))

    def _declared(self, test: PlannedTest, place: Place) -> Declared:
        written = test.measure.strip()
        measures, fault = self._measures(written), None
        parts = _CROSSED_WITH.split(test.effect.strip()) if test.effect.strip() else []
        known = {name_of(column).casefold(): column for column in self.factors}
        factors = tuple(known.get(part.casefold(), part) for part in parts)
        lower = " ".join(factors).casefold()
        question = self.judging_question(measures[0]) if measures else None
        # The judged factor's effect on the answers is what a judgement's measures already are.
        is_chance = lower in ("chance", AGAINST_CHANCE) or (question and factors == (column_of(str(question.judges)),))
        if not measures:
            fault = Problem((*place, "measure"), self._why_no_measure(written))
        elif is_chance and not question:
            cause = "only the measures of a judging question have a chance level; name a factor"
            fault = Problem((*place, "effect"), cause)
        elif not is_chance and (cause := self._why_no_effect(factors)):
            fault = Problem((*place, "effect"), cause)
        return Declared(place, measures or (written,), () if is_chance else factors or None, fault)

    def _measures(self, written: str) -> tuple[str, ...]:
        """A question with options has a measure for each, and so have staircases of several settings."""
        for alike in (str, str.casefold):
            if found := [each for each in self.measures if alike(each) == alike(written)]:
                return tuple(found)
            if found := [each for each in self.measures if alike(each.partition(": ")[0]) == alike(written)]:
                return tuple(found)
        return ()

    def _why_no_measure(self, written: str) -> str:
        if written in self.questions:
            return (
                f"the answers to {written} are not tested. That holds for a text, a check, a list of over 40 options, "
                "and a question that is asked before anything is manipulated, or only after practice"
            )
        advice = nearest(written, self.measures) if self.measures else ", nor any other, as no trial counts"
        return f"this study has no measure {written!r}{advice}"

    def _why_no_effect(self, factors: Sequence[str]) -> str:
        for part in factors:
            if part not in self.factors:
                if not part or re.search(r"[\s,+&]", part):
                    return 'write one factor, or an interaction with * between its factors, as in "view * speed"'
                return f"there is no factor {part!r}{nearest(part, map(name_of, self.factors))}"
        return "a factor is named twice" if len(set(factors)) < len(factors) else ""


def unknown_blocks(plan: AnalysisPlan, known: Sequence[str]) -> Iterator[Problem]:
    """Those of its `blocks` that are not among the known ones."""
    for block in (each for each in plan.blocks if each not in known):
        yield Problem(("analysis", "blocks"), f"there is no block {block!r}{nearest(block, known)}")
