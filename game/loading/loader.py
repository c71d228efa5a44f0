"""A window that gets everything loaded, so that no trial waits for a texture or the compiler.

This module and the menu leave the heavy imports for later, so that the menu appears at once.
"""

import gc
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from types import TracebackType
from typing import TYPE_CHECKING, Self, TypeVar

import pygame

from game.display.style import MUTED
from game.display.window import Window
from game.screens.page import Page

if TYPE_CHECKING:
    from game.loading.preload import Preload
    from game.views.compositor import Compositor
    from trials.engine.setup import Setup
    from trials.views import Palette

Result = TypeVar("Result")
_SKY_AND_GRASS = (((70, 130, 204), (196, 216, 222)), ((96, 140, 58), (58, 100, 40)))


class Loader:
    """Loads on a background thread once the first screen is up. Use it in a `with` block.

    Attributes
    ----------
    palette
        That of the zone in the backdrops. Set it to the one that will be played.
    """

    def __init__(self, window: Window) -> None:
        self.window = window
        self._thread = ThreadPoolExecutor(1, "loading")
        self._loading: Future[Preload] | None = None
        self.palette: Palette = "clear"
        self._plain = _plain_backdrop(window)
        self._loaded: Preload | None = None
        self._shown = False

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._thread.shutdown(cancel_futures=True)

    def backdrop(self) -> None:
        """A pasture to put behind any card, or plain colours until that has loaded. It shows no trial."""
        self._show(self._loaded.pastures[self.palette] if self._loaded else self._plain)

    def menu_backdrop(self) -> None:
        """The same for a card at the left, which leaves room for the zone from close by."""
        self._show(self._loaded.menu_pastures[self.palette] if self._loaded else self._plain)

    def wait_for_backdrop(self) -> None:
        """Have the pasture ready, without showing a screen."""
        self._start_loading().result()

    def compositor_for(self, setups: Iterable["Setup"], watched: Iterable["Setup"] = ()) -> "Compositor":
        """The compositor, ready for these trials, and for those recordings."""
        loading = self._start_loading()
        self.while_loading(lambda: loading.result().rehearse(setups, watched))
        compositor = loading.result().compositor
        compositor.window = self.window
        # Collecting all that the imports left behind would cost a frame or two in mid-trial.
        gc.collect()
        gc.freeze()
        return compositor

    def while_loading(self, work: Callable[[], Result]) -> Result:
        """Do slow work behind a loading screen that keeps the window alive."""
        return self.result_of(self.begin(work))

    def begin(self, work: Callable[[], Result]) -> Future[Result]:
        """Start slow work behind whatever screen comes next."""
        return self._thread.submit(work)

    def result_of(self, job: Future[Result]) -> Result:
        """Show the loading screen for as long as the work is not done."""
        page = Page(self.window, self.backdrop, 460)
        page.title(self.window.labels.loading)
        page.text(self.window.labels.loading_note, 15, MUTED)
        page.run(until=lambda: job.done() or None)
        return job.result()

    def _show(self, picture: pygame.Surface) -> None:
        self.window.surface.blit(picture)
        if self._shown:
            self._start_loading()
        self._shown = True

    def _start_loading(self) -> "Future[Preload]":
        self._loading = self._loading or self._thread.submit(self._load)
        return self._loading

    def _load(self) -> "Preload":
        from game.loading.preload import Preload

        self._loaded = Preload(self.window.size)
        return self._loaded


def _plain_backdrop(window: Window) -> pygame.Surface:
    picture, (width, height) = window.surface.copy(), window.size
    for half, colours in enumerate(_SKY_AND_GRASS):
        ends = pygame.Surface((1, 2), 0, picture)
        for row, colour in enumerate(colours):
            ends.set_at((0, row), colour)
        picture.blit(pygame.transform.smoothscale(ends, (width, height // 2 + 1)), (0, half * height // 2))
    return picture
