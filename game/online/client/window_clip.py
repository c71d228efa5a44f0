"""A recording in the window whose states come from a server."""

from collections.abc import Iterator

import numpy as np

from agents.field import DT
from game.online.client.changes import Phases
from game.online.client.link import Link
from game.online.client.scenes import scene_of
from game.online.messages import Watch
from game.online.server_messages import ClipPart, ServerMessage, WatchingStep, ends_a_trial
from game.play.changes import draw_ahead
from game.play.clip_loop import ClipLoop
from game.play.trial_loop import look_of
from game.views.compositor import Captions, Compositor
from game.views.scene import Scene
from trials.study.design.captions import clock


class WindowClip:
    """Fetches all of a step's recording, and then shows it on the window's own clock.

    Attributes
    ----------
    ending
        The message that has cut it short, if any.
    """

    def __init__(self, compositor: Compositor, link: Link, step: WatchingStep) -> None:
        self._compositor, self._link, self._step = compositor, link, step
        self._parts: list[ClipPart] = []
        self.ending: ServerMessage | None = None
        link.send(Watch(type="watch", id=step.id, part=0))

    def fetch(self, wait_s: float = 0) -> bool | None:
        """Take in what has come, and ask for more. True once there is nothing left to wait for."""
        while not (self.ending or self._is_whole) and (message := self._link.receive(wait_s)):
            self._handle_message(message)
            wait_s = 0
        return bool(self.ending or self._is_whole) or None

    def show(self) -> bool:
        """Returns whether it was seen to its end. If not, and with no `ending`, they have quit."""
        if self.ending:
            return False
        start = self._parts[0].start
        assert start
        look = look_of(self._step.presentation, start.seat)
        if start.changes:
            draw_ahead(self._compositor, next(self._frames())[0], look)
        return ClipLoop(self._compositor, look, self._frames(), until=self._is_cut_short).run()

    @property
    def _is_whole(self) -> bool:
        return bool(self._parts) and len(self._parts) == self._parts[0].parts

    def _is_cut_short(self) -> bool:
        while not self.ending and (message := self._link.receive()):
            self._handle_message(message)
        return self.ending is not None

    def _handle_message(self, message: ServerMessage) -> None:
        if ends_a_trial(message):
            self.ending = message
        elif isinstance(message, ClipPart) and (message.id, message.part) == (self._step.id, len(self._parts)):
            self._parts.append(message)
            if not self._is_whole:
                self._link.send(Watch(type="watch", id=message.id, part=message.part + 1))

    def _frames(self) -> Iterator[tuple[Scene, Captions]]:
        step, start, scene = self._step, self._parts[0].start, None
        assert start
        phases, hint = Phases(start), self._compositor.window.labels.pause_hint
        for state in (state for part in self._parts for state in part.states):
            rows = np.array(state.herders, np.float64), np.array(state.animals, np.float64), state.own
            scene = scene_of(start, phases.at(state.tick), state.tick * DT, rows, scene)
            time = clock(scene.time) if step.presentation.status else ""
            yield scene, Captions(step.title, time, state.progress, hint, state.hold)
