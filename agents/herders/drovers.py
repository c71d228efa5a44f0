"""Two simple herders that walk straight to a point behind the animals."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np
from pydantic import Field

from agents.barriers import slide
from agents.compiled import Floats
from agents.field import DT, HERDER_RADIUS, TINY, inside_walls, wrap
from agents.herder import NO_TARGET, Command, Herder, Observation
from agents.herders.dpmp.finishing import sidestep
from agents.herders.routes import RouteFinder, next_waypoint
from agents.parameters import Parameters

_LOOK_RATE = 4.0
"""The herder turns to watch its animal at this rate, in 1/s. Its facing moves nothing."""
_FAN_RAD = 0.6
_PEN = np.zeros(2)


class DroverParameters(Parameters):
    """A value of 0 leaves the distance to the population.

    Attributes
    ----------
    standoff_m
        How far behind an animal to stand.
    spread_m
        For `strombom`: how far from the flock's centre an animal may stray before it is fetched.
    """

    standoff_m: float = Field(0.0, ge=0, le=100)
    spread_m: float = Field(0.0, ge=0, le=200)


class Drover(Herder):
    """Stands behind one animal at a time. With none left to herd, it backs off."""

    defaults: ClassVar[Parameters] = DroverParameters()
    parameters: DroverParameters

    _routes: RouteFinder | None = None

    @abstractmethod
    def aim(self, observation: Observation, places: Floats) -> tuple[int, Floats, Floats]:
        """Of the animals at `places`: the one to herd, the point to stand behind, and the way that is behind."""

    def command(self, observation: Observation) -> Command:
        animals, here = observation.animals, observation.herders[observation.seat]
        wanted = np.flatnonzero(~animals.settled()) if animals.coasts else np.arange(len(animals.positions))
        if len(wanted):
            index, point, behind = self.aim(observation, animals.resting_points()[wanted])
            target, standoff = int(wanted[index]), self.parameters.standoff_m or animals.standoff_m
            watched = animals.positions[target]
            point = watched if animals.coasts else point
        else:
            target, standoff = NO_TARGET, animals.parameters.influence_radius + 1
            point = watched = animals.positions[np.hypot(*(animals.positions - here).T).argmin()]
            behind = here - point
        x, y = point + standoff * behind / max(math.hypot(*behind), TINY)
        goal = inside_walls(observation.field.record, x, y, HERDER_RADIUS)
        if observation.field.has_barriers:
            goal = slide(observation.field.record, watched[0], watched[1], *goal, HERDER_RADIUS)
        way = self.next_point(observation, here, np.array(goal)) - here
        way /= max(math.hypot(*way), observation.field.herder_speed * DT)
        heading = math.radians(observation.headings_deg[observation.seat])
        turn = _LOOK_RATE * DT * wrap(math.atan2(*(watched - here)) - heading)
        return Command(*sidestep(heading + turn, way[0], way[1]), math.degrees(turn), target, *goal)

    def next_point(self, observation: Observation, start: Floats, end: Floats = _PEN) -> Floats:
        """Where to make for on the way from one point to another: the end itself, unless a barrier lies between."""
        field = observation.field
        if not field.has_barriers:
            return end
        self._routes = self._routes or RouteFinder()
        return np.array(next_waypoint(field.record, self._routes.on(field), start[0], start[1], end[0], end[1])[:2])


class Outermost(Drover):
    """Goes behind the animal farthest from the pen. Teammates take the next farthest."""

    def aim(self, observation: Observation, places: Floats) -> tuple[int, Floats, Floats]:
        index = _farthest(places, observation.seat)
        return index, places[index], places[index] - self.next_point(observation, places[index])


class Strombom(Drover):
    """Collects a stray if there is one, and otherwise drives the flock, after Strömbom et al. (2014)."""

    def aim(self, observation: Observation, places: Floats) -> tuple[int, Floats, Floats]:
        centre = places.mean(axis=0)
        stray = _farthest(places - centre, observation.seat)
        if math.dist(places[stray], centre) > (self.parameters.spread_m or observation.animals.spread_m):
            return stray, places[stray], places[stray] - self.next_point(observation, places[stray], centre)
        # A team fans out behind the flock.
        angle = math.atan2(*(centre - self.next_point(observation, centre))) + _FAN_RAD * (
            observation.seat - (len(observation.herders) - 1) / 2
        )
        behind = np.array([math.sin(angle), math.cos(angle)])
        depths = (places - centre) @ behind
        return int(depths.argmax()), centre + depths.max() * behind, behind


def _farthest(offsets: Floats, rank: int) -> int:
    return int(np.argsort(-np.hypot(*offsets.T), kind="stable")[rank % len(offsets)])
