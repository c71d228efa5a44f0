"""The field that is being edited, from above: its picture, its scale, and what lies under the pointer."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pygame

from agents.compiled import Floats
from agents.field import FARTHEST_WALL_M, Walls
from game.display.style import MUTED, NIGHT, Colour, seat_colour
from game.display.window import Window
from game.editor.model.editing import Editing
from game.editor.model.geometry import nearest_on
from game.editor.model.layout import Kind, Layout, Part, Point, clamped
from game.views.scene import Aids, Bodies, Scene
from game.views.top_down import TopDownView
from trials.sets.checking import default_population, zone_radius
from trials.sets.trial import Start
from trials.views import Palette

Trails = Sequence[tuple[Floats, Colour, float]]
REACH = 10
"""How near the pointer must be to take hold of something, on the design grid."""
FLOCK = 6
"""From so many animals on, they have a handle that moves them all."""
_MARGIN, _ARM = 40, 40
_GRID_STEPS_M = (1, 2, 5, 10, 20, 50, 100, 200)


class Grip(NamedTuple):
    """A part, and what a drag changes of it."""

    part: Part
    handle: Literal["whole", "heading", "radius", "start", "end", "flock"] = "whole"


class FieldMap:
    """Draws a trial within some bounds, with room round it for dragging the walls outwards."""

    def __init__(self, window: Window, bounds: pygame.Rect, palette: Palette) -> None:
        self.window, self.bounds, self._palette = window, bounds, palette
        self.view = TopDownView(bounds)
        self._picture = window.surface.copy()
        self._drawn: tuple[object, ...] = ()

    @property
    def reach_m(self) -> float:
        """`REACH` on the field."""
        return self.window.px(REACH) / self.view.scale

    def pixel(self, point: Point) -> pygame.Vector2:
        """Where a point of the field is drawn."""
        return pygame.Vector2(self.view.to_pixels(point).tolist())

    def point(self, pixel: tuple[int, int]) -> Point:
        """The point of the field at a pixel, or the nearest that is in view."""
        x, y = self.view.to_metres(np.clip(pixel, self.bounds.topleft, self.bounds.bottomright)).tolist()
        return x, y

    def fit(self, layout: Layout) -> None:
        """Bring the walls into view, and anything that lies beyond them."""
        others = [(each.x, each.y) for each in layout.obstacles]
        others += [end for fence in layout.fences for end in (fence.start, fence.end)]
        corners = list(zip(layout.field.x, layout.field.y, strict=True))
        points = np.vstack([corners + others, _places(layout.herders + layout.targets)])
        low, high = points.min(axis=0), points.max(axis=0)
        size = np.array(self.bounds.size)
        self._look_at((low + high) / 2, size * ((high - low) / (size - 2 * self.window.px(_MARGIN))).max())

    def widen(self, side: int, share: float) -> None:
        """Show more of what lies beyond one wall."""
        if (extent := self.view.extent) and abs((*extent.x, *extent.y)[side]) < 1.1 * FARTHEST_WALL_M:
            centre, size = np.array(extent.centre), np.array(extent.size)
            centre[side // 2] += (1 if side % 2 else -1) * size[side // 2] * share / 2
            self._look_at(centre, size * (1 + share))

    def _look_at(self, centre: Floats, size: Floats) -> None:
        x, y = zip((centre - size / 2).tolist(), (centre + size / 2).tolist(), strict=True)
        # It may reach farther than any wall can.
        self.view.extent = Walls.model_construct(x=x, y=y)
        self.view.fit(self.view.extent)

    def handles(self, layout: Layout, selected: Part | None) -> list[tuple[Grip, Point]]:
        """Every handle that is shown, with its place."""
        found, arm = [], self.window.px(_ARM) / self.view.scale
        if selected and selected.kind == "obstacles":
            obstacle = layout.obstacles[selected.number]
            way = max(obstacle.radius, 1.5 * self.reach_m) * (-1 if obstacle.x > layout.field.centre[0] else 1)
            found.append((Grip(selected, "radius"), (obstacle.x + way, obstacle.y)))
        for number, herder in enumerate(layout.herders):
            (x, y), heading = layout.ends(part := Part("herders", number))[0], math.radians(herder.heading_deg)
            found.append((Grip(part, "heading"), (x + arm * math.sin(heading), y + arm * math.cos(heading))))
        # The selected fence comes first, and so is the one that is taken where two ends meet.
        for number in sorted(range(len(layout.fences)), key=lambda number: Part("fences", number) != selected):
            start, end = layout.ends(part := Part("fences", number))
            found += [(Grip(part, "start"), start), (Grip(part, "end"), end)]
        if len(layout.targets) >= FLOCK:
            places = _places(layout.targets)
            above = float(places[:, 0].mean()), float(places[:, 1].max() + 2 * self.reach_m)
            found.append((Grip(Part("targets", 0), "flock"), above))
        return found

    def grip_at(self, layout: Layout, selected: Part | None, point: Point) -> Grip | None:
        """What the pointer would take hold of: a handle or a start, or else a fence, an obstacle or a wall."""
        near = [(math.dist(point, place), grip) for grip, place in self.handles(layout, selected)]
        kinds: tuple[Kind, ...] = ("herders", "targets")
        for kind in kinds:
            distances = np.hypot(*(_places(getattr(layout, kind)) - point).T) - 0.4 * self.reach_m
            near.append((float(distances.min()), Grip(Part(kind, int(distances.argmin())))))
        distance, grip = min(near, key=lambda pair: pair[0])
        if distance <= self.reach_m:
            return grip
        under = [
            (each.radius, Part("obstacles", number))
            for number, each in enumerate(layout.obstacles)
            if math.dist(point, (each.x, each.y)) <= max(each.radius + 0.3 * self.reach_m, self.reach_m)
        ]
        part = self.line_at(layout, "fences", point) or (min(under)[1] if under else None)
        part = part or self.line_at(layout, "field", point)
        return Grip(part) if part else None

    def line_at(self, layout: Layout, kind: Literal["fences", "field"], point: Point) -> Part | None:
        """The nearest fence or wall that is within reach of a point."""
        parts = [Part(kind, number) for number in range(4 if kind == "field" else len(layout.fences))]
        near = [(math.dist(point, nearest_on(*layout.ends(part), point)), part) for part in parts]
        reach = self.reach_m * (1.4 if kind == "field" else 0.8)
        return min(near)[1] if near and min(near)[0] <= reach else None

    def draw(self, editing: Editing, trails: Trails) -> None:
        """Draw the trial as it starts. The picture is kept until something in it changes."""
        trial, seat = editing.trial, editing.seat
        wanted = (editing.layout, trial, seat, self.view.extent, id(trails) if trails else None)
        if wanted != self._drawn:
            self._drawn = wanted
            self._picture.fill(NIGHT, self.bounds)
            aids = Aids(influence_ring=True, palette=self._palette)
            self.view.draw(self._picture, _scene_of(editing), seat, aids, trails, through_fog=True)
            self._draw_grid(editing.layout.field)
        self.window.surface.blit(self._picture, self.bounds, self.bounds)

    def _draw_grid(self, walls: Walls) -> None:
        px = self.window.px
        step = next((step for step in _GRID_STEPS_M if step * self.view.scale >= px(36)), _GRID_STEPS_M[-1])
        (left, top), (right, bottom) = self.pixel((walls.x[0], walls.y[1])), self.pixel((walls.x[1], walls.y[0]))
        for axis, (low, high) in enumerate((walls.x, walls.y)):
            for metres in range(math.ceil(low / step) * step, math.floor(high) + 1, step):
                at, number = self.pixel((metres, metres))[axis], self.window.lettering(f"{metres}", 11, MUTED)
                line = (left, at, right - left, 1) if axis else (at, top, 1, bottom - top)
                self._picture.fill((12, 12, 12), line, pygame.BLEND_RGB_ADD)
                anchor = {"midright": (left - px(14), at)} if axis else {"midtop": (at, bottom + px(13))}
                self._picture.blit(number, number.get_rect(**anchor))


def _places(starts: Sequence[Start]) -> Floats:
    return np.clip(np.array([(start.x, start.y) for start in starts], np.float64), -FARTHEST_WALL_M, FARTHEST_WALL_M)


def _scene_of(editing: Editing) -> Scene:
    """No world is made, as the trial may have faults, or animals that are a user's code."""
    trial_set, trial = editing.trial_set, editing.trial
    chosen, seats, count = trial_set.settings_of(trial), len(trial.herders), len(trial.targets)
    colours = np.array([seat_colour(seat) for seat in range(seats)], np.float64)
    headings = np.radians([herder.heading_deg for herder in trial.herders])
    influence = chosen.parameters.get(chosen.population, {}).get("influence_radius")
    if not isinstance(influence, int | float):
        influence = default_population(chosen.population).influence_radius
    return Scene(
        0.0,
        Bodies(_places(trial.herders), headings, np.zeros(seats), np.zeros(seats), colours),
        Bodies(_places(trial.targets), np.zeros(count), np.zeros(count), np.zeros(count)),
        editing.animals.appearance,
        # Nothing has checked these for a user's own population.
        clamped(zone_radius(trial_set, trial), 0, FARTHEST_WALL_M),
        clamped(influence, 0, FARTHEST_WALL_M),
        trial_set.field_of(trial, chosen),
    )
