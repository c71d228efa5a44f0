"""Levels that change nothing, and settings that would erase what a factor varies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

from trials.files.validation import Place, Problem, key_path
from trials.study.design.advice.without_effect import FIRST_PERSON_AIDS
from trials.study.design.protocol import Block, Condition, Protocol
from trials.study.design.refusals.experience import Experience, Played, experience_of
from trials.study.design.study import Study, Variant
from trials.study.design.variation.factors import Factor, as_a_key, differ, levels_in_words, replacing
from trials.study.design.variation.recordings import SHOWN_IN_A_CLIP
from trials.study.design.variation.remedies import OWN_BLOCKS, OWN_INSTRUCTIONS

_Context: TypeAlias = tuple[str, tuple[tuple[str, str], ...]]
"""A block that a factor varies in, which is "" between people, and the condition and other levels that it meets."""


def levels_alike(study: Study, played: Sequence[Played]) -> tuple[list[Problem], list[Problem]]:
    """The pairs of levels that give the same trials: wherever they meet, and only beside some other levels."""
    faults, doubts = list[Problem](), list[Problem]()
    counted = [each for each in played if not each.variant.practice] if study.protocol.factors else []
    experiences = [(each.variant, experience_of(*each)) for each in counted]
    for index, factor in enumerate(study.protocol.factors):
        by_context: dict[_Context, dict[str, list[Experience]]] = defaultdict(lambda: defaultdict(list))
        examples: dict[tuple[str, str], Variant] = {}
        for variant, experience in experiences:
            if level := variant.levels.get(factor.name):
                context = _context_of(study.protocol, variant, factor)
                by_context[context][level].append(experience)
                examples[context[0], level] = variant
        for block in dict.fromkeys(block for block, _ in by_context):
            contexts = {others: own for (name, others), own in by_context.items() if name == block}
            for pair in combinations(factor.levels, 2):
                alike = [others for others, own in contexts.items() if own[pair[0]] == own[pair[1]]]
                other, level = pair if factor.levels[pair[1]] or not factor.levels[pair[0]] else pair[::-1]
                place = ("factors", index, "levels", level)
                if len(alike) == len(contexts):
                    faults.append(Problem(place, _why_alike(study.protocol, factor, other, examples[block, level])))
                    break
                if alike:
                    cause = f"with {levels_in_words(dict(alike[0]))}, this level gives the same trials as {other}"
                    doubts.append(Problem(place, cause))
    return faults, doubts


def _context_of(protocol: Protocol, variant: Variant, factor: Factor) -> _Context:
    others = {"condition": variant.condition.name} if variant.condition else {}
    is_within = factor.varies == "within"
    beside = protocol.factors_of(variant.block) if is_within else protocol.between_factors
    others |= {each.name: variant.levels[each.name] for each in beside if each is not factor}
    return variant.block.name if is_within else "", tuple(others.items())


def _why_alike(protocol: Protocol, factor: Factor, other: str, variant: Variant) -> str:
    level = variant.levels[factor.name]
    own, others = factor.levels[level].by_key(), factor.levels[other].by_key()
    differing = [key for key in own | others if own.get(key) != others.get(key)]
    where = f" in block {variant.block.name}" if factor.varies == "within" and differing else ""
    cause = f"this level changes nothing{where}: it gives the same trials as {other}"
    reasons = dict.fromkeys(_why_no_effect(key, variant) for key in differing)
    cause += f", as {' and '.join(reasons)}" if reasons else ""
    if factor.varies == "between":
        return cause if differing else f"{cause}; {OWN_INSTRUCTIONS}"
    if not differing:
        return f"{cause}; to play {other} twice as often, remove {level} and add shares = {{ {as_a_key(other)} = 2 }}"
    if sum(factor in protocol.within_factors(block) for block in protocol.blocks) > 1:
        cause += "; blocks = [...] keeps a factor to some blocks"
    return cause


def _why_no_effect(key: Place, variant: Variant) -> str:
    chosen, name = variant.settings, key_path(key)
    has_a_model = variant.herder_count > chosen.players
    if variant.block.watch and key[0] not in SHOWN_IN_A_CLIP:
        return f"{key[0]} does not change a recording"
    if key[0] == "parameters" and key[1] != chosen.population and not (has_a_model and key[1] == chosen.herder):
        return f"{key[1]} does not play there"
    if key[0] in FIRST_PERSON_AIDS and chosen.view == "top-down":
        return f"{name} is not seen from above"
    if key[0] in ("teammate_name", "teammate_colour") and variant.herder_count == 1:
        return "there is no teammate"
    if key[0] == "herder" and not has_a_model:
        return "no model has a seat"
    if key[0] == "events":
        return "its events change nothing that is seen or felt"
    if key[0] == "start_in_pen":
        return "no herder starts in a flock's pen"
    return f"{name} has the same value in both anyway"


def erased_levels(study: Study) -> Iterator[Problem]:
    """Between a factor and the conditions or the blocks. The advice on erased differences looks at the sets."""
    protocol = study.protocol
    counted = [block for block in protocol.blocks if block.practice < len(study.sets[block.name].trials)]
    for index, factor in enumerate(protocol.factors):
        blocks = [block for block in counted if factor in protocol.factors_of(block)]
        if factor.varies == "between":
            yield from _erased_by_blocks(protocol, index, blocks)
        for level, settings in factor.levels.items():
            for key in replacing(settings):
                if other := _varied_beneath(protocol, factor, blocks, key):
                    cause = (
                        f"this overrides what the {other[0]} vary ({key_path(other)}), and so erases that difference"
                    )
                    yield Problem(("factors", index, "levels", level, *key), f"{cause}; remove it in one of the two")


def _erased_by_blocks(protocol: Protocol, index: int, blocks: list[Block]) -> Iterator[Problem]:
    varied = protocol.factors[index].varied_keys()
    for block in blocks:
        for key in (key for key in replacing(block.settings) if key in varied):
            other = key_path(("factors", index, "levels", varied[key], *key))
            yield Problem(
                ("blocks", protocol.blocks.index(block), "settings", *key),
                f"this overrides what the factor {protocol.factors[index].name} varies ({other}), "
                "and so erases that difference; remove it. To keep this block the same for all, remove the factor, "
                + OWN_BLOCKS,
            )


def _varied_beneath(protocol: Protocol, factor: Factor, blocks: list[Block], key: Place) -> Place | None:
    """The place of a value by which the conditions or the blocks differ, where a factor's levels beat them."""
    rivals: list[tuple[str, Sequence[Condition | Block]]]
    rivals = [("conditions", [each for each in protocol.conditions if block.is_for(each)]) for block in blocks]
    # A level that clears each block's own events is a trial without any, as it is meant to be.
    rivals += [("blocks", blocks)] if factor.varies == "within" and key != ("events",) else []
    for table, parts in rivals:
        if differ(protocol.settings.under(each.settings).by_key().get(key) for each in parts):
            giving = next(each for each in parts if key in each.settings.by_key())
            return table, getattr(protocol, table).index(giving), "settings", *key
    return None
