"""How model herders share out the animals with their teammates, and keep clear of them. Our addition."""

import numpy as np

from agents.compiled import Flags
from agents.field import TINY
from agents.herder import NO_TARGET, Observation

_PERSONAL_SPACE_M = 3.0


def taken_by_others(observation: Observation) -> Flags:
    """Which animals a teammate has announced, or is pushing from nearer than the observer.

    A person announces nothing, so pushing counts as a claim.
    """
    animals = observation.animals
    taken = np.zeros(len(animals.positions), np.bool_)
    if len(observation.herders) == 1:
        return taken
    distances = np.linalg.norm(animals.positions[None] - observation.herders[:, None], axis=2)
    own = distances[observation.seat]
    for seat, claim in enumerate(observation.claims):
        if seat == observation.seat:
            continue
        if claim == NO_TARGET:
            taken |= distances[seat] < np.minimum(own, animals.parameters.influence_radius)
        elif claim != observation.claims[observation.seat] or distances[seat, claim] < own[claim]:
            taken[claim] = True
    return taken


def fair_share(observation: Observation, open_targets: Flags) -> Flags:
    """Of the open targets, those on the observer's own side of the zone, or all if none is.

    Without this, a herder would cross the field for an animal that a teammate is about to take.
    """
    bearings, seats = np.arctan2(*observation.animals.positions.T), np.arctan2(*observation.herders.T)
    away = np.abs((bearings - seats[:, None] + np.pi) % (2 * np.pi) - np.pi)
    own = open_targets & (away[observation.seat] <= away.min(axis=0))
    return own if own.any() else open_targets


def elbow_room(observation: Observation) -> tuple[float, float] | None:
    """The way from a teammate who is too near, as a unit vector. None if none is."""
    gaps = observation.herders[observation.seat] - np.delete(observation.herders, observation.seat, axis=0)
    distances = np.hypot(*gaps.T)
    if not len(gaps) or distances.min() > _PERSONAL_SPACE_M:
        return None
    x, y = gaps[distances.argmin()] / max(distances.min(), TINY)
    return float(x), float(y)
