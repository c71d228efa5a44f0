"""The model herder of bin Kamruddin et al. (2024): DPMP steering with SCA target selection."""

import math
from functools import cache
from typing import ClassVar

import numpy as np
from pydantic import Field, field_validator

from agents.compiled import Flags, Floats, Record, compiled
from agents.field import DT, TINY, length
from agents.herder import NO_TARGET, Command, Herder, Observation
from agents.herders.dpmp import detours, finishing, steering
from agents.herders.policies import Itinerary, policy_named
from agents.herders.selection import COLLINEAR_DEG, successive_collinear_angle
from agents.herders.teamwork import elbow_room, fair_share, taken_by_others
from agents.parameters import Parameters

LIVE_SCA = "sca"


class DpmpParameters(finishing.FinishingParameters, steering.SteeringParameters):
    """Steering, finishing and selection.

    Attributes
    ----------
    collinear_deg
        Cows within this angle of each other, seen from the zone, count as in line.
    selection_interval_s
        How often a herder without a cow looks for one.
    reaction_delay_s
        How long it stands after choosing a cow, before it sets off. Ours.
    flock_depth_m
        In a flock, it chooses among the animals that are within this of being the farthest from the pen.
    policy
        `sca` applies the paper's rule afresh from where the herder stands. Any of the 20 policies, by its full
        name, is followed as that policy defines it.
    """

    collinear_deg: float = Field(COLLINEAR_DEG, ge=0, le=180)
    selection_interval_s: float = Field(0.25, ge=DT, le=60)
    reaction_delay_s: float = Field(0.0, ge=0, le=30)
    flock_depth_m: float = Field(2.0, ge=0)
    policy: str = LIVE_SCA

    @field_validator("policy")
    @classmethod
    def _is_known(cls, name: str) -> str:
        return name if name == LIVE_SCA else policy_named(name).name


@compiled
def _steer(
    p: Record,
    offset: float,
    seat: int,
    herders: Floats,
    heading: float,
    turn_rate: float,
    cows: Floats,
    chosen: int,
    rest: Floats,
) -> tuple[float, float, float, float]:
    """Returns the pace, the new turn rate and the goal's x and y."""
    x, y = herders[seat, 0], herders[seat, 1]
    from_obstacles = 0.0
    for bodies, skipped in ((cows, chosen), (herders, seat)):
        for i in range(len(bodies)):
            if i != skipped:
                from_obstacles += steering.obstacle_repulsion(p, heading, bodies[i, 0] - x, bodies[i, 1] - y)
    cow_x, cow_y = cows[chosen, 0], cows[chosen, 1]
    goal_x, goal_y = finishing.goal_point(offset, cow_x, cow_y, rest[chosen, 0], rest[chosen, 1])
    turn_rate = steering.next_turn_rate(p, x, y, heading, turn_rate, goal_x, goal_y, cow_x, cow_y, from_obstacles)
    return finishing.pace(length(goal_x - x, goal_y - y)), turn_rate, goal_x, goal_y


@compiled
def _retreat(x: float, y: float, heading: float, cows: Floats, reach: float) -> tuple[float, float]:
    way_x = way_y = 0.0
    for i in range(len(cows)):
        away_x, away_y = finishing.away_from(cows[i, 0] - x, cows[i, 1] - y, reach)
        way_x, way_y = way_x + away_x, way_y + away_y
    size = max(length(way_x, way_y), TINY)
    return finishing.sidestep(heading, way_x / size, way_y / size)


