"""Questions that judge a factor: where they are asked, and whether they can be scored."""

from collections.abc import Iterator

from trials.files.validation import Problem, nearest
from trials.study.design.cells import factor_levels, levels_within
from trials.study.design.protocol import Block, Protocol
from trials.study.design.questionnaire.questions import Question
from trials.study.design.study import Study


def with_judging_placed(study: Study) -> Protocol:
    """The study, in which a judging question that names no blocks has those in which its factor varies."""
    questions = (
        question.model_copy(update={"blocks": tuple(block.name for block in _asked_in(study, question, name))})
        if (name := question.judges) and not question.blocks
        else question
        for question in study.protocol.questions
    )
    return study.protocol.model_copy(update={"questions": tuple(questions)})


def judging_faults(study: Study) -> Iterator[Problem]:
    """In each question that has `judges`."""
    for index, question in enumerate(study.protocol.questions):
        if question.judges and (fault := _fault(study, question, question.judges)):
            yield Problem(("questions", index, *fault.place), fault.cause)


def _asked_in(study: Study, question: Question, name: str) -> list[Block]:
    blocks = study.protocol.blocks
    if question.blocks:
        return [block for block in blocks if block.name in question.blocks]
    return [block for block in blocks if levels_within(study.protocol, block, study.sets[block.name], name)]


def _fault(study: Study, question: Question, name: str) -> Problem | None:
    if question.type != "choice":
        return Problem(("judges",), 'a judgement is one of the factor\'s levels, so it needs type = "choice"')
    if question.when != "after-trial":
        return Problem(("judges",), 'a judgement is about one trial, so it needs when = "after-trial"')
    if question.is_check:
        key = "eligible" if question.correct is None else "correct"
        return Problem((key,), f"the right answer is each trial's level, and a wrong one ends nothing; remove {key}")
    if name not in (known := factor_levels(study.protocol, study.sets)):
        return Problem(("judges",), f"there is no factor {name!r}{nearest(name, known)}")
    if any(factor.name == name for factor in study.protocol.between_factors):
        return Problem(("judges",), f"{name} varies between people, so nobody meets two levels to tell apart")
    if not (
        by_block := {
            block.name: levels_within(study.protocol, block, study.sets[block.name], name)
            for block in _asked_in(study, question, name)
        }
    ):
        return Problem(("judges",), f"{name} varies within no block, so there is nothing to tell apart")
    for block in (block for block, levels in by_block.items() if not levels):
        return Problem(("blocks",), f"{name} does not vary in block {block}, so there is nothing to tell apart there")
    (first, levels), *others = by_block.items()
    for block, own in (each for each in others if each[1] != levels):
        return Problem(
            ("judges",),
            f"its options would stand for {', '.join(levels)} in block {first}, but {', '.join(own)} in block {block}; "
            "give both the same levels in the same order, or each a question of its own",
        )
    if len(question.options) != len(levels):
        cause = f"there must be one option for each level of {name}, in this order: {', '.join(levels)}"
        return Problem(("options",), cause)
    return None
