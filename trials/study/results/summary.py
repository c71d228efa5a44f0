"""A participant's table with one row for each trial that they finished or watched."""

import logging
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from trials.files.spreadsheets import csv_text
from trials.files.storage import StorageError, replace_atomically
from trials.study.design.cells import factor_levels
from trials.study.folders import SUMMARY_FILE
from trials.study.ledgers.shared_trials import SHARED_FILE, SharedTrial, write_shared_trials
from trials.study.records import Enrolment, ParticipantRecord

_PLACE = ("order", "block", "practice", "repeat")
_CONTEXT = ("kind", "condition", *_PLACE)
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
_Row = dict[str, object]


def summarise(record: ParticipantRecord) -> None:
    """Bring up to date the files that only repeat the logs. If they cannot be written, the session goes on."""
    try:
        keep_shared_trials(record)
        replace_atomically(record.folder / SUMMARY_FILE, summary_text(record).encode("utf-8"))
    except StorageError as error:
        # A spreadsheet may have the summary open.
        logging.getLogger("herdlab").warning("%s", error)


def keep_shared_trials(record: ParticipantRecord) -> None:
    """Note in their own folder each trial that they have finished in a group."""
    finished, idle_shares = record.finished, record.idle_shares
    together = [each for each in record.trials if each.players > 1 and each.order in finished] if record.group else []
    shared = [SharedTrial.of(finished[each.order][1], idle_shares.get(each.order)) for each in together]
    if shared and (shared != record.shared or not (record.folder / SHARED_FILE).exists()):
        write_shared_trials(shared, record.folder)
        record.shared = shared


def summary_text(record: ParticipantRecord) -> str:
    """The table as CSV. It is made from the sidecars and the steps, so it can always be made again."""
    rows, columns = dict(_played(record)) | dict(_watched(record)), [*_COLUMNS, *_of_the_design(record.enrolment)]
    own = {"participant": record.enrolment.participant}
    return csv_text([columns, *([*map((own | rows[order]).get, columns)] for order in sorted(rows))])


def _of_the_design(enrolment: Enrolment) -> list[str]:
    """The columns that only some studies have. All of a study's participants have the same."""
    protocol = enrolment.protocol
    columns = list(factor_levels(protocol, enrolment.sets))
    if columns and protocol.has_groups:
        columns.append("stand_ins")
    if any(block.staircase for block in protocol.blocks):
        columns.append("staircase_value")
    if any(block.watch for block in protocol.blocks):
        columns.append("recording")
    return columns


def _played(record: ParticipantRecord) -> Iterator[tuple[int, _Row]]:
    attempts, idle_shares = Counter(sidecar.context["order"] for _, sidecar in record.attempts), record.idle_shares
    for order, (path, sidecar) in record.finished.items():
        context = sidecar.context
        row = {
            **context.get("factors", {}),
            **{key: context.get(key) for key in (*_CONTEXT, "staircase_value")},
            **{key: getattr(sidecar.timing, key, None) for key in _TIMING},
            "trial_id": sidecar.trial.id,
            "outcome": sidecar.outcome,
            "duration_s": sidecar.duration_s,
            "attempts": attempts[order],
            "pauses": len(sidecar.pauses),
            "started_at": sidecar.started_at,
            "log": Path(os.path.relpath(path, record.folder)).as_posix(),
            "session": context.get("session", 1),
            "idle_share": idle_shares.get(order),
            "stand_ins": len(context.get("stand_ins", ())),
        }
        yield order, row


def _watched(record: ParticipantRecord) -> Iterator[tuple[int, _Row]]:
    outcomes = dict.fromkeys(record.watched, "watched") | dict.fromkeys(record.not_shown, "not_shown")
    showings = record.showings
    for trial in record.trials if outcomes else ():
        if trial.clip and trial.order in outcomes:
            row = {
                **trial.factors,
                **record.enrolment.context,
                **trial.model_dump(include={*_PLACE, "session"}),
                "trial_id": trial.setup.trial.id,
                "outcome": outcomes[trial.order],
                "duration_s": trial.clip.length_s if outcomes[trial.order] == "watched" else None,
                "attempts": len(showings.get(trial.order, ())) or None,
                # The file's name may hold the ID of someone who later asks to be erased.
                "recording": trial.clip.code,
            }
            yield trial.order, row
