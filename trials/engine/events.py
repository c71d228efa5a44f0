"""What changes during a trial, at ticks that are settled before it begins."""

import operator
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from agents.catalogue import POPULATIONS
from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND, HerderSpeed, SightRange
from agents.herder import Command, Herder, Observation
from agents.parameters import Parameters, Value
from trials.files.validation import Frozen
from trials.settings.declaration import AIDS, ByModel, Presentation, TrialEvent, TrialSettings, tick_at

_IN_WORDS = {
    "herder_speed": "herder speed {:g} m/s",
    "sight_m": "fog at {:g} m",
    "sensitivity": "sensitivity {:g}",
}


class _FieldValues(Frozen):
    sight_m: SightRange | None = None
    herder_speed: HerderSpeed = 5.0


def _checked(kind: type[Frozen], names: Sequence[str]) -> AfterValidator:
    def check(values: dict[str, Any]) -> dict[str, Any]:
        if others := [name for name in values if name not in names]:
            raise ValueError(f"{others[0]} cannot change during a trial; there may be {', '.join(names)}")
        checked = kind.model_validate(values)
        return {name: getattr(checked, name) for name in values}

    return AfterValidator(check)


def _with_a_usable_radius(values: dict[str, Value]) -> dict[str, Value]:
    """Replays and measures read it without the population's code."""
    if not (isinstance(radius := values.get("influence_radius", 1), int | float) and 0 < radius <= 150):
        raise ValueError("influence_radius must be in metres")
    return values


