"""Settings of a study that take away a difference which its trial sets make, and the other way round."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from trials.code.names import is_a_file, path_of
from trials.engine.settings import read_parameter_file, trial_settings
from trials.files.validation import Place, Problem, key_path
from trials.files.validation import in_ranges as in_ranges
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import TrialEvent, TrialSettings, by_key
from trials.settings.layers import Layer, ResolvedSettings
from trials.study.design.protocol import Block, Condition, Protocol
from trials.study.design.variation.factors import differ, replacing

_SHOWN = 4
_Key = tuple[Place, str, str | None]


def erased_differences(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Each setting that gives one value to trials which their sets give several."""
    trials_by_value: dict[_Key, dict[object, list[tuple[str, int]]]] = defaultdict(lambda: defaultdict(list))
    for block, condition, levels in _played(protocol):
        trial_set, given, layers = (
            sets[block.name],
            _varied_by(sets[block.name]),
            protocol.layers(block, condition, levels),
        )
        where = f"{block.name} ({block.set})" if trial_set.format_version > 1 or levels else block.name
        for trial in trial_set.trials[block.practice :]:
            for place, name, own in _replaced(layers, trial_set, trial, given):
                trials_by_value[place, name, condition.name if condition else None][own].append((where, trial.id))
    for (place, name, _), by_value in trials_by_value.items():
        if place and len(by_value) > 1:
            parts = (f"{_named(trials)} {'the default' if own is None else own}" for own, trials in by_value.items())
            listed = "; ".join(list(parts)[:_SHOWN])
            cause = f"this gives every trial the same {name}, and so erases a difference that the sets make ({listed})"
            yield Problem(place, f"{cause}; move the value into the set, or remove it")


def _played(protocol: Protocol) -> list[tuple[Block, Condition | None, dict[str, str]]]:
    return [each for each in protocol.blocks_by_levels() if not each[0].watch]


def _replaced(
    layers: list[Layer], trial_set: TrialSet, trial: Trial, given: Mapping[str, set[str]]
) -> Iterator[tuple[Place, str, object]]:
    """For each of a trial's own values that the study replaces: where it does, the value's name, and the value."""
    chosen = trial_settings(trial_set, trial, study=layers)
    without_the_study = trial_settings(trial_set, trial)

    def place_of(*key: str) -> Place:
        """Empty unless study.toml decides it."""
        return (*layer.place, *key) if (layer := chosen.layer_of(*key)) and layer.place else ()

    of_the_study = ResolvedSettings.of(layers)
    in_play = [chosen.population]
    if has_teammates := _has_a_model(chosen, trial):
        in_play.append(chosen.herder)
    for model in in_play:
        own = without_the_study.parameters.get(model, {})
        for name in chosen.parameters.get(model, {}):
            if place := place_of("parameters", model, name):
                yield place, name, own.get(name)
            elif name in _in_the_file(of_the_study.herder, model) and name not in trial.settings.parameters.get(
                model, {}
            ):
                yield place_of("herder"), name, own.get(name)
    for model, names in given.items():
        values = without_the_study.parameters.get(model, {})
        lost = {name: values.get(name) for name in sorted(names)}
        # Values are kept by model, so those for a model that another replaces are never used.
        if model == without_the_study.population != chosen.population:
            yield from ((place_of("population"), name, value) for name, value in lost.items())
        elif model == without_the_study.herder and has_teammates and model not in in_play:
            yield from ((place_of("herder"), name, value) for name, value in lost.items())
    if without_the_study.time_limit_s:
        yield place_of("time_limit_s"), "time limit", without_the_study.time_limit_s
    for name in TrialSettings.model_fields:
        if name not in ("parameters", "time_limit_s", "events") and any(name in layer.values for layer in layers):
            yield place_of(name), name, _of_the_set(trial_set, name)
    # Events add up, so only an empty list takes a set's away.
    for layer in (layer for layer in layers if layer.values.get("events") == ()):
        yield (*layer.place, "events"), "events", _events_in_words(trial_set.settings.events)
    if place_of("teammates"):
        # Within one set alone, as to give a set for one herder a teammate is what this setting is for.
        yield place_of("teammates"), f"number of herders in {trial_set.name}", len(trial.herders)


def _of_the_set(trial_set: TrialSet, name: str) -> object:
    """A value in a set's own table of settings. None stands for the default, even where the table gives that."""
    value = getattr(trial_set.settings, name)
    return None if value == TrialSettings.model_fields[name].default else value


