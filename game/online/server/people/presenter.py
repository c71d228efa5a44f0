"""Taking one visitor through the flow, a message at a time."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from game.online.messages import Reply, Watch
from game.online.server.people.admission import Admission
from game.online.server.people.clock import Clock
from game.online.server.people.faults import FaultLog
from game.online.server.people.identities import Claim, Identities
from game.online.server.people.placement import seat_in
from game.online.server.people.roster import Entry, Roster
from game.online.server.people.serializer import Circumstances, StepSerializer
from game.online.server.people.showings import ClipReader, Showing
from game.online.server.people.visitor import Visitor
from game.online.server_messages import Call, Leaving, Refused
from trials.files.storage import StorageError
from trials.logs.controls import last_mouse_speed
from trials.study.clips import RecordingError
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial
from trials.study.flow import Flow
from trials.study.groups import Group
from trials.study.order import Order, next_step
from trials.study.records import ParticipantRecord, read_record
from trials.study.status import outcome_of
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting, Watching

Result = TypeVar("Result")
_MOST_KEYS = 20
_EARLY_BY_S = 1.0
"""A client counts a break on its own clock, and may finish so much sooner than the server."""


class StepPresenter:
    """Shows steps, stores replies, and keeps the roster and each one's time. The caller holds the visitor's lock."""

    def __init__(
        self, study: Study, admission: Admission, roster: Roster, identities: Identities, faults: FaultLog, clock: Clock
    ) -> None:
        self._study, self._online, self._admission, self._roster = study, study.protocol.online, admission, roster
        self._identities, self._faults, self._clock = identities, faults, clock
        self._clips = ClipReader(study)

    async def open(self, visitor: Visitor) -> None:
        """Open their folder. A newcomer with no consent to give is enrolled."""
        session = visitor.session
        if session.folder.exists():
            async with self._admission.lock:
                await asyncio.to_thread(self._open_folder, visitor)
        if session.record or session.protocol.texts.consent:
            visitor.flow = Flow(session)
        else:
            visitor.flow = await self._admission.enrol(visitor, partial(Flow, session))

    async def show(self, visitor: Visitor, arriving: bool = False, only_if_new: bool = False) -> None:
        """Send their next step. Someone who is `arriving` may begin a session, and gets the instructions again."""
        serializer, before = self._serializer(visitor), visitor.step
        self._take_time(visitor)
        step, circumstances = await self._with_flow(visitor, partial(self._next, visitor, arriving))
        is_new = before is None or serializer.id_of(before) != serializer.id_of(step) or isinstance(step, Ending)
        if is_new:
            visitor.shown_at = self._clock.seconds()
        if is_new or not only_if_new:
            await self._put_on_screen(visitor, step, circumstances)

    async def reply(self, visitor: Visitor, message: Reply) -> None:
        """Store a reply and show what follows. One to any other step changes nothing."""
        step = visitor.step
        is_to_this_step = step is not None and message.id == self._serializer(visitor).id_of(step)
        if isinstance(step, Playing) and is_to_this_step:
            if visitor.lobby_since is None and visitor.ready_since is None:
                visitor.ready_since, visitor.last_lobby = self._clock.seconds(), None
            return
        if isinstance(step, Consent) and is_to_this_step and message.value is True:
            assert visitor.flow
            await self._admission.enrol(visitor, partial(visitor.flow.consent, step, True))
        else:
            # A bot fetches no recording, but a pilot must meet the same faults as people.
            is_a_bot_s_viewing = isinstance(step, Watching) and is_to_this_step and visitor.session.bot
            if is_a_bot_s_viewing and not await self._read_clip(visitor, message.id):
                return
            await self._with_flow(visitor, partial(self._store, visitor, message))
        await self.show(visitor, arriving=isinstance(step, Waiting))

    async def send_clip(self, visitor: Visitor, message: Watch) -> None:
        """Send a part of their recording."""
        step, connection = visitor.step, visitor.connection
        if not (isinstance(step, Watching) and message.id == self._serializer(visitor).id_of(step) and connection):
            return
        if visitor.showing is None and message.part == 0:
            visitor.showing = await self._read_clip(visitor, message.id)
        if visitor.showing and (text := visitor.showing.part(message.part, self._clock.seconds())):
            connection.send_text(text)

    async def withdraw(self, visitor: Visitor) -> None:
        """End their study for good."""
        await self._with_flow(visitor, Flow.withdraw)

    async def show_last_words(self, visitor: Visitor) -> None:
        """For someone who leaves, and may not come back. If their study has ended, they are the words of that."""
        self._take_time(visitor)
        step = await self._with_flow(visitor, partial(self._words_on_quitting, visitor))
        await self._put_on_screen(visitor, step, self._circumstances(visitor, step))

    async def save_time(self, visitor: Visitor) -> None:
        """Store their time and whether they are here, and bring the roster up to date."""
        self._take_time(visitor)
        await self._save(visitor)

    def leaving(self, outcome: str, claim: Claim | None) -> Leaving:
        """The code and the address for an outcome."""
        way_back = self._online.way_back(outcome, self._identities.recruit_id(claim) if claim else "")
        return Leaving(code=way_back.code, redirect=way_back.redirect)

    def refuse(self, visitor: Visitor, words: str = "") -> None:
        """Tell someone that they cannot go on, through no fault of theirs, and give them the code for that."""
        visitor.ready_since = visitor.lobby_since = None
        if visitor.record:
            self._note_code(visitor.record, "fault")
        words = words or visitor.session.protocol.labels.server_fault
        visitor.send(Refused(text=words, **dict(self.leaving("fault", visitor.claim))))
        if visitor.connection:
            visitor.connection.close("a fault", 1011)

    async def _read_clip(self, visitor: Visitor, step_id: str) -> Showing | None:
        """If their recording cannot be shown, they are told so, and go on without it and its questions."""
        step, protocol = visitor.step, visitor.session.protocol
        assert isinstance(step, Watching)
        try:
            return await self._clips.showing_of(step.trial, protocol, step_id)
        except RecordingError as error:
            self._faults.report(visitor.name, error)
            await self._with_flow(visitor, partial(Flow.skip, step=step, error=error))
        # No step of the flow, so a reply to it stores nothing, and brings the next.
        notice = Reading(step.key, step.title, protocol.labels.watch_left_out)
        self._take_time(visitor)
        await self._put_on_screen(visitor, notice, self._circumstances(visitor, notice))
        return None

    async def _put_on_screen(self, visitor: Visitor, step: Step, circumstances: Circumstances) -> None:
        record = visitor.record
        visitor.step, visitor.ready_since, visitor.last_lobby, visitor.showing = step, None, None, None
        lacks_a_group = isinstance(step, Playing) and step.trial.is_with_the_group and not (record and record.group)
        if not (lacks_a_group and visitor.connection):
            visitor.lobby_since = None
        elif visitor.lobby_since is None:
            visitor.lobby_since = self._clock.seconds()
        if not visitor.is_present:
            # The last words have named the bonus, so nothing is added to it afterwards.
            visitor.unsaved_wait_s = 0.0
            visitor.call(Call())
        if record and visitor.connection and isinstance(step, Ending | Waiting):
            self._note_code(record, outcome_of(record))
        # Stored first, so that a place is free by the time that its holder is told.
        await self._save(visitor)
        if lacks_a_group:
            return
        circumstances = replace(circumstances, rested_s=self._clock.seconds() - visitor.shown_at)
        visitor.send(self._serializer(visitor).message(step, circumstances))

    def _note_code(self, record: ParticipantRecord, outcome: str) -> None:
        """The study's codes may be changed later, and the list of payments must have those that were shown."""
        if record.attendance and (code := self._online.way_back(outcome).code):
            record.attendance = record.attendance.model_copy(
                update={"codes": record.attendance.codes | {outcome: code}}
            )

    def _take_time(self, visitor: Visitor) -> None:
        if record := visitor.record:
            before = record.attendance or record.estimated_attendance()
            keys = dict.fromkeys([*before.keys, visitor.claim.key])
            changes = {
                "worked_s": round(before.worked_s + visitor.unsaved_work_s, 2),
                "waited_s": round(before.waited_s + visitor.unsaved_wait_s, 2),
                "keys": tuple(keys)[-_MOST_KEYS:],
            }
            record.attendance = before.model_copy(update=changes)
            visitor.unsaved_work_s = visitor.unsaved_wait_s = 0.0

    async def _save(self, visitor: Visitor) -> None:
        record, now, present = visitor.record, self._clock.now(), visitor.is_present
        visitor.saved_at = self._clock.seconds()
        if not (record and (attendance := record.attendance)):
            return
        if present or attendance.present:
            attendance = attendance.model_copy(update={"last_seen": now, "present": present})

        def store() -> Entry:
            self._unless_the_disk_is_full(visitor, partial(visitor.session.note_attendance, attendance))
            return Entry.of(record, self._study, now, present)

        entry = await asyncio.to_thread(store)
        if visitor.session.folder.exists():
            self._roster.put(visitor.name, entry)

    def _open_folder(self, visitor: Visitor) -> None:
        try:
            visitor.session.open()
        except StorageError:
            # A code needs nothing to be written.
            if not isinstance(next_step(record := read_record(visitor.session.folder)), Ending | Waiting):
                raise
            visitor.session.record = record

    def _unless_the_disk_is_full(self, visitor: Visitor, write: Callable[[], object]) -> None:
        """For a note whose loss must not keep someone from their code."""
        try:
            write()
        except StorageError as error:
            self._faults.report(visitor.name, error)

    def _serializer(self, visitor: Visitor) -> StepSerializer:
        return StepSerializer(visitor.session.protocol, self._identities.token, visitor.hello.client)

    @staticmethod
    async def _with_flow(visitor: Visitor, work: Callable[[Flow], Result]) -> Result:
        assert visitor.flow
        return await asyncio.to_thread(work, visitor.flow)

    def _next(self, visitor: Visitor, arriving: bool, flow: Flow) -> tuple[Step, Circumstances]:
        step = flow.next()
        if arriving and isinstance(step, Waiting) and flow.is_open(step) and not self._is_owed_a_code(visitor, step):
            flow.proceed(step)
            step = flow.next()
        circumstances = self._circumstances(visitor, step)
        if arriving and isinstance(step, Reading | Resting | Playing | Watching):
            circumstances = replace(circumstances, reminders=tuple(flow.reminders()))
        # Not only on arriving: after a reload, the step may be sent when the old trial has been closed.
        if isinstance(step, Playing) and visitor.attempts_at(step):
            circumstances = replace(circumstances, was_interrupted=True)
        if isinstance(step, Asking):
            circumstances = replace(circumstances, earlier=tuple(flow.earlier()))
        elif isinstance(step, Waiting):
            circumstances = replace(circumstances, is_open=arriving and flow.is_open(step))
            self._unless_the_disk_is_full(visitor, partial(flow.session.note_passed, _shown_key(step)))
        elif isinstance(step, Ending):
            self._unless_the_disk_is_full(visitor, partial(flow.proceed, step))
        return step, circumstances

    def _is_owed_a_code(self, visitor: Visitor, step: Waiting) -> bool:
        """Someone whose connection dropped as a session ended must not be taken past its code."""
        record = visitor.session.enrolled_record
        has_one = self.leaving(outcome_of(record), None) != Leaving()
        return has_one and visitor.hello.client == "browser" and _shown_key(step) not in record.passed

    def _circumstances(self, visitor: Visitor, step: Step) -> Circumstances:
        record = visitor.record
        group = record.group if record and record.needs_partners else None
        found = Circumstances(record is not None, group is not None, is_pilot=visitor.session.kind == "pilot")
        found = replace(found, palette=visitor.session.palette)
        if isinstance(step, Playing):
            logs = (sidecar for _, sidecar in visitor.session.enrolled_record.attempts)
            found = replace(found, mouse_speed=last_mouse_speed(logs, visitor.name))
            return replace(found, seat=_seat_shown(visitor, step.trial, group))
        if isinstance(step, Ending | Waiting):
            leaving = self.leaving(outcome_of(record) if record else "declined", visitor.claim)
            return replace(found, leaving=leaving, in_group=found.in_group and isinstance(step, Waiting))
        return found

    def _words_on_quitting(self, visitor: Visitor, flow: Flow) -> Ending:
        if isinstance(step := flow.next(), Ending):
            self._unless_the_disk_is_full(visitor, partial(flow.proceed, step))
            return step
        if not (record := visitor.record):
            return Ending("quit", flow.session.protocol.labels.debrief, "")
        self._unless_the_disk_is_full(visitor, flow.quit)
        ending = Order(record).ending(record.group_ending or "quit")
        if ending.reason == "quit" and not flow.session.protocol.conventions.debriefs_on_quitting:
            return replace(ending, text="")
        return ending

    def _store(self, visitor: Visitor, message: Reply, flow: Flow) -> None:
        id_of = self._serializer(visitor).id_of
        offered = [flow.next(), *(asking for asking, _ in flow.earlier())]
        rested_s = self._clock.seconds() - visitor.shown_at
        match next((step for step in offered if id_of(step) == message.id), None):
            case Consent() as step if message.value is False:
                flow.consent(step, False)
            case Asking() as step if step.question.accepts(message.value):
                flow.answer(step, message.value, message.time_s)
            case Resting() as step if visitor.session.bot or rested_s >= step.least_s - _EARLY_BY_S:
                flow.proceed(step)
            case Watching() as step if visitor.session.bot or _has_watched(visitor, message.id, self._clock.seconds()):
                flow.proceed(step)
            case Waiting() as step if flow.is_open(step):
                flow.proceed(step)
            case Reading() as step:
                flow.proceed(step)


def _has_watched(visitor: Visitor, step_id: str, now: float) -> bool:
    return (showing := visitor.showing) is not None and showing.step_id == step_id and showing.can_be_over(now)


def _seat_shown(visitor: Visitor, trial: PlannedTrial, group: Group | None) -> int:
    if not (group and trial.is_with_the_group):
        return trial.setup.trial.player_seat
    # Someone whose teammate is always a model is never second, so in a blind trial everyone seems to be first.
    return 0 if visitor.is_blind else seat_in(group, visitor.name, trial)


def _shown_key(step: Waiting) -> str:
    """Among the steps that are passed: that they have seen the end of a session."""
    return f"session-over/{step.finished_session}"
