"""The values that are fitted, their bounds, and the prior that keeps those which the data leave open near the start."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.compiled import Floats
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from analysis.fitting.uncertainty import Bounds

_STEERING: Bounds = {
    "b": (1, 30),
    "k_g": (3, 300),
    "c1": (0.005, 2),
    "c2": (0.02, 4),
    "k_o": (10, 1200),
    "c3": (0.1, 8),
    "c4": (0.002, 0.6),
    "c5": (0.05, 8),
    "c6": (0.003, 2),
    "offset": (4, 9.7),
}
_OBSTACLES: Bounds = {"obstacle_c5": _STEERING["c5"], "obstacle_c6": _STEERING["c6"]}
ON_REQUEST: Bounds = {"wall_gain": (0.02, 10), "wall_decay": (0.02, 0.8), "epsilon_deg": (1, 60)}


@dataclass(frozen=True, eq=False)
class Space:
    """A point in it is the logarithms of the values, each over the width of its prior.

    Attributes
    ----------
    base
        The herder that the search starts from, and the centre of a normal prior.
    """

    base: DpmpParameters
    bounds: Bounds

    @property
    def embodied(self) -> bool:
        """Whether the herder has a body."""
        return isinstance(self.base, BodyParameters)

    @property
    def body(self) -> BodyParameters:
        """Its own, or the usual one."""
        return self.base if isinstance(self.base, BodyParameters) else BodyParameters()

    @cached_property
    def widths(self) -> Floats:
        """The prior's standard deviations: a factor of e, or a quarter of the range if that is less."""
        low, high = np.log(list(self.bounds.values())).T
        return np.asarray(np.minimum((high - low) / 4, 1.0))

    @cached_property
    def limits(self) -> Floats:
        """The points of the lower bounds and of the upper."""
        return np.asarray(np.log(list(self.bounds.values())).T / self.widths)

    @cached_property
    def start(self) -> Floats:
        """The base's point. A term that is switched off starts in the middle of its range."""
        given = [getattr(self.base, name) or np.sqrt(low * high) for name, (low, high) in self.bounds.items()]
        return np.asarray(np.log(given) / self.widths)

    def values(self, point: Floats) -> dict[str, float]:
        """The values that a point stands for."""
        return dict(zip(self.bounds, np.exp(point * self.widths).tolist(), strict=True))

    def values_within_bounds(self, point: Floats) -> dict[str, float]:
        """Those of the nearest point that is allowed."""
        return self.values(np.clip(point, *self.limits))


def space_of(base: DpmpParameters, free: Sequence[str], with_obstacles: bool) -> Space:
    """The steering, and those of `free` that steer. The bounds always take in the start."""
    asked = {name: bounds for name, bounds in ON_REQUEST.items() if name in free}
    usual, own = {**_STEERING, **(_OBSTACLES if with_obstacles else {}), **asked}, base.model_dump()
    return Space(
        base, {name: (min(low, own[name] or low), max(high, own[name])) for name, (low, high) in usual.items()}
    )