class ScheduledEvent(Frozen):
    """An event at its drawn tick. It holds from the row of that tick on, so the next step is the first to feel it.

    It is stored with its `time_s` too, for whoever reads the file.

    Attributes
    ----------
    number
        Its place in the trial's `events`, from 1.
    range_s
        What its time was drawn from, if it was.
    population_parameters, herder_parameters
        The new values of the animals, and of each model by its name.
    except_seats
        Seats, from 1, in which a model plays in a person's place, and so keeps its values.
    field
        The new `sight_m`, which is None for no fog, or `herder_speed`.
    shown
        The new values of settings of `Presentation`.
    """

    number: int = Field(1, ge=1)
    tick: int = Field(ge=0)
    range_s: tuple[float, float] | None = Field(None, exclude_if=operator.not_)
    population_parameters: Annotated[dict[str, Value], AfterValidator(_with_a_usable_radius)] = Field(
        {}, exclude_if=operator.not_
    )
    herder_parameters: ByModel = Field({}, exclude_if=operator.not_)
    except_seats: tuple[int, ...] = Field((), exclude_if=operator.not_)
    field: Annotated[dict[str, float | None], _checked(_FieldValues, list(_FieldValues.model_fields))] = Field(
        {}, exclude_if=operator.not_
    )
    shown: Annotated[dict[str, Any], _checked(Presentation, ["sensitivity", *AIDS])] = Field(
        {}, exclude_if=operator.not_
    )

    @model_validator(mode="before")
    @classmethod
    def _time_agrees_with_the_tick(cls, content: Any) -> Any:
        if not (isinstance(content, dict) and "time_s" in content):
            return content
        time_s, tick = content["time_s"], content.get("tick")
        if isinstance(tick, int) and not (
            isinstance(time_s, int | float) and abs(time_s * TICKS_PER_SECOND - tick) < 0.5
        ):
            raise ValueError(f"tick {tick} is at {tick / TICKS_PER_SECOND:g} s, but time_s says {time_s!r:.40}")
        return {key: value for key, value in content.items() if key != "time_s"}

    @model_serializer(mode="wrap")
    def _with_its_time(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {"time_s": self.time_s, **dump(self)}

    @property
    def time_s(self) -> float:
        """Seconds since the trial began."""
        return self.tick / TICKS_PER_SECOND

    @property
    def is_felt_by_models(self) -> bool:
        """Whether it changes more than what a person sees, and their mouse."""
        return bool(self.population_parameters or self.herder_parameters or self.field)

    def values_for(self, seat: int, herder: str) -> dict[str, Value]:
        """The new parameters of the model in a seat, from 0."""
        return {} if seat + 1 in self.except_seats else self.herder_parameters.get(herder, {})

    def in_words(self, population: str = "animals") -> str:
        """What it changes, such as `cows: alpha 5; fog at 20 m; minimap on`."""
        models = {population: self.population_parameters, **self.herder_parameters}
        parts = [
            f"{model}: {', '.join(f'{name} {_value_in_words(value)}' for name, value in values.items())}"
            for model, values in models.items()
            if values
        ]
        return "; ".join([*parts, *(_setting_in_words(*each) for each in (self.field | self.shown).items())])


def _value_in_words(value: Value) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else f"{value:g}"


def _setting_in_words(name: str, value: Any) -> str:
    if value is None:
        return "no fog"
    return _IN_WORDS[name].format(value) if name in _IN_WORDS else f"{name.replace('_', ' ')} {_value_in_words(value)}"


def schedule(chosen: TrialSettings, seed: int, trial_id: int) -> tuple[ScheduledEvent, ...]:
    """A trial's events at their ticks, the earliest first."""
    events = (_undrawn(event, number, chosen) for number, event in enumerate(chosen.events, 1))
    return drawn(events, seed, trial_id)


def _undrawn(event: TrialEvent, number: int, chosen: TrialSettings) -> ScheduledEvent:
    changes = event.changes()
    field = {name: value for name, value in changes.items() if name in _FieldValues.model_fields}
    others = {model: values for model, values in event.parameters.items() if values and model != chosen.population}
    return ScheduledEvent(
        number=number,
        tick=tick_at(event.range_s[0]),
        range_s=event.at_s if isinstance(event.at_s, tuple) else None,
        population_parameters=event.parameters.get(chosen.population, {}),
        herder_parameters={model: values for model, values in others.items() if model not in POPULATIONS},
        field={name: None if value == "none" else value for name, value in field.items()},
        shown={name: value for name, value in changes.items() if name in Presentation.model_fields},
    )


def drawn(events: Iterable[ScheduledEvent], seed: int, trial_id: int) -> tuple[ScheduledEvent, ...]:
    """The same events, with a tick drawn from each range. All of its ticks are equally likely.

    Each range has a stream of its own, so that adding another event does not move it. None is drawn at tick 0, as the
    trial's own value would then never be played. Where two ranges touch, the earlier one's event comes first.
    """
    found, uses = [], Counter[tuple[int, int]]()
    for event in sorted(events, key=operator.attrgetter("number")):
        tick = first = last = event.tick
        if event.range_s:
            first, last = (max(tick_at(end), 1) for end in event.range_s)
            uses[first, last] += 1
            # Only `random()` is promised to give the same numbers in every version of Python.
            share = random.Random(f"{seed}/{trial_id}/event/{first}/{last}/{uses[first, last]}").random()
            tick = first + int(share * (last - first + 1))
        found.append(((tick, first, last), event.model_copy(update={"tick": tick})))
    return tuple(event for _, event in sorted(found, key=operator.itemgetter(0)))


def check_changes(parameters: Parameters, changes: Sequence[tuple[int, dict[str, Value]]]) -> None:
    """A fault must show before the trial, and not in the middle of it."""
    for tick, values in changes:
        try:
            parameters = parameters.changed_in_a_trial(values)
        except HerdlabError as error:
            raise HerdlabError(f"the event at tick {tick}: {error}") from None


class HerderWithEvents(Herder):
    """A model whose parameters change at some ticks, in whichever loop asks it for commands.

    Parameters
    ----------
    changes
        Each tick and its new values, the earliest first.
    """

    def __init__(self, model: Herder, changes: Sequence[tuple[int, dict[str, Value]]]) -> None:
        super().__init__(model.parameters, model.rng)
        self.model, self._to_come = model, list(changes)

    def parameters_changed(self) -> None:
        self.model.parameters = self.parameters

    def command(self, observation: Observation) -> Command:
        while self._to_come and self._to_come[0][0] <= observation.tick:
            self.parameters = self.model.parameters.changed(self._to_come.pop(0)[1])
        return self.model.command(observation)

    def warm_up(self, observation: Observation) -> None:
        self.model.warm_up(observation)
