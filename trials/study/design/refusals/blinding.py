"""Blind studies that have nothing to hide, or in which something else would tell a person from a model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from trials.files.validation import Place, Problem, key_path
from trials.study.design.protocol import Protocol
from trials.study.design.refusals.experience import TEAMMATE, Played, experience_of
from trials.study.design.study import Variant


def blinding_faults(protocol: Protocol, played: Sequence[Played]) -> Iterator[Problem]:
    """None unless the study has `blind = true`."""
    if not protocol.online.blind:
        return
    teams = [variant for variant, setup in played if setup and variant.herder_count > 1]
    if not teams:
        yield Problem(("online", "blind"), "there is nothing to hide, as no trial has a teammate; remove blind")
    elif protocol.online.no_partner == "end" and all(each.herder_count == each.settings.players for each in teams):
        cause = "there is nothing to hide, as every teammate is a person; add a level with players = 1, teammates = 1"
        yield Problem(("online", "blind"), cause)
    for index, factor in enumerate(protocol.factors):
        if factor.varies == "within" and ("players",) in factor.varied_keys():
            yield from _telling_differences(protocol, index, played)


def blinding_doubts(protocol: Protocol, played: Sequence[Played]) -> Iterator[Problem]:
    """What shows with only one kind of teammate, where the kinds vary by block, by trial or between people."""
    teams = [each for each in played if each.setup and each.variant.herder_count > 1 and not each.variant.practice]
    by_kind: dict[bool, list[tuple[Variant, dict[Place, object]]]] = {True: [], False: []}
    for each in teams if protocol.online.blind else ():
        by_kind[each.variant.settings.players > 1].append((each.variant, _seen(each)))
    if not all(by_kind.values()):
        return
    keys = dict.fromkeys(key for own in by_kind.values() for _, seen in own for key in seen)
    # Each trial has starts of its own.
    for key in (key for key in keys if key[1] != "the starts"):
        values = {kind: {str(seen.get(key)): variant for variant, seen in own} for kind, own in by_kind.items()}
        telling = [(own[value], kind) for kind, own in values.items() for value in own if value not in values[not kind]]
        if telling:
            variant, with_a_person = max(telling, key=lambda each: len(_place_of(each[0], key)))
            cause = (
                f"the study is blind, but {_in_words(key)} in block {variant.block.name} is as in no trial with "
                f"{'a model' if with_a_person else 'a person'}, and may tell the two apart; give both kinds the same"
            )
            yield Problem(_place_of(variant, key) or ("online", "blind"), cause)


def _place_of(variant: Variant, key: Place) -> Place:
    """Empty unless study.toml gives the value."""
    names = [str(part) for part in key[1:]]
    layer = None if key[0] else variant.settings.layer_of(*names)
    return (*layer.place, *names) if layer and layer.place else ()


def _in_words(key: Place) -> str:
    """The key begins with its tick."""
    return f"an event on {key_path(key[1:])}" if key[0] else key_path(key[1:])


def _telling_differences(protocol: Protocol, index: int, played: Sequence[Played]) -> Iterator[Problem]:
    factor = protocol.factors[index]
    by_trial: dict[tuple[object, ...], list[Played]] = defaultdict(list)
    for each in played:
        block, condition, levels, trial, _, practice = each.variant
        if factor.name in levels and not practice:
            others = (level for name, level in levels.items() if name != factor.name)
            by_trial[block.name, condition and condition.name, trial.id, *others].append(each)
    for kinds in by_trial.values():
        seen = [_seen(each) for each in kinds]
        for (variant, _), own in zip(kinds[1:], seen[1:], strict=True):
            if differing := [key for key in own | seen[0] if own.get(key) != seen[0].get(key)]:
                first, what = kinds[0].variant, _in_words(differing[0])
                advice = "give both levels the same"
                if variant.herder_count != first.herder_count:
                    what = f"the number of herders ({variant.herder_count}, not {first.herder_count})"
                    advice = "write players = 2, teammates = 0 for a person, and players = 1, teammates = 1 for a model"
                yield Problem(
                    ("factors", index, "levels", variant.levels[factor.name]),
                    f"the study is blind, but {what} tells this level from {first.levels[factor.name]} in trial "
                    f"{variant.trial.id} of block {variant.block.name}; {advice}",
                )
                return


def _seen(played: Played) -> dict[Place, object]:
    changes = experience_of(*played)
    return {(tick, *key): value for tick, state in changes for key, value in state.items() if key[0] not in TEAMMATE}
