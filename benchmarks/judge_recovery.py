"""Does `analyze` give back the d′ and the criterion of simulated judges, who go through a study's own flow?"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import herdlab
from tests.analysis.design.judging import observer, take_part, watching_study

JUDGES, REPEATS, D_PRIME, CRITERION = 12, 30, 1.0, 0.3

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        study = watching_study(Path(folder, "study"), {"real": 4, "fake": 6}, f"repeats = {REPEATS}")
        for number in range(JUDGES):
            take_part(study, f"J{number}", observer(D_PRIME, CRITERION, lambda _: rng.normal()))
        tables = herdlab.analyze(study.folder, Path(folder, "out")).report.with_name("tables")
        tests = pd.read_csv(tables / "contrasts.csv").query("factor == 'against chance'").set_index("measure")
    print(f"{JUDGES} judges of {10 * REPEATS} recordings each, with d′ = {D_PRIME} and a criterion of {CRITERION}:")
    print(tests.loc[["who_d_prime", "who_criterion"], ["mean_a", "ci_low", "ci_high"]].round(3))
