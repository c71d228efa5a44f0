"""Pointers at the sides of the first-person view. Each says which way to turn to see something."""

import math
from typing import NamedTuple

import numpy as np
import pygame

from agents.compiled import Flags
from agents.field import HORIZONTAL_FOV_DEG
from game.display.style import CARD, INK
from game.display.typesetting import lettering
from game.views.aids.described import BEHIND_DEG, HEIGHTS_M, LAYOUT, REWOUND_S
from game.views.aids.pictures import picture_of
from game.views.aids.sight import unhidden
from game.views.scene import Scene


class Pointer(NamedTuple):
    """Its symbol, "left" or "right", and how many things it stands for."""

    symbol: str
    side: str
    things: int


class Pointers:
    """Each side has at most one pointer to the zone, and one to all the animals that are still to be herded."""

    def __init__(self) -> None:
        self._on_the_right: Flags = np.zeros(0, np.bool_)
        self._time = 0.0

    def find(self, scene: Scene, seat: int) -> list[Pointer]:
        """The pointers of the next frame. None gives away what fog hides, or an animal behind an obstacle."""
        animals, own = scene.animals, scene.herders.positions[seat]
        offsets = np.vstack([np.zeros(2), animals.positions]) - own
        turns = (np.arctan2(*offsets.T) - scene.herders.headings[seat] + np.pi) % math.tau - np.pi
        on_the_right = turns > 0
        if len(self._on_the_right) == len(turns) and scene.time > self._time - REWOUND_S:
            on_the_right = np.where(abs(turns) > math.radians(180 - BEHIND_DEG), self._on_the_right, on_the_right)
        self._on_the_right, self._time = on_the_right, scene.time

        wanted = abs(turns) > math.radians(HORIZONTAL_FOV_DEG / 2)
        wanted[0] &= 0 < math.hypot(*own) - scene.zone_radius < (scene.field.sight_m or math.inf)
        if animals.herded is not None:
            wanted[1:] &= np.logical_not(animals.herded)
        wanted[1:] = unhidden(scene, seat, wanted[1:])
        animal = scene.appearance if scene.appearance in HEIGHTS_M else "cow"
        pointers = []
        for side, there in (("left", wanted & ~on_the_right), ("right", wanted & on_the_right)):
            pointers += [Pointer("zone", side, int(there[0])), Pointer(animal, side, int(there[1:].sum()))]
        return [pointer for pointer in pointers if pointer.things]

    def draw(self, surface: pygame.Surface, area: pygame.Rect, scene: Scene, seat: int) -> None:
        """Draw them in the area of a view."""
        radius, inset = max(round(LAYOUT["radius"] * area.height), 1), LAYOUT["inset"] * area.height
        for symbol, side, things in self.find(scene, seat):
            x = area.left + inset if side == "left" else area.right - inset
            y = area.top + area.height * LAYOUT["zoneRow" if symbol == "zone" else "animalRow"]
            picture = picture_of((side, symbol), radius)
            surface.blit(picture, picture.get_rect(center=(x, y)))
            if things > 1:
                number = lettering(str(things), max(round(0.6 * radius), 1), CARD, True)
                pill = pygame.Rect(0, 0, number.width + 0.5 * radius, 0.76 * radius).move_to(
                    center=(x, y - 1.15 * radius)
                )
                pygame.draw.rect(surface, CARD, pill.inflate(2, 2), border_radius=radius)
                pygame.draw.rect(surface, INK, pill, border_radius=radius)
                surface.blit(number, number.get_rect(center=pill.center))
