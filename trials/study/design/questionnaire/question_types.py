"""The types of question. Each is one class, which checks, scores and describes its answers.

A new one also needs a widget in `game/study/question_widgets.py`, and one in `game/online/page/questions.js`.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from pydantic import model_validator

from trials.sets.trial import Frozen
from trials.study.design.questionnaire.typed_numbers import readings_of

Answer: TypeAlias = str | int | float | list[str] | dict[str, int] | None
"""A list for `multiple`, a value by item for `matrix`, and None for a question that was skipped."""
Cells: TypeAlias = Iterator[tuple[str, object]]
MAX_ANSWER_LENGTH = 1000
KEYS_OF_SOME_TYPES = ("low", "high", "min", "max", "step", "lines", "items", "reverse", "correct", "eligible")
QUESTION_TYPES: dict[str, type["QuestionType"]] = {}
"""Each by its name in a study's file."""
_MOST_SCALE_POINTS, _USUAL_RANGE = 21, 50


class Eligible(Frozen):
    """Who may take part: those whose number is within the limits, or who pick one of the options."""

    min: float | None = None
    max: float | None = None
    options: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _options_alone(cls, given: object) -> object:
        return {"options": [given] if isinstance(given, str) else given} if isinstance(given, str | list) else given


@dataclass(frozen=True)
class QuestionType:
    """A type's rules, with the keys of one question. A subclass that gives a `name` can be used in a study."""

    required: bool
    options: tuple[str, ...]
    min: float | None
    max: float | None
    step: float
    lines: int
    items: Mapping[str, str]

    keys: ClassVar[tuple[str, ...]] = ()
    """Those that it takes, of `options` and `KEYS_OF_SOME_TYPES`."""
    since_version: ClassVar[int] = 2
    is_numeric: ClassVar[bool] = False
    """Whether `correct` and `eligible` are given as numbers."""
    usual_ends: ClassVar[tuple[float, float]] = (-math.inf, math.inf)

    def __init_subclass__(cls, name: str = "") -> None:
        if name:
            QUESTION_TYPES[name] = cls

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest number that it takes."""
        low, high = self.usual_ends
        return low if self.min is None else self.min, high if self.max is None else self.max

    @property
    def shown_ends(self) -> dict[str, float]:
        """`min` and `max` for a client, if the type has its own for a study that gives none."""
        return dict(zip(("min", "max"), self.ends, strict=True)) if math.isfinite(self.usual_ends[0]) else {}

    def check(self) -> None:
        """Raise a `ValueError` if the question cannot be answered."""
        if self.options and "options" not in self.keys:
            raise ValueError("options need type = " + " or ".join(f'"{name}"' for name in types_with("options")))
        if self.ends[0] >= self.ends[1]:
            raise ValueError("min must be less than max")

    def accepts(self, answer: object) -> bool:
        """Whether something other than None is an answer at all, right or wrong."""
        raise NotImplementedError

    def can_be_given(self, answer: object) -> bool:
        """Whether its widget can give an answer."""
        return self.accepts(answer)

    def answers_from(self, typed: str) -> list[Answer]:
        """What something typed may mean as an answer. If there are two, the participant is asked which."""
        return []

    def is_among(self, answer: Answer, right: Sequence[str]) -> bool:
        """Whether an answer is right, given the texts in `correct`."""
        return answer in right

    def made_up(self, rng: random.Random, right: Sequence[str], rule: Eligible) -> Answer:
        """An answer drawn at random from those that are `right`, if any are, and eligible."""
        raise NotImplementedError

    def score(self, answer: Answer, reverse: Sequence[str]) -> float | None:
        """An answer as one number."""
        return answer if isinstance(answer, int | float) else None

    def cells(self, key: str, answer: Answer) -> Cells:
        """An answer's columns in an export, and their values."""
        yield key, as_one_cell(answer)

    def scored_cells(self, key: str, answer: Answer, score: float | None) -> Iterator[tuple[str, object, float | None]]:
        """The same for the analysis, each with its score."""
        return ((*cell, score) for cell in self.cells(key, answer))

    @property
    def compared_options(self) -> tuple[str, ...]:
        """The options whose shares the analysis compares."""
        return self.options


class _Text(QuestionType, name="text"):
    keys, since_version = ("lines", "correct"), 1

    def accepts(self, answer: object) -> bool:
        return isinstance(answer, str) and bool(answer.strip()) and len(answer) <= MAX_ANSWER_LENGTH * self.lines

    def answers_from(self, typed: str) -> list[Answer]:
        return [typed.strip()] if typed.strip() else []

    def is_among(self, answer: Answer, right: Sequence[str]) -> bool:
        return str(answer).strip().casefold() in [each.strip().casefold() for each in right]

    def made_up(self, rng: random.Random, right: Sequence[str], rule: Eligible) -> Answer:
        return rng.choice(right or ["(simulated)"])


