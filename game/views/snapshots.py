"""First-person pictures as arrays, for agents that learn from pixels. They need no display."""

import numpy as np
import pygame
from numpy.typing import NDArray

from agents.herder import Observation
from game.display.style import seat_colour
from game.views.first_person import FirstPersonView
from game.views.scene import Aids, Bodies, Scene


class Snapshots:
    """Takes pictures of one size. Each depends on the moment alone, so legs do not swing."""

    def __init__(self, size: tuple[int, int]) -> None:
        self._view, self._surface = FirstPersonView(size), pygame.Surface(size, 0, 32)

    def __reduce__(self) -> tuple[type["Snapshots"], tuple[tuple[int, int]]]:
        # A surface cannot be pickled, and holds nothing that the next picture needs.
        return Snapshots, (self._surface.get_size(),)

    def take(self, observation: Observation) -> NDArray[np.uint8]:
        """What the observer sees, as (height, width, 3)."""
        animals, still = observation.animals, np.zeros(len(observation.herders))
        colours = np.array([seat_colour(seat) for seat in range(len(still))], np.float64)
        speeds = np.hypot(*animals.velocities.T)
        scene = Scene(
            observation.time,
            Bodies(observation.herders, np.radians(observation.headings_deg), still, still, colours),
            Bodies(animals.positions, animals.headings, speeds, 0 * speeds, state=animals.own_state()),
            animals.appearance,
            animals.parameters.zone_radius,
            animals.parameters.influence_radius,
            observation.field,
        )
        self._view.draw(self._surface, scene, observation.seat, Aids())
        return np.ascontiguousarray(pygame.surfarray.array3d(self._surface).swapaxes(0, 1))
