"""Going through a flow with nobody there: a model plays the trials, and answers are made up."""

import logging
import random
from collections import deque
from collections.abc import Callable, Iterable

from trials.runs.fast import run_fast
from trials.runs.run import TrialResult, run_headless
from trials.study.clips import RecordingError, play_clip
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Protocol
from trials.study.flow import Flow
from trials.study.steps import Asking, Playing, Reading, Resting, Step, Waiting, Watching

TrialProgress = Callable[[list[PlannedTrial]], Iterable[PlannedTrial]]


def run_unattended(flow: Flow, progress: TrialProgress = iter) -> list[TrialResult]:
    """Do all that is left, without waiting. One trial is played for each item that `progress` gives."""
    results = []
    for _ in progress([trial for trial in flow.session.enrolled_record.remaining if not trial.clip]):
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
    """Read, rest, watch and answer up to the next trial to play, or the end. A judgement is a guess."""
    while isinstance(step := flow.next(), Reading | Resting | Watching | Waiting | Asking):
        if isinstance(step, Asking):
            seed = f"{flow.session.protocol.seed}/{flow.session.participant}/{step.question.key}/{step.slot}"
            flow.answer(step, step.question.made_up_answer(random.Random(seed)), 0.0)
        elif isinstance(step, Watching) and flow.session.kind == "dry-run":
            _watch(flow, step)
        else:
            flow.proceed(step)
    return step


def warn_of_markers(protocol: Protocol) -> None:
    """For the ways of running a study that send none."""
    if protocol.markers:
        logging.getLogger("herdlab").warning(
            "Warning: markers are sent only by `herdlab run` at the window, so none are sent now."
        )


def _watch(flow: Flow, step: Watching) -> None:
    """A dry run checks that each recording can be played to its end."""
    try:
        deque(play_clip(step.trial, flow.session.study.origin), maxlen=0)
    except RecordingError as error:
        flow.skip(step, error)
    else:
        flow.proceed(step)
