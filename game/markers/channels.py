"""The channels of the state stream. They have the names of a log's columns."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

import numpy as np

from agents.compiled import Floats
from trials.engine.world import World
from trials.logs.rows import RowFormat
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial

_BODY_UNITS = {"x": "m", "y": "m", "heading_deg": "degrees", "vx": "m/s", "vy": "m/s"}
_HERDER_UNITS = _BODY_UNITS | {"forward": "none", "strafe": "none", "turn_deg": "degrees"}
_TARGET_UNITS = _BODY_UNITS | {"influenced": "none", "contained": "none"}


class Channels(NamedTuple):
    """A stream's channels are fixed, so it has room for the most herders and targets of any trial."""

    herders: int
    targets: int

    @classmethod
    def of(cls, study: Study, own_plan: Iterable[PlannedTrial] = ()) -> Self:
        """The same for everyone in a study. `own_plan` may be from before the study was edited."""
        kinds = {(each.block.name, each.trial.id, each.settings.teammates): each for each in study.variants()}.values()
        trials = [planned.setup.trial for planned in own_plan]
        trials += [
            each.trial if each.block.watch else study.setup(each.block, each.trial, each.settings).trial
            for each in kinds
        ]
        return cls(max(len(trial.herders) for trial in trials), max(len(trial.targets) for trial in trials))

    def units(self) -> dict[str, str]:
        """Each channel's label and unit, in order."""
        units = {"order": "none", "time": "s"}
        for prefix, count, own in (("h", self.herders, _HERDER_UNITS), ("t", self.targets, _TARGET_UNITS)):
            units |= {f"{prefix}{n}_{name}": unit for n in range(1, count + 1) for name, unit in own.items()}
        return units

    def sampler(self, first: World, order: int) -> Callable[[World], Floats]:
        """Gives the sample of each tick of one trial. A body that the trial lacks is NaN."""
        row = RowFormat(first)
        places = {name: place for place, name in enumerate([*row.columns, "order"])}
        picked = np.array([places.get(label, -1) for label in self.units()])
        return lambda world: np.append(row.values(world), (order, np.nan))[picked]
