"""Settings of a study that take away a difference which its trial sets make."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from agents.catalogue import DEFAULT_HERDER
from trials.files.validation import Place, Problem
from trials.sets.trial import ByModel, Trial, TrialSet
from trials.study.design.protocol import Block, Condition, Overrides, Protocol

_SHOWN = 4
_Key = tuple[Place, str, str | None]


def erased_differences(
    protocol: Protocol, sets: Mapping[str, TrialSet], fitted: Mapping[str, ByModel]
) -> Iterator[Problem]:
    """Each setting that gives one value to trials which their sets give several.

    Parameters
    ----------
    fitted
        The values in each herder's file that the study names, by the file's name.
    """
    trials_by_value: dict[_Key, dict[object, list[tuple[str, int]]]] = defaultdict(lambda: defaultdict(list))
    for condition in protocol.conditions or [None]:
        for block in (each for each in protocol.blocks if each.is_for(condition)):
            trial_set, given = sets[block.name], _varied_by(sets[block.name])
            for trial in trial_set.trials[block.practice :]:
                for place, name, own in _replaced(protocol, condition, block, trial_set, trial, fitted, given):
                    trials_by_value[place, name, condition.name if condition else None][own].append(
                        (block.name, trial.id)
                    )
    for (place, name, _), by_value in trials_by_value.items():
        if len(by_value) > 1:
            parts = (f"{_named(trials)} {'the default' if own is None else own}" for own, trials in by_value.items())
            listed = "; ".join(list(parts)[:_SHOWN])
            cause = f"this gives every trial the same {name}, and so erases a difference that the sets make ({listed})"
            yield Problem(place, f"{cause}; move the value into the set, or remove it")


def _replaced(
    protocol: Protocol,
    condition: Condition | None,
    block: Block,
    trial_set: TrialSet,
    trial: Trial,
    fitted: Mapping[str, ByModel],
    given: Mapping[str, set[str]],
) -> Iterator[tuple[Place, str, object]]:
    """For each of a trial's own values that the study replaces: where it does, the value's name, and the value."""
    chosen, levels = protocol.overrides(block, condition), protocol.levels()
    places: list[Place] = [("blocks", protocol.blocks.index(block), "settings"), ("settings",)]
    places[1:1] = [("conditions", protocol.conditions.index(condition), "settings")] if condition else []

    def place_of(setting: str) -> Place:
        return next((*place, setting) for place in places if getattr(levels[place], setting) is not None)

    from_file = fitted.get(chosen.herder or "", {})
    in_play = [chosen.population or trial_set.population]
    if has_teammates := _has_a_model(chosen, trial):
        in_play += list(from_file) or [chosen.herder or DEFAULT_HERDER]
    for model in in_play:
        own = trial_set.parameters.get(model, {}) | trial.parameters.get(model, {})
        for name in from_file.get(model, {}) | chosen.parameters.get(model, {}):
            setters = [place for place in places if name in levels[place].parameters.get(model, {})]
            yield (*setters[0], "parameters", model, name) if setters else place_of("herder"), name, own.get(name)
    for model, names in given.items():
        values = trial_set.parameters.get(model, {}) | trial.parameters.get(model, {})
        lost = {name: values.get(name) for name in sorted(names)}
        # Values are kept by model, so those for a model that another replaces are never used.
        if chosen.population not in (None, model) and model == trial_set.population:
            yield from ((place_of("population"), name, value) for name, value in lost.items())
        elif chosen.herder and model == DEFAULT_HERDER and has_teammates and model not in in_play:
            yield from ((place_of("herder"), name, value) for name, value in lost.items())
    if chosen.time_limit_s and trial_set.time_limit_s:
        yield place_of("time_limit_s"), "time limit", trial_set.time_limit_s
    if chosen.teammates is not None:
        # Within one set alone, as to give a set for one herder a teammate is what this setting is for.
        yield place_of("teammates"), f"number of herders in {trial_set.name}", len(trial.herders)


def _varied_by(trial_set: TrialSet) -> dict[str, set[str]]:
    """The parameters that any of a set's trials has its own value of, by model."""
    found: dict[str, set[str]] = defaultdict(set)
    for trial in trial_set.trials:
        for model, values in trial.parameters.items():
            found[model] |= values.keys()
    return found


def herders_with_no_seat(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Conditions that choose a teammate who never plays. In version 1, `herder` also plays the dry runs."""
    for index, condition in enumerate(protocol.conditions if protocol.version > 1 else ()):
        blocks = [
            (protocol.overrides(each, condition), sets[each.name]) for each in protocol.blocks if each.is_for(condition)
        ]
        has_a_seat = any(_has_a_model(chosen, trial) for chosen, own in blocks for trial in own.trials)
        if condition.settings.herder and not has_a_seat:
            cause = (
                "no trial of this condition has a teammate, so this changes nothing; add teammates = 1, or remove it"
            )
            yield Problem(("conditions", index, "settings", "herder"), cause)


def _has_a_model(chosen: Overrides, trial: Trial) -> bool:
    if chosen.teammates is not None:
        return chosen.teammates > 0 or (chosen.players or 1) > 1
    return len(trial.herders) > 1 or (chosen.players or 1) > 1


def _named(trials: list[tuple[str, int]]) -> str:
    """Such as "trials 1-4 of main have"."""
    block, ids = trials[0][0], sorted({number for name, number in trials if name == trials[0][0]})
    listed = (
        f"{ids[0]}-{ids[-1]}" if len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1 else ", ".join(map(str, ids[:8]))
    )
    return f"trials {listed} of {block} have" if len(ids) > 1 else f"trial {listed} of {block} has"
