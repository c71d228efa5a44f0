"""A time that is a bare number: frames, seconds or another unit, or a Unix time."""

import numpy as np

from agents.compiled import Floats
from analysis.tracks.columns.cells import Cells, words_of
from analysis.tracks.columns.clock import SECONDS_IN, Clock
from analysis.tracks.columns.timestamps import CERTAIN, DAY_S
from analysis.tracks.options import TrackOptions

_UNIX_TIMES_S = 9e8, 3e9
"""From 1998 to 2065."""
_TICKS_IN_A_SECOND = 1, 1e3, 1e6, 1e9
_SPREADSHEET_DAYS = 36_526, 60_000
"""From 2000 to 2064."""
_LEAST_STEP_S = 0.002


def counted_clock(cells: Cells, column: int, options: TrackOptions, frames: Floats | None, in_degrees: bool) -> Clock:
    """The unit is the user's, or else the column's, or else what the numbers leave no doubt about."""
    values = cells.numbers(column, needed=True).clip(-1e30, 1e30)
    unit = options.time_unit or cells.units[column] or next(reversed(words_of(cells.titles[column])), "")
    if unit in ("frames", "frame"):
        return Clock([column], values, counts_frames=True, unit_is_known=False)
    if unit in SECONDS_IN:
        size = SECONDS_IN[unit]
        seconds = values / round(1 / size) if size <= 1 else (values * size).round(3 if size == DAY_S else 6)
        return Clock([column], seconds)
    _refuse_spreadsheet_days(cells, column, values, in_degrees)
    has_decimals = (values % 1).any() or cells.text(column).str.contains(r"[.,]\d{3}").all()
    may_be_frames = not has_decimals and np.ptp(values) > 0
    ticks = next((ticks for ticks in _TICKS_IN_A_SECOND if _all_within(values / ticks, *_UNIX_TIMES_S)), None)
    if ticks and not (may_be_frames and options.fps):
        days, seconds = np.divmod(values / ticks, DAY_S)
        return Clock([column], seconds, {CERTAIN: days}, note=f"{cells.titles[column]} is taken for a Unix time")
    counts_frames = bool(may_be_frames and (frames is None or (frames == values).all()))
    return Clock([column], values, counts_frames=counts_frames, unit_is_known=False)


def packed_time_of_day(cells: Cells, column: int) -> Clock | None:
    """GPS loggers write 09:30:05 as 093005."""
    if not cells.text(column).str.fullmatch(r"([01]\d|2[0-3])[0-5]\d[0-5]\d([.,]\d+)?").all():
        return None
    values = cells.numbers(column)
    seconds = values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    return Clock([column], seconds, of_day=True, note=f"{cells.titles[column]} is read as hhmmss")


def _refuse_spreadsheet_days(cells: Cells, column: int, values: Floats, in_degrees: bool) -> None:
    """A spreadsheet that loses a time's format leaves a count of days, such as 45426.375."""
    steps = np.diff(np.unique(values))
    if len(steps) and (_all_within(values, *_SPREADSHEET_DAYS) or (in_degrees and _all_within(values, 0, 1))):
        has_many_decimals = not np.allclose(values, values.round(3), rtol=0, atol=1e-7)
        if np.median(steps) < _LEAST_STEP_S or (in_degrees and has_many_decimals):
            cause = "these could be seconds, or days as a spreadsheet counts them"
            raise cells.header_error(column, f"{cause}; give --time-unit s or --time-unit days")


def _all_within(values: Floats, low: float, high: float) -> bool:
    return bool(low <= values.min() and values.max() < high)
