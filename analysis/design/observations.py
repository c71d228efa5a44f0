"""Everything that can be compared, as one long table: a row for each person, trial or answer, and measure."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.design.people import Participant
from trials.study.design.questions import Answer, Question

OF_TRIALS = ("success_rate", "duration_s", "path_length_m", "pushes", "model_error_m")
SLOPE = "learning_slope_s"
COLUMNS = ("measure", "unit", "participant", "condition", "block", "session", "value", "censored")
_LEAST_FOR_A_SLOPE = 3
_ANSWER_COLUMNS = ("participant", "condition", "session", "block", "order", "key", "answer", "score", "response_time_s")


def observations(trials: pd.DataFrame, people: Mapping[str, Participant]) -> pd.DataFrame:
    """Practice is left out, and so is a block that someone did not finish, which would flatter them."""
    rows = [*_of_trials(trials, people), *_of_answers(trials, people)]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype({"value": float, "censored": bool})
    return table.dropna(subset="value")


def answers_table(people: Mapping[str, Participant]) -> pd.DataFrame:
    """The answers of those who are analysed. A matrix has a row for each item, and one with its score."""
    rows: list[tuple[object, ...]] = []
    for person in people.values():
        for question, response in _answers(person) if person.trials else ():
            place = (person.name, person.condition, response.session, response.block or "", response.order)
            score, took = question.score(response.answer), response.response_time_s
            if question.type == "matrix":
                rows += [(*place, key, answer, None, took) for key, answer in response.rows(question)]
                rows.append((*place, question.key, score, score, took))
            else:
                rows += [(*place, key, answer, score, took) for key, answer in response.rows(question)]
    return pd.DataFrame(rows, columns=list(_ANSWER_COLUMNS), dtype=object)


def _of_trials(trials: pd.DataFrame, people: Mapping[str, Participant]) -> Iterator[tuple[object, ...]]:
    if trials.empty:
        return
    counted = trials[~trials.practice].assign(success_rate=lambda rows: rows.outcome == "contained")
    for (name, block, session), own in counted.groupby(["participant", "block", "session"], sort=False):
        if block in (person := people[str(name)]).cut_short:
            continue
        place = (person.unit, name, person.condition, block, session)
        for measure in OF_TRIALS:
            censored = ~own.success_rate & (measure == "duration_s")
            yield from ((measure, *place, *pair) for pair in zip(own[measure], censored, strict=True))
        if own.trial_in_block.nunique() >= _LEAST_FOR_A_SLOPE:
            yield SLOPE, *place, round(np.polyfit(own.trial_in_block, own.duration_s, 1)[0], 9), False


def _of_answers(trials: pd.DataFrame, people: Mapping[str, Participant]) -> Iterator[tuple[object, ...]]:
    analysed = set(zip(trials.participant, trials.position, strict=True)) if len(trials) else set()
    for person in people.values():
        for question, response in _answers(person) if person.scored else ():
            gone = response.order is not None and (person.name, response.order) not in analysed
            if gone or response.block in person.cut_short or question.correct is not None:
                continue
            key = f"answer_{question.key}" if question.key in (*OF_TRIALS, SLOPE) else question.key
            place = (person.unit, person.name, person.condition, response.block or "", response.session)
            yield from ((key + option, *place, value, False) for option, value in _values(question, response.answer))


def _answers(person: Participant) -> Iterator[tuple[Question, Any]]:
    if person.record:
        questions = {question.key: question for question in person.record.enrolment.protocol.questions}
        yield from (
            (questions[each.key], each)
            for each in person.record.responses
            if not each.replaced and each.key in questions
        )


def _values(question: Question, answer: Answer) -> Iterator[tuple[str, float | None]]:
    """Its score, or for each option whether it was picked. The second of two would only repeat the first."""
    if not question.options:
        yield "", question.score(answer)
    elif answer is not None:
        either = question.type == "choice" and len(question.options) == 2
        picked = answer if isinstance(answer, list) else [answer]
        yield from ((f": {option}", option in picked) for option in question.options[: 1 if either else None])
