"""Questions that are never asked, aids that are never seen, and a tutorial that comes too late or in English."""

from collections.abc import Iterator, Mapping

from trials.engine.settings import trial_settings
from trials.files.validation import Place, Problem
from trials.sets.trial import TrialSet
from trials.study.design.protocol import Protocol
from trials.tutorial.labels import TutorialLabels

FIRST_PERSON_AIDS = ("pointers", "minimap")


def questions_never_asked(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Questions after each trial of a block that has only practice."""
    only_practice = {block.name for block in protocol.blocks if block.practice == len(sets[block.name].trials)}
    for index, question in enumerate(protocol.questions):
        for name in sorted(only_practice.intersection(question.blocks)) if question.when == "after-trial" else ():
            cause = (
                f'no question follows a practice trial, and {name} has no others; did you mean when = "after-block"?'
            )
            yield Problem(("questions", index, "blocks"), cause)


def aids_never_seen(protocol: Protocol, sets: Mapping[str, TrialSet]) -> Iterator[Problem]:
    """Aids of the first-person view, in a condition, a level or a block that is played only from above."""
    is_seen: dict[Place, bool] = {}
    for block, condition, levels in protocol.blocks_by_levels():
        trial_set, layers = sets[block.name], protocol.layers(block, condition, levels)
        # The study's own settings are left alone: they make no difference between anyone.
        if places := [(*each.place, aid) for each in layers[1:] for aid in FIRST_PERSON_AIDS if each.values.get(aid)]:
            views = {trial_settings(trial_set, trial, study=layers).view for trial in trial_set.trials}
            is_seen |= {place: is_seen.get(place, False) or "first-person" in views for place in places}
    for place in (place for place, seen in is_seen.items() if not seen):
        yield Problem(
            place, "this changes nothing, as it belongs to the first-person view, and these trials are top-down"
        )


def doubts_of_the_tutorial(protocol: Protocol) -> Iterator[Problem]:
    """These may be meant, so they are only warnings."""
    own = protocol.labels.model_dump(exclude_defaults=True)
    english = [name for name in TutorialLabels.model_fields if name not in own]
    if protocol.has_tutorial and english and own.keys() >= {"start", "proceed"}:
        yield Problem(("labels",), f"these labels of the tutorial are still in English: {', '.join(english)}")
    firsts = (
        min((block for block in protocol.blocks if block.is_for(each)), key=lambda block: block.session)
        for each in protocol.conditions or [None]
    )
    if protocol.has_tutorial and not any(block.tutorial for block in firsts):
        index = next(index for index, block in enumerate(protocol.blocks) if block.tutorial)
        yield Problem(("blocks", index, "tutorial"), "people play another block before they are taught how")
