"""The slow preparations, which `Loader` runs on another thread and on a surface that nobody sees."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

import numpy as np
import pygame

from agents.field import STANDARD_FIELD, Fence, Field, Obstacle
from game.display.window import Window
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import PASTURE_COWS, PASTURE_VIEWER, Aids, Bodies, Intent, Scene
from trials.engine.setup import Setup
from trials.runs.run import one_of_each_kind, rehearse
from trials.views import View

_WITH_EVERYTHING = Field(
    obstacles=(Obstacle(x=0, y=-9, radius=1),),
    fences=(Fence.model_validate({"from": (0, 0), "to": (0, 9)}),),
    sight_m=30,
)


class Preload:
    """Makes the compositor, and a picture of a pasture for the menus."""

    def __init__(self, size: tuple[int, int]) -> None:
        self._window = Window(pygame.Surface(size, 0, 32))
        self.compositor = Compositor(self._window)
        self._scene = Scene(0.0, _standing(PASTURE_VIEWER), _standing(PASTURE_COWS), "cow", 4.0, 10.0, STANDARD_FIELD)
        self.compositor.draw(self._scene, Look("first-person", Aids()), Captions())
        view = self._window.surface.subsurface(self.compositor.first_person.area)
        cropped = self._window.surface.get_rect().fit(view.get_rect())
        self.pasture = pygame.transform.smoothscale(view.subsurface(cropped), size)

    def rehearse(self, setups: Iterable[Setup]) -> None:
        """Run and draw the start of one trial of each kind. With none, get ready to draw any field."""
        self.compositor.window, setups = self._window, list(setups)
        self._draw(self._scene)
        # Scenery takes seconds to compile, which open fields need not wait for.
        if not setups or any(setup.field.obstacles or setup.field.fences or setup.field.sight_m for setup in setups):
            self._draw(replace(self._scene, field=_WITH_EVERYTHING, intents=(Intent(0, 0, (0.0, 0.0)),)))
        for setup in one_of_each_kind(setups):
            scene = Scene.of(rehearse(setup))
            self._draw(scene.towards(scene, 0.5))

    def _draw(self, scene: Scene) -> None:
        for view in get_args(View):
            self.compositor.draw(scene, Look(view, Aids(True, True, True, "clear")), Captions())


def _standing(poses: list[tuple[float, float, float]]) -> Bodies:
    rows = np.array(poses, np.float64)
    return Bodies(rows[:, :2].copy(), rows[:, 2].copy(), np.zeros(len(rows)), np.zeros(len(rows)))
