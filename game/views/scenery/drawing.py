"""A field's scenery in front of a camera, and on a map."""

import math

import numpy as np
import pygame

from agents.compiled import Floats
from agents.field import Field
from game.display.style import SHADOW
from game.views.render import facets, marks
from game.views.render.camera import Camera
from game.views.render.canvas import Canvas
from game.views.render.facet_drawing import WALL_TOP, draw_facets
from game.views.render.pixels import FAR, pixel
from game.views.render.solids import clear_depths
from game.views.scenery.layout import layout_of
from game.views.scenery.library import make_library
from game.views.scenery.textures import texture_levels


class Scenery:
    """What a first-person view needs of one field.

    Attributes
    ----------
    shadows
        Rows for `draw_circles`.
    """

    def __init__(self, field: Field) -> None:
        self.field, self._library, self.textures = field, make_library(), texture_levels()
        self._pieces, self.shadows = layout_of(field).pieces, _shadow_circles(field)

    def placed(self, camera: Camera, size: tuple[int, int]) -> Floats:
        """Its facets, for `draw_facets`."""
        library, sight_m = self._library, self.field.sight_m or 1e9
        return facets.place(library.facets, library.shapes, self._pieces, camera, size, sight_m)


def draw_from_above(canvas: Canvas, sheet: pygame.Surface, field: Field, camera: Camera) -> None:
    """Draw on a sheet of the canvas's size. Fences are widened until they can be seen."""
    library, (width, height) = make_library(), canvas.area.size
    pieces, scale = layout_of(field).pieces.copy(), camera.focal / camera.position[1]
    shapes = library.shapes[pieces[:, 0].astype(int)]
    pieces[:, [4, 6]] = np.maximum(pieces[:, [4, 6]], shapes[:, 3:] * math.sqrt(max(scale / 8, 1)) / scale)
    # A widened post's shadow would be too long.
    is_shadow = library.facets[:, facets.OPACITY] < 1
    is_shadow[int(library.shapes[library.named["shadow"][0], 0])] = False
    placed = facets.place(library.facets * ~is_shadow[:, None], library.shapes, pieces, camera, (width, height), 1e9)
    no_walls = np.zeros((3, width), np.float32)
    no_walls[WALL_TOP] = FAR
    frame = canvas.pixels_of(sheet)
    marks.draw_discs_from_above(frame, camera.position[0], camera.position[2], scale, _shadow_circles(field))
    for parity in (0, 1):
        drawn = draw_facets(
            frame, canvas.depths, placed, texture_levels(), no_walls, np.zeros(height, np.uint32), parity
        )
        clear_depths(canvas.depths, drawn)


def _shadow_circles(field: Field) -> Floats:
    x, y, radius, blur, opacity = layout_of(field).shadows.T
    return np.stack([x, y, radius, -radius, blur, np.full_like(x, pixel(SHADOW)), opacity], axis=1)
