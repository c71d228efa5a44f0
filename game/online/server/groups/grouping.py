"""Forming groups, starting their trials, and giving up members who do not come."""

import asyncio
import math
from collections.abc import Callable, Container, Iterable
from contextlib import suppress
from pathlib import Path

from agents.errors import HerdlabError
from game.online.server.blind.waits import BlindWaits
from game.online.server.groups import lobby
from game.online.server.groups.countdowns import Countdowns, Gathering
from game.online.server.groups.seating import seatings_of
from game.online.server.people.clock import Clock
from game.online.server.people.faults import FaultLog
from game.online.server.people.presenter import StepPresenter
from game.online.server.people.roster import Entry, Roster
from game.online.server.people.visitor import Visitor
from game.online.server.room_runner import RoomRunner, is_out_of_attempts
from game.online.server_messages import Call, Lobby
from trials.study.design.captions import countdown
from trials.study.design.labels import filled
from trials.study.design.loading import Study
from trials.study.folders import FOLDERS
from trials.study.groups import Group, write_group
from trials.study.records import QUIT_GROUP
from trials.study.states import Kind
from trials.study.steps import Waiting

_MOST_INTERRUPTIONS = 10
"""A member who cuts so many trials short in a row is given up."""


class GroupCoordinator:
    """Acts on what the lobby decides.

    Attributes
    ----------
    lock
        Held while a group's file is written.
    """

    def __init__(
        self,
        study: Study,
        kind: Kind,
        visitors: dict[str, Visitor],
        roster: Roster,
        presenter: StepPresenter,
        rooms: RoomRunner,
        faults: FaultLog,
        clock: Clock,
    ) -> None:
        self._study, self._kind, self._online = study, kind, study.protocol.online
        self._parent: Path = study.folder / FOLDERS[kind]
        self._visitors, self._roster, self._presenter, self._rooms = visitors, roster, presenter, rooms
        self._faults, self._clock = faults, clock
        self._gatherings: dict[str, Gathering] = {}
        self._countdowns, self._blind = Countdowns(self._online), BlindWaits(study)
        self.lock = asyncio.Lock()

    def handle_arrival(self, visitor: Visitor) -> None:
        """Give someone their group as it is now, which may be newer than their file."""
        if record := visitor.record:
            if visitor.name not in self._gatherings and record.group:
                self.adopt(record.group)
            record.group = gathering.group if (gathering := self._gatherings.get(visitor.name)) else None

    def handle_departure(self, visitor: Visitor) -> None:
        """Note when someone goes."""
        if isinstance(visitor.step, Waiting):
            self._countdowns.left_at.pop(visitor.name, None)
        elif visitor.is_present:
            self._countdowns.left_at[visitor.name] = self._clock.seconds()

    def adopt(self, group: Group) -> None:
        """Take a group as its files have it."""
        self._gatherings |= dict.fromkeys(group.members, Gathering(group))

    def forget(self, name: str) -> None:
        """Drop all that is held of someone who has been erased."""
        self._countdowns.left_at.pop(name, None)
        for member in gathering.group.members if (gathering := self._gatherings.get(name)) else ():
            del self._gatherings[member]

    async def handle_leaving(self, visitor: Visitor) -> None:
        """To quit or withdraw while a partner is here is to leave the group, so that they need not wait."""
        self.handle_departure(visitor)
        gathering, record = self._gatherings.get(visitor.name), visitor.record
        if not (gathering and record and visitor.is_present and record.needs_partners) or record.group_ending:
            return
        others = (each for each in self._present(gathering.group) if each is not visitor)
        if any(each.session.enrolled_record.needs_partners for each in others):
            async with visitor.busy:
                with suppress(HerdlabError):
                    await asyncio.to_thread(visitor.session.note_passed, QUIT_GROUP)
            await self._give_up(visitor.name, [visitor.name])

    async def poll(self) -> None:
        """Do all that is due. A fault in one group holds up no other."""
        for queue in lobby.queues(self._visitors.values()):
            await self._form_groups(queue)
        for gathering in {id(each): each for each in self._gatherings.values()}.values():
            try:
                await self._attend_to(gathering)
            except Exception as error:
                self._faults.report(" and ".join(gathering.group.members), error)
                for visitor in self._present(gathering.group):
                    self._presenter.refuse(visitor)

    async def _form_groups(self, queue: list[Visitor]) -> None:
        # Those who have gone since the queue was made are passed over.
        if not (queue := [each for each in queue if each.lobby_since is not None]):
            return
        size, is_blind, now = queue[0].group_size, queue[0].is_blind, self._clock.seconds()
        for members in list(lobby.new_groups(queue, self._online, now)):
            is_whole = all(each.lobby_since is not None for each in members)
            if is_whole and (not is_blind or self._blind.may_leave_the_lobby(members, now)):
                await self._form_group(members, ended=len(members) < size and self._online.no_partner == "end")
        waiting = [each for each in queue if each.lobby_since is not None and each.name not in self._gatherings]
        here = max(sum(each.visible for each in waiting), 1)
        for each in waiting:
            labels, left = each.session.protocol.labels, countdown(lobby.lobby_time_left(each, self._online, now))
            note = Lobby(title=labels.lobby, text=filled(labels.lobby_note, number=here, total=size, time=left))
            each.tell_wait(self._blind.in_the_lobby(each, now) if is_blind else note)

    async def _form_group(self, members: list[Visitor], ended: bool) -> None:
        plan = members[0].session.enrolled_record.enrolment.plan
        self.adopt(Group.of([each.name for each in members], plan, ended))
        # They are told one by one. Meanwhile no newcomer may be placed as a partner for the last of them.
        for each in members:
            each.is_being_grouped = True
        try:
            await self._change(members[0].name, lambda group: group)
        finally:
            for each in members:
                each.is_being_grouped = False

    async def _attend_to(self, gathering: Gathering) -> None:
        group, now = gathering.group, self._clock.seconds()
        if not any(name in self._visitors for name in group.members):
            for name in group.members:
                self._gatherings.pop(name, None)
            return None
        present = self._present(group)
        if group.ended or not present:
            return self._end_calls(gathering)
        pressed = [each for each in present if each.ready_since is not None and each.trial.trial.is_with_the_group]
        for each in (each for each in pressed if each.is_blind):
            each.tell_wait(self._blind.after_start(each, now))
        rooms = [self._rooms.seats[name][0] for name in group.members if name in self._rooms.seats]
        if any(room.step.trial.players > 1 for room in rooms):
            return self._end_calls(gathering)
        if playing := {room.step.trial.identity for room in rooms if room.step.trial.in_step}:
            self._end_calls(gathering)
            return await self._go_on_beside(gathering, [each for each in pressed if not each.is_blind], playing)
        due, looking = self._due(group), [each for each in pressed if each.is_ready]
        ready = [each for each in looking if not each.is_blind or self._blind.ready_from(each) <= now]
        awaited = [name for name in due if all(each.name != name for each in looking)]
        deadlines = self._countdowns.deadlines(gathering, awaited, present, bool(ready), now)
        gone = [name for name in due if self._is_lost(name) or deadlines.get(name, math.inf) <= now]
        starters = [each for each in ready if each.name in due]
        if gone and any(each.name not in gone and each.session.enrolled_record.needs_partners for each in present):
            await self._give_up(present[0].name, gone)
        elif not starters or len(starters) < len(due):
            gathering.starts_at = None
            self._countdowns.tell(gathering, deadlines, present, ready, now)
        elif self._has_waited(gathering, starters, now):
            await self._start(gathering, starters)
        return None

    def _present(self, group: Group) -> list[Visitor]:
        here = filter(None, map(self._visitors.get, group.present))
        return [each for each in here if each.is_present and each.record and each.step]

    def _due(self, group: Group) -> list[str]:
        """Who must be there for the next start. Someone whose own field was interrupted catches up alone."""
        places = {name: entry.next_with_the_group if (entry := self._roster.get(name)) else 0 for name in group.present}
        first = min(places.values())
        behind = [name for name in group.present if places[name] == first]
        if first == math.inf:
            return []
        return behind if group.plan[int(first)].in_step else group.present

    async def _go_on_beside(self, gathering: Gathering, pressed: list[Visitor], playing: Container[object]) -> None:
        """While a member plays on their own field, one who is ahead waits, and one who was interrupted plays again."""
        for each in pressed:
            if each.is_ready and each.trial.trial.in_step and each.trial.trial.identity in playing:
                return await self._start(gathering, [each])
            each.tell_wait(Lobby(title=each.session.protocol.labels.partner_wait, text=""))
        return None

    def _is_lost(self, name: str) -> bool:
        return not self._roster.meaning_for(name).awaited or self._rooms.interruptions[name] >= _MOST_INTERRUPTIONS

    def _has_waited(self, gathering: Gathering, ready: list[Visitor], now: float) -> bool:
        if not ready[0].is_blind:
            return True
        if gathering.starts_at is None:
            self._end_calls(gathering)
            gathering.starts_at = now + self._blind.delay_s(ready)
        if now >= gathering.starts_at:
            self._blind.note_start(ready)
        return now >= gathering.starts_at

    def _end_calls(self, gathering: Gathering) -> None:
        gathering.awaited_since.clear()
        gathering.starts_at = None
        for visitor in filter(None, map(self._visitors.get, gathering.group.members)):
            visitor.call(Call())

    async def _start(self, gathering: Gathering, ready: list[Visitor]) -> None:
        group, trial = gathering.group, ready[0].trial.trial
        self._end_calls(gathering)
        if any(each.trial.trial.identity != trial.identity or is_out_of_attempts(each) for each in ready):
            self._faults.report(group.name, HerdlabError("its members cannot play a trial to its end, so it is ended"))
            await self._change(ready[0].name, lambda group: group.model_copy(update={"ended": True}))
        else:
            self._rooms.open(seatings_of(group, ready))

    async def _give_up(self, member: str, gone: Iterable[str]) -> None:
        left = dict.fromkeys(gone, self._clock.now().isoformat(timespec="seconds"))

        def without_them(group: Group) -> Group:
            own = {name: at for name, at in left.items() if name in group.members}
            return group.model_copy(update={"left": own | group.left, "ended": self._online.no_partner == "end"})

        await self._change(member, without_them)

    async def _change(self, member: str, changed: Callable[[Group], Group]) -> None:
        """Store a member's group with a change, and show what follows to all whom it concerns."""
        async with self.lock:
            if not (gathering := self._gatherings.get(member)):
                return
            gathering.group = group = changed(gathering.group)
            try:
                await asyncio.to_thread(write_group, group, self._parent)
            except HerdlabError as error:
                # They still go on, or get their codes.
                self._faults.report(group.name, error)
        for name in group.members:
            self._rooms.interruptions.pop(name, None)
            if visitor := self._visitors.get(name):
                await self._tell(visitor)
            if name not in self._visitors and self._roster.get(name):
                entry = await asyncio.to_thread(
                    Entry.read, self._parent / name, self._study, self._kind, self._clock.now()
                )
                if name not in self._visitors and self._roster.get(name):
                    self._roster.put(name, entry)

    async def _tell(self, visitor: Visitor) -> None:
        async with visitor.busy:
            if not (visitor.flow and visitor.record and self._visitors.get(visitor.name) is visitor):
                return
            self.handle_arrival(visitor)
            try:
                is_concerned = visitor.is_present or visitor.record.group_ending
                if is_concerned and visitor.connection and not (visitor.playing or visitor.is_leaving):
                    await self._presenter.show(visitor, only_if_new=visitor.lobby_since is None)
                else:
                    await self._presenter.save_time(visitor)
            except Exception as error:
                self._faults.report(visitor.name, error)
                self._presenter.refuse(visitor)
