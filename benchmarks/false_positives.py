"""How often the contrasts find an effect that is not there: `python -m benchmarks.false_positives [STUDIES]`."""

import sys

import numpy as np

from analysis.design.contrasts import contrasts_in, contrasts_table
from tests.analysis.design.drawn import draw

DESIGNS = {"8 and 14 people": ((8, 14), 1), "6 and 10 pairs": ((6, 10), 2)}


def main(studies: int) -> None:
    """Print each kind of contrast's share of p below 0.05, and of intervals that cover the truth."""
    for name, (sizes, members) in DESIGNS.items():
        table = contrasts_table(contrasts_in(draw(np.random.default_rng(0), sizes, members, studies)))
        table = table.assign(significant=table.p < 0.05, covered=(table.ci_low <= 0) & (table.ci_high >= 0))
        print(name, table.groupby("factor")[["significant", "covered"]].mean().round(3), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
