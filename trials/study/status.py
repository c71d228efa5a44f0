"""Who has done what in a study: each one's state and cell, and what is amiss in their data."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import filterfalse
from pathlib import Path
from typing import TypeAlias, cast

from agents.errors import HerdlabError
from trials.study.changes import changes_since
from trials.study.design.counterbalance import Assignment, assignment_of, cell_count, present_cell
from trials.study.design.loading import Study, load_study
from trials.study.design.online import Online, session_outcome
from trials.study.design.protocol import Protocol
from trials.study.folders import (
    ENROLMENT_FILE,
    FOLDERS,
    copied_files,
    is_a_copy,
    is_running,
    owner_of,
    participant_folders,
)
from trials.study.ledgers.attendance import ATTENDANCE_FILE
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.order import next_step
from trials.study.records import (
    WITHDRAWN,
    Enrolment,
    ParticipantRecord,
    read_enrolment,
    read_passed,
    read_record,
)
from trials.study.responses import read_responses
from trials.study.results.data_warnings import ERASURE_UNFINISHED, warnings_of
from trials.study.states import MEANINGS, TALLIES, Kind, Meaning, State, Tally, reported
from trials.study.steps import Ending, Waiting

CellKey: TypeAlias = int | Assignment
"""A present cell's number from 1, or what a removed one gave."""


@dataclass(frozen=True)
class Progress:
    """How far one participant has come.

    Attributes
    ----------
    state
        `complete`, `running`, `interrupted`, `waiting` between sessions, `abandoned`, `screened_out`, `withdrawn`,
        `no_partner`, `left_group` or `damaged`.
    trials_done
        Finished or watched. A recording that was passed over is not among them.
    trial_time_s
        The summed length of the finished trials, and of the recordings that were watched.
    idle_share
        The share of that time in which they neither walked nor turned. Only a server records it.
    cell
        From 1: the one that now has their condition, levels and order of blocks. None if an edit has left no such cell.
    levels
        Theirs of each factor between people.
    blocks
        Theirs, in order. There are none if their enrolment cannot be read.
    """

    participant: str
    kind: Kind
    state: str
    folder: Path
    condition: str | None = None
    trials_done: int = 0
    trials_planned: int = 0
    trials_contained: int = 0
    trial_time_s: float = 0.0
    warnings: list[str] = field(default_factory=list)
    cell: int | None = None
    group: str | None = None
    bot: str | None = None
    idle_share: float | None = None
    levels: dict[str, str] = field(default_factory=dict)
    blocks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Cell:
    """One cell of the design, counted from 1. One that an edit of the study has removed has no number.

    Attributes
    ----------
    participants
        Those who fill it, and so not the lost.
    levels
        Its level of each factor between people.
    """

    cell: int | None
    condition: str | None
    blocks: list[str]
    participants: list[str]
    finished: int = 0
    in_progress: int = 0
    lost: int = 0
    levels: dict[str, str] = field(default_factory=dict)


def state_of(
    record: ParticipantRecord, online: Online | None = None, present: bool | None = None, now: datetime | None = None
) -> State:
    """The state that a participant is in.

    Parameters
    ----------
    online
        The study's rules as they are now. The default is those that the participant began with.
    present
        Whether they are at the study at this moment. The default is to tell by their folder.
    """
    if ending := record.departure or record.group_ending:
        return ending
    if isinstance(step := next_step(record), Ending | Waiting):
        return "complete" if isinstance(step, Ending) else "waiting"
    if present is None:
        present = (record.attendance is None or record.attendance.present) and is_running(record.folder)
    if present:
        return "running"
    deadline = abandoned_from(record, online or record.enrolment.protocol.online)
    return "abandoned" if deadline and (now or datetime.now().astimezone()) >= deadline else "interrupted"


def abandoned_from(record: ParticipantRecord, online: Online) -> datetime | None:
    """When someone who stays away counts as abandoned. Someone at a desk never does, as the experimenter is there."""
    return record.attendance.last_seen + timedelta(minutes=online.abandon_after_min) if record.attendance else None


def final_state(record: ParticipantRecord) -> str:
    """How someone's study ended, as the export and the report say it. It is `incomplete` while it may go on."""
    state = state_of(record)
    return "incomplete" if MEANINGS[state].tally == "in_progress" else reported(state)


def outcome_of(record: ParticipantRecord) -> str:
    """The key in `[online]` of the code that someone gets if they stop now."""
    return earned_outcome(record) or ("withdrawn" if record.departure == "withdrawn" else "quit")


def earned_outcome(record: ParticipantRecord) -> str | None:
    """The ending or the end of a session that they have reached. A withdrawal after it does not take its code away."""
    if record.withdrawal:
        return record.withdrawal.earned
    before = replace(record, passed={key: at for key, at in record.passed.items() if key != WITHDRAWN})
    state = state_of(before, present=True)
    if state == "waiting" and isinstance(step := next_step(before), Waiting):
        return session_outcome(step.finished_session)
    # Someone who withdraws in the middle leaves their group by that, and has not reached an ending before.
    return None if state == "left_group" and WITHDRAWN in record.passed else MEANINGS[state].code


def meaning_of(progress: Progress) -> Meaning:
    """What follows from someone's state."""
    return MEANINGS[cast(State, progress.state)]


