"""Each log's measures, beside those of model herders on the same start."""

from collections.abc import Hashable, Sequence
from functools import partial
from pathlib import Path

from analysis.batch.workers import Workers
from analysis.data.digest import Digest, Method, digest
from analysis.data.groups import start_key
from analysis.measures.paths import dtw_error
from trials.engine.setup import Setup
from trials.logs.log import Log
from trials.runs.rerun import model_log, model_seat

_RUNS_FOR_WORKERS = 16
Row = dict[str, object]


def model_digests(jobs: Sequence[tuple[Setup, str | Path]], method: Method, workers: Workers) -> list[Digest]:
    """Run each model on its start."""
    # Any question about code is put here, as a worker has nobody to ask.
    for setup, herder in {(setup.population, herder): (setup, herder) for setup, herder in jobs}.values():
        model_seat(setup, herder)
    return list(workers.map(partial(_model_digest, method=method), jobs, "Running the model", _RUNS_FOR_WORKERS))


def measures_row(found: Digest) -> Row:
    """A log's own measures."""
    sidecar = found.sidecar
    row: Row = {"participant": sidecar.participant, "source": sidecar.source, "trial": sidecar.trial.id}
    return row | {"outcome": sidecar.outcome, "order": found.order_text, **found.measures}


def comparison_rows(
    digests: Sequence[Digest], against: Sequence[str | Path], method: Method, workers: Workers
) -> list[Row]:
    """One row for each log and model; with no model, one for each log."""
    starts = {_key(found): found.sidecar for found in digests}
    jobs = [(key, herder) for key in starts for herder in against]
    models = dict(
        zip(jobs, model_digests([(starts[key], herder) for key, herder in jobs], method, workers), strict=True)
    )
    rows = []
    for found in digests:
        row = {"log": str(found.path), **measures_row(found)}
        rows += [row | _beside(found, models[_key(found), herder]) for herder in against] or [row]
    return rows


def replay_notes(logs: Sequence[Log]) -> list[str]:
    """For the replay viewer: each log's order, and its path's error from the first log's."""
    digests = [digest(log) for log in logs]
    notes = []
    for found in digests:
        parts = [f"order {found.order_text}"] if len(found.order) > 1 and found.order_text else []
        parts.append(f"path {found.measures['path_length_m']:.0f} m")
        if found is not digests[0]:
            parts.append(f"error {dtw_error(found.points, digests[0].points):.1f} m")
        notes.append(", ".join(parts))
    return notes


def _key(found: Digest) -> tuple[Hashable, ...]:
    sidecar = found.sidecar
    herders = tuple((round(start.x, 1), round(start.y, 1), round(start.heading_deg)) for start in sidecar.trial.herders)
    return *start_key(sidecar), herders, sidecar.seed, sidecar.time_limit_s, str(sidecar.population_parameters)


def _model_digest(job: tuple[Setup, str | Path], method: Method) -> Digest:
    return digest(model_log(*job), method)


def _beside(found: Digest, model: Digest) -> Row:
    shown = ("outcome", "order", "duration_s", "navigation_time_s", "path_length_m")
    theirs = {f"model_{name}": value for name, value in measures_row(model).items() if name in shown}
    return {"model": model.sidecar.participant, **theirs, "dtw_error_m": dtw_error(found.points, model.points)}
