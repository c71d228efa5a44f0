"""The first-person view: the paper's field of view, letterboxed so that every monitor shows the same."""

import math
from contextlib import AbstractContextManager, nullcontext

import numpy as np
import pygame

from agents.barriers import can_see
from agents.compiled import Floats, Indices
from agents.field import HORIZONTAL_FOV_DEG, VERTICAL_FOV_DEG, Field
from game.display.style import BARE_EARTH, CLEAR_ZONE, INK, SHADOW, WAY, WHITE, ZONE, seat_colour
from game.views.figures import figure_for, ghost_figures
from game.views.figures.herder import HERDER
from game.views.figures.parts import COARSEST_FROM_M
from game.views.figures.post import POST, posts_round
from game.views.render import fog, grass, marks, masonry, sky, walls
from game.views.render.camera import SUN, Camera
from game.views.render.canvas import Arranged, Canvas
from game.views.render.pixels import EYE_HEIGHT
from game.views.render.rim import RIMS, draw_rim, rim_box
from game.views.render.sharing import by_alternate_rows, side_by_side
from game.views.scene import WAY_DOT_M, WAY_END_M, WAY_GROWTH, WAY_LARGEST_M, Aids, Scene
from game.views.scenery.drawing import Scenery
from game.views.scenery.meshes import OVERHANG_M

_HALF_WIDE = math.tan(math.radians(HORIZONTAL_FOV_DEG / 2))
ASPECT = _HALF_WIDE / math.tan(math.radians(VERTICAL_FOV_DEG / 2))
_ORIGIN = np.zeros((1, 2))
_HAT_M = 1.9
_SHADOW_SHIFT = -0.3 * SUN[[0, 2]]


