"""A window with everything loaded: textures made and code compiled, so that no trial waits for either."""

import gc
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from types import TracebackType
from typing import Self

import numpy as np
import pygame

from game.scene import Aids, Bodies, Scene
from game.screens.page import Page
from game.stage import Captions, Look, Stage
from game.style import MUTED, NIGHT
from game.window import Window
from trials.run import rehearse
from trials.setup import Setup

_DUSK = ((70, 130, 204), (196, 216, 222), (96, 140, 58), (58, 100, 40))
_PASTURE_COWS = np.array([[5.2, 5.0], [8.4, 9.5], [1.0, 1.2], [-1.6, -0.8], [-9.0, 14.0], [16.0, -13.0], [-22, -8]])


class Theatre:
    """Loads on a background thread from the moment it is made. Use it in a `with` block."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self._loader = ThreadPoolExecutor(1, "loading")
        self._loading: Future[Stage] | None = None
        self._backstage = Window(window.surface.copy())
        self._plain = _plain_backdrop(window)
        self._pasture: pygame.Surface | None = None
        self._shown = False

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._loader.shutdown(cancel_futures=True)

    def backdrop(self) -> None:
        """A pasture to put behind menus, or plain colours until that has loaded. It shows no trial."""
        self.window.surface.blit(self._pasture or self._plain)
        if self._shown:
            # Not sooner, or loading would hold up the first frame.
            self._start_loading()
        self._shown = True

    def stage_for(self, setups: Iterable[Setup]) -> Stage:
        """The stage, ready for these trials. Shows a loading screen for as long as that takes."""
        loading = self._start_loading()
        kinds = {(setup.population, setup.seats[-1].herder, setup.seats[0].herder): setup for setup in setups}
        self._wait_for(lambda: self._rehearse(loading.result(), kinds.values()))
        stage = loading.result()
        stage.window = self.window
        # Collecting all that the imports left behind would cost a frame or two in mid-trial.
        gc.collect()
        gc.freeze()
        return stage

    def _start_loading(self) -> Future[Stage]:
        self._loading = self._loading or self._loader.submit(self._load)
        return self._loading

    def _wait_for(self, work: Callable[[], object]) -> None:
        job = self._loader.submit(work)
        page = Page(self.window, self.backdrop, 460)
        page.title("Loading…")
        page.text(
            "The first start takes about half a minute, while the game is compiled for this computer.",
            15,
            MUTED,
        )
        page.run(until=lambda: job.done() or None)
        job.result()

    def _load(self) -> Stage:
        stage = Stage(self._backstage)
        stage.draw(_pasture_scene(), Look("first-person", Aids()), Captions())
        view = self._backstage.surface.subsurface(stage.first_person.area)
        cropped = self.window.surface.get_rect().fit(view.get_rect())
        self._pasture = pygame.transform.smoothscale(view.subsurface(cropped), self.window.size)
        return stage

    def _rehearse(self, stage: Stage, setups: Iterable[Setup]) -> None:
        stage.window = self._backstage
        for setup in setups:
            scene = Scene.of(rehearse(setup))
            for view in ("first-person", "top-down"):
                stage.draw(scene.towards(scene, 0.5), Look(view, Aids(True, True, True)), Captions())


def _plain_backdrop(window: Window) -> pygame.Surface:
    bands = pygame.Surface((1, len(_DUSK)), 0, window.surface)
    bands.fill(NIGHT)
    for row, colour in enumerate(_DUSK):
        bands.set_at((0, row), colour)
    picture, (width, height) = window.surface.copy(), window.size
    for half in (0, 1):
        picture.blit(
            pygame.transform.smoothscale(bands.subsurface(0, 2 * half, 1, 2), (width, height // 2 + 1)),
            (0, half * height // 2),
        )
    return picture


def _pasture_scene() -> Scene:
    count = len(_PASTURE_COWS)
    cows = Bodies(_PASTURE_COWS, np.array([0.5, 2.2, 1.9, -1.0, 2, 4, 1]), np.zeros(count), np.zeros(count))
    viewer = replace(
        cows,
        positions=np.array([[8.6, 7.0]]),
        headings=np.array([math.radians(228)]),
        speeds=np.zeros(1),
        travelled=np.zeros(1),
    )
    return Scene(0.0, viewer, cows, "cow", 4.0, 10.0)
