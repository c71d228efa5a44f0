"""Going through a flow with nobody there: a model plays the trials."""

from collections.abc import Callable, Iterable

from trials.runs.run import TrialResult, run_headless
from trials.study.design.plan import PlannedTrial
from trials.study.flow import Flow
from trials.study.steps import Playing, Reading, Resting, Step

TrialProgress = Callable[[list[PlannedTrial]], Iterable[PlannedTrial]]


def run_unattended(flow: Flow, progress: TrialProgress = iter) -> list[TrialResult]:
    """Do all that is left, without waiting. One trial is played for each item that `progress` gives."""
    results = []
    for _ in progress(flow.session.begun.remaining):
        if isinstance(step := _pass_screens(flow), Playing):
            results.append(run_headless(step.trial.setup, flow.recording(step)))
            flow.played(results[-1].log)
    return results


def _pass_screens(flow: Flow) -> Step:
    while isinstance(step := flow.next(), Reading | Resting):
        flow.proceed(step)
    return step
