"""What is drawn over the field: handles, the selection, sizes in metres, and the places of faults."""

import math
from collections.abc import Sequence

import pygame

from game.display.style import ACCENT, ALARM, INK, NIGHT, WHITE, Colour
from game.editor.model.editing import Editing
from game.editor.model.findings import Finding
from game.editor.model.geometry import gates
from game.editor.model.layout import Layout, Part, Point
from game.editor.screen.field_map import FLOCK, FieldMap, Grip
from game.editor.screen.icons import finding_sign
from game.views.compositor import name_tag

_MOST_MARKED, _MOST_SIGNS, _MOST_GATES = 200, 12, 12


def metres(value: float) -> str:
    """A length or a coordinate, with no needless decimals."""
    return f"{round(value, 2) + 0.0:g}"


def measures(layout: Layout, part: Part) -> list[str]:
    """Where a part is and how large, in a few short lines. The last is what a drag is likeliest to be about."""
    if part.kind == "field":
        size = " × ".join(map(metres, layout.field.size))
        return [f"{'xy'[part.number // 2]} = {metres(layout.wall(part.number))} m", f"field {size} m"]
    if part.kind == "fences":
        start, end = (", ".join(map(metres, point)) for point in layout.ends(part))
        return [f"from {start}", f"to {end}", f"{metres(round(math.dist(*layout.ends(part)), 1))} m long"]
    thing = getattr(layout, part.kind)[part.number]
    place = f"x {metres(thing.x)}, y {metres(thing.y)} m"
    if part.kind == "obstacles":
        return [place, f"radius {metres(thing.radius)} m"]
    if part.kind == "herders":
        return [place, f"facing {thing.heading_deg:g}°"]
    return [place, f"{math.hypot(thing.x, thing.y):.3g} m from the centre"]


