"""The Gymnasium and PettingZoo environments. Both step the game's own world."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any, Unpack

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from agents.compiled import Floats, compiled_lean
from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND, length
from herdlab.rl.seats import TICKS_PER_STEP, ActionKind, AgentSeat, action_space
from herdlab.rl.senses import ObservationKind, Senses
from herdlab.running import RunOptions, SetSource, setups_for
from trials.runs.run import TrialRun

_WIN_REWARD = 1.0
_REWARD_M = 10.0
_RENDERED = (768, 388)


@compiled_lean
def distance_left(rest: Floats) -> float:
    """The mean distance of the animals' resting points from the zone's centre."""
    total = 0.0
    for i in range(len(rest)):
        total += length(rest[i, 0], rest[i, 1])
    return total / len(rest)


@compiled_lean
def reward_for(before: float, after: float, won: bool) -> float:
    """A step's reward, from the distance that was left before it and after."""
    return (before - after) / _REWARD_M + _WIN_REWARD * won


class Episodes:
    """What both environments share: trials drawn from a set, in which agents hold some of the seats."""

    def __init__(
        self,
        trials: SetSource,
        observation: ObservationKind,
        action: ActionKind,
        ticks_per_step: int,
        options: RunOptions,
    ) -> None:
        if ticks_per_step < 1:
            raise HerdlabError("a step needs at least one tick")
        self.setups = setups_for(trials, options)
        targets = max(len(setup.trial.targets) for setup in self.setups)
        seats, rays = (
            max(len(setup.seats) for setup in self.setups),
            any(setup.field.has_barriers for setup in self.setups),
        )
        self.senses = Senses(observation, targets, seats, rays)
        self.actions, self.action, self.ticks = action_space(action, targets), action, ticks_per_step
        self._camera: Any = None

    def draw(self, rng: np.random.Generator, options: Mapping[str, Any] | None) -> tuple[int, int]:
        """The next trial's place in the set, and its seed."""
        places: Sequence[int] = range(len(self.setups))
        if (wanted := (options or {}).get("trial_id")) is not None:
            places = [place for place in places if self.setups[place].trial.id == wanted]
        if not places:
            raise HerdlabError(f"the set has no trial {wanted}")
        return places[int(rng.integers(len(places)))], int(rng.integers(2**32))

    def begin(self, rng: np.random.Generator, options: Mapping[str, Any] | None, whole_team: bool) -> None:
        place, seed = self.draw(rng, options)
        setup = self.setups[place].with_seed(seed)
        self.run = TrialRun(setup)
        taken = range(len(setup.seats)) if whole_team else [setup.trial.player_seat]
        self.seats = {seat: AgentSeat(self.action) for seat in taken}
        for seat, agent in self.seats.items():
            self.run.herders[seat] = agent

    def observe(self) -> list[NDArray[Any]]:
        return [self.senses(self.run.world.observe(seat)) for seat in self.seats]

    def step(self, actions: list[Any]) -> tuple[float, bool, bool]:
        """The reward, whether the trial is won, and whether it timed out."""
        before = self._distance_left()
        for agent, action in zip(self.seats.values(), actions, strict=True):
            agent.action = action
        for _ in range(self.ticks):
            if not self.run.over:
                self.run.tick()
        outcome = self.run.world.outcome
        reward = reward_for(before, self._distance_left(), outcome == "contained")
        return reward, outcome == "contained", outcome == "timeout"

    def info(self) -> dict[str, Any]:
        world = self.run.world
        return {
            "trial_id": self.run.setup.trial.id,
            "time_s": world.time,
            "contained": int(world.animals.contained.sum()),
        }

    def picture(self) -> NDArray[np.uint8]:
        from game.views.snapshots import Snapshots

        self._camera = self._camera or Snapshots(_RENDERED)
        return np.asarray(self._camera.take(self.run.world.observe(next(iter(self.seats)))))

    def _distance_left(self) -> float:
        return distance_left(self.run.world.animals.resting_points())


