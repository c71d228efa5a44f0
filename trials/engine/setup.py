"""Everything that decides one trial, resolved to plain values, and the world and herders made from it."""

import math
import operator
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
import pydantic
from pydantic import SerializerFunctionWrapHandler, model_serializer

from agents.animals.flock import Flock
from agents.catalogue import DEFAULT_POPULATION, herder_class, population_class
from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, TICKS_PER_SECOND, Field, inside_walls
from agents.herder import Herder
from agents.herders.routes import route_map
from agents.parameters import Parameters, Value
from trials.code.names import ModelName
from trials.engine.events import ScheduledEvent
from trials.engine.settings import Settings, trial_settings
from trials.engine.teammates import with_team
from trials.engine.world import World
from trials.files.validation import key_path
from trials.sets.field_checks import field_problems, free_for_a_herder
from trials.sets.trial import Frozen, Trial, TrialSet
from trials.settings.declaration import Overrides, Presentation, TimeLimit, TrialSettings

PERSON, BOT = "person", "bot"
"""A bot is a model that plays over the network, where a person would."""
_BEHIND_M = 5.0
_EVENT_STREAM = 1_000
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
        past = (event.shown for event in self.scheduled_events if event.tick <= tick)
        return at_the_start.model_copy(update={name: value for shown in past for name, value in shown.items()})

    def make_world(self) -> World:
        """The world at time 0."""
        kind = population_class(self.population)
        parameters = preset(self.population, self.physics).changed(self.population_parameters)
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
        return kind(kind.defaults.changed(seat.parameters), self.rng_of_seat(number))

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
    setup = setup_of(trial_set, trial, chosen, settings.seed, settings.overrides).with_people(int(with_person))
    return setup.starting_outside_the_pen() if trial.settings.start_in_pen is False else setup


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
    by_role = _sorted_overrides(overrides or {}, defaults)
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
        scheduled_events=_scheduled(chosen, seed, trial.id),
    )


def _scheduled(chosen: TrialSettings, seed: int, trial_id: int) -> tuple[ScheduledEvent, ...]:
    if not chosen.events:
        return ()
    rng, found = np.random.default_rng([seed, trial_id, _EVENT_STREAM]), []
    for event in chosen.events:
        at_s, changes = rng.uniform(*event.at_s) if isinstance(event.at_s, tuple) else event.at_s, event.changes()
        field = {name: changes[name] for name in ("sight_m", "herder_speed") if name in changes}
        found.append(
            ScheduledEvent(
                tick=round(at_s * TICKS_PER_SECOND),
                population_parameters=event.parameters.get(chosen.population, {}),
                herder_parameters={name: own for name, own in event.parameters.items() if name != chosen.population},
                field={name: None if value == "none" else value for name, value in field.items()},
                shown={name: value for name, value in changes.items() if name in Presentation.model_fields},
            )
        )
    return tuple(sorted(found, key=lambda event: event.tick))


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


def _sorted_overrides(overrides: Mapping[str, Value], defaults: dict[str, Parameters]) -> dict[str, dict[str, Value]]:
    known = {role: type(parameters).model_fields for role, parameters in defaults.items()}
    by_role: dict[str, dict[str, Value]] = {role: {} for role in defaults}
    for key, value in overrides.items():
        prefix, _, name = key.rpartition(".")
        roles = [role for role in known if name in known[role] and prefix in ("", role)]
        if not roles:
            choices = "; ".join(f"the {role} has {', '.join(names) or 'none'}" for role, names in known.items())
            raise HerdlabError(f"unknown parameter {key!r}: {choices}")
        if len(roles) > 1:
            raise HerdlabError(f"both models have a parameter {name!r}: write herder.{name} or population.{name}")
        by_role[roles[0]][name] = value
    return by_role
