"""A model herder's own go at the start of a logged trial, kept in memory."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from agents.catalogue import is_loaded
from agents.compiled import Floats
from agents.field import DT
from agents.herder import NO_TARGET
from trials.engine.batch import REPLAYED, can_fuse
from trials.engine.fused import NO_POSES
from trials.engine.fused_events import FusedTrial
from trials.engine.settings import make_settings
from trials.engine.setup import Seat, Setup, resolve
from trials.engine.world import Outcome
from trials.logs.log import Log
from trials.logs.rows import RowFormat
from trials.logs.sidecar import Sidecar
from trials.runs.fast import rows_of
from trials.sets.trial import TrialSet
from trials.settings.declaration import Overrides


def model_seat(setup: Setup, herder: str | Path) -> Seat:
    """A seat for a herder as `--herder` names it, with any parameters that the trial has for it."""
    # Its other settings are in the set-up already, or were replaced when it was played.
    trial = setup.trial.model_copy(update={"settings": Overrides(parameters=setup.trial.settings.parameters)})
    alone = TrialSet(name=setup.set_name, trials=(trial,))
    return resolve(alone, trial, make_settings(herder=herder, population=setup.population)).seats[0]


def with_seats(setup: Setup, seats: Sequence[Seat]) -> Setup:
    """The same start, animals, events and seed, for other herders."""
    own = Setup(**{name: getattr(setup, name) for name in Setup.model_fields} | {"seats": tuple(seats)})
    return own.with_models_as_people(set(setup.person_seats) - set(own.person_seats))


def recorded_seats(setup: Setup, seat: int) -> list[int]:
    """The other seats that can only be replayed: people's, and those of a user's model whose code is not loaded."""
    return [
        number
        for number, each in enumerate(setup.seats)
        if number != seat and (number in setup.person_seats or not is_loaded(each.herder))
    ]


def model_log(setup: Setup, herder: str | Path, seat: int | None = None, record: Log | None = None) -> Log:
    """Let a model play a start in its own world, in one seat: by default the first player's.

    The other models go on as models, and other people go where `record` has them. In a person's seat it announces no
    target, as no person can. Its participant is the name it was given.
    """
    seat = (setup.person_seats or [setup.trial.player_seat])[0] if seat is None else seat
    replayed = recorded_seats(setup, seat) if record else [other for other in setup.person_seats if other != seat]
    seats = [Seat(herder="still") if number in replayed else each for number, each in enumerate(setup.seats)]
    seats[seat] = model_seat(setup, herder)
    own = with_seats(setup, seats)
    poses = record.herders("x", "y", "heading_deg") if record and replayed else NO_POSES
    silent = seat if seat in setup.person_seats and len(seats) > 1 else None
    rows, outcome = (_fused if can_fuse(own) else _ticked)(own, silent, replayed if len(poses) else [], poses)
    name = Path(herder).stem if str(herder).lower().endswith(".toml") else str(herder)
    sidecar = Sidecar.begin(own, name, outcome=outcome, ticks=len(rows) - 1, duration_s=rows[-1, 0])
    return Log(Path(name), pd.DataFrame(rows, columns=RowFormat(own.make_world()).columns, copy=False), sidecar)


def _fused(setup: Setup, silent: int | None, replayed: list[int], poses: Floats) -> tuple[Floats, Outcome]:
    trial = FusedTrial(setup)
    trial.batch.seats["kind"][0, replayed] = REPLAYED
    trial.batch.seats["announces"][0] = [seat != silent for seat in range(len(setup.seats))]
    first, *later = rows_of(trial, np.ascontiguousarray(poses))
    return np.concatenate([first, *(rows[1:] for rows in later)]), trial.outcome


def _ticked(setup: Setup, silent: int | None, replayed: list[int], poses: Floats) -> tuple[Floats, Outcome]:
    world, herders = setup.make_world(), setup.make_herders()
    row_format = RowFormat(world)
    rows = [row_format.values(world)]
    while world.outcome == "unfinished":
        commands = [each.command(world.observe(number)) for number, each in enumerate(herders)]
        if silent is not None:
            commands[silent] = commands[silent]._replace(target=NO_TARGET)
        world.step(commands)
        if replayed:
            now, before = (poses[min(tick, len(poses) - 1), replayed] for tick in (world.tick, world.tick - 1))
            world.herders[replayed], world.headings_deg[replayed] = now[:, :2], now[:, 2]
            world.herder_velocities[replayed] = (now - before)[:, :2] / DT
        rows.append(row_format.values(world))
    return np.array(rows), world.outcome
