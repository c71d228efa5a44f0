"""The questionnaire's questions, and what counts as an answer."""

import math
import unicodedata
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from trials.sets.trial import Frozen
from trials.study.design.typed_numbers import readings_of

Answer: TypeAlias = str | int | float | list[str] | dict[str, int] | None
"""A list for `multiple`, a value by item for `matrix`, and None for a question that was skipped."""
When: TypeAlias = Literal["before", "after", "after-instructions", "after-trial", "after-block"]
QuestionType: TypeAlias = Literal["text", "number", "choice", "scale", "slider", "matrix", "multiple"]
MAX_ANSWER_LENGTH = 1000
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Key = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,39}$")]
Option = Annotated[str, Field(min_length=1, max_length=300)]
_MOST_SCALE_POINTS = 21
_MOST_LISTED, _MOST_OPTIONS = 40, 1000


class Eligible(Frozen):
    """Who may take part: those whose number is within the limits, or who pick one of the options."""

    min: float | None = None
    max: float | None = None
    options: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _options_alone(cls, given: object) -> object:
        return {"options": [given] if isinstance(given, str) else given} if isinstance(given, str | list) else given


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
    type: Annotated[QuestionType, AnyCase] = "text"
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
        if self.type in ("choice", "multiple") and len(set(self.options)) < 2:
            raise ValueError("a choice needs at least two different options")
        if self.options and self.type not in ("choice", "multiple"):
            raise ValueError('options need type = "choice" or "multiple"')
        if self.ends[0] >= self.ends[1]:
            raise ValueError("min must be less than max")
        whole = all(end is None or end.is_integer() for end in (self.min, self.max))
        if self.type in ("scale", "matrix") and not (whole and self.ends[1] - self.ends[0] < _MOST_SCALE_POINTS):
            raise ValueError(f"a scale needs from 2 to {_MOST_SCALE_POINTS} whole points between min and max")
        if self.type == "matrix" and not self.items:
            raise ValueError('a matrix needs items, such as items = { calm = "I felt calm" }')
        if self.type == "slider" and self.step > self.ends[1] - self.ends[0]:
            raise ValueError("a slider's step must fit between its min and max")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest number that it takes."""
        low, high = {"scale": (1, 7), "matrix": (1, 7), "slider": (0, 100)}.get(self.type, (-math.inf, math.inf))
        return low if self.min is None else self.min, high if self.max is None else self.max

    @property
    def points(self) -> range:
        """The values of a scale."""
        return range(int(self.ends[0]), int(self.ends[1]) + 1)

    def on_the_slider(self, value: float) -> int | float:
        """The nearest value that the slider can show."""
        low, high = self.ends
        steps = min(max(round((value - low) / self.step), 0), math.floor((high - low) / self.step + 1e-9))
        snapped = float(round(low + steps * self.step, 9))
        return int(snapped) if snapped.is_integer() else snapped

    def accepts(self, answer: object) -> bool:
        """Whether something is an answer to it at all, right or wrong."""
        if answer is None:
            return not self.required
        if self.type == "text":
            return isinstance(answer, str) and bool(answer.strip()) and len(answer) <= MAX_ANSWER_LENGTH * self.lines
        if self.type == "choice":
            return answer in self.options
        if self.type == "multiple":
            return isinstance(answer, list) and [] != answer == [each for each in self.options if each in answer]
        if self.type == "matrix":
            wanted = self.items.keys()
            return (
                isinstance(answer, dict)
                and (answer.keys() == wanted if self.required else answer.keys() <= wanted)
                and all(type(value) is int and value in self.points for value in answer.values())
            )
        if isinstance(answer, bool) or not isinstance(answer, int | float) or not abs(answer) < 1e300:
            return False
        return self.ends[0] <= answer <= self.ends[1] and (self.type != "scale" or answer in self.points)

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

    def answers_from(self, typed: str) -> list[Answer]:
        """What something typed may mean as an answer. If there are two, the participant is asked which."""
        if self.type == "text":
            return [typed.strip()] if typed.strip() else []
        return [int(each) if each.is_integer() else each for each in readings_of(typed) if self.accepts(each)]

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
    """

    key: Key
    when: Annotated[When, AnyCase] = "before"
    blocks: tuple[str, ...] = ()
    reverse: tuple[str, ...] = ()
    correct: str | float | tuple[str, ...] | None = None
    attempts: int = Field(1, ge=1, le=10)
    reread: bool = True
    eligible: Eligible | None = None

    @property
    def is_check(self) -> bool:
        """Whether an answer can end the study."""
        return self.correct is not None or self.eligible is not None

    def is_correct(self, answer: Answer) -> bool:
        """Whether an answer is the right one, if there is one. Of a list, any one is right, or for `multiple` all."""
        if self.correct is None or isinstance(self.correct, float):
            return self.correct in (None, answer)
        right = (self.correct,) if isinstance(self.correct, str) else self.correct
        if isinstance(answer, list):
            return set(answer) == set(right)
        if self.type == "text":
            return str(answer).strip().casefold() in [each.strip().casefold() for each in right]
        return answer in right

    def is_eligible(self, answer: Answer) -> bool:
        """Whether an answer lets someone take part."""
        if (rule := self.eligible) is None:
            return True
        if isinstance(answer, int | float):
            return (rule.min is None or answer >= rule.min) and (rule.max is None or answer <= rule.max)
        return any(each in rule.options for each in (answer if isinstance(answer, list) else [answer]))

    def score(self, answer: Answer) -> float | None:
        """An answer as one number. A matrix's is the mean of its items, with those in `reverse` turned round."""
        if isinstance(answer, dict) and answer:
            values = [sum(self.ends) - value if item in self.reverse else value for item, value in answer.items()]
            return sum(values) / len(values)
        return answer if isinstance(answer, int | float) else None
