"""A participant's table with one row for each finished trial."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from trials.files.spreadsheets import csv_text
from trials.study.records import ParticipantRecord

_CONTEXT = ("kind", "condition", "order", "block", "practice", "repeat")
_TIMING = ("dropped_frames", "p99_ms", "lag_s")
_COLUMNS = (
    "participant",
    *_CONTEXT,
    "trial_id",
    "outcome",
    "duration_s",
    "attempts",
    "pauses",
    *_TIMING,
    "started_at",
    "log",
    "session",
    "idle_share",
)


def summary_text(record: ParticipantRecord) -> str:
    """The table as CSV. It is made from the sidecars, so it can always be made again."""
    attempts = Counter(sidecar.context["order"] for _, sidecar in record.attempts)
    rows: list[Sequence[object]] = [_COLUMNS]
    idle_shares = record.idle_shares
    for order, (path, sidecar) in record.finished.items():
        cells = [
            record.enrolment.participant,
            *(sidecar.context.get(key) for key in _CONTEXT),
            sidecar.trial.id,
            sidecar.outcome,
            sidecar.duration_s,
            attempts[order],
            len(sidecar.pauses),
            *(getattr(sidecar.timing, key, None) for key in _TIMING),
            sidecar.started_at,
            Path(os.path.relpath(path, record.folder)).as_posix(),
            sidecar.context.get("session", 1),
            idle_shares.get(order),
        ]
        rows.append(cells)
    return csv_text(rows)
