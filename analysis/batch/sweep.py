"""Running a grid of trials, with a journal from which an interrupted sweep goes on."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from agents.errors import HerdlabError
from analysis.batch.workers import Workers
from trials.engine.batch import can_fuse
from trials.engine.replaced_values import warn_of_replaced
from trials.engine.setup import Setup
from trials.files.storage import prepare_folder, writing
from trials.files.text_files import MEGABYTE, check_version, read_text
from trials.runs.fast import run_fast

JOURNAL = "journal.jsonl"
VERSION = 1
MAX_TRIALS = 200_000
_FUSED_FOR_WORKERS = 3000
"""Fewer fused trials are done sooner than workers would start."""
_HEAD = {"format": "herdlab-sweep", "version": VERSION}


@dataclass(frozen=True, eq=False)
class Sweep:
    """A sweep's table with a row for each trial, its files, and how many trials an earlier run had done."""

    table: pd.DataFrame
    table_file: Path
    figure_file: Path
    resumed: int


def run_grid(
    cells: Sequence[tuple[Mapping[str, object], Setup]], folder: Path, workers: Workers
) -> tuple[pd.DataFrame, int]:
    """Each cell's labels and result, and the number of results that the journal already had."""
    if (
        folder.is_dir()
        and any(not path.name.startswith(".") for path in folder.iterdir())
        and not (folder / JOURNAL).exists()
    ):
        raise HerdlabError(f"{folder} holds other files, and is left as it is; choose another folder")
    prepare_folder(folder)
    warn_of_replaced((setup for _, setup in cells), {name for labels, _ in cells for name in labels})
    # A result is known by its whole set-up, so a changed grid or trial set can never pick up a stale one.
    keys = [hashlib.sha256(setup.model_dump_json().encode()).hexdigest()[:24] for _, setup in cells]
    with writing(folder / JOURNAL):
        try:
            lock = FileLock(folder / ".lock").acquire(timeout=0)
        except Timeout:
            raise HerdlabError(f"{folder}: another sweep is running here") from None
        with lock, (folder / JOURNAL).open("a", encoding="utf-8") as journal:
            done = _read_journal(folder / JOURNAL)
            resumed = sum(key in done for key in keys)
            missing = {key: setup for key, (_, setup) in zip(keys, cells, strict=True) if key not in done}
            # The new line ends whatever a killed run left half written.
            print("" if journal.tell() else json.dumps(_HEAD), file=journal, flush=True)
            setups = list(missing.values())
            least = _FUSED_FOR_WORKERS if all(map(can_fuse, setups[:_FUSED_FOR_WORKERS])) else 2
            for key, result in zip(missing, workers.map(run_fast, setups, "Sweeping", least), strict=True):
                done[key] = {"outcome": result.outcome, "duration_s": result.duration_s}
                print(json.dumps({"key": key, **done[key]}), file=journal, flush=True)
    return pd.DataFrame({**labels, **done[key]} for key, (labels, _) in zip(keys, cells, strict=True)), resumed


def _read_journal(path: Path) -> dict[str, dict[str, object]]:
    done = {}
    for line in read_text(path, 500 * MEGABYTE).splitlines():
        with suppress(ValueError, KeyError, TypeError):
            entry = json.loads(line)
            if "version" in entry:
                check_version(entry["version"], VERSION, path)
            done[entry["key"]] = {name: entry[name] for name in ("outcome", "duration_s")}
    return done
