"""Settings of a study that take away a difference which its trial sets make."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from agents.catalogue import DEFAULT_HERDER
from trials.code.names import is_a_file, path_of
from trials.engine.settings import read_parameter_file, trial_settings
from trials.files.validation import Place, Problem
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import TrialSettings
from trials.study.design.protocol import Block, Condition, Protocol

_SHOWN = 4
_Key = tuple[Place, str, str | None]


def erased_differences(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Each setting that gives one value to trials which their sets give several."""
    trials_by_value: dict[_Key, dict[object, list[tuple[str, int]]]] = defaultdict(lambda: defaultdict(list))
    for condition in protocol.conditions or [None]:
        for block in (each for each in protocol.blocks if each.is_for(condition)):
            trial_set, given = sets[block.name], _varied_by(sets[block.name])
            for trial in trial_set.trials[block.practice :]:
                for place, name, own in _replaced(protocol, condition, block, trial_set, trial, given):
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
    given: Mapping[str, set[str]],
) -> Iterator[tuple[Place, str, object]]:
    """For each of a trial's own values that the study replaces: where it does, the value's name, and the value."""
    chosen = trial_settings(trial_set, trial, protocol.layers(block, condition))

    def place_of(*key: str) -> Place:
        """Empty unless study.toml decides it."""
        return (*layer.place, *key) if (layer := chosen.layer_of(*key)) and layer.place else ()

    of_the_study = protocol.overrides(block, condition)
    in_play = [chosen.population]
    if has_teammates := _has_a_model(chosen, trial):
        in_play.append(chosen.herder)
    for model in in_play:
        own = trial_set.parameters.get(model, {}) | trial.parameters.get(model, {})
        for name in chosen.parameters.get(model, {}):
            if place := place_of("parameters", model, name):
                yield place, name, own.get(name)
            elif is_a_file(of_the_study.herder) and name in _in_the_file(of_the_study.herder, model):
                yield place_of("herder"), name, own.get(name)
    for model, names in given.items():
        values = trial_set.parameters.get(model, {}) | trial.parameters.get(model, {})
        lost = {name: values.get(name) for name in sorted(names)}
        # Values are kept by model, so those for a model that another replaces are never used.
        if model == trial_set.population != chosen.population:
            yield from ((place_of("population"), name, value) for name, value in lost.items())
        elif model == DEFAULT_HERDER and has_teammates and model not in in_play:
            yield from ((place_of("herder"), name, value) for name, value in lost.items())
    if place_of("time_limit_s") and trial_set.time_limit_s:
        yield place_of("time_limit_s"), "time limit", trial_set.time_limit_s
    if place_of("teammates"):
        # Within one set alone, as to give a set for one herder a teammate is what this setting is for.
        yield place_of("teammates"), f"number of herders in {trial_set.name}", len(trial.herders)


def _in_the_file(herder: str, model: str) -> Mapping[str, object]:
    fitted = read_parameter_file(path_of(herder))
    return fitted.parameters.get(model, {}) if model == fitted.herder else {}


def _varied_by(trial_set: TrialSet) -> dict[str, set[str]]:
    """The parameters that any of a set's trials has its own value of, by model."""
    found: dict[str, set[str]] = defaultdict(set)
    for trial in trial_set.trials:
        for model, values in trial.parameters.items():
            found[model] |= values.keys()
    return found


def herders_with_no_seat(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Conditions that choose a teammate who never plays."""
    for index, condition in enumerate(() if protocol.conventions.herder_plays_dry_runs else protocol.conditions):
        blocks = [
            (protocol.overrides(each, condition), sets[each.name]) for each in protocol.blocks if each.is_for(condition)
        ]
        has_a_seat = any(_has_a_model(chosen, trial) for chosen, own in blocks for trial in own.trials)
        if condition.settings.herder and not has_a_seat:
            cause = (
                "no trial of this condition has a teammate, so this changes nothing; add teammates = 1, or remove it"
            )
            yield Problem(("conditions", index, "settings", "herder"), cause)


def _has_a_model(chosen: TrialSettings, trial: Trial) -> bool:
    if chosen.teammates is not None:
        return chosen.teammates > 0 or chosen.players > 1
    return len(trial.herders) > 1 or chosen.players > 1


def _named(trials: list[tuple[str, int]]) -> str:
    """Such as "trials 1-4 of main have"."""
    block, ids = trials[0][0], sorted({number for name, number in trials if name == trials[0][0]})
    listed = (
        f"{ids[0]}-{ids[-1]}" if len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1 else ", ".join(map(str, ids[:8]))
    )
    return f"trials {listed} of {block} have" if len(ids) > 1 else f"trial {listed} of {block} has"
