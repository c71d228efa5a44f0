"""A picture of every screen of a study, taken from the real screens on a window that nobody sees."""

import hashlib
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pygame

from agents.catalogue import DEFAULT_HERDER
from agents.field import bearing, wrap
from game.display.window import Window
from game.loading.loader import Loader
from game.play.result import field_behind
from game.play.trial_loop import Played, captions_of
from game.screens.pause import ask_to_resume, confirms_withdrawal
from game.study.online_screenshots import OnlineTour, Shots
from game.study.screens import StudyScreens
from game.study.tutorial_screenshots import tutorial_shots
from game.views.compositor import Compositor
from game.views.scene import Scene
from trials.files.names import slug
from trials.files.storage import claim_folder, write_new
from trials.runs.rerun import model_seat, with_seats
from trials.runs.run import TrialRun
from trials.study.design.fonts import font_path
from trials.study.design.loading import Study
from trials.study.order import Order
from trials.study.preview.schedule import example_record, foreseen, other_endings
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting

_SHOWN_BY_S = 15.0


class _Shown(BaseException):
    """A screen has drawn its first frame."""


class _UnseenWindow(Window):
    """Has no input, and leaves each screen at its first frame. Its clock moves only when it is read."""

    _time = 0.0

    def events(self) -> list[pygame.Event]:
        return []

    def now(self) -> float:
        self._time += 1e-6
        return self._time

    def present(self) -> None:
        if self.banner():
            super().present()
        raise _Shown


def save_screenshots(study: Study, out: Path, size: tuple[int, int]) -> list[Path]:
    """Save each different screen of each condition as a PNG, and then all of them as one PDF."""
    from PIL import Image

    folder, files, seen = claim_folder(out), list[Path](), set[bytes]()
    with _without_a_display(), Loader(window := _UnseenWindow(pygame.display.set_mode(size, depth=32))) as loader:
        loader.wait_for_backdrop()
        with window.speaking(study.protocol.labels, font_path(study.protocol.font, study.origin)):
            window.on_escape = lambda: None
            for name, show in _StudyTour(study, loader).shots():
                with suppress(_Shown):
                    show()
                if (content := hashlib.sha256(window.surface.get_buffer().raw).digest()) not in seen:
                    seen.add(content)
                    pygame.image.save(window.surface, picture := io.BytesIO(), "png")
                    files.append(write_new(folder / f"{len(files) + 1:03d}_{slug(name)}.png", picture.getvalue()))
    first, *rest = (Image.open(io.BytesIO(file.read_bytes())) for file in files)
    first.save(book := io.BytesIO(), "PDF", save_all=True, append_images=rest, resolution=size[0] / 11, quality=90)
    return [*files, write_new(folder / "screens.pdf", book.getvalue())]


@contextmanager
def _without_a_display() -> Iterator[None]:
    """pygame-gui needs a display mode, which SDL's dummy driver gives on any machine."""
    usual, os.environ["SDL_VIDEODRIVER"] = os.environ.get("SDL_VIDEODRIVER"), "dummy"
    try:
        pygame.display.init()
        pygame.font.init()
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        pygame.display.quit()
        del os.environ["SDL_VIDEODRIVER"]
        os.environ.update({"SDL_VIDEODRIVER": usual} if usual else {})


