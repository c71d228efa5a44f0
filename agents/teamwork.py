"""How model herders share out the animals with their teammates. Our addition."""

import numpy as np

from agents.compiled import Flags
from agents.herder import NO_TARGET, Observation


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