def taken_cells(study: Study, kind: Kind) -> Iterator[int]:
    """The present cell of everyone who holds a place, and fits one."""
    withdrawals = read_withdrawals(study.folder)
    for folder in participant_folders(study.folder, kind):
        # Another's damaged folder must not turn a new participant away; `status` reports it.
        with suppress(HerdlabError, OSError):
            may_be_lost = (
                (folder / ATTENDANCE_FILE).exists()
                or study.protocol.has_groups
                or WITHDRAWN in read_passed(folder)
                or withdrawals.find(kind, folder.name)
                or any(each.verdict == "screened_out" for each in read_responses(folder))
            )
            # A whole record is slow to read, and most people at a desk need none.
            if not may_be_lost or MEANINGS[state_of(read_record(folder), study.protocol.online)].holds_a_place:
                owner, had, number = _enrolled_as(folder.absolute(), (folder / ENROLMENT_FILE).stat().st_mtime_ns)
                cell = present_cell(study.protocol, had, number)
                if cell is not None and (owner == folder.name or not is_a_copy(folder)):
                    yield cell


@lru_cache(maxsize=20_000)
def _enrolled_as(folder: Path, written_ns: int) -> tuple[str, Assignment, int]:
    """An enrolment is large, and never changes."""
    enrolment = read_enrolment(folder)
    return enrolment.participant, assignment_of(enrolment.protocol, enrolment.cell), enrolment.cell


def study_status(source: str | Path) -> list[Progress]:
    """The progress of everyone in a study: participants, then pilots, then dry runs."""
    return progress_in(load_study(source, to_run=False))


def counted_cells(study: Study, tallies: Mapping[tuple[CellKey, Tally], int]) -> Iterator[Cell]:
    """The present cells with their counts, and without names."""
    for number in range(1, cell_count(study.protocol) + 1):
        yield counted_cell(number, assignment_of(study.protocol, number - 1), tallies)


def counted_cell(number: int | None, given: Assignment, tallies: Mapping[tuple[CellKey, Tally], int]) -> Cell:
    """One cell, present or removed."""
    finished, in_progress, lost = (tallies.get((number or given, tally), 0) for tally in TALLIES)
    return Cell(number, given.condition, list(given.blocks), [], finished, in_progress, lost, dict(given.levels))


def progress_in(study: Study) -> list[Progress]:
    """The same, for a study that is loaded."""
    found = []
    for kind in FOLDERS:
        folders = list(participant_folders(study.folder, kind))
        copies: dict[str | None, list[str]] = defaultdict(list)
        for folder in filter(is_a_copy, folders):
            copies[owner_of(folder)].append(f"the folder {folder.name} is a copy of theirs, and is not counted again")
        for folder in filterfalse(is_a_copy, folders):
            try:
                progress = progress_of(read_record(folder), study)
            except HerdlabError as error:
                progress = damaged(folder, kind, error, study)
            found.append(replace(progress, warnings=[*progress.warnings, *copies[folder.name], *copied_files(folder)]))
    return found + list(unfinished_erasures(study.folder, found))


def damaged(folder: Path, kind: Kind, error: Exception, study: Study) -> Progress:
    """The progress of someone whose folder cannot be read."""
    state = "withdrawn" if read_withdrawals(folder.parent.parent).find(kind, folder.name) else "damaged"
    progress = Progress(folder.name, kind, state, folder, warnings=[str(error)])
    with suppress(HerdlabError):
        enrolment = read_enrolment(folder)
        return _placed(progress, enrolment, study.protocol)
    return progress


def _placed(progress: Progress, enrolment: Enrolment, protocol: Protocol) -> Progress:
    had = assignment_of(enrolment.protocol, enrolment.cell)
    cell = present_cell(protocol, had, enrolment.cell)
    number = None if cell is None else cell + 1
    return replace(progress, condition=had.condition, cell=number, levels=dict(had.levels), blocks=list(had.blocks))


def unfinished_erasures(study_folder: Path, listed: list[Progress]) -> Iterator[Progress]:
    """Those whose folder has gone, in an erasure that was cut short."""
    there = {(each.kind, each.participant) for each in listed}
    for each in read_withdrawals(study_folder).withdrawals:
        if each.erasing and each.participant and (each.kind, each.participant) not in there:
            folder = study_folder / FOLDERS[each.kind] / each.participant
            yield Progress(each.participant, each.kind, "withdrawn", folder, warnings=[ERASURE_UNFINISHED])


def progress_of(record: ParticipantRecord, study: Study, state: State | None = None) -> Progress:
    """The progress in one record. A server gives the `state`, as it knows who is there."""
    enrolment, done = record.enrolment, [sidecar for _, sidecar in record.finished.values()]
    progress = Progress(
        enrolment.participant,
        enrolment.kind,
        reported(state or state_of(record, study.protocol.online)),
        record.folder,
        enrolment.condition,
        len(record.done - record.not_shown.keys()),
        len(record.trials),
        sum(sidecar.outcome == "contained" for sidecar in done),
        round(sum(sidecar.duration_s for sidecar in done) + sum(record.watched_s.values()), 2),
        [*warnings_of(record), *(f"since they began, {change}" for change in changes_since(enrolment, study))],
        group=record.group.name if record.group else None,
        bot=enrolment.bot,
        idle_share=mean_idle_share(record, record.idle_shares),
    )
    return _placed(progress, enrolment, study.protocol)


def mean_idle_share(record: ParticipantRecord, by_order: Mapping[int, float]) -> float | None:
    """The idle share of those of someone's trials that have one, taken together."""
    lengths = {order: sidecar.duration_s for order, (_, sidecar) in record.finished.items() if order in by_order}
    total = sum(lengths.values())
    return round(sum(by_order[order] * length for order, length in lengths.items()) / total, 3) if total else None
