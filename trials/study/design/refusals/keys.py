"""Keys of factors and blocks that do not fit together. The study's file alone shows these."""

from collections.abc import Iterator
from itertools import combinations

from trials.files.validation import Place, Problem, key_path, nearest
from trials.sets.factor_names import spelt_alike, why_reserved
from trials.study.design.protocol import Block, Protocol
from trials.study.design.variation.factors import Factor, replacing
from trials.study.design.variation.recordings import SHOWN_IN_A_CLIP, SOURCE
from trials.study.design.variation.remedies import OWN_BLOCKS

_NOT_WHEN_WATCHING = {
    "set": "a block either plays a set or shows recordings; remove set or watch",
    "trials": "watch itself chooses the recordings; remove trials",
    "practice": "recordings cannot be practice; show examples in a block of their own",
    "until": "nothing that is watched is a success; remove until",
    "staircase": "nothing that is watched is a success; remove staircase",
}


def factor_faults(protocol: Protocol) -> Iterator[Problem]:
    """In the `[[factors]]` tables."""
    for index, factor in enumerate(protocol.factors):
        place = ("factors", index)
        if factor.name.lower() in (each.name.lower() for each in protocol.factors[:index]):
            yield Problem((*place, "name"), f"two factors are called {factor.name!r}; give each a name of its own")
        if cause := why_reserved(factor.name):
            yield Problem((*place, "name"), cause)
        if factor.name.lower() == SOURCE and any(block.watch for block in protocol.blocks):
            yield Problem((*place, "name"), f"the keys of watch are the factor {SOURCE}; call this one otherwise")
        if alike := spelt_alike(factor.levels):
            yield Problem((*place, "levels", alike[1]), f"only capitals tell this level from {alike[0]!r}; rename it")
        for level in (level for level in factor.shares if level not in factor.levels):
            yield Problem((*place, "shares", level), f"there is no level {level!r}{nearest(level, factor.levels)}")
        yield from _scope_faults(protocol, place, factor)
    for earlier, later in combinations(range(len(protocol.factors)), 2):
        yield from _shared_keys(protocol, earlier, later)


def _scope_faults(protocol: Protocol, place: Place, factor: Factor) -> Iterator[Problem]:
    if factor.varies == "between":
        if factor.blocks:
            cause = "a level between people holds in all of a person's blocks; remove blocks"
            yield Problem((*place, "blocks"), f"{cause}. To vary only some blocks, remove the factor, {OWN_BLOCKS}")
        if factor.shares:
            cause = (
                "levels between people get equally many people; remove shares. For a group twice as large, write "
                "[[conditions]] in place of this factor, and give two of them the same settings"
            )
            yield Problem((*place, "shares"), cause)
        return
    by_name = {block.name: block for block in protocol.blocks}
    for name in factor.blocks:
        if name not in by_name:
            yield Problem((*place, "blocks"), f"there is no block {name!r}{nearest(name, by_name)}")
        elif by_name[name].tutorial:
            yield Problem((*place, "blocks"), f"the tutorial has its own two trials, so remove {name!r}")
    for block in (block for block in protocol.blocks if factor in protocol.within_factors(block)):
        advice = "list in blocks = [...] only the others"
        if block.until:
            cause = f"until may end block {block.name} before each level has had its trials; {advice}, or remove until"
            yield Problem((*place, "blocks"), cause)
        if block.staircase and len(set(map(factor.share_of, factor.levels))) > 1:
            cause = f"block {block.name} has a whole staircase for each level; {advice}, or remove shares"
            yield Problem((*place, "shares"), cause)


def _shared_keys(protocol: Protocol, earlier: int, later: int) -> Iterator[Problem]:
    """Of two factors in one trial, the stronger would erase the other."""
    indices = sorted((earlier, later), key=lambda index: protocol.factors[index].varies == "within")
    weaker, stronger = (protocol.factors[index] for index in indices)
    if not any(weaker in (own := protocol.factors_of(block)) and stronger in own for block in protocol.blocks):
        return
    given = weaker.given_keys()
    for level, settings in stronger.levels.items():
        for key in (key for key in replacing(settings) if key in given):
            other = key_path(("factors", indices[0], "levels", given[key], *key))
            yield Problem(
                ("factors", indices[1], "levels", level, *key),
                f"the factor {weaker.name} sets this too ({other}), and one would erase the other; "
                "set it in only one factor, with a level for each value",
            )
            return


def block_faults(protocol: Protocol) -> Iterator[Problem]:
    """In a block's `watch`, `clip_s`, `max_run` and `staircase`."""
    for index, block in enumerate(protocol.blocks):
        yield from (Problem(("blocks", index, *place), cause) for place, cause in _block_faults(block))


def _block_faults(block: Block) -> Iterator[Problem]:
    if block.tutorial:
        for key in (key for key in ("max_run", "staircase", "watch", "clip_s") if getattr(block, key)):
            yield Problem((key,), f"the tutorial has its own two trials, so remove {key}")
        return
    if block.max_run and block.order != "shuffle":
        yield Problem(("max_run",), 'it limits a shuffle, and this order is fixed; add order = "shuffle"')
    elif block.max_run and block.staircase:
        yield Problem(("max_run",), "staircases take turns, and one may go on after the others end; remove max_run")
    if block.watch:
        yield from _watch_faults(block)
        return
    if block.clip_s:
        yield Problem(("clip_s",), "it cuts recordings, and this block has no watch; remove clip_s")
    if block.staircase and block.until:
        yield Problem(("until",), "the staircase ends the block by itself; remove until")
    if block.staircase and block.repeats > 1:
        yield Problem(("repeats",), "the staircase goes round the block's trials by itself; remove repeats")


def _watch_faults(block: Block) -> Iterator[Problem]:
    yield from (Problem((key,), cause) for key, cause in _NOT_WHEN_WATCHING.items() if getattr(block, key))
    if alike := spelt_alike(block.watch):
        yield Problem(("watch", alike[1]), f"only capitals tell this source from {alike[0]!r}; rename it")
    for key in (key for key in block.settings.given() if key not in SHOWN_IN_A_CLIP):
        cause = f"this changes nothing in a recording, for which there are only {', '.join(SHOWN_IN_A_CLIP)}"
        yield Problem(("settings", key), cause)
