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

import pygame

from game.display.window import Window
from game.loading.loader import Loader
from game.screens.pause import ask_to_resume, confirms_withdrawal
from game.study.online_screenshots import OnlineTour, Shots, example_cells
from game.study.screens import StudyScreens
from game.study.trial_screenshots import TrialTour
from trials.files.names import slug
from trials.files.storage import claim_folder, write_new
from trials.study.design.loading import Study
from trials.study.design.texts.fonts import font_path
from trials.study.order import Order
from trials.study.preview.schedule import example_record, foreseen, other_endings
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting, Watching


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
        self._study, self._window, self._backdrop = study, loader.window, loader.backdrop
        loader.palette = study.first_palette
        self._screens = StudyScreens(loader.window, loader.backdrop, study.protocol, study.origin)
        self._trials = TrialTour(study, loader, self._screens)

    def shots(self) -> Shots:
        protocol = self._study.protocol
        labels, texts = protocol.labels, protocol.texts
        if texts.consent:
            yield from self._text("consent", Consent(labels.consent, texts.consent))
        for condition, cells in example_cells(protocol).items():
            seen: set[object] = set()
            for cell in cells:
                for before, step in pairwise([None, *foreseen(self._study, cell)]):
                    # Levels between people change only the trials.
                    if cell == cells[0] or isinstance(step, Playing | Watching):
                        yield from ((f"{condition} {name}", show) for name, show in self._step(step, before, seen))
        yield "pause", partial(ask_to_resume, self._window, "escape", logged=True)
        for name, ending in other_endings(self._study).items():
            yield from self._text(name, ending)
        self._window.on_escape = None
        yield "withdraw", partial(confirms_withdrawal, self._window, self._backdrop)
        yield from self._text("withdrawn", Order(example_record(self._study, 0)).ending("withdrawn"))
        if texts.consent:
            yield from self._text("declined", Ending("declined", "", labels.declined))
        yield from OnlineTour(self._study, self._window, self._backdrop, self._screens, self._trials.draw_start).shots()

    def _step(self, step: Step | None, before: Step | None, seen: set[object]) -> Shots:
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
            case Playing() | Watching():
                yield from self._trials.shots(step, seen)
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
