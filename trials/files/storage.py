"""Writing files so that nothing is overwritten and nothing is left half written."""

import errno
import itertools
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from agents.errors import HerdlabError

_RENAME_ATTEMPTS = 20
_NO_FILES_LEFT = (errno.EMFILE, errno.ENFILE)


class StorageError(HerdlabError):
    """The disk is full, or cannot be written."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors into one that names the file and what to do."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        advice = "Free some space or choose another folder"
        if error.errno in _NO_FILES_LEFT:
            advice = "Raise the limit with `ulimit -n`"
        elif isinstance(error, FileExistsError | NotADirectoryError):
            advice = "A file is in the way, so choose another folder"
        raise StorageError(f"{path}: cannot be written: {cause}. {advice}.") from None


def prepare_folder(folder: Path) -> None:
    """Make a folder and prove that it can be written, before anyone depends on it."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        probe = _scratch_name(folder)
        try:
            probe.write_bytes(b"\n")
        finally:
            with suppress(OSError):
                probe.unlink()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder for the length of a block. Unlike `tempfile`'s, it has the usual permissions."""
    folder = _scratch_name(parent)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _scratch_name(folder: Path) -> Path:
    # Not `tempfile`: where Windows denies writing, it tries two thousand million other names.
    return folder / f".{secrets.token_hex(6)}.tmp"


def sync(descriptor: int) -> None:
    """Wait until a file's content is on the disk itself."""
    if sys.platform == "darwin":
        import fcntl

        # Plain fsync leaves it in the drive's own cache there. Some file systems refuse this, and get that.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def move(source: Path, target: Path, durable: bool = True) -> None:
    """Rename a file or a folder, replacing any file of that name. If `durable`, a power cut cannot undo it."""
    for attempts_left in reversed(range(_RENAME_ATTEMPTS)):
        try:
            source.replace(target)
            break
        except PermissionError:
            # On Windows a virus scanner can hold it for a moment.
            if not attempts_left:
                raise
            time.sleep(0.05)
    if durable and sys.platform != "win32":
        # Not every file system can sync a folder.
        with suppress(OSError):
            descriptor = os.open(target.parent, os.O_RDONLY)
            try:
                sync(descriptor)
            finally:
                os.close(descriptor)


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
                    sync(file.fileno())
            move(draft, path, durable)
        finally:
            draft.unlink(missing_ok=True)


def append_durably(path: Path, text: str) -> None:
    """Add to a file of ours. If the disk is full, it is left as it was."""
    with writing(path), path.open("ab", buffering=0) as file:
        size, data = file.tell(), text.encode()
        try:
            while data:
                data = data[file.write(data) :]
            sync(file.fileno())
        except OSError:
            file.truncate(size)
            raise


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
