"""Running a trial by the fused loop wherever its models allow, with the results and the log of a ticked one."""

from collections.abc import Iterator

import numpy as np

from agents.compiled import Floats
from agents.field import TICKS_PER_SECOND
from trials.engine.batch import TrialBatch, batch_of, can_fuse
from trials.engine.fused import NO_POSES, NO_ROWS, advance, outcome_of, row_width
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
    batch = batch_of([setup])
    if destination is None:
        ticks = max(4 * _VALUES_AT_ONCE // row_width(batch), 1)
        while advance(batch, 0, ticks, NO_ROWS, NO_POSES) == ticks:
            pass
        return _result(setup, batch, None)
    sidecar = Sidecar.begin(setup, destination.participant, context=dict(destination.context))
    writer = LogWriter(destination.path, sidecar, setup.make_world(), durable=False)
    try:
        for rows in rows_of(batch):
            writer.append_rows(rows[1:])
    except BaseException as error:
        writer.close(stopped_by=reason_for(error))
        raise
    result = _result(setup, batch, writer)
    writer.close(outcome=result.outcome, ticks=int(batch.clocks["tick"][0]), duration_s=result.duration_s)
    return result


def rows_of(batch: TrialBatch, poses: Floats = NO_POSES) -> Iterator[Floats]:
    """Run one trial to its end, and give its log's rows in pieces. Each piece begins with the last row before it."""
    width = row_width(batch)
    ticks, last = max(_VALUES_AT_ONCE // width, 1), np.zeros(width)
    while outcome_of(batch) == "unfinished":
        rows = np.empty((ticks + 1, width))
        rows[0] = last
        rows = rows[: advance(batch, 0, ticks, rows, poses) + 1]
        last = rows[-1]
        yield rows


def _result(setup: Setup, batch: TrialBatch, writer: LogWriter | None) -> TrialResult:
    duration_s = int(batch.clocks["tick"][0]) / TICKS_PER_SECOND
    return TrialResult(setup.trial.id, outcome_of(batch), duration_s, writer.path if writer else None)
