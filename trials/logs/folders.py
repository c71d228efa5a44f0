"""Finding the logs among the files of a folder tree."""

import gzip
import os
import zipfile
from collections.abc import Iterable
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.packed_files import GZIP_MARK, without_gz

EXPORT_HEADER = "log,participant,source,"
"""How the tables of an export begin."""
ONSETS_SUFFIX = ".onsets"
"""Not .csv or .json, by which people and programs find the logs and sidecars of a folder."""
_HEAD_BYTES = 16_384
_TEXT = (".csv", ".tsv", ".txt")
_OTHER_TABLES = (".xls", ".xlsb", ".ods", ".numbers")
_WORKBOOKS = (".xlsx", ".xlsm")
_BESIDE_A_LOG = (".json", ONSETS_SUFFIX, ".meta", ".png", ".jpg", ".pdf", ".gif", ".mp4")


def log_of(path: Path) -> Path:
    """The log that a path means, which may be that of its sidecar."""
    if path.suffix.lower() != ".json":
        return path
    saved_as = (path.with_suffix(suffix + packed) for packed in ("", ".gz") for suffix in _TEXT + _WORKBOOKS)
    return next(filter(os.path.exists, saved_as), path.with_suffix(".csv"))


def head_of(path: Path) -> str:
    """The start of a file in lower case, good enough to search for column names in any encoding."""
    return _head(path) or ""


def _head(path: Path) -> str | None:
    """None if the file cannot be opened."""
    try:
        if path.suffix.lower() in _WORKBOOKS:
            with zipfile.ZipFile(path) as book:
                parts = [name for name in book.namelist() if "sharedStrings" in name or "worksheets/" in name]
                data = b"".join(book.open(name).read(_HEAD_BYTES) for name in parts[:20])
        elif path.exists() and not path.is_file():
            return ""
        else:
            with path.open("rb") as file:
                data = (gzip.GzipFile(fileobj=file) if file.peek().startswith(GZIP_MARK) else file).read(_HEAD_BYTES)
    except Exception:  # A damaged archive raises many kinds.
        return None
    return data.replace(b"\0", b"").decode("latin-1").lower()


def find_logs(sources: Iterable[Path]) -> list[Path]:
    """Every log under some files and folders, once. A named file counts as a log, to be reported if it is not."""
    found: dict[Path, Path] = {}
    sources = list(sources)
    for source in sources:
        if not source.exists():
            raise HerdlabError(f"{source}: there is no such file or folder")
        paths = [] if source.is_dir() else [log_of(source)]
        closed: list[OSError] = []
        for folder, subfolders, names in os.walk(source, onerror=closed.append) if source.is_dir() else ():
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            if Path(folder) != source and _is_an_export_in_a_study(Path(folder), names):
                subfolders.clear()
                continue
            paths += _logs_among([Path(folder, name) for name in sorted(names) if not name.startswith((".", "~$"))])
        paths += [Path(error.filename) for error in closed]
        for path in paths:
            found.setdefault(path.resolve(), path)
    if not found:
        raise HerdlabError(f"{', '.join(map(str, sources))}: found no logs")
    return list(found.values())


def _is_an_export_in_a_study(folder: Path, names: list[str]) -> bool:
    """Its files would repeat the study's trials, and bring back those of someone who has withdrawn since."""
    has_our_table = "trials.csv" in names and EXPORT_HEADER in head_of(folder / "trials.csv")[:100]
    is_an_export = has_our_table or "dataset_description.json" in names
    return is_an_export and any((parent / "study.toml").exists() for parent in folder.absolute().parents)


def _logs_among(files: list[Path]) -> list[Path]:
    """The logs of one folder. A sidecar whose log is gone stands for it, to be reported."""
    logs = list(filter(_may_be_log, files))
    # A log that was packed and also kept is one log.
    unpacked = set(logs)
    logs = [log for log in logs if without_gz(log) == log or without_gz(log) not in unpacked]
    stems = {without_gz(log).stem for log in logs}
    lone = (file for file in files if file.suffix == ".json" and file.stem not in stems)
    return logs + [sidecar.with_suffix(".csv") for sidecar in lone if _is_sidecar(sidecar)]


def _is_sidecar(path: Path) -> bool:
    return '"herdlab-log"' in head_of(path)


def _may_be_log(path: Path) -> bool:
    """By its name or its sidecar too, and any table that cannot be looked into, so that none is passed over."""
    suffix = without_gz(path).suffix.lower()
    if suffix in _OTHER_TABLES or ("trialidentifier" in path.name.lower() and suffix not in _BESIDE_A_LOG):
        return True
    if suffix not in _TEXT + _WORKBOOKS:
        return False
    if _is_sidecar(without_gz(path).with_suffix(".json")) or (head := _head(path)) is None:
        return True
    return "t0xv" in head or "h1_turn_deg" in head or (suffix == ".csv" and not head.strip())
