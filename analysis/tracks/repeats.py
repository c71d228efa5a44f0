"""Rows that give one animal the same time twice."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from agents.errors import HerdlabError
from analysis.tracks.track_file import TrackFile, has_position

_ONE_SAMPLE = ["bout", "role", "id", "time"]
_ROWS_NAMED = 8


def without_repeats(
    samples: pd.DataFrame, files: Sequence[TrackFile], dropped: Counter[str], notes: list[str]
) -> pd.DataFrame:
    """Drop a repeat that has the same position, or none. Two positions at one time are refused."""
    twice = samples[samples.duplicated(_ONE_SAMPLE, keep=False)]
    if twice.empty:
        return samples
    is_placed = has_position(twice.x.to_numpy(), twice.y.to_numpy())
    placed = twice[is_placed].drop_duplicates([*_ONE_SAMPLE, "x", "y"])
    # A clock that never moves on is no repeated fix.
    suspects = placed if samples.time.nunique() > 1 else twice
    if (clash := suspects.duplicated(_ONE_SAMPLE)).any():
        raise _clash(suspects[clash].iloc[0], suspects, files)
    best_first = pd.concat([twice[is_placed], twice[~is_placed]])
    repeats = best_first[best_first.duplicated(_ONE_SAMPLE)].sort_index()
    dropped["repeated"] += len(repeats)
    for place, own in repeats.groupby("file", sort=False):
        rows = ", ".join(f"{row:.0f}" for row in own.row.unique()[:_ROWS_NAMED])
        notes.append(f"{place}: {len(own)} sample(s) repeat another, and are dropped: row(s) {rows}")
    return samples.drop(repeats.index).reset_index(drop=True)


def _clash(second: "pd.Series[Any]", samples: pd.DataFrame, files: Sequence[TrackFile]) -> HerdlabError:
    first = samples[(samples[["bout", "id", "time"]] == second[["bout", "id", "time"]]).all(axis=1)].iloc[0]
    file = next(file for file in files if file.place == second.file)
    where = f"{file.place}: row {second.row:.0f}, column {file.columns.time[-1] if file.columns.time else 'time'}"
    other = f"row {first.row:.0f}" + ("" if first.file == second.file else f" of {first.file}")
    if first.file == second.file and file.columns.animal_from in ("file name", "sheet name"):
        return HerdlabError(f"{where}: {other} has this time too, and {file.advice}")
    advice = f"; {file.advice}" if file.advice and first.file == second.file else ""
    return HerdlabError(f"{where}: this ID has this time twice in its bout, here and in {other}{advice}")
