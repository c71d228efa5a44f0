"""A map of several tries at one trial. Each path has its own colour and its own kind of line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pygame

from agents.compiled import Floats
from agents.field import Walls
from game.display.style import CARD, INK, NIGHT, Colour
from game.display.window import Window
from game.play.result import trails_of
from game.play.trial_loop import Played
from game.views.compositor import name_tag
from game.views.scene import Aids
from game.views.top_down import TopDownView

_OVERSAMPLING = 2
_MARGIN, _LEAST_HALF_M = 1.25, 14.0


class Line(NamedTuple):
    """How a path is drawn. Lengths are on the design grid, and a solid line has no gap."""

    colour: Colour
    width: float
    dash: float = 1
    gap: float = 0


def chart_of(
    window: Window, size: tuple[int, int], played: Played, paths: Sequence[tuple[Floats, Line]]
) -> pygame.Surface:
    """The part of the field that was used, as the player left it, with the last of `paths` on top."""
    chart, scene, seat = pygame.Surface(size, 0, 32), played.scene, played.look.seat
    view = TopDownView(chart.get_rect())
    walked = [each.reshape(-1, 2) for each in (played.herder_paths, played.animal_paths, *(path for path, _ in paths))]
    zone = scene.zone_radius * np.array([[-1, -1], [1, 1]])
    view.extent = _part_round(np.concatenate([zone, *walked]), scene.field, size[0] / size[1])
    chart.fill(CARD)
    view.draw(chart, scene, None, Aids(palette=played.look.aids.palette), trails_of(played, 0.4, without=seat))
    start = view.to_pixels(played.herder_paths[0, seat])
    chart.blit(lines_picture(window, size, [(view.to_pixels(path), line) for path, line in paths]))
    for colour, radius in ((NIGHT, 7.5), (INK, 6), (NIGHT, 2.5)):
        pygame.draw.aacircle(chart, colour, start.tolist(), radius * window.unit)
    for other, place in enumerate(scene.herders.positions):
        if other != seat:
            name_tag(window, chart, played.look.teammate_name or "Teammate", view.over(place))
    name_tag(window, chart, "Start", pygame.Vector2(*start) - (0, window.px(10)))
    return chart


def lines_picture(window: Window, size: tuple[int, int], paths: Sequence[tuple[Floats, Line]]) -> pygame.Surface:
    """Paths in pixels, with dark edges, on a clear ground."""
    large = pygame.Surface([_OVERSAMPLING * side for side in size], pygame.SRCALPHA)
    unit = window.unit * _OVERSAMPLING
    for path, line in paths:
        points = _inked(path * _OVERSAMPLING / unit, line) * unit
        for colour, radius in ((NIGHT, unit * (line.width / 2 + 0.9)), (line.colour, unit * line.width / 2)):
            for point in points.tolist():
                pygame.draw.circle(large, colour, point, radius)
    return pygame.transform.smoothscale(large, size)


def _inked(path: Floats, line: Line) -> Floats:
    """Points along a path, one unit apart, but for its gaps."""
    along = np.concatenate([[0], np.hypot(*np.diff(path, axis=0).T).cumsum()])
    wanted = np.arange(along[-1] + 1)
    wanted = wanted[wanted % (line.dash + line.gap) < line.dash]
    return np.column_stack([np.interp(wanted, along, axis) for axis in path.T])


def _part_round(places: Floats, field: Walls, aspect: float) -> Walls:
    """A part of the field that has the chart's shape and holds some places. It goes past a wall only if it must."""
    low, high = np.array([field.x, field.y]).T
    places = np.clip(np.nan_to_num(places), low, high)
    half = np.minimum(np.maximum(_MARGIN * np.ptp(places, axis=0) / 2, _LEAST_HALF_M), (high - low) / 2)
    half = max(half[0] / aspect, half[1]) * np.array([aspect, 1])
    spare = np.maximum((high - low) / 2 - half, 0)
    middle = (low + high) / 2
    centre = middle + np.clip((places.min(axis=0) + places.max(axis=0)) / 2 - middle, -spare, spare)
    x, y = np.column_stack([centre - half, centre + half]).tolist()
    # It may be wider than any real field can be.
    return Walls.model_construct(x=tuple(x), y=tuple(y))
