"""Studies with no effect, through a plan. The benchmark of false positives uses them too."""

import numpy as np
import pandas as pd

from analysis.data.factors import Factors
from analysis.effects.testing import Observed
from analysis.planning.naming import Names
from analysis.planning.roles import ROLES, planned_effects
from tests.analysis.effects.drawn import Drawn
from trials.study.design.analysis_plan import AnalysisPlan

DESIGNS = {
    "2 × 2, 10 and 14 people": Drawn({"view": 2}, {"speed": 2}, (10, 14)),
    "2 × 2 × 2, 12 and 12 people": Drawn({"view": 2}, {"speed": 2, "cows": 2}, (12, 12)),
    "3 × 3, 8, 12 and 10 people": Drawn({"view": 3}, {"speed": 3}, (8, 12, 10)),
    "3 × 2 within, 16 people": Drawn({}, {"fog": 3, "speed": 2}, (16,)),
    "2 × 2, 8 and 11 pairs": Drawn({"view": 2}, {"speed": 2}, (8, 11), members=2),
    "2 × 2, 12 and 12 people, one group twice as spread": Drawn({"view": 2}, {"speed": 2}, (12, 12), spreads=(2, 1)),
    "2 × 2, 8 and 16 people, the smaller twice as spread": Drawn({"view": 2}, {"speed": 2}, (8, 16), spreads=(2, 1)),
    "2 × 2, 8 and 16 people, the larger twice as spread": Drawn({"view": 2}, {"speed": 2}, (8, 16), spreads=(1, 2)),
}


def false_positives(design, studies, measures, with_warnings=False):
    """For each study, whether each family has a significant result, and whether the primary test has a warning.

    The primary test is the first two factors' interaction on the first measure. The next two measures are secondary.
    `heeded` is the primary test by the p that its warning gives, and `unwarned` a result in a family with no warning.
    """
    rng, names = np.random.default_rng(0), [f"m{number}" for number in range(measures)]
    factors = list(design.between | design.within)
    plan = AnalysisPlan(primary={"measure": "m0", "effect": " * ".join(factors[:2])}, secondary=names[1:3])
    known, table, rows = Names.of(names, Factors(dict.fromkeys(factors, ())), []), None, []
    for _ in range(studies):
        values = design.times(rng, measures)
        table = design.table(values) if table is None else table.assign(value=values.ravel())
        effects, row = planned_effects(Observed(table), plan, known), {}
        for role in ROLES:
            family = [each for each in effects if each.role == role]
            row[role] = any(each.p_holm < 0.05 for each in family)
            if with_warnings:
                row[f"{role}, unwarned"] = row[role] and not any(each.spreads for each in family)
        rows.append(row | {"warned": bool(effects[0].spreads), "heeded": (effects[0].spreads or effects[0]).p < 0.05})
    return pd.DataFrame(rows)
