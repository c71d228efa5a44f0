"""Blocks whose trials cannot be labelled, or put in order, as the study asks."""

from collections.abc import Iterator

from trials.files.validation import Problem, in_ranges
from trials.sets.factor_names import spelt_alike
from trials.study.design.cells import cells_of, factor_levels, passes_of
from trials.study.design.protocol import Block
from trials.study.design.study import Study
from trials.study.design.variation.factors import levels_in_words
from trials.study.design.variation.shuffling import shortest_max_run


def sequence_faults(study: Study) -> Iterator[Problem]:
    """In the factors that label trials, in those that have no trial to vary, and in `max_run`."""
    protocol = study.protocol
    for index, block in enumerate(protocol.blocks):
        key = "watch" if block.watch else "set"
        if causes := list(_label_faults(study, block)):
            yield from (Problem(("blocks", index, key), cause) for cause in causes)
        elif block.max_run and (cause := _why_no_order(study, block, block.max_run)):
            yield Problem(("blocks", index, "max_run"), cause)
    counted = [block for block in protocol.blocks if block.practice < len(study.sets[block.name].trials)]
    for index, factor in enumerate(protocol.factors):
        if factor.varies == "within" and not any(factor in protocol.within_factors(block) for block in counted):
            cause = "this changes nothing, as its blocks have only practice, which is played at the first level"
            yield Problem(("factors", index, "blocks"), cause)


def _label_faults(study: Study, block: Block) -> Iterator[str]:
    trial_set = study.sets[block.name]
    if not (own := trial_set.factor_levels()):
        return
    declared = {factor.name.lower(): number for number, factor in enumerate(study.protocol.factors, 1)}
    everywhere = factor_levels(study.protocol, study.sets)
    for name in own:
        if number := declared.get(name.lower()):
            yield f"{block.set} labels its trials with a factor {name}, and so does factors[{number}]; rename one"
        elif lacking := [trial.id for trial in trial_set.trials[block.practice :] if name not in trial.factors]:
            yield (
                f"in {block.set}, the factor {name} has no level in {in_ranges(lacking)}; "
                "give one to every trial that counts"
            )
        elif (alike := spelt_alike([name, *everywhere]) or spelt_alike(everywhere[name])) and (
            name in alike or alike[1] in own[name]
        ):
            yield f"the blocks' factors have both {alike[0]!r} and {alike[1]!r}; spell it one way"


def _why_no_order(study: Study, block: Block, max_run: int) -> str | None:
    cells = cells_of(study.protocol, block, study.sets[block.name])
    if len(cells) < 2:
        return "it limits runs of one combination of levels, and no factor varies in this block; remove max_run"
    passes = passes_of(block, cells.total())
    if max_run >= (least := shortest_max_run(list(cells.values()), passes)):
        return None
    ((commonest, count),) = cells.most_common(1)
    return (
        f"no order can meet this, as {count * passes} of the block's {cells.total() * passes} trials have "
        f"{levels_in_words(dict(commonest))}; the least that can be met is {least}"
    )
