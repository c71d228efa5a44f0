"""Every setting, declared once: its type, its limits and its default, and whether a client may be told it."""

import operator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    create_model,
    model_serializer,
    model_validator,
)

from agents.catalogue import DEFAULT_HERDER, DEFAULT_POPULATION
from agents.field import STANDARD_FIELD, TICKS_PER_SECOND, HerderSpeed, SightRange
from agents.parameters import Value
from trials.code.names import HerderName, ModelName
from trials.files.validation import AnyCase, Frozen, Place, nearest
from trials.views import Palette, View

MAX_HERDERS = 16
MAX_EVENTS = 200
MAX_PLAYERS = 8
MAX_TIME_LIMIT_S = 7_200


def _as_value(value: object, check: ValidatorFunctionWrapHandler) -> object:
    """One fault, in place of one for each type that a value may have."""
    try:
        return check(value)
    except ValidationError:
        raise ValueError("it should be a finite number, true, false or a word") from None


ParameterValue = Annotated[Value, WrapValidator(_as_value)]
TimeLimit = Annotated[float, Field(gt=0, le=MAX_TIME_LIMIT_S)]
Sensitivity = Annotated[float, Field(ge=0.1, le=5)]
ByModel = dict[str, dict[str, ParameterValue]]
"""Parameter values under the name of the herder or population that they are for."""
_SIGHT_RANGE = TypeAdapter(SightRange)


@dataclass(frozen=True)
class Since:
    """Marks a setting that needs this version of `study.toml`. From 3 on, it is stored only if it is set."""

    version: int


_SwitchSince3 = Annotated[bool, Since(3), Field(exclude_if=operator.not_)]
"""It is stored and sent only while it is on, as an earlier release refuses a key that it does not know."""


def _as_sight(value: object) -> object:
    if isinstance(value, str) and value.strip().lower() == "none":
        return "none"
    try:
        return _SIGHT_RANGE.validate_python(value)
    except ValidationError:
        limits = _SIGHT_RANGE.json_schema()
        raise ValueError(
            f'it should be from {limits["minimum"]} to {limits["maximum"]} m, or "none" for no fog'
        ) from None


def _as_hex(colour: str) -> str:
    from PIL import ImageColor

    try:
        return "#{:02x}{:02x}{:02x}".format(*ImageColor.getrgb(colour.strip()))
    except ValueError:
        near = get_close_matches(colour.lower(), ImageColor.colormap, 1)
        raise ValueError(f'a colour is written like "#e69f00" or "{near[0] if near else "orange"}"') from None


class Presentation(Frozen):
    """The settings of what a player sees and hears. The server sends a client these, and no others.

    The defaults are those of an experiment: no aids and no feedback.
    """

    view: Annotated[View, AnyCase] = "first-person"
    minimap: bool = False
    influence_ring: bool = False
    status: bool = False
    feedback: Annotated[Literal["none", "time", "path"], AnyCase] = "none"
    sensitivity: Sensitivity = 1.0
    palette: Annotated[Palette, AnyCase] = "original"
    sounds: bool = False
    teammate_name: Annotated[Annotated[str, Field(min_length=1, max_length=30)] | None, Since(2)] = None
    teammate_colour: Annotated[Annotated[str, AfterValidator(_as_hex)] | None, Since(2)] = None
    pointers: _SwitchSince3 = False
    herded_mark: _SwitchSince3 = False
    turn_keys: _SwitchSince3 = False

    @property
    def has_later_settings(self) -> bool:
        """Whether any of these settings that came with version 3 is on."""
        return any(getattr(self, name) for name in Presentation.model_fields if FIRST_VERSION[name] >= 3)


AIDS = ("minimap", "influence_ring", "pointers", "herded_mark")
Sight = Annotated[float | Literal["none"], BeforeValidator(_as_sight)]
_Moment = Annotated[float, Field(ge=0, le=MAX_TIME_LIMIT_S)]
_MOMENT = TypeAdapter(_Moment)


def _as_moment_or_range(value: object) -> object:
    is_a_range = isinstance(value, list | tuple) and len(value) == 2
    given = list(value) if is_a_range and isinstance(value, list | tuple) else [value]
    try:
        times = [_MOMENT.validate_python(None if isinstance(each, bool) else each) for each in given]
    except ValidationError:
        raise ValueError(
            f"it should be a time from 0 to {MAX_TIME_LIMIT_S} s, or a range of two such as [15, 25]"
        ) from None
    if times[0] > times[-1]:
        raise ValueError(f"a range begins with the earlier time: [{times[1]:g}, {times[0]:g}]")
    return tuple(times) if is_a_range else times[0]


def tick_at(time_s: float) -> int:
    """The tick that is nearest to a time."""
    return round(time_s * TICKS_PER_SECOND)


