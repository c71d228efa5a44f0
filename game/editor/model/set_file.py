"""Where an edited set came from, and saving it without losing what is on the disk."""

import itertools
import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from agents.errors import HerdlabError
from game.editor.model.set_changes import new_set
from trials.code.names import path_of
from trials.files.names import slug
from trials.files.packed_files import without_gz
from trials.files.storage import StorageError, replace_atomically, write_exactly, write_new
from trials.files.text_files import MAX_SETTINGS_BYTES, MEGABYTE, bare_toml, decode, read_bytes
from trials.sets.library import BUILT_IN_FOLDER, built_in_names, load_trials, read_set_file
from trials.sets.toml_sets import toml_set_text
from trials.sets.trial import TrialSet

_DRAFT_ENDING = re.compile(r"-draft(-\d+)?$")


@dataclass
class SetFile:
    """A set's place on the disk.

    Attributes
    ----------
    saved
        The set as it was opened, or last saved.
    name
        The name that it has in its file.
    path
        Its file, or else where it is to go. It is always a `.toml` file outside the built-in sets.
    content
        What that file held when it was opened or last saved. None if the set is not from that file.
    is_draft
        Whether `saved` has faults.
    was_written
        Whether the editor has saved it at all.
    playable
        The file that was last saved without faults, if any was.
    """

    saved: TrialSet
    path: Path
    content: bytes | None = None
    is_draft: bool = False
    was_written: bool = False
    playable: Path | None = None

    def __post_init__(self) -> None:
        self.name = self.saved.name

    @classmethod
    def open(cls, source: str | Path | TrialSet) -> Self:
        """From a built-in name, a file, a loaded set, or the path that a new set is to have."""
        if isinstance(source, TrialSet) or (isinstance(source, str) and source.lower() in built_in_names()):
            return cls._copy_of(load_trials(source))
        path = Path(source).absolute()
        if not os.path.lexists(path):
            path = as_toml(path)
        if not os.path.lexists(path):
            return cls(new_set(path.stem), Path(path.name).absolute() if _is_built_in(path) else path)
        if _is_built_in(path):
            return cls._copy_of(load_trials(path))
        content = read_bytes(path, MAX_SETTINGS_BYTES) if path.suffix.lower() == ".toml" else None
        own = path if content is not None else without_gz(path).with_suffix(".toml")
        try:
            return cls(load_trials(path), own, content)
        except HerdlabError:
            return cls(read_set_file(path, as_draft=True), own, content, is_draft=True)

    @classmethod
    def _copy_of(cls, trial_set: TrialSet) -> Self:
        return cls(trial_set, Path(f"{slug(trial_set.name)}-edited.toml").absolute())

    def free_path(self, as_draft: bool) -> Path:
        """A name to suggest, which no file has."""
        stem = _DRAFT_ENDING.sub("", self.path.stem) + ("-draft" if as_draft else "")
        numbered = (f"{_unnumbered(stem, self.path.parent)}-{number}" for number in itertools.count(2))
        paths = (self.path.with_name(f"{name}.toml") for name in itertools.chain([stem], numbered))
        return next(path for path in paths if not os.path.lexists(path))

    def losses(self, path: Path, there: bytes) -> list[str]:
        """What someone should know before they replace a file that holds `there`."""
        notes = []
        if path != self.path or self.content is None:
            notes.append("It is not the file that you opened.")
        elif there != self.content:
            notes.append("Something else has changed it since you opened or saved it.")
        if _has_comments(there, path):
            notes.append("It has comments, which the new file will not have.")
        return notes

    def save(self, trial_set: TrialSet, path: Path, as_draft: bool, replacing: bytes | None = None) -> Path | None:
        """Write a set. A file is replaced only if it still holds `replacing`. Returns the backup of that file.

        In another file than its own, the set takes that file's name, so that the logs of the two can be told apart.
        """
        check_destination(trial_set, path)
        name = self.name if path == self.path and self.content is not None else path.stem
        content = toml_set_text(trial_set.model_copy(update={"name": name})).encode(errors="replace")
        if len(content) > MAX_SETTINGS_BYTES:
            limit = MAX_SETTINGS_BYTES // MEGABYTE
            raise HerdlabError(f"The file would be over the limit of {limit} MB. Delete trials, or share one course.")
        backup = None
        if replacing is None:
            path = write_exactly(path, content)
        else:
            backup = _replace(path, replacing, content)
        self.saved, self.path, self.content, self.is_draft, self.name = trial_set, path, content, as_draft, name
        self.was_written = True
        if not as_draft:
            self.playable = path
        elif self.playable == path:
            self.playable = None
        return backup


def as_toml(path: Path) -> Path:
    """The same name as one of our files, which alone can hold all that the editor makes."""
    if path.suffix.lower() == ".toml":
        return path
    return path.with_suffix(".toml") if path.suffix.lower() in (".csv", ".xlsx") else Path(f"{path}.toml")


def check_destination(trial_set: TrialSet, path: Path) -> None:
    """Raise an error if a set must not be saved there."""
    if _is_built_in(path):
        raise HerdlabError(f"{path}: the built-in sets cannot be changed. Choose another folder.")
    for herder in trial_set.herder_files():
        if not os.path.isfile(path.parent / herder[:]):
            raise HerdlabError(f"The set names the file {path_of(herder)}. Copy that to {path.parent} first.")


def content_of(path: Path) -> bytes | None:
    """What a file holds now, or None if there is none."""
    return read_bytes(path, MAX_SETTINGS_BYTES) if os.path.lexists(path) else None


def _replace(path: Path, expected: bytes, content: bytes) -> Path:
    if content_of(path) != expected:
        raise HerdlabError(f"{path} changed while you were being asked, and is left as it is.")
    if not os.access(path, os.W_OK):
        raise StorageError(f"{path}: the file is read-only. Choose another name.")
    backup = write_new(path.with_name(f"{path.stem}.backup.toml"), expected)
    with suppress(OSError):
        shutil.copymode(path, backup)
    # A link stays a link.
    replace_atomically(Path(os.path.realpath(path)), content)
    with suppress(OSError):
        shutil.copymode(backup, path)
    return backup


def _is_built_in(path: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(BUILT_IN_FOLDER.resolve())


def _unnumbered(stem: str, folder: Path) -> str:
    """After `mine` and `mine-2` comes `mine-3`."""
    shorter = re.sub(r"-\d+$", "", stem)
    return shorter if os.path.lexists(folder / f"{shorter}.toml") else stem


def _has_comments(content: bytes, path: Path) -> bool:
    try:
        text = decode(content, path)
    except HerdlabError:
        return False
    # A sign within a string goes with the string either way, so only a comment makes a difference.
    return "#" in text and bare_toml(text) != bare_toml(text.replace("#", "_"))
