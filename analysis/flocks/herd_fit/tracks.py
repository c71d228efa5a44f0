"""Reading anyone's tracks of a herded group, onto an even clock."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from agents.compiled import Floats
from agents.errors import HerdlabError
from trials.files.tables import Table, read_table
from trials.files.text_files import MEGABYTE

MAX_BYTES = 200 * MEGABYTE
_MOST_SAMPLES = 20_000_000
_LONGEST_FILLED_S = 0.5
_COLUMNS = ("time", "id", "role", "x", "y")
_ROLES = {
    **dict.fromkeys(("target", "mare", "sheep", "animal", "follower"), "target"),
    **dict.fromkeys(("herder", "stallion", "dog"), "herder"),
    "landmark": "landmark",
}
_LOST = ("", "na", "nan", "#n/a", "n/a", "null")


@dataclass(frozen=True, eq=False)
class Bout:
    """One episode of herding. Positions are (frames, bodies, 2), and NaN where a body was lost."""

    name: str
    rate_hz: float
    ids: list[str]
    targets: Floats
    herders: Floats
    landmarks: Floats


@dataclass
class Gaps:
    """What was missing from the tracks, in samples."""

    filled: int = 0
    left_out: int = 0
    notes: list[str] = field(default_factory=list)


Samples = dict[tuple[str, str], list[tuple[float, float, float, int]]]
"""By role and ID: the time, x, y and row of each sample."""


def read_bouts(path: Path) -> tuple[list[Bout], Gaps]:
    """Load `bout, time, id, role, x, y`. Gaps of up to 0.5 s are filled with a line, and longer ones stay."""
    table = read_table(path, lambda names: len(set(_COLUMNS) & set(names)) >= 3, ", ".join(_COLUMNS), MAX_BYTES)
    for name in _COLUMNS:
        if name not in table.columns:
            raise table.error(table.header_row, name, "this column is missing")
    at = {name: index for index, name in enumerate(table.columns)}
    samples: dict[str, Samples] = defaultdict(lambda: defaultdict(list))
    for row in table.rows():
        cells = row.cells + [""] * (len(table.columns) - len(row.cells))
        if any(cells[len(table.columns) :]):
            raise table.error(row.number, None, "there are more cells than the header has columns")
        if (role := _ROLES.get(cells[at["role"]].lower())) is None:
            raise table.error(row.number, "role", f"{cells[at['role']][:30]!r} is not one of {', '.join(_ROLES)}")
        for name in {"id", "bout"} & at.keys():
            if not cells[at[name]]:
                raise table.error(row.number, name, "this is blank")
        x, y = (np.nan if cells[at[axis]].lower() in _LOST else table.number(row, at[axis]) for axis in "xy")
        sample = table.number(row, at["time"]), x, y, row.number
        samples[cells[at["bout"]] if "bout" in at else "1"][role, cells[at["id"]]].append(sample)
    gaps = Gaps()
    bouts = [bout for name, own in samples.items() if (bout := _bout(table, name, own, gaps))]
    if not bouts:
        raise HerdlabError(f"{path}: no bout has a herder, a target and at least five frames")
    return bouts, gaps


def _bout(table: Table, name: str, samples: Samples, gaps: Gaps) -> Bout | None:
    tracks = {key: np.array(sorted(own, key=lambda sample: sample[0])) for key, own in samples.items()}
    for track in tracks.values():
        if len(twice := np.flatnonzero(np.diff(track[:, 0]) == 0)):
            raise table.error(int(track[twice[0] + 1, 3]), "time", "this ID has this time twice in its bout")
    steps = np.concatenate([np.diff(track[:, 0]) for track in tracks.values()])
    if not ({"herder", "target"} <= {role for role, _ in tracks} and max(map(len, tracks.values())) >= 5):
        gaps.notes.append(f"bout {name} is left out: it needs a herder, a target and five frames")
        return None
    # The mean of the ordinary steps, so that times rounded to a few decimals still give the true rate.
    step = float(steps[np.abs(steps - np.quantile(steps, 0.5, method="lower")) < 0.5 * np.median(steps)].mean())
    start, stop = min(track[0, 0] for track in tracks.values()), max(track[-1, 0] for track in tracks.values())
    if (stop - start) / step * len(tracks) > _MOST_SAMPLES:
        raise HerdlabError(f"{table.path}: bout {name} spans more than the limit of {_MOST_SAMPLES:,} samples")
    clock = start + step * np.arange(round((stop - start) / step) + 1)
    regular = {key: _on_the_clock(track, clock, step, gaps, f"bout {name}, {key[1]}") for key, track in tracks.items()}

    def having(role: str) -> Floats:
        own = [regular[key] for key in sorted(regular) if key[0] == role]
        return np.stack(own, axis=1) if own else np.empty((len(clock), 0, 2))

    ids = sorted(animal for role, animal in regular if role == "target")
    return Bout(name, 1 / step, ids, having("target"), having("herder"), having("landmark"))


def _on_the_clock(track: Floats, clock: Floats, step: float, gaps: Gaps, who: str) -> Floats:
    times, x, y = track[np.isfinite(track).all(axis=1), :3].T
    padded = np.concatenate([[-np.inf], times, [np.inf]])
    after = np.searchsorted(padded, clock)
    seen = np.minimum(padded[after] - clock, clock - padded[after - 1]) <= 0.5 * step
    bridged = padded[after] - padded[after - 1] <= _LONGEST_FILLED_S + 1.01 * step
    points = np.full((len(clock), 2), np.nan)
    if len(times):
        # A time that is only rounded stands for its frame exactly.
        frames = (times - clock[0]) / step
        frames = np.where(np.abs(frames - frames.round()) < 0.2, frames.round(), frames)
        for axis, values in enumerate((x, y)):
            points[seen | bridged, axis] = np.interp(np.flatnonzero(seen | bridged), frames, values)
    gaps.filled += int((bridged & ~seen).sum())
    if lost := int((~(seen | bridged)).sum()):
        gaps.left_out += lost
        gaps.notes.append(f"{who}: {lost} of {len(clock)} frames are missing, and left out")
    return points