def metadata_for(usual: dict[str, Any], ticks_per_step: int, render_mode: str | None) -> dict[str, Any]:
    """A picture is taken at each step, so their rate follows from the step's length."""
    if render_mode not in (None, *usual["render_modes"]):
        raise HerdlabError(f"unknown render_mode {render_mode!r}; there is: {', '.join(usual['render_modes'])}")
    rate = TICKS_PER_SECOND / ticks_per_step
    return usual | {"render_fps": int(rate) if rate.is_integer() else rate}


class HerdingEnv(gymnasium.Env[NDArray[Any], Any]):
    """One agent in the player's seat. Model herders take any others.

    The reward is 0.1 for each metre by which the animals' resting points near the zone on average, and 1 for a win.
    `reset(options={"trial_id": n})` picks a trial. Other keyword arguments are those of `herdlab.simulate`.
    """

    metadata: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": TICKS_PER_SECOND // TICKS_PER_STEP}

    def __init__(
        self,
        trials: SetSource = "single",
        observation: ObservationKind = "state",
        action: ActionKind = "controls",
        ticks_per_step: int = TICKS_PER_STEP,
        render_mode: str | None = None,
        **options: Unpack[RunOptions],
    ) -> None:
        self._episodes = Episodes(trials, observation, action, ticks_per_step, options)
        self.metadata = metadata_for(self.metadata, ticks_per_step, render_mode)
        self.observation_space, self.action_space = self._episodes.senses.space, self._episodes.actions
        self.render_mode = render_mode

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[Any], dict[str, Any]]:
        super().reset(seed=seed)
        self._episodes.begin(self.np_random, options, whole_team=False)
        return self._episodes.observe()[0], self._episodes.info()

    def step(self, action: Any) -> tuple[NDArray[Any], float, bool, bool, dict[str, Any]]:
        reward, won, timed_out = self._episodes.step([action])
        return self._episodes.observe()[0], reward, won, timed_out, self._episodes.info()

    def render(self) -> Any:
        return self._episodes.picture() if self.render_mode else None


class TeamEnv(ParallelEnv):  # type: ignore[misc]
    """An agent in every seat, all with the reward of `HerdingEnv`. It takes the same arguments."""

    metadata: dict[str, Any] = {**HerdingEnv.metadata, "name": "herdlab_team_v0"}

    def __init__(
        self,
        trials: SetSource = "team",
        observation: ObservationKind = "state",
        action: ActionKind = "controls",
        ticks_per_step: int = TICKS_PER_STEP,
        render_mode: str | None = None,
        **options: Unpack[RunOptions],
    ) -> None:
        self._episodes = Episodes(trials, observation, action, ticks_per_step, options)
        self.metadata = metadata_for(self.metadata, ticks_per_step, render_mode)
        self.possible_agents = [
            f"herder_{n + 1}" for n in range(max(len(setup.seats) for setup in self._episodes.setups))
        ]
        self.agents: list[str] = []
        self.observation_spaces = {agent: deepcopy(self._episodes.senses.space) for agent in self.possible_agents}
        self.action_spaces = {agent: deepcopy(self._episodes.actions) for agent in self.possible_agents}
        self.render_mode, self._rng = render_mode, seeding.np_random()[0]

    def observation_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[dict[str, Any], ...]:
        self._rng = self._rng if seed is None else seeding.np_random(seed)[0]
        self._episodes.begin(self._rng, options, whole_team=True)
        self.agents = self.possible_agents[: len(self._episodes.seats)]
        return dict(zip(self.agents, self._episodes.observe(), strict=True)), self._infos()

    def step(self, actions: dict[str, Any]) -> tuple[dict[str, Any], ...]:
        reward, won, timed_out = self._episodes.step([actions[agent] for agent in self.agents])
        shared = (dict.fromkeys(self.agents, value) for value in (reward, won, timed_out))
        result: tuple[dict[str, Any], ...] = (
            dict(zip(self.agents, self._episodes.observe(), strict=True)),
            *shared,
            self._infos(),
        )
        self.agents = [] if won or timed_out else self.agents
        return result

    def render(self) -> Any:
        return self._episodes.picture() if self.render_mode else None

    def _infos(self) -> dict[str, Any]:
        return {agent: self._episodes.info() for agent in self.agents}


parallel_env = TeamEnv
