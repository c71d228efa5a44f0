"""The observations that a study will give, with made-up values. They show which tests its design allows."""

import math
import random
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analysis.data.factors import Factors, column_of
from analysis.design import judges, thresholds
from analysis.design.observations import observations
from analysis.design.people import Participant, Place
from analysis.design.played import Met, played_table
from analysis.effects.testing import Effect, Observed
from analysis.measures.trial_measures import MEASURES
from analysis.planning.naming import Names
from analysis.planning.roles import planned_effects
from trials.study.design.analysis_plan import NO_PLAN, AnalysisPlan
from trials.study.design.cells import factor_levels
from trials.study.design.counterbalance import cell_count, group_size_of, treatment_count
from trials.study.design.study import Study
from trials.study.order import Order
from trials.study.preview.schedule import example_record
from trials.study.records import WATCHED
from trials.study.responses import Response
from trials.study.steps import Asking

_FOR_SHUFFLES, _MOST_TRIALS = 16, 5000
"""So many participants seldom share an order by chance. Fewer are made up if they would have more trials than so."""


@dataclass(frozen=True)
class Expected:
    """A study that everyone finishes. `with_orders` makes up enough people to tell what is confounded with order."""

    study: Study
    with_orders: bool = False

    @property
    def plan(self) -> AnalysisPlan:
        """The study's."""
        return self.study.protocol.analysis or NO_PLAN

    @cached_property
    def treatments(self) -> int:
        """How many pairings there are of a condition with the levels between people."""
        return treatment_count(self.study.protocol)

    @cached_property
    def cells(self) -> int:
        """The same with each order of the blocks."""
        return cell_count(self.study.protocol)

    @property
    def unit_noun(self) -> str:
        """What counts once in a test."""
        return "participant" if self.full_round == self.cells else "group"

    @cached_property
    def full_round(self) -> int:
        """How many people fill each cell between people once."""
        return sum(group_size_of(self.study.protocol, cell) for cell in range(self.cells))

    @cached_property
    def people(self) -> dict[str, Participant]:
        """One stands for a whole group. Each pairing of a condition with levels between people has as many."""
        first, count = _made_up(self.study, 0), self.treatments
        if self.with_orders:
            wanted = min(max(self.cells, _FOR_SHUFFLES), _MOST_TRIALS // len(first.plan))
            count *= max(math.ceil(wanted / self.treatments), 1)
        return {each.name: each for each in (first, *(_made_up(self.study, number) for number in range(1, count)))}

    @cached_property
    def factors(self) -> Factors:
        """The study's, and those of its trials."""
        return Factors({name: tuple(own) for name, own in factor_levels(self.study.protocol, self.study.sets).items()})

    @cached_property
    def observed(self) -> Observed:
        """They come from the same code as real ones."""
        people, protocol = self.people, self.study.protocol
        runs, counts = thresholds.staircase_runs(people), judges.judges_in(judges.judged_trials(people))
        table = observations(self._trials(), people, self.factors, runs, counts)
        table.loc[table.measure.isin(list(thresholds.measure_names(runs).values())), "value"] = 0.0
        written = {column_of(name): own for name, own in self.factors.levels.items()}
        written["condition"] = tuple(each.name for each in protocol.conditions)
        written["block"] = tuple(each.name for each in protocol.blocks)
        met = (
            Met(person, trial.order, trial.block, trial.session, trial.factors, trial.setup)
            for person in people.values()
            for trial in person.plan.values()
            if not trial.practice
        )
        return Observed(table, written, judges.chance_levels(counts), played_table(met, self.factors))

    def _trials(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"participant": person.name, "block": trial.block, "session": trial.session, "practice": trial.practice}
            | {"position": trial.order, "trial_in_block": trial.order, "outcome": "contained"}
            | {"staircase_value": 0 if trial.staircase else math.nan}
            | {measure.name: 1.0 for measure in MEASURES}
            | self.factors.cells(trial.factors)
            for person in self.people.values()
            for trial in person.plan.values()
            if not trial.clip
        )

    @cached_property
    def names(self) -> Names:
        """Those that its plan may use."""
        return Names.of(self.observed.table.dropna(subset="value").measure, self.factors, [self.study.protocol])

    @cached_property
    def effects(self) -> list[Effect]:
        """With their roles. One that has no model cannot be tested, however many take part."""
        return planned_effects(self.observed, self.plan, self.names)


def _made_up(study: Study, number: int) -> Participant:
    name = f"example{number + 1}"
    record, rng = example_record(study, number % cell_count(study.protocol), name), random.Random(number)
    record.responses = [
        Response(key=step.question.key, answer=step.question.made_up_answer(rng), **dict(step.slot))
        for step in Order(record).steps()
        if isinstance(step, Asking)
    ]
    # A trial that is noted as watched is done, and needs no log.
    record.passed = {f"{WATCHED}{trial.order}": record.enrolment.enrolled_at for trial in record.trials}
    counted = [trial for trial in record.trials if not trial.practice]
    person = Participant(name, name, record.enrolment.condition or "", record, Counter(each.block for each in counted))
    person.places = {trial.order: Place(trial.block, trial.session, trial.block) for trial in counted}
    return person
