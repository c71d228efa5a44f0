"""Steps as a client gets them. Nothing goes out that the participant is not to know yet."""

import random
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from trials.study.design.captions import briefing_of
from trials.study.design.markdown import Picture
from trials.study.design.protocol import Protocol
from trials.study.design.questions import Answer
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting
from trials.study.unattended import made_up_answer

_PUBLIC = {"text", "type", "required", "options", "min", "max", "step", "low", "high", "lines"}


def picture_address(file: str, token: Callable[[str], str]) -> str:
    """Where a study's picture is served. It cannot be guessed, as it may be the debrief's."""
    return f"pictures/{token(f'picture/{file}')}{PurePath(file).suffix.lower()}"


class Wording:
    """Describes one participant's steps. The names of blocks, conditions and questions stay here."""

    def __init__(self, protocol: Protocol, token: Callable[[str], str], for_a_bot: bool) -> None:
        self._protocol, self._token, self._for_a_bot = protocol, token, for_a_bot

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

    def describe(self, step: Step, given: Answer = None) -> dict[str, Any]:
        """A step as plain data. `given` is an earlier answer to it."""
        described: dict[str, Any] = {"id": self.id_of(step), "kind": type(step).__name__.lower()}
        if isinstance(step, Asking):
            return described | self._question(step, given)
        described["title"] = step.title
        if isinstance(step, Consent | Reading | Resting | Ending):
            described["sheets"] = self._sheets(step.text)
        match step:
            case Reading():
                described["note"] = step.note
            case Resting():
                described["least_s"] = step.least_s
            case Waiting():
                described |= {"session": step.session, "opens_at": step.opens_at.isoformat()}
            case Ending():
                described["reason"] = step.reason
            case Playing(trial=trial):
                shown, old = trial.presentation, self._protocol.version == 1
                briefing = briefing_of(self._protocol.labels, trial.setup, shown.teammate_name, task_alone=old)
                described |= {
                    "briefing": briefing._asdict(),
                    "presentation": shown.model_dump(),
                    "together": trial.players > 1,
                }
        return described

    def _question(self, step: Asking, given: Answer) -> dict[str, Any]:
        question = step.question
        public = question.model_dump(include=_PUBLIC) | {"items": question.items, "limits": question.limits}
        if question.type in ("scale", "matrix", "slider"):
            public |= dict(zip(("min", "max"), question.ends, strict=True))
        if self._for_a_bot:
            # Only a pilot server has bots, and they must pass its checks.
            given = made_up_answer(question, random.Random())
        return {"title": step.heading, "question": public, "sheets": self._sheets(question.text), "given": given}

    def _sheets(self, text: str) -> list[list[dict[str, Any]]]:
        return [
            [
                {"picture": picture_address(part.file, self._token), "description": part.description}
                if isinstance(part, Picture)
                else {"runs": part.runs, "kind": part.kind, "level": part.level, "marker": part.marker}
                for part in sheet
            ]
            for sheet in self._protocol.sheets(text)
        ]
