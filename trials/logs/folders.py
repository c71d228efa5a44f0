"""Finding the logs among the files of a folder tree."""

import os
from collections.abc import Iterable
from pathlib import Path

from agents.errors import HerdlabError

_HEAD_BYTES = 16_384
_SUFFIXES = (".csv", ".tsv", ".txt")


def head_of(path: Path) -> str:
    """The start of a file in lower case, good enough to search for column names in any encoding."""
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES).replace(b"\0", b"").decode("latin-1").lower()
    except OSError:
        return ""


def find_logs(sources: Iterable[Path]) -> list[Path]:
    """Every log under some files and folders, once. A named file counts as a log, to be reported if it is not."""
    found: dict[Path, Path] = {}
    sources = list(sources)
    for source in sources:
        if not source.exists():
            raise HerdlabError(f"{source}: there is no such file or folder")
        paths = [] if source.is_dir() else [source.with_suffix(".csv") if source.suffix == ".json" else source]
        for folder, subfolders, names in os.walk(source):
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            paths += filter(_is_log, (Path(folder, name) for name in sorted(names) if not name.startswith(".")))
        for path in paths:
            found.setdefault(path.resolve(), path)
    if not found:
        raise HerdlabError(f"{', '.join(map(str, sources))}: found no logs")
    return list(found.values())


def _is_log(path: Path) -> bool:
    """By its name or its sidecar too, so that an emptied or damaged log is reported and not passed over."""
    if path.suffix.lower() not in _SUFFIXES:
        return False
    if "trialidentifier" in path.name.lower() or "herdlab-log" in head_of(path.with_suffix(".json")):
        return True
    head = head_of(path)
    return "t0xv" in head or "h1_turn_deg" in head
