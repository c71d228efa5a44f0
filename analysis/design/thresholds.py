"""Where each participant's staircases settled, and what speaks against taking that for a threshold."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from analysis.design.people import Participant, Place
from analysis.plots.headings import counted
from trials.study.design.variation.staircase import UNCOUNTED_REVERSALS, StaircaseState
from trials.study.results.done_trials import DoneTrial, done_trials

THRESHOLD = "threshold"
_EARLY_SLIPS = 2


@dataclass(frozen=True, eq=False)
class StaircaseRun:
    """One person's way along one staircase."""

    person: Participant
    place: Place
    trials: list[DoneTrial]
    state: StaircaseState

    @property
    def levels(self) -> dict[str, str]:
        """The combination of levels that it is for."""
        return self.trials[0].planned.factors

    @property
    def values(self) -> list[float]:
        """That of each trial, as it was played."""
        return [each.sidecar.context.get("staircase_value", math.nan) for each in self.trials if each.sidecar]

    @property
    def successes(self) -> list[bool]:
        """The outcome of each trial."""
        return [each.sidecar.outcome == "contained" for each in self.trials if each.sidecar]

    @property
    def is_whole(self) -> bool:
        """Whether none of its trials has been lost. The reversals after a lost one cannot be told."""
        track = self.trials[0].planned.staircase_track
        return all(
            self.person.plan[order].staircase_track != track
            for order in self.person.missing
            if self.person.plan[order].staircase
        )

    @property
    def threshold(self) -> float | None:
        """None unless it counts in the results."""
        return self.state.threshold if self.is_whole and self.place.block in self.person.scored_blocks else None

    @property
    def ran_out(self) -> bool:
        """Whether it has a threshold, but from fewer reversals than its rule asks for."""
        return self.threshold is not None and not self.state.is_over

    @property
    def limits_met(self) -> list[float]:
        """Each limit at which the rule asked for a further step that it could not take.

        A slip or two at the start does not count, if the threshold does not rest on it.
        """
        rule = self.state.staircase
        unbounded, found, is_late = rule.model_copy(update={"min": None, "max": None}), [], False
        held, free = StaircaseState(rule, rule.start), StaircaseState(unbounded, rule.start)
        for success in self.successes:
            before = free.value = held.value
            held.take(success)
            free.take(success)
            if held.value == before != free.value:
                found.append(before)
                is_late |= len(held.reversal_values) >= UNCOUNTED_REVERSALS
        return found if is_late or len(found) > _EARLY_SLIPS or held.threshold is None else []

    def doubts(self) -> Iterator[str]:
        """In words that follow the participant's ID."""
        rule, reversals = self.state.staircase, len(self.state.reversal_values)
        if not self.is_whole:
            yield "no threshold, as a trial's files are missing"
            return
        if self.place.block not in self.person.scored_blocks:
            yield "no threshold, as the block was not finished as planned"
        elif self.state.threshold is None:
            yield f"no threshold: too few reversals ({reversals}; it needs {UNCOUNTED_REVERSALS + 1})"
        elif not self.state.is_over:
            yield f"the trials ran out after {reversals} of {rule.reversals} reversals, so the threshold is less sure"
        for limit in dict.fromkeys(met := self.limits_met):
            steps = counted(met.count(limit), "step")
            yield f"stuck at its limit of {limit:g} for {steps}, so the threshold may lie beyond it"
        if left_out := sum(each.planned.order not in self.person.places for each in self.trials):
            yield f"{left_out} of its trials moved it, but are otherwise left out"


def staircase_runs(people: Mapping[str, Participant]) -> list[StaircaseRun]:
    """Of everyone who has a trial of one in the analysis."""
    found = []
    for person in (each for each in people.values() if any(trial.staircase for trial in each.plan.values())):
        assert person.record
        states, tracks = person.record.staircases, defaultdict(list)
        for trial in (each for each in done_trials(person.record) if each.planned.staircase):
            tracks[trial.planned.staircase_track].append(trial)
        for track, trials in tracks.items():
            if places := [person.places[each.planned.order] for each in trials if each.planned.order in person.places]:
                found.append(StaircaseRun(person, places[0], trials, states[track]))
    return found


def measure_names(runs: list[StaircaseRun]) -> dict[str, str]:
    """The measure of each setting. Thresholds of different settings must never be averaged, or compared."""
    settings = dict.fromkeys(run.state.staircase.setting for run in runs)
    return {setting: THRESHOLD if len(settings) == 1 else f"{THRESHOLD}: {setting}" for setting in settings}
