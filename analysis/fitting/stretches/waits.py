"""`reaction_delay_s`: how long a player takes to set off once they are free to choose a cow."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from agents.compiled import Flags
from agents.field import DT, HORIZONTAL_FOV_DEG, TINY
from agents.herders.dpmp.finishing import is_released, next_selection
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from analysis.fitting.stretches.approaches import Drive, Play, bearings, sizes, wrapped
from analysis.fitting.uncertainty import LEAST_TRIALS

_UNDER_WAY_TICKS = 25
_BACKING_OFF, _BACKING_ROOM_M = math.radians(45), 2.0
_LONGEST_S, _CLOSE_ENOUGH_S = 30.0, 0.5


def waits_of(play: Play, herder: DpmpParameters) -> list[float]:
    """The wait before each new cow, s. It starts when the herder would have chosen that cow.

    In fog there are none, as a wait cannot be told from a search.
    """
    if play.field.sight_m or not play.drives or len(play.path) < _UNDER_WAY_TICKS:
        return []
    chosen = [(_oriented(play) if isinstance(herder, BodyParameters) else 0, play.drives[0])]
    chosen += [
        (_next_choice(play, done, drive, herder), drive)
        for done, drive in pairwise(play.drives)
        if done.cow != drive.cow
    ]
    under_way = _under_way(play)
    waits = [np.flatnonzero(under_way[row : drive.last])[:1] for row, drive in chosen]
    return [min(float(ticks[0]) * DT, _LONGEST_S) for ticks in waits if len(ticks)]


def typical_wait(by_person: Sequence[Sequence[float]]) -> tuple[float, tuple[float, float]]:
    """The median, and its 95% interval. With enough people, each counts once.

    The interval is that of the sign test, and a tick wider each way, as nothing finer is logged.
    """
    from scipy.stats import binom

    waits = [wait for own in by_person for wait in own]
    if len(by_person) >= LEAST_TRIALS:
        waits = [float(np.median(own)) for own in by_person]
    ordered, outside = sorted(waits), max(int(binom.ppf(0.025, len(waits), 0.5)) - 1, 0)
    low, high = max(ordered[outside] - DT, 0.0), ordered[-1 - outside] + DT
    return round(float(np.median(waits)), 2), (round(low, 2), round(high, 2))


def is_pinned_down(wait: float, interval: tuple[float, float]) -> bool:
    """A ratio would not do here, as the wait may be 0."""
    return interval[1] - interval[0] <= max(wait, _CLOSE_ENOUGH_S)


def _oriented(play: Play) -> int:
    """The row by which everyone has been in view. The embodied herder looks round first, and then waits."""
    others = np.concatenate([play.cows, play.mates], axis=1) - play.path[:, None]
    in_view = np.abs(wrapped(bearings(others) - play.facing[:, None])) <= math.radians(HORIZONTAL_FOV_DEG / 2)
    return int(in_view.argmax(axis=0).max())


def _next_choice(play: Play, done: Drive, following: Drive, herder: DpmpParameters) -> int:
    """The row of the herder's next choice after it would let a cow go, or else after the player left it."""
    record, radius = herder.record(DpmpParameters), play.physics.zone_radius
    rests = enumerate(play.rest[done.first : following.first, done.cow].tolist(), done.first)
    free = next((row for row, (x, y) in rests if is_released(record, x, y, radius)), done.last)
    return math.ceil(next_selection((free - 1) * DT, herder.selection_interval_s) / DT - TINY)


def _under_way(play: Play) -> Flags:
    """Whether a walk of half a second begins at each row. Backing away from a cow is part of the wait."""
    away = np.abs(wrapped(bearings(play.path[:, None] - play.cows) - play.courses[:, None])) < _BACKING_OFF
    backing = (away & (play.distances < play.physics.influence_radius + _BACKING_ROOM_M)).any(axis=1)
    # Over the chord, the speed is half of the full one just as a walk begins.
    walking = (sizes(play.velocities) > 0.45 * play.field.herder_speed) & ~backing
    return np.asarray(sliding_window_view(walking, _UNDER_WAY_TICKS).all(axis=1))
