"""Everything that decides one trial, resolved to plain values, and the world and herders made from it."""

import math
import operator
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Self

import numpy as np
import pydantic
from pydantic import SerializerFunctionWrapHandler, model_serializer

from agents.animals.flock import Flock
from agents.catalogue import DEFAULT_POPULATION, herder_class, population_class
from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Field, inside_walls
from agents.herder import Herder
from agents.herders.routes import route_map
from agents.parameters import Parameters, Value
from trials.code.names import ModelName
from trials.engine.events import HerderWithEvents, ScheduledEvent, check_changes, drawn, schedule
from trials.engine.settings import Settings, overrides_by_role, trial_settings
from trials.engine.teammates import with_team
from trials.engine.world import World
from trials.files.validation import joined, key_path
from trials.sets.field_checks import field_problems, free_for_a_herder
from trials.sets.trial import Frozen, Trial, TrialSet
from trials.settings.declaration import Overrides, Presentation, TimeLimit, TrialSettings
from trials.settings.event_checks import event_problems
from trials.settings.layers import ResolvedSettings

PERSON, BOT = "person", "bot"
"""A bot is a model that plays over the network, where a person would."""
_BEHIND_M = 5.0
_FOR_THE_WINDOW = {*Presentation.model_fields, "start_in_pen"}


class Seat(Frozen):
    """Who fills a seat: `person`, or a model herder with all its parameters."""

    herder: ModelName
    parameters: dict[str, Any] = {}


