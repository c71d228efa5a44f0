"""Tables with one header row: ours, TRex, AnimalTA, idtracker.ai, SLEAP, trackR, EthoVision, collars, and the like."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from agents.compiled import Floats
from analysis.tracks.columns import animals, pair_names, positions
from analysis.tracks.columns.cells import Cells, key_of
from analysis.tracks.columns.times import read_times
from analysis.tracks.formats.keypoints import Poses, best_keypoint, one_point_each
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import LOST, MAX_SAMPLES, ROLES, TrackFile, stacked, too_many_samples
from trials.files.packed_files import without_gz

_KEYPOINTS = ("keypoint", "keypoints", "bodypart", "bodyparts", "node")
_FIX_STATUS = re.compile("fix|status|valid|^nav|quality")
_FAILED_FIX = r"(?i)no[ _-]?(?:gps[ _-]?)?(?:fix|sat|gps|signal|position)|fail|invalid|time[d -]*out|not? acq"


def read_plain_table(cells: Cells, options: TrackOptions) -> TrackFile:
    """A table with a row for each sample, or with a pair of columns for each animal or keypoint."""
    pairs = positions.find_pairs(cells, options)
    in_degrees = pairs[0].in_degrees
    labels = _bouts_and_roles(cells, options, in_degrees)
    bouts = pd.factorize(labels.bout)[0] if "bout" in labels else np.zeros(len(labels), np.int64)
    times, from_midnight = read_times(cells, options, bouts, in_degrees)
    shared, moments = times.join(labels), times.iloc[:, -1]
    candidates = animals.id_candidates(cells, options, moments)
    meanings = pair_names.meanings(cells, pairs, options, has_id_column=bool(candidates))
    if len({animal for animal, _ in meanings}) * len(shared) > MAX_SAMPLES:
        raise too_many_samples(cells.path)
    poses: Poses = {
        meaning: positions.read_point(cells, pair, len(pairs) == 1)
        for meaning, pair in zip(meanings, pairs, strict=True)
    }
    poses, kept = _rows_of_one_keypoint(cells, poses, options) if list(poses) == [("", "")] else (poses, slice(None))
    bodies = one_point_each(cells.place, poses, options, cells.notes)
    for point in bodies.values():
        cells.take("position", *map(cells.titles.index, point.position_names))
        cells.take("other", *map(cells.titles.index, point.confidence_names))
    _mark_left_out(cells, shared, in_degrees)
    point, is_wide = next(iter(bodies.values())), "" not in bodies
    if in_degrees and not is_wide:
        _mark_failed_fixes(cells, shared, point.y)
    groups = labels.groupby(list(labels)).ngroup() if len(labels.columns) else 0
    paths = pd.DataFrame({"group": groups, "moment": moments, "x": point.x, "y": point.y})
    column = None if is_wide else animals.choose_id(cells, candidates, paths, options)
    if column is not None:
        cells.take("animal", column)
    advice = animals.advice_on_clashes(cells, column, paths, needs_id=not is_wide)
    samples = stacked(bodies, shared)
    found = TrackFile(
        cells.path,
        _kind(cells, is_wide, column is not None, in_degrees),
        samples,
        cells.report("header" if is_wide else "file name" if column is None else "column"),
        cells.notes,
        sheet=cells.sheet,
        has_keypoints=any(keypoint for _, keypoint in poses),
        in_degrees=in_degrees,
        long_running=in_degrees or (pairs[0].on_a_map and "bout" not in labels),
        from_midnight=from_midnight,
        advice=advice,
    )
    if is_wide:
        _split_off_arenas(found)
    elif column is None:
        _name_one_animal(found, cells)
    else:
        _name_by_column(found, cells, column)
    if in_degrees:
        found.video = ""
    found.samples = found.samples[kept].reset_index(drop=True)
    if not found.columns.time and column is not None:
        _count_frames(found, cells)
    if not in_degrees and _look_like_degrees(found.samples):
        found.notes.append("if x and y are longitude and latitude, give --degrees")
    return found


def _heading(cells: Cells, key: str) -> str:
    """What a row above the header says, such as EthoVision's `Subject name`."""
    rows = ([cell for cell in row if cell] for row in cells.above)
    return next((row[1] for row in rows if len(row) > 1 and key_of(row[0]) == key), "")


def is_ethovision(cells: Cells) -> bool:
    """Whether a table is EthoVision's raw data."""
    return "trialtime" in cells.keys and "recordingtime" in cells.keys


def _bouts_and_roles(cells: Cells, options: TrackOptions, in_degrees: bool) -> pd.DataFrame:
    labels = pd.DataFrame(index=range(len(cells.rows)))
    # A collar's bouts are told by its pauses.
    usual = None if in_degrees else cells.find("bout", "arena")
    if (column := cells.named(options.bout_column) if options.bout_column else usual) is not None:
        if not options.bout_column:
            cells.refuse_twin(column, "--bout-column")
        cells.take("other", column)
        labels["bout"] = cells.labels(column)
    if (column := cells.find("role")) is not None:
        cells.refuse_twin(column)
        roles = cells.text(column).str.lower().map(ROLES)
        if roles.notna().all():
            cells.take("other", column)
            labels["role"] = roles
        elif not in_degrees and {"x", "y"} <= set(cells.keys):
            index = int(roles.isna().argmax())
            raise cells.error(index, column, f"{cells.text(column)[index][:30]!r} is not one of {', '.join(ROLES)}")
    return labels


