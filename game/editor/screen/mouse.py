"""What the mouse does on the field, with each tool. A drag is one step to undo."""

import math
from collections.abc import Callable
from typing import Literal

from agents.errors import HerdlabError
from agents.field import Obstacle
from game.editor.model import layout as changes
from game.editor.model.editing import Editing
from game.editor.model.geometry import Snapping, along
from game.editor.model.layout import Kind, Layout, Part, Point
from game.editor.screen.field_map import FieldMap, Grip
from trials.sets.trial import HerderStart, Start

Tool = Literal["Move", "Rock", "Tree", "Fence", "Gate", "Animal", "Herder", "Erase"]
TOOLS: dict[Tool, str] = {
    "Move": "Drag anything, even a wall. The dot in front of a herder turns it, and a selected rock's dot resizes it.",
    "Rock": "Click to put down a rock, or drag outwards to give it a size.",
    "Tree": "Click to plant a tree, or drag outwards to give it a size.",
    "Fence": "Drag from one end of the fence to the other. Ends snap to walls and to other fences.",
    "Gate": "Click on a fence to open a gate, or drag along the fence to give the gate a width.",
    "Animal": "Click to add an animal.",
    "Herder": "Click to add a herder, or drag to turn it as well. A model plays it, until you change that.",
    "Erase": "Click on what you want to delete.",
}
"""Each tool, and how it is used."""
Drag = Callable[[Point], Layout]
_GATE_M, _ROCK_M, _TREE_M = 14.0, 3.0, 2.0
_LEAST_DRAG, _EDGE = 4, 12
_WIDENING_PER_S = 0.25


