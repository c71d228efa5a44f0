"""Tracks of a herded group as bouts on an even clock."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.tracks.track_file import MAX_SAMPLES


@dataclass(frozen=True, eq=False)
class Bout:
    """One episode of herding. Positions are (frames, bodies, 2), and NaN where a body was lost."""

    name: str
    rate_hz: float
    ids: list[str]
    targets: Floats
    herders: Floats
    landmarks: Floats
    herder_ids: list[str] = field(default_factory=list)
    start_s: float = 0.0


@dataclass(frozen=True)
class Fault:
    """Frames that are not fitted as the file has them: `lost`, a `false detection`, a `swap` or a `jump`."""

    kind: str
    bout: str
    ids: list[str]
    time_s: float
    frames: int

    def __str__(self) -> str:
        what = {
            "lost": f"lost for {self.frames} frame(s)",
            "false detection": f"a false detection of {self.frames} frame(s) is left out",
            "swap": "their identities swap, which is undone",
            "jump": "it jumps and stays there, so the jump is left out",
        }
        return f"bout {self.bout}, {' and '.join(self.ids)} at {self.time_s:g} s: {what[self.kind]}"


@dataclass
class Gaps:
    """What was missing from the tracks, in samples, and what was wrong with them."""

    filled: int = 0
    left_out: int = 0
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


def bouts_of(samples: pd.DataFrame, gaps: Gaps) -> list[Bout]:
    """The bouts in a table of `bout, time, id, role, x, y` that can be fitted."""
    bouts = [bout for name, own in samples.groupby("bout", sort=False) if (bout := _bout(str(name), own, gaps))]
    if not bouts:
        ids = ", ".join(samples.id.unique()[:30])
        advice = "" if (samples.role == "herder").any() else f"; name the herder with --herder, one of: {ids}"
        raise HerdlabError(f"no bout has a herder, a target and at least five frames{advice}")
    return bouts


def _bout(name: str, samples: pd.DataFrame, gaps: Gaps) -> Bout | None:
    tracks = {
        (str(role), str(animal)): own[["time", "x", "y"]].to_numpy(np.float64)
        for (role, animal), own in samples.groupby(["role", "id"])
    }
    if not ({"herder", "target"} <= {role for role, _ in tracks} and max(map(len, tracks.values())) >= 5):
        gaps.notes.append(f"bout {name} is left out: it needs a herder, a target and five frames")
        return None
    steps = np.concatenate([np.diff(track[:, 0]) for track in tracks.values()])
    # The mean of the ordinary steps, so that times rounded to a few decimals still give the true rate.
    step = float(steps[np.abs(steps - np.quantile(steps, 0.5, method="lower")) < 0.5 * np.median(steps)].mean())
    start, stop = float(samples.time.min()), float(samples.time.max())
    if (stop - start) * len(tracks) > MAX_SAMPLES * step:
        raise HerdlabError(f"bout {name} spans more than the limit of {MAX_SAMPLES:,} samples")
    clock = start + step * np.arange(round((stop - start) / step) + 1)

    def ids(role: str) -> list[str]:
        return sorted(animal for own, animal in tracks if own == role)

    def having(role: str) -> Floats:
        own = [_on_the_clock(tracks[role, animal], clock, step) for animal in ids(role)]
        return np.stack(own, axis=1) if own else np.empty((len(clock), 0, 2))

    targets, herders, landmarks = having("target"), having("herder"), having("landmark")
    return Bout(name, 1 / step, ids("target"), targets, herders, landmarks, ids("herder"), start)


def _on_the_clock(track: Floats, clock: Floats, step: float) -> Floats:
    times, x, y = track[np.isfinite(track).all(axis=1)].T
    padded = np.concatenate([[-np.inf], times, [np.inf]])
    after = np.searchsorted(padded, clock)
    seen = np.minimum(padded[after] - clock, clock - padded[after - 1]) <= 0.5 * step
    points = np.full((len(clock), 2), np.nan)
    if len(times):
        # A time that is only rounded stands for its frame exactly.
        frames = (times - clock[0]) / step
        frames = np.where(np.abs(frames - frames.round()) < 0.2, frames.round(), frames)
        for axis, values in enumerate((x, y)):
            points[seen, axis] = np.interp(np.flatnonzero(seen), frames, values)
    return points