def _rows_of_one_keypoint(cells: Cells, poses: Poses, options: TrackOptions) -> tuple[Poses, "slice | pd.Series[bool]"]:
    """A table may have a row for each keypoint of each sample."""
    if (column := cells.find(*_KEYPOINTS)) is None:
        return poses, slice(None)
    cells.take("other", column)
    names, point = cells.labels(column), poses["", ""]
    seen = pd.Series(np.isfinite(point.x)).groupby(names, sort=False).sum()
    chosen = best_keypoint(
        cells.place, {str(name): (1, int(count)) for name, count in seen.items()}, options, cells.notes
    )
    kept = names == chosen
    return {("", chosen): point._replace(x=np.where(kept, point.x, np.nan))}, kept


def _mark_left_out(cells: Cells, shared: pd.DataFrame, in_degrees: bool) -> None:
    """TRex marks a lost frame, Movebank a fix that the study's owner rejected, and trackR a false track."""
    marks = {"visible": False} if in_degrees else {"missing": True}
    if "trackfixed" in cells.keys or {"track", "id"} <= set(cells.keys):
        marks["ignore"] = True
    for key, value in marks.items():
        if (column := cells.find(key)) is not None:
            cells.take("other", column)
            marked = cells.numbers(column) > 0 if key == "missing" else cells.flags(column, value)
            shared.loc[marked, "left_out"] = "marked to ignore" if key == "ignore" else LOST


def _mark_failed_fixes(cells: Cells, shared: pd.DataFrame, latitudes: Floats) -> None:
    """A collar that finds no satellites may still write a position: its last one, or a pole."""
    failed = np.abs(latitudes) == 90
    for column in (each for each in cells.unused() if _FIX_STATUS.search(cells.keys[each])):
        text = cells.text(column)
        if (marked := text.isin([cell for cell in text.unique() if re.match(_FAILED_FIX, cell)])).any():
            cells.take("other", column)
            failed |= marked.to_numpy()
    if failed.any():
        shared.loc[failed, "left_out"] = LOST
        cells.notes.append(f"{failed.sum()} fix(es) failed, and count as lost")


def _kind(cells: Cells, is_wide: bool, has_id_column: bool, in_degrees: bool) -> str:
    keys = set(cells.keys)
    if in_degrees:
        return "Movebank" if "locationlong" in keys else "latitude and longitude"
    if is_ethovision(cells):
        return "EthoVision"
    if is_wide:
        return "idtracker.ai" if {"x1", "y1"} <= set(cells.names) else "a pair of columns for each animal"
    if "frameidx" in keys and {"instancescore", "trackscore"} & keys:
        return "SLEAP"
    if has_id_column:
        return "AnimalTA" if {"arena", "ind"} <= keys else "a row for each sample"
    is_trex = any("#" in name or "wcentroid" in name for name in cells.names) or "missing" in keys
    return "TRex" if is_trex else "one animal's track"


def _split_off_arenas(found: TrackFile) -> None:
    parts = found.samples.id.str.extract(r"(?i)^arena_?(\d+)_(.+)$")
    if parts.notna().all(axis=None):
        found.kind, found.samples = "AnimalTA", found.samples.assign(bout=parts[0], id=parts[1])


def _name_one_animal(found: TrackFile, cells: Cells) -> None:
    """It is joined with the other animals of its video, or else with all other files of one animal."""
    animal, found.video = found.name, ""
    if found.sheet:
        found.columns = replace(found.columns, animal_from="sheet name")
    if found.kind == "TRex":
        video, number = re.split(r"_(?=(?:fish|id)\d+$)|$", found.name, maxsplit=1)
        animal, found.video = number or video, video if number else ""
        if "wcentroid" in found.columns.position[0].lower():
            found.notes.append("the positions are the body's centroid, X#wcentroid and Y#wcentroid")
    elif found.kind == "EthoVision":
        trial = _heading(cells, "trialname") or (without_gz(found.path).stem if found.sheet else "")
        found.video = f"{trial} {_heading(cells, 'arenaname')}".strip()
        if subject := _heading(cells, "subjectname"):
            animal, found.columns = subject, replace(found.columns, animal_from="header")
    found.samples["id"] = animal


def _name_by_column(found: TrackFile, cells: Cells, column: int) -> None:
    """SLEAP leaves the track blank where it has not worked out which animal it saw."""
    ids = cells.labels(column, blanks_allowed=cells.keys[column] in ("track", "trackid"))
    if (blank := ids == "").all():
        ids, found.advice = ids.mask(blank, found.name), "no row has a track; run the tracker's tracking first"
        found.columns = replace(found.columns, animal_from="file name", animal=[])
    elif blank.any():
        found.samples.loc[blank, "left_out"] = "without a track"
    found.samples["id"] = ids


def _count_frames(found: TrackFile, cells: Cells) -> None:
    """With no time, several animals' rows can be matched up only if none is missing."""
    samples = found.samples
    bouts = samples.bout if "bout" in samples else pd.Series("", samples.index)
    sizes = samples.groupby([bouts, samples.id]).size().groupby(level=0)
    if sizes.size().max() > 1:
        if sizes.nunique().max() > 1:
            cause = "there is no column for the time or the frame, and the animals have different numbers of rows"
            raise cells.header_error(None, f"{cause}; name it with --time-column")
        samples["frame"] = samples.groupby([bouts, samples.id]).cumcount().astype(np.float64)
        found.notes.append("there is no column for the time, so each animal's rows are taken for its frames in turn")


def _look_like_degrees(samples: pd.DataFrame) -> bool:
    """No arena is so small, and so far from its origin."""
    points = samples[["x", "y"]].where(np.isfinite(samples.x) & (samples.x != 0), axis=0)
    spans, farthest = points.max() - points.min(), points.abs().max()
    return bool(0 < spans.max() < 0.05 and farthest.x <= 180 and 5 < farthest.y <= 90)
