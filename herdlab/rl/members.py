"""The single environments within a vector environment, as Gymnasium's `envs` gives them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from numpy.typing import NDArray

from agents.errors import HerdlabError
from herdlab.rl.environments import HerdingEnv

Single = gymnasium.Env[Any, Any]
_ONLY_FOR_MANY = ("num_envs", "vectorization_mode", "autoreset_mode", "disable_env_checker", "max_episode_steps")


class VectorOfMembers(VectorEnv[NDArray[Any], NDArray[Any], NDArray[Any]], ABC):
    """A vector environment with the attributes of Gymnasium's `SyncVectorEnv`, which programs expect of `make_vec`."""

    copy, observation_mode = True, "same"

    def __init__(self, num_envs: int, autoreset_mode: AutoresetMode, make_single: Callable[[], Single]) -> None:
        self.num_envs, self.autoreset_mode, self.env_fns = num_envs, autoreset_mode, [make_single] * num_envs
        self.generators: dict[int, tuple[np.random.Generator, int]] = {}
        self._members: list[Single] = []
        self._envs: list[Single] = []
        self._one_by_one: SyncVectorEnv[Any, Any] | None = None

    @abstractmethod
    def reset_row(self, row: int, seed: int | None, options: dict[str, Any] | None) -> tuple[Any, dict[str, Any]]:
        """Reset one environment alone."""

    @abstractmethod
    def step_row(self, row: int, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Step one environment alone."""

    @property
    def envs(self) -> list[Single]:
        """The single environments. If one is replaced, as by a wrapper around it, all are stepped one by one."""
        if not self._members:
            self._members = [MemberEnv(self, row) for row in range(self.num_envs)]
            self._envs = self._envs or list(self._members)
        return self._envs

    @envs.setter
    def envs(self, envs: list[Single]) -> None:
        self._envs = envs

    @property
    def np_random(self) -> Any:
        """Each environment's generator."""
        return tuple(self.generator(row)[0] for row in range(self.num_envs))

    @np_random.setter
    def np_random(self, value: np.random.Generator) -> None:
        self._np_random = value

    @property
    def np_random_seed(self) -> Any:
        """Each environment's seed."""
        return tuple(self.generator(row)[1] for row in range(self.num_envs))

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Call a method of each environment, or get an attribute of each."""
        found = (env.get_wrapper_attr(name) for env in self.envs)
        return tuple(each(*args, **kwargs) if callable(each) else each for each in found)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """An attribute of each environment."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Give each environment its own value from a list or a tuple, or all of them the same value."""
        values = values if isinstance(values, list | tuple) else [values] * self.num_envs
        if len(values) != self.num_envs:
            raise ValueError(f"there are {len(values)} values for {self.num_envs} environments")
        for env, value in zip(self.envs, values, strict=True):
            env.set_wrapper_attr(name, value)

    def render(self) -> Any:
        return tuple(env.render() for env in self.envs)

    def close_extras(self, **kwargs: Any) -> None:
        for env in self._envs:
            env.close()

    def generator(self, row: int) -> tuple[np.random.Generator, int]:
        """The generator that draws one environment's trials, and its seed."""
        if row not in self.generators:
            self.generators[row] = seeding.np_random()
        return self.generators[row]

    def _wrapped(self) -> "SyncVectorEnv[Any, Any] | None":
        """Gymnasium's own loop over `envs`, once the user has changed them."""
        if self._one_by_one is None and self._envs != self._members:
            makers = [partial(self._env_at, row) for row in range(self.num_envs)]
            self._one_by_one = SyncVectorEnv(makers, autoreset_mode=self.autoreset_mode)
        if self._one_by_one:
            self._one_by_one.envs = self._envs
        return self._one_by_one

    def _env_at(self, row: int) -> Single:
        return self._envs[row]


class MemberEnv(HerdingEnv):
    """One row of a vector environment. It has no world of its own, so stepping or resetting it moves that row."""

    def __init__(self, rows: VectorOfMembers, row: int) -> None:
        self._rows, self._row = rows, row
        self.metadata = {key: value for key, value in rows.metadata.items() if key != "autoreset_mode"}
        self.observation_space, self.action_space = deepcopy((rows.single_observation_space, rows.single_action_space))
        if rows.spec:
            own = {key: value for key, value in rows.spec.kwargs.items() if key not in _ONLY_FOR_MANY}
            self.spec = replace(rows.spec, kwargs=own)

    @property
    def np_random(self) -> np.random.Generator:
        """The generator that draws this row's trials."""
        return self._rows.generator(self._row)[0]

    @np_random.setter
    def np_random(self, value: np.random.Generator) -> None:
        self._rows.generators[self._row] = value, -1

    @property
    def np_random_seed(self) -> int:
        """That generator's seed, or -1 if it was set from outside."""
        return self._rows.generator(self._row)[1]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[Any], dict[str, Any]]:
        return self._rows.reset_row(self._row, seed, options)

    def step(self, action: Any) -> tuple[NDArray[Any], float, bool, bool, dict[str, Any]]:
        return self._rows.step_row(self._row, action)

    def render(self) -> Any:
        if self.render_mode:
            raise HerdlabError("to get pictures, give render_mode to make_vec")
        return None
