"""Faults in what a study says, that no single key shows."""

import re
from collections.abc import Iterator

from trials.files.validation import Place, Problem, nearest
from trials.sets.trial import MAX_HERDERS
from trials.study.design.counterbalance import MAX_CELLS, cell_count
from trials.study.design.labels import PLACEHOLDERS
from trials.study.design.protocol import KEYS_OF_THE_TUTORIAL, Block, Protocol
from trials.study.design.questionnaire.question_types import KEYS_OF_SOME_TYPES, types_with
from trials.study.design.questionnaire.questions import Question
from trials.study.design.refusals.events import faults_in_any_trial
from trials.study.design.refusals.keys import block_faults, factor_faults
from trials.study.design.refusals.staircases import rule_faults
from trials.study.design.variation.factors import combinations, differ, replacing
from trials.study.design.variation.remedies import OWN_BLOCKS
from trials.study.design.versions import too_new
from trials.tutorial.lessons import FIXED

_LAST_WORDS = ("debrief", "screened_out", "failed_check", "no_partner", "partner_left", "left_group")


def faults(protocol: Protocol) -> Iterator[Problem]:
    """What no version allows."""
    for table, key in (("blocks", "name"), ("conditions", "name"), ("questions", "key")):
        names = [getattr(each, key) for each in getattr(protocol, table)]
        for index, name in enumerate(names):
            if name in names[:index]:
                yield Problem((table, index, key), f"two {table} are called {name!r}; give each a {key} of its own")
    for condition in protocol.conditions or (None,):
        for between in combinations(
            factor for factor in protocol.between_factors if ("players",) in factor.given_keys()
        ):
            if len(sizes := protocol.group_sizes(condition, between)) > 1:
                place = next(place for place, level in reversed(protocol.levels().items()) if level.players in sizes)
                cause = "a group stays together, so its blocks must have one number of players"
                yield Problem((*place, "players"), cause)
        for index, block in enumerate(protocol.blocks):
            chosen = protocol.overrides(block, condition)
            if chosen.players + (chosen.teammates or 0) > MAX_HERDERS:
                yield Problem(("blocks", index), f"players and teammates together may be at most {MAX_HERDERS}")
    yield from too_new(protocol, protocol.version)
    yield from factor_faults(protocol)
    yield from block_faults(protocol)
    yield from faults_in_any_trial(protocol)
    for index, block in enumerate(protocol.blocks):
        for fault in rule_faults(block.staircase) if block.staircase else ():
            yield Problem(("blocks", index, "staircase", *fault.place), fault.cause)
    for index, block in enumerate(protocol.blocks):
        yield from _tutorial_faults(("blocks", index), block) if block.tutorial else ()
    if not protocol.conventions.checks_the_design:
        return
    conditions = [each.name for each in protocol.conditions]
    for index, block in enumerate(protocol.blocks):
        yield from _unknown(("blocks", index, "conditions"), "condition", block.conditions, conditions)
        if block.until and block.until.contained > block.until.max_trials:
            yield Problem(("blocks", index, "until"), "contained cannot be more than max_trials")
        if block.until and block.repeats > 1:
            yield Problem(("blocks", index, "repeats"), "until repeats the block's trials by itself; remove repeats")
    for index, condition in enumerate(protocol.conditions):
        if not any(block.is_for(condition) for block in protocol.blocks):
            yield Problem(("conditions", index), f"no block is for {condition.name!r}")
    if cell_count(protocol) > MAX_CELLS:
        yield Problem(("block_order",), f"that needs over {MAX_CELLS:,} cells to balance; pin some blocks")
    for index, question in enumerate(protocol.questions):
        place = ("questions", index)
        yield from _unknown((*place, "blocks"), "block", question.blocks, [each.name for each in protocol.blocks])
        yield from _unknown((*place, "reverse"), "item", question.reverse, list(question.items))
        if question.blocks and question.when in ("before", "after"):
            advice = 'did you mean when = "after-block", "after-trial" or "after-instructions"?'
            yield Problem((*place, "blocks"), f"a question asked {question.when} the trials is in no block; {advice}")
        if len(set(question.options)) < len(question.options):
            yield Problem((*place, "options"), "an option is listed twice")
        if question.is_check:
            yield from _check_faults(place, question)