class Setup(Frozen):
    """One trial with all its parameters. With the commands, it is enough to run the trial again."""

    set_name: str
    trial: Trial
    population: ModelName
    physics: str
    population_parameters: dict[str, Any]
    seats: tuple[Seat, ...]
    time_limit_s: TimeLimit
    seed: int
    field: Field = STANDARD_FIELD
    scheduled_events: tuple[ScheduledEvent, ...] = pydantic.Field((), exclude_if=operator.not_)

    @pydantic.field_validator("scheduled_events")
    @classmethod
    def _are_in_order(cls, events: tuple[ScheduledEvent, ...]) -> tuple[ScheduledEvent, ...]:
        if [event.tick for event in events] != sorted(event.tick for event in events):
            raise ValueError("the events must be in the order of their ticks")
        return events

    @model_serializer(mode="wrap")
    def _without_the_standard_field(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So the sidecars and the sweeps' keys of trials on it are those of earlier releases."""
        content: dict[str, Any] = dump(self)
        if self.field == STANDARD_FIELD:
            content.pop("field", None)
        return content

    @property
    def needs_later_formats(self) -> bool:
        """Whether it has a field or a trial that the files of releases before fields cannot hold."""
        return self.field != STANDARD_FIELD or bool(self.trial.version_2_keys or self.scheduled_events)

    def shown_at(self, tick: int, at_the_start: Presentation) -> Presentation:
        """What a player sees at a tick, after the events up to it."""
        changes = self._changes_until(tick, "shown")
        return at_the_start.model_copy(update=changes) if changes else at_the_start

    def field_at(self, tick: int) -> Field:
        """The field at a tick, with its fog and its herders' speed."""
        return self.field.model_copy(update=changes) if (changes := self._changes_until(tick, "field")) else self.field

    def population_parameters_at(self, tick: int) -> dict[str, Any]:
        """The animals' parameters at a tick."""
        return self.population_parameters | self._changes_until(tick, "population_parameters")

    def _changes_until(self, tick: int, part: str) -> dict[str, Any]:
        past = (getattr(event, part) for event in self.scheduled_events if event.tick <= tick)
        return {name: value for changes in past for name, value in changes.items()}

    @property
    def fields(self) -> list[Field]:
        """Its field at the start, and each other that an event makes of it."""
        later = [self.field_at(event.tick) for event in self.scheduled_events if event.field]
        return list(dict.fromkeys([self.field, *later])) if later else [self.field]

    @property
    def felt_events(self) -> list[ScheduledEvent]:
        """Those that change the world or its models, and not only a person's aids or mouse."""
        return [event for event in self.scheduled_events if event.is_felt_by_models]

    def events_within(self, ticks: int) -> list[ScheduledEvent]:
        """The events that came in a trial of so many ticks: those whose row its log has."""
        return [event for event in self.scheduled_events if event.tick <= ticks]

    def with_seed(self, seed: int) -> Self:
        """The same trial with another seed, from which its events are drawn afresh."""
        events = drawn(self.scheduled_events, seed, self.trial.id)
        return self.model_copy(update={"seed": seed, "scheduled_events": events})

    def with_models_as_people(self, seats: Collection[int]) -> Self:
        """For a trial in which models play in people's places, from 0. Events on their teammates leave them alone."""
        if len(self.seats) == 1 or not (seats and self.scheduled_events):
            return self
        events = (
            event.model_copy(update={"except_seats": tuple(sorted({*event.except_seats, *(n + 1 for n in seats)}))})
            if event.herder_parameters
            else event
            for event in self.scheduled_events
        )
        return self.model_copy(update={"scheduled_events": tuple(events)})

    def make_world(self) -> World:
        """The world at time 0."""
        kind = population_class(self.population)
        parameters = preset(self.population, self.physics).changed(self.population_parameters)
        check_changes(parameters, [(event.tick, event.population_parameters) for event in self.scheduled_events])
        places = np.array([(start.x, start.y) for start in self.trial.targets])
        animals = kind.on(self.field, places, parameters, self._rng(0))
        starts = np.array([(start.x, start.y, start.heading_deg) for start in self.trial.herders])
        return World(starts, animals, self.time_limit_s, self.scheduled_events)

    @property
    def person_seats(self) -> list[int]:
        """The seats that people take, or bots in their place, from 0."""
        return [number for number, seat in enumerate(self.seats) if seat.herder in (PERSON, BOT)]

    def with_people(self, count: int) -> Self:
        """The same trial, with people in place of the models in so many seats."""
        taken = self.trial.seats_for(count)
        seats = (Seat(herder=PERSON) if number in taken else seat for number, seat in enumerate(self.seats))
        return self.model_copy(update={"seats": tuple(seats)})

    def starting_outside_the_pen(self) -> Self:
        """The same trial, with any herder who would start in a flock's pen behind it instead, facing the flock."""
        if not issubclass(population_class(self.population), Flock):
            return self
        radius = self.population_parameters["zone_radius"]
        bearing = math.atan2(*np.mean([(start.x, start.y) for start in self.trial.targets], axis=0))
        herders = list(self.trial.herders)
        for number, start in enumerate(herders):
            if math.hypot(start.x, start.y) < radius:
                x, y = self._behind_the_pen(bearing + 0.3 * number, radius) or (start.x, start.y)
                place = {"x": round(x, 2), "y": round(y, 2), "heading_deg": round(math.degrees(bearing), 1)}
                herders[number] = start.model_copy(update=place)
        return self.model_copy(update={"trial": self.trial.model_copy(update={"herders": tuple(herders)})})

    def _behind_the_pen(self, bearing: float, radius: float) -> tuple[float, float] | None:
        """The free place that is most nearly opposite a bearing, if there is one."""
        sides = [bearing + math.radians(turn_deg) for turn_deg in sorted(range(-180, 180, 15), key=abs)]
        behind, field = -(radius + _BEHIND_M), self.field.record
        spots = [inside_walls(field, behind * math.sin(side), behind * math.cos(side), 1.0) for side in sides]
        return next(iter(free_for_a_herder(self.field, spots)), None)

    def make_herders(self, person: Herder | None = None, *, people: Mapping[int, Herder] | None = None) -> list[Herder]:
        """A fresh herder for each model's seat. A person's gets its own from `people`, or else the one `person`."""
        people = people or (dict.fromkeys(self.person_seats, person) if person else {})
        if wrong := people.keys() ^ set(self.person_seats):
            cause = "a model's, or does not exist" if min(wrong) in people else "a person's, and nobody is there"
            raise HerdlabError(f"seat {min(wrong) + 1} is {cause}")
        if len(people) < len(self.seats):
            # Worked out now, so that the trial's first tick does not wait for it.
            route_map(self.field)
        return [people[number] if number in people else self._model(number) for number in range(len(self.seats))]

    def _model(self, number: int) -> Herder:
        seat = self.seats[number]
        kind = herder_class(seat.herder)
        parameters = kind.defaults.changed(seat.parameters)
        changes = [(each.tick, own) for each in self.scheduled_events if (own := each.values_for(number, seat.herder))]
        check_changes(parameters, changes)
        model = kind(parameters, self.rng_of_seat(number))
        if changes and not isinstance(getattr(model, "parameters", None), Parameters):
            raise HerdlabError(f"an event cannot change {seat.herder}, which keeps no record in self.parameters")
        return HerderWithEvents(model, changes) if changes else model

    def rng_of_seat(self, number: int) -> np.random.Generator:
        """A fresh stream for the model in a seat, from 0."""
        return self._rng(number + 1)

    def _rng(self, stream: int) -> np.random.Generator:
        # Separate streams let the animals repeat themselves whoever is in the seats.
        return np.random.default_rng([self.seed, self.trial.id, stream])


def preset(population: str, physics: str) -> Any:
    """The parameters that a population has under a `--physics` name."""
    presets = population_class(population).presets
    if physics not in presets:
        raise HerdlabError(f"unknown physics {physics!r} for {population}; use {' or '.join(presets)}")
    return presets[physics]


def resolve(trial_set: TrialSet, trial: Trial, settings: Settings, *, with_person: bool = False) -> Setup:
    """A trial outside a study: with the defaults, then the set's values, the trial's, the file's and the flags'."""
    chosen = trial_settings(trial_set, trial, flags=[settings.layer])
    # The set-up goes on to the window without its set, and has no other place for these.
    if shown := {name: value for name, value in trial_set.settings.given().items() if name in _FOR_THE_WINDOW}:
        trial = trial.model_copy(update={"settings": Overrides(**shown).under(trial.settings)})
    if chosen.events or trial.settings.events:
        trial = trial.model_copy(update={"settings": trial.settings.model_copy(update={"events": chosen.events})})
    setup = setup_of(trial_set, trial, chosen, settings.seed, settings.overrides)
    if chosen.events:
        _check_events(setup, chosen)
    setup = setup.with_people(int(with_person))
    return setup.starting_outside_the_pen() if trial.settings.start_in_pen is False else setup


def _check_events(setup: Setup, chosen: ResolvedSettings) -> None:
    played = {setup.population: setup.population_parameters, chosen.herder: setup.seats[0].parameters}
    faults = []
    for (index, *keys), cause in event_problems(chosen.model_copy(update={"parameters": played})):
        layer, number = chosen.origin_of_event(int(index))
        place = key_path(("events", number, *keys)) + (" of the set" if layer.source == "set" else "")
        faults.append(f"trial {setup.trial.id} of {setup.set_name}, {place}: {cause}")
    if faults:
        raise joined(faults)


def setup_of(
    trial_set: TrialSet,
    trial: Trial,
    chosen: TrialSettings,
    seed: int = 0,
    overrides: Mapping[str, Value] | None = None,
    team_seed: int = 0,
) -> Setup:
    """A trial with its settings, and a model in every seat.

    Parameters
    ----------
    overrides
        Parameters by their bare names.
    team_seed
        What the starts of any added teammates follow from.
    """
    field = trial_set.field_of(trial, chosen)
    trial = with_team(trial, chosen.players, chosen.teammates, field, team_seed)
    # First, as the user may have named a module here that the set names too.
    herder = herder_class(chosen.herder)
    kind = population_class(chosen.population)
    physics = chosen.physics or next(iter(kind.presets))
    defaults = {"population": preset(chosen.population, physics), "herder": herder.defaults}
    by_role = overrides_by_role(overrides or {}, defaults)
    values = {
        role: defaults[role].changed(chosen.parameters.get(model, {}) | by_role[role]).model_dump(mode="json")
        for role, model in (("population", chosen.population), ("herder", chosen.herder))
    }
    return Setup(
        set_name=trial_set.name,
        trial=trial,
        population=chosen.population,
        physics=physics,
        population_parameters=values["population"],
        seats=(Seat(herder=chosen.herder, parameters=values["herder"]),) * len(trial.herders),
        time_limit_s=chosen.time_limit_s or kind.time_limit_s,
        seed=seed,
        field=field,
        scheduled_events=schedule(chosen, seed, trial.id),
    )


def resolve_all(trial_set: TrialSet, settings: Settings, *, with_person: bool = False) -> list[Setup]:
    """Every trial of a set."""
    return [resolve(trial_set, trial, settings, with_person=with_person) for trial in trial_set.trials]


def resolve_to_play(
    trial_set: TrialSet, trials: Iterable[Trial], settings: Settings, *, with_person: bool = False
) -> list[Setup]:
    """Some trials of a set, unless the values that will be played make one of them impossible."""
    setups = [resolve(trial_set, trial, settings, with_person=with_person) for trial in trials]
    for setup in setups:
        check_playable(setup)
    return setups


def check_playable(setup: Setup) -> None:
    """Raise an error if the values that will be played put a start inside the zone, or do not fit the field."""
    radius = setup.population_parameters["zone_radius"]
    for problem in field_problems(setup.trial, setup.field, population_class(setup.population), radius):
        raise HerdlabError(f"trial {setup.trial.id} of {setup.set_name}, {key_path(problem.place)}: {problem.cause}")
    inside = [start for start in setup.trial.targets if math.hypot(start.x, start.y) <= radius]
    # A cow there is herded at once. A flock is not, unless all of it is there.
    if inside and (setup.population == DEFAULT_POPULATION or len(inside) == len(setup.trial.targets)):
        raise HerdlabError(
            f"trial {setup.trial.id} of {setup.set_name}: the target at ({inside[0].x:g}, {inside[0].y:g}) starts "
            f"inside the zone, whose radius is {radius:g} m with these settings"
        )