class _Number(QuestionType, name="number"):
    keys: ClassVar[tuple[str, ...]] = ("min", "max", "correct", "eligible")
    since_version, is_numeric = 1, True

    def accepts(self, answer: object) -> bool:
        if isinstance(answer, bool) or not isinstance(answer, int | float) or not abs(answer) < 1e300:
            return False
        return self.ends[0] <= answer <= self.ends[1]

    def answers_from(self, typed: str) -> list[Answer]:
        return [int(each) if each.is_integer() else each for each in readings_of(typed) if self.accepts(each)]

    def made_up(self, rng: random.Random, right: Sequence[str], rule: Eligible) -> Answer:
        low = max(self.ends[0], -math.inf if rule.min is None else rule.min)
        high = min(self.ends[1], math.inf if rule.max is None else rule.max)
        low = low if math.isfinite(low) else min(0, high - _USUAL_RANGE)
        return self._drawn(rng, low, high if math.isfinite(high) else low + _USUAL_RANGE)

    def _drawn(self, rng: random.Random, low: float, high: float) -> float:
        return rng.randint(math.ceil(low), math.floor(high)) if math.ceil(low) <= high else low


class _WithOptions(QuestionType):
    keys = ("options", "correct", "eligible")

    def check(self) -> None:
        if len(set(self.options)) < 2:
            raise ValueError("a choice needs at least two different options")
        super().check()


class _Choice(_WithOptions, name="choice"):
    since_version = 1

    def accepts(self, answer: object) -> bool:
        return answer in self.options

    def made_up(self, rng: random.Random, right: Sequence[str], rule: Eligible) -> Answer:
        return rng.choice(right or rule.options or self.options)

    @property
    def compared_options(self) -> tuple[str, ...]:
        # The second of two would only repeat the first.
        return self.options[:1] if len(self.options) == 2 else self.options


class WithPoints(QuestionType):
    """A type that is answered on a row of whole numbers."""

    usual_ends = (1, 7)

    @property
    def points(self) -> range:
        """The values that can be picked."""
        return range(int(self.ends[0]), int(self.ends[1]) + 1)

    def check(self) -> None:
        """The points must be whole, and few enough to show."""
        super().check()
        if not all(float(end).is_integer() for end in self.ends) or len(self.points) > _MOST_SCALE_POINTS:
            raise ValueError(f"a scale needs from 2 to {_MOST_SCALE_POINTS} whole points between min and max")


class _Scale(WithPoints, _Number, name="scale"):
    keys = ("low", "high", *_Number.keys)

    def accepts(self, answer: object) -> bool:
        return super().accepts(answer) and answer in self.points


class SliderType(_Number, name="slider"):
    """A number that is picked along a line, in steps."""

    keys = ("low", "high", "step", *_Number.keys)
    since_version, usual_ends = 2, (0, 100)

    def check(self) -> None:
        """There must be room for one step."""
        super().check()
        if self.step > self.ends[1] - self.ends[0]:
            raise ValueError("a slider's step must fit between its min and max")

    def snapped(self, value: float) -> int | float:
        """The nearest value that the slider can show."""
        low, high = self.ends
        steps = min(max(round((value - low) / self.step), 0), math.floor((high - low) / self.step + 1e-9))
        snapped = float(round(low + steps * self.step, 9))
        return int(snapped) if snapped.is_integer() else snapped

    def can_be_given(self, answer: object) -> bool:
        """It stops only at its steps."""
        return isinstance(answer, int | float) and self.accepts(answer) and self.snapped(answer) == answer

    def _drawn(self, rng: random.Random, low: float, high: float) -> float:
        return next((value for _ in range(99) if low <= (value := self.snapped(rng.uniform(low, high))) <= high), low)


class _Matrix(WithPoints, name="matrix"):
    keys = ("low", "high", "min", "max", "items", "reverse")

    def check(self) -> None:
        super().check()
        if not self.items:
            raise ValueError('a matrix needs items, such as items = { calm = "I felt calm" }')

    def accepts(self, answer: object) -> bool:
        return (
            isinstance(answer, dict)
            and (answer.keys() == self.items.keys() if self.required else answer.keys() <= self.items.keys())
            and all(type(value) is int and value in self.points for value in answer.values())
        )

    def made_up(self, rng: random.Random, right: Sequence[str], rule: Eligible) -> Answer:
        return {item: rng.choice(self.points) for item in self.items}

    def score(self, answer: Answer, reverse: Sequence[str]) -> float | None:
        """The mean of its items, with those in `reverse` turned round."""
        if not (isinstance(answer, dict) and answer):
            return None
        return sum(sum(self.ends) - value if item in reverse else value for item, value in answer.items()) / len(answer)

    def cells(self, key: str, answer: Answer) -> Cells:
        given = answer if isinstance(answer, dict) else {}
        return ((f"{key}.{item}", given.get(item)) for item in self.items)

    def scored_cells(self, key: str, answer: Answer, score: float | None) -> Iterator[tuple[str, object, float | None]]:
        yield from super().scored_cells(key, answer, None)
        yield key, score, score


class _Multiple(_WithOptions, name="multiple"):
    def accepts(self, answer: object) -> bool:
        return isinstance(answer, list) and [] != answer == [each for each in self.options if each in answer]

    def is_among(self, answer: Answer, right: Sequence[str]) -> bool:
        return isinstance(answer, list) and set(answer) == set(right)

    def made_up(self, rng: random.Random, right: Sequence[str], rule: Eligible) -> Answer:
        picked = right or [rng.choice(rule.options or self.options), rng.choice(self.options)]
        return [option for option in self.options if option in picked]


def types_with(key: str) -> list[str]:
    """The names of the types that take a key. `choice` comes first, as the likeliest to have been meant."""
    return sorted((name for name, each in QUESTION_TYPES.items() if key in each.keys), key="choice".__ne__)


def as_one_cell(answer: Answer) -> object:
    """An answer as a table holds it."""
    return "; ".join(answer) if isinstance(answer, list) else answer
