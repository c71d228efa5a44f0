"""The long form: one row for each body at each tick, as CSV or Parquet."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from trials.export.variation import Variation
from trials.files.spreadsheets import text_cell
from trials.logs.log import Log
from trials.logs.rows import HERDER_COLUMNS, TARGET_COLUMNS

TEXT_COLUMNS = ("participant", "source", "kind", "condition", "block")


def identity(log: Log) -> dict[str, object]:
    """What tells one trial from every other."""
    sidecar, context = log.sidecar, log.sidecar.context
    known = {**context, "participant": sidecar.participant, "source": sidecar.source}
    return {name: known.get(name) or "" for name in TEXT_COLUMNS} | {
        "order": context.get("order", 0),
        "trial_id": sidecar.trial.id,
        "practice": int(context.get("practice", False)),
        "outcome": sidecar.outcome,
    }


def guarded(frame: pd.DataFrame, variation: Variation) -> pd.DataFrame:
    """A trial's frame for a CSV. Its text is the same in every row, but for IDs, which are never formulas."""
    firsts = {name: frame[name].iloc[0] for name in variation.text_columns(TEXT_COLUMNS)}
    frame = frame.copy(deep=False)
    for name in (name for name, text in firsts.items() if text_cell(text) != text):
        frame[name] = text_cell(firsts[name])
    return frame


def long_frames(logs: Iterable[Log], own_fields: Sequence[str], variation: Variation) -> Iterator[pd.DataFrame]:
    """Each log in the long form, numbered from 1 in `log`. A field that a body lacks is blank."""
    fields = list(dict.fromkeys([*HERDER_COLUMNS, *TARGET_COLUMNS, *own_fields]))
    for number, log in enumerate(logs, 1):
        trial = log.sidecar.trial
        bodies = [f"h{n + 1}" for n in range(len(trial.herders))] + [f"t{n + 1}" for n in range(len(trial.targets))]
        values = log.table.reindex(columns=[f"{body}_{field}" for body in bodies for field in fields])
        roles = ["herder"] * len(trial.herders) + ["target"] * len(trial.targets)
        rows = len(log.table)
        leading = {"time": log.table["time"].to_numpy().repeat(len(bodies)), "id": bodies * rows, "role": roles * rows}
        measured = dict(zip(fields, values.to_numpy(np.float64).reshape(-1, len(fields)).T, strict=True))
        who = identity(log)
        if len(log.sidecar.people) > 1:
            who["participant"] = [log.sidecar.seated.get(n, who["participant"]) for n in range(len(bodies))] * rows
        yield pd.DataFrame(variation.tick_columns({"log": number, **who, **leading, **measured}, log, len(bodies)))


def write_csv(frames: Iterable[pd.DataFrame], path: Path, variation: Variation) -> None:
    """Append the frames to one file."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        for number, frame in enumerate(frames):
            guarded(frame, variation).to_csv(file, header=not number, index=False, lineterminator="\n")


def write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> None:
    """Write one row group for each frame."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise HerdlabError('Parquet needs the extra `parquet`: pip install ".[parquet]" in Herdlab\'s folder') from None
    writer = None
    try:
        for frame in frames:
            table = pyarrow.Table.from_pandas(frame, preserve_index=False)
            writer = writer or pyarrow.parquet.ParquetWriter(path, table.schema)
            writer.write_table(table)
    finally:
        if writer:
            writer.close()
