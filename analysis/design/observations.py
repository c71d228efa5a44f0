"""Everything that can be compared, as one long table: a row for each person, trial or answer, and measure."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from analysis.data.factors import Factors, factor_columns
from analysis.design import judges, thresholds
from analysis.design.people import Participant
from analysis.measures.trial_measures import CONTRASTED
from trials.study.design.questionnaire.questions import Answer, Question
from trials.study.responses import Response

COLUMNS = ("measure", "unit", "participant", "condition", "block", "session", "value", "censored")
_ANSWER_COLUMNS = ("participant", "condition", "session", "block", "order", "key", "answer", "score", "response_time_s")


class _Answered(NamedTuple):
    """An answer, in the block and session that the analysis has for it."""

    person: Participant
    question: Question
    response: Response
    block: str
    session: int

    @property
    def levels(self) -> Mapping[str, str]:
        """Those of the trial that it follows, or else the person's own."""
        trial = self.person.plan.get(self.response.order or 0)
        return trial.factors if trial else self.person.levels


def observations(
    trials: pd.DataFrame,
    people: Mapping[str, Participant],
    factors: Factors,
    runs: list[thresholds.StaircaseRun],
    counts: Sequence[judges.Judge],
) -> pd.DataFrame:
    """The outcomes. Practice is left out, and so is a block that someone did not finish, which would flatter them.

    One that could not be made, such as the path of a time-out, has a row with no value. `position` is that
    of the trial, for an observation that is of one.
    """
    outcomes = (each for each in _scored_answers(people) if _is_an_outcome(each))
    of_people = [*_of_judges(counts, factors), *_of_staircases(runs, factors), *_of_trials(trials, people)]
    return _table([*of_people, *_of_answers(outcomes, factors, _taken_names(people))], factors)


def descriptions(people: Mapping[str, Participant], factors: Factors) -> pd.DataFrame:
    """The same table of the answers that are described and not tested: those given before any manipulation."""
    answers = (each for each in _scored_answers(people) if _only_describes(each))
    return _table(list(_of_answers(answers, factors, _taken_names(people))), factors).dropna(subset="value")


def answers_table(people: Mapping[str, Participant], factors: Factors) -> pd.DataFrame:
    """The answers of those who are analysed. A matrix has a row for each item, and one with its score.

    `participant` and `position` join a row to its trial in the other tables.
    """
    rows: list[tuple[object, ...]] = []
    for person in people.values():
        for answered in _answers(person) if person.places else ():
            _, question, response, block, session = answered
            place = (person.name, person.condition, session, block, response.order)
            score, rest = question.score(response.answer), (response.response_time_s, response.order)
            cells = question.rules.scored_cells(question.key, response.answer, score)
            rows += [(*place, *cell, *rest, *factors.cells(answered.levels).values()) for cell in cells]
    return pd.DataFrame(rows, columns=[*_ANSWER_COLUMNS, "position", *factors.cells({})], dtype=object)


def _table(rows: list[tuple[object, ...]], factors: Factors) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*COLUMNS, "position", *factors.cells({})])
    return table.astype({"value": float, "censored": bool, "position": float})


def _of_trials(trials: pd.DataFrame, people: Mapping[str, Participant]) -> Iterator[tuple[object, ...]]:
    if trials.empty:
        return
    counted = trials[~trials.practice]
    if "staircase_value" in counted:
        # A staircase holds success steady by changing the task, so only its threshold tells people apart.
        counted = counted[counted.staircase_value.isna()]
    cells = counted.groupby(["participant", "block", "session", *factor_columns(trials)], sort=False, observed=True)
    for (name, block, session, *levels), own in cells:
        if block not in (person := people[str(name)]).scored_blocks:
            continue
        place = (person.unit, name, person.condition, block, session)
        for measure in (each for each in CONTRASTED.values() if not each.of_block):
            values = measure.of_trials(own) if measure.of_trials else own[measure.name]
            censored = (own.outcome != "contained") & measure.is_censored
            of_each = zip(values, censored, own.position, strict=True)
            yield from ((measure.name, *place, *each, *levels) for each in of_each)
        for measure in CONTRASTED.values():
            if measure.of_block:
                yield measure.name, *place, measure.of_block(own), False, None, *levels


