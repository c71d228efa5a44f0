"""Faults in a trial's events. A problem's place begins with the event's index, as in `(1, "at_s")`."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from agents.catalogue import HERDERS, POPULATIONS, herder_class, is_loaded, population_class
from agents.errors import HerdlabError
from agents.field import DT, TICKS_PER_SECOND
from agents.parameters import Parameters, Value
from trials.code.names import is_a_file
from trials.files.validation import Place, Problem, nearest
from trials.settings.declaration import MAX_EVENTS, TrialEvent, TrialSettings, by_key, tick_at


def problems_in_any_trial(events: Sequence[TrialEvent], playing: Collection[str] = ()) -> Iterator[Problem]:
    """The faults that no other setting can mend. Users' code is not loaded. `playing` are models to suggest."""
    for index, event in enumerate(events):
        if tick_at(event.range_s[1]) == 0:
            advice = "give it among the settings"
            yield Problem((index, "at_s"), f"what holds from 0 s on is a setting, and not an event; {advice}")
        for model, values in event.parameters.items():
            try:
                defaults = None if ":" in model else _defaults(model, playing)
            except HerdlabError as error:
                yield Problem((index, "parameters", model), str(error))
                continue
            for name, value in values.items():
                if defaults is not None and (cause := _fault(defaults, {name: value})):
                    yield Problem((index, "parameters", model, name), cause)
    yield from _clashes(events)


def event_problems(chosen: TrialSettings, *, loads_code: bool = True, models_play: bool = True) -> list[Problem]:
    """All faults in the events of one trial's settings. A fault in another setting is left for others to name.

    Parameters
    ----------
    loads_code
        Whether a user's model may be imported to check its values.
    models_play
        False if people take every seat, and no model can stand in.
    """
    if not chosen.events:
        return []
    if len(chosen.events) > MAX_EVENTS:
        return [Problem((MAX_EVENTS,), f"the trial has {len(chosen.events)} events; the limit is {MAX_EVENTS}")]
    if problems := list(problems_in_any_trial(chosen.events, (chosen.population, chosen.herder))):
        return problems
    problems += _absent_models(chosen, models_play)
    limit_s = chosen.time_limit_s
    for model in (chosen.population, chosen.herder):
        if not (loads_code or is_loaded(model)):
            continue
        try:
            if model == chosen.population:
                kind = population_class(model)
                limit_s = limit_s or kind.time_limit_s
                defaults: Parameters = kind.presets[chosen.physics or next(iter(kind.presets))]
            else:
                defaults = herder_class(model).defaults
            start = defaults.changed(chosen.parameters.get(model, {}))
        except (HerdlabError, KeyError):
            continue
        problems += _invalid_together(chosen.events, model, start)
    return problems + (list(_too_late(chosen.events, limit_s)) if limit_s else [])


def _clashes(events: Sequence[TrialEvent]) -> Iterator[Problem]:
    """Two values for one key must have an order that no draw can change."""
    given: dict[Place, list[tuple[int, int, Any]]] = defaultdict(list)
    for index, event in enumerate(events):
        first, last = map(tick_at, event.range_s)
        for key, value in by_key(event.changes()).items():
            for other_first, other_last, other in given[key]:
                overlap = first < other_last and other_first < last
                if other != value and (overlap or (first, last) == (other_first, other_last)):
                    when = "at the same time, so one would erase the other"
                    if first < last or other_first < other_last:
                        times = " to ".join(f"{tick * DT:g}" for tick in dict.fromkeys((other_first, other_last)))
                        when = f"at {times} s, so the two could come at once or in either order; keep their times apart"
                    yield Problem((index, *key), f"another event sets {key[-1]} to {other!r} {when}")
                    break
            given[key].append((first, last, value))


def _defaults(model: str, playing: Collection[str]) -> Parameters:
    if model in POPULATIONS:
        return next(iter(population_class(model).presets.values()))
    try:
        return herder_class(model).defaults
    except HerdlabError:
        advice = nearest(model, [*POPULATIONS, *HERDERS])
        if own := [name for name in playing if name.lower().endswith(f":{model.lower()}")]:
            advice = f"; did you mean {own[0]!r}?"
        elif "?" not in advice:
            advice += ', and your own as "module:Class"'
        raise HerdlabError(f"unknown model {model!r}{advice}") from None


def _fault(parameters: Parameters, values: dict[str, Value]) -> str | None:
    try:
        parameters.changed_in_a_trial(values)
    except HerdlabError as error:
        return str(error)
    return None


def _too_late(events: Sequence[TrialEvent], limit_s: float) -> Iterator[Problem]:
    for index, event in enumerate(events):
        if tick_at(latest := event.range_s[1]) >= round(limit_s * TICKS_PER_SECOND, 6):
            when = f"its range ends at {latest:g} s" if isinstance(event.at_s, tuple) else f"it is at {latest:g} s"
            yield Problem((index, "at_s"), f"an event must come before the time limit of {limit_s:g} s, but {when}")


def _absent_models(chosen: TrialSettings, models_play: bool) -> Iterator[Problem]:
    """An event may have values for several populations, or several herders, as long as one of them plays."""
    for index, event in enumerate(chosen.events):
        has_animals = chosen.population in event.parameters
        has_a_herder = models_play and (chosen.herder in event.parameters or is_a_file(chosen.herder))
        for model in event.parameters:
            may_be_animals, may_be_a_herder = model in POPULATIONS or ":" in model, model not in POPULATIONS
            if not ((may_be_animals and has_animals) or (may_be_a_herder and has_a_herder)):
                herder = f"its model herder is {chosen.herder}" if models_play else "it has no model herder"
                cause = f"{model} does not play in this trial: its animals are {chosen.population}, and {herder}"
                yield Problem((index, "parameters", model), cause)


def _invalid_together(events: Sequence[TrialEvent], model: str, start: Parameters) -> Iterator[Problem]:
    """Where ranges overlap, an event is tried after those that must precede it, and then after each that may."""
    own = sorted((event.range_s, index) for index, event in enumerate(events) if event.parameters.get(model))
    for (earliest, latest), index in own:
        values: dict[str, Value] = {}
        certain = [other for times, other in own if (times[1], other) < (earliest, index)]
        possible = [other for times, other in own if (times[0], other) < (latest, index) and other not in certain]
        for other in certain:
            values |= events[other].parameters[model]
        for other in (index, *possible):
            values |= events[other].parameters[model] if other != index else {}
            if cause := _fault(start, values | events[index].parameters[model]):
                yield Problem((index, "parameters", model), cause + (", after earlier events" if values else ""))
                return
