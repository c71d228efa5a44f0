"""Judged trials whose shared log may not be used, or is gone. The answers about them are the judge's own, and stay."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from agents.errors import HerdlabError
from analysis.data.watched import Watched
from trials.logs.sidecar import Sidecar
from trials.participants.copies import each_once
from trials.study.ledgers.shared_trials import SHARED_FILE, read_shared_trials
from trials.study.records import read_record
from trials.study.results.done_trials import done_trials


def unlogged_trials(sources: Sequence[Path], logs: Sequence[Path], read: Collection[Sidecar]) -> Iterator[Watched]:
    """In studies with a judging question. As for a recording, only their place and levels are of use."""
    have = {(each.participant, each.started_at) for each in read}
    holders = {log.absolute().parent.parent.parent for log in logs}
    records = []
    for folder in sorted(path.parent for holder in holders for path in holder.glob(f"[!.]*/{SHARED_FILE}")):
        # A damaged folder is reported with its logs.
        with suppress(HerdlabError):
            if any(map(folder.is_relative_to, map(Path.absolute, sources))) and any(
                each.factors and (folder.name, each.started_at) not in have for each in read_shared_trials(folder) or ()
            ):
                records.append(read_record(folder))
    for record in each_once(records):
        if record.departure or not any(question.judges for question in record.enrolment.protocol.questions):
            continue
        name = record.enrolment.participant
        for trial in done_trials(record):
            if trial.sidecar and trial.planned.is_with_the_group and (name, trial.sidecar.started_at) not in have:
                yield Watched(record.folder, trial.planned, trial.sidecar.model_copy(update={"participant": name}))
