"""A model herder's own go at the start of a logged trial, kept in memory."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from trials.engine.settings import make_settings
from trials.engine.setup import Seat, Setup, resolve
from trials.logs.log import Log
from trials.logs.rows import RowFormat
from trials.logs.sidecar import Sidecar
from trials.runs.run import TrialRun
from trials.sets.trial import TrialSet


def model_seat(setup: Setup, herder: str | Path) -> Seat:
    """A seat for a herder as `--herder` names it, with any parameters that the trial has for it."""
    alone = TrialSet(name=setup.set_name, trials=(setup.trial,))
    return resolve(alone, setup.trial, make_settings(herder=herder, population=setup.population)).seats[0]


def with_seats(setup: Setup, seats: Sequence[Seat]) -> Setup:
    """The same start, animals and seed, for other herders."""
    return Setup(**{name: getattr(setup, name) for name in Setup.model_fields} | {"seats": tuple(seats)})


def model_log(setup: Setup, herder: str | Path) -> Log:
    """Let a model play a start in its own world, in every seat. Its participant is the name it was given."""
    own = with_seats(setup, [model_seat(setup, herder)] * len(setup.seats))
    run = TrialRun(own)
    row_format = RowFormat(run.world)
    rows = [row_format.values(run.world)]
    while not run.over:
        run.tick()
        rows.append(row_format.values(run.world))
    name = Path(herder).stem if str(herder).lower().endswith(".toml") else str(herder)
    sidecar = Sidecar.begin(own, name, outcome=run.world.outcome, ticks=run.world.tick, duration_s=run.world.time)
    return Log(Path(name), pd.DataFrame(np.array(rows), columns=row_format.columns), sidecar)
