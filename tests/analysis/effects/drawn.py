"""Factorial studies drawn directly as tables of observations, with a known truth."""

import math
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

from analysis.data.factors import column_of
from analysis.effects.testing import Observed


def column(name):
    return name if name in ("condition", "block", "session") else column_of(name)


def level(name, number):
    return number + 1 if name == "session" else f"{name[0]}{number + 1}"


@dataclass(frozen=True)
class Drawn:
    """`between` and `within` give each factor's number of levels, and `sizes` and `spreads` each group's."""

    between: dict
    within: dict
    sizes: tuple
    members: int = 1
    trials: int = 3
    spreads: tuple = field(default=(1,))

    def times(self, rng, measures=1):
        """Skewed, as (measure, unit, member, cell, trial). Members are alike, and later cells vary more."""
        units, cells = sum(self.sizes), math.prod(self.within.values())
        logarithm = (
            0.35 * rng.normal(size=(measures, units, 1, 1, 1))
            + 0.1 * rng.normal(size=(measures, units, self.members, 1, 1))
            + 0.3 * rng.normal(size=(measures, units, self.members, cells, self.trials))
        )
        own = 3 * rng.normal(size=(measures, units, 1, cells, 1)) * np.linspace(0.3, 2, cells)[:, None]
        mean = 40 * math.exp((0.35**2 + 0.1**2 + 0.3**2) / 2)
        spread = np.resize(self.spreads, len(self.sizes))[self.groups][:, None, None, None]
        return mean + spread * (40 * np.exp(logarithm) + own - mean)

    @property
    def groups(self):
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def table(self, values, measures=None):
        measure, unit, member, cell, trial = np.indices(values.shape).reshape(5, -1)
        names = np.array(measures or [f"m{number}" for number in range(len(values))])
        units = np.char.add("U", unit.astype(str))
        people = units if self.members == 1 else np.char.add(np.char.add(units, "-"), member.astype(str))
        table = {"measure": names[measure], "unit": units, "participant": people}
        table |= {"condition": "", "block": "", "session": 1, "value": values.ravel(), "censored": False}
        table["position"] = cell * self.trials + trial + 1
        for factors, numbers in ((self.between, self.groups[unit]), (self.within, cell)):
            cells = np.array(list(product(*map(range, factors.values()))))
            for at, name in enumerate(factors):
                table[column(name)] = np.array([level(name, n) for n in range(factors[name])])[cells[numbers, at]]
        return pd.DataFrame(table)

    def observed(self, seed=0, **more):
        """One measure, with some of every effect. RandomState gives the same numbers in every version of numpy."""
        rng = np.random.RandomState(seed)
        values = self.times(rng)
        effects = 5 * rng.normal(size=(len(self.sizes), values.shape[3]))
        return Observed(self.table(values + effects[self.groups][None, :, None, :, None], ["time"]), **more)
