"""Scenes of bodies that stand still, and pictures of them as (x, y, colour) arrays."""

import math

import numpy as np
import pygame

from game.display.style import seat_colour
from game.views.scene import Aids, Bodies, Scene


def scene_on(field, herders, cows=(), zone_radius=4.0):
    """A herder is x, y and a heading in degrees."""

    def standing(poses, colours=None):
        rows = np.array(poses, np.float64).reshape(-1, 3)
        return Bodies(rows[:, :2].copy(), rows[:, 2].copy(), np.zeros(len(rows)), np.zeros(len(rows)), colours)

    colours = np.array([seat_colour(seat) for seat in range(len(herders))], np.float64)
    people = standing([(x, y, math.radians(heading)) for x, y, heading in herders], colours)
    return Scene(0.0, people, standing([(x, y, 0) for x, y in cows]), "cow", zone_radius, 10.0, field)


def picture_of(scene, view, size, **aids):
    surface = pygame.Surface(size, 0, 32)
    view.draw(surface, scene, 0, Aids(**aids))
    return pygame.surfarray.array3d(surface).astype(np.int16)
