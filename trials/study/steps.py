"""What a participant can meet next, as plain data. Every phrase is in the study's words, and filled in."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from trials.study.design.plan import PlannedTrial
from trials.study.design.questions import Question


@dataclass(frozen=True)
class Consent:
    """A text to agree to. Its answer is True or False, and nothing is stored before a True."""

    title: str
    text: str


@dataclass(frozen=True)
class Reading:
    """A text to read. `key` is what the record notes once it has been."""

    key: str
    title: str
    text: str


@dataclass(frozen=True)
class Asking:
    """A question, under a heading that counts it."""

    heading: str
    question: Question


@dataclass(frozen=True)
class Resting:
    """A break of at least `least_s` seconds."""

    key: str
    title: str
    text: str
    least_s: float


@dataclass(frozen=True)
class Playing:
    """A trial. It is met again until one of its logs is finished."""

    title: str
    trial: PlannedTrial


@dataclass(frozen=True)
class Ending:
    """The last words, and why they are the last."""

    reason: Literal["complete", "declined"]
    title: str
    text: str


Step: TypeAlias = Consent | Reading | Asking | Resting | Playing | Ending
