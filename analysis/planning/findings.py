"""A plan applied to a study's data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from analysis.design import judges
from analysis.design.analysed import Analysed
from analysis.effects.testing import Effect, Observed
from analysis.measures.trial_measures import CONTRASTED
from analysis.planning.history import PlanHistory
from analysis.planning.naming import Names, unknown_blocks
from analysis.planning.roles import planned_effects, primary_of
from analysis.planning.rules import Screening
from trials.files.validation import Problem
from trials.study.design.analysis_plan import AnalysisPlan


@dataclass(frozen=True)
class Findings:
    """All tests. `everyone` is the data before any exclusion rule."""

    everyone: Analysed
    history: PlanHistory

    @property
    def plan(self) -> AnalysisPlan:
        """The one that is applied."""
        return self.history.plan

    @cached_property
    def screening(self) -> Screening:
        """What the plan's exclusion rules did."""
        return Screening(self.everyone, self.plan.exclude)

    @property
    def analysed(self) -> Analysed:
        """The data after them."""
        return self.screening.kept

    @cached_property
    def names(self) -> Names:
        """The measures of the data, and those that it will have once someone has a score."""
        everyone = self.everyone
        protocols = [each.protocol for each in everyone.enrolments]
        to_come = [
            name for each in protocols for q in each.questions if q.judges for name in judges.measure_names(q.key)
        ]
        measures = [*everyone.planned.measure.unique(), *CONTRASTED, *to_come]
        return Names.of(measures, everyone.dataset.factors, protocols)

    @cached_property
    def effects(self) -> list[Effect]:
        """The primary one first, and then the secondary ones."""
        return planned_effects(observed_in(self.analysed), self.plan, self.names)

    @property
    def primary(self) -> Effect | None:
        """None if the plan declares none."""
        return primary_of(self.effects)

    @cached_property
    def primary_without_rules(self) -> Effect | None:
        """The same test with nobody excluded by a rule. None if the plan has no rule."""
        if not self.plan.exclude.given():
            return None
        return self._primary_under(self.plan, self.everyone) if self.screening.reasons else self.primary

    @cached_property
    def first_primary(self) -> Effect | None:
        """The test that the first participant's plan declared, under its own rules. None if it is still the same."""
        first, deciding = self.history.first, {"primary", "exclude", "blocks", "alpha"}
        if not first or first.model_dump(include=deciding) == self.plan.model_dump(include=deciding):
            return None
        return self._primary_under(first, Screening(self.everyone, first.exclude).kept)

    def _primary_under(self, plan: AnalysisPlan, analysed: Analysed) -> Effect | None:
        if not (declared := self.names.primary(plan)):
            return None
        observed = observed_in(analysed)
        observed = replace(observed, table=observed.table[observed.table.measure.isin(declared.measures)])
        return primary_of(planned_effects(observed, plan.model_copy(update={"secondary": ()}), self.names))

    def unknown_names(self) -> Iterator[Problem]:
        """Those in the plan that neither the data nor its study has."""
        for declared in (self.names.primary(self.plan), *self.names.secondary(self.plan)):
            if declared and declared.fault:
                yield declared.fault
        known = self.everyone.written["block"] + self.everyone.played.block.unique().tolist()
        yield from unknown_blocks(self.plan, known)


def observed_in(analysed: Analysed) -> Observed:
    """What the tests need of it."""
    return Observed(analysed.planned, analysed.written, judges.chance_levels(analysed.counts), analysed.played)
