"""Any tracker's files as one table of `bout, time, id, role, x, y`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from analysis.tracks import clocks
from analysis.tracks.columns.cells import label
from analysis.tracks.date_orders import settle_dates
from analysis.tracks.formats.recognising import read_track_file
from analysis.tracks.options import TrackOptions
from analysis.tracks.repeats import without_repeats
from analysis.tracks.track_file import (
    LARGEST,
    LOST,
    MAX_SAMPLES,
    ROLES,
    ColumnsUsed,
    TrackFile,
    missing_extra,
    too_many_samples,
)
from trials.files.tables import tidy

COLUMNS = ["bout", "time", "id", "role", "x", "y"]
_DOUBTFUL = 0.5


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
    columns
        For each file, which of its columns were taken for what, and which were ignored.
    """

    samples: pd.DataFrame
    formats: dict[str, str]
    dropped: dict[str, int]
    notes: list[str]
    columns: dict[str, ColumnsUsed] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """The samples that have a position."""
        return self.samples.dropna(subset="x").reset_index(drop=True)


def read_track_files(paths: Sequence[Path], options: TrackOptions) -> TrackTable:
    """Recognise each file by its content, and join them."""
    files = [file for path in dict.fromkeys(paths) for file in read_track_file(path, options)]
    if not files:
        raise HerdlabError("name at least one file of tracks")
    if sum(len(file.samples) for file in files) > MAX_SAMPLES:
        raise too_many_samples(paths[0])
    settle_dates(files, options.date_order)
    for file in files:
        clocks.set_times(file, options.fps)
        file.samples["file"] = file.place
        if options.keypoint and not file.has_keypoints:
            file.notes.append("it has one point for each animal, so --keypoint is not used")
    notes = [f"{file.place}: {note}" for file in files for note in file.notes]
    dropped = Counter[str]()
    samples = _without_left_out(_joined(files), dropped)
    _unify_ids(samples, notes)
    samples = without_repeats(samples, files, dropped, notes)
    _drop_lost(samples, options, dropped, notes)
    if samples.x.isna().all():
        reasons = ", ".join(f"{count} {reason}" for reason, count in (+dropped).items())
        raise HerdlabError(f"{paths[0]}: no sample has a position: {reasons or 'it has no frames'}")
    if files[0].in_degrees:
        notes.append(_to_metres(samples, paths[0]))
    _set_roles(samples, options.herders, notes)
    samples["x"] *= options.scale
    samples["y"] *= -options.scale if options.flip_y else options.scale
    formats, columns = {file.place: file.kind for file in files}, {file.place: file.columns for file in files}
    return TrackTable(samples[COLUMNS], formats, dict(+dropped), notes, columns)


def _joined(files: list[TrackFile]) -> pd.DataFrame:
    """Each file is a bout or several, except that files of one animal each may make up one."""
    in_degrees = [file.in_degrees for file in files]
    if any(in_degrees) and not all(in_degrees):
        raise HerdlabError(f"{files[in_degrees.index(True)].place}: degrees cannot be joined with other units")
    counts = Counter(file.name for file in files)
    names = [
        file.video or "1" if file.video is not None else file.name if counts[file.name] == 1 else file.place
        for file in files
    ]
    has_own_bouts = any("bout" in file.samples for file in files)
    for name, file in zip(names, files, strict=True):
        if "bout" not in file.samples:
            file.samples["bout"] = name if len(set(names)) > 1 else "1"
        elif len(set(names)) > 1:
            file.samples["bout"] = f"{name} " + file.samples.bout
    samples = pd.concat([file.samples for file in files], ignore_index=True)
    if (absurd := samples.time.abs() > LARGEST).any():
        first = samples[absurd].iloc[0]
        raise HerdlabError(f"{first.file}: row {first.row:.0f}: {first.time:g} is too large to be a time in seconds")
    if all(file.long_running for file in files) and has_own_bouts:
        samples["time"] = (samples.time - samples.groupby("bout").time.transform("min")).round(6)
    elif all(file.long_running for file in files):
        clocks.split_at_pauses(samples)
    elif all(file.from_midnight for file in files):
        clocks.split_days(samples)
    samples = samples.assign(rank=pd.factorize(samples.bout)[0]).sort_values(["rank", "time"], kind="stable")
    return samples.reindex(columns=[*COLUMNS, "confidence", "left_out", "file", "row"]).reset_index(drop=True)


def _without_left_out(samples: pd.DataFrame, dropped: Counter[str]) -> pd.DataFrame:
    """A row that its file marks as lost stays as a gap. One that is no animal's goes."""
    samples.loc[samples.left_out == LOST, ["x", "y"]] = np.nan
    gone = samples.left_out.notna() & (samples.left_out != LOST)
    dropped.update(samples.left_out[gone])
    return samples[~gone].reset_index(drop=True)


def _unify_ids(samples: pd.DataFrame, notes: list[str]) -> None:
    """IDs that differ only in letter case are one animal, unless both are there at one time."""
    spellings = pd.Series(samples.id.value_counts().index)
    for _, alike in spellings.groupby(spellings.str.casefold()):
        if len(alike) == 1:
            continue
        own = samples.id.isin(alike)
        # A repeated fix is no meeting of two animals.
        if not samples[own].drop_duplicates(["bout", "time", "id"]).duplicated(["bout", "time"]).any():
            samples.loc[own, "id"] = alike.iloc[0]
            notes.append(f"{' and '.join(alike)} are taken for one animal")


def _drop_lost(samples: pd.DataFrame, options: TrackOptions, dropped: Counter[str], notes: list[str]) -> None:
    least, points = options.min_confidence, samples[["x", "y"]]
    reasons = {
        "blank": points.isna().any(axis=1),
        "infinite": (points.abs() > LARGEST).any(axis=1),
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
    if never_seen := [str(animal) for animal, gone in lost.groupby(samples.id, sort=False).all().items() if gone]:
        notes.append(f"no position is left for {', '.join(never_seen[:30])}")
    if least is None and (doubtful := int((samples.confidence[~lost] < _DOUBTFUL).sum())):
        notes.append(f"{doubtful} samples have a confidence below {_DOUBTFUL}; --min-confidence drops such samples")
    elif least and samples.confidence.isna().all():
        notes.append("the tracks have no confidences, so --min-confidence is not used")


def _false_origins(samples: pd.DataFrame) -> "pd.Series[bool]":
    """Trackers write 0, 0 for a lost animal. It is a real place only if the animal walks to it or from it."""
    false = (samples.x == 0) & (samples.y == 0)
    for _, own in samples[samples.id.isin(samples.id[false])].dropna(subset=["x", "y"]).groupby(["bout", "id"]):
        zero, points = false[own.index].to_numpy(), own[["x", "y"]].to_numpy().clip(-LARGEST, LARGEST)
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
    herders = [name if name in ids else label(tidy(name)) for name in herders]
    for name in herders:
        if name.casefold() not in set(folded):
            raise HerdlabError(f"{samples.file[0]}: no animal is called {name!r}; there are: {', '.join(ids[:30])}")
    roles = samples.role.astype(object)
    if herders:
        exact = samples.id.isin(herders) | folded.isin([name.casefold() for name in herders if name not in ids])
        roles = roles.mask(roles == "herder", "target").mask(exact, "herder")
    elif (named := roles.isna() & (folded.map(ROLES) == "herder")).any():
        roles = roles.mask(named, "herder")
        notes.append(f"{', '.join(samples.id[named].unique())} is taken for the herder, by its name")
    samples["role"] = roles.where(roles.notna(), "target")
