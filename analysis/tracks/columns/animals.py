"""Which column says which animal a row belongs to."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agents.compiled import Indices
from agents.errors import HerdlabError
from analysis.tracks.columns.cells import Cells
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import has_position

NO_COLUMN = "none"
_USUAL = (
    "trackfixed",
    "id",
    "individuallocalidentifier",
    "ind",
    "individual",
    "identity",
    "animal",
    "animalid",
    "track",
    "trackid",
    "taglocalidentifier",
)
_SUFFIX = "(?:id|name|no|n°|nr|num|number|identifier|index|idx|serial|serialnumber|code)"
_OF_AN_ANIMAL = re.compile(
    rf"(?:animal|individual|ind|subject|eartag)s?{_SUFFIX}?|(?:sheep|ewe|cow|horse|dog|goat|fish|mouse|bird){_SUFFIX}"
    "|identity|name"
)
_OF_A_DEVICE = re.compile(rf"(?:collar|device|tag|tracker|logger|serial){_SUFFIX}?|(?:unit|gps|taglocal){_SUFFIX}")
_OF_A_TRACK = re.compile(rf"(?:object|particle|trajectory|track){_SUFFIX}?")
_MAY_MARK_A_FIX = ("tag", "name")
_CLEARLY_SMOOTHER, _FAR_SMOOTHER = 2, 4
_MOST_COLUMNS_TRIED, _MOST_ROWS_TRIED = 60, 20_000


@dataclass(frozen=True)
class _Split:
    """What the tracks are like if one column tells the animals apart."""

    column: int | None
    codes: Indices
    clashes: int
    mean_step: float


def id_candidates(cells: Cells, options: TrackOptions, times: "pd.Series[float]") -> list[int]:
    """The columns whose names say that they hold an ID, from the likeliest down."""
    if options.id_column:
        unwanted = options.id_column == NO_COLUMN and NO_COLUMN not in cells.keys
        return [] if unwanted else [cells.named(options.id_column)]
    free = cells.unused()
    usual = [column for key in _USUAL for column in free if cells.keys[column] == key]
    # One collar's number, on every row of its file, tells no animals apart.
    others = [
        column
        for pattern in (_OF_AN_ANIMAL, _OF_A_DEVICE, _OF_A_TRACK)
        for column in free
        if column not in usual and pattern.fullmatch(cells.keys[column])
        if cells.text(column).nunique() > 1 and cells.filled(column).all()
    ]
    found = [column for column in usual + others if cells.filled(column).any()] or usual[:1]
    counts_rows = len(times) > 2 and times.nunique() > 1
    return [column for column in found if not (counts_rows and cells.text(column).is_unique)]


def choose_id(cells: Cells, candidates: list[int], samples: pd.DataFrame, options: TrackOptions) -> int | None:
    """One of the candidates, if the others name the same animals or make no sense as tracks.

    `samples` has each row's `moment`, `x` and `y`, and in `group` its bout and role.
    """
    if not candidates:
        if not options.id_column:
            _refuse_hidden_id(cells, samples)
        return None
    first = candidates[0]
    if not options.id_column:
        cells.refuse_twin(first, "--id-column")
    # trackR's corrected track and Movebank's animal are the ID by those programs' own definitions.
    for key in ("trackfixed", "individuallocalidentifier"):
        if (known := cells.find(key)) in candidates and known is not None:
            return known
    if len(candidates) == 1:
        if cells.keys[first] in _MAY_MARK_A_FIX and not options.id_column:
            _refuse_unless_needed(cells, first, samples)
        return first
    best, *others = _plausible(cells, [_split(cells, column, samples) for column in candidates], samples)
    if rivals := [other.column or 0 for other in others if not np.array_equal(other.codes, best.codes)]:
        cause = f"{cells.listed([best.column or 0, *rivals], 'or')} could be the animal, and they give different tracks"
        raise cells.header_error(None, f"{cause}; choose with --id-column")
    if best.column != first:
        why = f"by {cells.titles[first]}, animals would jump about or be in two places at once"
        cells.notes.append(
            f"{cells.titles[best.column or 0]} is taken for the animal: {why}; --id-column chooses another"
        )
    return best.column


def _plausible(cells: Cells, splits: list[_Split], samples: pd.DataFrame) -> list[_Split]:
    def is_named(pattern: re.Pattern[str], split: _Split) -> bool:
        return bool(pattern.fullmatch(cells.keys[split.column or 0]))

    fewest = min(split.clashes for split in splits)
    splits = [split for split in splits if split.clashes == fewest]
    # A collar may be replaced, or moved to another animal.
    if any(is_named(_OF_AN_ANIMAL, split) for split in splits):
        splits = [split for split in splits if split is splits[0] or not is_named(_OF_A_DEVICE, split)]
    splits = [
        split
        for split in splits
        if split is splits[0] or is_named(_OF_AN_ANIMAL, split) or not _are_pieces_in_turn(split, splits[0], samples)
    ]
    smoothest = min(split.mean_step for split in splits)
    return [split for split in splits if not split.mean_step > _CLEARLY_SMOOTHER * smoothest]


def advice_on_clashes(cells: Cells, chosen: int | None, samples: pd.DataFrame, needs_id: bool) -> str:
    """What to say if an animal has two positions at one time. An unused column may tell those rows apart."""
    telling: list[int] = []
    if (own := _split(cells, chosen, samples)).clashes:
        within = samples.assign(group=samples.group * len(samples) + own.codes)
        telling = [split.column or 0 for split in _other_splits(cells, within) if not split.clashes]
    lacks_id = needs_id and chosen is None
    if telling:
        flags = "--id-column or --bout-column" if needs_id else "--bout-column"
        advice = f"if {cells.listed(telling, 'or')} tells such rows apart, name it with {flags}"
    else:
        advice = "add one, or name it with --id-column" if lacks_id else ""
    return f"there is no ID column to tell animals apart; {advice}" if lacks_id else advice


def _refuse_unless_needed(cells: Cells, column: int, samples: pd.DataFrame) -> None:
    """Some loggers have a `tag` that only says why a fix was taken."""
    whole, split = _split(cells, None, samples), _split(cells, column, samples)
    if not (whole.clashes or whole.mean_step > _CLEARLY_SMOOTHER * split.mean_step):
        raise _may_be_an_id(cells, column, "may or may not tell animals apart")


def _may_be_an_id(cells: Cells, column: int, doubt: str) -> HerdlabError:
    name = repr(cells.titles[column])
    return cells.header_error(None, f"{name} {doubt}; give --id-column {name}, or --id-column {NO_COLUMN}")


def _refuse_hidden_id(cells: Cells, samples: pd.DataFrame) -> None:
    """Collars whose clocks never coincide would pass for one animal that darts to and fro."""
    if (whole := _split(cells, None, samples.head(_MOST_ROWS_TRIED))).clashes:
        return
    for split in _other_splits(cells, samples):
        has_tracks = np.bincount(split.codes).mean() >= 3 and split.mean_step > 0
        is_smoother = split.mean_step * _FAR_SMOOTHER < whole.mean_step
        if has_tracks and is_smoother and not _are_pieces_in_turn(split, whole, samples.head(_MOST_ROWS_TRIED)):
            raise _may_be_an_id(
                cells, split.column or 0, "seems to tell animals apart, though it is not named as an ID"
            )


def _other_splits(cells: Cells, samples: pd.DataFrame) -> list[_Split]:
    """By each unused column that has few values, and no measurements."""
    head = samples.head(_MOST_ROWS_TRIED)
    return [
        _split(cells, column, head)
        for column in cells.unused()[:_MOST_COLUMNS_TRIED]
        if not any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell) for cell in cells.first_cells(column))
        and 1 < cells.text(column).head(len(head)).nunique() <= len(head) / 2
    ]


def _split(cells: Cells, column: int | None, samples: pd.DataFrame) -> _Split:
    codes = np.zeros(len(samples), np.int64) if column is None else pd.factorize(cells.text(column))[0][: len(samples)]
    seen = samples.assign(id=codes)[has_position(samples.x.to_numpy(), samples.y.to_numpy())]
    seen = seen.drop_duplicates(["group", "id", "moment", "x", "y"]).sort_values("moment", kind="stable")
    steps = seen.groupby(["group", "id"])[["x", "y"]].diff().dropna()
    mean_step = float(np.hypot(steps.x, steps.y).mean()) if len(steps) else np.inf
    return _Split(column, codes, int(seen.duplicated(["group", "id", "moment"]).sum()), mean_step)


def _are_pieces_in_turn(pieces: _Split, whole: _Split, samples: pd.DataFrame) -> bool:
    """Whether one column only cuts another's tracks into stretches that follow each other."""
    if pd.Series(whole.codes).groupby(pieces.codes).nunique().max() > 1:
        return False
    spans = samples.moment.groupby([samples.group, whole.codes, pieces.codes]).agg(["min", "max"]).sort_values("min")
    return not (spans["min"] < spans["max"].groupby(level=[0, 1]).shift()).any()
