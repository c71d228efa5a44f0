"""How a participant's results shape their plan: criteria that are met, and staircases."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from trials.logs.sidecar import Sidecar
from trials.study.design.plan import PlannedTrial, with_staircase_value
from trials.study.design.variation.staircase import StaircaseState

Track: TypeAlias = tuple[str, tuple[str, ...]]
"""A staircase's block and levels. A block with factors has one staircase for each combination of them."""
TrialsAtValues: TypeAlias = dict[tuple[int, float], tuple[PlannedTrial, PlannedTrial]]
"""Trials of staircases before and after they were given a value, by their order in the plan and that value."""


class Course:
    """The trials that someone has done and may still do. It follows from their finished trials alone.

    Parameters
    ----------
    finished
        The sidecar of each finished trial, by its order.
    at_values
        Keeps work from one call to the next, as a course is asked for at every step.

    Attributes
    ----------
    trials
        The plan, less the trials that a criterion or the end of a staircase has made needless, and numbered again
        without them. A staircase's trials have their values up to its next one. The later ones are at its start.
    """

    def __init__(
        self, plan: Iterable[PlannedTrial], finished: Mapping[int, Sidecar], at_values: TrialsAtValues
    ) -> None:
        self.trials: list[PlannedTrial] = []
        self.staircases: dict[Track, StaircaseState] = {}
        self._at_values = at_values
        self._streaks = Counter[str]()
        self._unsettled: set[Track] = set()
        # When one of a block's staircases ends, the others' trials move up, and the breaks keep their places.
        breaks: dict[str, deque[float | None]] = defaultdict(deque)
        for trial in plan:
            breaks[trial.block].append(trial.break_s)
            if self._is_needless(trial):
                continue
            order, break_s = len(self.trials) + 1, breaks[trial.block].popleft()
            trial = self._take(trial, finished.get(order))
            moved = (trial.order, trial.break_s) != (order, break_s)
            self.trials.append(trial.model_copy(update={"order": order, "break_s": break_s}) if moved else trial)

    def _is_needless(self, trial: PlannedTrial) -> bool:
        if trial.until:
            return self._streaks[trial.block] >= trial.until.contained
        return bool(trial.staircase and (state := self.staircases.get(trial.staircase_track)) and state.is_over)

    def _take(self, trial: PlannedTrial, result: Sidecar | None) -> PlannedTrial:
        """Count a trial's result, if it has one. Returns it at its staircase's value."""
        success = result is not None and result.outcome == "contained"
        if trial.until:
            met = result and success and result.duration_s <= (trial.until.within_s or math.inf)
            self._streaks[trial.block] = self._streaks[trial.block] + 1 if met else 0
        if trial.staircase and (track := trial.staircase_track) not in self._unsettled:
            state = self.staircases.setdefault(track, trial.staircase.after(()))
            trial = self._at(trial, state.value)
            if result:
                state.take(success)
            else:
                self._unsettled.add(track)
        return trial

    def _at(self, trial: PlannedTrial, value: float) -> PlannedTrial:
        kept = self._at_values.get((trial.order, value))
        # A group's plan takes the place of a member's own once they have met.
        if kept is None or kept[0] is not trial:
            kept = self._at_values[trial.order, value] = trial, with_staircase_value(trial, value)
        return kept[1]
