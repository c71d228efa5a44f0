"""Designs that are too large. They are counted, and never listed."""

from collections.abc import Iterator

from trials.files.validation import Problem
from trials.study.design.cells import length_of
from trials.study.design.counterbalance import MAX_CELLS, treatment_count
from trials.study.design.protocol import MAX_SESSION_TRIALS, Protocol
from trials.study.design.study import Study
from trials.study.design.variation.factors import combination_count, plays_of_a_trial

MAX_VARIANTS = 20_000
"""Each is checked whenever the study is loaded."""


def too_many_levels(protocol: Protocol) -> Iterator[Problem]:
    """What is too large whatever its sets are."""
    for block in protocol.blocks:
        if (plays := plays_of_a_trial(factors := protocol.within_factors(block))) > MAX_SESSION_TRIALS:
            yield Problem(
                ("factors", protocol.factors.index(factors[-1]), "levels"),
                f"with these levels, each trial of block {block.name} is played {_rounded(plays)} times; "
                f"the limit is {MAX_SESSION_TRIALS} trials for each participant",
            )
            break
    if (cells := treatment_count(protocol)) > MAX_CELLS:
        yield Problem(
            ("factors", protocol.factors.index(protocol.between_factors[-1]), "levels"),
            f"with these levels, there are {_rounded(cells)} cells between people; the limit is {MAX_CELLS:,}",
        )


def too_many_trials(study: Study) -> Iterator[Problem]:
    """For one participant, or among all of them."""
    protocol = study.protocol
    lengths = {block.name: length_of(protocol, block, study.sets[block.name]) for block in protocol.blocks}
    count = max(
        sum(lengths[block.name] for block in protocol.blocks if block.is_for(condition))
        for condition in protocol.conditions or [None]
    )
    if count > MAX_SESSION_TRIALS:
        cause = f"the study has {count} trials for each participant; the limit is {MAX_SESSION_TRIALS}"
        index, block = max(enumerate(protocol.blocks), key=lambda pair: lengths[pair[1].name])
        if names := [factor.name for factor in protocol.within_factors(block)]:
            why = f"this block has {lengths[block.name]}, as it plays each trial at every level of {', '.join(names)}"
            yield Problem(("blocks", index), f"{cause}; {why}")
        else:
            yield Problem(("blocks", index, "staircase") if block.staircase else (), cause)
        return
    variants = combination_count(protocol.between_factors) * sum(
        len(study.sets[block.name].trials) * combination_count(protocol.within_factors(block))
        for block, _ in protocol.blocks_by_condition()
    )
    if protocol.factors and variants > MAX_VARIANTS:
        cause = (
            f"with all conditions and levels, there are {variants:,} different trials; the limit is {MAX_VARIANTS:,}"
        )
        yield Problem(("factors", len(protocol.factors) - 1, "levels"), cause)


def _rounded(count: int) -> str:
    return f"{count:,}" if count < 10**9 else "over a thousand million"