def _events_in_words(events: Sequence[TrialEvent] | None) -> str | None:
    return str([event.model_dump() for event in events]) if events else None


def _in_the_file(herder: str, model: str) -> Mapping[str, object]:
    if not is_a_file(herder):
        return {}
    fitted = read_parameter_file(path_of(herder))
    return fitted.parameters.get(model, {}) if model == fitted.herder else {}


def _varied_by(trial_set: TrialSet) -> dict[str, set[str]]:
    """The parameters that any of a set's trials has its own value of, by model."""
    found: dict[str, set[str]] = defaultdict(set)
    for trial in trial_set.trials:
        for model, values in (*trial.parameters.items(), *trial.settings.parameters.items()):
            found[model] |= values.keys()
    return found


def given_to_all_by_the_set(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Each setting by which parts of a study are meant to differ, and that their set gives to the others too."""
    settings_by_set: dict[str, list[tuple[Block, ResolvedSettings]]] = defaultdict(list)
    for block, condition, levels in _played(protocol):
        settings_by_set[block.set].append((block, protocol.overrides(block, condition, levels)))
    for name, uses in settings_by_set.items():
        for key, value in sets[uses[0][0].name].settings.by_key().items():
            layers = [chosen.layer_of(*key) for _, chosen in uses]
            given = [layer for layer in layers if layer]
            if 0 < len(given) < len(layers) and all(by_key(layer.values)[key] == value for layer in given):
                cause = f"this changes nothing, as {name} has the same value, which the others therefore get too"
                yield Problem(
                    (*given[0].place, *key), f"{cause}; remove it from the set, or give them a value of their own"
                )


def overridden_by_trials(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Each setting of a condition, a level or a block whose effect a trial's own settings take away.

    That is so if the conditions or the blocks vary it for a trial that counts, or if no trial is left with it.
    """
    values: dict[tuple[str, int, Place], list[tuple[object, Place]]] = defaultdict(list)
    overridden: dict[Place, list[tuple[str, int]]] = defaultdict(list)
    used: set[Place] = set()
    keys = list(dict.fromkeys(key for level in protocol.levels().values() for key in level.by_key()))
    for block, condition, levels in _played(protocol):
        trial_set, layers = sets[block.name], protocol.layers(block, condition, levels)
        for index, trial in enumerate(trial_set.trials):
            beneath = ResolvedSettings.of([*trial_set.layers(trial), *layers])
            lost = _keys_lost(keys, beneath, trial) if trial.settings else []
            places = {key: (*layer.place, *key) for layer in layers for key in by_key(layer.values)}
            used |= {place for key, place in places.items() if key not in lost}
            for key in lost:
                if index >= block.practice:
                    values[block.set, trial.id, key].append((by_key(dict(beneath)).get(key), places.get(key, ())))
                if key in places:
                    overridden[places[key]].append((block.set, trial.id))
    erased: dict[Place, list[tuple[str, int]]] = defaultdict(list)
    for (file, number, _), own in values.items():
        if differ(value for value, _ in own):
            erased[max((place for _, place in own), key=len)].append((file, number))
    for place, trials in erased.items():
        cause = f"{_named(trials)} settings that override this, and so erase a difference that the study makes"
        key = place[4:] if place[0] == "factors" else place[place.index("settings") + 1 :]
        yield Problem(place, f"{cause}; remove {key_path(key)} in one of the two places")
    for place, trials in overridden.items():
        if place[0] != "settings" and place not in used and not erased:
            yield Problem(place, f"this changes nothing, as {_named(trials)} settings that override it; remove it")


def _keys_lost(keys: list[Place], beneath: ResolvedSettings, trial: Trial) -> list[Place]:
    """Those of the keys that a trial's settings override, or that are parameters of a model which they replace."""
    chosen = ResolvedSettings.of([*beneath.layers, trial.layer])
    replaced = {beneath.herder, beneath.population} - {chosen.herder, chosen.population}
    own = replacing(trial.settings)
    return [key for key in keys if key in own or (key[0] == "parameters" and key[1] in replaced)]


def herders_with_no_seat(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Conditions that choose a teammate who never plays."""
    for index, condition in enumerate(() if protocol.conventions.herder_plays_dry_runs else protocol.conditions):
        has_a_seat = any(
            _has_a_model(trial_settings(sets[block.name], trial, study=protocol.layers(block, each, levels)), trial)
            for block, each, levels in _played(protocol)
            if each is condition
            for trial in sets[block.name].trials
        )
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
    return f"{in_ranges(ids)} of {block} {'have' if len(ids) > 1 else 'has'}"
