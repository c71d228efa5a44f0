"""A study's manipulations, order and questions, as phrases that suit both its methods and its registration."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from analysis.plots.headings import counted, first_few, listed, span
from trials.settings.declaration import Overrides
from trials.study.design.protocol import Block, Condition, Protocol
from trials.study.design.questionnaire.questions import Question
from trials.study.design.texts.markdown import Paragraph, sheets_of
from trials.study.design.variation.factors import Factor
from trials.study.design.variation.staircase import Staircase

KINDS_IN_WORDS = {
    "participant": "participant",
    "pilot": "pilot participant",
    "virtual": "virtual participant",
    "dry-run": "dry run",
}
_LONGEST_QUOTE = 300
_WHEN = {
    "before": "at the start",
    "after-instructions": "after the instructions",
    "after-trial": "after each trial",
    "after-block": "after each block",
    "after": "at the end",
}


def quoted(markdown: str) -> str:
    """A text of the study's as a participant reads it, on one line."""
    parts = (each for sheet in sheets_of(markdown) for each in sheet if isinstance(each, Paragraph))
    plain = " ".join(" ".join("".join(run.text for run in each.runs) for each in parts).split())
    return f"“{plain if len(plain) <= _LONGEST_QUOTE else plain[:_LONGEST_QUOTE].rstrip() + '…'}”"


def settings_in_words(settings: Overrides) -> str:
    """Such as "sight_m = 20, cows.alpha = 5"."""
    return ", ".join(_values_in_words(settings.model_dump(mode="json", include=set(settings.given()))))


def _values_in_words(given: Mapping[str, Any], path: str = "") -> Iterator[str]:
    for name, value in given.items():
        if name == "events" and not path:
            yield from map(_event_in_words, value) if value else ["no events"]
        elif isinstance(value, dict):
            yield from _values_in_words(value, "" if name == "parameters" else f"{path}{name}.")
        else:
            shown = f"{value:g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
            yield f"{path}{name} = {shown}"


def _event_in_words(event: Mapping[str, Any]) -> str:
    changes = listed(_values_in_words({name: value for name, value in event.items() if name != "at_s"}))
    when = f"a time drawn from {span(at_s)}" if isinstance(at_s := event["at_s"], list) else f"{at_s:g}"
    return f"a change to {changes} at {when} s"


def condition_in_words(condition: Condition, protocol: Protocol) -> str:
    """What it has of its own. Empty if it has nothing."""
    blocks = [block.name for block in protocol.blocks if block.conditions and block.is_for(condition)]
    parts = [
        f"settings of its own ({own})" if (own := settings_in_words(condition.settings)) else "",
        f"instructions of its own ({quoted(condition.instructions)})" if condition.instructions else "",
        f"the block{'s' if len(blocks) > 1 else ''} {listed(blocks)}" if blocks else "",
    ]
    return listed(filter(None, parts))


def shares_in_words(factor: Factor) -> str:
    """Empty if its levels come equally often."""
    shares = [factor.share_of(level) for level in factor.levels]
    return f", in the ratio {':'.join(map(str, shares))}" if len(set(shares)) > 1 else ""


def block_in_words(block: Block) -> str:
    """What it has of its own. Empty if it has nothing."""
    parts = [
        f"settings of its own ({own})" if (own := settings_in_words(block.settings)) else "",
        f"instructions of its own ({quoted(block.instructions)})" if block.instructions else "",
    ]
    return listed(filter(None, parts))


def order_in_words(block: Block) -> str:
    """That of its trials."""
    order = "a random order" if block.order == "shuffle" else "a fixed order"
    if block.max_run == 1:
        return f"{order}, never twice in a row at the same levels"
    return f"{order}, with at most {block.max_run} in a row at the same levels" if block.max_run else order


def staircase_in_words(rule: Staircase) -> tuple[str, str, str]:
    """What it sets, how it steps, and when it ends."""
    ends = (("at least", rule.min), ("at most", rule.max))
    limits = listed(f"{word} {value:g}" for word, value in ends if value is not None)
    harder, easier = ("raised", "lowered") if rule.step > 0 else ("lowered", "raised")
    return (
        f"{rule.setting}, starting at {rule.start:g}{f' ({limits})' if limits else ''}",
        f"{harder} by {abs(rule.step):g} {_after(rule.harder_after, 'completed trial')}, and {easier} as much "
        f"{_after(rule.easier_after, 'time-out')}",
        f"after {counted(rule.reversals, 'reversal')} or {counted(rule.max_trials, 'trial')}",
    )


def _after(count: int, noun: str) -> str:
    return f"after each {noun}" if count == 1 else f"after {counted(count, noun)} in a row"


def question_in_words(question: Question) -> str:
    """Its key, its words, the form of its answer, and when it is asked."""
    when = _WHEN[question.when] + (f" of {listed(question.blocks)}" if question.blocks else "")
    if question.blocks and question.when == "after-block":
        when = f"after the block{'s' if len(question.blocks) > 1 else ''} {listed(question.blocks)}"
    check = "; a check" if question.correct is not None else "; for eligibility" if question.eligible else ""
    return f"{question.key}, {when}: {quoted(question.text)} ({form_in_words(question)}{check})"


def form_in_words(question: Question, is_short: bool = False) -> str:
    """Such as "a scale from 1, “Never”, to 7, “Always”". The short form only counts a matrix's items."""
    if question.options:
        return f"options: {first_few([f'“{each}”' for each in question.options])}"
    form = f"a {question.type}"
    if ends := question.rules.shown_ends:
        low, high = (f", “{words}”" if words else "" for words in (question.low, question.high))
        form = "a scale" if question.items else form
        form += f" from {ends['min']:g}{low}{',' if low else ''} to {ends['max']:g}{high}"
    if not question.items:
        return form
    if is_short:
        return f"the mean of {counted(len(question.items), 'item')}, on {form}"
    items = (f"“{text}”{' (reversed)' if key in question.reverse else ''}" for key, text in question.items.items())
    return f"the mean of {listed(items)}, each on {form}"
