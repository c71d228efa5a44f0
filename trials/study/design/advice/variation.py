"""Orders, staircases, recordings and blinding that may be meant, and so get only a warning."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import fmean

from trials.files.validation import Problem
from trials.study.design.cells import cells_of, levels_within
from trials.study.design.protocol import Block
from trials.study.design.study import Study
from trials.study.design.variation.recordings import Recording

_HARDER_WHEN_LESS = ("time_limit_s", "sight_m", "herder_speed")
_PEOPLE = ("person", "people", "human", "humans")
_LIKE_LENGTHS = 1.2
_LONGEST_WAIT_S = 90
_GIVEAWAYS: dict[str, Callable[[Recording], object]] = {
    "their animals": lambda each: each.setup.population,
    "the number of animals": lambda each: len(each.setup.trial.targets),
    "the number of herders": lambda each: len(each.setup.seats),
    "the animals' parameters": lambda each: tuple(sorted(map(str, each.setup.population_parameters.items()))),
    "the field, its fog or the herders' speed": lambda each: each.setup.field,
}


def doubts_of_the_variation(study: Study) -> Iterator[Problem]:
    """For a study that is loaded to be run, and has no faults."""
    protocol = study.protocol
    for index, block in enumerate(protocol.blocks):
        for place, cause in (*_doubts_of_the_order(study, block), *_doubts_of_the_recordings(study, block)):
            yield Problem(("blocks", index, *place), cause)
    yield from _options_out_of_order(study)
    if protocol.markers and protocol.has_groups:
        yield Problem(("markers",), "only `herdlab run` sends markers, and a study with groups needs `herdlab serve`")
    if protocol.online.blind and protocol.has_groups:
        yield from _long_waits(study)


def _doubts_of_the_order(study: Study, block: Block) -> Iterator[Problem]:
    if (staircase := block.staircase) and staircase.setting in _HARDER_WHEN_LESS and staircase.step > 0:
        cause = (
            f"step is added after successes, and more {staircase.setting} is easier; did you mean {-staircase.step:g}?"
        )
        yield Problem(("staircase", "step"), cause)
    if not (block.max_run or block.watch or study.protocol.within_factors(block)):
        return
    cells = cells_of(study.protocol, block, study.sets[block.name])
    if len(cells) > 1 and block.order == "fixed" and "order" not in block.model_fields_set:
        cause = 'everyone meets the levels in the same order; add order = "shuffle", or "fixed" if that is meant'
        yield Problem((), cause)
    if len(cells) == 2 and block.max_run == 1:
        yield Problem(("max_run",), "the two kinds of trial will simply alternate, so people can foresee each")


def _doubts_of_the_recordings(study: Study, block: Block) -> Iterator[Problem]:
    by_source: dict[str, list[Recording]] = defaultdict(list)
    for recording in study.recordings.get(block.name, {}).values():
        by_source[recording.source].append(recording)

    def listed(describe: Callable[[list[Recording]], object]) -> str:
        return ", ".join(f"{source}: {describe(own)}" for source, own in by_source.items())

    def mean_length_s(own: list[Recording]) -> float:
        return fmean(each.clip.length_s for each in own)

    for source, own in by_source.items():
        if source.lower() in _PEOPLE and (count := sum(each.is_simulated for each in own)):
            cause = f"a model played {count} of these {len(own)} recordings; replace them with people's"
            yield Problem(("watch", source), cause)
    if len(by_source) < 2:
        return
    if len(set(map(len, by_source.values()))) > 1:
        cause = f"the sources have unequal numbers of recordings ({listed(len)}), so one answer is right more often"
        yield Problem(("watch",), cause)
    if block.clip_s:
        clips = (each.clip for own in by_source.values() for each in own)
        if short := sorted((clip.to_s, clip.file) for clip in clips if clip.to_s < block.clip_s[1]):
            cause = (
                f"{len(short)} recording(s) end before {block.clip_s[1]:g} s, so their length may give them away; "
                f"end clip_s at {short[0][0]:g} s, the length of {short[0][1]}, or leave them out"
            )
            yield Problem(("clip_s",), cause)
    elif max(lengths := list(map(mean_length_s, by_source.values()))) > _LIKE_LENGTHS * min(lengths):
        means = listed(lambda own: f"{mean_length_s(own):.1f} s")
        yield Problem(("watch",), f"the clips' mean length may give their source away ({means}); add clip_s")
    for words, value_of in _GIVEAWAYS.items():
        if len({frozenset(map(value_of, own)) for own in by_source.values()}) > 1:
            yield Problem(("watch",), f"the sources differ in {words}, which may give them away")
            break


def _options_out_of_order(study: Study) -> Iterator[Problem]:
    """An option that names another level than its own would turn every hit into a miss."""
    for index, question in enumerate(study.protocol.questions):
        if not question.judges:
            continue
        blocks = (block for block in study.protocol.blocks if block.name in question.blocks or not question.blocks)
        by_block = (levels_within(study.protocol, each, study.sets[each.name], question.judges) for each in blocks)
        levels = next(filter(None, by_block))
        for option, own in zip(question.options, levels, strict=True):
            named = [level for level in levels if re.search(rf"\b{re.escape(level)}\b", option, re.IGNORECASE)]
            if named and own not in named:
                cause = f"{option!r} counts as {own}, as the options stand for the levels in order: {', '.join(levels)}"
                yield Problem(("questions", index, "options"), cause)
                break


def _long_waits(study: Study) -> Iterator[Problem]:
    apart = [each for each in study.variants() if each.settings.players == 1 < each.herder_count]
    for index, block in enumerate(study.protocol.blocks):
        own = (each for each in apart if each.block is block and not block.watch)
        limit_s = max((study.setup(block, each.trial, each.settings).time_limit_s for each in own), default=0)
        if limit_s > _LONGEST_WAIT_S:
            cause = f"in a blind study, whoever finishes early waits out the time limit, here {limit_s:g} s"
            yield Problem(("blocks", index), f"{cause}; a shorter time_limit_s spares them that")
