"""Whether planned tests keep their promises: `python -m benchmarks.planned_tests [STUDIES]`.

It draws studies with no effect, and then studies of the size that `herdlab power` gives.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from tests.analysis.effects.no_effect import DESIGNS, false_positives
from tests.analysis.planning.powered import STUDIES, found_at_the_size_given


def main(studies: int) -> None:
    """Print the shares of studies with a significant result."""
    rates = Parallel(-1)(
        delayed(false_positives)(design, studies, 6, with_warnings=True) for design in DESIGNS.values()
    )
    print("With no effect. A warning is one of unequal spreads, and `heeded` takes the primary's p from it.")
    print(pd.DataFrame([each.mean() for each in rates], list(DESIGNS)).to_string())
    with tempfile.TemporaryDirectory() as folder:
        jobs = (
            delayed(found_at_the_size_given)(Path(folder, str(at)), name, studies) for at, name in enumerate(STUDIES)
        )
        table = pd.DataFrame(Parallel(-1)(jobs), list(STUDIES), ["participants", "promised", "found"])
    print("\nWith an effect size of 0.5.", table.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
