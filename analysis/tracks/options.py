"""What a user may say about how to read tracks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from agents.errors import HerdlabError

TimeUnit = Literal["frames", "ns", "us", "ms", "s", "min", "h", "days"]
DateOrder = Literal["dmy", "mdy", "ymd"]
ColumnPairs = Literal["animals", "keypoints"]


@dataclass(frozen=True, kw_only=True)
class TrackOptions:
    """How to read tracks. The API's `read_tracks` describes each."""

    fps: float | None = None
    herders: Sequence[str] = ()
    keypoint: str | None = None
    min_confidence: float | None = None
    scale: float = 1.0
    flip_y: bool = False
    id_column: str | None = None
    time_columns: Sequence[str] = ()
    x_column: str | None = None
    y_column: str | None = None
    bout_column: str | None = None
    time_unit: TimeUnit | None = None
    date_order: DateOrder | None = None
    column_pairs: ColumnPairs | None = None
    degrees: bool = False
    sheets: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not (0 < (1 if self.fps is None else self.fps) < 1e7 and 0 < self.scale < 1e9):
            raise HerdlabError("the frames per second and the scale must be above 0")
        if not 0 <= (self.min_confidence or 0) <= 1:
            raise HerdlabError("the least confidence must be from 0 to 1")
        if bool(self.x_column) != bool(self.y_column):
            raise HerdlabError("name both the x column and the y column, or neither")
        for name, kind in (("time_unit", TimeUnit), ("date_order", DateOrder), ("column_pairs", ColumnPairs)):
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise HerdlabError(f"unknown {name} {value!r}; there are: {', '.join(get_args(kind))}")

    @property
    def chooses_columns(self) -> bool:
        """Whether any option is given that only a plain table can follow."""
        named = self.id_column, self.time_columns, self.x_column, self.bout_column
        return any((*named, self.time_unit, self.date_order, self.column_pairs, self.degrees))
