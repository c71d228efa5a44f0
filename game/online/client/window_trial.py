"""A trial in the window whose world is on a server."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

from agents.field import DT
from game.display import sounds
from game.online.client.link import Link
from game.online.client.prediction import Prediction
from game.online.client.scenes import scene_of
from game.online.messages import DevicesUsed, Display, Loaded, MouseChange, Signal
from game.online.server_messages import Result, ServerMessage, TrialStart, ends_a_trial
from game.play.changes import draw_ahead
from game.play.coaching import CoachingPanel, with_the_way
from game.play.keyboard import Keyboard, pause_reason
from game.play.trial_loop import Played, Rules, look_of
from game.screens.pause import ask_to_resume
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Scene
from trials.logs.onsets import OnsetWriter
from trials.runs.run import TrialResult
from trials.study.design.captions import clock

_TRAIL_EVERY = 5


class WindowTrial:
    """Draws the server's states, and sends the keyboard's inputs. `onsets` is told when each tick is first drawn."""

    def __init__(
        self,
        compositor: Compositor,
        link: Link,
        start: TrialStart,
        look: Look,
        rules: Rules,
        onsets: OnsetWriter | None = None,
    ) -> None:
        self._onsets = onsets
        self._compositor, self._window, self._link = compositor, compositor.window, link
        self._look, self._rules, self._own = replace(look, seat=start.seat), rules, Prediction(start, link.send)
        self._keyboard = Keyboard(self._window, rules.shown, rules.mouse_speed)
        self._follow_the_events()
        self._sounds = rules.shown.sounds and sounds.sound_works()
        labels = self._window.labels
        # A group's trial cannot be paused.
        self._hint = labels.with_stand_ins().menu_hint if start.together else labels.pause_hint
        self._panel = CoachingPanel(self._window)
        self._scene = self._seen(None, 0.0)
        self._trail, self._trail_tick = [self._scene], 0
        self._ending: ServerMessage | None = None

    @property
    def mouse_speed(self) -> float:
        """The participant's own, as the trial has left it."""
        return self._keyboard.mouse_speed.factor

    def run(self) -> tuple[ServerMessage | None, Played]:
        """Returns the message that ended the trial, or None if they quit."""
        window, gain = self._window, self._keyboard.degrees_per_count
        if self._own.start.changes:
            draw_ahead(self._compositor, self._scene, self._look)
        self._draw()
        display = Display(
            size_px=window.size, degrees_per_mouse_count=gain, raw_mouse=sys.platform != "darwin", sounds=self._sounds
        )
        self._link.send(Loaded(type="loaded", run=self._own.start.run, display=display))
        try:
            self._take_control()
            while self._frame() and not self._ending:
                pass
        finally:
            window.capture_mouse(False)
            if self._onsets:
                self._onsets.close()
        outcome = self._ending.outcome if isinstance(self._ending, Result) else "unfinished"
        if self._sounds and outcome != "unfinished":
            sounds.play(outcome)
        herders, animals = (
            [getattr(each, kind).positions for each in (*self._trail, self._scene)] for kind in ("herders", "animals")
        )
        result = TrialResult(0, outcome, self._own.state.tick * DT, None)
        return self._ending, Played(
            result, self._look.coloured(self._scene), np.array(herders), np.array(animals), self._look
        )

    def _take_control(self) -> None:
        self._window.capture_mouse(True)
        self._keyboard.settle()
        if self._onsets:
            self._onsets.tie(self._window.now)

    def _frame(self) -> bool:
        events = self._window.events()
        if reason := pause_reason(events):
            return self._pause(reason)
        self._keyboard.handle_events(events)
        self._listen()
        self._own.advance(self._window.now(), self._controls)
        self._follow_the_events()
        self._own.frames += self._own.running
        self._draw()
        return True

    def _follow_the_events(self) -> None:
        if (shown := self._own.phase.shown(self._rules.shown)) is not self._keyboard.shown:
            self._keyboard.shown, self._look = shown, look_of(shown, self._own.seat)

    def _controls(self) -> tuple[float, float, float]:
        """A new device is told before its first input, which may be the one that ends the trial."""
        devices = self._keyboard.devices
        known, controls = len(devices), self._keyboard.controls()
        if len(devices) > known and self._window.offers_more_controls:
            self._link.send(DevicesUsed(type="devices", run=self._own.start.run, devices=sorted(devices)))
        return controls

    def _listen(self) -> None:
        while not self._ending and (message := self._link.receive()):
            herded = sum(row[5] for row in self._own.state.animals)
            self._own.handle_message(message)
            if self._sounds and self._own.start.coasts and sum(row[5] for row in self._own.state.animals) > herded:
                sounds.play("herded")
            self._ending = message if ends_a_trial(message) else None

    def _pause(self, reason: str) -> bool:
        window, began = self._window, self._window.now()
        window.capture_mouse(False)
        self._link.send(Signal(type="pause"))

        def meanwhile() -> bool | None:
            self._listen()
            if self._own.start.together:
                self._own.advance(window.now(), lambda: (0.0, 0.0, 0.0))
                self._follow_the_events()
            return True if self._ending else None

        note = window.labels.not_paused if self._own.start.together else ""
        before, offered = self.mouse_speed, self._keyboard.mouse_speed if self._rules.may_set_mouse else None
        resumed = ask_to_resume(window, reason, logged=True, note=note, until=meanwhile, mouse_speed=offered)
        if self.mouse_speed != before:
            self._tell_mouse_change()
        self._link.send(Signal(type="resume"))
        self._own.skip(window.now() - began)
        self._take_control()
        return resumed

    def _tell_mouse_change(self) -> None:
        own, gain = self._own, self._keyboard.degrees_per_count
        self._link.send(
            MouseChange(
                type="mouse", run=own.start.run, tick=own.tick, speed=self.mouse_speed, degrees_per_mouse_count=gain
            )
        )

    def _draw(self) -> None:
        own, rules, labels = self._own, self._rules, self._window.labels
        self._scene = self._seen(self._scene, share := own.share(self._window.now()))
        if own.tick >= self._trail_tick + _TRAIL_EVERY:
            self._trail.append(self._scene)
            self._trail_tick = own.tick
        middle = clock(own.tick * DT) * rules.shown.status if own.running else labels.get_ready
        coaching = own.state.coaching
        self._compositor.draw(
            with_the_way(self._scene, coaching),
            self._look,
            Captions(rules.title, middle, own.state.progress, self._hint, own.state.hold),
        )
        self._panel.draw(coaching)
        if self._onsets and own.running:
            self._window.after_next_frame(partial(self._onsets.note, own.tick, max(own.tick - 1 + share, 0) * DT))
        self._window.present()

    def _seen(self, before: Scene | None, share: float) -> Scene:
        own = self._own
        herders, animals = own.drawn(share)
        herders[own.seat, 2] += self._keyboard.view_offset_deg(share)
        return scene_of(own.start, own.phase, (own.tick + share) * DT, (herders, animals, own.state.own), before)
