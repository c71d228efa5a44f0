"""Which columns hold positions: one x and y, degrees, or a pair for each animal or keypoint."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.tracks.columns.cells import Cells, bare_name, key_of, words_of
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import Point, has_position
from trials.files.tables import column_name

_CONFIDENCES = ("confidence", "likelihood", "score", "probability", "conf")
_DEGREES = r"(?:gps|gnss|location|decimal|fix|position)?(?:{})(?:dd|deg|degrees|decimal|wgs84|ns|ew)?"
_LONGITUDE, _LATITUDE = (re.compile(_DEGREES.format(own)) for own in ("longitude|long|lon|lng", "latitude|lat"))
_EASTING, _NORTHING = (re.compile(rf"(?:gps)?(?:utm)?{own}|utm{own[0]}") for own in ("easting", "northing"))
_AXIS = (r"(?P<id>.+)[_.:]{0}", r"{0}[_.:](?P<id>.+)", r"{0}(?P<id>\d+)", r"(?P<id>.*\d){0}")
_GLUED_AXIS = (r"(?P<id>.+){0}", r"{0}(?P<id>.+)")
_DEGREE_AXES = (("longitude", "latitude"), ("long", "lat"), ("lon", "lat"), ("lng", "lat"))
_NOT_A_PLACE = re.compile(
    r"vel|velocity|speed|acc|accel|acceleration|accelerometer|gyro|gyroscope|mag|magnetometer|force|heading|direction"
    r"|orientation|rotation|quaternion|act|activity|error|err|std|sd|var|size|ecef|delta|displacement"
)
_NOT_A_PLACE_IF_GLUED = ("v", "a", "d", "min", "max")
_MOST_MISFIT = 0.1


class Pair(NamedTuple):
    """The columns of an x and its y, and what else their names say."""

    x: int
    y: int
    name: str = ""
    in_degrees: bool = False
    on_a_map: bool = False


def is_header(names: list[str], options: TrackOptions) -> bool:
    """Whether a row names positions in some form."""
    keys = [key_of(name) for name in names]
    if options.x_column and {key_of(options.x_column), key_of(options.y_column or "")} & set(keys):
        return len(keys) > 1
    nearly_ours = len({"time", "id", "x", "y"} & set(keys)) >= 3
    return nearly_ours or any(_unnamed_pairs(keys)) or any(_named_pairs([bare_name(name) for name in names]))


def find_pairs(cells: Cells, options: TrackOptions) -> list[Pair]:
    """The one pair that is the position, with no name, or else all the named ones."""
    if options.x_column and options.y_column:
        x, y = cells.named(options.x_column), cells.named(options.y_column)
        if x == y or _LATITUDE.fullmatch(cells.keys[x]):
            raise cells.header_error(x, "x must be another column than y, and for degrees it is the longitude")
        pairs = [*_unnamed_pairs(cells.keys), *_named_pairs(cells.names, only_degrees=True)]
        found = [next((pair._replace(name="") for pair in pairs if pair[:2] == (x, y)), Pair(x, y))]
    elif unnamed := list(_unnamed_pairs(cells.keys)):
        found = [_only_position(cells, unnamed)]
    else:
        found = [pair._replace(name=_as_written(cells, pair)) for pair in _named_pairs(cells.names)]
    if not found:
        missing = "y" if "x" in cells.keys else "x"
        raise HerdlabError(f"{cells.place}: row {cells.header_row}, column {missing}: this column is missing")
    for pair in () if options.x_column else found:
        for column in pair[:2]:
            cells.refuse_twin(column, "--x-column and --y-column")
    return [pair._replace(in_degrees=pair.in_degrees or options.degrees) for pair in found]


def read_point(cells: Cells, pair: Pair, is_alone: bool) -> Point:
    """The positions in a pair of columns, with their confidences if the table has them."""
    prefixes = [key_of(pair.name), ""] if is_alone else [key_of(pair.name)]
    sure = cells.find(*(prefix + word for prefix in prefixes for word in _CONFIDENCES))
    if sure is not None and not all(re.match(r"[-+.,]?\d", cell) for cell in cells.first_cells(sure)[:1]):
        sure = None
    x, y = _coordinates(cells, pair)
    titles = [cells.titles[pair.x], cells.titles[pair.y]]
    if sure is None:
        return Point(x, y, None, titles)
    return Point(x, y, cells.numbers(sure), titles, [cells.titles[sure]])


def _coordinates(cells: Cells, pair: Pair) -> tuple[Floats, Floats]:
    if pair.in_degrees:
        return _degrees(cells, pair.x, "EW", 360), _degrees(cells, pair.y, "NS", 90)
    return cells.numbers(pair.x), cells.numbers(pair.y)


def _degrees(cells: Cells, column: int, letters: str, most: int) -> Floats:
    """South and west may be marked by a letter, after the number or in a column of its own."""
    text = cells.text(column)
    negative = np.asarray(text.str.endswith(letters[1]) | text.str.startswith(letters[1]))
    values = cells.numbers(
        column, text=text.str.replace(rf"^[{letters}] ?(?=\d)|(?<=\d) ?°? ?[{letters}]?$", "", regex=True)
    )
    for other in cells.unused():
        looks_like_letters = (first := cells.first_cells(other)) and set(first) <= set(letters)
        if looks_like_letters and (other == column + 1 or cells.keys[other] == letters.lower()):
            negative = negative | np.asarray(cells.text(other) == letters[1])
            cells.take("other", other)
    if (wrong := np.isfinite(values) & (np.abs(values) > most)).any():
        raise cells.error(int(wrong.argmax()), column, f"{values[wrong][0]:g} is not within ±{most} degrees")
    return np.where(negative, -np.abs(values), values)


def _unnamed_pairs(keys: list[str]) -> Iterator[Pair]:
    """From the likeliest down."""
    # TRex's plain X and Y are the head's, where it found a posture.
    for x, y in (("x#wcentroid", "y#wcentroid"), ("xwcentroid", "ywcentroid"), ("x", "y")):
        if x in keys and y in keys:
            yield Pair(keys.index(x), keys.index(y))
            break
    for across, up in ((_LONGITUDE, _LATITUDE), (_EASTING, _NORTHING)):
        xs, ys = ([column for column, key in enumerate(keys) if axis.fullmatch(key)] for axis in (across, up))
        xs, ys = (sorted(own, key=lambda column: not keys[column].startswith("location")) for own in (xs, ys))
        yield from (Pair(x, y, "", across is _LONGITUDE, on_a_map=True) for x, y in zip(xs, ys, strict=False))


def _only_position(cells: Cells, pairs: list[Pair]) -> Pair:
    """The first pair, unless degrees beside it show another path: a collar's x and y may be its accelerometer's."""
    first, *others = pairs
    for other in others if not cells.keys[first.x].startswith("location") else ():
        if other.in_degrees and _are_different_paths(cells, first, other):
            both = " and ".join(cells.listed(pair[:2], "with") for pair in (first, other))
            raise cells.header_error(None, f"{both} give different paths; choose with --x-column and --y-column")
    return first


def _are_different_paths(cells: Cells, *pairs: Pair) -> bool:
    """Whether no shift, turn, mirror and zoom takes one near the other."""
    paths = []
    for pair in pairs:
        try:
            x, y = cells.numbers(pair.x), cells.numbers(pair.y)
        except HerdlabError:
            return False
        placed = has_position(x, y)
        x, y = (np.where(placed, own, np.nan) for own in (x, y))
        paths.append(x * (np.cos(np.radians(pd.Series(y).median())) if pair.in_degrees else 1) + 1j * y)
    both = np.isfinite(paths[0]) & np.isfinite(paths[1])
    if len(np.unique(paths[1][np.isfinite(paths[1])])) < 2:
        return False  # The site's own latitude and longitude, on every row.
    # Any two points fit any other two.
    if both.sum() < min(3, len(both)):
        return True
    a, b = (path[both] - path[both].mean() for path in paths)
    shared = max(abs(np.vdot(a, b)), abs(np.vdot(a.conj(), b)))
    return bool(shared <= np.sqrt(1 - _MOST_MISFIT**2) * np.linalg.norm(a) * np.linalg.norm(b))


def _named_pairs(names: list[str], only_degrees: bool = False) -> Iterator[Pair]:
    """Each x column that has a y of the same name, in the first form of names that there is."""
    place = {name: column for column, name in reversed(list(enumerate(names)))}
    # Beside bx, ax is an animal, and not an acceleration.
    is_lettered = "bx" in place or "xb" in place
    # Glued names come last, or `dog_vx` would be an animal.
    forms = [(_AXIS, ("x", "y")), *((_AXIS, axes) for axes in _DEGREE_AXES), (_GLUED_AXIS, ("x", "y"))]
    for patterns, (across, up) in forms[1:-1] if only_degrees else forms:
        found = False
        for name, column in sorted((item for item in place.items() if across in item[0]), key=lambda item: item[1]):
            for match in filter(None, (re.fullmatch(each.format(f"(?P<axis>{across})"), name) for each in patterns)):
                twin = f"{name[: match.start('axis')]}{up}{name[match.end('axis') :]}"
                if twin in place and _is_a_place(match["id"], patterns is _GLUED_AXIS and not is_lettered):
                    found = True
                    yield Pair(column, place[twin], match["id"], across != "x", across != "x")
                    break
        if found:
            return


def _is_a_place(name: str, glued: bool) -> bool:
    words = words_of(name)
    is_rate = glued and name.rpartition("_")[2] in _NOT_A_PLACE_IF_GLUED
    return not (is_rate or any(map(_NOT_A_PLACE.fullmatch, words)))


def _as_written(cells: Cells, pair: Pair) -> str:
    """A pair's name in the header's own letter case, unless normalising moved its letters."""
    title, normal, bare = cells.titles[pair.x], column_name(cells.titles[pair.x]), cells.names[pair.x]
    name_is_first = bare.startswith(pair.name) and re.fullmatch(r"[_.:]?(x|lo?ng?|longitude)", bare[len(pair.name) :])
    start = normal.index(bare) + (0 if name_is_first else len(bare) - len(pair.name))
    return title[start : start + len(pair.name)] if len(title) == len(normal) else pair.name
