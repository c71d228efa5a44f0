"""A trial's field as the columns and rows of a table."""

from collections.abc import Iterator

from agents.field import Field

DICTIONARY = (
    "wall_left, wall_right, wall_bottom and wall_top are the x or y of the walls. sight_m is how far a herder could "
    "see in fog, and blank without any. herder_speed is a herder's full speed in m/s. obstacles and fences are counts."
)
BARRIER_COLUMNS = ("barrier", "number", "x", "y", "radius", "to_x", "to_y")
BARRIER_DICTIONARY = (
    "The table of barriers has a row for each obstacle and fence of the trial in `file`. barrier is rock, tree or "
    "fence, and number counts a trial's obstacles, or its fences, from 1. An obstacle is a circle of a radius around "
    "x and y. A fence runs from x and y to to_x and to_y."
)


def field_columns(field: Field) -> dict[str, float | None]:
    """Its walls, fog, speed and counts."""
    walls = dict(zip(("wall_left", "wall_right", "wall_bottom", "wall_top"), (*field.x, *field.y), strict=True))
    counts = {"obstacles": len(field.obstacles), "fences": len(field.fences)}
    return {**walls, "sight_m": field.sight_m, "herder_speed": field.herder_speed, **counts}


def barrier_rows(field: Field) -> Iterator[tuple[object, ...]]:
    """Its obstacles and then its fences, under `BARRIER_COLUMNS`."""
    for number, obstacle in enumerate(field.obstacles, 1):
        yield obstacle.kind, number, obstacle.x, obstacle.y, obstacle.radius, None, None
    for number, fence in enumerate(field.fences, 1):
        yield "fence", number, *fence.start, None, *fence.end