def mistakes(protocol: Protocol) -> Iterator[Problem]:
    """What does nothing, or not what it seems to. Version 2 refuses these, and version 1 warns of them."""
    for index, question in enumerate(protocol.questions):
        for key in KEYS_OF_SOME_TYPES:
            if key in question.model_fields_set and key not in question.rules.keys:
                meant = types_with(key)[0]
                cause = f'a question of the type {question.type} has no {key}; did you mean type = "{meant}"?'
                yield Problem(("questions", index, key), cause)
                break
        if "attempts" in question.model_fields_set and question.correct is None:
            yield Problem(("questions", index, "attempts"), "attempts need a correct answer")
        if "reread" in question.model_fields_set and (
            question.correct is None or question.when != "after-instructions"
        ):
            yield Problem(
                ("questions", index, "reread"), 'reread needs a correct answer, and when = "after-instructions"'
            )
    for index, block in enumerate(protocol.blocks):
        if block.break_s and not (block.break_before or block.break_every):
            yield Problem(("blocks", index, "break_s"), "there is no break; add break_every or break_before = true")
        if block.tutorial or (block.trials and block.practice == len(block.trials)):
            continue  # A warm-up may well be the same for all.
        own = [protocol.settings.under(each.settings).by_key() for each in protocol.conditions if block.is_for(each)]
        for setting in replacing(block.settings):
            if differ(each.get(setting) for each in own):
                cause = "this overrides what the conditions vary; remove it. To keep this block the same for all, "
                yield Problem(("blocks", index, "settings", *setting), cause + OWN_BLOCKS)
    if protocol.session_gap_h and len({block.session for block in protocol.blocks}) < 2:
        yield Problem(("session_gap_h",), "there is only one session; give a block session = 2")
    for name, phrase in protocol.labels:
        for word in re.findall(r"\{(\w+)\}", phrase or ""):
            if word not in (known := PLACEHOLDERS.get(name, ())):
                yield Problem(("labels", name), f"nothing is filled in for {{{word}}}{nearest(word, known)}")


def unfilled_words(protocol: Protocol) -> Iterator[Problem]:
    """Words in braces that a participant would read as they stand. Version 3 refuses these, and the others warn."""
    for place, text in protocol.long_texts().items():
        takes_the_bonus = place[0] == "texts" and place[1] in _LAST_WORDS
        for written, word in re.findall(r"(?<!\\)(\{\s*(\w+)\s*\})", text):
            if word.lower() != "bonus":
                cause = "write \\{ for a brace that is meant to be read"
            elif not takes_the_bonus:
                cause = "it is filled in only in the debrief and the other last words"
            elif written != "{bonus}":
                cause = "did you mean {bonus}?"
            elif protocol.bonus is None:
                cause = "the study has no table [bonus]"
            else:
                continue
            yield Problem(place, f"nothing is filled in for {written}; {cause}")


def _tutorial_faults(place: Place, block: Block) -> Iterator[Problem]:
    for key, value in KEYS_OF_THE_TUTORIAL.items():
        if getattr(block, key) != value:
            advice = "it always keeps its place" if key == "pinned" else "for more practice, add another block"
            yield Problem((*place, key), f"the tutorial has its own two trials, so remove {key}; {advice}")
    for key in block.settings.given().keys() & FIXED:
        yield Problem((*place, "settings", key), f"the tutorial is for one person with one cow, so remove {key}")


def _unknown(place: Place, noun: str, named: tuple[str, ...], known: list[str]) -> Iterator[Problem]:
    for name in named:
        if name not in known:
            yield Problem(place, f"there is no {noun} {name!r}{nearest(name, known)}")


def _check_faults(place: Place, question: Question) -> Iterator[Problem]:
    correct, rule = question.correct, question.eligible
    if not question.required:
        yield Problem((*place, "required"), "a check cannot be skipped; remove required = false")
    numeric = question.rules.is_numeric
    if correct is not None and (numeric != isinstance(correct, float) or correct == ()):
        yield Problem((*place, "correct"), f"it should be {'a number' if numeric else 'text in quotes'}")
    elif isinstance(correct, float):
        if not question.rules.can_be_given(correct):
            yield Problem((*place, "correct"), f"{correct:g} cannot be given as an answer")
    elif correct is not None and question.options:
        yield from _unknown((*place, "correct"), "option", question.right_texts, list(question.options))
    if rule is None:
        return
    if numeric != (rule.min is not None or rule.max is not None) or numeric == bool(rule.options):
        example = "{ min = 18 }" if numeric else f'["{(question.options or ("Yes",))[0]}"]'
        yield Problem((*place, "eligible"), f"it should look like eligible = {example}")
    elif not numeric:
        yield from _unknown((*place, "eligible"), "option", rule.options, list(question.options))
    elif not any(
        question.accepts(end) and question.is_eligible(end) for end in (rule.min, rule.max, *question.rules.ends)
    ):
        yield Problem((*place, "eligible"), "no answer between min and max is eligible")
