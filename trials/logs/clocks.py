"""Tying one clock to another."""

from collections.abc import Callable
from typing import TypeAlias

Clock: TypeAlias = Callable[[], float]

_CLOSE_ENOUGH_S = 1e-4
_MOST_TRIES, _MOST_READINGS = 5, 200_000


def offset_to(other: Clock, own: Clock) -> float:
    """What to add to a time on `own` to get the time on `other`.

    A wall clock may move in steps of 16 ms, so it is read just as it steps. If the system ran something else
    at that moment, it is read again.
    """
    tries = []
    for _ in range(_MOST_TRIES):
        tries.append(_at_its_next_step(other, own))
        if tries[-1][0] <= _CLOSE_ENOUGH_S:
            break
    return min(tries)[1]


def _at_its_next_step(other: Clock, own: Clock) -> tuple[float, float]:
    """How uncertain the offset is, and the offset."""
    before, first = own(), other()
    for _ in range(_MOST_READINGS):
        now, reading = own(), other()
        if reading != first:
            break
        before = now
    after = own()
    return after - before, reading - (now + after) / 2
