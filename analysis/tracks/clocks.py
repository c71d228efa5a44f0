"""Giving every sample its time in seconds."""

from bisect import bisect_left

import numpy as np
import pandas as pd

from agents.compiled import Flags, Floats
from agents.errors import HerdlabError
from analysis.tracks.recording import Recording

_LONGEST_PAUSE_S, _LONGEST_PAUSE_STEPS = 60.0, 100


def set_times(recording: Recording, fps: float | None) -> None:
    """Fill in `time`: from the frames at `fps` if there are both, and otherwise from the file's own."""
    samples = recording.samples
    if fps and "frame" in samples:
        samples["time"] = samples.frame / fps
    elif "time" not in samples:
        raise HerdlabError(
            f"{recording.path}: its time only counts frames, so give their rate with --fps (--fps 1 for whole seconds)"
        )
    elif fps:
        recording.notes.append("it has its own times, so --fps is not used")
    elif "frame" in samples:
        for _, own in samples.groupby("bout") if "bout" in samples else [("", samples)]:
            _mend(recording, own)


def split_at_pauses(samples: pd.DataFrame) -> None:
    """Collars run for days. Each stretch of their fixes becomes a bout, whose time starts at 0."""
    times = np.unique(samples.time)
    steps = samples.sort_values("time").groupby("id").time.diff()
    pause = max(_LONGEST_PAUSE_S, _LONGEST_PAUSE_STEPS * float(np.nan_to_num(steps.median() if steps.count() else 0)))
    starts = times[np.diff(times, prepend=-np.inf) > pause]
    number = np.searchsorted(starts, samples.time, "right")
    samples["bout"], samples["time"] = number.astype(str), (samples.time - starts[number - 1]).round(6)


def _mend(recording: Recording, own: pd.DataFrame) -> None:
    """A time that runs against the frames' order is wrong, and is worked out from its frame."""
    pairs = own.drop_duplicates(["frame", "time"]).sort_values(["frame", "time"])
    frames, times = pairs.frame.to_numpy(), pairs.time.to_numpy()
    if len(np.unique(frames)) < len(frames) or (np.diff(times) > 0).all():
        return
    right = _longest_rise(times)
    if right.sum() < max(2, len(right) / 2):
        raise HerdlabError(f"{recording.path}: its times do not rise with its frames; give their rate with --fps")
    step = np.ptp(times[right]) / np.ptp(frames[right])
    steady = np.abs(times - times[right][0] - step * (frames - frames[right][0])) < step / 2
    right = steady if steady.sum() >= right.sum() else right
    wrong = own[own.frame.isin(frames[~right])]
    beyond = wrong.frame - wrong.frame.clip(frames[right][0], frames[right][-1])
    recording.samples.loc[wrong.index, "time"] = np.interp(wrong.frame, frames[right], times[right]) + beyond * step
    rows = ", ".join(f"{row:.0f}" for row in wrong.row.unique()[:8])
    recording.notes.append(f"{(~right).sum()} times were out of order, and are taken from their frames: rows {rows}")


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
