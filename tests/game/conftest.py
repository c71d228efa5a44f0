import time

import pygame
import pytest

from game.display.window import Window
from game.loading.loader import Loader
from game.views.compositor import Compositor


class ScriptedWindow(Window):
    """A window with no screen, whose clock moves one frame at each flip."""

    def __init__(self, fps=60, size=(640, 360)):
        super().__init__(pygame.display.set_mode(size, depth=32), fps)
        self.frames = 0
        self.stalled_s = 0.0
        self.is_loading = False
        self.script = {}
        """Frame number to events, or to a function that is called then."""

    def now(self):
        return self.frames / self.refresh_hz + self.stalled_s

    def present(self):
        self._frame_is_shown()
        if self.is_loading:
            # As a real screen does. A busy loop would starve the loading thread, and use up the frames.
            time.sleep(1 / self.refresh_hz)
        self.frames += 1
        assert self.frames < 20_000, "the screen never ended"
        step = self.script.get(self.frames, [])
        for event in (step() or []) if callable(step) else step:
            pygame.event.post(event)


@pytest.fixture
def make_compositor(monkeypatch):
    def while_loading(loader, work, real=Loader.while_loading):
        with monkeypatch.context() as patch:
            patch.setattr(loader.window, "is_loading", True, raising=False)
            return real(loader, work)

    monkeypatch.setattr(Loader, "while_loading", while_loading)
    pygame.display.init()
    pygame.font.init()

    def make(*arguments, **options):
        compositor = Compositor(ScriptedWindow(*arguments, **options))
        pygame.event.clear()
        return compositor

    yield make
    pygame.display.quit()
