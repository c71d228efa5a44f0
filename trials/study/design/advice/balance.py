"""Levels that get other numbers of trials than was probably meant."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from trials.files.validation import Problem
from trials.sets.trial import Trial
from trials.study.design.protocol import Block
from trials.study.design.study import Study
from trials.study.design.variation.factors import levels_in_words, suggested_shares

_SHOWN = 6


def doubts_of_the_balance(study: Study) -> Iterator[Problem]:
    """Practice that upsets a balanced set, a set's factor with one level left, and shares in per cent."""
    levels: dict[str, dict[str, int]] = defaultdict(dict)
    upset = False
    for index, block in enumerate(study.protocol.blocks):
        trials = () if block.watch else study.sets[block.name].trials
        if cause := _upset_by_practice(block, trials):
            upset = True
            yield Problem(("blocks", index, "practice"), cause)
        for trial in trials[block.practice :]:
            for name, level in trial.factors.items():
                levels[name].setdefault(level, index)
    for name, own in levels.items():
        if len(own) == 1 and not upset:
            ((level, index),) = own.items()
            cause = f"all trials that count have {name} = {level}, so that factor compares nothing"
            yield Problem(("blocks", index, "trials"), f"{cause}; add trials at another level, or remove the label")
    for index, factor in enumerate(study.protocol.factors):
        if sum(factor.shares.values()) == 100 and math.gcd(*map(factor.share_of, factor.levels)) > 1:
            cause = "shares are not per cent, and each trial will be played 100 times"
            yield Problem(("factors", index, "shares"), cause + suggested_shares(factor.shares))


def _upset_by_practice(block: Block, trials: Sequence[Trial]) -> str | None:
    counted = trials[block.practice :]
    names = list(dict.fromkeys(name for trial in counted for name in trial.factors)) if block.practice else []
    for crossed in (*([name] for name in names), names):
        whole, left = _counts(trials, crossed), _counts(counted, crossed)
        # A staircase goes round its level's trials, however many they are.
        kept = {bool(left[cell]) if block.staircase else left[cell] for cell in whole}
        if len(set(whole.values())) == 1 and len(kept) > 1:
            listed = "; ".join(f"{left[cell]} with {cell}" for cell in sorted(whole, key=left.__getitem__)[:_SHOWN])
            return (
                f"practice takes the block's first trials, which leaves unequal numbers that count ({listed}); "
                "put the practice in a block of its own, or take as many from each level"
            )
    return None


def _counts(trials: Sequence[Trial], names: list[str]) -> Counter[str]:
    labelled = (trial.factors for trial in trials if trial.factors.keys() >= set(names))
    return Counter(levels_in_words({name: factors[name] for name in names}) for factors in labelled)
