"""Deleting all that a study holds of one person.

They are listed as withdrawn first, and their ID leaves that list last. In between, whatever leads to a file is deleted
after that file. So an erasure that was cut short exports nothing of theirs, and can be run again.
"""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from agents.errors import HerdlabError
from trials.files.spreadsheets import UTF8_MARK
from trials.files.storage import replace_atomically
from trials.files.text_files import read_text
from trials.logs.sidecar import read_sidecar
from trials.participants.lookup import Person
from trials.participants.mentions import Mentions, without_rows_of
from trials.participants.recordings import take_name_out_of_a_watcher
from trials.participants.recruit_list import recruit_ids_in
from trials.participants.server_file import read_server_file, write_server_file
from trials.participants.traces import Traces, traces_of
from trials.participants.withdrawing import list_as_withdrawn
from trials.study.folders import ENROLMENT_FILE, LOG_FOLDER, SUMMARY_FILE, is_running, owner_of
from trials.study.groups import GROUP_FILE, read_group
from trials.study.ledgers.shared_trials import (
    SharedTrial,
    read_shared_trials,
    shared_trials_in_summary,
    write_shared_trials,
)
from trials.study.ledgers.withdrawals import note_erased, read_withdrawals
from trials.study.records import DELETED_LOG
from trials.study.states import Kind

SERVER_LOCK = ".server.lock"
_SERVER_PATIENCE_S, _POLL_S = 120.0, 0.1


def erase_person(study_folder: Path, person: Person) -> None:
    """Erase someone. If the study is being served, the server does it, as it has their group's files open."""
    kinds: list[Kind] = list(person.folders) or ["participant"]
    for kind in kinds:
        list_as_withdrawn(study_folder, person.participant, kind, erasing=True)
    deadline = time.monotonic() + _SERVER_PATIENCE_S
    while person.participant in erasures_asked_for(study_folder):
        try:
            with FileLock(study_folder / SERVER_LOCK, timeout=_POLL_S):
                finish_erasure(study_folder, person.participant)
        except Timeout:
            if time.monotonic() > deadline:
                raise HerdlabError(
                    f"{study_folder}: the server has not erased {person.participant}, who now counts as withdrawn. "
                    "See what its page says, or stop it and run this again"
                ) from None


def erasures_asked_for(study_folder: Path) -> list[str]:
    """The people whose erasure is not finished."""
    listed = read_withdrawals(study_folder).withdrawals
    return list(dict.fromkeys(each.participant for each in listed if each.erasing and each.participant))


def finish_erasure(study_folder: Path, participant: str) -> None:
    """Do all that is left of an erasure. The caller holds the server's lock."""
    try:
        _erase(study_folder, participant)
    except OSError as error:
        raise HerdlabError(
            f"{error.filename}: cannot be erased: {error.strerror}. {participant} now counts as withdrawn. "
            "Close the file if a program has it open, and run this again"
        ) from None
    note_erased(study_folder, participant)


def _erase(study_folder: Path, participant: str) -> None:
    recruit_id = recruit_ids_in(study_folder).get(participant, "")
    traces = traces_of(study_folder, participant, recruit_id)
    if any(map(is_running, traces.folders)):
        raise HerdlabError(f"{participant} is being run by another Herdlab; close that, and run this again")
    for path in traces.results:
        _delete(path, up_to=study_folder)
    for partner in traces.partners:
        _keep_trials_finished(partner, traces)
    for watcher in traces.watchers:
        take_name_out_of_a_watcher(watcher, Mentions([participant, recruit_id]), study_folder, traces.doomed)
    for path in traces.logs:
        path.unlink(missing_ok=True)
    for partner in traces.partners:
        _take_name_out(partner, participant)
    for folder in traces.folders:
        _delete_folder(folder)
    for path in traces.server_files:
        if server := read_server_file(path):
            keys = {key: owner for key, owner in server.keys.items() if not owner.endswith(f"/{participant}")}
            write_server_file(server.model_copy(update={"keys": keys}), path)
    for path in traces.tables:
        if (text := without_rows_of(path, {participant, recruit_id} - {""})) is not None:
            replace_atomically(path, text)


def _keep_trials_finished(partner: Path, traces: Traces) -> None:
    """A partner's folder gets its own note of each shared trial, before the logs go."""
    by_order: dict[int, SharedTrial] = {}
    with suppress(HerdlabError):
        noted = read_shared_trials(partner) or shared_trials_in_summary(partner / SUMMARY_FILE)
        by_order = {each.order: each for each in noted}
    own = (path for folder in traces.folders for path in folder.glob(f"{LOG_FOLDER}/*.json"))
    for path in (*own, *traces.logs):
        with suppress(HerdlabError):
            if path.suffix == ".json" and path.parent.parent.parent == partner.parent:
                sidecar = read_sidecar(path).as_seen_by(name := owner_of(partner) or partner.name)
                if sidecar.outcome != "unfinished" and name in sidecar.seated.values():
                    by_order[sidecar.context["order"]] = SharedTrial.of(sidecar, sidecar.idle_shares.get(name))
    if by_order:
        write_shared_trials([by_order[order] for order in sorted(by_order)], partner)


def _take_name_out(partner: Path, participant: str) -> None:
    if (summary := partner / SUMMARY_FILE).exists():
        logs = re.compile(rf"\.\./{re.escape(participant)}/{LOG_FOLDER}/[^\n]*?\.csv")
        replace_atomically(summary, UTF8_MARK + logs.sub(f"{LOG_FOLDER}/{DELETED_LOG}", read_text(summary)))
    try:
        group = read_group(partner)
    except HerdlabError:
        # It is damaged, so it cannot be rewritten as a record.
        content = (partner / GROUP_FILE).read_bytes()
        replace_atomically(partner / GROUP_FILE, content.replace(f'"{participant}"'.encode(), b'"erased"'))
        return
    if group:
        replace_atomically(partner / GROUP_FILE, group.without_the_name(participant).model_dump_json(indent=1))


def _delete(path: Path, up_to: Path) -> None:
    """Also the folders that this leaves empty, whose names may hold the ID."""
    path.unlink(missing_ok=True)
    with suppress(OSError):
        for folder in path.parents:
            if folder == up_to:
                break
            folder.rmdir()


def _delete_folder(folder: Path) -> None:
    """The enrolment goes last, as it tells whose a renamed copy is."""
    for name, subfolders, files in os.walk(folder, topdown=False):
        for each in subfolders:
            (Path(name, each).unlink if Path(name, each).is_symlink() else Path(name, each).rmdir)()
        for each in sorted(files, key=lambda each: each == ENROLMENT_FILE):
            Path(name, each).unlink()
    folder.rmdir()
