"""What a participant can meet next, as plain data. Every phrase is in the study's words, and filled in."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, TypeAlias

from trials.study.design.plan import PlannedTrial
from trials.study.design.questionnaire.questions import Question
from trials.study.responses import Slot

Reason: TypeAlias = Literal["complete", "declined", "screened_out", "withdrawn", "quit", "no_partner", "left_group"]


@dataclass(frozen=True)
class Consent:
    """A text to agree to. Its answer is True or False, and nothing is stored before a True."""

    title: str
    text: str


@dataclass(frozen=True)
class Reading:
    """A text to read. `key` is what the record notes once it has been, and `note` a line to put above it."""

    key: str
    title: str
    text: str
    note: str = ""


@dataclass(frozen=True)
class Asking:
    """A question, under a heading that counts it.

    `attempt` is above 1 after a wrong answer. `instructions` may be read again while it is answered.
    """

    heading: str
    question: Question
    slot: Slot
    attempt: int = 1
    instructions: tuple[Reading, ...] = ()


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
class Watching:
    """A recording to watch, whose `trial` has a `clip`. `key` is what the record notes once it has been."""

    key: str
    title: str
    trial: PlannedTrial


@dataclass(frozen=True)
class Waiting:
    """The time between two sessions. The next one may begin at `opens_at`."""

    key: str
    title: str
    session: int
    opens_at: datetime
    finished_session: int = 1

    @property
    def shown_time(self) -> str:
        """The first whole minute that is late enough, on this computer's clock."""
        return f"{(self.opens_at + timedelta(minutes=1)).astimezone():%Y-%m-%d %H:%M}"


@dataclass(frozen=True)
class Ending:
    """The last words, and why they are the last."""

    reason: Reason
    title: str
    text: str


Step: TypeAlias = Consent | Reading | Asking | Resting | Playing | Watching | Waiting | Ending
