"""A person's logs as recordings that others watch. Each watcher's folder names the files, and so may hold their ID."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from agents.errors import HerdlabError
from trials.files.storage import replace_atomically
from trials.files.text_files import read_text
from trials.logs.sidecar import read_sidecar
from trials.participants.mentions import Mentions
from trials.study.clips import without_file_names
from trials.study.design.loading import load_study
from trials.study.design.protocol import STUDY_FILE, Protocol
from trials.study.design.variation.recording_files import matching_logs, sidecar_of
from trials.study.design.variation.recordings import Clip
from trials.study.folders import ENROLMENT_FILE, FOLDERS, participant_folders
from trials.study.records import DELETED_LOG, Enrolment, read_enrolment


def is_recorded(study_folder: Path, name: str) -> bool:
    """Whether a study shows, or has shown, a recording of someone. They need not be a participant of it."""
    for log in _logs_to_watch(study_folder):
        with suppress(HerdlabError):
            if name in read_sidecar(sidecar_of(log)).seated.values():
                return True
    folders = (folder for kind in FOLDERS for folder in participant_folders(study_folder, kind))
    watchers = filter(None, (watcher_in(folder, Mentions([name])) for folder in folders))
    files = (trial.clip.file for each in watchers for trial in each.plan if trial.clip)
    return any(PurePosixPath(file).name.startswith(f"{name}_") for file in files)


def _logs_to_watch(study_folder: Path) -> Iterator[Path]:
    with suppress(HerdlabError):
        for pattern in _patterns(load_study(study_folder, to_run=False).protocol):
            with suppress(HerdlabError):
                yield from matching_logs(study_folder, pattern)


def _patterns(protocol: Protocol) -> Iterator[str]:
    return (pattern for block in protocol.blocks for own in block.watch.values() for pattern in own)


def watcher_in(folder: Path, mentions: Mentions | None = None) -> Enrolment | None:
    """The enrolment in a folder, if it has recordings and seems to have any `mentions`. Most need not be read."""
    path = folder / ENROLMENT_FILE
    with suppress(HerdlabError):
        if Mentions(['"watch"']).in_file(path) and (mentions is None or mentions.in_file(path)):
            return read_enrolment(folder)
    return None


def patterns_naming(enrolment: Enrolment, mentions: Mentions) -> Iterator[str]:
    """Those in `watch` that have an ID in them."""
    return filter(mentions.in_name, _patterns(enrolment.protocol))


def without_the_name(
    enrolment: Enrolment, mentions: Mentions, study_folder: Path, doomed: Collection[Path]
) -> Enrolment:
    """An enrolment that names no recording of someone's.

    Parameters
    ----------
    doomed
        The files and folders that are to be deleted. A recording that stays keeps its name, which only looks alike.
    """
    going = {path.resolve() for path in doomed}

    def is_theirs(clip: Clip) -> bool:
        path = (study_folder / clip.file).resolve()
        # A shared log is named after its first player alone.
        return not going.isdisjoint([path, *path.parents]) or (mentions.in_name(clip.file) and not path.exists())

    named = set(patterns_naming(enrolment, mentions))
    plan = without_file_names(enrolment.plan, is_theirs)
    blocks = tuple(
        block.model_copy(
            update={
                "watch": {
                    key: tuple(DELETED_LOG if each in named else each for each in own)
                    for key, own in block.watch.items()
                }
            }
        )
        for block in enrolment.protocol.blocks
    )
    return enrolment.model_copy(
        update={"plan": plan, "protocol": enrolment.protocol.model_copy(update={"blocks": blocks})}
    )


def take_name_out_of_a_watcher(folder: Path, mentions: Mentions, study_folder: Path, doomed: Collection[Path]) -> None:
    """Their answers stay, each with the side and the code of the recording that it is about."""
    if not (enrolment := watcher_in(folder)):
        return
    if (copy := folder / STUDY_FILE).exists():
        text = read_text(copy)
        for pattern in patterns_naming(enrolment, mentions):
            text = text.replace(pattern, DELETED_LOG)
        replace_atomically(copy, text)
    nameless = without_the_name(enrolment, mentions, study_folder, doomed)
    replace_atomically(folder / ENROLMENT_FILE, nameless.model_dump_json(indent=1))
