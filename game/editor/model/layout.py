"""All that stands on one trial's field, and changes to it. Each change returns a new layout."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

from agents.errors import HerdlabError
from agents.field import FARTHEST_WALL_M, MAX_FENCES, MAX_OBSTACLES, Fence, Obstacle, Walls
from trials.sets.trial import MAX_HERDERS, MAX_TARGETS, HerderStart, Start, Trial, TrialSet

Point = tuple[float, float]
Kind = Literal["herders", "targets", "obstacles", "fences", "field"]
"""The keys of a trial that the mouse changes."""
SHORTEST_FENCE_M = 0.5
RADIUS_RANGE_M = (0.5, 30.0)
_MOST = {"herders": MAX_HERDERS, "targets": MAX_TARGETS, "obstacles": MAX_OBSTACLES, "fences": MAX_FENCES}
_PLURALS = {"herders": "herders", "targets": "animals", "obstacles": "rocks and trees", "fences": "fences"}
_SIDES = ("left", "right", "bottom", "top")


class Part(NamedTuple):
    """One thing on the field, counted from 0 within its kind. The walls count left, right, bottom and top."""

    kind: Kind
    number: int


@dataclass(frozen=True)
class Layout:
    """A trial's starts, and its course: the walls (`field`), the obstacles and the fences."""

    herders: tuple[HerderStart, ...]
    targets: tuple[Start, ...]
    field: Walls
    obstacles: tuple[Obstacle, ...]
    fences: tuple[Fence, ...]

    @classmethod
    def of(cls, trial_set: TrialSet, trial: Trial) -> Self:
        """That of a trial, whether its course is its own or its set's."""
        field = trial_set.field_of(trial)
        return cls(trial.herders, trial.targets, Walls(x=field.x, y=field.y), field.obstacles, field.fences)

    def has(self, part: Part) -> bool:
        """Whether there is such a part."""
        return part.kind == "field" or part.number < len(getattr(self, part.kind))

    def last(self, kind: Kind) -> Part:
        """The part of a kind that was added last."""
        return Part(kind, len(getattr(self, kind)) - 1)

    def wall(self, side: int) -> float:
        """Where a wall stands along its axis."""
        return (*self.field.x, *self.field.y)[side]

    def ends(self, part: Part) -> tuple[Point, Point]:
        """Those of a fence or a wall. For anything else, both are its centre."""
        if part.kind == "fences":
            return self.fences[part.number].start, self.fences[part.number].end
        if part.kind == "field":
            at, (left, right), (bottom, top) = self.wall(part.number), self.field.x, self.field.y
            return ((at, bottom), (at, top)) if part.number < 2 else ((left, at), (right, at))
        thing = getattr(self, part.kind)[part.number]
        # A faulty file may put a start anywhere, and it must stay within reach of the mouse.
        centre = _on_any_field((thing.x, thing.y))
        return centre, centre

    def name(self, part: Part, animal: str) -> str:
        """What a part is called, in lower case. Numbers are those of the file's lists."""
        if part.kind == "field":
            return f"{_SIDES[part.number]} wall"
        if part.kind == "obstacles":
            return f"{self.obstacles[part.number].kind} {part.number + 1}"
        return f"{animal if part.kind == 'targets' else part.kind.removesuffix('s')} {part.number + 1}"


def tidy(point: Point) -> Point:
    """A point to the millimetre, so that files are easy to read."""
    return round(float(point[0]), 3) + 0.0, round(float(point[1]), 3) + 0.0


def clamped(value: float, low: float, high: float) -> float:
    """The nearest value within limits."""
    return min(max(value, low), high)


def added(layout: Layout, kind: Kind, thing: Start | Obstacle | Fence) -> Layout:
    """With one more thing, at the end of its list."""
    return _with(layout, kind, (*getattr(layout, kind), thing))


def removed(layout: Layout, part: Part) -> Layout:
    """Without a part."""
    if part.kind == "field":
        raise HerdlabError("A wall can be moved, but not deleted.")
    things = getattr(layout, part.kind)
    if len(things) == 1 and part.kind in ("herders", "targets"):
        raise HerdlabError("A trial needs at least one herder and one animal.")
    return _spliced(layout, part)


def changed(layout: Layout, part: Part, **values: Any) -> Layout:
    """With other values for a start or an obstacle."""
    return _spliced(layout, part, getattr(layout, part.kind)[part.number].model_copy(update=values))


