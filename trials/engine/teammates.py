"""Giving a trial as many seats as its settings ask for."""

import math
import random

from agents.errors import HerdlabError
from agents.field import Field
from trials.sets.field_checks import free_for_a_herder
from trials.sets.trial import HerderStart, Trial
from trials.settings.declaration import MAX_HERDERS

_CLEARANCE_M = 20.0


def with_team(trial: Trial, players: int, teammates: int | None, field: Field, seed: int) -> Trial:
    """A trial with a seat for each person. Unless `teammates` says otherwise, people take models' seats first."""
    if players + (teammates or 0) > MAX_HERDERS:
        raise HerdlabError(f"trial {trial.id}: players and teammates together may be at most {MAX_HERDERS}")
    if players == 1:
        return trial if teammates is None else _with_teammates(trial, teammates, field, seed)
    count = max(len(trial.herders), players) if teammates is None else players + teammates
    seats = _with_teammates(trial, count - 1, field, seed).herders
    roles = (seat.model_copy(update={"role": "player" if n < players else "model"}) for n, seat in enumerate(seats))
    return trial.model_copy(update={"herders": tuple(roles)})


def _with_teammates(trial: Trial, count: int, field: Field, seed: int) -> Trial:
    """A trial with so many teammates. Added ones start in the same place for every participant."""
    others = [seat for number, seat in enumerate(trial.herders) if number != trial.player_seat]
    seats = [trial.herders[trial.player_seat], *others[:count]]
    rng = random.Random(f"{seed}/{trial.id}")
    while len(seats) <= count:
        taken = [(0.0, 0.0), *((start.x, start.y) for start in (*seats, *trial.targets))]
        if not (spots := _free_spots(field, rng)):
            raise HerdlabError(f"trial {trial.id}: no room was found for a teammate; give it a start in the set")
        room = [min(_CLEARANCE_M, *(math.dist(spot, other) for other in taken)) for spot in spots]
        x, y = spots[room.index(max(room))]
        facing_zone = round(math.degrees(math.atan2(-x, -y)), 1)
        seats.append(HerderStart(x=round(x, 2), y=round(y, 2), heading_deg=facing_zone, role="model"))
    return trial.model_copy(update={"herders": tuple(seats)})


def _free_spots(field: Field, rng: random.Random) -> list[tuple[float, float]]:
    (x, y), (width, height) = field.centre, field.size
    spots = [(x + rng.uniform(-0.9, 0.9) * width / 2, y + rng.uniform(-0.9, 0.9) * height / 2) for _ in range(50)]
    return free_for_a_herder(field, spots)