class FirstPersonView:
    """Draws scenes on surfaces of one size.

    Attributes
    ----------
    area
        The part of the surface that it fills.
    """

    def __init__(self, size: tuple[int, int]) -> None:
        width = min(size[0], round(size[1] * ASPECT))
        self.area = pygame.Rect(0, 0, width, min(2 * round(width / ASPECT / 2), size[1] // 2 * 2))
        self.area.center = (size[0] // 2, size[1] // 2)
        self.focal = width / 2 / _HALF_WIDE
        self._canvas = Canvas(self.area)
        self._grass, self._sky, self._masonry = grass.make_grass(), sky.make_sky(), masonry.make_masonry()
        self._ground_rows = grass.ground_rows(self.area.height // 2, self.focal)
        self._fog_rows = fog.colours_by_row(self.area.height, self.focal)
        self._metres_per_depth = np.hypot((np.arange(width) + 0.5 - width / 2) / self.focal, 1).astype(np.float32)
        self._scenery: Scenery | None = None

    def draw(self, surface: pygame.Surface, scene: Scene, seat: int, aids: Aids) -> None:
        """Draw what the herder in a seat sees."""
        (x, y), heading = scene.herders.positions[seat], scene.herders.headings[seat]
        eye = np.array([x, y, heading, self.focal])
        sin, cos = math.sin(heading), math.cos(heading)
        axes = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
        camera = Camera(np.array([x, EYE_HEIGHT, y]), axes, self.focal)
        groups = [(figure_for(scene.appearance, aids.palette), scene.animals), (HERDER, scene.herders.without(seat))]
        shadows = [
            marks.circles(
                bodies.positions[scene.in_sight(seat, bodies.positions)] + _SHADOW_SHIFT,
                figure.shadow_radius,
                SHADOW,
                0.5,
                blur=0.35,
            )
            for figure, bodies in groups
        ]
        groups += ghost_figures(scene)
        if aids.palette == "clear":
            groups.append((POST, posts_round(scene.zone_radius)))
        rim = RIMS[aids.palette]
        bounds = np.array([*scene.field.x, *scene.field.y])
        columns, lookups = walls.cast_walls(eye, bounds, *self.area.size, self._masonry.starts)
        scenery, sight_m, depths = self._scenery_of(scene.field), scene.field.sight_m, self._canvas.depths
        circles = np.concatenate(_painted_circles(scene, seat, aids) + shadows)
        fog_per_depth = self._metres_per_depth / np.float32(sight_m or math.inf)
        arranged: list[Arranged] = []
        boxes: list[Indices] = []

        def pose() -> None:
            solids = np.concatenate([figure.solids(bodies, camera, 1.0, COARSEST_FROM_M) for figure, bodies in groups])
            arranged.append(self._canvas.arrange(fog.within_sight(solids, sight_m) if sight_m else solids, camera))
            if scenery:
                boxes.append(np.concatenate([arranged[0][1], rim_box(eye, scene.zone_radius, rim, *self.area.size)]))

        def prepare_scenery() -> None:
            if scenery:
                wall_depths = columns[walls.PER_PIXEL] * np.float32(self.focal)
                scenery.prepare(camera, np.array([columns[walls.TOP], wall_depths, fog_per_depth]))

        def draw_sky() -> None:
            last_row = int(columns[walls.TOP].max()) + 1
            if sight_m:
                rows = slice(max(last_row, 0))
                frame[rows] = self._fog_rows[rows, None]
            else:
                sky.draw_sky(frame, eye, last_row, self._sky)

        def draw_ground() -> None:
            grass.draw_ground(frame, eye, int(columns[walls.BOTTOM].min()), *self._grass, *self._ground_rows)

        def scenery_drawn(parity: int) -> AbstractContextManager[None]:
            if not scenery:
                return nullcontext()
            return scenery.drawn(frame, depths, boxes[0], parity)

        def draw_the_rest(parity: int) -> None:
            marks.draw_circles(frame, eye, circles, parity)
            if scenery:
                scenery.shade_the_ground(frame, eye, parity)
            walls.draw_walls(frame, columns, lookups, self._masonry.texels, parity)
            if sight_m:
                fog.veil(frame, columns, fog_per_depth, self._fog_rows, self.focal, parity)
            with scenery_drawn(parity), self._canvas.solids_drawn(frame, arranged[0], camera, parity):
                draw_rim(frame, depths, eye, scene.zone_radius, rim, fog_per_depth, parity)

        with self._canvas.pixels(surface) as frame:
            side_by_side(prepare_scenery, pose, draw_ground, draw_sky)
            by_alternate_rows(draw_the_rest)
        for intent in scene.intents_in_sight(seat) if aids.intents else ():
            if _is_seen(scene, seat, target := scene.animals.positions[intent.target]):
                self._point_at(surface, camera, target, intent.seat)

    def above(self, scene: Scene, seat: int, other: int) -> pygame.Vector2 | None:
        """Where on the surface the top of another herder's hat is seen from a seat, if it is in view."""
        (dx, dy), heading = scene.herders.positions[other] - scene.herders.positions[seat], scene.herders.headings[seat]
        right, ahead = dx * math.cos(heading) - dy * math.sin(heading), dx * math.sin(heading) + dy * math.cos(heading)
        place = self.area.center + pygame.Vector2(right, EYE_HEIGHT - _HAT_M) * self.focal / max(ahead, 1e-6)
        in_view = ahead > 0.5 and self.area.collidepoint(place)
        return place if in_view and _is_seen(scene, seat, scene.herders.positions[other]) else None

    def _scenery_of(self, field: Field) -> Scenery | None:
        if not (field.obstacles or field.fences):
            return None
        self._scenery = self._scenery or Scenery(self.area.size, self._fog_rows)
        self._scenery.take(field)
        return self._scenery

    def _point_at(self, surface: pygame.Surface, camera: Camera, position: Floats, seat: int) -> None:
        """An arrow above a model's chosen animal. It keeps its size, to be seen from afar."""
        right, up, ahead = camera.axes @ (np.array([position[0], 1.7, position[1]]) - camera.position)
        tip = pygame.Vector2(self.area.center) + pygame.Vector2(right, -up) * self.focal / max(ahead, 1e-6)
        size = self.area.height / 55
        if ahead > 0 and self.area.inflate(-2 * size, -4 * size).collidepoint(tip):
            corners = [tip, tip + (-0.7 * size, -size), tip + (0.7 * size, -size)]  # noqa: RUF005 - vectors
            pygame.draw.polygon(surface, seat_colour(seat), corners)
            pygame.draw.aalines(surface, INK, True, corners)


def _is_seen(scene: Scene, seat: int, position: Floats) -> bool:
    field, (x, y) = scene.field, scene.herders.positions[seat]
    return not (field.obstacles or field.sight_m) or can_see(field.record, x, y, position[0], position[1], OVERHANG_M)


def _painted_circles(scene: Scene, seat: int, aids: Aids) -> list[Floats]:
    clear = aids.palette == "clear"
    rows = [
        marks.circles(scene.bites, 0.2, BARE_EARTH, 0.2, blur=0.1),
        marks.circles(_ORIGIN, scene.zone_radius, *((CLEAR_ZONE, 0.72) if clear else (ZONE, 0.5))),
        marks.circles(_ORIGIN, scene.zone_radius, *((WHITE, 1.0, 0.35) if clear else (ZONE, 0.8, 0.12))),
    ]
    if len(scene.way):
        radii = np.clip(WAY_GROWTH * np.hypot(*(scene.way - scene.herders.positions[seat]).T), WAY_DOT_M, WAY_LARGEST_M)
        rows += [marks.circles(dot[None], radius, WAY, 1.0) for dot, radius in zip(scene.way[:-1], radii, strict=False)]
        rows.append(marks.circles(scene.way[-1:], WAY_END_M, WAY, 1.0))
    if aids.influence_ring:
        rows.append(marks.circles(scene.herders.positions[[seat]], scene.influence_radius, INK, 0.6, width=0.2))
    for intent in scene.intents_in_sight(seat) if aids.intents else ():
        colour = seat_colour(intent.seat)
        rows.append(marks.circles(scene.animals.positions[[intent.target]], 1.15, colour, 0.9, width=0.2))
        rows.append(marks.circles(np.array([intent.goal]), 0.5, colour, 0.7))
    return rows
