"""DeepLabCut's and Lightning Pose's tables, whose columns are named by scorer, individual, body part and coordinate."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.tracks.columns.cells import Cells, label
from analysis.tracks.columns.pair_names import animal_and_keypoint, is_an_animal
from analysis.tracks.formats.keypoints import Poses, one_point_each
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import ColumnsUsed, Point, TrackFile, stacked

_UNIQUE_PARTS = "single"
"""The individual under which DeepLabCut lists what a video has only one of: the dog, but also a feeder or a corner."""
_LEAST_RANGE = 0.1
_DOUBTFUL = 0.5


class Heading(NamedTuple):
    """What stands above one column. With a single animal there is no individual."""

    scorer: str
    individual: str
    body_part: str
    coordinate: str

    @property
    def title(self) -> str:
        """The column's name in messages."""
        return " ".join(filter(None, self[1:]))


def is_header(names: list[str]) -> bool:
    """Whether a row is the last of DeepLabCut's header."""
    return {"coords", "x", "y"} <= set(names)


def read_csv(cells: Cells, options: TrackOptions) -> TrackFile:
    """A table whose header has a row each for the individuals, the body parts and the coordinates."""
    first, blank = cells.names.index("coords"), [""] * len(cells.names)
    above = {row[first].lower(): row + blank for row in cells.above if len(row) > first}
    if "bodyparts" not in above:
        raise cells.header_error(None, "the row of `bodyparts` is missing above this one")
    columns = [column for column, name in enumerate(cells.names) if name and column != first]
    scorers, individuals = above.get("scorer", blank), above.get("individuals", blank)
    headings = [Heading(scorers[at], label(individuals[at]), above["bodyparts"][at], cells.names[at]) for at in columns]
    frames = frame_numbers(cells.text(first))
    if np.isnan(frames).any():
        raise cells.error(int(np.isnan(frames).argmax()), first, "this is not a frame's number")
    shared = pd.DataFrame({"row": cells.rows, "frame": frames})
    found = read_columns(cells.path, headings, lambda index: cells.numbers(columns[index]), shared, options)
    found.notes, found.sheet = cells.notes + found.notes, cells.sheet
    return found


def frame_numbers(index: "pd.Series[str]") -> Floats:
    """Labelled pictures have their file names in place of the frame, with its number last."""
    return np.array(index.str.extract(r"(\d+)(?:[.,]0*|\.[a-zA-Z]+)?$")[0], np.float64)


def read_columns(
    path: Path,
    headings: Sequence[Heading],
    values: Callable[[int], Floats],
    shared: pd.DataFrame,
    options: TrackOptions,
) -> TrackFile:
    """The tracks, from each column's heading and values, and each row's `frame` and `row`."""
    columns: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for index, heading in enumerate(headings):
        own = columns[heading.individual or "animal", heading.body_part]
        if heading.coordinate in ("x", "y") and heading.coordinate in own:
            raise HerdlabError(
                f"{path}: the column {heading.title!r} appears twice; is the row of `individuals` missing?"
            )
        own[heading.coordinate] = index
    poses: Poses = {}
    for meaning, own in columns.items():
        if own.keys() >= {"x", "y"}:
            sure = [own["likelihood"]] if "likelihood" in own else []
            names = [headings[own[axis]].title for axis in "xy"], [headings[index].title for index in sure]
            poses[meaning] = Point(values(own["x"]), values(own["y"]), values(sure[0]) if sure else None, *names)
    notes: list[str] = []
    unique = _split_off_unique_parts(poses, options)
    bodies = one_point_each(str(path), poses, options, notes)
    bodies |= _animals_among(unique, bodies, options, notes)
    position = [name for point in bodies.values() for name in point.position_names]
    other = [name for point in bodies.values() for name in point.confidence_names]
    used = {*position, *other}
    ignored = [heading.title for heading in headings if heading.title not in used]
    is_lightning = re.search("heatmap|regression|lightning", headings[0].scorer.lower())
    return TrackFile(
        path,
        "Lightning Pose" if is_lightning else "DeepLabCut",
        stacked(bodies, shared),
        ColumnsUsed("header", [], ["frame index"], position, other, ignored),
        notes,
        has_keypoints=True,
    )


def _split_off_unique_parts(poses: Poses, options: TrackOptions) -> Poses:
    """Take them out of `poses`, unless the user asks for one as the keypoint."""
    own = {part for animal, part in poses if animal == _UNIQUE_PARTS}
    common = {part for animal, part in poses if animal != _UNIQUE_PARTS}
    if not common or own & common:
        return {}
    unique: Poses = {}
    for part in [part for animal, part in poses if animal == _UNIQUE_PARTS]:
        if part.casefold() != (options.keypoint or "").casefold():
            animal, keypoint = animal_and_keypoint(part)
            is_numbered = not animal or animal.isdigit()
            unique[(_UNIQUE_PARTS, part) if is_numbered else (animal, keypoint or part)] = poses.pop(
                (_UNIQUE_PARTS, part)
            )
    return unique


def _animals_among(unique: Poses, herd: dict[str, Point], options: TrackOptions, notes: list[str]) -> dict[str, Point]:
    """A unique body part is an animal if it is named as one, or moves. Any other is a part of the scene."""
    found, herders = {}, {name.casefold() for name in options.herders}
    usual_range = np.median([_range(point) for point in herd.values()]) if unique else 0
    for animal in dict.fromkeys(animal for animal, _ in unique):
        own = {meaning: point for meaning, point in unique.items() if meaning[0] == animal}
        point = one_point_each("", own, TrackOptions(), [])[animal]
        if is_an_animal(animal) or animal.casefold() in herders or _range(point) > _LEAST_RANGE * usual_range:
            found[f"{_UNIQUE_PARTS} {animal}" if animal in herd else animal] = point
            notes.append(f"{animal}, a unique body part, is taken for an animal")
        else:
            notes.append(f"{animal}, a unique body part that hardly moves, is left out")
    return found


def _range(point: Point) -> float:
    """How far a point gets, without its doubtful and outlying samples."""
    seen = np.isfinite(point.x) & np.isfinite(point.y)
    if point.confidence is not None:
        seen &= ~(point.confidence < _DOUBTFUL)
    if not seen.any():
        return 0.0
    width, height = (np.ptp(np.quantile(axis[seen], [0.05, 0.95])) for axis in (point.x, point.y))
    return float(np.hypot(width, height))
