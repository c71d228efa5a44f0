"""Writing files so that nothing is overwritten and nothing is left half written."""

import itertools
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from agents.errors import HerdlabError

_REPLACE_ATTEMPTS = 5


class StorageError(HerdlabError):
    """The disk is full, or cannot be written."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors into one that names the file and what to do."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        raise StorageError(f"{path}: cannot be written: {cause}. Free some space or choose another folder.") from None


def prepare_folder(folder: Path) -> None:
    """Make a folder and prove that it can be written, before anyone depends on it."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\n")


def claim(wanted: Path, companions: Sequence[str] = ()) -> Path:
    """Create an empty file under a name that nothing else has: `wanted`, or it with _2, _3 and so on.

    The name must also be free with each suffix in `companions`. Two processes never get the same name.
    """
    with writing(wanted):
        wanted.parent.mkdir(parents=True, exist_ok=True)
        for copy in itertools.count(1):
            path = wanted if copy == 1 else wanted.with_name(f"{wanted.stem}_{copy}{wanted.suffix}")
            if not any(os.path.lexists(path.with_suffix(suffix)) for suffix in companions):
                with suppress(FileExistsError):
                    path.touch(exist_ok=False)
                    break
    return path


def replace_atomically(path: Path, content: str | bytes, durable: bool = True) -> None:
    """Give a file of ours new content. After a crash it holds the old content or the new, whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    with writing(path):
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                if durable:
                    os.fsync(file.fileno())
            for _ in range(_REPLACE_ATTEMPTS - 1):
                # On Windows a virus scanner can hold the file for a moment.
                with suppress(PermissionError):
                    draft.replace(path)
                    return
                time.sleep(0.05)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_new(wanted: Path, content: str | bytes) -> Path:
    """Write a new file under `wanted`, or a numbered name if that is taken. Returns the path used."""
    path = claim(wanted)
    try:
        replace_atomically(path, content)
    except StorageError:
        path.unlink(missing_ok=True)
        raise
    return path


def write_exactly(path: Path, content: str | bytes) -> Path:
    """Write a file that later commands will name, so that another name would mislead. Refuses an existing one."""
    refuse_existing(path)
    return write_new(path, content)


def refuse_existing(path: Path) -> None:
    """Raise an error if something has this name."""
    if os.path.lexists(path):
        raise HerdlabError(f"{path} exists already, and is left as it is; choose another name")


def claim_folder(wanted: Path) -> Path:
    """Make a folder that holds nothing: `wanted`, or it with _2, _3 and so on."""
    with writing(wanted):
        names = (wanted if copy == 1 else Path(f"{wanted.resolve()}_{copy}") for copy in itertools.count(1))
        folder = next(name for name in names if not name.exists() or (name.is_dir() and not any(name.iterdir())))
    prepare_folder(folder)
    return folder
