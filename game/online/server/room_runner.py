"""Running rooms: opening one, stepping all, and taking each log into its players' records."""

import asyncio
import itertools
from collections import Counter, deque
from collections.abc import Callable, Coroutine

from game.online.admin_messages import Ticks
from game.online.server.people.clock import Clock
from game.online.server.people.faults import FaultLog
from game.online.server.people.presenter import StepPresenter
from game.online.server.people.visitor import Visitor
from game.online.server.room import Room, Seating
from trials.study.groups import with_bots

_MOST_ATTEMPTS = 50
_LATE_MS, _RECENT_S = 20, 10


class Lateness:
    """Counts the ticks of group trials, and those that were late."""

    def __init__(self) -> None:
        self._all = self._late = self._latest_ms = 0
        self._by_second: deque[list[int]] = deque(maxlen=_RECENT_S)

    def count(self, now: float, late_ms: int) -> None:
        """Count one."""
        if not self._by_second or self._by_second[-1][0] != int(now):
            self._by_second.append([int(now), 0, 0])
        self._by_second[-1][1] += 1
        self._by_second[-1][2] += late_ms >= _LATE_MS
        self._all, self._late = self._all + 1, self._late + (late_ms >= _LATE_MS)
        self._latest_ms = max(self._latest_ms, late_ms)

    def summary(self, now: float) -> Ticks:
        """The counts since the start, and the late share of the last ten seconds."""
        recent = [counts for counts in self._by_second if now - counts[0] <= _RECENT_S]
        share = sum(late for _, _, late in recent) / max(sum(ticks for _, ticks, _ in recent), 1)
        return Ticks(all=self._all, late=self._late, latest_ms=self._latest_ms, recently_late=share)


def is_out_of_attempts(visitor: Visitor) -> bool:
    """Whether the trial that someone is at has been begun too often."""
    return visitor.attempts_at(visitor.trial) >= _MOST_ATTEMPTS


class RoomRunner:
    """All the trials that are being played.

    Parameters
    ----------
    release
        Closes the folder of a player who has gone meanwhile.

    Attributes
    ----------
    seats
        Each player's room, and their seat in it.
    interruptions
        How many group trials in a row each player has cut short.
    numbers
        Each open room's, for the experimenter. Clients are not told it, as it would show a start on two fields.
    """

    def __init__(
        self,
        presenter: StepPresenter,
        faults: FaultLog,
        clock: Clock,
        spawn: Callable[[Coroutine[None, None, None]], None],
        release: Callable[[Visitor], Coroutine[None, None, None]],
    ) -> None:
        self._presenter, self._faults, self._clock, self._spawn, self._release = (
            presenter,
            faults,
            clock,
            spawn,
            release,
        )
        self.seats: dict[str, tuple[Room, int]] = {}
        self.interruptions: Counter[str] = Counter()
        self.lateness = Lateness()
        self.numbers: dict[Room, int] = {}
        self._runs, self._rooms_opened = itertools.count(1), itertools.count(1)
        self._stopping = False

    @property
    def rooms(self) -> list[Room]:
        """Each once."""
        return list(dict.fromkeys(room for room, _ in self.seats.values()))

    def open_alone(self, visitor: Visitor) -> None:
        """Begin the trial of someone who plays it alone."""
        if is_out_of_attempts(visitor):
            self._presenter.refuse(visitor, visitor.session.protocol.labels.interrupted_often)
        else:
            setup = visitor.trial.trial.setup
            self.open([Seating(setup, {setup.trial.player_seat: visitor}, {})])

    def open(self, seatings: list[Seating]) -> None:
        """Begin a trial on one field, or on several together."""
        if self._stopping:
            return
        run, rooms = next(self._runs), []
        for setup, players, context in seatings:
            bots = [seat for seat, each in players.items() if each.session.enrolled_record.enrolment.bot]
            rooms.append(Room(Seating(with_bots(setup, bots), players, context), run, self._clock, self.lateness.count))
        for room in rooms:
            room.in_step, self.numbers[room] = rooms, next(self._rooms_opened)
            for seat, each in room.players.items():
                each.playing, each.ready_since, self.seats[each.name] = True, None, (room, seat)
            self._spawn(self._run(room))

    def advance(self) -> None:
        """Take the ticks that are due."""
        for room in self.rooms:
            room.advance(self._clock.seconds())

    def interrupt(self, name: str, reason: str) -> None:
        """End the trial that someone is in, if any, because of them."""
        if seated := self.seats.get(name):
            seated[0].interrupt(reason, seated[1])

    def stop(self) -> None:
        """End every trial, and begin no more."""
        self._stopping = True
        for room in self.rooms:
            room.interrupt("the server was stopped")

    async def _run(self, room: Room) -> None:
        players, failed = list(room.players.values()), False
        try:
            await room.play()
        except Exception as error:
            self._faults.report(" and ".join(each.name for each in players), error)
            failed = True
        for seat, visitor in room.players.items():
            if room.result().outcome != "unfinished":
                self.interruptions.pop(visitor.name, None)
            elif seat in room.at_fault and (len(players) > 1 or room.step.trial.in_step):
                self.interruptions[visitor.name] += 1
        # Side by side, as on two fields, so that no player's result waits for another's files.
        await asyncio.gather(*(self._finish(visitor, room, failed) for visitor in players))
        del self.numbers[room]
        for visitor in players:
            await self._release(visitor)

    async def _finish(self, visitor: Visitor, room: Room, failed: bool) -> None:
        async with visitor.busy:
            await self._note_and_go_on(visitor, room, failed)

    async def _note_and_go_on(self, visitor: Visitor, room: Room, failed: bool) -> None:
        try:
            await asyncio.to_thread(visitor.session.note, room.run.result.log)
            if failed:
                self._presenter.refuse(visitor)
            else:
                visitor.send(room.result())
                if visitor.connection and not visitor.is_leaving:
                    await self._presenter.show(visitor)
        except Exception as error:
            self._faults.report(visitor.name, error)
            self._presenter.refuse(visitor)
        finally:
            del self.seats[visitor.name]
            visitor.playing = False
