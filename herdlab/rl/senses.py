"""What a learning agent observes: a state vector, only what is in view, or first-person pixels."""

import math
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.field import HALF_HEIGHT, HALF_WIDTH, HERDER_SPEED, HORIZONTAL_FOV_DEG
from agents.herder import Observation

ObservationKind: TypeAlias = Literal["state", "visible", "pixels"]
SCALE_M = 150.0
"""Distances are divided by this, the field's diagonal."""
OWN_FIELDS, TARGET_FIELDS, TEAMMATE_FIELDS = 7, 8, 3
_PIXELS = (128, 64)


class Senses:
    """Turns the world into an agent's observation. Vectors are (right, ahead) in its own frame.

    Parameters
    ----------
    targets, herders
        How many the vector has room for. Spare places are 0.
    """

    def __init__(self, kind: ObservationKind, targets: int, herders: int) -> None:
        if kind not in get_args(ObservationKind):
            raise HerdlabError(f"unknown observation {kind!r}; there are: {', '.join(get_args(ObservationKind))}")
        self._kind, self._targets, self._herders = kind, targets, herders
        self.space: spaces.Space[Any] = spaces.Box(
            -1, 1, (OWN_FIELDS + TARGET_FIELDS * targets + TEAMMATE_FIELDS * (herders - 1),), np.float32
        )
        if kind == "pixels":
            from game.views.snapshots import Snapshots

            self._camera = Snapshots(_PIXELS)
            self.space = spaces.Box(0, 255, (_PIXELS[1], _PIXELS[0], 3), np.uint8)

    def __call__(self, observation: Observation) -> NDArray[Any]:
        """One observation."""
        if self._kind == "pixels":
            return self._camera.take(observation)
        animals, here = observation.animals, observation.herders[observation.seat]
        if len(animals.positions) > self._targets:
            raise HerdlabError(
                f"this agent observes {self._targets} targets, and the trial has {len(animals.positions)}"
            )
        heading = math.radians(observation.headings_deg[observation.seat])
        sin, cos = math.sin(heading), math.cos(heading)
        to_own = np.array([[cos, sin], [-sin, cos]])
        targets = np.zeros((self._targets, TARGET_FIELDS))
        present = targets[: len(animals.positions)]
        present[:, 0:2] = (animals.positions - here) @ to_own / SCALE_M
        present[:, 2:4] = animals.velocities @ to_own / (2 * HERDER_SPEED)
        present[:, 4:6] = (animals.resting_points() - here) @ to_own / SCALE_M
        present[:, 6], present[:, 7] = animals.contained, 1
        others = np.delete(observation.herders, observation.seat, axis=0)[: self._herders - 1]
        teammates = np.zeros((self._herders - 1, TEAMMATE_FIELDS))
        teammates[: len(others), :2], teammates[: len(others), 2] = (others - here) @ to_own / SCALE_M, 1
        zone = np.append(-here @ to_own / SCALE_M, 1.0)[None]
        own = np.array([here[0] / HALF_WIDTH, here[1] / HALF_HEIGHT, sin, cos])
        if self._kind == "visible":
            own[:] = 0
            for rows in (zone, targets, teammates):
                rows[~_in_view(rows)] = 0
        return np.asarray(
            np.clip(np.concatenate([own, zone[0], targets.ravel(), teammates.ravel()]), -1, 1), np.float32
        )


def _in_view(rows: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.abs(np.arctan2(rows[:, 0], rows[:, 1])) <= math.radians(HORIZONTAL_FOV_DEG / 2))
