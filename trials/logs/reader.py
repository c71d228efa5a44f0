"""Opens a log, ours or the original game's."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from agents.field import DT
from trials.files.numeric_tables import numeric_frame
from trials.files.packed_files import without_gz
from trials.files.tables import Table, read_table
from trials.files.text_files import MEGABYTE
from trials.logs.folders import log_of
from trials.logs.log import Log
from trials.logs.rows import HERDER_COLUMNS, TARGET_COLUMNS
from trials.logs.sidecar import read_sidecar
from trials.logs.unity import is_unity_header, read_unity_log

MAX_LOG_BYTES = 1024 * MEGABYTE
_BODY_COLUMN = re.compile(r"[ht]\d+_")
_AIM_COLUMN = re.compile(r"h\d+_(target|goal_[xy])$")
_WHOLE_SUFFIXES = ("_influenced", "_contained", "_target")


def read_log(path: str | Path) -> Log:
    """Load one trial's log. An unfinished one is read up to its last whole row.

    Parameters
    ----------
    path
        A Herdlab CSV or its sidecar, or a log of the original Unity game.
    """
    table = read_table(
        log_of(Path(path)),
        lambda names: "h1_x" in names or is_unity_header(names),
        "a log's columns (time and h1_x, or the original game's t0x)",
        MAX_LOG_BYTES,
    )
    return read_unity_log(table) if is_unity_header(table.columns) else _read_own(table)


def _read_own(table: Table) -> Log:
    sidecar = read_sidecar(without_gz(table.path))
    required = ["time"]
    for prefix, starts, fields in (
        ("h", sidecar.trial.herders, HERDER_COLUMNS),
        ("t", sidecar.trial.targets, TARGET_COLUMNS),
    ):
        required += [f"{prefix}{number}_{field}" for number in range(1, len(starts) + 1) for field in fields]
    needed = {name for name in required if "_goal_" not in name}
    # A model's aims may have been cut out, to make its log like a person's.
    lacking = {name: np.nan if "_goal_" in name else 0 for name in required if _AIM_COLUMN.match(name)}
    lacking = {name: blank for name, blank in lacking.items() if name not in table.columns}
    columns = list(dict.fromkeys(["time", *filter(_BODY_COLUMN.match, table.columns), *required]))
    unfinished = sidecar.outcome == "unfinished"
    present = [name for name in columns if name not in lacking]
    frame = numeric_frame(table, present, lambda name: name not in needed, torn_end=unfinished)
    frame = frame.assign(**lacking)[columns] if lacking else frame
    _check_ticks(table, frame)
    ticks = len(frame) - 1
    if unfinished:
        sidecar = sidecar.model_copy(update={"ticks": ticks, "duration_s": float(frame["time"].iloc[-1])})
    elif ticks != sidecar.ticks:
        raise HerdlabError(
            f"{table.path}: it has {len(frame)} rows, but its sidecar says {sidecar.ticks + 1}; is it a partial copy?"
        )
    typed = {
        name: values.astype(np.int64) if name in needed and name.endswith(_WHOLE_SUFFIXES) else values
        for name, values in zip(columns, frame.to_numpy().T, strict=True)
    }
    return Log(table.path, pd.DataFrame(typed), sidecar)


def _check_ticks(table: Table, frame: pd.DataFrame) -> None:
    if frame.empty:
        raise HerdlabError(f"{table.path}: the log has a header but no rows")
    wrong = np.flatnonzero(np.abs(frame["time"].to_numpy() - np.arange(len(frame)) * DT) > DT / 4)
    if len(wrong):
        row = next(row for index, row in enumerate(table.rows()) if index == wrong[0])
        raise table.error(row.number, "time", f"it should be {wrong[0] * DT:.2f}; rows are missing or out of order")
