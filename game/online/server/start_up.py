"""What is done once before a study is served: reading every folder, and mending what an earlier run left."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from agents.errors import HerdlabError
from game.online.server.people.identities import Identities
from game.online.server.people.placement import treatment_cells
from game.online.server.people.roster import Entry
from trials.engine.setup import Setup
from trials.runs.run import one_of_each_kind, rehearse
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial, make_plan
from trials.study.folders import is_a_copy, participant_folders
from trials.study.groups import Group, read_group, write_group
from trials.study.ledgers.attendance import write_attendance
from trials.study.ledgers.withdrawals import note_withdrawal
from trials.study.records import ParticipantRecord, read_record
from trials.study.states import MEANINGS, Kind
from trials.study.status import earned_outcome, state_of


def stored_entries(study: Study, kind: Kind, identities: Identities, now: datetime) -> Iterator[tuple[str, Entry]]:
    """Everyone's entry for the roster, those whose folders changed last at the end."""
    folders = [folder for folder in participant_folders(study.folder, kind) if not is_a_copy(folder)]
    _even_out_groups(folders)
    for folder in sorted(folders, key=lambda folder: folder.stat().st_mtime):
        try:
            record = read_record(folder)
        except HerdlabError as error:
            yield folder.name, Entry.of_damage(folder, kind, error, study)
            continue
        # A full disk must not keep the server from giving out codes.
        with suppress(HerdlabError):
            _bring_up_to_date(record, study, identities.has_a_listed_key(folder.name))
        yield folder.name, Entry.of(record, study, now)


def _even_out_groups(folders: list[Path]) -> None:
    """If the server was killed while it gave a group's file to its members, the rest get it now."""
    copies: dict[tuple[str, ...], list[Path]] = defaultdict(list)
    newest: dict[tuple[str, ...], tuple[int, bool]] = {}
    for folder in folders:
        with suppress(HerdlabError):
            if group := read_group(folder):
                age, members = (len(group.left), group.ended), group.members
                if age > newest.setdefault(members, age):
                    newest[members], copies[members] = age, []
                if age == newest[members]:
                    copies[members].append(folder)
    for members, (first, *others) in copies.items():
        if 1 + len(others) < sum((first.parent / name).is_dir() for name in members):
            with suppress(HerdlabError):
                if group := read_group(first):
                    write_group(group, first.parent)


def _bring_up_to_date(record: ParticipantRecord, study: Study, was_served: bool) -> None:
    """Give a folder of an earlier release what this one relies on."""
    enrolment = record.enrolment
    if record.departure == "withdrawn" and not record.withdrawal:
        earned = earned_outcome(record)
        note_withdrawal(study.folder, enrolment.kind, enrolment.participant, enrolment.enrolled_at, earned)
    if was_served and not record.attendance and MEANINGS[state_of(record)].tally == "in_progress":
        record.attendance = record.estimated_attendance()
        write_attendance(record.attendance, record.folder)


def plans_of(study: Study) -> Iterator[tuple[PlannedTrial, ...]]:
    """One for each condition at each level between people."""
    return (make_plan(study, "rehearsal", cell, with_person=True) for cell in treatment_cells(study.protocol))


def compile_trials(study: Study) -> None:
    """One trial of each kind is rehearsed, as a cold compile would stop every room for seconds."""
    setups: list[Setup] = []
    for plan in plans_of(study):
        for trial in (trial for trial in plan if not trial.clip):
            setups += [trial.setup, Group.of([], []).setup_of(trial)]
    for setup in one_of_each_kind(setups):
        rehearse(setup)
