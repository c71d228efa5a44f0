"""All that a participant can notice of a trial, so that two trials can be compared by it."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from trials.engine.setup import Setup
from trials.files.validation import Place
from trials.settings.declaration import Presentation
from trials.study.design.advice.without_effect import FIRST_PERSON_AIDS
from trials.study.design.study import Variant

State: TypeAlias = dict[Place, Any]
Experience: TypeAlias = list[tuple[int, State]]
"""From tick 0 on, each tick at which something changes, and what does."""
TEAMMATE = ("players", "herder", "teammate's parameters")
"""How the keys begin that say who the teammate is, and how a model plays."""


class Played(NamedTuple):
    """A variant and its set-up, which has a model in every seat. A recording has none."""

    variant: Variant
    setup: Setup | None


def experience_of(variant: Variant, setup: Setup | None, shown: Presentation | None = None) -> Experience:
    """`shown` stands in for the variant's own presentation."""
    chosen = variant.settings
    state: State = {(name,): value for name, value in shown or chosen.presentation}
    unseen = [*FIRST_PERSON_AIDS] if chosen.view == "top-down" else []
    unseen += ["teammate_name", "teammate_colour"] if variant.herder_count == 1 else []
    for name in unseen:
        del state[name,]
    if setup is None:
        return [(0, state)]
    state |= _world(variant, setup if chosen.start_in_pen else setup.starting_outside_the_pen())
    by_tick: dict[int, State] = {0: state}
    for tick, key, value in _changes(setup):
        if key in state:
            by_tick.setdefault(tick, {})[key] = value
    found, now = list[tuple[int, State]](), dict[Place, Any]()
    for tick, given in by_tick.items():
        if changed := {key: value for key, value in given.items() if key not in now or now[key] != value}:
            found.append((tick, changed))
            now |= changed
    return found


def _world(variant: Variant, setup: Setup) -> State:
    players, herders = variant.settings.players, setup.trial.herders
    seats = setup.trial.seats_for(len(herders))
    state: State = {
        ("players",): players,
        ("the number of herders",): len(herders),
        ("the starts",): [(herders[seat].x, herders[seat].y, herders[seat].heading_deg) for seat in seats],
        ("population",): setup.population,
        ("time_limit_s",): setup.time_limit_s,
        ("sight_m",): setup.field.sight_m,
        ("herder_speed",): setup.field.herder_speed,
        **{("parameters", setup.population, name): value for name, value in setup.population_parameters.items()},
    }
    if len(herders) > players:
        model = setup.seats[seats[-1]]
        state["herder",] = model.herder
        state |= {(TEAMMATE[2], model.herder, name): value for name, value in model.parameters.items()}
    return state


def _changes(setup: Setup) -> Iterator[tuple[int, Place, Any]]:
    for event in setup.scheduled_events:
        yield from ((event.tick, (name,), value) for name, value in (event.field | event.shown).items())
        for name, value in event.population_parameters.items():
            yield event.tick, ("parameters", setup.population, name), value
        for model, values in event.herder_parameters.items():
            yield from ((event.tick, (TEAMMATE[2], model, name), value) for name, value in values.items())
