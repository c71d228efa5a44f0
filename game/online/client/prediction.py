"""A client's side of a trial: it walks at once, and lets the server put that right."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from agents.barriers import hold_back
from agents.compiled import Floats
from agents.field import DT, HERDER_RADIUS, STANDARD_FIELD, Field
from agents.walking import walk
from game.online.client.changes import Phase, Phases
from game.online.client.link import ReceivedGo
from game.online.client.paths import TruePaths
from game.online.messages import MOST_AHEAD, TICKS_PER_MESSAGE, Inputs, Move
from game.online.server_messages import Hurry, ServerMessage, State, TrialStart

_LONGEST_CATCH_UP, _FURTHEST_GUESS_S, _HURRY_S = 12, 0.4, 0.08
Controls = Callable[[], tuple[float, float, float]]
"""Gives a tick's forward, strafe and turn."""


def compile_ahead() -> None:
    """Run what a prediction compiles, so that no trial and no partner waits for it."""
    walk(STANDARD_FIELD.record, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    hold_back(STANDARD_FIELD.record, np.zeros((1, 2)), np.zeros((1, 2)), np.zeros((1, 2)), HERDER_RADIUS)


def _carried(field: Field, positions: Floats, steps: Floats) -> Floats:
    """No body is carried through a barrier. Each keeps a herder's distance, or any less that it has already."""
    moved = positions + steps
    if field.obstacles or field.fences:
        hold_back(field.record, positions.copy(), moved, steps, HERDER_RADIUS)
    return moved


class Prediction:
    """Makes a tick's input every 20 ms, and knows where its own herder is once all of them have been applied.

    Attributes
    ----------
    state
        The server's latest.
    pose, earlier
        Its own x, y and heading at `tick`, and one tick before.
    corrections_m
        For each state: how far that moved its own position.
    """

    def __init__(self, start: TrialStart, send: Callable[[Inputs], None]) -> None:
        self.start, self.state, self.seat, self._send = start, start.state, start.seat, send
        self.pose = self.earlier = tuple(self.state.herders[self.seat][:3])
        self.tick = self.frames = 0
        self.corrections_m: list[float] = []
        self._origin: float | None = None
        self._unacknowledged: deque[tuple[int, Move]] = deque()
        self._unsent: list[Move] = []
        self._phases, self._true_paths = Phases(start), TruePaths(start.state) if start.interpolate else None

    @property
    def phase(self) -> Phase:
        """How the events so far have left the trial, for the next input."""
        return self._phases.at(self.tick)

    @property
    def running(self) -> bool:
        """Whether the server has said to go."""
        return self._origin is not None

    def handle_message(self, message: ServerMessage) -> None:
        """Take in a message of the server's."""
        if not isinstance(message, ReceivedGo | Hurry | State) or message.run != self.start.run:
            return
        if isinstance(message, ReceivedGo):
            self._origin = message.received_at
        elif isinstance(message, State):
            self.state, before = message, self.pose
            if self._true_paths:
                self._true_paths.add(message)
            while self._unacknowledged and self._unacknowledged[0][0] < message.tick:
                self._unacknowledged.popleft()
            self.pose = self.earlier = (*message.herders[self.seat][:2], before[2])
            for tick, move in self._unacknowledged:
                self._walk(tick, move)
            self.corrections_m.append(math.dist(before[:2], self.pose[:2]))
        elif self._origin is not None:
            self._origin -= _HURRY_S

    def advance(self, now: float, controls: Controls) -> None:
        """Make and send the inputs that are due."""
        if self._origin is None:
            return
        owed = math.floor((now - self._origin) / DT) - self.tick
        if self.start.together:
            # The world went on meanwhile, so the ticks of a long stall are passed over.
            if owed > _LONGEST_CATCH_UP:
                self._flush()
                self.tick, owed = self.tick + owed - _LONGEST_CATCH_UP, _LONGEST_CATCH_UP
        elif owed > (room := min(_LONGEST_CATCH_UP, MOST_AHEAD - len(self._unacknowledged))):
            self._origin, owed = self._origin + (owed - room) * DT, room
        for _ in range(owed):
            forward, strafe, turn = controls()
            longest = max(math.hypot(forward, strafe), 1.0) if max(abs(forward), abs(strafe)) > 1 else 1.0
            move = (
                round(forward / longest, 6),
                round(strafe / longest, 6),
                round((self.pose[2] + turn + 180) % 360 - 180, 6),
            )
            self._unacknowledged.append((self.tick, move))
            self._unsent.append(move)
            self._walk(self.tick, move)
            self.tick += 1
        if len(self._unsent) >= TICKS_PER_MESSAGE:
            self._flush()

    def skip(self, seconds: float) -> None:
        """Leave out a pause of a trial that is played alone."""
        if self._origin is not None and not self.start.together:
            self._origin += seconds

    def share(self, now: float) -> float:
        """How far real time has run into the next tick."""
        return 0.0 if self._origin is None else min(max((now - self._origin) / DT - self.tick, 0.0), 1.0)

    def others(self, share: float = 1.0) -> tuple[Floats, Floats]:
        """The herders' and the animals' rows of the state, carried on by their velocities to its own time."""
        ahead = min(max((self.tick - 1 + share - self.state.tick) * DT, 0.0), _FURTHEST_GUESS_S)
        herders, animals = np.array(self.state.herders, np.float64), np.array(self.state.animals, np.float64)
        herders[:, :2] = _carried(self.start.field, herders[:, :2], ahead * herders[:, 3:5])
        animals[:, :2] = _carried(self.start.field, animals[:, :2], ahead * animals[:, 2:4])
        herders[self.seat, :3] = (
            *(np.array(self.earlier[:2]) * (1 - share) + np.array(self.pose[:2]) * share),
            self.pose[2],
        )
        return herders, animals

    def drawn(self, share: float) -> tuple[Floats, Floats]:
        """The same to draw. In a blind study, teammates are on their true paths instead."""
        herders, animals = self.others(share)
        if self._true_paths:
            teammates = np.arange(len(herders)) != self.seat
            herders[teammates] = self._true_paths.herders_at(self.tick - 1 + share)[teammates]
        return herders, animals

    def _walk(self, tick: int, move: Move) -> None:
        x, y, _ = self.earlier = self.pose
        forward, strafe, heading = map(float, move)
        self.pose = walk(self._phases.at(tick).field.record, float(x), float(y), heading, forward, strafe, 0.0)

    def _flush(self) -> None:
        if self._unsent:
            first = self.tick - len(self._unsent)
            self._send(Inputs(type="inputs", run=self.start.run, tick=first, moves=self._unsent, frames=self.frames))
            self._unsent = []
