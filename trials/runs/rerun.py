"""A model herder's own go at the start of a logged trial, kept in memory."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from agents.catalogue import herder_class, is_loaded
from agents.compiled import Floats
from agents.field import DT
from agents.herder import NO_TARGET, Bystander, Command, Herder
from agents.herders.embodied.herder import EmbodiedHerder
from trials.engine.batch import REPLAYED, can_fuse
from trials.engine.fused import NO_POSES
from trials.engine.fused_events import FusedTrial
from trials.engine.settings import make_settings
from trials.engine.setup import Seat, Setup, resolve
from trials.engine.world import Outcome, World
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
    """The other seats that are replayed: people's, and those of a user's model whose code is not loaded.

    In a blind trial they all are. If only models adapted, that would look like an effect of the teammate.
    """
    is_blind = isinstance(setup, Sidecar) and setup.context.get("blind") is True
    return [
        number
        for number, each in enumerate(setup.seats)
        if number != seat and (is_blind or number in setup.person_seats or not is_loaded(each.herder))
    ]


def teammates_confer(teammates: Iterable[Seat]) -> bool:
    """Whether several of these models may tell each other their targets.

    The fused loop cannot keep those from one seat alone. With fewer, it is the same if nobody announces any.
    """
    return sum(herder_class(each.herder) not in (Bystander, EmbodiedHerder) for each in teammates) > 1


def commands_in(world: World, herders: Sequence[Herder], as_a_person: int | None) -> list[Command]:
    """Each model's next command. The one in the seat `as_a_person` neither announces a target nor is told any."""
    seen = [world.observe(seat) for seat in range(len(herders))]
    if as_a_person is not None:
        seen[as_a_person] = seen[as_a_person]._replace(claims=np.full(len(herders), NO_TARGET, np.int64))
    commands = [herder.command(own) for herder, own in zip(herders, seen, strict=True)]
    return [own._replace(target=NO_TARGET) if seat == as_a_person else own for seat, own in enumerate(commands)]


def model_log(setup: Setup, herder: str | Path, seat: int | None = None, record: Log | None = None) -> Log:
    """Let a model play a start in its own world, in one seat: by default the first player's.

    The `recorded_seats` go where `record` has them, and the other models go on as models. In a person's seat it
    neither announces a target nor is told any, and the log has none. Its participant is the name it was given.
    """
    seat = (setup.person_seats or [setup.trial.player_seat])[0] if seat is None else seat
    replayed = recorded_seats(setup, seat) if record else [other for other in setup.person_seats if other != seat]
    seats = [Seat(herder="still") if number in replayed else each for number, each in enumerate(setup.seats)]
    seats[seat] = model_seat(setup, herder)
    own = with_seats(setup, seats)
    poses = record.herders("x", "y", "heading_deg") if record and replayed else NO_POSES
    as_a_person = seat if seat in setup.person_seats and len(seats) > 1 else None
    teammates = seats[:seat] + seats[seat + 1 :]
    run = _fused if can_fuse(own) and (as_a_person is None or not teammates_confer(teammates)) else _ticked
    rows, outcome = run(own, as_a_person, replayed if len(poses) else [], poses)
    table = pd.DataFrame(rows, columns=RowFormat(own.make_world()).columns, copy=False)
    name = Path(herder).stem if str(herder).lower().endswith(".toml") else str(herder)
    sidecar = Sidecar.begin(own, name, outcome=outcome, ticks=len(rows) - 1, duration_s=rows[-1, 0])
    return Log(Path(name), table, sidecar)


def _fused(setup: Setup, as_a_person: int | None, replayed: list[int], poses: Floats) -> tuple[Floats, Outcome]:
    trial = FusedTrial(setup)
    trial.batch.seats["kind"][0, replayed] = REPLAYED
    trial.batch.seats["announces"][0] = as_a_person is None
    first, *later = rows_of(trial, np.ascontiguousarray(poses))
    return np.concatenate([first, *(rows[1:] for rows in later)]), trial.outcome


def _ticked(setup: Setup, as_a_person: int | None, replayed: list[int], poses: Floats) -> tuple[Floats, Outcome]:
    world, herders = setup.make_world(), setup.make_herders()
    row_format = RowFormat(world)
    rows = [row_format.values(world)]
    while world.outcome == "unfinished":
        world.step(commands_in(world, herders, as_a_person))
        if replayed:
            now, before = (poses[min(tick, len(poses) - 1), replayed] for tick in (world.tick, world.tick - 1))
            world.herders[replayed], world.headings_deg[replayed] = now[:, :2], now[:, 2]
            world.herder_velocities[replayed] = (now - before)[:, :2] / DT
        rows.append(row_format.values(world))
    table = np.array(rows)
    if as_a_person is not None:
        # The fused loop keeps no targets then, and both loops give the same log.
        table[:, [row_format.columns.index(f"h{number + 1}_target") for number in range(len(herders))]] = 0
    return table, world.outcome
