"""A herder's speed and heading just before and after one moment of a trial."""

import numpy as np

from agents.compiled import Floats
from agents.field import DT

_TICKS_IN_A_STEP = 5
_OFFSETS = np.arange(-100, 301, _TICKS_IN_A_STEP)
TIMES_S = np.round(_OFFSETS * DT, 2)
"""From 2 s before the moment to 6 s after it."""
COLUMNS = {
    "speed_m_per_s": "Speed (m/s)",
    "turning_deg_per_s": "Turning (°/s)",
    "heading_change_deg": "Heading, from that at 0 s (°)",
}


def around(path: Floats, headings_deg: Floats, tick: int) -> Floats:
    """A row for each of `TIMES_S`, and a column for each of `COLUMNS`. It is NaN outside the trial.

    The rates are over the 0.1 s up to each time, so that nothing from after the moment shows before it. Turns to the
    left and to the right would cancel in a mean, so both count as positive.
    """
    headings = np.unwrap(headings_deg, period=360)
    walked = np.concatenate([[0], np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()])
    turned = np.concatenate([[0], np.abs(np.diff(headings)).cumsum()])
    rows = tick + _OFFSETS
    inside = (rows >= _TICKS_IN_A_STEP) & (rows < len(path))
    now, found = rows[inside], np.full((len(rows), len(COLUMNS)), np.nan)
    rates = [(total[now] - total[now - _TICKS_IN_A_STEP]) / (_TICKS_IN_A_STEP * DT) for total in (walked, turned)]
    found[inside] = np.column_stack([*rates, np.abs(headings[now] - headings[tick])])
    return found
