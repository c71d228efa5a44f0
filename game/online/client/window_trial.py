"""A trial in the window whose world is on a server."""

import sys
from dataclasses import replace

import numpy as np
import pygame

from agents.field import DT
from game.display import sounds
from game.display.style import seat_colour
from game.online.client.link import Link
from game.online.client.prediction import Prediction
from game.online.messages import DevicesUsed, Display, Loaded, MouseChange, Signal
from game.online.server_messages import Result, ServerMessage, TrialStart, ends_a_trial
from game.play.coaching import CoachingPanel, with_the_way
from game.play.keyboard import Keyboard, is_pause_key
from game.play.trial_loop import Played, Rules
from game.screens.pause import ask_to_resume
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Bodies, Scene
from trials.runs.run import TrialResult
from trials.study.design.captions import clock

_TRAIL_EVERY = 5


class WindowTrial:
    """Draws the server's states, and sends the keyboard's inputs."""

    def __init__(self, compositor: Compositor, link: Link, start: TrialStart, look: Look, rules: Rules) -> None:
        self._compositor, self._window, self._link = compositor, compositor.window, link
        self._look, self._rules, self._own = replace(look, seat=start.seat), rules, Prediction(start, link.send)
        self._keyboard = Keyboard(self._window, rules.shown, rules.mouse_speed)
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

    def _frame(self) -> bool:
        events = self._window.events()
        for event in events:
            if event.type == pygame.WINDOWFOCUSLOST or is_pause_key(event):
                return self._pause("focus lost" if event.type == pygame.WINDOWFOCUSLOST else "escape")
        self._keyboard.handle_events(events)
        self._listen()
        self._own.advance(self._window.now(), self._controls)
        self._own.frames += self._own.running
        self._draw()
        return True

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
        self._scene = self._seen(self._scene, own.share(self._window.now()))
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
        self._window.present()

    def _seen(self, before: Scene | None, share: float) -> Scene:
        own = self._own
        herders, animals = own.others(share)
        herders[own.seat, 2] += self._keyboard.view_offset_deg(share)
        colours = np.array([seat_colour(seat) for seat in range(len(herders))], np.float64)
        state = {name: np.array(values) for name, values in own.state.own.items()}
        return Scene.seen(
            (own.tick + share) * DT,
            Bodies(
                herders[:, :2].copy(),
                np.radians(herders[:, 2]),
                np.hypot(*herders[:, 3:5].T),
                np.zeros(len(herders)),
                colours,
            ),
            Bodies(
                animals[:, :2].copy(),
                animals[:, 4].copy(),
                np.hypot(*animals[:, 2:4].T),
                np.zeros(len(animals)),
                state=state,
                herded=animals[:, 5] > 0,
            ),
            (own.start.appearance, own.start.zone_radius, own.start.influence_radius, own.start.field),
            before,
        )
