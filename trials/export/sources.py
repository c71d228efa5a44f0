"""Participants' data in a folder tree: their logs, and the folders of those who watched recordings."""

import os
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from trials.files.text_files import read_text
from trials.logs.folders import find_logs
from trials.study.design.protocol import STUDY_FILE
from trials.study.folders import ENROLMENT_FILE, FOLDERS, LOG_FOLDER, participant_folders
from trials.study.records import WATCHED, read_passed


class Found(NamedTuple):
    """The logs, and the folder of each participant who watched a recording, which leaves no log."""

    logs: list[Path]
    watchers: list[Path]


def find_data(sources: Sequence[Path]) -> Found:
    """All that lies under some files and folders, less the recordings that a study there shows.

    In such a study only the participants' own folders hold data, so recordings that it no longer names stay out too.
    """
    shows_recordings, watchers = cache(_shows_recordings), list[Path]()

    tops = [source.parent if source.name in FOLDERS.values() else source for source in sources]

    def is_a_stimulus(path: Path) -> bool:
        studies = (folder for folder in path.parents if any(map(folder.is_relative_to, tops)))
        return any(shows_recordings(each) and not _is_a_participant_s(path.relative_to(each)) for each in studies)

    for source in sources:
        watchers += [folder for folder in _enrolled_under(source) if _has_watched(folder) and not is_a_stimulus(folder)]
    try:
        logs = [log for log in find_logs(sources) if log in sources or not is_a_stimulus(log)]
    except HerdlabError:
        if not (watchers and all(source.exists() for source in sources)):
            raise
        logs = []
    if not (logs or watchers):
        raise HerdlabError(f"{', '.join(map(str, sources))}: nobody has played or watched a trial of this study yet")
    return Found(logs, list(dict.fromkeys(watchers)))


def _is_a_participant_s(in_a_study: Path) -> bool:
    """Whether it is someone's folder, or a log in one."""
    return in_a_study.parts[0] in FOLDERS.values() and in_a_study.parts[2:3] in ((), (LOG_FOLDER,))


def _enrolled_under(source: Path) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(source):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith(".") and ENROLMENT_FILE not in names)
        if ENROLMENT_FILE in names:
            yield Path(folder)


def _has_watched(folder: Path) -> bool:
    try:
        return any(key.startswith(WATCHED) for key in read_passed(folder))
    except HerdlabError:
        # With no log to speak for it, the damage would go unreported.
        return _has_a_watch_block(folder.parent.parent / STUDY_FILE)


def _shows_recordings(folder: Path) -> bool:
    """Whether a folder is a study that has a block to watch, or had one."""
    # A participant's folder has a copy of the study's file too.
    if not (folder / STUDY_FILE).is_file() or (folder / ENROLMENT_FILE).exists():
        return False
    everyone = (each for kind in FOLDERS for each in participant_folders(folder, kind))
    return _has_a_watch_block(folder / STUDY_FILE) or any(map(_has_watched, everyone))


def _has_a_watch_block(study_file: Path) -> bool:
    """The study is not loaded: its data must open even if its sets or recordings are gone."""
    with suppress(HerdlabError, ValueError, TypeError):
        return any("watch" in block for block in tomllib.loads(read_text(study_file)).get("blocks", ()))
    return False
