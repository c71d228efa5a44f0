"""Each log's measures, beside those of model herders on the same start."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from agents.catalogue import DEFAULT_POPULATION
from analysis.batch.workers import Workers
from analysis.data.groups import start_key
from analysis.data.trial_summary import Method, TrialSummary, summarise
from analysis.measures.paths import dtw_error
from analysis.measures.trial_measures import BESIDE_THE_MODEL
from trials.engine.batch import can_fuse
from trials.engine.setup import Setup
from trials.logs.log import Log
from trials.logs.reader import read_log
from trials.runs.rerun import model_log, model_seat, recorded_seats, with_seats

_RUNS_FOR_WORKERS, _FUSED_FOR_WORKERS = 16, 300
_NEVER_RANDOM = {"dpmp-sca", "dpmp-refit", "still"}
Row = dict[str, object]


class Rerun(NamedTuple):
    """A model's go in one seat of a start. `record` is the log of those who can only be replayed beside it."""

    setup: Setup
    herder: str | Path
    seat: int | None = None
    record: Path | None = None

    @classmethod
    def of(cls, trial: TrialSummary, herder: str | Path) -> "Rerun":
        """In the place of one player."""
        return cls(trial.sidecar, herder, trial.seat, trial.path if recorded_seats(trial.sidecar, trial.seat) else None)


def model_summaries(jobs: Sequence[Rerun], method: Method, workers: Workers) -> list[TrialSummary]:
    """Run each model on its start."""
    # Any question about code is put here, as a worker has nobody to ask.
    kinds = {(job.setup.population, job.herder): job for job in jobs}.values()
    alone = [with_seats(job.setup, [model_seat(job.setup, job.herder)]) for job in kinds]
    local = replace(workers, scheduler=None) if any(job.record for job in jobs) else workers
    # A worker has loaded none of the user's modules, so it would replay their teammates.
    local = replace(local, jobs=1) if any(":" in seat.herder for job in jobs for seat in job.setup.seats) else local
    least = _FUSED_FOR_WORKERS if all(map(can_fuse, alone)) else _RUNS_FOR_WORKERS
    return list(local.map(partial(_model_summary, method=method), jobs, "Running the model", least))


def beside_a_model(
    summaries: Sequence[TrialSummary], herder: str | Path, method: Method, workers: Workers
) -> list[Row]:
    """For each player, the measures of a model in their seat, and their error from its path."""
    keys = [_key(trial, herder) for trial in summaries]
    starts = dict(zip(keys, summaries, strict=True))
    runs = model_summaries([Rerun.of(trial, herder) for trial in starts.values()], method, workers)
    models = dict(zip(starts, runs, strict=True))
    return [_beside(trial, models[key]) for trial, key in zip(summaries, keys, strict=True)]


def measures_row(trial: TrialSummary) -> Row:
    """A log's own measures."""
    sidecar = trial.sidecar
    row: Row = {"participant": sidecar.participant, "source": sidecar.source, "trial": sidecar.trial.id}
    cells = list((row | {"outcome": sidecar.outcome, "order": trial.order_text, **trial.measures}).items())
    # Users' scripts may go by the columns' places.
    cells.insert([name for name, _ in cells].index("pushes"), ("seat", trial.seat + 1))
    return dict(cells)


def comparison_rows(
    summaries: Sequence[TrialSummary], against: Sequence[str | Path], method: Method, workers: Workers
) -> list[Row]:
    """One row for each player of each log, and each model. With no model, one for each player."""
    models = [beside_a_model(summaries, herder, method, workers) for herder in against]
    rows = []
    for index, trial in enumerate(summaries):
        row = {"log": str(trial.path), **measures_row(trial)}
        rows += [row | model[index] for model in models] or [row]
    return rows


def replay_notes(logs: Sequence[Log]) -> list[str]:
    """For the replay viewer: each log's order, and its path's error from the first log's."""
    summaries = [summarise(log) for log in logs]
    notes = []
    for trial in summaries:
        parts = [f"order {trial.order_text}"] if len(trial.order) > 1 and trial.order_text else []
        parts.append(f"path {trial.measures['path_length_m']:.0f} m")
        if trial is not summaries[0]:
            parts.append(f"error {dtw_error(trial.points, summaries[0].points):.1f} m")
        notes.append(", ".join(parts))
    return notes


def _key(trial: TrialSummary, herder: str | Path) -> tuple[Hashable, ...]:
    """Equal for players in whose seats a model would do the same."""
    sidecar = trial.sidecar
    starts = tuple((round(start.x, 1), round(start.y, 1), round(start.heading_deg)) for start in sidecar.trial.herders)
    others = [seat for number, seat in enumerate(sidecar.seats) if number != trial.seat]
    names = [str(herder), *(seat.herder for seat in others)]
    seed = None if sidecar.population == DEFAULT_POPULATION and set(names) <= _NEVER_RANDOM else sidecar.seed
    company = str(others), trial.seat, trial.seat in sidecar.person_seats, Rerun.of(trial, herder).record
    world = sidecar.time_limit_s, str(sidecar.population_parameters), str(sidecar.felt_events)
    return *start_key(sidecar), starts, *company, seed, *world


def _model_summary(job: Rerun, method: Method) -> TrialSummary:
    record = read_log(job.record) if job.record else None
    return summarise(model_log(job.setup, job.herder, job.seat, record), method, job.seat)


def _beside(trial: TrialSummary, model: TrialSummary) -> Row:
    shown = ("outcome", "order", *BESIDE_THE_MODEL)
    theirs = {f"model_{name}": value for name, value in measures_row(model).items() if name in shown}
    return {"model": model.sidecar.participant, **theirs, "dtw_error_m": dtw_error(trial.points, model.points)}
