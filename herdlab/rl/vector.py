"""Many environments of cows at once, stepped by the fused loop on all cores."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any, Unpack

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from agents.catalogue import DEFAULT_HERDER
from agents.compiled import Flags, Floats, Indices, compiled_lean
from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND
from agents.herder import NO_TARGET
from agents.herders.dpmp.choosing import TOLD
from herdlab.rl.environments import Episodes, HerdingEnv, distance_left, reward_for
from herdlab.rl.seats import FASTEST_TURN_DEG, TICKS_PER_STEP, ActionKind
from herdlab.rl.senses import ObservationKind, write_senses
from herdlab.running import RunOptions, SetSource
from trials.engine.fused import NO_POSES, NO_ROWS, advance, is_won
from trials.engine.setup import Seat, Setup
from trials.engine.worlds import DPMP, EMBODIED, Worlds, can_fuse, seed_draws, worlds_of
from trials.runs.rerun import with_seats

MOST_ENVIRONMENTS = 1_000_000
_LEAST_FOR_A_THREAD = 256
Step = tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any], dict[str, Any]]


@compiled_lean
def _step_some(
    worlds: Worlds, first: int, last: int, seats: Indices, actions: Floats, ticks: Indices, visible: bool,
    observations: NDArray[np.float32], rewards: Floats, won: Flags, rows: Floats, poses: Floats,
) -> None:  # fmt: skip
    """With no ticks, an environment is only observed."""
    for row in range(first, last):
        seat, count = seats[row], worlds.clocks[row].cows
        if worlds.seats[row, seat].kind == DPMP:
            worlds.minds[row, seat].chosen = int(actions[row, 0]) if 0 <= actions[row, 0] < count else NO_TARGET
        else:
            for control, scale in enumerate((1.0, 1.0, FASTEST_TURN_DEG)):
                worlds.controls[row, seat, control] = scale * min(max(actions[row, control], -1.0), 1.0)
        before = distance_left(worlds.rest[row, :count])
        advance(worlds, row, ticks[row], rows, poses)
        won[row] = is_won(worlds, row)
        rewards[row] = reward_for(before, distance_left(worlds.rest[row, :count]), won[row]) if ticks[row] else 0.0
        herders = worlds.herders[row, : worlds.clocks[row].seats]
        write_senses(
            observations[row], worlds.positions.shape[1], visible, seat, herders,
            worlds.headings_deg[row, seat], worlds.positions[row, :count], worlds.velocities[row, :count],
            worlds.rest[row, :count], worlds.contained[row, :count],
        )  # fmt: skip


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """One pool for each process, as a forked one inherits no threads."""
    return ThreadPoolExecutor(_cores(), "environments")


def _cores() -> int:
    import joblib

    return int(joblib.cpu_count())


class CowsVectorEnv(VectorEnv[NDArray[Any], NDArray[Any], NDArray[Any]]):
    """Each of its environments equals a `HerdingEnv` with the same seed and actions."""

    def __init__(self, num_envs: int, episodes: Episodes, autoreset_mode: AutoresetMode) -> None:
        self.num_envs, self._episodes, self._mode, self._cores = num_envs, episodes, autoreset_mode, _cores()
        self.metadata = {"autoreset_mode": autoreset_mode, "render_modes": []}
        self.single_observation_space, self.single_action_space = episodes.senses.space, episodes.actions
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._starts = worlds_of([_with_an_agent(setup, episodes.action) for setup in episodes.setups])
        self._start_seats = np.array([setup.trial.player_seat for setup in episodes.setups])
        self._trial_ids = np.array([setup.trial.id for setup in episodes.setups])
        self._starts.minds["chooses"][np.arange(len(self._start_seats)), self._start_seats] = TOLD
        self._draws_at_random = (self._starts.seats["kind"] == EMBODIED).any()
        self._drawn = np.zeros(num_envs, np.int64)
        self._worlds, self._ended = self._starts.taken(self._drawn), np.zeros(num_envs, np.bool_)
        self._rngs: dict[int, np.random.Generator] = {}

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[Any], dict[str, Any]]:
        """A seed of n gives the environments n, n + 1 and so on. `options` may have `trial_id` and `reset_mask`."""
        if seed is None or isinstance(seed, int | np.integer):
            seed = [None if seed is None else int(seed) + row for row in range(self.num_envs)]
        mask = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), np.bool_)
        if len(seed) != self.num_envs or mask.shape != (self.num_envs,):
            raise HerdlabError(f"seeds and a reset_mask need one value for each of the {self.num_envs} environments")
        for row in np.flatnonzero(mask).tolist():
            if seed[row] is not None or row not in self._rngs:
                self._rngs[row] = seeding.np_random(seed[row])[0]
        self._begin(mask, options)
        return self._observe(), self._infos(mask)

    def step(self, actions: NDArray[Any]) -> Step:
        given = np.ascontiguousarray(actions, np.float64)
        if given.shape != self.action_space.shape or np.isnan(given).any():
            raise HerdlabError(f"the actions must be numbers, in the shape {self.action_space.shape}")
        if len(self._rngs) < self.num_envs or (self._mode is AutoresetMode.DISABLED and self._ended.any()):
            raise HerdlabError("reset an environment before its first step, and after its end if autoreset is disabled")
        ticks = self._episodes.ticks * ~self._ended
        self._begin(self._ended)
        observations, rewards, won = self._run(given.reshape(self.num_envs, -1), ticks)
        timed_out = ~won & (self._worlds.clocks["tick"] >= self._worlds.clocks["last_tick"])
        self._ended = ended = won | timed_out
        final: dict[str, Any] = {}
        if self._mode is AutoresetMode.SAME_STEP and ended.any():
            final = {"final_obs": np.full(self.num_envs, None, object), "final_info": self._infos(ended)}
            for row in np.flatnonzero(ended):
                final["final_obs"][row] = observations[row]
            final |= {"_final_obs": ended.copy(), "_final_info": ended.copy()}
            self._begin(ended)
            observations = self._observe()
        return observations, rewards, won, timed_out, self._infos(np.ones(self.num_envs, np.bool_)) | final

    def _begin(self, mask: Flags, options: dict[str, Any] | None = None) -> None:
        if not len(rows := np.flatnonzero(mask)):
            return
        drawn = [self._episodes.draw(self._rngs[row], options) for row in rows.tolist()]
        self._drawn[rows] = [index for index, _ in drawn]
        for array, starts in zip(self._worlds, self._starts, strict=True):
            array[rows] = starts[self._drawn[rows]]
        for row, (place, seed) in zip(rows.tolist(), drawn, strict=True) if self._draws_at_random else ():
            seed_draws(self._worlds, row, self._episodes.setups[place].model_copy(update={"seed": seed}))
        self._ended = self._ended & ~mask

    def _observe(self) -> NDArray[Any]:
        return self._run(np.zeros((self.num_envs, 3)), np.zeros(self.num_envs, np.int64))[0]

    def _run(self, actions: Floats, ticks: Indices) -> tuple[NDArray[Any], Floats, Flags]:
        count, visible = self.num_envs, self._episodes.senses.kind == "visible"
        out = np.empty(self.observation_space.shape or (), np.float32), np.empty(count), np.empty(count, np.bool_)
        shared = (self._start_seats[self._drawn], actions, ticks, visible, *out, NO_ROWS, NO_POSES)
        shares = min(self._cores, max(count // _LEAST_FOR_A_THREAD, 1))
        own, *others = pairwise(count * share // shares for share in range(shares + 1))

        def step(rows: tuple[int, int]) -> None:
            _step_some(self._worlds, rows[0], rows[1], *shared)

        pending = [_threads(os.getpid()).submit(step, rows) for rows in others]
        step(own)
        for future in pending:
            future.result()
        return out

    def _infos(self, mask: Flags) -> dict[str, Any]:
        values = {
            "trial_id": self._trial_ids[self._drawn],
            "time_s": self._worlds.clocks["tick"] / TICKS_PER_SECOND,
            "contained": self._worlds.contained.sum(axis=1),
        }
        return {name: own * mask for name, own in values.items()} | {f"_{name}": mask.copy() for name in values}


def _with_an_agent(setup: Setup, action: ActionKind) -> Setup:
    agent = Seat(herder=DEFAULT_HERDER if action == "target" else "still")
    return with_seats(
        setup, [agent if number == setup.trial.player_seat else seat for number, seat in enumerate(setup.seats)]
    )


def make_vector(
    num_envs: int = 1,
    trials: SetSource = "single",
    observation: ObservationKind = "state",
    action: ActionKind = "controls",
    ticks_per_step: int = TICKS_PER_STEP,
    render_mode: str | None = None,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    max_episode_steps: int | None = None,
    **options: Unpack[RunOptions],
) -> VectorEnv[Any, Any, Any]:
    """The native environment. Where that cannot serve, as for pixels or a user's teammate, a row of single ones."""
    if not 1 <= num_envs <= MOST_ENVIRONMENTS:
        raise HerdlabError(f"num_envs must be from 1 to {MOST_ENVIRONMENTS:,}")
    mode, episodes = AutoresetMode(autoreset_mode), Episodes(trials, observation, action, ticks_per_step, options)
    fusable = all(can_fuse(_with_an_agent(setup, action)) for setup in episodes.setups)
    if fusable and observation != "pixels" and not (render_mode or max_episode_steps):
        return CowsVectorEnv(num_envs, episodes, mode)

    def single() -> gymnasium.Env[Any, Any]:
        env = HerdingEnv(trials, observation, action, ticks_per_step, render_mode, **options)
        return gymnasium.wrappers.TimeLimit(env, max_episode_steps) if max_episode_steps else env

    return gymnasium.vector.SyncVectorEnv([single] * num_envs, autoreset_mode=mode)
