"""The model herder of bin Kamruddin et al. (2024): DPMP steering with SCA target selection."""

from functools import cache
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, field_validator

from agents.compiled import Flags, Indices, Record, compiled_lean
from agents.field import DT
from agents.herder import Command, Herder, Observation
from agents.herders.dpmp.choosing import BY_POLICY, TOLD, fresh_mind
from agents.herders.dpmp.decision import decide
from agents.herders.dpmp.finishing import FinishingParameters
from agents.herders.dpmp.steering import SteeringParameters
from agents.herders.policies import policy_named
from agents.herders.routes import RouteFinder
from agents.herders.selection import COLLINEAR_DEG
from agents.herders.sight import Choice, Sight, parts_of_sight
from agents.parameters import Parameters

LIVE_SCA = "sca"
_POLICY = ["chooses", "timing", "measure", "pick"]


class DpmpParameters(FinishingParameters, SteeringParameters):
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


def mind_for(parameters: DpmpParameters) -> Record:
    """What it has in mind at the start of a trial, as an array of one record."""
    mind = fresh_mind()
    if parameters.policy != LIVE_SCA:
        mind[_POLICY] = BY_POLICY, *policy_named(parameters.policy).codes
    return mind


def change_mind(mind: Record, steering: Record, parameters: DpmpParameters) -> None:
    """Take up the policy of new parameters, where `steering` has the old ones. The chosen animal is kept."""
    if mind["chooses"] == TOLD:
        return
    fresh = mind_for(parameters)[0]
    regroups = "collinear" in parameters.policy and steering["collinear_deg"] != parameters.collinear_deg
    if regroups or any(mind[name] != fresh[name] for name in _POLICY):
        for name in (*_POLICY, "planned"):
            mind[name] = fresh[name]


@compiled_lean
def _decide(steering: Record, mind: Record, plan: Indices, marks: Flags, parts: Any, seat: int) -> Choice:
    return decide(steering, mind, plan, marks, Sight(*parts), seat)


class DpmpHerder(Herder):
    """Approaches a point behind its chosen cow, drives the cow in, and lets it coast to rest."""

    defaults: ClassVar[Parameters] = DpmpParameters()
    parameters: DpmpParameters

    def __init__(self, parameters: Parameters | None = None, rng: np.random.Generator | None = None) -> None:
        super().__init__(parameters, rng)
        self._record, self._mind = self.parameters.record(DpmpParameters), mind_for(self.parameters)
        self._plan, self._marks = np.empty(0, np.int64), np.empty((2, 0), np.bool_)
        self._routes = RouteFinder()

    def parameters_changed(self) -> None:
        change_mind(self._mind[0], self._record, self.parameters)
        self._record = self.parameters.record(DpmpParameters)

    def command(self, observation: Observation) -> Command:
        self._make_room(len(observation.animals.positions))
        parts = parts_of_sight(observation, self._routes.on(observation.field))
        return Command(*_decide(self._record, self._mind[0], self._plan, self._marks, parts, observation.seat))

    def warm_up(self, observation: Observation) -> None:
        self.command(observation)

    def _make_room(self, animals: int) -> None:
        """Compiled code checks no index, so it must not keep one from a larger herd."""
        if animals != len(self._plan):
            if len(self._plan):
                self._mind = mind_for(self.parameters)
            self._plan, self._marks = np.zeros(animals, np.int64), np.zeros((2, animals), np.bool_)


@cache
def following(policy: str) -> type[DpmpHerder]:
    """The DPMP herder with another policy as its default."""

    class Following(DpmpHerder):
        defaults = DpmpParameters(policy=policy)

        def __reduce__(self) -> tuple[object, ...]:
            # Pickle cannot find this class by its name, and the policy is in the parameters anyway.
            return DpmpHerder, (self.parameters,), self.__dict__

    return Following