def _of_judges(counts: Sequence[judges.Judge], factors: Factors) -> Iterator[tuple[object, ...]]:
    for judge in counts:
        for name, value in zip(judges.measure_names(judge.key), judge.scores, strict=True):
            yield _row(name, judge.person, judge.place[:2], value, factors.cells(judge.levels))


def _of_staircases(runs: list[thresholds.StaircaseRun], factors: Factors) -> Iterator[tuple[object, ...]]:
    names = thresholds.measure_names(runs)
    for run in runs:
        yield _row(
            names[run.state.staircase.setting], run.person, run.place[:2], run.threshold, factors.cells(run.levels)
        )


def _row(
    measure: str,
    person: Participant,
    place: tuple[object, ...],
    value: float | None,
    levels: Mapping[str, str],
    position: int | None = None,
) -> tuple[object, ...]:
    return measure, person.unit, person.name, person.condition, *place, value, False, position, *levels.values()


def _taken_names(people: Mapping[str, Participant]) -> set[str]:
    """The measures that these people's studies give, which a question's key must not be taken for."""
    taken = set(CONTRASTED)
    for protocol in (each.record.enrolment.protocol for each in people.values() if each.record):
        taken |= {name for each in protocol.questions if each.judges for name in judges.measure_names(each.key)}
        taken |= {thresholds.THRESHOLD for block in protocol.blocks if block.staircase}
    return taken


def _scored_answers(people: Mapping[str, Participant]) -> Iterator[_Answered]:
    everyone = (each for person in people.values() if person.scored for each in _answers(person))
    return (each for each in everyone if each.question.correct is None)


def _only_describes(answered: _Answered) -> bool:
    """Whether it was given before anything could differ between conditions. So long a list is not tested either."""
    question, record = answered.question, answered.person.record
    if question.when == "after-instructions" and answered.response.block is None and record:
        return question.is_searched or not any(each.instructions for each in record.enrolment.protocol.conditions)
    return question.is_searched or question.when == "before"


def _is_an_outcome(answered: _Answered) -> bool:
    """An answer counts only if the trials that it is about do."""
    person, _, response, _, _ = answered
    if _only_describes(answered):
        return False
    if response.order is not None:
        return response.order in person.places and person.places[response.order].block in person.scored_blocks
    if response.block is None:
        return not (person.with_stand_ins and answered.question.when == "after")
    blocks = {place.block for place in person.places.values() if place.planned_block == response.block}
    return bool(blocks) and blocks <= person.scored_blocks


def _of_answers(answers: Iterable[_Answered], factors: Factors, taken: Collection[str]) -> Iterator[tuple[object, ...]]:
    answers = list(answers)
    picked = {(each.question.key, option) for each in answers for option in _picked(each.response.answer)}
    for answered in answers:
        person, question, response, block, session = answered
        key, levels = (
            f"answer_{question.key}" if question.key in taken else question.key,
            factors.cells(answered.levels),
        )
        if not question.options:
            yield _row(key, person, (block, session), question.score(response.answer), levels, response.order)
        elif response.answer is not None:
            options = question.rules.compared_options
            for option in (each for each in options if not question.is_searched or (question.key, each) in picked):
                is_picked = option in _picked(response.answer)
                yield _row(f"{key}: {option}", person, (block, session), is_picked, levels, response.order)


def _picked(answer: Answer) -> list[str]:
    return answer if isinstance(answer, list) else [answer] if isinstance(answer, str) else []


def _answers(person: Participant) -> Iterator[_Answered]:
    """A design table may have given their trials other blocks and sessions, and the answers follow those."""
    questions = {each.key: each for each in person.record.enrolment.protocol.questions} if person.record else {}
    for response in person.record.responses if person.record else ():
        if not response.replaced and response.key in questions:
            about = {
                (place.block, place.session)
                for position, place in person.places.items()
                if place.planned_block == response.block and response.order in (None, position)
            }
            block, session = about.pop() if len(about) == 1 else (response.block or "", response.session)
            yield _Answered(person, questions[response.key], response, block, session)
