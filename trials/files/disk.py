"""Findings about a machine, and the check of its disk."""

import shutil
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from trials.files.storage import StorageError, replace_atomically, scratch_folder, writing
from trials.files.text_files import MEGABYTE

_ENOUGH_MB = 500
_SLOW_SYNC_S = 0.25


@dataclass(frozen=True)
class Check:
    """One finding. `advice` is empty if all is well."""

    name: str
    status: Literal["ok", "warning", "fail"]
    finding: str
    advice: str = ""

    @classmethod
    def expecting(cls, name: str, well: bool, finding: str, advice: str) -> "Check":
        """A finding that is a warning unless all is well."""
        return cls(name, "ok", finding) if well else cls(name, "warning", finding, advice)


def check_disk(folder: Path) -> Check:
    """Whether logs can be written quickly and have room. The folder need not exist yet, and is not made."""
    existing = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
    try:
        with writing(existing), scratch_folder(existing) as scratch:
            began = time.perf_counter()
            replace_atomically(scratch / "probe", bytes(8192))
            took = time.perf_counter() - began
    except StorageError as error:
        return Check("disk", "fail", str(error), "Choose a folder that you may write in.")
    free = shutil.disk_usage(existing).free // MEGABYTE
    finding = f"{free:,} MB free in {existing}; a synced write takes {1000 * took:.0f} ms"
    advice = f"Use a local disk with {_ENOUGH_MB} MB free, not a network or cloud folder."
    return Check.expecting("disk", free >= _ENOUGH_MB and took < _SLOW_SYNC_S, finding, advice)
