"""Going through a flow with nobody there: a model plays the trials, and answers are made up."""

import math
import random
from collections.abc import Callable, Iterable

from trials.runs.fast import run_fast
from trials.runs.run import TrialResult, run_headless
from trials.study.design.plan import PlannedTrial
from trials.study.design.questions import Answer, Eligible, Question
from trials.study.flow import Flow
from trials.study.steps import Asking, Playing, Reading, Resting, Step, Waiting

_USUAL_RANGE = 50
TrialProgress = Callable[[list[PlannedTrial]], Iterable[PlannedTrial]]


def run_unattended(flow: Flow, progress: TrialProgress = iter) -> list[TrialResult]:
    """Do all that is left, without waiting. One trial is played for each item that `progress` gives."""
    # A dry run checks the very loop that a participant's trial takes.
    results, run = [], run_fast if flow.session.kind == "virtual" else run_headless
    for _ in progress(flow.session.enrolled_record.remaining):
        if isinstance(step := pass_screens(flow), Playing):
            results.append(run(step.trial.setup, flow.destination(step)))
            flow.played(results[-1].log)
    pass_screens(flow)
    return results


def pass_screens(flow: Flow) -> Step:
    """Read, rest and answer up to the next trial, or the end."""
    while isinstance(step := flow.next(), Reading | Resting | Waiting | Asking):
        if isinstance(step, Asking):
            seed = f"{flow.session.protocol.seed}/{flow.session.participant}/{step.question.key}/{step.slot}"
            flow.answer(step, made_up_answer(step.question, random.Random(seed)), 0.0)
        else:
            flow.proceed(step)
    return step


def made_up_answer(question: Question, rng: random.Random) -> Answer:
    """An answer drawn at random from those that pass the question's checks."""
    correct, rule = question.correct, question.eligible or Eligible()
    if isinstance(correct, float):
        return int(correct) if correct.is_integer() else correct
    right = [correct] if isinstance(correct, str) else list(correct or ())
    if question.type == "multiple":
        picked = right or [rng.choice(rule.options or question.options), rng.choice(question.options)]
        return [option for option in question.options if option in picked]
    if question.type in ("choice", "text"):
        return rng.choice(right or rule.options or question.options or ["(simulated)"])
    if question.type == "matrix":
        return {item: rng.choice(question.points) for item in question.items}
    low = max(question.ends[0], -math.inf if rule.min is None else rule.min)
    high = min(question.ends[1], math.inf if rule.max is None else rule.max)
    low = low if math.isfinite(low) else min(0, high - _USUAL_RANGE)
    high = high if math.isfinite(high) else low + _USUAL_RANGE
    if question.type == "slider":
        return next(
            (value for _ in range(99) if low <= (value := question.on_the_slider(rng.uniform(low, high))) <= high), low
        )
    return rng.randint(math.ceil(low), math.floor(high)) if math.ceil(low) <= high else low
