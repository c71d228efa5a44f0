"""Many environments of cows at once, stepped by the fused loop on all cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import Any, Unpack

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from agents.catalogue import DEFAULT_HERDER
from agents.compiled import Flags, Floats, Indices, compiled_lean
from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND
from agents.herder import NO_TARGET
from agents.herders.dpmp.choosing import TOLD
from herdlab.rl.environments import Episodes, HerdingEnv, distance_left, metadata_for, reward_for
from herdlab.rl.members import Single, VectorOfMembers
from herdlab.rl.seats import FASTEST_TURN_DEG, TICKS_PER_STEP, ActionKind
from herdlab.rl.senses import ObservationKind, write_senses
from herdlab.running import RunOptions, SetSource
from trials.engine.batch import DPMP, EMBODIED, TrialBatch, batch_of, can_fuse, seed_draws
from trials.engine.fused import NO_POSES, NO_ROWS, advance, is_won
from trials.engine.setup import Seat, Setup
from trials.runs.rerun import with_seats

MOST_ENVIRONMENTS = 1_000_000
_LEAST_FOR_A_THREAD = 256
_RESET_FIRST = "reset an environment before its first step, and after its end if autoreset is disabled"
Step = tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any], dict[str, Any]]


@compiled_lean
def _step_some(
    batch: TrialBatch, first: int, last: int, seats: Indices, actions: Floats, ticks: Indices, visible: bool, rays: int,
    observations: NDArray[np.float32], rewards: Floats, won: Flags, rows: Floats, poses: Floats,
) -> None:  # fmt: skip
    """With no ticks, an environment is only observed."""
    for row in range(first, last):
        seat, count = seats[row], batch.clocks[row].cows
        if batch.seats[row, seat].kind == DPMP:
            batch.minds[row, seat].chosen = int(actions[row, 0]) if 0 <= actions[row, 0] < count else NO_TARGET
        else:
            for control, scale in enumerate((1.0, 1.0, FASTEST_TURN_DEG)):
                batch.controls[row, seat, control] = scale * min(max(actions[row, control], -1.0), 1.0)
        before = distance_left(batch.rest[row, :count])
        advance(batch, row, ticks[row], rows, poses)
        won[row] = is_won(batch.contained[row, :count])
        rewards[row] = reward_for(before, distance_left(batch.rest[row, :count]), won[row]) if ticks[row] else 0.0
        herders, field = batch.herders[row, : batch.clocks[row].seats], batch.fields[batch.clocks[row].field]
        write_senses(
            observations[row], field, batch.positions.shape[1], rays, visible, seat, herders,
            batch.headings_deg[row, seat], batch.positions[row, :count], batch.velocities[row, :count],
            batch.rest[row, :count], batch.contained[row, :count],
        )  # fmt: skip


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """One pool for each process, as a forked one inherits no threads."""
    return ThreadPoolExecutor(_cores(), "environments")


def _cores() -> int:
    import joblib

    return int(joblib.cpu_count())


class CowsVectorEnv(VectorOfMembers):
    """Each of its environments equals a `HerdingEnv` with the same seed and actions."""

    def __init__(
        self, num_envs: int, episodes: Episodes, autoreset_mode: AutoresetMode, make_single: Callable[[], Single]
    ) -> None:
        super().__init__(num_envs, autoreset_mode, make_single)
        self._episodes, self._cores = episodes, _cores()
        self.metadata = metadata_for(HerdingEnv.metadata, episodes.ticks, None) | {"autoreset_mode": autoreset_mode}
        self.single_observation_space, self.single_action_space = episodes.senses.space, episodes.actions
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._starts = batch_of([_with_an_agent(setup, episodes.action) for setup in episodes.setups])
        self._start_seats = np.array([setup.trial.player_seat for setup in episodes.setups])
        self._trial_ids = np.array([setup.trial.id for setup in episodes.setups])
        self._starts.minds["chooses"][np.arange(len(self._start_seats)), self._start_seats] = TOLD
        self._draws_at_random = (self._starts.seats["kind"] == EMBODIED).any()
        self._drawn = np.zeros(num_envs, np.int64)
        self._batch, self._ended = self._starts.taken(self._drawn), np.zeros(num_envs, np.bool_)
        self._started = np.zeros(num_envs, np.bool_)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[Any], dict[str, Any]]:
        """A seed of n gives the environments n, n + 1 and so on. `options` may have `trial_id` and `reset_mask`."""
        if seed is None or isinstance(seed, int | np.integer):
            seed = [None if seed is None else int(seed) + row for row in range(self.num_envs)]
        if wrapped := self._wrapped():
            return wrapped.reset(seed=list(seed), options=options)
        mask = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), np.bool_)
        if len(seed) != self.num_envs or mask.shape != (self.num_envs,):
            raise HerdlabError(f"seeds and a reset_mask need one value for each of the {self.num_envs} environments")
        for row in np.flatnonzero(mask).tolist():
            if seed[row] is not None:
                self.generators[row] = seeding.np_random(seed[row])
        self._begin(np.flatnonzero(mask), options)
        return self._observe(), self._infos(mask)

    def step(self, actions: NDArray[Any]) -> Step:
        if wrapped := self._wrapped():
            return wrapped.step(actions)
        given = _numbers(actions, self.action_space)
        if not self._started.all() or (self.autoreset_mode is AutoresetMode.DISABLED and self._ended.any()):
            raise HerdlabError(_RESET_FIRST)
        ticks = self._episodes.ticks * ~self._ended
        self._begin(np.flatnonzero(self._ended))
        observations, rewards, won = self._run(given.reshape(self.num_envs, -1), ticks)
        timed_out = ~won & (self._batch.clocks["tick"] >= self._batch.clocks["last_tick"])
        self._ended = ended = won | timed_out
        final: dict[str, Any] = {}
        if self.autoreset_mode is AutoresetMode.SAME_STEP and ended.any():
            final = {"final_obs": np.full(self.num_envs, None, object), "final_info": self._infos(ended)}
            for row in np.flatnonzero(ended):
                final["final_obs"][row] = observations[row]
            final |= {"_final_obs": ended.copy(), "_final_info": ended.copy()}
            self._begin(np.flatnonzero(ended))
            observations = self._observe()
        return observations, rewards, won, timed_out, self._infos(np.ones(self.num_envs, np.bool_)) | final

    def reset_row(self, row: int, seed: int | None, options: dict[str, Any] | None) -> tuple[Any, dict[str, Any]]:
        if seed is not None:
            self.generators[row] = seeding.np_random(seed)
        self._begin(np.array([row]), options)
        observation, *_, info = self._run_row(row, np.zeros((1, 3)), 0)
        return observation, info

    def step_row(self, row: int, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._started[row]:
            raise HerdlabError(_RESET_FIRST)
        return self._run_row(row, _numbers(action, self.single_action_space).reshape(1, -1), self._episodes.ticks)

    def _run_row(self, row: int, action: Floats, ticks: int) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        world, drawn = self._batch.taken(slice(row, row + 1)), self._drawn[row : row + 1]
        observation, reward, won = out = self._results(1)
        visible, rays = self._episodes.senses.kind == "visible", self._episodes.senses.rays
        _step_some(
            world, 0, 1, self._start_seats[drawn], action, np.array([ticks]), visible, rays, *out, NO_ROWS, NO_POSES
        )
        timed_out = not won[0] and world.clocks["tick"][0] >= world.clocks["last_tick"][0]
        info = {name: own.item() for name, own in self._facts(world, drawn).items()}
        return observation[0], float(reward[0]), bool(won[0]), bool(timed_out), info

    def _begin(self, rows: Indices, options: dict[str, Any] | None = None) -> None:
        if not len(rows):
            return
        drawn = [self._episodes.draw(self.generator(row)[0], options) for row in rows.tolist()]
        self._drawn[rows] = [index for index, _ in drawn]
        self._batch.restart(rows, self._starts, self._drawn[rows])
        for row, (place, seed) in zip(rows.tolist(), drawn, strict=True) if self._draws_at_random else ():
            seed_draws(self._batch, row, self._episodes.setups[place].model_copy(update={"seed": seed}))
        self._ended = self._ended.copy()
        self._started[rows], self._ended[rows] = True, False

    def _observe(self) -> NDArray[Any]:
        return self._run(np.zeros((self.num_envs, 3)), np.zeros(self.num_envs, np.int64))[0]

    def _run(self, actions: Floats, ticks: Indices) -> tuple[NDArray[Any], Floats, Flags]:
        count, visible = self.num_envs, self._episodes.senses.kind == "visible"
        out = self._results(count)
        shared = (
            self._start_seats[self._drawn],
            actions,
            ticks,
            visible,
            self._episodes.senses.rays,
            *out,
            NO_ROWS,
            NO_POSES,
        )
        shares = min(self._cores, max(count // _LEAST_FOR_A_THREAD, 1))
        own, *others = pairwise(count * share // shares for share in range(shares + 1))

        def step(rows: tuple[int, int]) -> None:
            _step_some(self._batch, rows[0], rows[1], *shared)

        pending = [_threads(os.getpid()).submit(step, rows) for rows in others]
        step(own)
        for future in pending:
            future.result()
        return out

    def _results(self, count: int) -> tuple[NDArray[Any], Floats, Flags]:
        """Room for the observations, the rewards and the wins."""
        shape = count, *(self.single_observation_space.shape or ())
        return np.empty(shape, np.float32), np.empty(count), np.empty(count, np.bool_)

    def _facts(self, batch: TrialBatch, drawn: Indices) -> dict[str, NDArray[Any]]:
        return {
            "trial_id": self._trial_ids[drawn],
            "time_s": batch.clocks["tick"] / TICKS_PER_SECOND,
            "contained": batch.contained.sum(axis=1),
        }

    def _infos(self, mask: Flags) -> dict[str, Any]:
        values = self._facts(self._batch, self._drawn)
        return {name: own * mask for name, own in values.items()} | {f"_{name}": mask.copy() for name in values}


def _numbers(actions: Any, space: gymnasium.Space[Any]) -> Floats:
    given = np.asarray(list(actions) if isinstance(actions, Iterator) else actions, np.float64, order="C")
    if given.shape != space.shape or np.isnan(given).any():
        raise HerdlabError(f"the actions must be numbers, in the shape {space.shape}")
    return given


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
    disable_env_checker: bool | None = None,
    **options: Unpack[RunOptions],
) -> VectorEnv[Any, Any, Any]:
    """The native environment. Where that cannot serve, as for pixels, events or a user's model, a row of single ones.

    Neither has Gymnasium's checker around it, so `disable_env_checker` changes nothing.
    """
    if not 1 <= num_envs <= MOST_ENVIRONMENTS:
        raise HerdlabError(f"num_envs must be from 1 to {MOST_ENVIRONMENTS:,}")
    mode, episodes = AutoresetMode(autoreset_mode), Episodes(trials, observation, action, ticks_per_step, options)
    fusable = all(can_fuse(_with_an_agent(setup, action)) and not setup.felt_events for setup in episodes.setups)
    most_steps = max_episode_steps if max_episode_steps and max_episode_steps != -1 else None
    own: dict[str, Any] = {
        "trials": trials,
        "observation": observation,
        "action": action,
        "ticks_per_step": ticks_per_step,
        **options,
    }
    if render_mode:
        own["render_mode"] = render_mode
    # Gymnasium's `make` adds the wrappers for a time limit and for its own ways of rendering.
    bare = replace(gymnasium.spec("Herdlab/Cows-v0"), order_enforce=False, disable_env_checker=True)
    single = partial(gymnasium.make, bare, most_steps, **own)
    if fusable and observation != "pixels" and not (render_mode or most_steps):
        return CowsVectorEnv(num_envs, episodes, mode, single)
    return SyncVectorEnv([single] * num_envs, autoreset_mode=mode)
