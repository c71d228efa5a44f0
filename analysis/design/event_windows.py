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
    """A trial without an event takes the time that it had on the same start in the same block.

    That is the same player's time if they had the event, and otherwise another's. A trial is no baseline if it has an
    event that never came together with this one.
    """
    alike = defaultdict(list)
    for trial in trials:
        events = {_name(each, trial): each.tick for each in trial.sidecar.scheduled_events}
        alike[trial.sidecar.context.get("block"), trial.sidecar.trial.id].append((trial, events))
    for own in alike.values():
        for name in dict.fromkeys(name for _, events in own for name in events):
            having, by_player = [(trial, events) for trial, events in own if name in events], defaultdict(list)
            for trial, events in having:
                by_player[trial.sidecar.participant, trial.seat].append(events[name])
            times = {player: cycle(ticks) for player, ticks in by_player.items()}
            of_others, together = cycle([events[name] for _, events in having]), {frozenset(each) for _, each in having}
            for trial, events in (pair for pair in own if any(pair[1].keys() <= each for each in together)):
                tick = (
                    events[name]
                    if name in events
                    else next(times.get((trial.sidecar.participant, trial.seat), of_others))
                )
                if tick <= trial.sidecar.ticks:
                    yield Window(trial, name, tick, name in events)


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
