"""Tracks as one file gave them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Flags, Floats
from agents.errors import HerdlabError
from trials.files.packed_files import without_gz
from trials.files.text_files import MEGABYTE

MAX_BYTES = 200 * MEGABYTE
MAX_SAMPLES = 20_000_000
LARGEST = 1e12
"""Beyond it, a number stands for infinity."""
LOST = "blank"
"""The reason for which a sample with no position is dropped."""
ROLES = {
    **dict.fromkeys(("target", "mare", "sheep", "animal", "follower"), "target"),
    **dict.fromkeys(("herder", "stallion", "dog"), "herder"),
    "landmark": "landmark",
}


@dataclass(frozen=True)
class ColumnsUsed:
    """What each column of a file was taken for, by its name as it is written there.

    Attributes
    ----------
    animal_from
        Where the animals' IDs come from. Unless that is a column, `animal` is empty.
    time
        Empty if each row was taken for a frame.
    other
        Those for the bout, the role, the keypoint, the confidence, and the marks of lost samples.
    """

    animal_from: Literal["column", "header", "file name", "sheet name"]
    animal: list[str]
    time: list[str]
    position: list[str]
    other: list[str]
    ignored: list[str]


@dataclass
class TrackFile:
    """The samples of one file, or of one sheet among several.

    Attributes
    ----------
    samples
        Has `id`, `x`, `y` and the file's `row`, and any of `bout`, `role`, `time`, `frame`, `confidence` and
        `left_out`, which is the file's own reason not to use a sample. Where the order of day and month is still
        open, there is a `time_dmy` and so on for each order that fits.
    video
        For a file of one animal among several: what the files of one bout have in common.
    long_running
        Whether it is a collar's, whose pauses end bouts.
    from_midnight
        Whether its times are times of day, each with its date.
    advice
        What to do if an animal has two positions at one time.
    """

    path: Path
    kind: str
    samples: pd.DataFrame
    columns: ColumnsUsed
    notes: list[str] = field(default_factory=list)
    video: str | None = None
    sheet: str = ""
    has_keypoints: bool = False
    in_degrees: bool = False
    long_running: bool = False
    from_midnight: bool = False
    advice: str = ""

    @property
    def place(self) -> str:
        """How messages call it."""
        return place_of(self.path, self.sheet)

    @property
    def name(self) -> str:
        """How an animal or a bout is called after it."""
        return self.sheet or without_gz(self.path).stem


class Point(NamedTuple):
    """One tracked point over all of a file's rows, with the names of its columns."""

    x: Floats
    y: Floats
    confidence: Floats | None
    position_names: Sequence[str] = ()
    confidence_names: Sequence[str] = ()


def has_position(x: Floats, y: Floats) -> Flags:
    """Which samples are not marked as lost in any of the ways that trackers have: a blank, infinity, or 0, 0."""
    return np.asarray((np.abs(x) < LARGEST) & (np.abs(y) < LARGEST) & ((x != 0) | (y != 0)))


def place_of(path: Path, sheet: str) -> str:
    """A file's path, and the sheet if it has several."""
    return f"{path}, sheet {sheet}" if sheet else str(path)


def stacked(bodies: dict[str, Point], shared: pd.DataFrame) -> pd.DataFrame:
    """Samples from each animal's point, and the columns that all of them share."""
    return pd.concat(
        (
            shared.assign(id=name, x=x, y=y, confidence=np.nan if sure is None else sure)
            for name, (x, y, sure, *_) in bodies.items()
        ),
        ignore_index=True,
    )


def too_many_samples(path: Path) -> HerdlabError:
    """The error for tracks beyond the limit."""
    return HerdlabError(f"{path}: the tracks have more than the limit of {MAX_SAMPLES:,} samples")


def missing_extra(path: Path) -> HerdlabError:
    """The error for a file whose library is not installed."""
    return HerdlabError(f'{path}: this needs the extra `tracks`: pip install ".[tracks]" in Herdlab\'s folder')
