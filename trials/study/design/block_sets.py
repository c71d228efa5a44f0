"""Loading each block's trials or recordings."""

from collections.abc import Iterator

from agents.errors import HerdlabError
from trials.files.validation import Problem, nearest
from trials.sets.library import built_in_names, load_trials
from trials.study.design.protocol import VERSION, Block
from trials.study.design.study import Study
from trials.study.design.variation.recordings import find_recordings, set_of, set_of_sources
from trials.tutorial.lessons import TUTORIAL


def load_sets(study: Study, to_run: bool) -> Iterator[Problem]:
    """Fill a study's `sets` and `recordings`, and name what cannot be loaded."""
    for index, block in enumerate(study.protocol.blocks):
        if block.tutorial:
            study.sets[block.name] = TUTORIAL
            continue
        problems = _load_recordings(study, block, to_run) if block.watch else _load_set(study, block)
        yield from (Problem(("blocks", index, *place), cause) for place, cause in problems)


def _load_recordings(study: Study, block: Block, to_run: bool) -> Iterator[Problem]:
    if not to_run:
        study.sets[block.name] = set_of_sources(block.watch)
        return
    recordings, problems = find_recordings(study.folder, block.watch, block.clip_s)
    yield from problems
    if not problems:
        study.sets[block.name], study.recordings[block.name] = set_of(recordings.values()), recordings


def _load_set(study: Study, block: Block) -> Iterator[Problem]:
    if not block.set:
        yield Problem(("set",), 'this is missing; name a trial set, as in set = "single"')
        return
    try:
        whole = load_trials(block.set if block.set.lower() in built_in_names() else study.folder / block.set)
    except HerdlabError as error:
        advice = nearest(block.set, [*built_in_names(), *(file.name for file in study.folder.iterdir())])
        yield Problem(("set",), str(error) + advice * ("no such file" in str(error) and "?" in advice))
        return
    by_id = {trial.id: trial for trial in whole.trials}
    wanted = block.trials or tuple(by_id)
    if whole.format_version > study.protocol.conventions.latest_set_version:
        advice = f"so this needs version = {VERSION} at the top of the study's file"
        yield Problem(("set",), f"{block.set} is a set of version {whole.format_version}, {advice}")
    elif missing := [number for number in wanted if number not in by_id]:
        yield Problem(("trials",), f"the set has no trial {missing[0]}")
    elif len(set(wanted)) < len(wanted):
        yield Problem(("trials",), "a trial is listed twice; use repeats")
    elif block.practice > len(wanted):
        yield Problem(("practice",), f"the block has only {len(wanted)} trials")
    elif (block.until or block.staircase) and block.practice == len(wanted):
        key = "until" if block.until else "staircase"
        yield Problem((key,), "all of the block's trials are practice, which does not count")
    else:
        study.sets[block.name] = whole.model_copy(update={"trials": tuple(by_id[number] for number in wanted)})
