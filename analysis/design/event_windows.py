"""Each participant's speed and heading around each event, and at the same moment of trials without it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats
from analysis.batch.workers import Workers
from analysis.data.trial_summary import TrialSummary
from analysis.design.analysed import Analysed
from analysis.measures import aligned
from analysis.plots.headings import span
from trials.engine.events import ScheduledEvent
from trials.logs.reader import read_log

_LOGS_FOR_WORKERS = 400


class Window(NamedTuple):
    """One moment of one player's trial. Without `has_event`, it is when the event came in another trial."""

    trial: TrialSummary
    event: str
    tick: int
    has_event: bool


def windows_in(trials: Sequence[TrialSummary]) -> Iterator[Window]:
    """A trial without an event takes the time that it had for the same player, block and start."""
    alike = defaultdict(list)
    for trial in trials:
        alike[trial.sidecar.participant, trial.seat, trial.sidecar.context.get("block"), trial.sidecar.trial.id].append(
            trial
        )
    for own in alike.values():
        events = [{_name(each, trial): each.tick for each in trial.sidecar.scheduled_events} for trial in own]
        for name in dict.fromkeys(name for each in events for name in each):
            elsewhere = cycle([each[name] for each in events if name in each])
            for trial, ticks in zip(own, events, strict=True):
                # A trial with another event is no baseline.
                tick = ticks.get(name) if ticks else next(elsewhere)
                if tick is not None and tick <= trial.sidecar.ticks:
                    yield Window(trial, name, tick, bool(ticks))


def _name(event: ScheduledEvent, trial: TrialSummary) -> str:
    return f"{event.in_words(trial.sidecar.population)}, at {span(event.range_s or [event.time_s])} s"


def aligned_table(analysed: Analysed, workers: Workers) -> pd.DataFrame:
    """Each participant's means over the trials that were still running, by event, cell and time."""
    by_log = defaultdict(list)
    for window in windows_in(analysed.scored_trials):
        by_log[window.trial.path].append(window)
    jobs = [(path, [(each.trial.seat, each.tick) for each in own]) for path, own in by_log.items()]
    # A cluster's workers may not see these files.
    read = replace(workers, scheduler=None).map(_read, jobs, "Aligning on events", _LOGS_FOR_WORKERS)
    cells, factors = defaultdict(list), analysed.dataset.factors
    for windows, traces in zip(by_log.values(), read, strict=True):
        for (trial, event, _, has_event), trace in zip(windows, traces, strict=True):
            name = trial.sidecar.participant
            cells[event, has_event, name, analysed.people[name].unit, *factors.cell_of(trial.sidecar).values()].append(
                trace
            )
    if not cells:
        return pd.DataFrame()
    keys = pd.DataFrame(
        list(cells), columns=["event", "has_event", "participant", "unit", "condition", "block", *factors.cells({})]
    )
    counts = np.concatenate([np.isfinite(own)[..., 0].sum(axis=0) for own in cells.values()])
    means = np.concatenate([np.nansum(own, axis=0) for own in cells.values()]) / counts.clip(min=1)[:, None]
    table = keys.loc[keys.index.repeat(len(aligned.TIMES_S))].reset_index(drop=True)
    table = table.assign(
        time_s=np.tile(aligned.TIMES_S, len(keys)), trials=counts, **dict(zip(aligned.COLUMNS, means.T, strict=True))
    )
    return table[counts > 0]


def _read(job: tuple[Path, list[tuple[int, int]]]) -> list[Floats]:
    herders = read_log(job[0]).herders("x", "y", "heading_deg")
    return [aligned.around(herders[:, seat, :2], herders[:, seat, 2], tick) for seat, tick in job[1]]
