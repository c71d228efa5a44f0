"""A study while it is served: its parts, and handing each client's messages to the part that they concern."""

import asyncio
import math
from collections.abc import Coroutine
from typing import Literal

from game.online.messages import DevicesUsed, Hello, Inputs, Loaded, Message, MouseChange, Reply, Signal, Watch
from game.online.server.groups.grouping import GroupCoordinator
from game.online.server.people.admission import Admission
from game.online.server.people.clock import Clock
from game.online.server.people.connection import ClientConnection
from game.online.server.people.faults import FaultLog, RefusalError
from game.online.server.people.identities import Identities
from game.online.server.people.presenter import StepPresenter
from game.online.server.people.roster import Entry, Roster
from game.online.server.people.visitor import Visitor
from game.online.server.room_runner import RoomRunner
from game.online.server.start_up import stored_entries
from game.online.server_messages import Call, Leaving, Notice, OwnLabels, Refused, SentLabels
from trials.study.design.loading import Study
from trials.study.session import IdInUseError
from trials.study.states import Kind

_SAVE_AFTER_S, _SAVE_WITHIN_S = 20.0, 10.0
"""A kill of the server loses no more of anyone's time than their sum."""


class StudyServer:
    """The running study. It knows no web: it is given connections, and is polled."""

    def __init__(self, study: Study, kind: Kind, clock: Clock | None = None) -> None:
        self.study, self.kind, self.clock = study, kind, clock or Clock()
        self.roster, self.faults = Roster(), FaultLog()
        self.identities = Identities(study.folder, kind, study.protocol.online, self.roster)
        self.admission = Admission(study, kind, self.roster, self.identities, self.clock)
        self.visitors = self.admission.visitors
        self.presenter = StepPresenter(study, self.admission, self.roster, self.identities, self.faults, self.clock)
        self.rooms = RoomRunner(self.presenter, self.faults, self.clock, self._spawn, self.release)
        self.groups = GroupCoordinator(
            study, kind, self.visitors, self.roster, self.presenter, self.rooms, self.faults, self.clock
        )
        self.connections: set[ClientConnection] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._timed_at = self.clock.seconds()
        for name, entry in stored_entries(study, kind, self.identities, self.clock.now()):
            self.roster.put(name, entry)

    async def serve(self, connection: ClientConnection) -> None:
        """Attend to one connection until it ends."""
        visitor = claim = None
        self.connections.add(connection)
        try:
            async for message in connection.messages():
                if visitor is None and isinstance(message, Hello):
                    visitor = self.admission.let_in(claim := self.admission.claim(message), message)
                    await self._arrive(visitor, connection, message)
                elif not (
                    visitor and visitor.connection is connection and await self._handle_message(visitor, message)
                ):
                    connection.close("not a valid message here")
        except RefusalError as refusal:
            leaving = self.presenter.leaving(refusal.outcome, claim) if refusal.outcome else Leaving()
            connection.send(Refused(text=str(refusal), **dict(leaving)))
        except Exception as error:
            self.faults.report(visitor.name if visitor else "a newcomer", error)
            connection.send(
                Refused(text=self.study.protocol.labels.server_fault, **dict(self.presenter.leaving("fault", claim)))
            )
        finally:
            self.connections.discard(connection)
            if visitor and visitor.connection is connection:
                self.hang_up(visitor, "the connection was lost")
            if visitor:
                self._spawn(self.release(visitor))
            await connection.finish()

    def keep_time(self) -> None:
        """Ping the clients, count everyone's time, and free the places of those who have been away too long."""
        now = self.clock.seconds()
        for connection in self.connections:
            connection.keep_alive()
        for visitor in self.visitors.values():
            visitor.count_time(now - self._timed_at)
        due = [each for each in self.visitors.values() if each.is_present and now - each.saved_at >= _SAVE_AFTER_S]
        # A few at a time, as people who came together are due together, and so many files would hold up the ticks.
        most = math.ceil(len(self.visitors) * (now - self._timed_at) / _SAVE_WITHIN_S)
        for visitor in sorted(due, key=lambda each: each.saved_at)[:most]:
            visitor.saved_at = now
            self._spawn(self._save_time(visitor))
        self._timed_at = now
        self.roster.abandon_overdue(self.clock.now())

    async def stop(self) -> None:
        """Close every log and connection."""
        self.rooms.stop()
        for connection in self.connections:
            connection.close("the server was stopped", 1001)
        while self._tasks or self.connections:
            await asyncio.sleep(0.02)

    async def leave(self, visitor: Visitor, how: Literal["quit", "withdraw"]) -> None:
        """Take someone out of their trial, and give them the last words."""
        visitor.is_leaving, visitor.ready_since, visitor.lobby_since = True, None, None
        try:
            if how == "withdraw":
                async with visitor.busy:
                    if self.visitors.get(visitor.name) is visitor:
                        await self.presenter.withdraw(visitor)
            # Before the trial stops, so that a partner is not first told that it starts again.
            await self.groups.handle_leaving(visitor)
            while visitor.playing:
                self.rooms.interrupt(visitor.name, "a player left")
                await asyncio.sleep(0.02)
            async with visitor.busy:
                if self.visitors.get(visitor.name) is visitor:
                    await self.presenter.show_last_words(visitor)
        finally:
            visitor.is_leaving = False

    def hang_up(self, visitor: Visitor, reason: str) -> None:
        """Note that someone's connection has ended."""
        self.groups.handle_departure(visitor)
        visitor.connection = visitor.ready_since = visitor.lobby_since = visitor.showing = None
        self.rooms.interrupt(visitor.name, reason)

    async def release(self, visitor: Visitor) -> None:
        """Close the folder of someone who has gone, once their trial is over."""

        def has_gone() -> bool:
            return not (visitor.connection or visitor.playing) and self.visitors.get(visitor.name) is visitor

        async with visitor.busy:
            try:
                if has_gone():
                    await self._note_absence(visitor)
            finally:
                if has_gone():
                    del self.visitors[visitor.name]
                    visitor.session.close()

    async def _note_absence(self, visitor: Visitor) -> None:
        folder = visitor.session.folder
        if visitor.record:
            await self.presenter.save_time(visitor)
        elif folder.is_dir():
            # It could not be opened, so it may have been damaged since it was last read.
            self.roster.put(
                visitor.name, await asyncio.to_thread(Entry.read, folder, self.study, self.kind, self.clock.now())
            )

    async def _save_time(self, visitor: Visitor) -> None:
        async with visitor.busy:
            if self.visitors.get(visitor.name) is visitor:
                await self.presenter.save_time(visitor)

    async def _arrive(self, visitor: Visitor, connection: ClientConnection, hello: Hello) -> None:
        if earlier := visitor.connection:
            earlier.send(Notice(type="replaced"))
            earlier.close("opened elsewhere", 1000)
            self.hang_up(visitor, "the study was opened again")
        visitor.connection, visitor.hello, visitor.visible, visitor.last_call = connection, hello, hello.visible, Call()
        await self.admission.note_return(visitor.claim)
        async with visitor.busy:
            if visitor.flow is None:
                try:
                    await self.presenter.open(visitor)
                except IdInUseError:
                    raise RefusalError(self.study.protocol.labels.id_taken) from None
            if record := visitor.record:
                if bool(record.enrolment.bot) != (hello.client == "bot"):
                    raise RefusalError("A bot and a person cannot share an ID.")
                self.admission.check_the_release(hello, record)
                self.groups.handle_arrival(visitor)
                visitor.send(OwnLabels(labels=SentLabels(**dict(record.enrolment.protocol.labels))))
            if not visitor.playing:
                await self.presenter.show(visitor, arriving=True)

    async def _handle_message(self, visitor: Visitor, message: Message) -> bool:
        """Returns False for a message that no real client sends."""
        room, seat = self.rooms.seats.get(visitor.name, (None, 0))
        match message:
            case Inputs() | Loaded() | DevicesUsed() | MouseChange():
                return room is None or room.handle_message(seat, message)
            case Reply():
                async with visitor.busy:
                    if not visitor.playing:
                        await self.presenter.reply(visitor, message)
                if visitor.ready_since is not None and not visitor.trial.trial.is_with_the_group:
                    self.rooms.open_alone(visitor)
            case Watch():
                async with visitor.busy:
                    await self.presenter.send_clip(visitor, message)
            case Signal(type="pause" | "resume") if room:
                room.pause(seat, message.type == "pause")
            case Signal(type="visible" | "hidden"):
                visitor.visible = message.type == "visible"
                if room:
                    room.set_visible(seat, visitor.visible)
            case Signal(type="unready") if visitor.ready_since is not None:
                visitor.ready_since = None
                async with visitor.busy:
                    await self.presenter.show(visitor)
            case Signal(type="quit"):
                await self.leave(visitor, "quit")
            case Signal(type="withdraw"):
                await self.leave(visitor, "withdraw")
            case Hello():
                return False
        return True

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
