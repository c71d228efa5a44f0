"""The questionnaire's questions, and what counts as an answer."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from trials.files.tables import parse_number
from trials.sets.trial import Frozen

Answer: TypeAlias = str | int | float | None
MAX_ANSWER_LENGTH = 1000
_MOST_SCALE_POINTS = 11


class Question(Frozen):
    """One question, on a screen of its own.

    Attributes
    ----------
    key
        The name that its answer is stored under.
    min, max
        The limits of a number, or the ends of a scale, which are 1 and 7 unless given.
    low, high
        What the ends of a scale mean.
    """

    key: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,39}$")
    text: str = Field(min_length=1, max_length=500)
    type: Literal["text", "number", "choice", "scale"] = "text"
    when: Literal["before", "after"] = "before"
    required: bool = True
    options: tuple[Annotated[str, Field(min_length=1, max_length=80)], ...] = Field((), max_length=14)
    min: float | None = None
    max: float | None = None
    low: str = Field("", max_length=40)
    high: str = Field("", max_length=40)

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        if self.type == "choice" and len(set(self.options)) < 2:
            raise ValueError("a choice needs at least two different options")
        if self.options and self.type != "choice":
            raise ValueError('options need type = "choice"')
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("min must be less than max")
        whole = all(end is None or end.is_integer() for end in (self.min, self.max))
        if self.type == "scale" and not (whole and 2 <= self.points.stop - self.points.start <= _MOST_SCALE_POINTS):
            raise ValueError(f"a scale needs from 2 to {_MOST_SCALE_POINTS} whole points between min and max")
        return self

    @property
    def points(self) -> range:
        """The values of a scale."""
        return range(1 if self.min is None else int(self.min), (7 if self.max is None else int(self.max)) + 1)

    @property
    def limits(self) -> str:
        """A number's limits in symbols, which suit any language."""
        if self.min is None and self.max is None:
            return ""
        return " ({}…{})".format(*("" if end is None else f"{end:g}" for end in (self.min, self.max)))

    def answer_from(self, typed: str) -> Answer:
        """What was typed as an answer, or None if it is not one."""
        typed = typed.strip()
        if self.type == "text":
            return typed or None
        number = parse_number(typed) if any(map(str.isdigit, typed)) else None
        if (
            number is None
            or (self.min is not None and number < self.min)
            or (self.max is not None and number > self.max)
        ):
            return None
        return int(number) if number.is_integer() else number
