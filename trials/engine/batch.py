"""Trials of cows and built-in herders as plain arrays, for the fused loop."""

import json
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.animals.cows import CowParameters
from agents.catalogue import DEFAULT_POPULATION, herder_class
from agents.compiled import Flags, Floats, Indices, Record
from agents.errors import HerdlabError
from agents.field import RECORD, Field
from agents.herder import NO_TARGET, Bystander
from agents.herders.dpmp.choosing import MIND
from agents.herders.dpmp.herder import DpmpHerder, DpmpParameters, mind_for
from agents.herders.embodied.herder import EmbodiedHerder
from agents.herders.embodied.parameters import BodyParameters, blank_memory, random_state
from agents.herders.embodied.searching import grid_of_spots
from agents.herders.routes import RouteMap, route_map
from agents.herders.sight import Hindered, hindered_on
from agents.parameters import Parameters, layout_of
from trials.engine.setup import Seat, Setup, preset
from trials.engine.world import last_tick_of

HOLDING, DPMP, EMBODIED, REPLAYED = range(4)
"""What is in a seat: its `controls` as they stand, a model, or a record of poses."""
_SHARED = 3
_MOST_ROUTE_BYTES = 2**31
_CLOCK = np.dtype([(name, np.int64) for name in ("tick", "last_tick", "seats", "cows", "field")])
_SEAT = np.dtype(
    [("kind", np.int64), ("announces", np.int64), ("target", np.int64), ("goal_x", np.float64), ("goal_y", np.float64)]
)


class TrialBatch(NamedTuple):
    """Each array has a row for each trial, and then room for the most seats or cows that any has.

    The first three are shared: `fields` and `routes` have a row for each different field, which a trial's clock names.
    The last eight are the parts of an embodied herder's `Memory`.
    """

    fields: NDArray[Any]
    routes: RouteMap
    hindered: Hindered
    clocks: NDArray[Any]
    physics: NDArray[Any]
    seats: NDArray[Any]
    herders: Floats
    headings_deg: Floats
    controls: Floats
    claims: Indices
    steering: NDArray[Any]
    minds: NDArray[Any]
    plans: Indices
    positions: Floats
    velocities: Floats
    headings: Floats
    rest: Floats
    touched: Flags
    contained: Flags
    settled: Flags
    locked: Flags
    marks: Flags
    scratch: Floats
    bodies: NDArray[Any]
    hands: NDArray[Any]
    remembered: Floats
    remembered_flags: Flags
    seen_at_s: Floats
    mates: Floats
    mates_seen_at_s: Floats
    guesses: Indices
    searched: Flags

    def taken(self, rows: Indices | slice) -> "TrialBatch":
        """A copy of some trials, or a view of a slice of them."""
        return TrialBatch._make([*self[:_SHARED], *(array[rows] for array in self._by_trial())])

    def restart(self, rows: Indices, starts: "TrialBatch", chosen: Indices) -> None:
        """Fill some rows afresh from the batch that this one was taken from."""
        for array, fresh in zip(self._by_trial(), starts._by_trial(), strict=True):
            array[rows] = fresh[chosen]

    def _by_trial(self) -> tuple[Any, ...]:
        return self[_SHARED:]


def can_fuse(setup: Setup) -> bool:
    """Whether its animals are our cows, and each herder is one whose decision is compiled."""
    names = {seat.herder for seat in setup.seats}
    built_in = (
        setup.population == DEFAULT_POPULATION and not setup.person_seats and not any(":" in name for name in names)
    )
    return built_in and all(issubclass(herder_class(name), DpmpHerder | Bystander) for name in names)


