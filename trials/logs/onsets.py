"""The file beside a log that says when each of its ticks was first on screen."""

import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from agents.field import DT
from trials.files.numeric_tables import numeric_frame
from trials.files.packed_files import without_gz
from trials.files.storage import sync
from trials.files.tables import read_table
from trials.files.text_files import MEGABYTE, check_version
from trials.logs.clocks import Clock, offset_to
from trials.logs.folders import ONSETS_SUFFIX, head_of

FORMAT, VERSION = "herdlab-onsets", 1
COLUMNS = ("time", "frame", "drawn_time", "monotonic_s", "unix_s", "lsl_s")
_MAX_BYTES = 64 * MEGABYTE
_TICKS_PER_WRITE = 5
_OF_THE_LOG = " of the log started at "


def onsets_path(log: Path) -> Path:
    """Where a log's onsets are, if it has any."""
    return without_gz(log).with_suffix(ONSETS_SUFFIX)


class OnsetWriter:
    """Adds a row for each tick as it is shown. If the file cannot be written, it warns, and the trial goes on.

    Parameters
    ----------
    first_tick
        Earlier ones are never shown, as in a take-over.
    started_at
        That of the log's sidecar, which ties the two together. A served trial has no log on this computer.
    """

    def __init__(self, log: Path, first_tick: int = 0, started_at: str = "") -> None:
        self._path, self._next_tick, self._written_to = onsets_path(log), first_tick, first_tick - _TICKS_PER_WRITE
        self._frames, self._to_unix_s = 0, 0.0
        self._file: TextIO | None = None
        with self._or_giving_up():
            self._file = self._path.open("x", encoding="ascii", newline="")
            self._file.write(f"# {FORMAT} {VERSION}{started_at and _OF_THE_LOG + started_at}\n{','.join(COLUMNS)}\n")
            self._file.flush()

    def tie(self, monotonic: Clock) -> None:
        """Tie the clock to wall time. Do so again after a pause, as it stands still while a computer sleeps."""
        self._to_unix_s = offset_to(time.time, monotonic)

    def note(self, tick: int, drawn_time: float, monotonic_s: float, lsl_s: float | None = None) -> None:
        """Take in a frame that has just been shown. `tick` is the latest that it was drawn from."""
        lsl = "" if lsl_s is None else f"{lsl_s:.6f}"
        shared = f"{self._frames},{drawn_time:.4f},{monotonic_s:.6f},{monotonic_s + self._to_unix_s:.6f},{lsl}\n"
        rows = [f"{new * DT:.2f},{shared}" for new in range(self._next_tick, tick + 1)]
        self._next_tick, self._frames = tick + 1, self._frames + 1
        if self._file:
            with self._or_giving_up():
                self._file.writelines(rows)
        if self._next_tick - self._written_to >= _TICKS_PER_WRITE:
            self.flush()

    def flush(self) -> None:
        """Hand the waiting rows to the system, where they survive the death of this process."""
        self._written_to = self._next_tick
        if self._file:
            with self._or_giving_up():
                self._file.flush()

    def close(self) -> None:
        """Put every row on the disk."""
        if file := self._file:
            with self._or_giving_up(), file:
                file.flush()
                sync(file.fileno())
        self._file = None

    @contextmanager
    def _or_giving_up(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            logging.getLogger("herdlab").warning(
                "Warning: %s cannot be written (%s), so this trial lacks onsets.", self._path, error.strerror or error
            )
            if self._file:
                with suppress(OSError):
                    self._file.close()
            self._file = None


def read_onsets(log: Path, ticks: int, started_at: str = "") -> pd.DataFrame | None:
    """The onsets of a log's ticks up to `ticks`, or None if it has no such file. Another log's are refused."""
    if not os.path.lexists(path := onsets_path(log)):
        return None
    if not (named := re.search(rf"# {FORMAT} (\d{{1,9}})(?:{_OF_THE_LOG}([\w:.+-]+))?", head_of(path)[:150])):
        raise HerdlabError(f"{path}: not a {FORMAT} file; its first row should be `# {FORMAT} {VERSION}`")
    check_version(int(named[1]), VERSION, path)
    if started_at and named[2] and named[2].upper() != started_at:
        raise HerdlabError(
            f"{path}: these are the onsets of another trial, which started at {named[2].upper()}, "
            f"while {log.name} started at {started_at}"
        )
    table = read_table(path, lambda names: "monotonic_s" in names, "the columns of onsets", _MAX_BYTES)
    onsets = numeric_frame(table, list(COLUMNS), lambda name: name == "lsl_s", torn_end=True)
    if len(wrong := np.flatnonzero(np.abs(np.diff(onsets["time"]) - DT) > DT / 4)):
        row = next(row for index, row in enumerate(table.rows()) if index == wrong[0] + 1)
        raise table.error(row.number, "time", "rows are missing or out of order")
    # After a crash, this file may reach a little further than the log.
    return onsets[onsets["time"] < (ticks + 0.5) * DT].astype({"frame": np.int64})
