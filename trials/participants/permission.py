"""Whether a log may be used, by the state of each person who played in it."""

import os
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.names import participant_id
from trials.logs.sidecar import read_sidecar
from trials.study.design.loading import STUDY_FILE
from trials.study.folders import ENROLMENT_FILE, FOLDERS
from trials.study.records import WITHDRAWN, read_enrolment, read_passed, withdrawal_of
from trials.study.responses import read_responses
from trials.study.states import MEANINGS, State

WITHHELD_BECAUSE: dict[State, str] = {
    "withdrawn": "of someone who withdrew",
    "deleted": "shared with someone whose folder was deleted",
}


def states_behind(log: Path) -> dict[str, State]:
    """The state of each of a log's players, where that keeps their data from any use. It reads only small files."""
    folder = log.absolute().parent.parent
    in_a_folder = (folder / ENROLMENT_FILE).exists()
    if not (in_a_folder or os.path.lexists(log.with_suffix(".json"))):
        return {}
    try:
        sidecar = read_sidecar(log)
    except HerdlabError:
        if os.path.lexists(log):
            raise
        # That the log itself is gone matters more, and its reader says so.
        return {}
    if not (in_a_folder or "study" in sidecar.context):
        return {}
    kind, found = sidecar.context.get("kind", "participant"), {}
    for name in dict.fromkeys([sidecar.participant, *sidecar.seated.values()]):
        if not in_a_folder:
            state: State | None = "withdrawn" if withdrawal_of(log, kind, name, None) else None
        elif name == sidecar.participant:
            state = state_in(folder, kind, name)
        else:
            state = state_in(folder.parent / participant_id(name), kind, name)
        if state:
            found[name] = state
    return found


def withheld(states: dict[str, State]) -> State | None:
    """The state that keeps a whole log out of every export and analysis, if one of its players is in one."""
    return next((state for state in states.values() if not MEANINGS[state].exported), None)


def state_in(folder: Path, kind: str, participant: str) -> State | None:
    """The same for one participant's folder, which may be a copy of their real one."""
    enrolment = folder / ENROLMENT_FILE
    if withdrawal_of(folder, kind, participant, None) and withdrawal_of(
        folder, kind, participant, _enrolled_at(folder)
    ):
        return "withdrawn"
    if any(WITHDRAWN in read_passed(each) for each in {folder, folder.with_name(participant)}):
        return "withdrawn"
    if not enrolment.exists():
        # Whether they withdrew can no longer be told. A folder that was taken out of its study says nothing of that.
        in_a_study = folder.parent.name in FOLDERS.values() or (folder.parent.parent / STUDY_FILE).exists()
        return "deleted" if in_a_study else None
    try:
        return "screened_out" if any(each.verdict == "screened_out" for each in read_responses(folder)) else None
    except HerdlabError:
        return "damaged"


def _enrolled_at(folder: Path) -> str | None:
    try:
        return read_enrolment(folder).enrolled_at
    except HerdlabError:
        return None
