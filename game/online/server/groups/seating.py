"""Who sits where when a group's trial begins, on one field or on a field each. This module only decides."""

from game.online.server.people.placement import seat_in
from game.online.server.people.visitor import Visitor
from game.online.server.room import Seating
from trials.engine.setup import Setup
from trials.study.design.plan import PlannedTrial
from trials.study.groups import Group


def seatings_of(group: Group, ready: list[Visitor]) -> list[Seating]:
    """One for each field."""
    places, trial = {group.members.index(each.name): each for each in ready}, ready[0].trial.trial
    if trial.players > 1:
        stand_ins = [seat + 1 for seat in range(trial.players) if seat not in places]
        return [Seating(group.setup_of(trial), places, {"group": group.name, "stand_ins": stand_ins})]
    setups = {each: _with_the_person_in(seat_in(group, each.name, trial), each.trial.trial) for each in ready}
    return [Seating(setup, {setup.trial.player_seat: each}, {"group": group.name}) for each, setup in setups.items()]


def _with_the_person_in(seat: int, trial: PlannedTrial) -> Setup:
    setup, planned = trial.setup, trial.setup.trial.player_seat
    seats = list(setup.seats)
    seats[seat], seats[planned] = seats[planned], seats[seat]
    herders = tuple(
        start.model_copy(update={"role": "player" if number == seat else "model"})
        for number, start in enumerate(setup.trial.herders)
    )
    return setup.model_copy(
        update={"seats": tuple(seats), "trial": setup.trial.model_copy(update={"herders": herders})}
    )
