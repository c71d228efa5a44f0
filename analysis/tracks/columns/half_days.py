"""AM or PM in a column of its own."""

import re

from analysis.tracks.columns.cells import Cells

_HALF = re.compile(r"[ap]\.? ?m\.?", re.IGNORECASE)
_HOURS = r"(?<![\d:])(\d\d?):\d\d"


def join_half_days(cells: Cells) -> None:
    """Put each AM or PM with its time, or one o'clock would come before noon."""
    for column in cells.unused():
        first = cells.first_cells(column)
        if not (first and all(map(_HALF.fullmatch, first))) or "session" in cells.keys[column]:
            continue
        times = [each for each in cells.unused() if re.search(_HOURS, "".join(cells.first_cells(each)[:1]))]
        times = times or [each for each in [cells.find("hour", "hours", "hr", "hh")] if each is not None]
        times = [each for each in times if _is_of_twelve_hours(cells, each)]
        if len(times := [column - 1] if column - 1 in times else times) > 1:
            cause = f"it may belong to {cells.listed(times, 'or')}; move it to the right of its time"
            raise cells.header_error(column, cause)
        if times:
            _join(cells, times[0], column)


def _is_of_twelve_hours(cells: Cells, column: int) -> bool:
    text = cells.text(column)[cells.filled(column)]
    hours = text.str.extract(_HOURS)[0] if text.str.contains(":").any() else text
    return bool(hours.str.fullmatch("0?[1-9]|1[0-2]", na=False).all() and not text.str.contains(r"(?i)[ap]\.?m").any())


def _join(cells: Cells, time: int, half: int) -> None:
    text, halves = cells.text(time), cells.text(half)
    if (wrong := cells.filled(time) & ~halves.str.fullmatch(_HALF).to_numpy()).any():
        raise cells.error(int(wrong.argmax()), half, "this is neither AM nor PM")
    if text.str.contains(":").any():
        cells.rewrite(time, text + " " + halves)
    else:
        hours = 12 * halves.str.lower().str.startswith("p") + cells.numbers(time, needed=True) % 12
        cells.rewrite(time, hours.astype(int).astype(str))
    cells.take("time", half)
