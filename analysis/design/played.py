"""Which start each participant met, and when. The tests' cautions and the mixed model need both."""

from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from analysis.data.dataset import Dataset
from analysis.data.factors import Factors
from analysis.design.people import Participant
from trials.engine.setup import Setup
from trials.export.factors import levels_of


class Met(NamedTuple):
    """A trial that counts, played or watched."""

    person: Participant
    position: int
    block: str
    session: int
    levels: Mapping[str, str]
    setup: Setup


def trials_met(dataset: Dataset, people: Mapping[str, Participant], trials: pd.DataFrame) -> list[Met]:
    """Those that are scored. `trials` has a row for each of the data set's trials, in their order of play."""
    logs = zip(dataset.in_order_of_play(), trials.get("position", ()), trials.get("practice", ()), strict=True)
    counted = [(each.sidecar, position) for each, position, practice in logs if not practice]
    counted += [(each.sidecar, each.trial.order) for each in dataset.usable_watched()]
    return [
        Met(person, position, block, sidecar.context.get("session", 1), levels_of(sidecar), sidecar)
        for sidecar, position in counted
        if (person := people.get(sidecar.participant))
        and (block := sidecar.context.get("block") or "") in person.scored_blocks
    ]


def played_table(met: Iterable[Met], factors: Factors) -> pd.DataFrame:
    """A row for each participant and position. Trials with the same starting places have one name in `start`."""
    starts: dict[Hashable, str] = {}
    rows = []
    for person, position, block, session, levels, setup in met:
        trial = setup.trial
        places = tuple((round(each.x, 1), round(each.y, 1)) for each in (trial.herders[0], *trial.targets))
        if places not in starts:
            name = f"{setup.set_name} {trial.id}"
            starts[places] = f"{name} ({len(starts) + 1})" if name in starts.values() else name
        cell = (person.condition, block, session, *factors.cells(levels).values())
        rows.append((person.name, position, starts[places], *cell))
    columns = ["participant", "position", "start", "condition", "block", "session", *factors.cells({})]
    return pd.DataFrame(rows, columns=columns).drop_duplicates(["participant", "position"])
