"""An area of a surface as an array of pixels, with the depth buffer that goes with it."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pygame

from agents.compiled import Floats, Indices
from game.views.render.camera import SUN, Camera
from game.views.render.pixels import FAR, Pixels, Singles
from game.views.render.solids import arrange, clear_depths, draw_solids

Arranged = tuple[Floats, Indices, Singles]
_LIGHTS = np.array([SUN, [0.0, 1.0, 0.0]])
_MASKS = (0xFF0000, 0xFF00, 0xFF, 0)


class Canvas:
    """Lends out the pixels of one area. `depths` is empty between frames."""

    def __init__(self, area: pygame.Rect) -> None:
        self.area = area
        self.depths = np.full((area.height, area.width), FAR, np.float32)
        self.spare = pygame.Surface(area.size, 0, 32, _MASKS)

    @contextmanager
    def pixels(self, surface: pygame.Surface, prepared: bool = False) -> Iterator[Pixels]:
        """The area's rows: the surface's own where its layout allows, which saves a copy.

        `prepared` says that drawing has begun on `spare`, and goes on there.
        """
        direct = not prepared and surface.get_masks() == _MASKS and surface.get_pitch() == 4 * self.area.width
        target, top = (surface, self.area.top) if direct else (self.spare, 0)
        yield self.pixels_of(target)[top : top + self.area.height]
        if not direct:
            surface.blit(self.spare, self.area)

    @staticmethod
    def pixels_of(surface: pygame.Surface) -> Pixels:
        """The rows of a surface that is laid out as `spare` is."""
        # Through its address the array holds no lock, so the caller may keep it while pygame draws on.
        return np.asarray(_Memory(surface.get_view("2").__array_interface__)).T

    def arrange(self, solids: Floats, camera: Camera) -> Arranged:
        """Get solids ready to be drawn."""
        return arrange(solids, camera.focal, *self.area.size)

    def draw_solids(self, frame: Pixels, solids: Floats, camera: Camera) -> None:
        """Draw solids on every row, where nothing needs their depths afterwards."""
        arranged = self.arrange(solids, camera)
        for parity in (0, 1):
            with self.solids_drawn(frame, arranged, camera, parity):
                pass

    @contextmanager
    def solids_drawn(self, frame: Pixels, arranged: Arranged, camera: Camera, parity: int) -> Iterator[None]:
        """Draw solids on the even or odd rows. `depths` holds them until the block ends."""
        boxes = draw_solids(frame, self.depths, *arranged, camera.focal, _LIGHTS @ camera.axes.T, parity)
        yield
        clear_depths(self.depths, boxes)


class _Memory:
    def __init__(self, layout: dict[str, object]) -> None:
        self.__array_interface__ = layout
