"""Faults in the events of a study's trials, each at the place that gives the event."""

from collections.abc import Iterable, Iterator

from trials.files.validation import Place, Problem, in_ranges, key_path
from trials.settings.event_checks import event_problems, problems_in_any_trial
from trials.settings.layers import Layer
from trials.study.design.protocol import Block, Protocol
from trials.study.design.study import Variant
from trials.study.design.variation.factors import levels_in_words


def faults_in_any_trial(protocol: Protocol) -> Iterator[Problem]:
    """Those that each table of settings shows by itself."""
    tables = protocol.levels()
    playing = [name for each in tables.values() for name in (each.population, each.herder) if name]
    for place, settings in tables.items():
        for problem in problems_in_any_trial(settings.events or (), playing):
            yield Problem((*place, "events", *problem.place), problem.cause)


def place_in_words(block: Block, layer: Layer, key: Place) -> str:
    """Where a layer gives a value: in the study's file, or else in the block's set."""
    if layer.place:
        return key_path((*layer.place, *key))
    return f"{key_path(key)} in {block.set if layer.source == 'set' else f'{layer.source} of {block.set}'}"


def event_faults(protocol: Protocol, variants: Iterable[Variant]) -> Iterator[Problem]:
    """Those that depend on a trial's other settings. Each is named once, for the first trial that has it."""
    found: dict[tuple[Place, str], str] = {}
    for variant in (each for each in variants if each.settings.events):
        block = variant.block
        for (index, *keys), cause in _problems(variant):
            layer, number = variant.settings.origin_of_event(int(index))
            within = ("events", number, *keys)
            if "time limit" in cause:
                cause += f"; {_limit_in_words(variant)}"
            if layer.place:
                levels = f", at {levels_in_words(variant.levels)}" if variant.levels else ""
                where = f"in {in_ranges([variant.trial.id])} of block {block.name}{levels}"
                found.setdefault(((*layer.place, *within), ""), f"{cause} ({where})")
            else:
                place, where = ("blocks", protocol.blocks.index(block), "set"), place_in_words(block, layer, within)
                found.setdefault((place, where), f"{where}: {cause}")
    return (Problem(place, cause) for (place, _), cause in found.items())


def _problems(variant: Variant) -> list[Problem]:
    chosen, staircase = variant.settings, variant.block.staircase
    if staircase and staircase.key == ("time_limit_s",):
        chosen = chosen.model_copy(update={"time_limit_s": staircase.start if variant.practice else staircase.reach[0]})
    problems = event_problems(chosen)
    if variant.herder_count > 1 or problems:
        return problems
    # A set's event on the herder is meant for a model that plays the set, and a person is simply not affected.
    absent = event_problems(chosen, models_play=False)
    return [each for each in absent if chosen.origin_of_event(int(each.place[0]))[0].place]


def _limit_in_words(variant: Variant) -> str:
    if variant.block.staircase and variant.block.staircase.key == ("time_limit_s",):
        return "the staircase can lower the limit so far"
    layer = variant.settings.layer_of("time_limit_s")
    if layer and layer.place:
        return f"the limit is from {key_path((*layer.place, 'time_limit_s'))}"
    return "the limit is the set's" if layer else "that is the usual limit, which time_limit_s can raise"