class TrialEvent(Frozen):
    """Settings that change during a trial. Two numbers in `at_s` are a range, drawn from by the trial's seed."""

    at_s: Annotated[_Moment | tuple[_Moment, _Moment], BeforeValidator(_as_moment_or_range)]
    parameters: ByModel = {}
    sight_m: Sight | None = None
    herder_speed: HerderSpeed | None = None
    sensitivity: Sensitivity | None = None
    minimap: bool | None = None
    influence_ring: bool | None = None
    pointers: bool | None = None
    herded_mark: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _names_what_can_change(cls, content: Any) -> Any:
        for key in content if isinstance(content, dict) else ():
            if key not in cls.model_fields or (key == "sight_m" and content[key] is None):
                cause = 'write "none", in quotes, to lift the fog' if key == "sight_m" else _why_not_in_an_event(key)
                fault = {"error": ValueError(cause)}
                raise ValidationError.from_exception_data(
                    cls.__name__, [{"type": "value_error", "loc": (key,), "input": content, "ctx": fault}]
                )
        return content

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not by_key(self.changes()):
            raise ValueError(f"this event changes nothing; {_what_can_change()}")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in dump(self).items() if value not in (None, {})}

    @property
    def range_s(self) -> tuple[float, float]:
        """The earliest and the latest time at which it may come."""
        return self.at_s if isinstance(self.at_s, tuple) else (self.at_s, self.at_s)

    def changes(self) -> dict[str, Any]:
        """The settings that it gives."""
        return {name: value for name, value in self if name != "at_s" and value not in (None, {})}


def _what_can_change() -> str:
    return f"an event can change {', '.join(name for name in TrialEvent.model_fields if name != 'at_s')}"


def _why_not_in_an_event(key: str) -> str:
    if key in (*TrialSettings.model_fields, "field", "obstacles", "fences"):
        return f"{key} cannot change during a trial; {_what_can_change()}"
    advice = nearest(key, TrialEvent.model_fields)
    return "unknown key" + (advice if "?" in advice else f"; at_s gives the time, and {_what_can_change()}")


class TrialSettings(Presentation):
    """All settings. Those that are declared here stay on the server.

    Attributes
    ----------
    physics, time_limit_s
        None leaves them to the population.
    teammates
        None leaves a trial the seats that its set gives it.
    herder
        The model in every seat that no person takes: a name, `module:Class` or a parameter file.
    sight_m, herder_speed
        They become part of the trial's `Field`.
    events
        Those of all layers add up, unless a layer clears the weaker ones' with an empty list.
    """

    physics: Annotated[str, AnyCase] | None = None
    population: ModelName = DEFAULT_POPULATION
    time_limit_s: TimeLimit | None = None
    teammates: int | None = Field(None, ge=0, lt=MAX_HERDERS)
    herder: HerderName = DEFAULT_HERDER
    parameters: ByModel = {}
    players: int = Field(1, ge=1, le=MAX_PLAYERS)
    start_in_pen: Annotated[bool, Since(2)] = False
    sight_m: Annotated[Sight, Since(3)] = "none"
    herder_speed: Annotated[HerderSpeed, Since(3)] = STANDARD_FIELD.herder_speed
    events: Annotated[tuple[TrialEvent, ...], Field(max_length=MAX_EVENTS), Since(3)] = ()

    @property
    def presentation(self) -> Presentation:
        """The part that a client may be told."""
        return Presentation.model_construct(**{name: getattr(self, name) for name in Presentation.model_fields})


FIRST_VERSION = {
    name: next((mark.version for mark in declared.metadata if isinstance(mark, Since)), 1)
    for name, declared in TrialSettings.model_fields.items()
}
"""For each setting, the earliest version of `study.toml` that may give it."""


def _with_every_setting_optional() -> Any:
    fields: dict[str, Any] = {}
    for name, declared in TrialSettings.model_fields.items():
        kind = declared.rebuild_annotation()
        fields[name] = (kind, {}) if name == "parameters" else (kind | None, None)
    return create_model("OptionalSettings", __base__=Frozen, **fields)


class Overrides(_with_every_setting_optional()):  # type: ignore[misc]
    """A table of settings, as a user writes it. It has every key of `TrialSettings`, and None for those left out."""

    @model_serializer(mode="wrap")
    def _without_unset_later_settings(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So the files of a study that does not use them are those of earlier releases."""
        return {
            name: value for name, value in dump(self).items() if value is not None or FIRST_VERSION.get(name, 1) < 3
        }

    def __bool__(self) -> bool:
        return bool(self.given())

    def given(self) -> dict[str, Any]:
        """The settings that it has a value for."""
        return {name: value for name, value in vars(self).items() if value is not None and value != {}}

    def by_key(self) -> dict[Place, Any]:
        """The same, with each parameter as a value of its own: `("view",)`, or `("parameters", "cows", "alpha")`."""
        return by_key(self.given())

    def under(self, stronger: "Overrides") -> Self:
        """These settings, except where `stronger` has its own."""
        return self.model_copy(update=merged(self.given(), stronger.given()))  # type: ignore[no-any-return]


def merged(weaker: dict[str, Any], stronger: dict[str, Any]) -> dict[str, Any]:
    """Two tables of settings as one. Parameters are replaced one by one. Events add up, and `[]` clears them."""
    parameters = dict(weaker.get("parameters", {}))
    for model, values in stronger.get("parameters", {}).items():
        parameters[model] = parameters.get(model, {}) | values
    both = weaker | stronger | {"parameters": parameters}
    if (earlier := weaker.get("events")) and (later := stronger.get("events")):
        both["events"] = (*(event for event in earlier if event not in later), *later)
    return both


def by_key(settings: dict[str, Any]) -> dict[Place, Any]:
    """A table of settings, with each parameter as a value of its own."""
    found: dict[Place, Any] = {(name,): value for name, value in settings.items() if name != "parameters"}
    for model, values in settings.get("parameters", {}).items():
        found |= {("parameters", model, name): value for name, value in values.items()}
    return found
