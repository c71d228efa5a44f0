"""Trials and trial sets: where everyone starts, and on what field."""

from functools import lru_cache
from typing import Any, Literal

import pydantic
from pydantic import SerializerFunctionWrapHandler, field_serializer, model_serializer

from agents.catalogue import DEFAULT_POPULATION
from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Fences, Field, Obstacles, Walls
from trials.code.names import is_a_file
from trials.files.validation import Frozen as Frozen
from trials.sets.factor_names import MAX_FACTORS
from trials.sets.factor_names import FactorName as FactorName
from trials.sets.factor_names import LevelName as LevelName
from trials.settings.declaration import MAX_HERDERS as MAX_HERDERS
from trials.settings.declaration import ByModel, Overrides, TimeLimit, TrialSettings
from trials.settings.layers import Layer, ResolvedSettings

MAX_TRIALS = 10_000
MAX_TARGETS = 2_000
SINCE_VERSION_2 = ("field", "obstacles", "fences", "settings", "factors")
"""The keys of a set and of a trial that came with version 2 of the format."""
_NO_SETTINGS = Overrides()


class Start(Frozen):
    """A point on the field, in metres from the zone's centre."""

    x: float
    y: float


class HerderStart(Start):
    """A seat. People take the `player` seats in turn, and models take the rest."""

    heading_deg: float = pydantic.Field(0.0, ge=-3600, le=3600)
    role: Literal["player", "model"] = "player"


class _SetOrTrial(Frozen):
    """What a set and a trial have in common."""

    @property
    def version_2_keys(self) -> list[str]:
        """Those that it uses itself."""
        return [key for key in SINCE_VERSION_2 if self._uses(key)]

    def _uses(self, key: str) -> bool:
        # An empty list counts, as a trial may so do without the obstacles of its set.
        return bool(value := getattr(self, key, None)) or value == ()

    @field_serializer("settings", check_fields=False)
    def _only_those_given(self, settings: Overrides) -> dict[str, Any]:
        return settings.given()

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So the files and the sweeps' keys of a set of version 1 are those of earlier releases."""
        return {key: value for key, value in dump(self).items() if key not in SINCE_VERSION_2 or self._uses(key)}


class Trial(_SetOrTrial):
    """One start. `parameters` holds values for this trial alone, by model name.

    Its `settings` beat those of its set and of any study, while a study's values beat its `parameters`. Its own
    `field` (the walls), `obstacles` and `fences` each replace the set's. `factors` labels it, and changes nothing.
    """

    id: int = pydantic.Field(ge=0, lt=10**9)
    label: str = pydantic.Field("", max_length=1000)
    herders: tuple[HerderStart, ...] = pydantic.Field(min_length=1, max_length=MAX_HERDERS)
    targets: tuple[Start, ...] = pydantic.Field(min_length=1, max_length=MAX_TARGETS)
    parameters: ByModel = {}
    settings: Overrides = pydantic.Field(default_factory=lambda: _NO_SETTINGS)
    field: Walls | None = None
    obstacles: Obstacles | None = None
    fences: Fences | None = None
    factors: dict[FactorName, LevelName] = pydantic.Field({}, max_length=MAX_FACTORS)

    @property
    def layer(self) -> Layer:
        """Its own settings."""
        return Layer(f"trial {self.id}", self.settings.given())

    @property
    def player_seat(self) -> int:
        """The seat that a person takes, from 0."""
        return self.seats_for(1)[0]

    def seats_for(self, people: int) -> list[int]:
        """The seats that so many people take, from 0: the players' first, and then the models'."""
        if people > len(self.herders):
            raise HerdlabError(f"trial {self.id} has {len(self.herders)} seat(s), too few for {people} people")
        return sorted(range(len(self.herders)), key=lambda seat: self.herders[seat].role != "player")[:people]


class TrialSet(_SetOrTrial):
    """Trials for one population. `parameters` holds values for all of them, by model name.

    Its `settings` are for all of them too, unless a study or a trial has its own.
    """

    name: str = pydantic.Field(max_length=255)
    description: str = pydantic.Field("", max_length=2000)
    population: str = DEFAULT_POPULATION
    time_limit_s: TimeLimit | None = None
    parameters: ByModel = {}
    trials: tuple[Trial, ...] = pydantic.Field(min_length=1, max_length=MAX_TRIALS)
    settings: Overrides = pydantic.Field(default_factory=lambda: _NO_SETTINGS)
    field: Walls | None = None
    obstacles: Obstacles | None = None
    fences: Fences | None = None

    @property
    def format_version(self) -> int:
        """The earliest version of the format that can hold it."""
        return 2 if any(each.version_2_keys for each in (self, *self.trials)) else 1

    def tables_of_settings(self) -> list[Overrides]:
        """Its own, and each trial's."""
        return [self.settings, *(trial.settings for trial in self.trials)]

    def factor_levels(self) -> dict[str, list[str]]:
        """The factors that label its trials, each with its levels in the order in which they first come."""
        found: dict[str, dict[str, None]] = {}
        for trial in self.trials:
            for name, level in trial.factors.items():
                found.setdefault(name, {})[level] = None
        return {name: list(levels) for name, levels in found.items()}

    def herder_files(self) -> list[str]:
        """The parameter files that its settings name, as they name them."""
        named = (table.herder for table in self.tables_of_settings())
        return list(dict.fromkeys(herder for herder in named if herder and is_a_file(herder)))

    def settings_of(self, trial: Trial) -> ResolvedSettings:
        """A trial's settings, as far as the set tells."""
        return ResolvedSettings.of([*self.layers(trial), trial.layer])

    def field_of(self, trial: Trial, chosen: TrialSettings | None = None) -> Field:
        """Where a trial is played. `chosen` has its fog and its herders' speed, if not the set alone decides them."""
        chosen = chosen or self.settings_of(trial)
        return _field(
            trial.field or self.field,
            (self.obstacles if trial.obstacles is None else trial.obstacles) or (),
            (self.fences if trial.fences is None else trial.fences) or (),
            None if chosen.sight_m == "none" else chosen.sight_m,
            chosen.herder_speed,
        )

    def layers(self, trial: Trial) -> list[Layer]:
        """What it says of one trial that a study can replace, the weakest first: all but `trial.layer`."""
        values: dict[str, Any] = {"parameters": self.parameters}
        if self.population != DEFAULT_POPULATION:
            values["population"] = self.population
        if self.time_limit_s:
            values["time_limit_s"] = self.time_limit_s
        own = Layer(f"trial {trial.id}", {"parameters": trial.parameters})
        return [Layer("set", values), Layer("set", self.settings.given()), own]


@lru_cache(maxsize=64)
def _field(walls: Walls | None, obstacles: Obstacles, fences: Fences, sight_m: float | None, speed: float) -> Field:
    """Trials on equal fields share one, whose compiled form is then made once."""
    walls = walls or STANDARD_FIELD
    field = Field(x=walls.x, y=walls.y, obstacles=obstacles, fences=fences, sight_m=sight_m, herder_speed=speed)
    return STANDARD_FIELD if field == STANDARD_FIELD else field