class Mouse:
    """Turns presses and drags on a map into changes. One that is not allowed raises `HerdlabError`.

    Attributes
    ----------
    held
        What is being dragged.
    """

    def __init__(self, editing: Editing, field_map: FieldMap) -> None:
        self._editing, self._map = editing, field_map
        self.tool: Tool = "Move"
        self.on_grid = True
        self.held: Grip | None = None
        self._drag: Drag | None = None
        self._pressed_at = (0, 0)
        self._point: Point | None = None
        self._refusal: HerdlabError | None = None

    @property
    def is_down(self) -> bool:
        """Whether a press on the field is under way."""
        return self._drag is not None

    @property
    def _snap(self) -> Snapping:
        return Snapping(1.0 if self.on_grid else 0.1, self._map.reach_m)

    def grip_at(self, pixel: tuple[int, int]) -> Grip | None:
        """What a press there would act on with this tool."""
        layout, point = self._editing.layout, self._map.point(pixel)
        if self.tool == "Fence" or not self._map.bounds.collidepoint(pixel):
            return None
        grip = self._map.grip_at(layout, self._editing.selected, point)
        if self.tool == "Gate" and not (grip and grip.handle in ("start", "end")):
            fence = self._map.line_at(layout, "fences", point)
            return Grip(fence) if fence else None
        return None if self.tool == "Erase" and grip and grip.handle == "flock" else grip

    def fence_start(self, pixel: tuple[int, int]) -> Point:
        """Where a fence that is begun at a pixel starts."""
        layout = self._editing.layout
        return self._snap.fence_end(layout.field, layout.fences, self._map.point(pixel))

    def press(self, pixel: tuple[int, int]) -> None:
        """The button goes down."""
        editing, layout, point, grip = self._editing, self._editing.layout, self._map.point(pixel), self.grip_at(pixel)
        self._pressed_at, self._point, self._refusal, editing.selected = pixel, None, None, None
        if self.tool == "Erase":
            if grip:
                editing.change(changes.removed(layout, grip.part))
        elif self.tool == "Fence":
            self._begin_fence(layout, self.fence_start(pixel))
        elif self.tool == "Gate" and not (grip and grip.handle != "whole"):
            self._begin_gate(layout, grip, point)
        elif grip:
            self._hold(layout, grip, point)
        elif self.tool != "Move":
            self._add(layout, point)

    def drag_to(self, pixel: tuple[int, int], elapsed_s: float = 0.0) -> None:
        """Follow the pointer. While it holds a wall at the edge of the map, the map shows more and more."""
        px = self._map.window.px
        if not self._drag or (self._point is None and math.dist(pixel, self._pressed_at) < px(_LEAST_DRAG)):
            return
        if self.held and self.held.part.kind == "field":
            inner, side = self._map.bounds.inflate(-2 * px(_EDGE), -2 * px(_EDGE)), self.held.part.number
            if (pixel[0] < inner.left, pixel[0] > inner.right, pixel[1] > inner.bottom, pixel[1] < inner.top)[side]:
                self._map.widen(side, _WIDENING_PER_S * elapsed_s)
            pixel = min(max(pixel[0], inner.left), inner.right), min(max(pixel[1], inner.top), inner.bottom)
        if (point := self._map.point(pixel)) != self._point:
            self._point = point
            try:
                self._show(self._drag(point))
            except HerdlabError as error:
                # The drag may only be passing through such a place.
                self._refusal = error

    def release(self) -> None:
        """The button goes up."""
        if self._drag:
            self._drag, self.held = None, None
            self._editing.commit()
            if self._refusal:
                raise self._refusal

    def cancel(self) -> None:
        """Give up a drag."""
        self._drag, self.held = None, None
        self._editing.cancel()

    def _show(self, layout: Layout) -> None:
        self._refusal = None
        self._editing.preview(layout)
        if self.held and self.held.handle != "flock":
            self._editing.selected = self.held.part

    def _hold(self, layout: Layout, grip: Grip, pressed: Point) -> None:
        self.held, self._drag = grip, lambda point: self._dragged(layout, grip, pressed, point)
        self._show(layout)

    def _dragged(self, layout: Layout, grip: Grip, pressed: Point, point: Point) -> Layout:
        (part, handle), snap, (start, end) = grip, self._snap, layout.ends(grip.part)
        by = point[0] - pressed[0], point[1] - pressed[1]
        if handle == "heading":
            return changes.turned(layout, part, point, 5 if self.on_grid else 1)
        if handle == "radius":
            return changes.resized(layout, part, snap.number(2 * math.dist(start, point)) / 2)
        if handle == "flock":
            return changes.flock_moved(layout, snap.point(by))
        if part.kind == "field":
            return changes.wall_moved(layout, part.number, snap.number(layout.wall(part.number) + by[part.number // 2]))
        if part.kind != "fences":
            return changes.moved(layout, part, snap.inside(layout.field, (start[0] + by[0], start[1] + by[1])))
        others = changes.removed(layout, part).fences
        if handle == "start":
            start = snap.fence_end(layout.field, others, point, end)
        elif handle == "end":
            end = snap.fence_end(layout.field, others, point, start)
        else:
            start, end = snap.whole_fence(layout.field, others, layout.fences[part.number], by)
        return changes.fence_moved(layout, part, start, end)

    def _add(self, layout: Layout, point: Point) -> None:
        x, y = self._snap.inside(layout.field, point)
        if math.dist(point, (x, y)) > max(self._map.reach_m, 1):
            raise HerdlabError("Click inside the walls.")
        kind: Kind = "targets" if self.tool == "Animal" else "herders" if self.tool == "Herder" else "obstacles"
        part = Part(kind, len(getattr(layout, kind)))
        if kind == "targets":
            self._hold(changes.added(layout, kind, Start(x=x, y=y)), Grip(part), point)
        elif kind == "herders":
            layout = changes.added(layout, kind, HerderStart(x=x, y=y, role="model"))
            self._hold(changes.turned(layout, part, (0, 0), 5), Grip(part, "heading"), point)
        else:
            is_rock = self.tool == "Rock"
            obstacle = Obstacle(x=x, y=y, radius=_ROCK_M if is_rock else _TREE_M, kind="rock" if is_rock else "tree")
            self._hold(changes.added(layout, kind, obstacle), Grip(part, "radius"), point)

    def _begin_fence(self, layout: Layout, start: Point) -> None:
        def drag(point: Point) -> Layout:
            end = self._snap.fence_end(layout.field, layout.fences, point, start)
            return changes.added(layout, "fences", changes.fence_between(start, end))

        self.held, self._drag = Grip(Part("fences", len(layout.fences)), "end"), drag
        self._refusal = HerdlabError("Hold the button down, and drag from one end of the fence to the other.")

    def _begin_gate(self, layout: Layout, grip: Grip | None, pressed: Point) -> None:
        if not grip:
            raise HerdlabError("A gate is a gap in a fence. Click on a fence.")
        ends, snap = layout.ends(grip.part), self._snap
        at, length = snap.number(along(*ends, pressed)), math.dist(*ends)
        half = (length / 3 if length < _GATE_M + 2 else _GATE_M) / 2
        middle = changes.clamped(at, half, length - half)
        self._show(changes.gate_opened(layout, grip.part, middle - half, middle + half))
        self._drag = lambda point: changes.gate_opened(layout, grip.part, at, snap.number(along(*ends, point)))
