"""Forming groups, starting their trials, and giving up members who do not come."""

import asyncio
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from agents.errors import HerdlabError
from game.online.server import lobby
from game.online.server.people.clock import Clock
from game.online.server.people.faults import FaultLog
from game.online.server.people.presenter import StepPresenter
from game.online.server.people.roster import Entry, Roster
from game.online.server.people.visitor import Visitor
from game.online.server.room_runner import RoomRunner, is_out_of_attempts
from game.online.server_messages import Call, Lobby
from trials.study.design.captions import clock as minutes_and_seconds
from trials.study.design.labels import filled
from trials.study.design.loading import Study
from trials.study.folders import FOLDERS
from trials.study.groups import Group, write_group
from trials.study.records import QUIT_GROUP
from trials.study.states import Kind
from trials.study.steps import Resting, Waiting

_MOST_INTERRUPTIONS = 10
"""A member who cuts so many trials short in a row is given up."""
_CALL_AFTER_S, _URGENT_S = 5.0, 30.0


@dataclass
class _Gathering:
    """A group of which someone is connected.

    Attributes
    ----------
    awaited_since
        For each member who is not ready: since when another has been. A break of theirs moves it later.
    """

    group: Group
    awaited_since: dict[str, float] = field(default_factory=dict)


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
        self._gatherings: dict[str, _Gathering] = {}
        self._left_at: dict[str, float] = {}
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
            self._left_at.pop(visitor.name, None)
        elif visitor.is_present:
            self._left_at[visitor.name] = self._clock.seconds()

    def adopt(self, group: Group) -> None:
        """Take a group as its files have it."""
        self._gatherings |= dict.fromkeys(group.members, _Gathering(group))

    def forget(self, name: str) -> None:
        """Drop all that is held of someone who has been erased."""
        self._left_at.pop(name, None)
        for member in gathering.group.members if (gathering := self._gatherings.get(name)) else ():
            del self._gatherings[member]

    async def handle_leaving(self, visitor: Visitor) -> None:
        """To quit or withdraw while a partner is here is to leave the group, so that they need not wait."""
        self.handle_departure(visitor)
        gathering, record = self._gatherings.get(visitor.name), visitor.record
        if not (gathering and record and visitor.is_present and record.needs_partners) or record.group_ending:
            return
        if any(each is not visitor for each in self._present(gathering.group)):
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
        size, now = queue[0].trial.trial.players, self._clock.seconds()
        for members in list(lobby.new_groups(queue, self._online, now)):
            if all(each.lobby_since is not None for each in members):
                await self._form_group(members, ended=len(members) < size and self._online.no_partner == "end")
        waiting = [each for each in queue if each.lobby_since is not None and each.name not in self._gatherings]
        here = max(sum(each.visible for each in waiting), 1)
        for each in waiting:
            labels, left = each.session.protocol.labels, _shown(lobby.lobby_time_left(each, self._online, now))
            each.tell_wait(
                Lobby(title=labels.lobby, text=filled(labels.lobby_note, number=here, total=size, time=left))
            )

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

    async def _attend_to(self, gathering: _Gathering) -> None:
        group = gathering.group
        if not any(name in self._visitors for name in group.members):
            for name in group.members:
                self._gatherings.pop(name, None)
            return None
        present = self._present(group)
        rooms = (self._rooms.seats[name][0] for name in group.members if name in self._rooms.seats)
        if group.ended or not present or any(room.step.trial.players > 1 for room in rooms):
            return self._end_calls(gathering)
        ready = [each for each in present if each.is_ready and each.trial.trial.players > 1]
        deadlines, now = self._deadlines(gathering, present, ready), self._clock.seconds()
        gone = [name for name in group.present if self._is_lost(name) or deadlines.get(name, math.inf) <= now]
        if gone and any(each.name not in gone and each.session.enrolled_record.needs_partners for each in present):
            await self._give_up(present[0].name, gone)
        elif len(ready) == len(group.present):
            await self._start(gathering, ready)
        else:
            self._count_down(gathering, deadlines, present, ready)
        return None

    def _present(self, group: Group) -> list[Visitor]:
        here = filter(None, map(self._visitors.get, group.present))
        return [each for each in here if each.is_present and each.record and each.step]

    def _is_lost(self, name: str) -> bool:
        return not self._roster.meaning_for(name).awaited or self._rooms.interruptions[name] >= _MOST_INTERRUPTIONS

    def _deadlines(self, gathering: _Gathering, present: list[Visitor], ready: list[Visitor]) -> dict[str, float]:
        now, since, here = self._clock.seconds(), gathering.awaited_since, {each.name: each for each in present}
        for name in gathering.group.present:
            if here.get(name) in ready or not here.keys() - {name}:
                since.pop(name, None)
            elif ready:
                since.setdefault(name, now)
            if name in since and name in here and isinstance(step := here[name].step, Resting):
                since[name] = max(
                    since[name], min(here[name].shown_at, since[name] + self._online.lobby_wait_s) + step.least_s
                )
        return {
            name: lobby.deadline_for(since[name], name in here, self._left_at.get(name), self._online)
            for name in gathering.group.present
            if name in since
        }

    def _count_down(
        self, gathering: _Gathering, deadlines: dict[str, float], present: list[Visitor], ready: list[Visitor]
    ) -> None:
        now, looking = self._clock.seconds(), {each.name for each in present if each.visible}
        for each in present:
            labels, left = each.session.protocol.labels, deadlines.get(each.name, math.inf) - now
            waited = now - gathering.awaited_since.get(each.name, math.inf)
            # Someone who is only a little slower is not hurried, and nor is someone in a trial of their own.
            if (
                left <= _URGENT_S
                or (waited >= _CALL_AFTER_S and not each.playing)
                or (waited >= 0 and not each.visible)
            ):
                time = _shown(left)
                each.call(Call(text=filled(labels.called, time=time), title=filled(labels.called_title, time=time)))
            else:
                each.call(Call())
            if each in ready and deadlines:
                note = labels.partner_note if deadlines.keys() <= looking else labels.partner_away
                each.tell_wait(
                    Lobby(title=labels.partner_wait, text=filled(note, time=_shown(max(deadlines.values()) - now)))
                )

    def _end_calls(self, gathering: _Gathering) -> None:
        gathering.awaited_since.clear()
        for visitor in filter(None, map(self._visitors.get, gathering.group.members)):
            visitor.call(Call())

    async def _start(self, gathering: _Gathering, ready: list[Visitor]) -> None:
        group, trial = gathering.group, ready[0].trial.trial
        self._end_calls(gathering)
        if any(each.trial.trial.identity != trial.identity or is_out_of_attempts(each) for each in ready):
            self._faults.report(group.name, HerdlabError("its members cannot play a trial to its end, so it is ended"))
            await self._change(ready[0].name, lambda group: group.model_copy(update={"ended": True}))
            return
        players = {group.members.index(each.name): each for each in ready}
        stand_ins = [seat + 1 for seat in range(trial.players) if seat not in players]
        self._rooms.open(group.setup_of(trial), players, group=group.name, stand_ins=stand_ins)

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


def _shown(seconds: float) -> str:
    return minutes_and_seconds(math.ceil(max(seconds, 0)))
