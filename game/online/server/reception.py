"""Taking one visitor through the flow, a message at a time."""

import asyncio
import time
from collections.abc import Callable
from typing import Any, TypeVar

from game.online.messages import Reply
from game.online.server.identities import Identities
from game.online.server.visitor import Visitor
from game.online.server.wording import Wording
from trials.study.design.online import Online, Outcome
from trials.study.flow import Flow
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting

Result = TypeVar("Result")
_OUTCOMES: dict[str, Outcome] = {
    "complete": "finished",
    "declined": "declined",
    "screened_out": "screened_out",
    "no_partner": "no_partner",
    "withdrawn": "withdrawn",
}


class Reception:
    """Shows steps and stores replies. The caller holds the visitor's lock."""

    def __init__(self, identities: Identities, online: Online) -> None:
        self._identities, self._online = identities, online
        self._enrolling = asyncio.Lock()

    async def begin(self, visitor: Visitor) -> None:
        """Open their folder. Someone with no consent to give is enrolled."""
        await asyncio.to_thread(visitor.session.__enter__)
        async with self._enrolling:
            visitor.flow = await asyncio.to_thread(Flow, visitor.session)

    async def show(self, visitor: Visitor, arriving: bool = False) -> None:
        """Send their next step. Someone who is `arriving` may begin a session, and gets the instructions again."""
        before = visitor.step
        step, extras = await self._with_flow(visitor, lambda flow: self._next(visitor, flow, arriving))
        wording = self._wording(visitor)
        if before is None or wording.id_of(before) != wording.id_of(step):
            visitor.shown_at = time.monotonic()
        visitor.step, visitor.ready_since = step, None
        group = visitor.record.group if visitor.record else None
        if isinstance(step, Playing) and step.trial.players > 1 and not group:
            visitor.lobby_since, visitor.lobby_note = visitor.lobby_since or time.monotonic(), ""
            return
        if isinstance(step, Playing):
            together = group and step.trial.players > 1
            extras["seat"] = (
                group.members.index(visitor.name) if group and together else step.trial.setup.trial.player_seat
            )
        if isinstance(step, Resting):
            extras["least_s"] = max(step.least_s - (time.monotonic() - visitor.shown_at), 0)
        visitor.lobby_since = None
        self._send(visitor, step, extras)

    async def reply(self, visitor: Visitor, message: Reply) -> None:
        """Store a reply and show what follows. One to any other step changes nothing."""
        step, wording = visitor.step, self._wording(visitor)
        if isinstance(step, Playing) and message.id == wording.id_of(step):
            if visitor.lobby_since is None:
                visitor.ready_since = visitor.ready_since or time.monotonic()
            return
        if isinstance(step, Consent):
            async with self._enrolling:
                await self._with_flow(visitor, lambda flow: self._store(visitor, flow, message))
        else:
            await self._with_flow(visitor, lambda flow: self._store(visitor, flow, message))
        await self.show(visitor, arriving=isinstance(step, Waiting))

    async def withdraw(self, visitor: Visitor) -> None:
        """End their study for good."""
        await self._with_flow(visitor, Flow.withdraw)
        await self.show(visitor)

    async def quit(self, visitor: Visitor) -> None:
        """Give them the debrief, as they may not come back."""
        debrief = await self._with_flow(visitor, Flow.quit)
        visitor.lobby_since = visitor.ready_since = None
        visitor.step = debrief or Ending("quit", visitor.session.protocol.labels.debrief, "")
        self._send(visitor, visitor.step, {})

    def redirect(self, outcome: Outcome, visitor: Visitor) -> str | None:
        """Where someone goes from here."""
        return self._online.redirect(outcome, self._identities.recruit_id(visitor.claim))

    def _send(self, visitor: Visitor, step: Step, extras: dict[str, Any]) -> None:
        if isinstance(step, Ending) and step.reason in _OUTCOMES:
            extras["redirect"] = self.redirect(_OUTCOMES[step.reason], visitor)
        elif isinstance(step, Waiting):
            extras["redirect"] = self.redirect("session_over", visitor)
        protocol = visitor.session.protocol
        own = {"version": protocol.version, "enrolled": visitor.record is not None}
        visitor.send(type="step", **own | self._wording(visitor).describe(step) | extras)

    def _wording(self, visitor: Visitor) -> Wording:
        return Wording(visitor.session.protocol, self._identities.token, visitor.hello.client == "bot")

    @staticmethod
    async def _with_flow(visitor: Visitor, work: Callable[[Flow], Result]) -> Result:
        assert visitor.flow
        return await asyncio.to_thread(work, visitor.flow)

    def _next(self, visitor: Visitor, flow: Flow, arriving: bool) -> tuple[Step, dict[str, Any]]:
        step, wording, extras = flow.next(), self._wording(visitor), dict[str, Any]()
        if arriving and isinstance(step, Waiting) and flow.is_open(step):
            flow.proceed(step)
            step = flow.next()
        if arriving and isinstance(step, Reading | Resting | Playing):
            extras["reminders"] = [wording.describe(reminder) for reminder in flow.reminders()]
        if isinstance(step, Asking):
            extras["earlier"] = [wording.describe(asking, given) for asking, given in flow.earlier()]
        elif isinstance(step, Waiting):
            extras["may_go_on"] = flow.session.kind == "pilot"
        elif isinstance(step, Ending):
            flow.proceed(step)
        return step, extras

    def _store(self, visitor: Visitor, flow: Flow, message: Reply) -> None:
        id_of = self._wording(visitor).id_of
        offered = [flow.next(), *(asking for asking, _ in flow.earlier())]
        match next((step for step in offered if id_of(step) == message.id), None):
            case Consent() as step if isinstance(message.value, bool):
                flow.consent(step, message.value)
            case Asking() as step if step.question.accepts(message.value):
                flow.answer(step, message.value, message.time_s)
            case Resting() as step if visitor.session.bot or time.monotonic() - visitor.shown_at >= step.least_s - 1:
                flow.proceed(step)
            case Waiting() as step if flow.is_open(step):
                flow.proceed(step)
            case Reading() as step:
                flow.proceed(step)
