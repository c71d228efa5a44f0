"""Where participants' folders lie in a study, what their files are called, and whose each one is."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from agents.errors import HerdlabError
from trials.files.names import participant_id
from trials.study.groups import GROUP_FILE
from trials.study.ledgers.attendance import ATTENDANCE_FILE
from trials.study.ledgers.shared_trials import SHARED_FILE
from trials.study.responses import ANSWERS_FILE
from trials.study.states import Kind

FOLDERS: dict[Kind, str] = {"participant": "data", "pilot": "pilot", "virtual": "virtual", "dry-run": "dry-runs"}
SIMULATED = ("virtual", "dry-run")
ENROLMENT_FILE = "participant.json"
STEPS_FILE = "steps.json"
SUMMARY_FILE = "summary.csv"
LOCK_FILE = ".lock"
LOG_FOLDER = "logs"
PARTICIPANT_KEY = re.compile(rb'"participant":\s*("(?:[^"\\]|\\.)*")')
"""Finds an ID in one of our JSON files, even a damaged one."""
_OWN_FILES = (
    ENROLMENT_FILE,
    STEPS_FILE,
    SUMMARY_FILE,
    ANSWERS_FILE,
    GROUP_FILE,
    ATTENDANCE_FILE,
    SHARED_FILE,
    "study.toml",
)
_LOG_NAME = re.compile(r"_trial-\d+(_\d+)?$")


def owner_of(folder: Path) -> str | None:
    """Whose folder this is, whatever it is called. It reads only the start of the enrolment."""
    with suppress(OSError, ValueError), (folder / ENROLMENT_FILE).open("rb") as file:
        return str(json.loads(found[1])) if (found := PARTICIPANT_KEY.search(file.read(4096))) else None
    return None


def is_a_copy(folder: Path) -> bool:
    """Whether a folder is a second one of someone's, under another name."""
    with suppress(HerdlabError):
        original = folder.with_name(participant_id(owner_of(folder) or folder.name))
        return original.is_dir() and not original.samefile(folder)
    return False


def copied_files(folder: Path) -> list[str]:
    """A note for each second copy of a file in a participant's folder, as a syncing service makes them."""
    found = []
    for parent in (folder, folder / LOG_FOLDER):
        paths = sorted(parent.glob("[!.]*.*"))
        ours = [
            path for path in paths if (path.name in _OWN_FILES if parent == folder else _LOG_NAME.search(path.stem))
        ]
        for path in sorted(set(paths) - set(ours)):
            if first := next((each for each in ours if each.stem in path.stem and each.suffix == path.suffix), None):
                found.append(f"{path.name} seems to be a copy of {first.name}, and may differ from it")
    return found


def is_running(folder: Path) -> bool:
    """Whether some process has a participant's folder open for writing."""
    if not (folder / LOCK_FILE).exists():
        return False
    try:
        with FileLock(folder / LOCK_FILE, timeout=0):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


def participant_folders(study_folder: Path, kind: Kind) -> Iterator[Path]:
    """The folders of one kind of session, by name."""
    return (path for path in sorted((study_folder / FOLDERS[kind]).glob("[!.]*")) if path.is_dir())


def main_kind(present: Collection[str]) -> Kind:
    """The kind of data to use: participants' if there is any, and otherwise the tests that there are."""
    return next((kind for kind in FOLDERS if kind in present), "participant")
