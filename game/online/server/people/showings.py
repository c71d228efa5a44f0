"""Recordings as a client gets them: states in parts, with nothing that names a recording or its maker."""

import asyncio
import math
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from agents.errors import HerdlabError
from agents.field import DT
from game.online.server.people.scenes import AS_FOLLOWED, Scene
from game.online.server_messages import ClipPart, State, TrialStart
from trials.engine.setup import Setup
from trials.settings.declaration import tick_at
from trials.study.clips import play_clip, watched_seat
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Protocol
from trials.study.design.variation.recordings import Clip

MOST_ROWS = 1_000_000
"""A row is a body at a tick, and takes about 60 bytes."""
_ROWS_IN_A_PART, _ROWS_FOR_THE_REST = 4_000, 3
_EARLY_BY_S = 0.1
"""A client plays a clip by its own clock."""


@dataclass
class Showing:
    """One person's viewing of a clip.

    Attributes
    ----------
    parts
        The messages, ready to send.
    sent
        How many of them have been asked for in order.
    """

    step_id: str
    parts: list[str]
    lasts_s: float
    began_at: float = math.inf
    sent: int = 0

    def part(self, number: int, now: float) -> str | None:
        """The first begins the viewing afresh. None for one that is out of turn."""
        if number == 0:
            self.began_at, self.sent = now, 0
        if number != self.sent or number >= len(self.parts):
            return None
        self.sent += 1
        return self.parts[number]

    def can_be_over(self, now: float) -> bool:
        """Whether they have had all of it, and the time to watch it."""
        return self.sent == len(self.parts) and now - self.began_at >= self.lasts_s - _EARLY_BY_S


class ClipReader:
    """Reads recordings on another thread, and one at a time, so that no tick and no answer waits for them."""

    def __init__(self, study: Study) -> None:
        self._origin, self._turn = study.origin, asyncio.Lock()
        for recordings in study.recordings.values():
            for recording in recordings.values():
                _check_the_size(recording.clip, recording.setup, study.origin)

    async def showing_of(self, trial: PlannedTrial, protocol: Protocol, step_id: str) -> Showing:
        """Raises `RecordingError` if the recording is missing, or is not the one that was planned."""
        async with self._turn:
            return await asyncio.to_thread(self._read, trial, protocol, step_id)

    def _read(self, trial: PlannedTrial, protocol: Protocol, step_id: str) -> Showing:
        worlds, seat = play_clip(trial, self._origin), watched_seat(trial)
        world, setup = next(worlds), trial.setup
        scene = Scene(world, setup, trial.presentation, protocol, first_tick=world.tick)

        def state() -> State:
            return scene.state(scene.herders_from(seat, AS_FOLLOWED, AS_FOLLOWED))

        start = scene.start(state(), seat=0, together=False)
        assert trial.clip
        ticks, each = _ticks_of(trial.clip), max(_ROWS_IN_A_PART // _rows_at_a_tick(setup), 1)
        start = start.model_copy(update={"changes": [change for change in start.changes if 0 < change.tick < ticks]})
        states, count = chain([start.state], (state() for _ in worlds)), math.ceil(ticks / each)

        def text_of(part: int, head: TrialStart | None) -> str:
            own = list(islice(states, each))
            return ClipPart(id=step_id, part=part, parts=count, start=head, states=own).model_dump_json()

        return Showing(step_id, [text_of(part, None if part else start) for part in range(count)], (ticks - 1) * DT)


def _ticks_of(clip: Clip) -> int:
    return tick_at(clip.to_s) - tick_at(clip.from_s) + 1


def _rows_at_a_tick(setup: Setup) -> int:
    return len(setup.trial.targets) + len(setup.seats) + _ROWS_FOR_THE_REST


def _check_the_size(clip: Clip, setup: Setup, origin: Path) -> None:
    if _ticks_of(clip) > (most := MOST_ROWS // _rows_at_a_tick(setup)):
        raise HerdlabError(
            f"{origin / clip.file}: {clip.to_s - clip.from_s:g} s of this recording are too much to send to a browser. "
            f"With {len(setup.trial.targets)} animal(s), give its block a clip_s of at most {int((most - 1) * DT)} s"
        )
