"""A participant's answers, each with its place in the study."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from trials.files.text_files import read_versioned_json
from trials.files.validation import validated
from trials.sets.trial import Frozen
from trials.study.design.questionnaire.question_types import as_one_cell
from trials.study.design.questionnaire.questions import Answer, Question

ANSWERS_FILE = "answers.json"
VERSION = 2


class Slot(Frozen):
    """Where a question is asked: in a session, and perhaps after a block or one of its trials."""

    session: int = 1
    block: str | None = None
    order: int | None = None


class Response(Slot):
    """One answer.

    Attributes
    ----------
    verdict
        For a check: `right`, `wrong`, or `screened_out` if it ended the study.
    replaced
        Whether they went back and answered again.
    """

    key: str
    answer: Answer
    response_time_s: float | None = None
    answered_at: str | None = None
    verdict: Literal["right", "wrong", "screened_out"] | None = None
    replaced: bool = False

    def rows(self, question: Question | None) -> Iterator[tuple[str, object]]:
        """Its keys and values for a table: one for each item of a matrix."""
        if question:
            yield from question.rules.cells(self.key, self.answer)
        else:
            yield self.key, as_one_cell(self.answer)


class Answers(Frozen):
    """The file. Version 1 had only `answers`, which are now the last answers to the questions that are asked once."""

    format: Literal["herdlab-answers"] = "herdlab-answers"
    version: int = VERSION
    participant: str
    answers: dict[str, Answer] = {}
    responses: tuple[Response, ...] = ()


def read_responses(folder: Path) -> list[Response]:
    """All that someone has answered, in order."""
    path = folder / ANSWERS_FILE
    if not path.exists():
        return []
    stored = validated(Answers, read_versioned_json(path, "herdlab-answers", VERSION), path)
    return list(stored.responses) or [Response(key=key, answer=answer) for key, answer in stored.answers.items()]
