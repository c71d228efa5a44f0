"""Everyone who is on the server: letting them in, grouping them, and running their rooms."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Coroutine
from contextlib import suppress
from datetime import datetime
from typing import Any

from agents.errors import HerdlabError
from game.online import messages
from game.online.messages import Hello, Inputs, Loaded, Message, Reply, Signal
from game.online.server import lobby
from game.online.server.identities import Claim, Identities, RefusalError
from game.online.server.line import Line
from game.online.server.reception import Reception
from game.online.server.room import Room
from game.online.server.visitor import Visitor
from trials.engine.setup import Setup
from trials.study.design.captions import clock
from trials.study.design.labels import filled
from trials.study.design.loading import Study
from trials.study.groups import Group, read_group, with_bots, write_group
from trials.study.records import FOLDERS, Kind, departure_of, participant_folders, taken_cells
from trials.study.session import IdInUseError, Session
from trials.study.steps import Playing, Waiting

_TICKING_S, _MATCHING_S = 0.005, 0.1
_MOST_ATTEMPTS = 50
_SERVER_FAULT = "The study's server has a fault, and has told the experimenter. What you finished is kept."
_log = logging.getLogger("herdlab")


class Hall:
    """The running study.

    Attributes
    ----------
    groups
        Each grouped participant's group, by their name.
    faults
        What went wrong lately, for the experimenter.
    departed
        Those whose folders were closed since the experimenter's page last looked.
    """

    def __init__(self, study: Study, kind: Kind) -> None:
        self.study, self.kind, self._online = study, kind, study.protocol.online
        self.identities = Identities(study.folder, kind, self._online)
        self.visitors: dict[str, Visitor] = {}
        self.lines: set[Line] = set()
        self.rooms: dict[str, tuple[Room, int]] = {}
        self.groups = self._stored_groups()
        self.lateness: Counter[int] = Counter()
        self.faults: list[str] = []
        self.departed: set[str] = set()
        self._reception = Reception(self.identities, self._online)
        self._last_seen: dict[str, float] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._stopping = False

    async def serve(self, line: Line) -> None:
        """Attend to one connection until it ends."""
        visitor = None
        self.lines.add(line)
        try:
            async for message in line.messages():
                if visitor is None and isinstance(message, Hello):
                    line.greeted, visitor = True, await self._let_in(line, message)
                    await self._arrive(visitor, line, message)
                elif visitor is None or visitor.line is not line or not await self._take(visitor, message):
                    line.close("not a valid message here")
        except RefusalError as refusal:
            line.send(type="refused", text=refusal.args[0], redirect=next(iter(refusal.args[1:]), None))
        except Exception as error:
            self._report(visitor.name if visitor else "a newcomer", error)
            line.send(type="refused", text=_SERVER_FAULT, redirect=None)
        finally:
            self.lines.discard(line)
            if visitor and visitor.line is line:
                self._hang_up(visitor, "the connection was lost")
            if visitor:
                self._spawn(self._release(visitor))
            await line.finish()

    async def keep_time(self) -> None:
        """Step every room, for as long as the server runs."""
        while True:
            for room in {room for room, _ in self.rooms.values()}:
                room.advance(time.monotonic())
            await asyncio.sleep(_TICKING_S if self.rooms else 4 * _TICKING_S)

    async def keep_matching(self) -> None:
        """Form groups, start the trials that everyone is ready for, and give up on those who are gone."""
        while True:
            await asyncio.sleep(_MATCHING_S)
            now = time.monotonic()
            for line in self.lines:
                line.keep_alive(now)
            try:
                await self._form_groups(now)
                await self._start_trials(now)
            except Exception as error:
                self._report("the lobby", error)
                await asyncio.sleep(1)

    async def stop(self) -> None:
        """Close every log and line."""
        self._stopping = True
        for room, _ in self.rooms.values():
            room.interrupt("the server was stopped")
        for line in self.lines:
            line.close("the server was stopped", 1001)
        while self._tasks or self.lines:
            await asyncio.sleep(0.02)

    async def _let_in(self, line: Line, hello: Hello) -> Visitor:
        labels = self.study.protocol.labels
        if hello.protocol != messages.PROTOCOL:
            raise RefusalError("This client and the server are different releases of Herdlab. Reload, or upgrade.")
        if hello.client == "bot" and self.kind != "pilot":
            raise RefusalError("Only a server that was started with --pilot accepts bots.")
        if (claim := self.identities.claim(hello)) is None:
            raise RefusalError(labels.id_missing)
        exists = (self.study.folder / FOLDERS[self.kind] / claim.participant).exists()
        if not hello.fit:
            raise RefusalError(
                labels.unfit_device,
                None if exists else self._online.redirect("device", self.identities.recruit_id(claim)),
            )
        if not exists:
            self._check_room(await asyncio.to_thread(lambda: list(taken_cells(self.study.folder, self.kind))))
        present = self.visitors.get(claim.participant)
        if not claim.proven and (present.claim.key != claim.key if present else exists):
            raise RefusalError(labels.id_taken)
        return self.visitors.setdefault(claim.participant, present or self._newcomer(claim, hello))

    def _newcomer(self, claim: Claim, hello: Hello) -> Visitor:
        session = Session(self.study, claim.participant, self.kind, even_if_over=True)
        session.bot = (hello.agent or "bot") if hello.client == "bot" else None

        def admission(taken: list[int]) -> int | None:
            self._check_room(taken)
            self.identities.bind(claim)
            return lobby.cell_for_a_newcomer(self.study.protocol, taken, list(self.visitors.values()))

        session.admission = admission
        return Visitor(claim, hello, session)

    def _check_room(self, taken: list[int]) -> None:
        if self.identities.closed or len(taken) >= self._online.max_participants:
            raise RefusalError(self.study.protocol.labels.closed)

    async def _arrive(self, visitor: Visitor, line: Line, hello: Hello) -> None:
        if earlier := visitor.line:
            earlier.send(type="replaced")
            earlier.close("opened elsewhere", 1000)
            self._hang_up(visitor, "the study was opened again")
        visitor.line, visitor.hello, visitor.visible = line, hello, hello.visible
        async with visitor.busy:
            if visitor.flow is None:
                try:
                    await self._reception.begin(visitor)
                except IdInUseError:
                    raise RefusalError(self.study.protocol.labels.id_taken) from None
            if record := visitor.record:
                if bool(record.enrolment.bot) != (hello.client == "bot"):
                    raise RefusalError("A bot and a person cannot share an ID.")
                record.group = self.groups.get(visitor.name)
                visitor.send(type="labels", labels=record.enrolment.protocol.labels.model_dump())
            if not visitor.playing:
                await self._reception.show(visitor, arriving=True)

    def _hang_up(self, visitor: Visitor, reason: str) -> None:
        visitor.line = visitor.ready_since = visitor.lobby_since = None
        self._last_seen[visitor.name] = time.monotonic()
        if isinstance(visitor.step, Waiting):
            del self._last_seen[visitor.name]
        if visitor.name in self.rooms:
            self.rooms[visitor.name][0].interrupt(reason)

    async def _release(self, visitor: Visitor) -> None:
        async with visitor.busy:
            if not (visitor.line or visitor.playing) and self.visitors.get(visitor.name) is visitor:
                del self.visitors[visitor.name]
                self.departed |= {visitor.name} if visitor.record else set()
                visitor.session.__exit__(None, None, None)

    async def _take(self, visitor: Visitor, message: Message) -> bool:
        """Returns False for a message that no real client sends."""
        room, seat = self.rooms.get(visitor.name, (None, 0))
        match message:
            case Inputs() | Loaded():
                return room is None or room.notice(seat, message)
            case Reply():
                async with visitor.busy:
                    if not visitor.playing:
                        await self._reception.reply(visitor, message)
                if visitor.ready_since and visitor.trial.trial.players == 1:
                    self._open_room(visitor.trial.trial.setup, {visitor.trial.trial.setup.trial.player_seat: visitor})
            case Signal(type="pause" | "resume") if room:
                room.pause(seat, message.type == "pause")
            case Signal(type="visible" | "hidden"):
                visitor.visible = message.type == "visible"
            case Signal(type="quit" | "withdraw"):
                if room:
                    room.interrupt("a player left")
                while visitor.playing:
                    await asyncio.sleep(0.02)
                async with visitor.busy:
                    await (self._reception.quit if message.type == "quit" else self._reception.withdraw)(visitor)
            case Hello():
                return False
        return True

    async def _form_groups(self, now: float) -> None:
        for queue in lobby.queues(self.visitors.values()):
            size, labels = queue[0].trial.trial.players, queue[0].session.protocol.labels
            for members in list(lobby.new_groups(queue, self._online, now)):
                ended = len(members) < size and self._online.no_partner == "end"
                await self._settle(
                    Group.of([each.name for each in members], members[0].session.enrolled_record.enrolment.plan, ended)
                )
            waiting = [each for each in queue if each.lobby_since is not None]
            for each in waiting:
                left = clock(max(self._online.lobby_wait_s - (now - (each.lobby_since or now)), 0))
                note = filled(
                    labels.lobby_note, number=max(sum(other.visible for other in waiting), 1), total=size, time=left
                )
                if note != each.lobby_note:
                    each.lobby_note = note
                    each.send(type="lobby", title=labels.lobby, text=note)

    async def _settle(self, group: Group) -> None:
        """Store a new or changed group, and show what follows to those who were waiting on it."""
        await asyncio.to_thread(write_group, group, self.study.folder / FOLDERS[self.kind])
        self.groups |= dict.fromkeys(group.members, group)
        self.departed |= set(group.members)
        for visitor in filter(None, map(self.visitors.get, group.members)):
            async with visitor.busy:
                if visitor.flow and visitor.record:
                    visitor.record.group = group
                    if visitor.line and (visitor.lobby_since or visitor.record.group_ending):
                        await self._reception.show(visitor)

    async def _start_trials(self, now: float) -> None:
        ready = {
            self.groups[name].name: self.groups[name]
            for name, each in self.visitors.items()
            if each.ready_since and name in self.groups
        }
        for group in ready.values():
            parent = self.study.folder / FOLDERS[self.kind]
            gone = lobby.given_up(group, self.visitors, self._last_seen, self._online, now)
            gone += [name for name in group.present if name not in self.visitors and departure_of(parent / name)]
            if gone:
                left = group.left | dict.fromkeys(gone, datetime.now().astimezone().isoformat(timespec="seconds"))
                await self._settle(group.model_copy(update={"left": left, "ended": self._online.no_partner == "end"}))
                continue
            players = {group.members.index(name): each for name in group.present if (each := self.visitors.get(name))}
            steps = [each.step for each in players.values() if each.ready_since and isinstance(each.step, Playing)]
            if len(steps) == len(group.present) and len({step.trial.identity for step in steps}) == 1:
                stand_ins = [seat + 1 for seat in range(steps[0].trial.players) if seat not in players]
                self._open_room(group.setup_of(steps[0].trial), players, group=group.name, stand_ins=stand_ins)

    def _open_room(self, setup: Setup, players: dict[int, Visitor], **context: Any) -> None:
        if self._stopping:
            return
        for each in players.values():
            order = each.trial.trial.order
            if (
                sum(sidecar.context["order"] == order for _, sidecar in each.session.enrolled_record.attempts)
                >= _MOST_ATTEMPTS
            ):
                each.ready_since = None
                each.send(type="refused", text="This trial was interrupted too often. Please tell the experimenter.")
                return
        room = Room(
            with_bots(setup, [seat for seat, each in players.items() if each.session.enrolled_record.enrolment.bot]),
            players,
            self.lateness,
            **context,
        )
        for seat, each in players.items():
            each.playing, each.ready_since, self.rooms[each.name] = True, None, (room, seat)
        self._spawn(self._run(room))

    async def _run(self, room: Room) -> None:
        fault = None
        try:
            await room.play()
        except Exception as error:
            self._report(" and ".join(each.name for each in room.players.values()), fault := error)
        for visitor in room.players.values():
            async with visitor.busy:
                del self.rooms[visitor.name]
                try:
                    await asyncio.to_thread(visitor.session.note, room.run.result.log)
                    visitor.send(**({"type": "refused", "text": _SERVER_FAULT} if fault else room.result()))
                    if visitor.line and not fault:
                        await self._reception.show(visitor)
                except Exception as error:
                    self._report(visitor.name, error)
                    visitor.send(type="refused", text=_SERVER_FAULT)
                finally:
                    visitor.playing = False
            await self._release(visitor)

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    def _report(self, who: str, error: Exception) -> None:
        _log.error("For %s: %s", who, error, exc_info=not isinstance(error, HerdlabError) and error)
        self.faults = [*self.faults[-9:], f"{datetime.now():%H:%M:%S}, {who}: {error}"]

    def _stored_groups(self) -> dict[str, Group]:
        """If the server was killed while it gave a group's file to its members, the rest get it now."""
        stored: dict[str, list[Group]] = {}
        for folder in participant_folders(self.study.folder, self.kind):
            with suppress(HerdlabError):
                if group := read_group(folder):
                    stored.setdefault(group.name, []).append(group)
        found: dict[str, Group] = {}
        for copies in stored.values():
            newest = max(copies, key=lambda group: len(group.left))
            if copies != [newest] * len(newest.members):
                write_group(newest, self.study.folder / FOLDERS[self.kind])
            found |= dict.fromkeys(newest.members, newest)
        return found
