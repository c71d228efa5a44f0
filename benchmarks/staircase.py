"""How often a staircase on sight finds a simulated observer's threshold: `python -m benchmarks.staircase [COUNT]`.

Each observer goes through a real study, with the staircase of the manual's example. Only the task is made short.
"""

import math
import random
import sys
import tempfile
from pathlib import Path
from statistics import fmean, pstdev

from agents.herder import Command, Herder, Observation
from agents.population import field_of
from trials.runs.run import TrialRun
from trials.study.design.loading import Study, load_study
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.steps import Playing

STEP_M = 5
TRACKED_SHARE = math.sqrt(0.5)
"""Two successes in a row are as likely as not at this rate of success, so the staircase settles there."""
ONE_STEP_TASK = """
format = "herdlab-trials"
version = 1
parameters = { cows = { alpha = 1000, max_acceleration = 1000, max_speed = 0, stop_speed = 100 } }
trials = [{ id = 1, herders = [{ x = 0, y = 14.65, heading_deg = 180 }], targets = [{ x = 0, y = 4.6 }] }]
"""
"""One step forward pushes the cow into the zone."""
_STUDY = f"""
format = "herdlab-study"
version = 3
name = "Simulated observers"
settings = {{ time_limit_s = 0.2 }}

[[blocks]]
name = "fog"
set = "task.toml"
staircase = {{ setting = "sight_m", start = 40, step = -{STEP_M}, min = 5, max = 60, reversals = 8, max_trials = 40 }}
"""


class Observer(Herder):
    """Takes that step with a chance that rises along a logistic curve with how far the fog lets it see."""

    def __init__(self, threshold_m: float, spread_m: float, chance: random.Random) -> None:
        super().__init__()
        # The sight that it needs in this trial, whose quantile at the tracked share is the threshold.
        self._needed_m = threshold_m + spread_m * (_logit(chance.random()) - _logit(TRACKED_SHARE))

    def command(self, observation: Observation) -> Command:
        return Command(forward=float((field_of(observation.animals).sight_m or math.inf) >= self._needed_m))


def _logit(share: float) -> float:
    return math.log(share / (1 - share))


def write_study(folder: Path) -> Study:
    """The study that the observers do."""
    folder.mkdir(exist_ok=True)
    (folder / "task.toml").write_text(ONE_STEP_TASK, encoding="utf-8")
    (folder / "study.toml").write_text(_STUDY, encoding="utf-8")
    return load_study(folder)


def found_threshold(study: Study, name: str, threshold_m: float, spread_m: float) -> float | None:
    """Take one observer through it, as a pilot."""
    chance = random.Random(name)
    with Session(study, name, "pilot") as session:
        flow = Flow(session)
        while isinstance(step := flow.next(), Playing):
            with TrialRun(
                step.trial.setup, flow.destination(step), {0: Observer(threshold_m, spread_m, chance)}
            ) as run:
                while not run.over:
                    run.tick()
            flow.played(run.result.log)
        (staircase,) = session.enrolled_record.staircases.values()
    return staircase.threshold


def main(count: int = 200) -> None:
    """Print the share that is found to within one step, for curves of three widths."""
    for spread_m in (0.0, STEP_M / 2, STEP_M):
        errors, thresholds = [], random.Random(0)
        with tempfile.TemporaryDirectory() as folder:
            for number in range(count):
                threshold_m = thresholds.uniform(15, 35)
                found = found_threshold(write_study(Path(folder, str(number))), f"O{number}", threshold_m, spread_m)
                errors.append(math.inf if found is None else found - threshold_m)
        finite, share = [*filter(math.isfinite, errors)], fmean(abs(error) <= STEP_M for error in errors)
        print(
            f"logistic scale {spread_m:g} m: {share:.1%} of {count} within one step, {count - len(finite)} with no "
            f"threshold; mean error {fmean(finite):+.2f} m, standard deviation {pstdev(finite):.2f} m"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
