"""A block's trials at each combination of levels: how many there are, and their order for one participant."""

import math
import random
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple, TypeAlias

from trials.sets.trial import Trial, TrialSet
from trials.study.design.protocol import Block, Protocol
from trials.study.design.variation.factors import combination_count, combinations, plays_of_a_trial
from trials.study.design.variation.shuffling import shuffled, with_short_runs

Combination: TypeAlias = tuple[tuple[str, str], ...]
"""Each factor that a block has within people, the trials' own too, with one of its levels."""


class TrialAtLevels(NamedTuple):
    """A trial of a set, and a level of each of the study's factors within people."""

    trial: Trial
    levels: dict[str, str]


def factor_levels(protocol: Protocol, sets: Mapping[str, TrialSet]) -> dict[str, list[str]]:
    """The levels of every factor in order: the study's, then those of the blocks' trials and recordings."""
    found = {factor.name: list(factor.levels) for factor in protocol.factors}
    for block in protocol.blocks:
        for name, levels in sets[block.name].factor_levels().items():
            found[name] = list(dict.fromkeys([*found.get(name, ()), *levels]))
    return found


def levels_within(protocol: Protocol, block: Block, trial_set: TrialSet, name: str) -> list[str]:
    """The levels of a factor in order, if it varies among those of a block's trials that count."""
    counted = trial_set.trials[block.practice :]
    if declared := [factor for factor in protocol.within_factors(block) if factor.name == name]:
        return list(declared[0].levels) if counted else []
    return trial_set.factor_levels()[name] if len({trial.factors.get(name) for trial in counted}) > 1 else []


def length_of(protocol: Protocol, block: Block, trial_set: TrialSet) -> int:
    """The most trials that a block has. Nothing is listed, so a design that is far too large costs no time."""
    counted, factors = trial_set.trials[block.practice :], protocol.within_factors(block)
    if block.until:
        return block.practice + block.until.max_trials
    if block.staircase:
        staircases = combination_count(factors) * len({frozenset(trial.factors.items()) for trial in counted})
        return block.practice + block.staircase.max_trials * staircases
    return block.practice + len(counted) * plays_of_a_trial(factors) * block.repeats


def cells_of(protocol: Protocol, block: Block, trial_set: TrialSet) -> Counter[Combination]:
    """How many trials that count each combination has in one pass through a block."""
    return Counter({cell: len(own) for cell, own in _by_combination(protocol, block, trial_set).items()})


def passes_of(block: Block, trials_in_a_pass: int) -> int:
    """How often a block without a staircase goes through its trials, at most."""
    return math.ceil(block.until.max_trials / trials_in_a_pass) if block.until else block.repeats


def sequence_of(protocol: Protocol, block: Block, trial_set: TrialSet, rng: random.Random) -> Iterator[TrialAtLevels]:
    """A block's trials in one participant's order.

    A pass is shuffled only as it is reached. The trials' seeds are drawn in between, and must stay as they are.
    """

    def ordered(trials: list[TrialAtLevels]) -> list[TrialAtLevels]:
        return shuffled(trials, rng) if block.order == "shuffle" else trials

    def going_round(trials: list[TrialAtLevels]) -> Iterator[TrialAtLevels]:
        while trials:
            yield from ordered(trials)

    first = combinations(protocol.within_factors(block))[0]
    yield from ordered([TrialAtLevels(trial, first) for trial in trial_set.trials[: block.practice]])
    counted, groups = _one_pass(protocol, block, trial_set), list(_by_combination(protocol, block, trial_set).values())
    if block.staircase:
        staircases = [going_round(group) for group in groups]
        for _ in range(block.staircase.max_trials):
            yield from ordered([next(each) for each in staircases])
        return
    if protocol.hides_the_teammate_in(block):
        # As one pass, so that a start which comes again need not be of the other kind.
        counted, groups = counted * block.repeats, [group * block.repeats for group in groups]
        block_passes = 1
    else:
        block_passes = passes_of(block, len(counted)) if counted else 0
    passes = going_round(counted)
    if block.max_run:
        passes = iter(with_short_runs(groups, block_passes, block.max_run, rng))
    yield from islice(passes, length_of(protocol, block, trial_set) - block.practice)


def _one_pass(protocol: Protocol, block: Block, trial_set: TrialSet) -> list[TrialAtLevels]:
    factors, counted = protocol.within_factors(block), trial_set.trials[block.practice :]
    return [
        TrialAtLevels(trial, levels)
        for levels in combinations(factors)
        for _ in range(math.prod(factor.share_of(levels[factor.name]) for factor in factors))
        for trial in counted
    ]


def _by_combination(protocol: Protocol, block: Block, trial_set: TrialSet) -> dict[Combination, list[TrialAtLevels]]:
    found: dict[Combination, list[TrialAtLevels]] = {}
    for each in _one_pass(protocol, block, trial_set):
        found.setdefault((*each.levels.items(), *sorted(each.trial.factors.items())), []).append(each)
    return found
