"""The answers to questions that judge a factor, each beside the truth."""

from dataclasses import dataclass

from trials.study.design.cells import levels_within
from trials.study.design.questionnaire.questions import Question
from trials.study.records import ParticipantRecord
from trials.study.results.done_trials import DoneTrial, done_trials


@dataclass(frozen=True)
class Judgement:
    """One answer to a question that has `judges`.

    Attributes
    ----------
    levels
        Those of the judged factor, in the order of the question's options.
    said
        The level that the answer stands for.
    truth
        The level that they met. It is not the planned one if a model stood in for a partner, and None if the trial
        was then of no level at all.
    """

    question: Question
    trial: DoneTrial
    levels: tuple[str, ...]
    said: str
    truth: str | None
    response_time_s: float | None


def judgements(record: ParticipantRecord) -> list[Judgement]:
    """In the order in which they were given. Answers that were skipped or replaced are left out."""
    questions = {question.key: question for question in record.enrolment.protocol.questions if question.judges}
    trials, found = {each.planned.order: each for each in done_trials(record)} if questions else {}, []
    for response in record.responses:
        question, trial = questions.get(response.key), trials.get(response.order or 0)
        if not (question and question.judges and trial) or response.replaced or response.answer not in question.options:
            continue
        levels = judged_levels(record, question.judges, trial.planned.block)
        said = levels[question.options.index(response.answer)]
        truth = true_level(record, question.judges, trial)
        found.append(Judgement(question, trial, levels, said, truth, response.response_time_s))
    return found


def judged_levels(record: ParticipantRecord, factor: str, block: str) -> tuple[str, ...]:
    """A factor's levels in a block, in the order of a question's options."""
    protocol, sets = record.enrolment.protocol, record.enrolment.sets
    return tuple(
        levels_within(protocol, next(each for each in protocol.blocks if each.name == block), sets[block], factor)
    )


def true_level(record: ParticipantRecord, factor: str, trial: DoneTrial) -> str | None:
    """The level that was met. Where a model stood in for a person, that is the level which plans such a team."""
    planned = trial.planned
    declared = (each.levels.values() for each in record.enrolment.protocol.factors if each.name == factor)
    if not (trial.stand_ins and any(level.players for level in next(declared, ()))):
        return planned.factors.get(factor)
    block = [each for each in record.enrolment.plan if each.block == planned.block and factor in each.factors]
    team = planned.players - trial.stand_ins, len(planned.setup.seats)
    alike = [each for each in block if (each.players, len(each.setup.seats)) == team]
    same_model = [each for each in alike if planned.stand_in in each.setup.seats]
    levels = {each.factors[factor] for each in same_model or alike}
    return levels.pop() if len(levels) == 1 else None