def batch_of(setups: Sequence[Setup]) -> TrialBatch:
    """Trials at time 0, before any event, with room for the fields that events make."""
    count, seats, cows = (
        len(setups),
        max(len(each.seats) for each in setups),
        max(len(each.trial.targets) for each in setups),
    )
    fields = {
        field: place for place, field in enumerate(dict.fromkeys(field for each in setups for field in each.fields))
    }
    herders = [herder_class(name) for name in {seat.herder for setup in setups for seat in setup.seats}]
    searches = any(issubclass(kind, EmbodiedHerder) for kind in herders)
    spots = max(math.prod(grid_of_spots(field.record)) for field in fields) if searches else 0
    batch = TrialBatch(
        np.array([field.record for field in fields], RECORD),
        _route_maps(list(fields), any(issubclass(kind, DpmpHerder) for kind in herders)),
        hindered_on(*fields),
        np.zeros(count, _CLOCK),
        np.zeros(count, layout_of(CowParameters)),
        np.zeros((count, seats), _SEAT),
        np.zeros((count, seats, 2)),
        np.zeros((count, seats)),
        np.zeros((count, seats, 3)),
        np.full((count, seats), NO_TARGET, np.int64),
        np.zeros((count, seats), layout_of(DpmpParameters)),
        np.zeros((count, seats), MIND),
        np.zeros((count, seats, cows), np.int64),
        np.zeros((count, cows, 2)),
        np.zeros((count, cows, 2)),
        np.zeros((count, cows)),
        np.zeros((count, cows, 2)),
        np.zeros((count, cows), np.bool_),
        np.zeros((count, cows), np.bool_),
        np.zeros((count, cows), np.bool_),
        np.zeros((count, cows), np.bool_),
        np.zeros((count, 2, cows), np.bool_),
        np.zeros((count, max(seats, cows), 2)),
        np.zeros((count, seats), layout_of(BodyParameters)),
        *blank_memory(cows, seats, spots, (count, seats)),
    )
    for row, setup in enumerate(setups):
        trial = setup.trial
        batch.clocks[row] = (
            0,
            last_tick_of(setup.time_limit_s),
            len(setup.seats),
            len(trial.targets),
            fields[setup.field],
        )
        batch.physics[row] = _physics(setup.physics, json.dumps(setup.population_parameters))
        batch.positions[row, : len(trial.targets)] = [(start.x, start.y) for start in trial.targets]
        for number, (seat, start) in enumerate(zip(setup.seats, trial.herders, strict=True)):
            batch.herders[row, number], batch.headings_deg[row, number] = (start.x, start.y), start.heading_deg
            _seat_model(batch, row, number, seat)
        seed_draws(batch, row, setup)
    return batch


def _route_maps(fields: Sequence[Field], are_needed: bool) -> RouteMap:
    """Each field's map, filled up with infinities."""
    maps, most = [], 0
    for field in fields if are_needed else ():
        maps.append(route_map(field))
        most = max(most, len(maps[-1]))
        if 4 * len(fields) * most**2 > _MOST_ROUTE_BYTES:
            raise HerdlabError(
                f"the routes on {len(fields)} fields like these need over 2 GB; use fewer trials at once"
            )
    routes = np.full((len(fields), most, most + 2), np.inf, np.float32)
    for padded, own in zip(routes, maps, strict=False):
        padded[: len(own), : len(own) + 2] = own
    return routes


def seed_draws(batch: TrialBatch, row: int, setup: Setup) -> None:
    """Give the herders who draw at random their own streams of a trial's seed."""
    for number, kind in enumerate(batch.seats["kind"][row].tolist()):
        if kind == EMBODIED:
            batch.hands["random"][row, number] = random_state(setup.rng_of_seat(number))


def _seat_model(batch: TrialBatch, row: int, number: int, seat: Seat) -> None:
    """Put a model in a seat, with a fresh mind."""
    parameters = _parameters(seat.herder, json.dumps(seat.parameters))
    kind = DPMP if isinstance(parameters, DpmpParameters) else HOLDING
    if isinstance(parameters, BodyParameters):
        kind, batch.bodies[row, number] = EMBODIED, parameters.record(BodyParameters)
    batch.seats[row, number] = kind, True, NO_TARGET, np.nan, np.nan
    if isinstance(parameters, DpmpParameters):
        batch.steering[row, number], batch.minds[row, number] = (
            parameters.record(DpmpParameters),
            mind_for(parameters)[0],
        )


@lru_cache(maxsize=256)
def _physics(name: str, values: str) -> Record:
    """Checking parameters again for every trial of a sweep would take as long as running it."""
    return preset(DEFAULT_POPULATION, name).changed(json.loads(values)).record()


@lru_cache(maxsize=256)
def _parameters(herder: str, values: str) -> Parameters:
    return herder_class(herder).defaults.changed(json.loads(values))