class DpmpHerder(Herder):
    """Approaches a point behind its chosen cow, drives the cow in, and lets it coast to rest."""

    defaults: ClassVar[Parameters] = DpmpParameters()
    parameters: DpmpParameters

    def __init__(self, parameters: Parameters | None = None, rng: np.random.Generator | None = None) -> None:
        super().__init__(parameters, rng)
        self._record = self.parameters.record()
        self._chosen = NO_TARGET
        self._turn_rate = 0.0
        self._next_selection_s = 0.0
        self._detour = 0
        self._chosen_at_s = 0.0
        self._given_up = NO_TARGET
        self._setbacks = 0
        policy = self.parameters.policy
        self._itinerary = None if policy == LIVE_SCA else Itinerary(policy_named(policy), self.parameters.collinear_deg)

    def command(self, observation: Observation) -> Command:
        self._choose(observation)
        command = self._herd(observation) if observation.animals.coasts else self._herd_flock(observation)
        if len(observation.herders) > 1 and (way := elbow_room(observation)):
            heading = math.radians(observation.headings_deg[observation.seat] + command.turn_deg)
            forward, strafe = finishing.sidestep(heading, *way)
            return command._replace(forward=command.forward + 1.2 * forward, strafe=command.strafe + 1.2 * strafe)
        return command

    def _herd(self, observation: Observation) -> Command:
        animals, rest = observation.animals, observation.animals.resting_points()
        x, y = observation.herders[observation.seat].tolist()
        heading = math.radians(observation.headings_deg[observation.seat])
        reach = animals.parameters.influence_radius + self.parameters.clearance
        if self._chosen == NO_TARGET or observation.time - self._chosen_at_s < self.parameters.reaction_delay_s:
            self._turn_rate = 0.0
            return Command(*_retreat(x, y, heading, animals.positions, reach))
        pace, self._turn_rate, goal_x, goal_y = _steer(
            self._record,
            self.parameters.offset,
            observation.seat,
            observation.herders,
            heading,
            self._turn_rate,
            animals.positions,
            self._chosen,
            rest,
        )
        turn = self._turn_rate * DT
        forward, strafe, self._detour = detours.adjust_step(
            self._record,
            x,
            y,
            heading + turn,
            pace,
            goal_x,
            goal_y,
            self._chosen,
            animals.positions,
            rest,
            animals.settled(),
            animals.locked(),
            reach,
            self._setbacks,
            self._detour,
        )
        return Command(forward, strafe, math.degrees(turn), self._chosen, goal_x, goal_y)

    def _herd_flock(self, observation: Observation) -> Command:
        """The same steering, in which the rest of the flock is no obstacle."""
        animals, (x, y) = observation.animals, observation.herders[observation.seat]
        heading = math.radians(observation.headings_deg[observation.seat])
        if self._chosen == NO_TARGET:
            self._turn_rate = 0.0
            return Command(*_retreat(x, y, heading, animals.positions, animals.parameters.influence_radius))
        alone = animals.positions[[self._chosen]]
        pace, self._turn_rate, goal_x, goal_y = _steer(
            self._record,
            animals.standoff_m,
            observation.seat,
            observation.herders,
            heading,
            self._turn_rate,
            alone,
            0,
            alone,
        )
        return Command(pace, 0.0, math.degrees(self._turn_rate * DT), self._chosen, goal_x, goal_y)

    def _selection_is_due(self, time: float) -> bool:
        if due := time + TINY >= self._next_selection_s:
            self._next_selection_s = finishing.next_selection(time, self.parameters.selection_interval_s)
        return due

    def warm_up(self, observation: Observation) -> None:
        _retreat(0.0, 0.0, 0.0, observation.animals.positions, 0.0)
        self._chosen, self._chosen_at_s = 0, -self.parameters.reaction_delay_s
        self.command(observation)

    def _choose(self, observation: Observation) -> None:
        if observation.animals.coasts:
            self._choose_one(observation)
        elif self._selection_is_due(observation.time):
            # A flock moves as one, so no animal is kept.
            distances, chosen = np.hypot(*observation.animals.positions.T), self.parameters
            penned = distances.max() < chosen.release_share * observation.animals.parameters.zone_radius
            rearmost = distances >= distances.max() - chosen.flock_depth_m
            self._chosen = NO_TARGET if penned else self._select(observation, rearmost)

    def _choose_one(self, observation: Observation) -> None:
        animals, rest = observation.animals, observation.animals.resting_points()
        taken = taken_by_others(observation)
        if (chosen := self._chosen) != NO_TARGET:
            released = finishing.is_released(
                self._record, rest[chosen, 0], rest[chosen, 1], animals.parameters.zone_radius
            )
            if released or animals.contained[chosen] or taken[chosen]:
                self._chosen, self._given_up, self._setbacks = NO_TARGET, NO_TARGET, 0
            elif observation.time - self._chosen_at_s > self.parameters.patience_s:
                self._chosen, self._given_up, self._setbacks = NO_TARGET, chosen, self._setbacks + 1
                self._next_selection_s = observation.time + finishing.STEP_BACK_S
        if self._selection_is_due(observation.time) and self._chosen == NO_TARGET:
            self._chosen = self._select(observation, ~(animals.settled() | taken))
            self._chosen_at_s = observation.time

    def _select(self, observation: Observation, candidates: Flags) -> int:
        if self._given_up != NO_TARGET and candidates.sum() > 1:
            candidates[self._given_up] = False
        if len(observation.herders) > 1:
            candidates = fair_share(observation, candidates)
        if self._itinerary:
            return self._itinerary.next(
                observation.herders[observation.seat], observation.animals.positions, candidates
            )
        x, y = observation.herders[observation.seat]
        return successive_collinear_angle(
            x, y, observation.animals.positions, candidates, self.parameters.collinear_deg
        )


@cache
def following(policy: str) -> type[DpmpHerder]:
    """The DPMP herder with another policy as its default."""

    class Following(DpmpHerder):
        defaults = DpmpParameters(policy=policy)

        def __reduce__(self) -> tuple[object, ...]:
            # Pickle cannot find this class by its name, and the policy is in the parameters anyway.
            return DpmpHerder, (self.parameters,), self.__dict__

    return Following
