"""Small studies with factors, staircases and recordings, and a scripted participant who succeeds at will."""

import random
import tomllib
from contextlib import contextmanager
from pathlib import Path

import tomli_w

from benchmarks.staircase import ONE_STEP_TASK
from herdlab import Command, Herder
from tests.support import make_setup
from trials.files.tables import read_table
from trials.runs.run import LogDestination, TrialRun, run_headless
from trials.study.design.loading import load_study
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.steps import Asking, Consent, Ending, Playing

SPEED = {"name": "speed", "varies": "within", "levels": {"usual": {}, "slow": {"herder_speed": 4}}}
VIEW = {"name": "view", "varies": "between", "levels": {"eyes": {}, "above": {"view": "top-down"}}}
FOG = {"setting": "sight_m", "start": 40, "step": -5, "min": 5, "max": 60, "harder_after": 1, "reversals": 3}
WATCH = {"watch": {"first": ["first/*.csv"], "second": ["second/*.csv"]}, "clip_s": [0, 0.1]}
WHO = {"key": "who", "text": "Who?", "type": "choice", "options": ["A", "B"], "when": "after-trial", "judges": "source"}


class Walker(Herder):
    def __init__(self, walks):
        super().__init__()
        self._command = Command(forward=float(walks))

    def command(self, observation):
        return self._command


def write(*blocks, folder="study", labels=({},), **head):
    """A block that watches nothing has the one-step task, with a trial for each table of factors in `labels`."""
    (folder := Path(folder)).mkdir(exist_ok=True)
    task = tomllib.loads(ONE_STEP_TASK)
    trials = [task["trials"][0] | {"id": n} | ({"factors": each} if each else {}) for n, each in enumerate(labels, 1)]
    (folder / "task.toml").write_text(tomli_w.dumps(task | {"version": 2, "trials": trials}))
    named = [
        {"name": f"b{n}"} | ({} if "watch" in each else {"set": "task.toml"}) | each for n, each in enumerate(blocks)
    ]
    for block in named:
        if "set" in block:
            block["settings"] = {"time_limit_s": 0.1} | block.get("settings", {})
    (folder / "study.toml").write_text(tomli_w.dumps({"version": 3, "name": "Varied", **head, "blocks": named}))
    return folder


def record_both_sides(folder="study", count=2):
    """Models' logs, each with a cow in another place."""
    for side, x in (("first", 20), ("second", -20)):
        for number in range(count):
            setup = make_setup(targets=((x, 10 + number),), time_limit_s=0.2)
            run_headless(setup, LogDestination(Path(folder, side, f"{side}{number}.csv"), "dpmp-sca", {}))


@contextmanager
def sitting(folder="study", name="P1", kind="participant", study=None, even_if_over=False):
    with Session(study or load_study(folder), name, kind, even_if_over) as session:
        yield Flow(session)


def take(flow, succeeds=True, finishes=True, answer=None):
    """Do the next step, and return it."""
    match step := flow.next():
        case Consent():
            flow.consent(step, True)
        case Asking():
            flow.answer(step, answer or step.question.made_up_answer(random.Random(0)))
        case Playing():
            people = dict.fromkeys(step.trial.setup.person_seats, Walker(succeeds))
            with TrialRun(step.trial.setup, flow.destination(step), people) as run:
                while finishes and not run.over:
                    run.tick()
            flow.played(run.result.log)
        case _:
            flow.proceed(step)
    return step


def to_the_end(flow, **how):
    steps = [take(flow, **how)]
    while not isinstance(steps[-1], Ending):
        steps.append(take(flow, **how))
    return steps


def summary_of(folder):
    table = read_table(Path(folder, "summary.csv"), lambda names: "trial_id" in names, "trial_id", 2**20)
    return [dict(zip(table.columns, row.cells, strict=True)) for row in table.rows()]
