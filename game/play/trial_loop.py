"""One trial in the window: input, ticks, drawing and pauses."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pygame

from agents.compiled import Floats
from game.display import sounds
from game.markers.trial_markers import TrialMarkers
from game.play.changes import Changes, draw_ahead
from game.play.coaching import CoachingPanel, with_the_way
from game.play.keyboard import Keyboard, is_pause_key
from game.play.ticker import Ticker
from game.screens.pause import ask_to_resume
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Scene
from trials.engine.setup import Setup
from trials.engine.world import World
from trials.logs.controls import ControlNotes
from trials.logs.onsets import OnsetWriter
from trials.logs.sidecar import Event, Pause, Timing
from trials.runs.run import LogDestination, TrialResult, TrialRun
from trials.settings.declaration import Presentation
from trials.study.design.captions import clock, coaching_of, hold_of, progress_of
from trials.study.design.labels import Labels
from trials.tutorial.lessons import Lesson

_TRAIL_EVERY = 5
"""Ticks between the points of the path that is shown afterwards."""


@dataclass(frozen=True)
class Rules:
    """What the person may do and see during a trial.

    Attributes
    ----------
    title
        The caption that says which trial this is.
    shown
        The trial's settings.
    free
        Whether keys may switch the view and the aids.
    hold_timer_in_status
        Whether a flock's hold timer is a part of the status line, in place of a bar of its own.
    overlay
        Adds to each scene before it is drawn, as a ghost to race. It changes nothing in the world.
    lesson
        Which trial of the tutorial it is, if any.
    may_set_mouse
        Whether the pause screen offers to change the mouse's speed.
    mouse_speed
        The participant's own at the start, which multiplies the sensitivity.
    """

    title: str = ""
    shown: Presentation = Presentation(status=True)  # noqa: RUF009 - it is frozen
    free: bool = True
    hold_timer_in_status: bool = False
    overlay: Callable[[Scene], Scene] | None = None
    lesson: Lesson | None = None
    may_set_mouse: bool = False
    mouse_speed: float = 1.0


def look_of(shown: Presentation, seat: int = 0, intents: bool = False) -> Look:
    """How a trial is drawn at its start. Each field of `Look` and `Aids` takes the setting of its name."""

    def settings_for(record: type) -> dict[str, Any]:
        return {each.name: getattr(shown, each.name) for each in fields(record) if hasattr(shown, each.name)}

    return Look(**settings_for(Look), aids=Aids(**settings_for(Aids), intents=intents), seat=seat)


class Played(NamedTuple):
    """A trial's result, its last scene, and the (points, bodies, 2) paths of herders and animals.

    `look` is as the player's keys left it, and `last_look` also has what the trial's events changed.
    """

    result: TrialResult
    scene: Scene
    herder_paths: Floats
    animal_paths: Floats
    look: Look
    last_look: Look | None = None


class TrialLoop:
    """Runs a trial in real time. With no person in the set-up, it shows the models at play.

    Free play's keys change `look` in place, so that the next trial can start as this one ended.
    """

    def __init__(
        self,
        compositor: Compositor,
        setup: Setup,
        destination: LogDestination | None,
        look: Look,
        rules: Rules,
        markers: TrialMarkers | None = None,
    ) -> None:
        self._compositor, self._window, self._look, self._rules = compositor, compositor.window, look, rules
        self._markers, self._changes = markers, Changes(setup, rules.shown, own_sensitivity=rules.free)
        self._keyboard = Keyboard(self._window, self._changes.shown, rules.mouse_speed)
        self._control_notes = ControlNotes(self._keyboard.devices)
        self._player = self._keyboard if setup.person_seats else None
        look.seat = setup.person_seats[0] if self._player else 0
        self._sounds = rules.shown.sounds and sounds.sound_works()
        people = {look.seat: self._player} if self._player else {}
        self._run = TrialRun(setup, destination, people, self._display_notes(), rules.lesson)
        self._panel = CoachingPanel(self._window)
        self._run.closing_notes = self._notes
        self._ticker = Ticker(self._window.now(), self._window.refresh_hz)
        self._pauses: list[Pause] = []
        self._events: list[Event] = []
        self._onsets: OnsetWriter | None = None

    @property
    def result(self) -> TrialResult:
        """The outcome so far."""
        return self._run.result

    @property
    def mouse_speed(self) -> float:
        """The player's own factor on the sensitivity, as they left it."""
        return self._keyboard.mouse_speed.factor

    @property
    def timing(self) -> Timing | None:
        """The frames so far."""
        return self._ticker.timing()

    def run(self) -> Played:
        """Play until the trial ends or the person quits it."""
        if self._run.setup.scheduled_events:
            draw_ahead(self._compositor, Scene.of(self._run.world), self._look)
        with self._run:
            self._before = self._latest = Scene.of(self._run.world)
            self._trail = [(self._latest.herders.positions, self._latest.animals.positions)]
            try:
                self._begin()
                self._take_control()
                while not self._run.over and self._frame():
                    pass
            finally:
                self._end()
        herders, animals = zip(
            *self._trail, (self._latest.herders.positions, self._latest.animals.positions), strict=True
        )
        if self._sounds and self._run.over:
            sounds.play("contained" if self.result.outcome == "contained" else "timeout")
        scene, last_look = self._look.coloured(self._latest), self._changes.applied_to(self._look)
        return Played(self._run.result, scene, np.array(herders), np.array(animals), self._look, last_look)

    def _begin(self) -> None:
        world, log, writer = self._run.world, self.result.log, self._run.writer
        self._meet_events()
        self._onsets = OnsetWriter(writer.path, world.tick, writer.sidecar.started_at) if writer else None
        if self._markers:
            self._markers.start(world, log=log and log.name)

    def _end(self) -> None:
        if self._onsets:
            self._onsets.close()
        if self._markers:
            self._markers.end(self._run.world.outcome)
        self._window.capture_mouse(False)

    def _meet_events(self) -> None:
        self._changes.reach(self._run.world.tick)
        self._keyboard.shown = self._changes.shown

    def _take_control(self) -> None:
        if self._player:
            self._window.capture_mouse(True)
            self._player.settle()
        if self._onsets:
            self._onsets.tie(self._window.now)
        self._ticker.resume(self._window.now())
        self._draw()

    def _frame(self) -> bool:
        """Returns whether to go on."""
        events = self._window.events()
        for event in events:
            if event.type == pygame.WINDOWFOCUSLOST and self._player:
                return self._pause("focus lost")
            if is_pause_key(event):
                return self._pause("escape")
            if event.type == pygame.KEYDOWN and self._rules.free and not event.mod & pygame.KMOD_ALT:
                self._switch(event.key)
        if self._player:
            self._player.handle_events(events)
        for _ in range(self._ticker.advance(self._window.now())):
            if not self._run.over:
                self._tick()
        self._draw()
        return True

    def _tick(self) -> None:
        animals = self._run.world.animals
        herded = animals.contained.sum()
        self._run.tick()
        self._meet_events()
        if self._markers:
            self._markers.tick(self._run.world)
            if self._run.over:
                self._markers.end(self._run.world.outcome)
        if self._sounds and animals.coasts and animals.contained.sum() > herded and not self._run.over:
            sounds.play("herded")
        self._before, self._latest = self._latest, Scene.of(self._run.world, self._latest)
        if self._run.world.tick % _TRAIL_EVERY == 0:
            self._trail.append((self._latest.herders.positions, self._latest.animals.positions))

    def _draw(self) -> None:
        scene = self._before.towards(self._latest, self._ticker.share)
        if self._player:
            # The player's own turn is not interpolated: that would add a tick of delay to the mouse.
            seat, headings = self._look.seat, scene.herders.headings.copy()
            offset = math.radians(self._player.view_offset_deg(self._ticker.share))
            headings[seat] = self._latest.herders.headings[seat] + offset
            scene = replace(scene, herders=replace(scene.herders, headings=headings))
        if self._rules.overlay:
            scene = self._rules.overlay(scene)
        labels, coach = self._window.labels, self._run.coach
        coaching = coaching_of(labels, coach.advice, self._changes.shown) if coach else None
        captions = captions_of(labels, self._run.world, self._rules, watching=not self._player)
        self._compositor.draw(with_the_way(scene, coaching), self._changes.applied_to(self._look), captions)
        self._panel.draw(coaching)
        self._window.after_next_frame(partial(self._note_onset, scene.time))
        self._window.present()

    def _note_onset(self, drawn_time: float, shown_at: float) -> None:
        if self._onsets:
            lsl_s = self._markers.lsl_time(shown_at) if self._markers else None
            self._onsets.note(self._run.world.tick, drawn_time, shown_at, lsl_s)

    def _switch(self, key: int) -> None:
        look, time = self._look, self._run.world.time
        if key == pygame.K_TAB:
            look.switch_view()
            self._events.append(Event(time_s=time, name="view", value=look.view))
        elif aid := {pygame.K_m: "minimap", pygame.K_r: "influence_ring"}.get(key):
            self._events.append(Event(time_s=time, name=aid, value=self._changes.switch(look, aid)))
        elif key == pygame.K_h and not self._player:
            look.seat = (look.seat + 1) % len(self._run.herders)

    def _pause(self, reason: str) -> bool:
        began, pause = self._window.now(), Pause(time_s=self._run.world.time, reason=reason)
        self._pauses.append(pause)
        self._window.capture_mouse(False)
        if self._markers:
            self._markers.pause(reason)
        if self._onsets:
            self._onsets.flush()
        self._save_notes()
        speed = self._keyboard.mouse_speed
        before, offered = speed.factor, speed if self._rules.may_set_mouse else None
        resumed = ask_to_resume(self._window, reason, logged=self._run.writer is not None, mouse_speed=offered)
        if speed.factor != before:
            self._control_notes.note_mouse_change(pause.time_s, speed.factor, self._keyboard.degrees_per_count)
        self._pauses[-1] = pause.model_copy(update={"duration_s": round(self._window.now() - began, 3)})
        if resumed:
            self._save_notes()
            if self._markers:
                self._markers.resume()
            self._take_control()
        return resumed

    def _save_notes(self) -> None:
        if self._run.writer:
            self._run.writer.update(**self._notes())

    def _notes(self) -> dict[str, Any]:
        notes: dict[str, Any] = {
            "pauses": tuple(self._pauses),
            "events": tuple(self._events),
            "timing": self._ticker.timing(),
        }
        if self._run.writer and self._window.offers_more_controls:
            notes["display"] = self._run.writer.sidecar.display | self._control_notes.for_display()
        return notes

    def _display_notes(self) -> dict[str, Any]:
        return {
            "view": self._look.view,
            **asdict(self._look.aids),
            "status": self._rules.shown.status,
            "sounds": self._sounds,
            **{name: value for name in ("teammate_name", "teammate_colour") if (value := getattr(self._look, name))},
            **({"turn_keys": True} if self._rules.shown.turn_keys else {}),
            "size_px": list(self._window.size),
            "vsync": self._window.vsync,
            "degrees_per_mouse_count": self._keyboard.degrees_per_count,
        }


def captions_of(labels: Labels, world: World, rules: Rules, watching: bool = False) -> Captions:
    """The words round the field."""
    hints = ["Tab  view", "M  minimap", "R  influence ring"] if rules.free else []
    if watching and len(world.herders) > 1:
        hints.append("H  next herder")
    return Captions(
        rules.title,
        clock(world.time) if rules.shown.status else "",
        progress_of(labels, world, with_timer=rules.hold_timer_in_status) if rules.shown.status else "",
        "      ·      ".join([*hints, labels.pause_hint]),
        None if rules.hold_timer_in_status else hold_of(labels, world),
    )
