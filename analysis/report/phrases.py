"""Sizes of samples, parts of a design and time limits, as a sentence has them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from analysis.data.trial_summary import TrialSummary
from analysis.design.people import Participant
from analysis.planning.design_words import KINDS_IN_WORDS
from analysis.plots.headings import counted, listed, span
from trials.export.factors import levels_of
from trials.logs.sidecar import Sidecar
from trials.study.states import Kind

IN_SOME_TRIALS = " in some trials"
_FACTORS = ((), ("block",), ("condition",), ("block", "condition"))


def who_in_words(count: int, kind: Kind) -> str:
    """Such as "16 virtual participants"."""
    return counted(count, KINDS_IN_WORDS[kind])


def size_of(members: Sequence[Participant]) -> str:
    """Such as "n = 8, in 4 groups"."""
    units = len({each.unit for each in members})
    return f"n = {len(members)}" + (f", in {counted(units, 'group')}" if units < len(members) else "")


def in_which(some: Sequence[TrialSummary], trials: Sequence[TrialSummary]) -> str:
    """Where some of the trials were, unless they are all."""
    if len(set(some)) == len(trials):
        return ""
    for name in ("block", "condition"):
        levels = dict.fromkeys(each.sidecar.context.get(name) for each in some)
        if sum(each.sidecar.context.get(name) in levels for each in trials) == len(set(some)):
            return f" in the {name}{'s' if len(levels) > 1 else ''} {listed(levels)}"
    for name in levels_of(some[0].sidecar) if some else ():
        levels = dict.fromkeys(levels_of(each.sidecar).get(name) for each in some)
        if None not in levels and sum(levels_of(each.sidecar).get(name) in levels for each in trials) == len(set(some)):
            return f" where {name} was {listed(levels, 'or')}"
    return IN_SOME_TRIALS


def limits_in_words(trials: Iterable[TrialSummary]) -> str:
    """Such as "120 s in free and 5 s in deadline". Empty if no log records its limit."""
    sidecars = [each.sidecar for each in trials if each.sidecar.source != "unity"]
    limits = _limits_by(sidecars, _what_sets_the_limit(sidecars))
    return listed(f"{span(own)} s{where}" for where, own in limits.items())


def capped_in_words(trials: Iterable[TrialSummary]) -> str:
    """Such as "6 of 12 trials at 20 s in deadline". Empty if none timed out."""
    logs = list({each.path: each.sidecar for each in trials}.values())
    factors = ["block"] * (len({each.context.get("block") or "" for each in logs}) > 1)
    factors += [name for name in _what_sets_the_limit(logs) if name != "block"]
    cells = Counter((_where(each, factors), each.time_limit_s, each.outcome == "timeout") for each in logs)
    return listed(
        f"{count} of {counted(count + cells[where, limit, False], 'trial')} at {limit:g} s{where}"
        for (where, limit, timed_out), count in sorted(cells.items())
        if timed_out
    )


def _what_sets_the_limit(sidecars: Sequence[Sidecar]) -> Sequence[str]:
    """The fewest factors that leave no two limits together, or else the block."""
    names = dict.fromkeys(name for sidecar in sidecars for name in levels_of(sidecar))
    candidates = [*_FACTORS, *((*others, name) for others in _FACTORS for name in names)]
    deciding = (each for each in candidates if all(len(own) == 1 for own in _limits_by(sidecars, each).values()))
    return next(deciding, ("block",))


def _limits_by(sidecars: Sequence[Sidecar], factors: Sequence[str]) -> dict[str, set[float]]:
    found = defaultdict(set)
    for sidecar in sidecars:
        found[_where(sidecar, factors)].add(sidecar.time_limit_s)
    return found


def _where(sidecar: Sidecar, factors: Sequence[str]) -> str:
    block, condition = (sidecar.context.get(name) if name in factors else None for name in ("block", "condition"))
    levels = "".join(f" where {name} was {level}" for name, level in levels_of(sidecar).items() if name in factors)
    return (f" in {block}" if block else "") + (f" for the condition {condition}" if condition else "") + levels