def moved(layout: Layout, part: Part, to: Point) -> Layout:
    """With a start or an obstacle in another place."""
    x, y = _on_any_field(to)
    return changed(layout, part, x=x, y=y)


def flock_moved(layout: Layout, by: Point) -> Layout:
    """With all the animals moved alike."""
    places = (tidy((start.x + by[0], start.y + by[1])) for start in layout.targets)
    return replace(layout, targets=tuple(Start(x=x, y=y) for x, y in places)) if any(by) else layout


def turned(layout: Layout, part: Part, towards: Point, step_deg: float) -> Layout:
    """With a herder facing a point, to the nearest step."""
    x, y = layout.ends(part)[0]
    heading = math.degrees(math.atan2(towards[0] - x, towards[1] - y))
    return changed(layout, part, heading_deg=float(round(heading / step_deg) * step_deg))


def resized(layout: Layout, part: Part, radius: float) -> Layout:
    """With an obstacle as near to a radius as is allowed."""
    return changed(layout, part, radius=clamped(round(radius, 2), *RADIUS_RANGE_M))


def fence_between(start: Point, end: Point) -> Fence:
    """A fence, unless it would be too short."""
    start, end = _on_any_field(start), _on_any_field(end)
    if math.dist(start, end) < SHORTEST_FENCE_M:
        raise HerdlabError(f"A fence is at least {SHORTEST_FENCE_M:g} m long. Drag from one end to the other.")
    return Fence.model_validate({"from": start, "to": end})


def fence_moved(layout: Layout, part: Part, start: Point, end: Point) -> Layout:
    """With other ends for a fence."""
    return _spliced(layout, part, fence_between(start, end))


def gate_opened(layout: Layout, part: Part, from_m: float, to_m: float) -> Layout:
    """With a gap in a fence, between two distances from its start. What is left too short to stand goes too."""
    (x, y), end = start, _ = layout.ends(part)
    length = math.dist(start, end)
    near, far = (
        tidy((x + (end[0] - x) * share, y + (end[1] - y) * share))
        for share in sorted(clamped(along / length, 0, 1) for along in (from_m, to_m))
    )
    if math.dist(near, far) < SHORTEST_FENCE_M:
        raise HerdlabError(f"A gate is at least {SHORTEST_FENCE_M:g} m wide.")
    pieces = [fence_between(*ends) for ends in ((start, near), (far, end)) if math.dist(*ends) >= SHORTEST_FENCE_M]
    if not pieces:
        raise HerdlabError("That gate would leave nothing of the fence.")
    return _spliced(layout, part, *pieces)


def wall_moved(layout: Layout, side: int, to: float) -> Layout:
    """With a wall as near to a place as is allowed. Fences that end on it still do."""
    was, walls = layout.wall(side), [*layout.field.x, *layout.field.y]
    walls[side] = float(clamped(to, 1, FARTHEST_WALL_M) if side % 2 else clamped(to, -FARTHEST_WALL_M, -1))
    fences = tuple(_following(fence, side // 2, was, walls[side]) for fence in layout.fences)
    return replace(layout, field=Walls(x=(walls[0], walls[1]), y=(walls[2], walls[3])), fences=fences)


def _following(fence: Fence, axis: int, was: float, now: float) -> Fence:
    ends = [list(fence.start), list(fence.end)]
    for end in ends:
        if end[axis] == was:
            end[axis] = now
    is_reversed = (ends[1][axis] - ends[0][axis]) * (fence.end[axis] - fence.start[axis]) < 0
    if is_reversed or math.dist(*ends) < SHORTEST_FENCE_M:
        return fence
    return Fence.model_validate({"from": ends[0], "to": ends[1]})


def _on_any_field(point: Point) -> Point:
    return clamped(point[0], -FARTHEST_WALL_M, FARTHEST_WALL_M), clamped(point[1], -FARTHEST_WALL_M, FARTHEST_WALL_M)


def _spliced(layout: Layout, part: Part, *instead: object) -> Layout:
    things = getattr(layout, part.kind)
    return _with(layout, part.kind, (*things[: part.number], *instead, *things[part.number + 1 :]))


def _with(layout: Layout, kind: Kind, things: Any) -> Layout:
    if len(things) > _MOST[kind]:
        raise HerdlabError(f"A trial may have at most {_MOST[kind]:,} {_PLURALS[kind]}.")
    return replace(layout, **{kind: things})
