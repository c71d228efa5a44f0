"""A field's scenery in front of a camera, and on a map."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pygame

from agents.compiled import Floats, Indices
from agents.field import Field
from game.views.render.camera import Camera
from game.views.render.canvas import Canvas
from game.views.render.facets import OPACITY
from game.views.render.facets.coarse import CoarseLayer
from game.views.render.facets.filling import EVERY_ROW, WALL_DEPTH, erase, fill, nothing_drawn
from game.views.render.facets.placing import LENGTH, SHAPE, WIDTH, place
from game.views.render.facets.shadows import draw_shadows, draw_shadows_from_above
from game.views.render.pixels import FAR, Pixels, Singles
from game.views.scenery.layout import layout_of
from game.views.scenery.library import make_library
from game.views.scenery.textures import texture_levels

_COARSE_FROM_PX = 1500
"""In a frame this wide, scenery is drawn at half the resolution."""


class Scenery:
    """Draws for one first-person view: `take` a field, and for each frame `prepare` and then use `drawn`."""

    def __init__(self, size: tuple[int, int], fog_rows: Pixels) -> None:
        self._size, self._fog_rows, self._library, self._textures = size, fog_rows, make_library(), texture_levels()
        self._coarse = CoarseLayer(size[0], fog_rows) if size[0] >= _COARSE_FROM_PX else None
        self._drawn = nothing_drawn(*size), nothing_drawn(*size)
        self._field: Field | None = None

    def take(self, field: Field) -> None:
        """Change to a field, unless it is the last one."""
        if field is not self._field:
            self._field, (self._pieces, self._shadows) = field, layout_of(field)
            self._sight_m = field.sight_m or 1e9

    def prepare(self, camera: Camera, columns: Singles) -> None:
        """Do all that needs no frame. `columns` are as `fill` takes them."""
        shown = self._library.facets, self._library.shapes, self._pieces
        if self._coarse:
            halved = camera._replace(focal=camera.focal / 2)
            placed = place(*shown, halved, self._coarse.size, self._sight_m, nearest_first=True)
            self._coarse.draw(placed, self._textures, columns)
        else:
            self._placed, self._columns = place(*shown, camera, self._size, self._sight_m), columns

    def shade_the_ground(self, frame: Pixels, eye: Floats, parity: int) -> None:
        """Draw the shadows of obstacles on the even or odd rows."""
        draw_shadows(frame, eye, self._shadows, parity)

    @contextmanager
    def drawn(self, frame: Pixels, depths: Singles, boxes: Indices, parity: int) -> Iterator[None]:
        """Draw on the even or odd rows. Within the `boxes` of all that follows, `depths` holds it for the block."""
        drawn = self._drawn[parity]
        if self._coarse:
            self._coarse.lay_over(frame, depths, boxes, drawn, parity)
        else:
            fill(frame, depths, self._placed, self._textures, self._columns, self._fog_rows, False, drawn, parity)
        yield
        erase(depths, drawn, parity)


def draw_from_above(canvas: Canvas, sheet: pygame.Surface, field: Field, camera: Camera) -> None:
    """Draw on a sheet of the canvas's size. Fences are widened until they can be seen."""
    library, (width, height) = make_library(), canvas.area.size
    pieces, scale = layout_of(field).pieces.copy(), camera.focal / camera.position[1]
    least_px = library.shapes[pieces[:, SHAPE].astype(int), 3:] * math.sqrt(max(scale / 8, 1))
    pieces[:, [WIDTH, LENGTH]] = np.maximum(pieces[:, [WIDTH, LENGTH]], least_px / scale)
    # Widened timber would have shadows far too large.
    facets = library.facets * (library.facets[:, [OPACITY]] == 1)
    placed, frame = place(facets, library.shapes, pieces, camera, (width, height), 1e9), canvas.pixels_of(sheet)
    no_walls, no_fog = np.zeros((3, width), np.float32), np.zeros(height, np.uint32)
    no_walls[WALL_DEPTH] = FAR
    draw_shadows_from_above(frame, camera.position[0], camera.position[2], scale, layout_of(field).shadows)
    drawn = nothing_drawn(width, height)
    fill(frame, canvas.depths, placed, texture_levels(), no_walls, no_fog, False, drawn, EVERY_ROW)
    erase(canvas.depths, drawn, EVERY_ROW)