class _StudyTour:
    def __init__(self, study: Study, loader: Loader) -> None:
        self._study, self._loader, self._window, self._backdrop = study, loader, loader.window, loader.backdrop
        loader.palette = study.first_palette
        self._screens = StudyScreens(loader.window, loader.backdrop, study.protocol, study.origin)
        self._compositor = Compositor(loader.window)

    def shots(self) -> Shots:
        protocol = self._study.protocol
        labels, texts = protocol.labels, protocol.texts
        if texts.consent:
            yield from self._text("consent", Consent(labels.consent, texts.consent))
        for cell, condition in enumerate([each.name for each in protocol.conditions] or [""]):
            seen: set[object] = set()
            for before, step in pairwise([None, *foreseen(self._study, cell)]):
                # One trial stands for all in its block that look alike.
                if not (isinstance(step, Playing) and _looks(step) in seen):
                    seen |= {_looks(step)} if isinstance(step, Playing) else set()
                    yield from ((f"{condition} {name}", show) for name, show in self._step(step, before))
        yield "pause", partial(ask_to_resume, self._window, "escape", logged=True)
        for name, ending in other_endings(self._study).items():
            yield from self._text(name, ending)
        self._window.on_escape = None
        yield "withdraw", partial(confirms_withdrawal, self._window, self._backdrop)
        yield from self._text("withdrawn", Order(example_record(self._study, 0)).ending("withdrawn"))
        if texts.consent:
            yield from self._text("declined", Ending("declined", "", labels.declined))
        yield from OnlineTour(self._study, self._window, self._backdrop, self._screens, self._draw_start).shots()

    def _step(self, step: Step | None, before: Step | None) -> Shots:
        match step:
            case Asking(question=question):
                back = isinstance(before, Asking) and not before.question.is_check
                back &= isinstance(before, Asking) and (before.slot, before.question.when) == (step.slot, question.when)
                yield f"question {question.key}", partial(self._screens.questionnaire.ask, step, None, back)
                if question.attempts > 1:
                    yield from self._text(f"wrong {question.key}", self._after_a_wrong_answer(step))
            case Resting():
                yield "break", partial(self._screens.rest, step)
            case Waiting():
                yield "between-sessions", partial(self._screens.send_home, step, False)
            case Playing():
                yield from self._trial(step)
            case Reading() | Ending():
                yield from self._text(step.key.partition("/")[0] if isinstance(step, Reading) else "debrief", step)

    def _after_a_wrong_answer(self, step: Asking) -> Reading:
        protocol = self._study.protocol
        if step.question.when == "after-instructions" and protocol.texts.instructions:
            return Reading("", protocol.labels.instructions, protocol.texts.instructions, protocol.labels.wrong)
        return Reading("", "", protocol.labels.try_again)

    def _text(self, name: str, step: Consent | Reading | Ending) -> Shots:
        for shown in range(len(self._screens.screenfuls(step.text))):
            yield name, partial(self._screens.tell, step, shown)

    def _trial(self, step: Playing) -> Shots:
        name, (look, rules) = step.trial.block, self._screens.shown_as(step)
        self._loader.palette = look.aids.palette
        yield f"{name} ready", partial(self._screens.ready, step)
        run = _played_by_models(step)
        scenes = [scene := Scene.of(run.world)]
        shown = scene, captions_of(self._window.labels, run.world, rules)
        while not run.over:
            run.tick()
            scene = Scene.of(run.world, scene)
            scenes += [scene] * (run.world.tick % 5 == 0)
            if shown[0].time < _SHOWN_BY_S and _faces_the_zone(scene, look.seat) and run.world.influenced.any():
                shown = scene, captions_of(self._window.labels, run.world, rules)
        captions = shown[1]
        if step.trial.players > 1:
            captions = captions._replace(hints=self._window.labels.with_stand_ins().menu_hint)
        if step.trial.lesson:
            shots = tutorial_shots(self._compositor, step.trial.setup, look, rules)
            yield from ((f"{name} {own}", show) for own, show in shots)
        else:
            yield f"{name} trial", partial(self._compositor.draw, shown[0], look, captions)
        paths = (np.array([getattr(each, kind).positions for each in scenes]) for kind in ("herders", "animals"))
        played = Played(run.result, look.coloured(scene), next(paths), next(paths), look)
        field = None if self._study.protocol.conventions.plain_results else field_behind(self._compositor, played)
        if step.trial.presentation.feedback != "none":
            yield f"{name} result", partial(self._screens.result, step.trial.presentation, played, field)

    def _draw_start(self, step: Playing) -> None:
        (look, rules), world = self._screens.shown_as(step), _played_by_models(step).world
        labels = self._window.labels.with_stand_ins()
        captions = captions_of(labels, world, rules)._replace(middle=labels.get_ready, hints=labels.menu_hint)
        self._compositor.draw(Scene.of(world), look, captions)


def _played_by_models(step: Playing) -> TrialRun:
    setup = step.trial.setup
    own = model_seat(setup, DEFAULT_HERDER)
    return TrialRun(with_seats(setup, [own if n in setup.person_seats else seat for n, seat in enumerate(setup.seats)]))


def _looks(step: Playing) -> tuple[object, ...]:
    trial = step.trial
    return trial.block, trial.lesson, trial.presentation, trial.setup.population, trial.setup.field.sight_m


def _faces_the_zone(scene: Scene, seat: int) -> bool:
    return abs(wrap(bearing(*-scene.herders.positions[seat]) - scene.herders.headings[seat])) < 0.4
