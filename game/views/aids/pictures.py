"""The symbols as pictures."""

import math
from functools import lru_cache

import pygame

from game.views.aids.symbols import REACH, SYMBOLS

_OVERSAMPLING = 4


@lru_cache(maxsize=128)
def picture_of(names: tuple[str, ...], radius: int) -> pygame.Surface:
    """Some symbols, one on top of another, about the middle of a square. `radius` is in pixels."""
    half = math.ceil(REACH * radius)
    large = pygame.Surface((2 * half * _OVERSAMPLING,) * 2, pygame.SRCALPHA)
    for name in names:
        for colour, corners in SYMBOLS[name]:
            scaled = [((half + x * radius) * _OVERSAMPLING, (half + y * radius) * _OVERSAMPLING) for x, y in corners]
            pygame.draw.polygon(large, colour, scaled)
    return pygame.transform.smoothscale(large, (2 * half, 2 * half))
