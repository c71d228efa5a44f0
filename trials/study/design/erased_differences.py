"""Settings of a study that take away a difference which its trial sets make."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from agents.catalogue import DEFAULT_HERDER
from trials.files.validation import Place, Problem
from trials.sets.trial import ByModel, Trial, TrialSet
from trials.study.design.protocol import Block, Condition, Protocol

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
            trial_set = sets[block.name]
            for trial in trial_set.trials[block.practice :]:
                for place, name, own in _replaced(protocol, condition, block, trial_set, trial, fitted):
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
) -> Iterator[tuple[Place, str, object]]:
    """For each of a trial's own values that the study replaces: where it does, the value's name, and the value."""
    chosen, levels = protocol.overrides(block, condition), protocol.levels()
    places: list[Place] = [("blocks", protocol.blocks.index(block), "settings"), ("settings",)]
    places[1:1] = [("conditions", protocol.conditions.index(condition), "settings")] if condition else []

    def place_of(setting: str) -> Place:
        return next((*place, setting) for place in places if getattr(levels[place], setting) is not None)

    from_file = fitted.get(chosen.herder or "", {})
    in_play = [chosen.population or trial_set.population]
    if len(trial.herders) > 1 or chosen.teammates:
        in_play += list(from_file) or [chosen.herder or DEFAULT_HERDER]
    for model in in_play:
        own = trial_set.parameters.get(model, {}) | trial.parameters.get(model, {})
        for name in from_file.get(model, {}) | chosen.parameters.get(model, {}):
            setters = [place for place in places if name in levels[place].parameters.get(model, {})]
            yield (*setters[0], "parameters", model, name) if setters else place_of("herder"), name, own.get(name)
    if chosen.time_limit_s and trial_set.time_limit_s:
        yield place_of("time_limit_s"), "time limit", trial_set.time_limit_s
    if chosen.teammates is not None:
        # Within one set alone, as to give a set for one herder a teammate is what this setting is for.
        yield place_of("teammates"), f"number of herders in {trial_set.name}", len(trial.herders)


def _named(trials: list[tuple[str, int]]) -> str:
    """Such as "trials 1-4 of main have"."""
    block, ids = trials[0][0], sorted({number for name, number in trials if name == trials[0][0]})
    listed = (
        f"{ids[0]}-{ids[-1]}" if len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1 else ", ".join(map(str, ids[:8]))
    )
    return f"trials {listed} of {block} have" if len(ids) > 1 else f"trial {listed} of {block} has"
