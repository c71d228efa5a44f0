"""Any tracker's files as one table of `bout, time, id, role, x, y`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from analysis.tracks import clocks, plain_tables, poses
from analysis.tracks.cells import Cells
from analysis.tracks.recording import MAX_SAMPLES, Reading, Recording, missing_extra
from trials.files.tables import read_table
from trials.files.text_files import MEGABYTE, read_bytes

MAX_BYTES = 200 * MEGABYTE
COLUMNS = ["bout", "time", "id", "role", "x", "y"]
_DOUBTFUL = 0.5
_LARGEST = 1e12


@dataclass(frozen=True, eq=False)
class TrackTable:
    """Tracks from one or more files.

    Attributes
    ----------
    samples
        Every sample in `COLUMNS`, with NaN for the position of a lost one. `table` is without those.
    formats
        What each file was recognised as.
    dropped
        How many samples have no position, by the reason.
    """

    samples: pd.DataFrame
    formats: dict[str, str]
    dropped: dict[str, int]
    notes: list[str]

    @property
    def table(self) -> pd.DataFrame:
        """The samples that have a position."""
        return self.samples.dropna(subset="x").reset_index(drop=True)


def read_track_files(paths: Sequence[Path], reading: Reading) -> TrackTable:
    """Recognise each file by its content, and join them."""
    recordings = [_recognised(path, reading) for path in dict.fromkeys(paths)]
    if not recordings:
        raise HerdlabError("name at least one file of tracks")
    if sum(len(each.samples) for each in recordings) > MAX_SAMPLES:
        raise HerdlabError(f"{paths[0]}: the tracks have more than the limit of {MAX_SAMPLES:,} samples")
    for recording in recordings:
        clocks.set_times(recording, reading.fps)
        recording.samples["file"] = str(recording.path)
        if reading.keypoint and recording.kind not in ("DeepLabCut", "Lightning Pose", "SLEAP"):
            recording.notes.append("it has one point for each animal, so --keypoint is not used")
    notes = [f"{each.path}: {note}" for each in recordings for note in each.notes]
    samples, dropped = _joined(recordings), Counter[str]()
    _unify_ids(samples, notes)
    _refuse_repeated_times(samples)
    _drop_lost(samples, reading, dropped, notes)
    if samples.x.isna().all():
        reasons = ", ".join(f"{count} {reason}" for reason, count in dropped.items())
        raise HerdlabError(f"{paths[0]}: no sample has a position: {reasons}")
    if recordings[0].kind == "Movebank":
        notes.append(_to_metres(samples, paths[0]))
    _set_roles(samples, reading.herders, notes)
    samples["x"] *= reading.scale
    samples["y"] *= -reading.scale if reading.flip_y else reading.scale
    formats = {str(each.path): each.kind for each in recordings}
    return TrackTable(samples[COLUMNS], formats, dict(+dropped), notes)


def _recognised(path: Path, reading: Reading) -> Recording:
    if read_bytes(path, MAX_BYTES).startswith(b"\x89HDF"):
        return poses.read_sleap(path, reading)

    def is_pose_header(names: list[str]) -> bool:
        return {"coords", "x", "y"} <= set(names)

    table = read_table(
        path,
        lambda names: is_pose_header(names) or plain_tables.is_header(names),
        "positions: x and y, a pair such as dog_x and dog_y for each animal, or location-long and location-lat",
        MAX_BYTES,
        repeats_allowed=True,
    )
    cells = Cells(table)
    return (
        poses.read_deeplabcut(cells, reading) if is_pose_header(table.columns) else plain_tables.read_plain_table(cells)
    )


def _joined(recordings: list[Recording]) -> pd.DataFrame:
    """Each file is a bout or several, except that files of one animal each may make up one."""
    in_degrees = [each.kind == "Movebank" for each in recordings]
    if any(in_degrees) and not all(in_degrees):
        raise HerdlabError(f"{recordings[in_degrees.index(True)].path}: degrees cannot be joined with other units")
    stems = Counter(each.path.stem for each in recordings)
    names = [
        each.video or "1"
        if each.video is not None
        else each.path.stem
        if stems[each.path.stem] == 1
        else str(each.path)
        for each in recordings
    ]
    for name, recording in zip(names, recordings, strict=True):
        samples = recording.samples
        if "bout" not in samples:
            samples["bout"] = name if len(set(names)) > 1 else "1"
        elif len(set(names)) > 1:
            samples["bout"] = f"{name} " + samples.bout
    samples = pd.concat([each.samples for each in recordings], ignore_index=True)
    if (absurd := samples.time.abs() > _LARGEST).any():
        first = samples[absurd].iloc[0]
        raise HerdlabError(f"{first.file}: row {first.row:.0f}: {first.time:g} is too large to be a time in seconds")
    if all(in_degrees):
        clocks.split_at_pauses(samples)
    samples = samples.assign(rank=pd.factorize(samples.bout)[0]).sort_values(["rank", "time"], kind="stable")
    return samples.reindex(columns=[*COLUMNS, "confidence", "file", "row"]).reset_index(drop=True)


def _unify_ids(samples: pd.DataFrame, notes: list[str]) -> None:
    """IDs that differ only in letter case are one animal, unless both are there at one time."""
    spellings = pd.Series(samples.id.value_counts().index)
    for _, alike in spellings.groupby(spellings.str.casefold()):
        if len(alike) > 1 and not samples[own := samples.id.isin(alike)].duplicated(["bout", "time"]).any():
            samples.loc[own, "id"] = alike.iloc[0]
            notes.append(f"{' and '.join(alike)} are taken for one animal")


def _refuse_repeated_times(samples: pd.DataFrame) -> None:
    if (twice := samples.duplicated(["bout", "role", "id", "time"])).any():
        first = samples[twice].iloc[0]
        raise HerdlabError(f"{first.file}: row {first.row:.0f}, column time: this ID has this time twice in its bout")


def _drop_lost(samples: pd.DataFrame, reading: Reading, dropped: Counter[str], notes: list[str]) -> None:
    least, points = reading.min_confidence, samples[["x", "y"]]
    reasons = {
        "blank": points.isna().any(axis=1),
        "infinite": (points.abs() > _LARGEST).any(axis=1),
        "at 0, 0": _false_origins(samples),
        f"below a confidence of {least}": samples.confidence < (least or -np.inf),
    }
    lost = pd.Series(False, samples.index)
    for reason, found in reasons.items():
        dropped[reason], lost = int((found & ~lost).sum()), lost | found
    written_as_numbers = samples[(reasons["infinite"] | reasons["at 0, 0"])]
    for (bout, animal), own in written_as_numbers.groupby(["bout", "id"], sort=False):
        notes.append(f"bout {bout}, {animal}: {len(own)} lost frame(s) of 0, 0 or inf, from {own.time.iloc[0]:g} s")
    samples.loc[lost, ["x", "y"]] = np.nan
    if least is None and (doubtful := int((samples.confidence[~lost] < _DOUBTFUL).sum())):
        notes.append(f"{doubtful} samples have a confidence below {_DOUBTFUL}; --min-confidence drops such samples")
    elif least and samples.confidence.isna().all():
        notes.append("the tracks have no confidences, so --min-confidence is not used")


def _false_origins(samples: pd.DataFrame) -> "pd.Series[bool]":
    """Trackers write 0, 0 for a lost animal. It is a real place only if the animal walks to it or from it."""
    false = (samples.x == 0) & (samples.y == 0)
    for _, own in samples[samples.id.isin(samples.id[false])].dropna(subset=["x", "y"]).groupby(["bout", "id"]):
        zero, points = false[own.index].to_numpy(), own[["x", "y"]].to_numpy().clip(-_LARGEST, _LARGEST)
        if zero.any() and (~zero).sum() > 1:
            stride = 3 * np.quantile(np.hypot(*np.diff(points[~zero], axis=0).T), 0.9)
            for start, stop in np.flatnonzero(np.diff(zero, prepend=False, append=False)).reshape(-1, 2):
                beside = [index for index in (start - 1, stop) if 0 <= index < len(points)]
                if np.hypot(*points[beside].T).max() <= stride:
                    false[own.index[start:stop]] = False
    return false


def _to_metres(samples: pd.DataFrame, path: Path) -> str:
    try:
        from pyproj import Proj
    except ImportError:
        raise missing_extra(path) from None
    latitude, longitude = (float(samples[axis].quantile(0.5, "lower")) for axis in "yx")
    project = Proj(proj="aeqd", lat_0=latitude, lon_0=longitude, ellps="WGS84")
    samples["x"], samples["y"] = project(samples.x.to_numpy(), samples.y.to_numpy())
    samples[["x", "y"]] = samples[["x", "y"]].where(np.isfinite(samples.x + samples.y), axis=0)
    return f"degrees became metres east (x) and north (y) of latitude {latitude:.6f}, longitude {longitude:.6f}"


def _set_roles(samples: pd.DataFrame, herders: Sequence[str], notes: list[str]) -> None:
    ids, folded = list(samples.id.unique()), samples.id.str.casefold()
    for name in herders:
        if name.casefold() not in set(folded):
            raise HerdlabError(f"{samples.file[0]}: no animal is called {name!r}; there are: {', '.join(ids[:30])}")
    roles = samples.role.astype(object)
    if herders:
        exact = samples.id.isin(herders) | folded.isin([name.casefold() for name in herders if name not in ids])
        roles = roles.mask(roles == "herder", "target").mask(exact, "herder")
    elif (named := roles.isna() & (folded.map(plain_tables.ROLES) == "herder")).any():
        roles = roles.mask(named, "herder")
        notes.append(f"{', '.join(samples.id[named].unique())} is taken for the herder, by its name")
    samples["role"] = roles.where(roles.notna(), "target")
