"""A trial's events as the rows of a table, and the values that they change as columns over its ticks."""

from collections.abc import Callable, Iterator

import numpy as np

from agents.compiled import Floats
from trials.export.factors import Row
from trials.logs.sidecar import Sidecar

DICTIONARY = (
    "The table of events has a row for each event of the trial in `file`. event is its place among the trial's events, "
    "from 1. It holds from the row at time_s on. reached is 0 if the log has no such row. changes says what it set."
)


def event_rows(sidecar: Sidecar) -> Iterator[Row]:
    """Each of them, the earliest first."""
    reached = sidecar.events_within(sidecar.ticks)
    for event in sidecar.scheduled_events:
        when = {"event": event.number, "time_s": event.time_s, "tick": event.tick, "reached": event in reached}
        yield when | {"changes": event.in_words(sidecar.population)}


def at_each_tick(sidecar: Sidecar, rows: int, value_at: Callable[[int], float | None]) -> Floats:
    """A value that only events change, for each of a log's rows. None becomes NaN."""
    values = np.empty(rows)
    for tick in (0, *(event.tick for event in sidecar.scheduled_events)):
        values[tick:] = np.nan if (value := value_at(tick)) is None else value
    return values
