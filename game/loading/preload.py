"""The slow preparations, which `Loader` runs on another thread and on a surface that nobody sees."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

import pygame

from agents.field import Fence, Field, Obstacle
from game.display.window import Window
from game.views.compositor import Captions, Compositor, Look
from game.views.pasture import BESIDE_ANY_CARD, BESIDE_THE_MENU, Composition, pasture
from game.views.scene import Aids, Intent, Scene
from trials.engine.setup import Setup
from trials.runs.run import one_of_each_kind, rehearse
from trials.views import Palette, View

_WITH_EVERYTHING = Field(
    obstacles=(Obstacle(x=0, y=-9, radius=1),),
    fences=(Fence.model_validate({"from": (0, 0), "to": (0, 9)}),),
    sight_m=30,
)


class Preload:
    """Makes the compositor, and the pictures of a pasture that stand behind the cards.

    Attributes
    ----------
    pastures, menu_pastures
        By palette: the picture for any card, and the one for the main menu.
    """

    def __init__(self, size: tuple[int, int]) -> None:
        self._window = Window(pygame.Surface(size, 0, 32))
        self.compositor = Compositor(self._window)
        self._scene = pasture(BESIDE_THE_MENU, 1.0)
        self.pastures, self.menu_pastures = (
            {palette: self._picture(composition, palette) for palette in get_args(Palette)}
            for composition in (BESIDE_ANY_CARD, BESIDE_THE_MENU)
        )

    def rehearse(self, setups: Iterable[Setup], watched: Iterable[Setup] = ()) -> None:
        """Run and draw the start of one trial of each kind. With none, get ready to draw any field.

        Recordings that are `watched` are never run, as they may name code that must not be imported.
        """
        self.compositor.window, setups = self._window, list(setups)
        fields = [field for setup in (*setups, *watched) for field in setup.fields]
        self._draw(self._scene)
        # Scenery takes seconds to compile, which open fields need not wait for.
        if not fields or any(field.has_barriers or field.sight_m for field in fields):
            self._draw(replace(self._scene, field=_WITH_EVERYTHING, intents=(Intent(0, 0, (0.0, 0.0)),)))
        for setup in one_of_each_kind(setups):
            scene = Scene.of(rehearse(setup))
            self._draw(scene.towards(scene, 0.5))

    def _picture(self, composition: Composition, palette: Palette) -> pygame.Surface:
        """The middle of the view, enlarged to fill the window."""
        view, surface = self.compositor.first_person, self._window.surface
        cropped = surface.get_rect().fit(view.area)
        view.draw(surface, pasture(composition, cropped.width / 2 / view.focal), 0, Aids(palette=palette))
        return pygame.transform.smoothscale(surface.subsurface(cropped), surface.size)

    def _draw(self, scene: Scene) -> None:
        for view in get_args(View):
            self.compositor.draw(
                scene, Look(view, Aids(True, True, True, "clear", pointers=True, herded_mark=True)), Captions()
            )
