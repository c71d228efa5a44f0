"""The logs that a pattern such as `recordings/people/*.csv` names. It names the same ones on every system."""

import os
import unicodedata
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath, PureWindowsPath

from agents.errors import HerdlabError
from trials.files.packed_files import without_gz
from trials.files.validation import nearest
from trials.logs.folders import head_of, log_of

DATA_FOLDER = "data"
_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
_OUTSIDE = "recordings must be in the study's folder, so that it holds all that people are shown; copy them there"


def matching_logs(folder: Path, pattern: str) -> list[Path]:
    """In the order of their names. Capitals do not count, and a folder stands for all the logs within it."""
    parts = PurePosixPath(pattern).parts
    if not parts:
        raise HerdlabError('name some logs, such as "recordings/people/*.csv"')
    if ".." in parts or PureWindowsPath(pattern).anchor:
        raise HerdlabError(f"{pattern}: {_OUTSIDE}")
    found = [folder]
    for part in parts:
        searched, found = found, list(dict.fromkeys(path for parent in found for path in _matches(parent, part)))
        if not found:
            advice = nearest(part, (path.name for parent in searched for path in _entries(parent)))
            raise HerdlabError(f"no file matches {pattern}" + advice * ("?" in advice and "*" not in part))
    within = [path for each in found for parent in _matches(each, "**") for path in _entries(parent)]
    logs = {log_of(path) for path in (*found, *within) if _may_be_a_recording(path)}
    if not logs:
        raise HerdlabError(f"nothing that matches {pattern} is a log of a trial")
    for log in logs:
        if not log.resolve().is_relative_to(folder.resolve()):
            raise HerdlabError(f"{log} is a link to another place, but {_OUTSIDE}")
        if _plain(log.relative_to(folder).parts[0]) == DATA_FOLDER:
            raise HerdlabError(
                f"{DATA_FOLDER}/ changes as people take part and withdraw; copy the logs to another folder of the study"
            )
    return sorted(logs, key=lambda log: (_plain(log.as_posix()), log.as_posix()))


def sidecar_of(log: Path) -> Path:
    """Where a log's sidecar is, if it has one."""
    return without_gz(log).with_suffix(".json")


def _matches(parent: Path, part: str) -> Iterator[Path]:
    if part != "**":
        yield from (
            path
            for path in _entries(parent)
            if _plain(path.name) == _plain(part) or fnmatchcase(_plain(path.name), _plain(part))
        )
    elif parent.is_dir():
        yield parent
        for path in _entries(parent):
            yield from () if path.is_symlink() else _matches(path, part)


def _entries(parent: Path) -> list[Path]:
    """Without the hidden files that macOS and Excel leave."""
    try:
        return [path for path in parent.iterdir() if not path.name.startswith((".", "~$"))] if parent.is_dir() else []
    except OSError as error:
        raise HerdlabError(f"{parent}: cannot be read: {error.strerror}") from None


def _may_be_a_recording(path: Path) -> bool:
    """A log that is damaged, or lacks its sidecar, counts too, so that it is reported and not passed over."""
    if path.is_dir():
        return False
    if path.suffix.lower() == ".json":
        return '"herdlab-log"' in head_of(path)
    if without_gz(path).suffix.lower() not in _TABLES:
        return False
    return os.path.lexists(sidecar_of(path)) or any(column in head_of(path) for column in ("h1_x", "t0x"))


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
