"""Giving every sample its time in seconds."""

from bisect import bisect_left

import numpy as np
import pandas as pd

from agents.compiled import Flags, Floats, Indices
from agents.errors import HerdlabError
from analysis.tracks.columns.timestamps import DAY_S
from analysis.tracks.track_file import TrackFile

_LONGEST_PAUSE_S, _LONGEST_PAUSE_STEPS = 60.0, 100


def set_times(file: TrackFile, fps: float | None) -> None:
    """Fill in `time`: from the frames at `fps` if there are both, and otherwise from the file's own."""
    samples = file.samples
    if fps and "frame" in samples:
        samples["time"] = samples.frame / fps
    elif "time" not in samples:
        other_way = "--time-unit if it is in another unit" if file.columns.time else "--time-column if it has times"
        raise HerdlabError(
            f"{file.place}: its time only counts frames, so give their rate with --fps (--fps 1 for whole seconds), "
            f"or give {other_way}"
        )
    elif fps:
        file.notes.append("it has its own times, so --fps is not used")
    elif "frame" in samples:
        for _, own in samples.groupby("bout") if "bout" in samples else [("", samples)]:
            _mend(file, own)


def split_at_pauses(samples: pd.DataFrame) -> None:
    """Collars run for days. Each stretch of their fixes becomes a bout, whose time starts at 0."""
    number, samples["time"] = stretches(samples.time, samples.id)
    samples["bout"] = number.astype(str)


def split_days(samples: pd.DataFrame) -> None:
    """A bout with several dates is split at its pauses. Times count from the midnight before their bout."""
    for name, own in samples.groupby("bout", sort=False):
        if np.ptp(own.time // DAY_S) and (number := stretches(own.time, own.id)[0]).max() > 1:
            prefix = "" if len(own) == len(samples) else f"{name} "
            samples.loc[own.index, "bout"] = [f"{prefix}{each}" for each in number]
    samples["time"] = (samples.time - samples.groupby("bout").time.transform("min") // DAY_S * DAY_S).round(6)


def stretches(times: "pd.Series[float]", ids: "pd.Series[str]") -> tuple[Indices, Floats]:
    """The number of each sample's stretch between long pauses, from 1, and its time within that."""
    steps = times.sort_values().groupby(ids).diff()
    steps = steps[steps > 0]
    pause = max(_LONGEST_PAUSE_S, _LONGEST_PAUSE_STEPS * float(steps.median()) if len(steps) else 0)
    distinct = np.unique(times)
    starts = distinct[np.diff(distinct, prepend=-np.inf) > pause]
    number = np.searchsorted(starts, times, "right")
    return number, (times.to_numpy() - starts[number - 1]).round(6)


def _mend(file: TrackFile, own: pd.DataFrame) -> None:
    """A time that runs against the frames' order is wrong, and is worked out from its frame."""
    pairs = own.drop_duplicates(["frame", "time"]).sort_values(["frame", "time"])
    frames, times = pairs.frame.to_numpy(), pairs.time.to_numpy()
    if len(np.unique(frames)) < len(frames) or (np.diff(times) > 0).all():
        return
    right = _longest_rise(times)
    if right.sum() < max(2, len(right) / 2):
        raise HerdlabError(f"{file.place}: its times do not rise with its frames; give their rate with --fps")
    step = np.ptp(times[right]) / np.ptp(frames[right])
    steady = np.abs(times - times[right][0] - step * (frames - frames[right][0])) < step / 2
    right = steady if steady.sum() >= right.sum() else right
    wrong = own[own.frame.isin(frames[~right])]
    beyond = wrong.frame - wrong.frame.clip(frames[right][0], frames[right][-1])
    file.samples.loc[wrong.index, "time"] = np.interp(wrong.frame, frames[right], times[right]) + beyond * step
    rows = ", ".join(f"{row:.0f}" for row in wrong.row.unique()[:8])
    file.notes.append(f"{(~right).sum()} times were out of order, and are taken from their frames: rows {rows}")


def _longest_rise(values: Floats) -> Flags:
    """Which values make up the longest rising sequence."""
    ends: list[float] = []
    places = []
    for value in values.tolist():
        places.append(place := bisect_left(ends, value))
        ends[place : place + 1] = [value]
    kept, wanted = np.zeros(len(values), np.bool_), len(ends) - 1
    for index in reversed(range(len(values))):
        if places[index] == wanted:
            kept[index], wanted = True, wanted - 1
    return kept
