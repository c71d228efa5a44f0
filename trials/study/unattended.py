"""Going through a flow with nobody there: a model plays the trials, and answers are made up."""

import random
from collections.abc import Callable, Iterable

from trials.runs.fast import run_fast
from trials.runs.run import TrialResult, run_headless
from trials.study.design.plan import PlannedTrial
from trials.study.flow import Flow
from trials.study.steps import Asking, Playing, Reading, Resting, Step, Waiting, Watching

TrialProgress = Callable[[list[PlannedTrial]], Iterable[PlannedTrial]]


def run_unattended(flow: Flow, progress: TrialProgress = iter) -> list[TrialResult]:
    """Do all that is left, without waiting. One trial is played for each item that `progress` gives."""
    results = []
    for _ in progress(flow.session.enrolled_record.remaining):
        if isinstance(step := pass_screens(flow), Playing):
            if flow.session.kind == "virtual":
                results.append(run_fast(step.trial.setup, flow.destination(step)))
            else:
                # A dry run checks the very loop that a participant's trial takes.
                results.append(run_headless(step.trial.setup, flow.destination(step), step.trial.lesson))
            flow.played(results[-1].log)
    pass_screens(flow)
    return results


def pass_screens(flow: Flow) -> Step:
    """Read, rest and answer up to the next trial, or the end."""
    while isinstance(step := flow.next(), Reading | Resting | Watching | Waiting | Asking):
        if isinstance(step, Asking):
            seed = f"{flow.session.protocol.seed}/{flow.session.participant}/{step.question.key}/{step.slot}"
            flow.answer(step, step.question.made_up_answer(random.Random(seed)), 0.0)
        else:
            flow.proceed(step)
    return step