class Marks:
    """Draws on the window, within a map's bounds."""

    def __init__(self, field_map: FieldMap) -> None:
        self._map, self._window, self._surface = field_map, field_map.window, field_map.window.surface

    def draw(self, editing: Editing, findings: Sequence[Finding], hovered: Grip | None, held: Grip | None) -> None:
        """Draw all marks. `hovered` is under the pointer, and `held` is being dragged."""
        layout, selected = editing.layout, editing.selected
        self._surface.set_clip(self._map.bounds)
        self._draw_findings(layout, findings)
        if hovered and hovered.handle != "flock" and hovered.part != selected and layout.has(hovered.part):
            self._outline(layout, hovered.part, INK, 1, 3)
        if selected:
            self._outline(layout, selected, WHITE, 2, 3)
        self._name_the_fog_ring(editing)
        self._draw_gates(layout, selected)
        for side in range(4):
            self._draw_wall_handle(layout, Part("field", side), Grip(Part("field", side)) in (hovered, held))
        for grip, place in self._map.handles(layout, selected):
            self._draw_handle(layout, grip, self._map.pixel(place), grip in (hovered, held), grip.part == selected)
        if hovered and hovered.handle == "flock":
            place = dict(self._map.handles(layout, selected))[hovered]
            self._tag("Drag to move them all", self._map.pixel(place), self._window.px(14))
        if held and selected:
            lines = measures(layout, selected)
            words = "  ·  ".join(lines[-1:] if selected.kind == "fences" else lines)
            self._tag(words, self._middle(layout.ends(selected)), self._radius(layout, selected) + self._window.px(12))
        self._surface.set_clip(None)

    def draw_snap(self, point: Point) -> None:
        """Where a fence would begin."""
        for colour, width in ((NIGHT, 4), (WHITE, 2)):
            pygame.draw.aacircle(self._surface, colour, self._map.pixel(point), self._window.px(4 + width / 2), width)

    def _draw_findings(self, layout: Layout, findings: Sequence[Finding]) -> None:
        is_faulty: dict[Part, bool] = {}
        for finding in findings[:_MOST_MARKED]:
            for part in filter(layout.has, finding.parts):
                is_faulty.setdefault(part, finding.is_fault)
        for part, is_fault in reversed(is_faulty.items()):
            self._outline(layout, part, ALARM if is_fault else ACCENT, 2, 7 if len(is_faulty) <= _MOST_SIGNS else 0)
        for part in {finding.parts[0] for finding in findings[:_MOST_SIGNS] if finding.parts} & is_faulty.keys():
            sign = finding_sign(is_faulty[part], self._window.px(19))
            corner = pygame.Vector2(0.75, -0.75) * (self._radius(layout, part) + self._window.px(12))
            self._surface.blit(sign, sign.get_rect(center=self._middle(layout.ends(part)) + corner))

    def _radius(self, layout: Layout, part: Part) -> float:
        if part.kind == "obstacles":
            return layout.obstacles[part.number].radius * self._map.view.scale
        is_large = part.kind == "herders" or (part.kind == "targets" and len(layout.targets) < FLOCK)
        return self._window.px(16 if is_large else 5)

    def _outline(self, layout: Layout, part: Part, colour: Colour, width: int, gap: int) -> None:
        start, end = map(self._map.pixel, layout.ends(part))
        radius, width = self._radius(layout, part) + self._window.px(gap), max(self._window.px(width), 1)
        if start == end:
            pygame.draw.aacircle(self._surface, colour, start, radius, width)
            return
        ahead = (end - start).normalize() * radius
        if part.kind == "field":
            # The wall is drawn outside the line on which it stands.
            start, end = (point + self._outwards(part.number) for point in (start, end))
        turns = range(-90, 91, 30)
        rim = [end + ahead.rotate(turn) for turn in turns] + [start - ahead.rotate(turn) for turn in turns]
        if width > 1:
            pygame.draw.lines(self._surface, colour, True, rim, width)
        pygame.draw.aalines(self._surface, colour, True, rim)

    def _outwards(self, side: int) -> pygame.Vector2:
        return pygame.Vector2(((-1, 0), (1, 0), (0, 1), (0, -1))[side]) * self._window.px(4)

    def _middle(self, ends: tuple[Point, Point]) -> pygame.Vector2:
        return (self._map.pixel(ends[0]) + self._map.pixel(ends[1])) / 2

    def _tag(self, words: str, at: pygame.Vector2, above: float) -> None:
        bounds = self._map.bounds
        name_tag(self._window, self._surface.subsurface(bounds), words, at - bounds.topleft - (0, above))

    def _name_the_fog_ring(self, editing: Editing) -> None:
        if sight_m := editing.trial_set.field_of(editing.trial).sight_m:
            x, y = editing.layout.ends(Part("herders", editing.seat))[0]
            at = self._map.pixel((x, y + math.copysign(sight_m, editing.layout.field.centre[1] - y)))
            # A small ring is all but hidden by its name.
            if self._map.bounds.collidepoint(at) and sight_m > 6 * self._map.reach_m:
                self._tag(f"sight {metres(sight_m)} m", at, self._window.px(-10))

    def _draw_gates(self, layout: Layout, selected: Part | None) -> None:
        found = gates(layout)
        if len(found) > _MOST_GATES:
            found = [gate for gate in found if selected and set(gate) & set(layout.ends(selected))]
        for gate in found:
            start, end = map(self._map.pixel, gate)
            dots = max(round(start.distance_to(end) / self._window.px(7)), 1)
            for dot in range(1, dots):
                pygame.draw.aacircle(self._surface, INK, start.lerp(end, dot / dots), self._window.unit)
            # Beside the gap, so that it hides neither end.
            is_upright, px = abs(end.y - start.y) > abs(end.x - start.x), self._window.px
            at = self._middle(gate) + pygame.Vector2(px(34) if is_upright else 0, 0)
            self._tag(f"{metres(round(math.dist(*gate), 1))} m", at, px(-10 if is_upright else 9))

    def _draw_wall_handle(self, layout: Layout, part: Part, is_lit: bool) -> None:
        px = self._window.px
        bar = pygame.Rect((0, 0), (px(10), px(38)) if part.number < 2 else (px(38), px(10)))
        bar = bar.move_to(center=self._middle(layout.ends(part)) + self._outwards(part.number))
        pygame.draw.rect(self._surface, NIGHT, bar.inflate(px(3), px(3)), border_radius=px(6))
        pygame.draw.rect(self._surface, ACCENT if is_lit else INK, bar, border_radius=px(5))

    def _draw_handle(self, layout: Layout, grip: Grip, at: pygame.Vector2, is_lit: bool, is_selected: bool) -> None:
        px, surface = self._window.px, self._surface
        is_small = grip.part.kind == "fences" and not (is_lit or is_selected)
        radius = px(3 if is_small else 9 if grip.handle == "flock" else 6)
        if grip.handle == "heading":
            pygame.draw.aaline(surface, INK, self._map.pixel(layout.ends(grip.part)[0]).lerp(at, 0.4), at)
        pygame.draw.aacircle(surface, NIGHT, at, radius + px(1.5))
        pygame.draw.aacircle(surface, ACCENT if is_lit else INK, at, radius)
        if grip.handle == "flock":
            for turn in range(0, 360, 90):
                corners = [at + pygame.Vector2(x, y).rotate(turn) * px(1) for x, y in ((0, 8), (-2.5, 4), (2.5, 4))]
                pygame.draw.polygon(surface, NIGHT, corners)
