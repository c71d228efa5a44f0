"""The field from above, with +y up: the top-down view, the minimap and pictures of paths."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pygame
from numpy.typing import ArrayLike

from agents.compiled import Flags, Floats
from agents.field import HORIZONTAL_FOV_DEG, STANDARD_FIELD, Walls
from game.display.style import BARE_EARTH, CLEAR_ZONE, INK, NIGHT, WAY, WHITE, ZONE, Colour, seat_colour
from game.views.aids.herded_marks import draw_marks, least_radius
from game.views.figures import figure_for, ghost_figures
from game.views.figures.herder import HERDER
from game.views.figures.parts import Figure
from game.views.render import fog, grass
from game.views.render.camera import Camera
from game.views.render.canvas import Canvas
from game.views.render.pixels import pixel
from game.views.scene import WAY_DOT_M, WAY_END_M, Aids, Bodies, Intent, Scene
from game.views.scenery.drawing import draw_from_above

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
    extent
        While this is set, it is fitted in place of the field, so that nothing shifts as an editor drags a wall.
    """

    def __init__(self, bounds: pygame.Rect, anchor: str = "center") -> None:
        self._bounds, self._anchor = bounds, anchor
        self.extent: Walls | None = None
        self._usual_area = _fitted(STANDARD_FIELD, bounds)[0]
        self._walls: tuple[tuple[float, float], ...] = ()
        self.fit(STANDARD_FIELD)

    def fit(self, field: Walls) -> None:
        """Take the area and the scale that suit a field's walls."""
        field = self.extent or field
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
        self._ground: tuple[object, pygame.Surface] | None = None

    def draw(
        self,
        surface: pygame.Surface,
        scene: Scene,
        seat: int | None,
        aids: Aids,
        trails: Sequence[tuple[Floats, Colour, float]] = (),
        through_fog: bool = False,
    ) -> None:
        """Draw a scene, with the field of view of `seat`. `trails` are (n, 2) paths, with widths in metres.

        Fog hides what is out of that seat's sight. With `through_fog`, a ring marks its range instead.
        """
        self.fit(scene.field)
        sheet, sight_m = self._canvas.spare, scene.field.sight_m
        fogged = seat if sight_m and not through_fog else None
        sheet.blit(self._ground_of(scene, aids.palette == "clear"))
        if len(scene.bites):
            sheet.fblits([(self._bite, corner) for corner in (self._at(scene.bites) - self._bite.width / 2).tolist()])
        for path, colour, width in trails:
            if len(path) > 1:
                points = self._at(path).tolist()
                pygame.draw.lines(sheet, colour, False, points, max(round(self.scale * self._relative_size * width), 1))
        for left, dot in enumerate(self._at(scene.way[::-1]).tolist()):
            pygame.draw.aacircle(sheet, WAY, dot, 1.5 * self.scale * (WAY_DOT_M if left else WAY_END_M))
        if seat is not None:
            self._draw_gaze(sheet, scene.herders.positions[seat], scene.herders.headings[seat])
        herders = scene.herders.only(scene.in_sight(fogged, scene.herders.positions))
        for marked in (*(ghost for ghost, _ in scene.ghosts), herders):
            self._mark(sheet, marked, scene.influence_radius if aids.influence_ring else 0, solid=marked is herders)
        for intent in scene.intents_in_sight(fogged) if aids.intents else ():
            self._draw_intent(sheet, scene, intent)
        groups = [(figure_for(scene.appearance, aids.palette), scene.animals), (HERDER, scene.herders)]
        self._draw_bodies(scene, groups + ghost_figures(scene), fogged)
        if aids.herded_mark and scene.animals.herded is not None:
            herded = np.logical_and(scene.animals.herded, scene.in_sight(fogged, scene.animals.positions))
            self._mark_the_herded(sheet, scene, herded & np.isfinite(scene.animals.positions.sum(axis=1)))
        if seat is not None and sight_m:
            x, y = self._at(scene.herders.positions[seat])
            if through_fog:
                pygame.draw.aacircle(sheet, fog.COLOUR, (x, y), sight_m * self.scale, 2)
            else:
                fog.veil_from_above(self._canvas.pixels_of(sheet), x, y, sight_m * self.scale, pixel(fog.FROM_ABOVE))
                # An enlarged herder may be wider than its own range of sight.
                own = scene.herders.only(np.arange(len(scene.herders.positions)) == seat)
                self._mark(sheet, own, 0, solid=True)
                self._draw_bodies(scene, [(HERDER, own)], None)
        surface.blit(sheet, self.area)

    def to_pixels(self, metres: ArrayLike) -> Floats:
        """Where a point of the field, or each of (n, 2), lies on the surface."""
        return np.asarray(self._at(np.asarray(metres, np.float64)) + self.area.topleft)

    def to_metres(self, pixels: ArrayLike) -> Floats:
        """Which point of the field lies at a point of the surface, or at each of (n, 2)."""
        return np.asarray((np.asarray(pixels) - self.to_pixels((0, 0))) / (self.scale, -self.scale))

    def above(self, scene: Scene, seat: int, other: int) -> pygame.Vector2 | None:
        """Where another herder's name stands, unless fog hides it from a seat."""
        positions = scene.herders.positions
        return self.over(positions[other]) if scene.in_sight(seat, positions)[other] else None

    def over(self, position: Floats) -> pygame.Vector2:
        """A point on the surface just above a herder who stands there."""
        x, y = self.to_pixels(position)
        return pygame.Vector2(x, y - 0.8 * self._enlarged * self.scale)

    def _mark(self, sheet: pygame.Surface, herders: Bodies, ring_m: float, solid: bool) -> None:
        radius = 0.62 * (self.scale * self._enlarged)
        for point, colour in zip(self._at(herders.positions).tolist(), herders.tints(INK).tolist(), strict=True):
            if ring_m:
                pygame.draw.aacircle(sheet, INK, point, ring_m * self.scale, 1)
            pygame.draw.aacircle(sheet, INK if solid else colour, point, radius + 1.5, 2)
            pygame.draw.aacircle(sheet, colour, point, radius, 0 if solid else 1)

    def _mark_the_herded(self, sheet: pygame.Surface, scene: Scene, marked: Flags) -> None:
        radius = least_radius(scene, self._usual_area.height)
        draw_marks(sheet, self._at(scene.animals.positions[marked]) + np.array([0.8, -0.8]) * radius + 0.5, radius)

    def _draw_intent(self, sheet: pygame.Surface, scene: Scene, intent: Intent) -> None:
        ends = np.array([scene.herders.positions[intent.seat], intent.goal, scene.animals.positions[intent.target]])
        herder, goal, animal = self._at(ends).tolist()
        colour, body = seat_colour(intent.seat), self.scale * self._enlarged
        pygame.draw.aaline(sheet, INK, herder, goal)
        pygame.draw.aacircle(sheet, INK, goal, 0.25 * body + 1.5)
        pygame.draw.aacircle(sheet, colour, goal, 0.25 * body)
        pygame.draw.aacircle(sheet, colour, animal, 1.0 * body, max(round(0.16 * body), 1))

    def _draw_bodies(self, scene: Scene, groups: list[tuple[Figure, Bodies]], fogged: int | None) -> None:
        # Enlarged as much as a lone cow, a flock would merge into one blot.
        crowded = len(scene.animals.positions) > _FEW_ANIMALS
        in_a_flock = (self._enlarged * max(self._relative_size, 1.0)) ** 0.5
        solids = []
        for figure, bodies in groups:
            shown = None if fogged is None else scene.in_sight(fogged, bodies.positions)
            scale = in_a_flock if crowded and figure is not HERDER else self._enlarged
            solids.append(figure.solids(bodies, self._camera, scale, shown=shown))
        self._canvas.draw_solids(self._canvas.pixels_of(self._canvas.spare), np.concatenate(solids), self._camera)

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

    def _ground_of(self, scene: Scene, clear: bool) -> pygame.Surface:
        """All that never moves. Only the last is kept, as it is quick to draw."""
        field = scene.field
        wanted = (scene.zone_radius, clear, field.x, field.y, field.obstacles, field.fences)
        if self._ground is None or self._ground[0] != wanted:
            sheet = self._canvas.spare.copy()
            wall = max(round(_WALL_M * self._relative_size * self.scale), 1)
            walled = sheet.get_rect()
            if self.extent:
                left, top, right, bottom = np.ceil(self._at(np.array([field.x, field.y[::-1]]).T)).ravel()
                walled = pygame.Rect(left, top, right - left, bottom - top).inflate(2 * wall, 2 * wall)
                sheet.fill(NIGHT)
            sheet.set_clip(walled)
            for corner in itertools.product(*(range(0, side, self._turf.width) for side in self.area.size)):
                sheet.blit(self._turf, corner)
            sheet.set_clip(None)
            self._draw_zone(sheet, scene.zone_radius * self.scale, clear)
            pygame.draw.rect(sheet, NIGHT, walled, wall + 1)
            pygame.draw.rect(sheet, _WALL, walled, wall)
            if field.obstacles or field.fences:
                draw_from_above(self._canvas, sheet, field, self._camera)
            self._ground = wanted, sheet
        return self._ground[1]

    def _draw_zone(self, sheet: pygame.Surface, radius: float, clear: bool) -> None:
        tint, centre = pygame.Surface(self.area.size, pygame.SRCALPHA), self._at(np.zeros(2)).tolist()
        tinted = pygame.draw.circle(tint, (*CLEAR_ZONE, 185) if clear else (*ZONE, 130), centre, radius)
        sheet.blit(tint, tinted, tinted)
        pygame.draw.aacircle(sheet, ZONE, centre, radius + 1, 2)
        if clear:
            pygame.draw.aacircle(sheet, NIGHT, centre, radius + 2, 2)
            pygame.draw.aacircle(sheet, WHITE, centre, radius + 1, max(round(0.4 * self.scale), 2))


def _relative_size(field: Walls) -> float:
    """Its size beside the standard field's. Walls, marks and figures grow with it, and so look alike on any field."""
    return max(side / usual for side, usual in zip(field.size, STANDARD_FIELD.size, strict=True))


def _fitted(field: Walls, bounds: pygame.Rect) -> tuple[pygame.Rect, float]:
    outer = pygame.Vector2(field.size).elementwise() + 2 * _WALL_M * _relative_size(field)
    scale = min(bounds.width / outer.x, bounds.height / outer.y)
    area = pygame.Rect((0, 0), outer * scale)
    area.size = max(area.width, 1), max(area.height, 1)
    return area.move_to(center=bounds.center), scale
