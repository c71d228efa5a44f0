"""Whether 01/02/2024 is in February or in January, decided over all of the files at once."""

from collections.abc import Sequence
from typing import get_args

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from analysis.tracks.clocks import stretches
from analysis.tracks.columns.timestamps import DAY_S
from analysis.tracks.options import DateOrder
from analysis.tracks.track_file import TrackFile

_WORDS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}


def settle_dates(files: Sequence[TrackFile], said: DateOrder | None) -> None:
    """Give each file whose dates could be read in several orders its `time`."""
    fitting = {id(file): [order for order in get_args(DateOrder) if f"time_{order}" in file.samples] for file in files}
    dated = [file for file in files if fitting[id(file)]]
    common = [order for order in get_args(DateOrder) if all(order in fitting[id(file)] for file in dated)]
    if said and said not in common:
        file = next(file for file in dated if said not in fitting[id(file)])
        raise HerdlabError(f"{file.place}: not all of its dates are {_WORDS[said]}")
    # Files with no order in common come from different programs.
    for group in [dated] if common and dated else [[file] for file in dated]:
        order = said or _likely_order(group, common or fitting[id(group[0])])
        for file in group:
            unused = [f"time_{other}" for other in fitting[id(file)] if other != order]
            file.samples = file.samples.drop(columns=unused).rename(columns={f"time_{order}": "time"})
            if unused and not said:
                file.notes.append(f"its dates are read as {_WORDS[order]}; --date-order chooses another order")


def _likely_order(files: Sequence[TrackFile], orders: list[str]) -> str:
    """One that makes the days follow each other, or any if it makes no difference to the tracks."""
    samples = pd.concat([file.samples for file in files], ignore_index=True)
    readings = {order: samples[f"time_{order}"] for order in orders}
    best, *others = sorted(orders, key=lambda order: np.ptp(readings[order]))

    def is_unbroken(order: str) -> bool:
        return bool(np.diff(np.unique(readings[order] // DAY_S)).max(initial=0) <= 1)

    def tracks(order: str) -> list[list[float]]:
        if all(file.long_running for file in files):
            return [own.tolist() for own in stretches(readings[order], samples.id)]
        return [(readings[order] - readings[order].min()).round(6).tolist()]

    for other in others:
        if not (is_unbroken(best) and not is_unbroken(other)) and tracks(best) != tracks(other):
            raise HerdlabError(
                f"{files[0].place}: column {files[0].columns.time[0]}: the dates could be {_WORDS[best]} or "
                f"{_WORDS[other]}; give --date-order {best} or --date-order {other}"
            )
    return best
