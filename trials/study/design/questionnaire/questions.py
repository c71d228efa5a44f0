"""The questionnaire's questions, and what counts as an answer."""

import operator
import random
import unicodedata
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from trials.sets.trial import Frozen
from trials.study.design.questionnaire.question_types import QUESTION_TYPES, Eligible, QuestionType
from trials.study.design.questionnaire.question_types import Answer as Answer

if TYPE_CHECKING:
    TypeName: TypeAlias = str
else:
    TypeName = Literal[tuple(QUESTION_TYPES)]
When: TypeAlias = Literal["before", "after", "after-instructions", "after-trial", "after-block"]
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Key = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,39}$")]
Option = Annotated[str, Field(min_length=1, max_length=300)]
_MOST_LISTED, _MOST_OPTIONS = 40, 1000


class QuestionForm(Frozen):
    """The form that an answer takes. It is all that a participant's client is told of a question, beside its words.

    Attributes
    ----------
    min, max
        The limits of a number, or the ends of a scale or matrix (1 and 7 unless given) or a slider (0 and 100).
    low, high
        What the ends mean.
    items
        A matrix's rows by their keys.
    """

    text: str = Field(min_length=1, max_length=2000)
    type: Annotated[TypeName, AnyCase] = "text"
    required: bool = True
    options: tuple[Option, ...] = Field((), max_length=_MOST_OPTIONS)
    min: float | None = Field(None, ge=-1e12, le=1e12)
    max: float | None = Field(None, ge=-1e12, le=1e12)
    step: float = Field(1, ge=1e-6)
    low: str = Field("", max_length=80)
    high: str = Field("", max_length=80)
    lines: int = Field(1, ge=1, le=12)
    items: dict[Key, Option] = Field({}, max_length=40)

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        self.rules.check()
        return self

    @property
    def rules(self) -> QuestionType:
        """All that depends on its type."""
        return QUESTION_TYPES[self.type](*(getattr(self, each.name) for each in fields(QuestionType)))

    def accepts(self, answer: object) -> bool:
        """Whether something is an answer to it at all, right or wrong."""
        return not self.required if answer is None else self.rules.accepts(answer)

    @property
    def limits(self) -> str:
        """A number's limits in symbols, which suit any language."""
        if self.min is None and self.max is None:
            return ""
        return " ({}…{})".format(*("" if end is None else f"{end:g}" for end in (self.min, self.max)))

    @property
    def is_searched(self) -> bool:
        """Whether it has so many options that they are found by typing."""
        return len(self.options) > _MOST_LISTED

    def options_with(self, typed: str) -> list[str]:
        """The options that have some letters, whatever their case and accents. Those that start so come first."""
        sought = _searchable(typed.strip())
        found = [option for option in self.options if sought in _searchable(option)]
        return sorted(
            found, key=lambda option: (_searchable(option) != sought, not _searchable(option).startswith(sought))
        )


def _searchable(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(each))


class Question(QuestionForm):
    """One question, on a screen of its own.

    Attributes
    ----------
    key
        The name that its answer is stored under.
    blocks
        The blocks in which it is asked; all if it is empty.
    reverse
        The items of a matrix that count backwards in its score.
    correct, attempts
        The right answer of a check, and how often it may be tried.
    reread
        Whether a check of the instructions lets them be read again while it is answered.
    judges
        The factor whose levels its options stand for, in order.
    """

    key: Key
    when: Annotated[When, AnyCase] = "before"
    blocks: tuple[str, ...] = ()
    reverse: tuple[str, ...] = ()
    correct: str | float | tuple[str, ...] | None = None
    attempts: int = Field(1, ge=1, le=10)
    reread: bool = True
    eligible: Eligible | None = None
    judges: Key | None = Field(None, exclude_if=operator.not_)

    @property
    def is_check(self) -> bool:
        """Whether an answer can end the study."""
        return self.correct is not None or self.eligible is not None

    @property
    def right_texts(self) -> tuple[str, ...]:
        """`correct` as a list, unless it is a number."""
        if isinstance(self.correct, str):
            return (self.correct,)
        return self.correct if isinstance(self.correct, tuple) else ()

    def is_correct(self, answer: Answer) -> bool:
        """Whether an answer is the right one, if there is one. Of a list, any one is right, or for `multiple` all."""
        if self.correct is None or isinstance(self.correct, float):
            return self.correct in (None, answer)
        return self.rules.is_among(answer, self.right_texts)

    def is_eligible(self, answer: Answer) -> bool:
        """Whether an answer lets someone take part."""
        if (rule := self.eligible) is None:
            return True
        if isinstance(answer, int | float):
            return (rule.min is None or answer >= rule.min) and (rule.max is None or answer <= rule.max)
        return any(each in rule.options for each in (answer if isinstance(answer, list) else [answer]))

    def score(self, answer: Answer) -> float | None:
        """An answer as one number, if it has one."""
        return self.rules.score(answer, self.reverse)

    def made_up_answer(self, rng: random.Random) -> Answer:
        """An answer drawn at random from those that pass its checks."""
        if isinstance(self.correct, float):
            return int(self.correct) if self.correct.is_integer() else self.correct
        return self.rules.made_up(rng, self.right_texts, self.eligible or Eligible())
