"""The replay viewer: playing, seeking, and taking over."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pygame

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from agents.field import DT
from game.loading.loader import Loader
from game.play.ready import ask_ready
from game.play.trial_loop import Rules, TrialLoop
from game.replay.picture import Measure, Picture, Showing
from game.screens.pause import show_fault
from game.views.compositor import Look
from game.views.scene import Aids
from trials.logs.log import Log
from trials.logs.reader import read_log
from trials.runs.rerun import model_log
from trials.runs.run import DEFAULT_FOLDER, TrialResult
from trials.runs.takeover import take_over
from trials.settings.declaration import Presentation
from trials.study.design.captions import briefing_of
from trials.views import View

_SPEEDS = (0.125, 0.25, 0.5, 1, 2, 4, 8, 16)
_JUMP_S = 2.0
_HINTS = "   ·   ".join(
    (
        "Space  play",
        "Arrows  seek, speed",
        ",  .  step",
        "Tab  view",
        "T  trails",
        "P  you take over",
        "M  model takes over",
    )
)


@dataclass(frozen=True)
class Replay:
    """What to show.

    Attributes
    ----------
    trials
        The logs of each start.
    against
        The model herders to show beside them. The first is the one that takes over.
    """

    trials: Sequence[Sequence[Path]]
    against: Sequence[str | Path]
    measure: Measure
    out: Path = DEFAULT_FOLDER

    def logs(self, index: int) -> list[Log]:
        """A start's logs, and then each model's own run of it."""
        logs = [read_log(path) for path in self.trials[index]]
        return logs + [model_log(logs[0].sidecar, herder, record=logs[0]) for herder in self.against]


class Viewer:
    """Shows a replay until Esc. Take-overs are added to `results`, and to the picture."""

    def __init__(
        self,
        loader: Loader,
        replay: Replay,
        results: list[TrialResult],
        sensitivity: float,
        first_person: bool = False,
        turn_keys: bool = False,
    ) -> None:
        self._loader, self._window, self._replay, self._results = loader, loader.window, replay, results
        self._index, self._speed, self._playing = 0, _SPEEDS.index(1), True
        self._shown = Presentation(sensitivity=sensitivity, status=True, turn_keys=turn_keys)
        self.showing = Showing(eyes=0 if first_person else None)
        self._show(loader.while_loading(lambda: replay.logs(0)))

    def run(self) -> None:
        """Respond to keys and the mouse."""
        last = self._window.now()
        while True:
            for event in self._window.events():
                if event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE:
                    return
                self._handle(event)
            now = self._window.now()
            if self._playing:
                self._seek(self.showing.time + min(now - last, 0.25) * _SPEEDS[self._speed])
                self._playing = self.showing.time < self._picture.duration_s
            last, count = now, len(self._replay.trials)
            state = f"speed {_SPEEDS[self._speed]:g}×" if self._playing else "paused"
            which = f"{self._index + 1} of {count} (Page Up, Page Down)   ·   " * (count > 1)
            self._picture.draw(self.showing, which + state, _HINTS + "   ·   Esc  leave")
            self._window.present()

    def hand_over(self, by_person: bool) -> None:
        """Carry on from the moment shown, in the trial whose eyes we look through, and add the new log."""
        track = self._picture.seats[self.showing.eyes or 0][0]
        herder = self._replay.against[0] if self._replay.against else DEFAULT_HERDER
        setup, destination = take_over(track.log, self.showing.time, herder, by_person, self._replay.out)
        compositor, title = self._loader.compositor_for([setup]), f"Taking over at {self.showing.time:.2f} s"
        view: View = "top-down" if self.showing.eyes is None and not by_person else "first-person"
        look, rules = Look(view, Aids(intents=not by_person)), Rules(title, self._shown)
        briefing = briefing_of(self._window.labels, setup, task_alone=True)
        self._loader.palette = look.aids.palette
        if by_person and not ask_ready(
            self._window, self._loader.backdrop, title, briefing, look, self._shown.turn_keys
        ):
            return
        loop = TrialLoop(compositor, setup, destination, look, rules)
        try:
            loop.run()
        finally:
            self._results.append(loop.result)
        if loop.result.log:
            self._show([*(track.log for track in self._picture.tracks), read_log(loop.result.log)])
            self._playing = False

    def _show(self, logs: list[Log]) -> None:
        compositor = self._loader.compositor_for([])
        self._picture = self._loader.while_loading(lambda: Picture(compositor, logs, self._replay.measure))

    def _seek(self, time: float) -> None:
        self.showing.time = min(max(time, 0.0), self._picture.duration_s)

    def _handle(self, event: pygame.Event) -> None:
        bar = self._picture.timeline
        dragged = event.type == pygame.MOUSEMOTION and event.buttons[0]
        if (dragged or event.type == pygame.MOUSEBUTTONDOWN) and bar.inflate(bar.x * 2, bar.height).collidepoint(
            event.pos
        ):
            self._seek((event.pos[0] - bar.x) / bar.width * self._picture.duration_s)
        elif event.type == pygame.KEYDOWN:
            try:
                self._press(event.key)
            except HerdlabError as error:
                show_fault(self._window, "That did not work", str(error))

    def _press(self, key: int) -> None:
        showing = self.showing
        jumps = {pygame.K_LEFT: -_JUMP_S, pygame.K_RIGHT: _JUMP_S, pygame.K_HOME: -1e9, pygame.K_END: 1e9}
        if key == pygame.K_SPACE:
            self._playing = not self._playing
            showing.time %= self._picture.duration_s
        elif key in jumps:
            self._seek(showing.time + jumps[key])
        elif key in (pygame.K_COMMA, pygame.K_PERIOD, pygame.K_SEMICOLON):
            self._playing = False
            self._seek((round(showing.time / DT) + (-1 if key == pygame.K_COMMA else 1)) * DT)
        elif key in (pygame.K_UP, pygame.K_DOWN):
            self._speed = min(max(self._speed + (1 if key == pygame.K_UP else -1), 0), len(_SPEEDS) - 1)
        elif key == pygame.K_TAB:
            following = 0 if showing.eyes is None else showing.eyes + 1
            showing.eyes = following if following < len(self._picture.seats) else None
        elif key == pygame.K_t:
            showing.trails = not showing.trails
        elif key in (pygame.K_p, pygame.K_m):
            self.hand_over(by_person=key == pygame.K_p)
        elif key in (pygame.K_PAGEUP, pygame.K_PAGEDOWN):
            self._index = (self._index + (1 if key == pygame.K_PAGEDOWN else -1)) % len(self._replay.trials)
            self._show(self._loader.while_loading(lambda: self._replay.logs(self._index)))
            showing.time, showing.eyes, self._playing = 0.0, None if showing.eyes is None else 0, True
