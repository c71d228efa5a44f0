"""Tables with one point for each animal: ours, TRex, AnimalTA, idtracker.ai, Movebank, and any like them."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.tracks.cells import Cells, without_unit
from analysis.tracks.recording import Recording, stacked

ROLES = {
    **dict.fromkeys(("target", "mare", "sheep", "animal", "follower"), "target"),
    **dict.fromkeys(("herder", "stallion", "dog"), "herder"),
    "landmark": "landmark",
}
LONGITUDES = ("location_long", "longitude", "lon", "long", "lng")
_LATITUDES = ("location_lat", "latitude", "lat")
_IDS = (
    "id",
    "individual_local_identifier",
    "ind",
    "individual",
    "identity",
    "animal",
    "animal_id",
    "track",
    "track_id",
)
_SECONDS = ("seconds", "time_s", "secs")
_FRAMES = ("frame", "frames", "frame_idx", "frame_number", "frame_index")
_CONFIDENCES = ("confidence", "likelihood", "score")
_AXIS = (r"(?P<id>.+)[_.:]{0}", r"{0}[_.:](?P<id>.+)", r"{0}(?P<id>\d+)", r"(?P<id>.*\d){0}")
_GLUED_AXIS = (r"(?P<id>.+){0}", r"{0}(?P<id>.+)")


def is_header(names: list[str]) -> bool:
    """Whether a row names positions in some form."""
    names = [without_unit(name) for name in names]
    in_degrees = set(names) & set(LONGITUDES) and set(names) & set(_LATITUDES)
    return bool(in_degrees or len({"time", "id", "x", "y"} & set(names)) >= 3 or _long(names) or any(_pairs(names)))


def read_plain_table(cells: Cells) -> Recording:
    """A table with a row for each sample, or with a pair of columns for each animal."""
    clock = _clock(cells)
    if cells.find(*LONGITUDES) is not None and cells.find(*_LATITUDES) is not None and not _long(cells.names):
        return _degrees(cells, clock)
    if _long(cells.names) or not any(_pairs(cells.names)):
        return _rows(cells, clock)
    return _columns(cells, clock)


def _long(names: list[str]) -> bool:
    return {"x", "y"} <= set(names) or {"x#wcentroid", "y#wcentroid"} <= set(names)


def _pairs(names: list[str]) -> Iterator[tuple[int, int, slice]]:
    """Each x column, its y, and where the ID stands in their names."""
    place = {name: column for column, name in reversed(list(enumerate(names)))}
    # Only as a last resort, or `dog_vx` would be an animal.
    for patterns in (_AXIS, _GLUED_AXIS):
        found = False
        for name, column in sorted(place.items(), key=lambda item: item[1]):
            for match in filter(None, (re.fullmatch(pattern.format("(?P<axis>x)"), name) for pattern in patterns)):
                twin = f"{name[: match.start('axis')]}y{name[match.end('axis') :]}"
                if twin in place:
                    found = True
                    yield column, place[twin], slice(*match.span("id"))
                    break
        if found:
            return


def _clock(cells: Cells) -> dict[str, Floats]:
    clock = {"row": cells.rows}
    if (column := cells.find(*_FRAMES)) is not None:
        clock["frame"] = cells.numbers(column, needed=True)
    if (column := cells.find(*_SECONDS, "time", "time_ms", "t", "timestamp", "datetime")) is None:
        return clock if "frame" in clock else clock | {"frame": np.arange(len(cells.rows), dtype=np.float64)}
    text, name = cells.text(column), cells.table.columns[column]
    if text.str.contains(":").any():
        return clock | {"time": cells.timestamps(column)}
    if text.str.lower().isin(("", "nan", "na")).all() and "frame" in clock:
        return clock
    times = cells.numbers(column, needed=True)
    if re.search(r"[_(\[]ms\b", name):
        return clock | {"time": times / 1000}
    said_seconds = (
        cells.names[column] in _SECONDS or re.search(r"[(\[]s", name) or text.str.contains(r"[.,]\d{3}").all()
    )
    counts_frames = (times == times.round()).all() and not said_seconds and np.ptp(times) > 0
    if counts_frames and "frame" in clock and (clock["frame"] != times).any():
        counts_frames = False
    return clock | {"frame" if counts_frames else "time": times}


def _rows(cells: Cells, clock: dict[str, Floats]) -> Recording:
    table, samples = cells.table, pd.DataFrame(clock)
    _refuse_repeats(cells, ("x", "y", "id", "role", "bout", "time"))
    for axis in "xy":
        # TRex's plain X and Y are the head's, where it found a posture.
        if (column := cells.find(f"{axis}#wcentroid", axis)) is None:
            raise table.error(table.header_row, axis, "this column is missing")
        samples[axis] = cells.numbers(column)
    if (column := cells.find(*_CONFIDENCES)) is not None:
        samples["confidence"] = cells.numbers(column)
    if (column := cells.find("missing")) is not None:
        samples.loc[cells.numbers(column) > 0, ["x", "y"]] = np.nan
    if (column := cells.find("bout", "arena")) is not None:
        samples["bout"] = cells.labels(column)
    if (column := cells.find("role")) is not None:
        samples["role"] = cells.text(column).str.lower().map(ROLES)
        if (unknown := samples.role.isna()).any():
            index = int(unknown.argmax())
            raise cells.error(index, column, f"{cells.text(column)[index][:30]!r} is not one of {', '.join(ROLES)}")
    if (column := cells.find(*_IDS)) is not None:
        kind = "AnimalTA" if {"arena", "ind"} <= set(cells.names) else "a row for each sample"
        return Recording(table.path, kind, samples.assign(id=cells.labels(column)))
    if any("#" in name for name in cells.names) or "missing" in cells.names:
        video, animal = re.split(r"_(?=(?:fish|id)\d+$)|$", table.path.stem, maxsplit=1)
        notes = ["the positions are the body's centroid, X#wcentroid and Y#wcentroid"] * ("x#wcentroid" in cells.names)
        return Recording(table.path, "TRex", samples.assign(id=animal or video), notes, video if animal else "")
    return Recording(table.path, "one animal's track", samples.assign(id=table.path.stem), video="")


def _columns(cells: Cells, clock: dict[str, Floats]) -> Recording:
    written, bodies = cells.table.head()[-1], []
    for x, y, span in _pairs(cells.names):
        _refuse_repeats(cells, (cells.names[x], cells.names[y]))
        name = cells.names[x][span]
        sure = cells.find(*(f"{name}{mark}{word}" for word in _CONFIDENCES for mark in "_."))
        # The header's own letter case, unless normalising moved its letters.
        as_written = written[x][span] if len(written[x]) == len(cells.table.columns[x]) else name
        bodies.append((as_written, cells.numbers(x), cells.numbers(y), None if sure is None else cells.numbers(sure)))
    samples = stacked(bodies, **clock)
    if (column := cells.find("bout")) is not None:
        samples["bout"] = np.tile(cells.labels(column), len(bodies))
    parts = samples.id.str.extract(r"(?i)^arena_?(\d+)_(.+)$")
    if parts.notna().all(axis=None):
        return Recording(cells.table.path, "AnimalTA", samples.assign(bout=parts[0], id=parts[1]))
    kind = "idtracker.ai" if {"x1", "y1"} <= set(cells.names) else "a pair of columns for each animal"
    return Recording(cells.table.path, kind, samples)


def _degrees(cells: Cells, clock: dict[str, Floats]) -> Recording:
    samples, path = pd.DataFrame(clock), cells.table.path
    for axis, names, most in (("x", LONGITUDES, 360), ("y", _LATITUDES, 90)):
        place = cells.find(*names) or 0
        samples[axis] = values = cells.numbers(place)
        if (wrong := np.isfinite(values) & (np.abs(values) > most)).any():
            raise cells.error(int(wrong.argmax()), place, f"{values[wrong][0]:g} is not within ±{most} degrees")
    if (column := cells.find("visible")) is not None:
        # Movebank's mark for a fix that the study's owner rejected.
        samples.loc[(cells.text(column).str.lower() == "false").to_numpy(), ["x", "y"]] = np.nan
    if "time" not in samples and cells.find(*_FRAMES, "time") is None:
        raise HerdlabError(f"{path}: positions in degrees need a `timestamp` column")
    who = cells.find(*_IDS, "tag_local_identifier")
    return Recording(path, "Movebank", samples.assign(id=path.stem if who is None else cells.labels(who)), video="")


def _refuse_repeats(cells: Cells, names: tuple[str, ...]) -> None:
    for name in names:
        if cells.names.count(name) > 1:
            raise cells.table.error(cells.table.header_row, name, "this column appears twice")
