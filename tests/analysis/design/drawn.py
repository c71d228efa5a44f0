"""Tables of observations drawn directly, with a known truth."""

import numpy as np
import pandas as pd

from analysis.design.observations import COLUMNS


def draw(rng, sizes=(8, 14), members=1, measures=1, effect=0.0):
    """Two conditions and two blocks of three trials. Each measure is an independent study.

    The smaller cell varies more, members of a group are alike, and times are skewed.
    """
    frames = []
    for condition, size, spread in zip("ab", sizes, (1.5, 1.0), strict=True):
        shape = (measures, size, members, 2, 3)
        values = 40 + spread * (
            6 * rng.normal(size=(measures, size, 1, 1, 1))
            + 2 * rng.normal(size=(measures, size, members, 1, 1))
            + 3 * rng.normal(size=(measures, size, 1, 2, 1))
            + (rng.gamma(2, 3, shape) - 6)
        )
        measure, unit, member, block, _ = np.indices(shape).reshape(5, -1)
        units = condition + pd.Series(unit).astype(str)
        columns = (
            measure,
            units,
            units + "-" + pd.Series(member).astype(str),
            condition,
            np.array(["x", "y"])[block],
            block + 1,
        )
        rest = (values.ravel() + effect * (condition == "a"), False)
        frames.append(pd.DataFrame(dict(zip(COLUMNS, (*columns, *rest), strict=True))))
    return pd.concat(frames, ignore_index=True)
