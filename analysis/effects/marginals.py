"""The means that an effect is about: one for each combination of its levels, over all other factors."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from analysis.effects.crossing import Cell
from analysis.effects.models import Model


class Marginal(NamedTuple):
    """One combination of levels.

    Attributes
    ----------
    mean
        Each cell between units weighs the same in it, as in the test.
    reach
        How far its 95% interval reaches either side. It is NaN with too few units, as `sd` is.
    units, members
        The score of each unit, and those of each unit's participants.
    """

    levels: Cell
    mean: float
    sd: float
    reach: float
    units: dict[str, float]
    members: dict[str, list[float]]


def marginals(model: Model, columns: Sequence[str]) -> list[Marginal]:
    """For some of a model's factors, of which the last changes fastest. A combination that nobody has is left out."""
    from scipy import special

    found, known = [], model.between | model.within
    for levels in product(*(known[column] for column in columns)):
        wanted = dict(zip(columns, levels, strict=True))
        cells = [at for at, cell in enumerate(model.within_cells) if _has(wanted, list(model.within), cell)]
        if not (units := [unit for unit in model.units if _has(wanted, list(model.between), unit.levels)]):
            continue
        scores, groups = {unit.name: float(unit.means[cells].mean()) for unit in units}, defaultdict(list)
        for unit in units:
            groups[unit.levels].append(scores[unit.name])
        sd = reach = math.nan
        if df := len(units) - len(groups):
            sd = float(np.std(list(scores.values()), ddof=1))
            pooled = sum(np.var(own) * len(own) for own in groups.values()) / df
            variance = pooled * sum(1 / len(own) for own in groups.values()) / len(groups) ** 2
            reach = float(special.stdtrit(df, 0.975)) * math.sqrt(variance)
        mean = float(np.mean([np.mean(own) for own in groups.values()]))
        members = {unit.name: [float(own[cells].mean()) for own in unit.members.values()] for unit in units}
        found.append(Marginal(levels, mean, sd, reach, scores, members))
    return found


def _has(wanted: dict[str, str], columns: Sequence[str], cell: Cell) -> bool:
    return all(wanted.get(column, level) == level for column, level in zip(columns, cell, strict=True))
