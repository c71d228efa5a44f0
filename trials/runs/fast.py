"""Running a trial by the fused loop wherever its models allow, with the results and the log of a ticked one."""

from collections.abc import Iterator

import numpy as np

from agents.compiled import Floats
from agents.field import TICKS_PER_SECOND
from trials.engine.batch import can_fuse
from trials.engine.fused import NO_POSES, row_width
from trials.engine.fused_events import FusedTrial
from trials.engine.setup import Setup
from trials.logs.sidecar import Sidecar
from trials.logs.writer import LogWriter
from trials.runs.run import LogDestination, TrialResult, reason_for, run_headless

_VALUES_AT_ONCE = 250_000
"""A long trial of many cows is taken in pieces, so that it needs little memory and Ctrl-C is heard."""


def run_fast(setup: Setup, destination: LogDestination | None = None) -> TrialResult:
    """Run a trial of model herders to its end."""
    if not can_fuse(setup):
        return run_headless(setup, destination)
    trial = FusedTrial(setup)
    if destination is None:
        ticks = max(4 * _VALUES_AT_ONCE // row_width(trial.batch), 1)
        while trial.outcome == "unfinished":
            trial.advance(ticks)
        return _result(setup, trial, None)
    sidecar = Sidecar.begin(setup, destination.participant, context=dict(destination.context))
    writer = LogWriter(destination.path, sidecar, setup.make_world(), durable=False)
    try:
        for rows in rows_of(trial):
            writer.append_rows(rows[1:])
    except BaseException as error:
        writer.close(stopped_by=reason_for(error))
        raise
    result = _result(setup, trial, writer)
    writer.close(outcome=result.outcome, ticks=trial.tick, duration_s=result.duration_s)
    return result


def rows_of(trial: FusedTrial, poses: Floats = NO_POSES) -> Iterator[Floats]:
    """Run one trial to its end, and give its log's rows in pieces. Each piece begins with the last row before it."""
    width = row_width(trial.batch)
    ticks, last = max(_VALUES_AT_ONCE // width, 1), np.zeros(width)
    while trial.outcome == "unfinished":
        rows = np.empty((ticks + 1, width))
        rows[0] = last
        rows = rows[: trial.advance(ticks, rows, poses) + 1]
        last = rows[-1]
        yield rows


def _result(setup: Setup, trial: FusedTrial, writer: LogWriter | None) -> TrialResult:
    return TrialResult(setup.trial.id, trial.outcome, trial.tick / TICKS_PER_SECOND, writer.path if writer else None)
