"""Steps as a client gets them. Nothing goes out that the participant is not to know yet."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from game.online.server_messages import (
    AnyStep,
    Asked,
    AskingStep,
    ConsentStep,
    EndingStep,
    Leaving,
    PlayingStep,
    ReadingStep,
    RestingStep,
    SentBriefing,
    SentParagraph,
    SentPicture,
    SentPresentation,
    SentQuestion,
    Sheets,
    Text,
    WaitingStep,
    WatchingStep,
)
from trials.study.design.captions import briefing_of_clip
from trials.study.design.protocol import Protocol
from trials.study.design.questionnaire.questions import Answer, QuestionForm
from trials.study.design.texts.markdown import Picture
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting, Watching
from trials.views import Palette


def picture_address(file: str, token: Callable[[str], str]) -> str:
    """Where a study's picture is served. It cannot be guessed, as it may be the debrief's."""
    return f"pictures/{token(f'picture/{file}')}{PurePath(file).suffix.lower()}"


@dataclass(frozen=True)
class Circumstances:
    """What a client is told beside the step itself. Each kind of step uses those that concern it."""

    enrolled: bool
    in_group: bool = False
    reminders: tuple[Reading, ...] = ()
    earlier: tuple[tuple[Asking, Answer], ...] = ()
    was_interrupted: bool = False
    palette: Palette | None = None
    seat: int = 0
    mouse_speed: float = 1.0
    rested_s: float = 0.0
    is_pilot: bool = False
    is_open: bool = False
    leaving: Leaving = Leaving()  # noqa: RUF009 - it is frozen


class StepSerializer:
    """Describes one participant's steps. The names of blocks, conditions and questions stay here."""

    def __init__(self, protocol: Protocol, token: Callable[[str], str], client: str) -> None:
        self._protocol, self._token, self._client = protocol, token, client

    def id_of(self, step: Step) -> str:
        """The same for a step after a reload, or a restart of the server."""
        match step:
            case Asking():
                which = f"{step.question.key}/{step.slot}/{step.attempt}"
            case Playing():
                which = str(step.trial.order)
            case _:
                which = getattr(step, "key", "")
        return self._token(f"step/{type(step).__name__}/{which}")[:16]

    def message(self, step: Step, now: Circumstances) -> AnyStep:
        """A step as it is sent."""
        labels = self._protocol.labels
        reminders = [self._text(each) for each in now.reminders]
        if now.was_interrupted:
            assert isinstance(step, Playing)
            words = SentParagraph(runs=[(labels.interrupted, False, False)])
            reminders.insert(0, Text(title=step.title, sheets=[[words]]))
        shared: dict[str, Any] = {
            "id": self.id_of(step),
            "title": step.heading if isinstance(step, Asking) else step.title,
            "version": self._protocol.version,
            "enrolled": now.enrolled,
            "in_group": now.in_group,
            "palette": now.palette,
            "reminders": reminders,
        }
        match step:
            case Consent():
                return ConsentStep(**shared, sheets=self._sheets(step.text))
            case Reading():
                return ReadingStep(**shared, sheets=self._sheets(step.text), note=step.note)
            case Asking():
                return AskingStep(
                    **shared | dict(self._asked(step, None)),
                    earlier=[self._asked(*each) for each in now.earlier],
                    instructions=[self._text(each) for each in step.instructions],
                )
            case Resting():
                return RestingStep(
                    **shared, sheets=self._sheets(step.text), least_s=max(step.least_s - now.rested_s, 0)
                )
            case Playing(trial=trial):
                shown, briefing = trial.presentation, trial.briefing(labels, self._protocol.conventions)
                return PlayingStep(
                    **shared,
                    briefing=SentBriefing(**briefing._asdict()),
                    presentation=SentPresentation(**dict(shown)),
                    together=trial.is_with_the_group,
                    seat=now.seat,
                    mouse_speed=now.mouse_speed,
                    practice=trial.practice,
                    more_controls=self._protocol.conventions.offers_more_controls,
                )
            case Watching(trial=trial):
                return WatchingStep(
                    **shared,
                    briefing=SentBriefing(**briefing_of_clip(labels, trial.presentation)._asdict()),
                    presentation=SentPresentation(**dict(trial.presentation)),
                    start=labels.watch_start,
                    interrupted=labels.watch_interrupted,
                )
            case Waiting():
                return WaitingStep(
                    **shared | dict(now.leaving),
                    session=step.session,
                    opens_at=step.opens_at,
                    may_go_on=now.is_pilot,
                    is_open=now.is_open,
                    words=labels.own_or("come_back_together", "come_back") if now.in_group else labels.come_back,
                )
            case Ending():
                if step.reason == "declined":
                    step = replace(step, text=labels.own_or("declined_online", "declined"))
                sheets = self._sheets(self._with_the_code(step, now.leaving.code).text)
                return EndingStep(**shared | dict(now.leaving), sheets=sheets, reason=step.reason)

    def _with_the_code(self, step: Ending, code: str | None) -> Ending:
        """The game's window shows it among the last words, in every release. The page has a place for it."""
        if not code or self._client != "desktop":
            return step
        labels = self._protocol.labels
        return replace(step, text=f"{step.text}\n\n{labels.quit_code if step.reason == 'quit' else labels.code} {code}")

    def _text(self, reading: Reading) -> Text:
        return Text(title=reading.title, sheets=self._sheets(reading.text))

    def _asked(self, step: Asking, given: Answer) -> Asked:
        question = step.question
        form = question.model_dump(include=set(QuestionForm.model_fields)) | question.rules.shown_ends
        if self._client == "bot":
            # Only a pilot server has bots, and they must pass its checks.
            given = question.made_up_answer(random.Random())
        sheets = self._sheets(question.text)
        return Asked(id=self.id_of(step), title=step.heading, sheets=sheets, question=SentQuestion(**form), given=given)

    def _sheets(self, text: str) -> Sheets:
        return [
            [
                SentPicture(picture=picture_address(part.file, self._token), description=part.description)
                if isinstance(part, Picture)
                else SentParagraph(runs=list(part.runs), kind=part.kind, level=part.level, marker=part.marker)
                for part in sheet
            ]
            for sheet in self._protocol.sheets(text)
        ]
