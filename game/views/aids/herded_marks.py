"""A tick on each animal that counts."""

import math

import numpy as np
import pygame

from agents.compiled import Floats
from game.views.aids.described import HEIGHTS_M, SIZES
from game.views.aids.pictures import picture_of
from game.views.aids.sight import unhidden
from game.views.render.pixels import EYE_HEIGHT
from game.views.scene import Scene


def least_radius(scene: Scene, view_height: float) -> float:
    """A mark's radius in pixels when it is far off. A flock's are smaller, so that they hide less of it."""
    return view_height * SIZES["least" if len(scene.animals.positions) <= SIZES["fewAnimals"] else "leastInFlock"]


def mark_in_first_person(surface: pygame.Surface, area: pygame.Rect, focal: float, scene: Scene, seat: int) -> None:
    """Draw the marks above the animals that a seat can see, the nearest on top."""
    if scene.animals.herded is None or not scene.animals.herded.any():
        return
    dx, dy = (scene.animals.positions[unhidden(scene, seat, scene.animals.herded)] - scene.herders.positions[seat]).T
    sin, cos = math.sin(scene.herders.headings[seat]), math.cos(scene.herders.headings[seat])
    right, ahead = dx * cos - dy * sin, dx * sin + dy * cos
    order = [index for index in np.argsort(-ahead, kind="stable").tolist() if ahead[index] > 0.5]
    px_per_m = focal / ahead[order]
    radii = np.clip(SIZES["radiusM"] * px_per_m, least_radius(scene, area.height), SIZES["most"] * area.height)
    drop = (float(EYE_HEIGHT) - HEIGHTS_M.get(scene.appearance, HEIGHTS_M["cow"])) * px_per_m - 1.2 * radii
    clip = surface.get_clip()
    surface.set_clip(area)
    draw_marks(surface, np.column_stack([right[order] * px_per_m, drop]) + area.center, radii)
    surface.set_clip(clip)


def draw_marks(surface: pygame.Surface, centres: Floats, radii: Floats | float) -> None:
    """Draw marks at (n, 2) places in pixels."""
    whole = np.broadcast_to(np.maximum(np.round(radii), 2), len(centres)).astype(int).tolist()
    pictures = [picture_of(("herded",), radius) for radius in whole]
    surface.fblits(
        [
            (picture, (round(x - picture.width / 2), round(y - picture.height / 2)))
            for picture, (x, y) in zip(pictures, centres.tolist(), strict=True)
        ]
    )
