"""Putting a staircase's value into a trial that is already resolved."""

from typing import Any

from trials.engine.setup import Seat, Setup
from trials.settings.declaration import Presentation
from trials.study.design.variation.staircase import Staircase

OF_THE_FIELD = ("sight_m", "herder_speed")
SETTINGS = ("time_limit_s", *OF_THE_FIELD, "sensitivity")
"""What a staircase can set, besides a model's parameters."""


def setup_at(setup: Setup, staircase: Staircase, value: float, players: int) -> Setup:
    """A set-up at a value. The seats of the `players` stay as they are, as a model there stands for a participant."""
    name, *path = staircase.key
    if name == "time_limit_s":
        return setup.model_copy(update={name: float(value)})
    if name in OF_THE_FIELD:
        return setup.model_copy(update={"field": setup.field.model_copy(update={name: float(value)})})
    if name != "parameters":
        return setup
    if path[0] == setup.population:
        return setup.model_copy(update={"population_parameters": _with(setup.population_parameters, path[1], value)})
    own = setup.trial.seats_for(players)
    seats = (seat if number in own else seat_at(seat, staircase, value) for number, seat in enumerate(setup.seats))
    return setup.model_copy(update={"seats": tuple(seats)})


def seat_at(seat: Seat, staircase: Staircase, value: float) -> Seat:
    """A teammate at a value."""
    if staircase.key[:2] != ("parameters", seat.herder):
        return seat
    return seat.model_copy(update={"parameters": _with(seat.parameters, staircase.key[2], value)})


def presentation_at(shown: Presentation, staircase: Staircase, value: float) -> Presentation:
    """What a player sees and feels at a value."""
    name = staircase.key[0]
    return shown.model_copy(update={name: float(value)}) if name in Presentation.model_fields else shown


def _with(parameters: dict[str, Any], name: str, value: float) -> dict[str, Any]:
    return parameters | {name: round(value) if isinstance(parameters.get(name), int) else float(value)}
