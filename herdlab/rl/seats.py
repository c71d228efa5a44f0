"""How an agent's action becomes a herder's commands, in training and afterwards."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from agents.errors import HerdlabError
from agents.herder import NO_TARGET, Command, Herder, Observation
from agents.herders.dpmp.choosing import TOLD
from agents.herders.dpmp.herder import DpmpHerder
from herdlab.rl.senses import ObservationKind, Senses

ActionKind: TypeAlias = Literal["controls", "target"]
TICKS_PER_STEP = 5
FASTEST_TURN_DEG = 7.2
"""For each tick: a full turn in a second."""


def action_space(kind: ActionKind, targets: int) -> spaces.Space[Any]:
    """Forward, strafe and turn from -1 to 1; or a target's index, with one more for none."""
    if kind not in get_args(ActionKind):
        raise HerdlabError(f"unknown action {kind!r}; there are: {', '.join(get_args(ActionKind))}")
    return spaces.Box(-1, 1, (3,), np.float32) if kind == "controls" else spaces.Discrete(targets + 1)


class _Steered(DpmpHerder):
    """DPMP steering towards whichever target it is told."""

    def aim_at(self, target: int) -> None:
        self._mind["chooses"], self._mind["chosen"] = TOLD, target


class AgentSeat(Herder):
    """Carries out the last action, tick after tick."""

    def __init__(self, kind: ActionKind) -> None:
        super().__init__()
        self._steered = _Steered() if kind == "target" else None
        self.action: Any = np.zeros(3) if kind == "controls" else NO_TARGET

    def command(self, observation: Observation) -> Command:
        if self._steered is None:
            forward, strafe, turn = np.clip(np.asarray(self.action, np.float64), -1, 1).tolist()
            return Command(forward, strafe, FASTEST_TURN_DEG * turn)
        self._steered.aim_at(int(self.action) if 0 <= self.action < len(observation.animals.positions) else NO_TARGET)
        return self._steered.command(observation)


class PolicyHerder(Herder):
    """A trained policy as a herder, for `--herder module:Class`. A subclass defines `act`.

    Set the class attributes to what it was trained with. `targets` of None fits the trial. `rays` says that its
    set had obstacles or fences, so that its observations end with distances to them.
    """

    observation: ClassVar[ObservationKind] = "state"
    action: ClassVar[ActionKind] = "controls"
    ticks_per_step: ClassVar[int] = TICKS_PER_STEP
    targets: ClassVar[int | None] = None
    herders: ClassVar[int] = 1
    rays: ClassVar[bool] = False
    _senses: Senses | None = None

    @abstractmethod
    def act(self, observation: NDArray[Any]) -> Any:
        """The action for one of the environment's observations."""

    def command(self, observation: Observation) -> Command:
        if self._senses is None:
            targets = self.targets or len(observation.animals.positions)
            self._senses = Senses(self.observation, targets, self.herders, self.rays)
            self._seat, self._first_tick = AgentSeat(self.action), observation.tick
        if (observation.tick - self._first_tick) % self.ticks_per_step == 0:
            self._seat.action = self.act(self._senses(observation))
        return self._seat.command(observation)
