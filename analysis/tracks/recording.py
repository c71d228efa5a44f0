"""Tracks as a file gave them, and what a user may say about how to read it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.errors import HerdlabError

MAX_SAMPLES = 20_000_000


@dataclass(frozen=True)
class Reading:
    """How to read tracks. The API's `read_tracks` describes each."""

    fps: float | None = None
    herders: Sequence[str] = ()
    keypoint: str | None = None
    min_confidence: float | None = None
    scale: float = 1.0
    flip_y: bool = False

    def __post_init__(self) -> None:
        if not (0 < (1 if self.fps is None else self.fps) < 1e7 and 0 < self.scale < 1e9):
            raise HerdlabError("the frames per second and the scale must be above 0")
        if not 0 <= (self.min_confidence or 0) <= 1:
            raise HerdlabError("the least confidence must be from 0 to 1")


@dataclass
class Recording:
    """One file's samples.

    Attributes
    ----------
    samples
        Has `id`, `x`, `y` and the file's `row`, and any of `bout`, `role`, `time`, `frame` and `confidence`.
    video
        For a file of one animal among several: what the files of one bout have in common.
    """

    path: Path
    kind: str
    samples: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    video: str | None = None


def stacked(bodies: Sequence[tuple[str, Floats, Floats, Floats | None]], **shared: Floats) -> pd.DataFrame:
    """Samples from each body's ID, x, y and confidence, and the columns that all of them share."""
    return pd.concat(
        pd.DataFrame({**shared, "id": name, "x": x, "y": y, "confidence": np.nan if sure is None else sure})
        for name, x, y, sure in bodies
    ).reset_index(drop=True)


def missing_extra(path: Path) -> HerdlabError:
    """The error for a file whose library is not installed."""
    return HerdlabError(f'{path}: this needs the extra `tracks`: pip install ".[tracks]" in Herdlab\'s folder')
