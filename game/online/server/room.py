"""One trial on the server: the unchanged world and log, with inputs from the network."""

import asyncio
import math
import statistics
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from agents.field import DT
from game.online.messages import TICKS_PER_MESSAGE, DevicesUsed, Loaded, MouseChange, TrialMessage
from game.online.server.blind.models import ModelWithStalls
from game.online.server.people.clock import Clock
from game.online.server.people.scenes import AS_SEEN, EXACT, Scene
from game.online.server.people.visitor import Visitor
from game.online.server.remote_seat import RemoteSeat
from game.online.server_messages import Go, Hurry, Result, SentCoaching, State, TrialStart
from trials.engine.setup import Setup
from trials.logs.sidecar import Client, Pause, Person
from trials.runs.run import InterruptionError, TrialResult, TrialRun
from trials.study.design.captions import coaching_of, result_of

BUFFER_S, COUNTDOWN_S = 0.08, 1.5
_LOADING_S, _SILENT_S, _PAUSED_S = 60.0, 20.0, 900.0
_HURRY_AFTER_TICKS = 50


class Seating(NamedTuple):
    """A trial on one field: its players by seat from 0, and what its log is to say of them."""

    setup: Setup
    players: Mapping[int, Visitor]
    context: Mapping[str, Any]


class Room:
    """A trial. Alone, it steps when the next input has come. A group's runs on the server's clock.

    So does a blind trial with a model, which is served in every way as one with a person is.

    Parameters
    ----------
    run
        The number that its clients know it by. Rooms that start together share it.
    count_tick
        Gets the time of each tick of a group trial, and how many whole milliseconds late it was.

    Attributes
    ----------
    at_fault
        The seats because of which it was interrupted.
    in_step
        The rooms that start together with it, itself included.
    """

    def __init__(self, seating: Seating, run: int, clock: Clock, count_tick: Callable[[float, int], None]) -> None:
        setup, players, context = seating
        self.number, self.players, self._clock, self._count_tick = run, dict(players), clock, count_tick
        self.at_fault: list[int] = []
        self.in_step = [self]
        self._starts_at, self._load_by = math.inf, clock.seconds() + _LOADING_S
        self._hidden_since: dict[int, float] = {}
        self._seats = {seat: RemoteSeat() for seat in players}
        first = self.players[min(players)]
        self.step, self._protocol = first.trial, first.session.protocol
        self._is_blind, self._shown = first.is_blind and self.step.trial.is_with_the_group, self.step.trial.presentation
        self._together = self._is_blind or self.step.trial.players > 1
        self._connections = {seat: player.connection for seat, player in players.items()}
        self._orders = {seat: player.trial.trial.order for seat, player in players.items()}
        self._displays: dict[int, dict[str, Any]] = {}
        self._pauses: list[Pause] = []
        self._paused_at: dict[int, tuple[float, int]] = {}
        self._origin: float | None = None
        self._next_tick = 0.0
        self._began, self._heard = math.inf, dict.fromkeys(players, 0.0)
        self._trips_before = {seat: len(each.round_trips_ms) if each else 0 for seat, each in self._connections.items()}
        self._may_begin, self._over = asyncio.Event(), asyncio.Event()
        self._fault: Exception | None = None
        self._is_logged = False
        destination = first.session.destination(self.step.trial)
        self._context = {**destination.context, **context, **({"blind": True} if self._is_blind else {})}
        destination = replace(destination, context=self._context, people=self._people())
        shown = {
            name: value for name, value in self._shown if name not in ("feedback", "sensitivity") and value is not None
        }
        self.run = TrialRun(setup, destination, self._seats, shown, self.step.trial.lesson)
        self.run.closing_notes = self._closing_notes
        self._scene = Scene(self.run.world, setup, self._shown, self._protocol, run)
        for seat, model in enumerate(self.run.herders if self._is_blind else ()):
            if seat not in players:
                partner = partial(self._seat_on_another_field, seat)
                self.run.herders[seat] = ModelWithStalls(model, partner, self._seats[min(players)])

    async def play(self) -> TrialResult:
        """Run the trial to its end or its interruption. Nothing moves before every seat has the start."""
        with ExitStack() as log:
            try:
                for seat, player in self.players.items():
                    player.send(self.start(seat))
                await self._may_begin.wait()
                if not self._over.is_set():
                    await asyncio.to_thread(log.enter_context, self.run)
                    # All go in the same moment, once the last of their logs is open.
                    self._is_logged = True
                    for room in self.in_step if all(room._is_logged for room in self.in_step) else ():
                        room._go()
                await self._over.wait()
            except Exception as error:
                self._stop(error)
                raise
            finally:
                self._over.set()
                fault = self._fault
                await asyncio.to_thread(log.__exit__, type(fault) if fault else None, fault, None)
        if self._fault and not isinstance(self._fault, InterruptionError):
            raise self._fault
        return self.run.result

    def interrupt(self, reason: str, *seats: int) -> None:
        """End it unfinished because of some seats, unless it is over."""
        if not self._over.is_set():
            self.at_fault = list(seats)
        self._stop(InterruptionError(reason))

    def start(self, seat: int | None = None) -> TrialStart:
        """What there is to draw for a seat, or for the experimenter."""
        if seat is None:
            return self._scene.start(self._state(None), 0, self._together)
        for_a_bot = self.players[seat].hello.client == "bot"
        start = self._scene.start(self._state(seat), 0 if self._is_blind else seat, self._together, for_a_bot)
        return start.model_copy(update={"interpolate": self._is_blind})

    def _state(self, seat: int | None) -> State:
        scene = self._scene
        herders = scene.herders_from(seat, EXACT, AS_SEEN) if self._is_blind and seat is not None else scene.herders()
        return scene.state(herders, self._coaching())

    def _coaching(self) -> SentCoaching | None:
        if self.run.coach is None:
            return None
        coaching = coaching_of(self._protocol.labels, self.run.coach.advice, self._shown)
        return SentCoaching(**dict(coaching))

    def result(self) -> Result:
        """How it ended, with the words for that only if the study gives feedback."""
        done = self.run.result
        told = self._shown.feedback != "none" and done.outcome != "unfinished"
        title = result_of(self._protocol.labels, done.outcome, done.duration_s) if told else ""
        return Result(run=self.number, outcome=done.outcome, title=title)

    def handle_message(self, seat: int, message: TrialMessage) -> bool:
        """Take in a seat's message. Returns False for one that no real client sends."""
        if message.run != self.number or self._over.is_set():
            return True
        now = self._clock.seconds()
        if isinstance(message, Loaded):
            self._displays[seat] = message.display.model_dump(mode="json")
            if all(len(room._displays) == len(room.players) for room in self.in_step):
                for room in self.in_step:
                    room._starts_at = min(room._starts_at, now + COUNTDOWN_S if self._together else now)
                    room.advance(now)
            return True
        if isinstance(message, DevicesUsed | MouseChange):
            is_offered = self._protocol.conventions.offers_more_controls
            return is_offered and self._seats[seat].note_controls(message, self.step.trial.practice)
        self._heard[seat] = now
        if self._began == math.inf or not self._seats[seat].receive(message, self.run.world.tick, self._together):
            return False
        if not self._together:
            self.advance(now)
        elif self._origin is None and all(each.expected for room in self.in_step for each in room._seats.values()):
            for room in self.in_step:
                room._origin = now + BUFFER_S - DT
        return True

    def set_visible(self, seat: int, visible: bool) -> None:
        """A group's trial does not begin without someone who is in another tab, nor go on for long."""
        if visible or not self._together:
            self._hidden_since.pop(seat, None)
        elif self._began == math.inf:
            self.interrupt(f"seat {seat + 1} left the page", seat)
        else:
            self._hidden_since.setdefault(seat, self._clock.seconds())

    def pause(self, seat: int, paused: bool) -> None:
        """Note a pause. Only a trial that is played alone stands still for it."""
        now, self._seats[seat].is_paused = self._clock.seconds(), paused
        if paused and seat not in self._paused_at:
            self._paused_at[seat] = now, len(self._pauses)
            reason = f"seat {seat + 1} left the controls" if self._together else "escape"
            self._pauses.append(Pause(time_s=self.run.world.time, reason=reason))
        elif not paused and seat in self._paused_at:
            (since, index), self._heard[seat] = self._paused_at.pop(seat), now
            self._pauses[index] = self._pauses[index].model_copy(update={"duration_s": round(now - since, 3)})
            if self._origin is not None and not self._together:
                # Less a moment, as the next inputs were made while this message was on its way.
                self._origin += max(now - since - 0.5, 0)

    def advance(self, now: float) -> None:
        """Take the ticks that are due. A fault in a model or on the disk ends this trial and no other."""
        if now < self._next_tick or self._over.is_set():
            return
        if self._began == math.inf:
            if now >= self._starts_at:
                self._may_begin.set()
            elif now >= self._load_by and (slow := self.players.keys() - self._displays.keys()):
                self.interrupt("a client did not load the trial", *slow)
            return
        try:
            self._advance(now)
        except Exception as error:
            self._stop(error)

    def _advance(self, now: float) -> None:
        for seat, heard in self._heard.items():
            if now - heard > (_PAUSED_S if seat in self._paused_at and not self._together else _SILENT_S):
                return self.interrupt(f"seat {seat + 1} sent no inputs", seat)
            if now - self._hidden_since.get(seat, now) > _SILENT_S:
                return self.interrupt(f"seat {seat + 1} left the page", seat)
        if self._origin is None:
            return None
        world, before = self.run.world, self.run.world.tick
        due = math.floor((now - self._origin) / DT)
        if not self._together:
            due = min(due, *(each.expected for each in self._seats.values()))
        over = self.run.over
        while world.tick < due and not over:
            self.run.tick()
            over = self.run.over
            if self._together:
                taken_at = self._clock.seconds()
                self._count_tick(taken_at, int(1000 * (taken_at - self._origin - world.tick * DT)))
                self._hurry_the_late()
        self._next_tick = self._origin + (world.tick + 1) * DT
        if world.tick // TICKS_PER_MESSAGE > before // TICKS_PER_MESSAGE or over:
            shared = None if self._is_blind else self._state(None).model_dump_json()
            for seat, connection in self._connections.items():
                if connection:
                    connection.send_state(shared or self._state(seat).model_dump_json())
        if over:
            self._over.set()
        return None

    def _hurry_the_late(self) -> None:
        """A connection that has become slower for good would otherwise be late with every input."""
        for seat, own in self._seats.items():
            if own.missed_in_a_row == _HURRY_AFTER_TICKS and self.run.world.tick - own.expected < 25:
                own.missed_in_a_row = 0
                self.players[seat].send(Hurry(run=self.number))

    def _go(self) -> None:
        self._began = self._clock.seconds()
        self._heard = dict.fromkeys(self.players, self._began)
        self._origin = None if self._together else self._began
        for player in self.players.values():
            player.send(Go(run=self.number))

    def _stop(self, fault: Exception) -> None:
        if not self._over.is_set():
            self._fault = fault
            self._may_begin.set()
            self._over.set()
            for room in self.in_step:
                # On one field it would have ended for all, and a trial that has not begun can still begin together.
                if self._is_blind or room._began == math.inf:
                    room._stop(InterruptionError("a partner's trial on another field was interrupted"))

    def _seat_on_another_field(self, seat: int) -> RemoteSeat | None:
        playing = (room for room in self.in_step if not room._over.is_set())
        return next((room._seats[seat] for room in playing if seat in room._seats), None)

    def _closing_notes(self) -> dict[str, Any]:
        notes = {"people": self._people(), "pauses": tuple(self._pauses)}
        if lost := [each.substituted for each in self.run.herders if isinstance(each, ModelWithStalls)]:
            return notes | {"context": self._context | {"model_substituted_inputs": sum(lost)}}
        return notes

    def _people(self) -> tuple[Person, ...]:
        return tuple(
            Person(seat=seat + 1, participant=player.name, order=self._orders[seat], client=self.client(seat))
            for seat, player in sorted(self.players.items())
        )

    def client(self, seat: int) -> Client:
        """How a seat's client and connection have done so far."""
        hello, own, connection = self.players[seat].hello, self._seats[seat], self._connections[seat]
        trips = connection.round_trips_ms[max(self._trips_before[seat] - 1, 0) :] if connection else []
        return Client(
            kind=hello.client,
            browser=hello.agent,
            frame_rate_hz=round(own.frames / (own.expected * DT), 1) if own.frames else None,
            round_trip_ms=round(statistics.median(trips), 1) if trips else None,
            slowest_round_trip_ms=round(max(trips), 1) if trips else None,
            substituted_inputs=own.substituted,
            display=self._displays.get(seat, {}) | own.control_notes.for_display(),
            idle_share=round(own.idle_ticks / own.ticks, 4) if own.ticks else None,
        )
