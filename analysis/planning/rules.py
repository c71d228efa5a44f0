"""The plan's exclusion rules: whom each of them leaves out."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from analysis.data.trial_summary import TrialSummary
from analysis.design.analysed import Analysed
from analysis.plots.headings import listed
from trials.study.design.analysis_plan import ExclusionRules

WITH_THEIR_GROUP = "another member of their group met a rule"


class Rule(NamedTuple):
    """One key of `exclude`. `value` is a participant's, from their trials that count, and NaN if no log tells it."""

    column: str
    words: str
    value: Callable[[Sequence[TrialSummary]], float]
    is_met: Callable[[float, float], bool]

    def at(self, limit: float) -> str:
        """Such as "a success rate under 25%"."""
        return self.words.format(percent=f"{round(100 * limit, 6):g}%", limit=f"{limit:g}")


def _over_time(name: str) -> Callable[[Sequence[TrialSummary]], float]:
    def mean(trials: Sequence[TrialSummary]) -> float:
        known = [(value, each.sidecar.duration_s) for each in trials if not math.isnan(value := getattr(each, name))]
        total = sum(length for _, length in known)
        return float(sum(value * length for value, length in known) / total) if total else math.nan

    return mean


def _success_rate(trials: Sequence[TrialSummary]) -> float:
    return sum(each.sidecar.outcome == "contained" for each in trials) / len(trials) if trials else math.nan


RULES = {
    "idle_share_over": Rule(
        "idle_share", "being idle for over {percent} of the time", _over_time("idle_share"), operator.gt
    ),
    "success_rate_under": Rule("success_rate", "a success rate under {percent}", _success_rate, operator.lt),
    "frame_rate_under": Rule(
        "frame_rate_hz", "a frame rate under {limit} Hz", _over_time("frame_rate_hz"), operator.lt
    ),
}


@dataclass(frozen=True)
class Screening:
    """Some rules, held against everyone who would otherwise be in the results."""

    everyone: Analysed
    rules: ExclusionRules

    @cached_property
    def values(self) -> Mapping[str, Mapping[str, float]]:
        """By rule and participant."""
        trials = defaultdict(list)
        for trial in self.everyone.scored_trials:
            trials[trial.sidecar.participant].append(trial)
        names = [each.name for each in self.everyone.scored]
        return {key: {name: round(RULES[key].value(trials[name]), 9) for name in names} for key in self.rules.given()}

    def who_met(self, key: str) -> list[str]:
        """Those whom a rule excludes by their own value."""
        return [name for name, value in self.values[key].items() if RULES[key].is_met(value, self.rules.given()[key])]

    def unchecked(self, key: str) -> list[str]:
        """Those whose logs do not tell. They stay in."""
        return [name for name, value in self.values[key].items() if math.isnan(value)]

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Of all who are excluded. A group goes as a whole, as its members' trials are the same trials."""
        met, people = defaultdict(list), self.everyone.people
        for key, limit in self.rules.given().items():
            for name in self.who_met(key):
                met[name].append(RULES[key].at(limit))
        units = {people[name].unit for name in met}
        return {
            each.name: listed(met[each.name]) or WITH_THEIR_GROUP for each in self.everyone.scored if each.unit in units
        }

    @cached_property
    def kept(self) -> Analysed:
        """All but those."""
        return self.everyone.without(self.reasons)

    def counts(self) -> pd.DataFrame:
        """A row for each rule, for those who went with their group, and for all. One person may meet several rules."""
        rows = [
            (key, RULES[key].at(limit), len(self.who_met(key)), len(self.unchecked(key)))
            for key, limit in self.rules.given().items()
        ]
        if partners := list(self.reasons.values()).count(WITH_THEIR_GROUP):
            rows.append(("group", WITH_THEIR_GROUP, partners, 0))
        unchecked = {name for key in self.values for name in self.unchecked(key)}
        rows += [("all", "any of these", len(self.reasons), len(unchecked))] if rows else []
        return pd.DataFrame(rows, columns=["rule", "reason", "excluded", "unchecked"])

    def table(self) -> pd.DataFrame:
        """Each participant's values, and what became of them."""
        return pd.DataFrame(
            {"participant": each.name, "unit": each.unit}
            | {RULES[key].column: own[each.name] for key, own in self.values.items()}
            | {"excluded": each.name in self.reasons, "reason": self.reasons.get(each.name, "")}
            for each in (self.everyone.scored if self.values else ())
        )
