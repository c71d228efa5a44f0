"""The field from above, with +y up: the top-down view, the minimap and pictures of paths."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pygame

from agents.compiled import Floats
from agents.field import HORIZONTAL_FOV_DEG, STANDARD_FIELD, Field
from game.display.style import BARE_EARTH, CLEAR_ZONE, INK, NIGHT, WHITE, ZONE, Colour, seat_colour
from game.views.figures import figure_for, ghost_figures
from game.views.figures.herder import HERDER
from game.views.render import grass
from game.views.render.camera import Camera
from game.views.render.canvas import Canvas
from game.views.scene import Aids, Scene

_WALL_M = 1.2
_WALL = (128, 130, 134)
ALTITUDE = 3000.0
"""High enough for the ray caster's view to be flat."""
LOOKING_DOWN = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_FIGURE_PX_PER_M = 23.0
"""Bodies are drawn at least this large, where they would otherwise be specks."""
_MOST_ENLARGED = 4.5
_FEW_ANIMALS = 5


class TopDownView:
    """Draws the whole field as large as fits within `bounds`, at their middle or at another `anchor` of a rectangle.

    Attributes
    ----------
    area
        The part of the surface that it fills. Like `scale`, it follows the field that was last drawn or fitted.
    scale
        Pixels per metre.
    """

    def __init__(self, bounds: pygame.Rect, anchor: str = "center") -> None:
        self._bounds, self._anchor = bounds, anchor
        self._usual_area = _fitted(STANDARD_FIELD, bounds)[0]
        self._walls: tuple[tuple[float, float], ...] = ()
        self.fit(STANDARD_FIELD)

    def fit(self, field: Field) -> None:
        """Take the area and the scale that suit a field's walls."""
        if self._walls == (field.x, field.y):
            return
        self._walls, self._centre, self._relative_size = (field.x, field.y), field.centre, _relative_size(field)
        self.area, self.scale = _fitted(field, self._bounds)
        setattr(self.area, self._anchor, getattr(self._usual_area, self._anchor))
        self._canvas = Canvas(self.area)
        altitude = ALTITUDE * max(self._relative_size, 1.0)
        position = np.array([field.centre[0], altitude, field.centre[1]])
        self._camera = Camera(position, LOOKING_DOWN, self.scale * altitude)
        self._enlarged = max(min(_FIGURE_PX_PER_M / self.scale, _MOST_ENLARGED * self._relative_size), 1.0)
        self._bite = pygame.Surface((max(round(0.45 * self.scale), 1),) * 2, 0, 32)
        self._bite.fill(BARE_EARTH)
        self._bite.set_alpha(70)
        self._ground: tuple[tuple[float, bool], pygame.Surface] | None = None

    def draw(
        self,
        surface: pygame.Surface,
        scene: Scene,
        seat: int | None,
        aids: Aids,
        trails: Sequence[tuple[Floats, Colour, float]] = (),
    ) -> None:
        """Draw a scene, with the field of view of `seat`. `trails` are (n, 2) paths, with widths in metres."""
        self.fit(scene.field)
        sheet = self._canvas.spare
        sheet.blit(self._ground_with(scene.zone_radius, aids.palette == "clear"))
        if len(scene.bites):
            sheet.fblits([(self._bite, corner) for corner in (self._at(scene.bites) - self._bite.width / 2).tolist()])
        for path, colour, width in trails:
            if len(path) > 1:
                points = self._at(path).tolist()
                pygame.draw.lines(sheet, colour, False, points, max(round(self.scale * self._relative_size * width), 1))
        if seat is not None:
            self._draw_gaze(sheet, scene.herders.positions[seat], scene.herders.headings[seat])
        enlarged = self._enlarged
        body = self.scale * enlarged
        for herders in (*(ghost for ghost, _ in scene.ghosts), scene.herders):
            for point, colour in zip(self._at(herders.positions).tolist(), herders.tints(INK).tolist(), strict=True):
                if aids.influence_ring:
                    pygame.draw.aacircle(sheet, INK, point, scene.influence_radius * self.scale, 1)
                pygame.draw.aacircle(sheet, INK if herders is scene.herders else colour, point, 0.62 * body + 1.5, 2)
                pygame.draw.aacircle(sheet, colour, point, 0.62 * body, 0 if herders is scene.herders else 1)
        for intent in scene.intents if aids.intents else ():
            ends = np.array([scene.herders.positions[intent.seat], intent.goal, scene.animals.positions[intent.target]])
            herder, goal, animal = self._at(ends).tolist()
            colour = seat_colour(intent.seat)
            pygame.draw.aaline(sheet, INK, herder, goal)
            pygame.draw.aacircle(sheet, INK, goal, 0.25 * body + 1.5)
            pygame.draw.aacircle(sheet, colour, goal, 0.25 * body)
            pygame.draw.aacircle(sheet, colour, animal, 1.0 * body, max(round(0.16 * body), 1))
        # Enlarged as much as a lone cow, a flock would merge into one blot.
        crowded = len(scene.animals.positions) > _FEW_ANIMALS
        groups = [
            (figure_for(scene.appearance, aids.palette), scene.animals),
            (HERDER, scene.herders),
            *ghost_figures(scene),
        ]
        in_a_flock = (enlarged * max(self._relative_size, 1.0)) ** 0.5
        solids = np.concatenate(
            [
                figure.solids(bodies, self._camera, in_a_flock if crowded and figure is not HERDER else enlarged)
                for figure, bodies in groups
            ]
        )
        with self._canvas.pixels(surface, prepared=True) as frame:
            self._canvas.draw_solids(frame, solids, self._camera)

    def above(self, scene: Scene, seat: int, other: int) -> pygame.Vector2:
        """A point on the surface just above a herder."""
        x, y = self._at(scene.herders.positions[other])
        return self.area.topleft + pygame.Vector2(x, y - 0.8 * self._enlarged * self.scale)

    def _at(self, points: Floats) -> Floats:
        """Metres to pixels within the area."""
        return np.asarray((points - self._centre) * (self.scale, -self.scale) + np.array(self.area.size) / 2 - 0.5)

    def _draw_gaze(self, sheet: pygame.Surface, position: Floats, heading: float) -> None:
        reach = round(9 * self._relative_size * self.scale)
        fan = pygame.Surface((2 * reach, 2 * reach), pygame.SRCALPHA)
        angles = heading + math.radians(HORIZONTAL_FOV_DEG / 2) * np.linspace(-1, 1, 13)
        rim = np.stack([np.sin(angles), -np.cos(angles)], axis=1)
        for step in range(8):
            corners = reach + rim * reach * (1 - step / 9)
            pygame.draw.polygon(fan, (255, 255, 230, 16 + 13 * step), [(reach, reach), *corners.tolist()])
        centre = self._at(position)
        sheet.blit(fan, (centre - reach).tolist())
        pygame.draw.aaline(sheet, INK, centre.tolist(), (centre + rim[6] * reach * 0.6).tolist())

    @cached_property
    def _turf(self) -> pygame.Surface:
        """A square that tiles."""
        shades = np.tile(grass.make_grass().level(8), (2, 2)) * 0.75 + 22
        turf = pygame.surfarray.make_surface(grass.grass_colours(shades).astype(np.uint8))
        return pygame.transform.smoothscale(turf.convert(self._canvas.spare), (self._usual_area.width,) * 2)

    def _ground_with(self, zone_radius: float, clear: bool) -> pygame.Surface:
        if self._ground is None or self._ground[0] != (zone_radius, clear):
            sheet = self._canvas.spare.copy()
            for corner in itertools.product(*(range(0, side, self._turf.width) for side in self.area.size)):
                sheet.blit(self._turf, corner)
            tint = pygame.Surface(self.area.size, pygame.SRCALPHA)
            centre = self._at(np.zeros(2)).tolist()
            pygame.draw.circle(tint, (*CLEAR_ZONE, 185) if clear else (*ZONE, 130), centre, zone_radius * self.scale)
            sheet.blit(tint)
            pygame.draw.aacircle(sheet, ZONE, centre, zone_radius * self.scale + 1, 2)
            if clear:
                pygame.draw.aacircle(sheet, NIGHT, centre, zone_radius * self.scale + 2, 2)
                pygame.draw.aacircle(
                    sheet, WHITE, centre, zone_radius * self.scale + 1, max(round(0.4 * self.scale), 2)
                )
            wall = max(round(_WALL_M * self._relative_size * self.scale), 1)
            pygame.draw.rect(sheet, NIGHT, sheet.get_rect(), wall + 1)
            pygame.draw.rect(sheet, _WALL, sheet.get_rect(), wall)
            self._ground = (zone_radius, clear), sheet
        return self._ground[1]


def _relative_size(field: Field) -> float:
    """Its size beside the standard field's. Walls, marks and figures grow with it, and so look alike on any field."""
    return max(side / usual for side, usual in zip(field.size, STANDARD_FIELD.size, strict=True))


def _fitted(field: Field, bounds: pygame.Rect) -> tuple[pygame.Rect, float]:
    outer = pygame.Vector2(field.size).elementwise() + 2 * _WALL_M * _relative_size(field)
    scale = min(bounds.width / outer.x, bounds.height / outer.y)
    area = pygame.Rect((0, 0), outer * scale)
    area.size = max(area.width, 1), max(area.height, 1)
    return area.move_to(center=bounds.center), scale
