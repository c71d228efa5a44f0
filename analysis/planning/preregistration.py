"""A study's design and plan as a document, under the headings that registries ask for."""

import hashlib
import html
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from agents.errors import HerdlabError
from analysis.effects.testing import Effect
from analysis.planning import design_words as words
from analysis.planning.expected import Expected
from analysis.planning.measure_words import effect_in_words, factors_in_words, question_of, words_for
from analysis.planning.power import USUAL_POWER, EffectDesign, effect_size_in_words
from analysis.planning.roles import primary_of
from analysis.planning.rules import RULES
from analysis.plots.headings import counted, listed, span
from trials.study.design.protocol import STUDY_FILE, Block
from trials.study.folders import ENROLMENT_FILE, FOLDERS
from trials.study.records import read_enrolment
from trials.version import __version__

_TO_FILL_IN = "TO FILL IN:"
_ITEM = "- "
_USUAL_SIZES = (0.2, 0.5, 0.8)


class Part(NamedTuple):
    """A heading and its paragraphs. One that begins with a dash is an item of a list."""

    heading: str
    paragraphs: list[str]


def preregistration(expected: Expected) -> tuple[list[Part], list[str]]:
    """The parts, of which the first has the title, and a warning for each thing that the plan leaves open."""
    study = expected.study
    checksum = hashlib.sha256((study.folder / STUDY_FILE).read_bytes()).hexdigest()
    source = (
        f"Written by Herdlab {__version__} on {date.today()}, from a {STUDY_FILE} with the SHA-256 checksum "
        f"{checksum}. Attach that file, which defines the study in full."
    )
    parts = [Part(f"Preregistration: {study.protocol.name}", [source])]
    parts += [Part(heading, list(write(expected))) for heading, write in _PARTS.items()]
    gaps = [
        each.removeprefix(_TO_FILL_IN).strip()
        for part in parts
        for each in part.paragraphs
        if each.startswith(_TO_FILL_IN)
    ]
    return parts, [f"the document has a place to fill in: {gap}" for gap in gaps]


def _question(expected: Expected) -> Iterator[str]:
    if expected.plan.question:
        yield expected.plan.question
    if primary := primary_of(expected.effects):
        yield f"The primary test asks: {question_of(primary, expected.names)} It is two-sided."
    else:
        yield f"{_TO_FILL_IN} Which test is the primary one? Add `primary` to the table [analysis]."


def _design(expected: Expected) -> Iterator[str]:
    protocol, sets = expected.study.protocol, expected.study.sets
    yield "The task is Herdlab's, after bin Kamruddin et al. (2024): a herder drives animals into a zone on a field."
    if shared := words.settings_in_words(protocol.settings):
        yield f"The settings of the whole study are {shared}."
    yield "What is manipulated:" if protocol.conditions or expected.factors.levels else "No factor is manipulated."
    for condition in protocol.conditions:
        own = words.condition_in_words(condition, protocol) or "nothing of its own"
        yield f"{_ITEM}The condition {condition.name}, between participants, has {own}."
    for factor in protocol.factors:
        levels = listed(
            f"{name} ({words.settings_in_words(own) or 'no change'})" for name, own in factor.levels.items()
        )
        where = f", in {listed(factor.blocks)}" if factor.blocks else ""
        ratio = words.shares_in_words(factor)
        yield f"{_ITEM}The factor {factor.name} varies {factor.varies} participants{where}: {levels}{ratio}."
    for name, own_levels in expected.factors.levels.items():
        if all(name != factor.name for factor in protocol.factors):
            yield f"{_ITEM}The factor {name} is a property of the trials: {listed(own_levels)}."
    is_balanced = expected.cells > expected.treatments
    yield "The blocks, in an order that a Latin square counterbalances:" if is_balanced else "The blocks, in order:"
    for block in protocol.blocks:
        yield f"{_ITEM}{block.name}: {'; '.join(_block(block, sets[block.name].name, expected, is_balanced))}."
    if protocol.session_gap_h:
        yield f"Sessions are at least {protocol.session_gap_h:g} h apart."
    if expected.cells > 1:
        yield f"The design has {expected.cells} cells between participants, which are filled in rotation."
    if protocol.online.blind:
        yield "The study is blind: no screen, wait, pause rule or message tells whether a teammate is a person."


def _block(block: Block, set_name: str, expected: Expected, is_balanced: bool) -> Iterator[str]:
    if block.tutorial:
        yield "the game's tutorial, which is practice"
        return
    counts = [own for person in expected.people.values() if (own := person.trials[block.name])]
    if block.practice:
        yield counted(block.practice, "practice trial")
    if counts:
        most = "up to " if block.until or block.staircase else ""
        trials = (
            counted(span(counts), "recording") + " to watch"
            if block.watch
            else f"{counted(span(counts), 'trial')} of the set {set_name}"
        )
        yield f"{most}{trials}, in {words.order_in_words(block)}"
    if until := block.until:
        within = f" within {until.within_s:g} s" if until.within_s else ""
        yield f"it ends after {counted(until.contained, 'trial')} in a row completed{within}"
    if block.watch:
        sources = Counter(each.source for each in expected.study.recordings[block.name].values())
        yield "the recordings are " + listed(f"{count} labelled {source}" for source, count in sources.items())
    if block.clip_s:
        yield f"each is shown from {span(block.clip_s)} s"
    if block.staircase:
        yield "a staircase sets {}, which is {}; it ends {}".format(*words.staircase_in_words(block.staircase))
        plans = (person.plan.values() for person in expected.people.values())
        if any(len({each.staircase_track for each in plan if each.block == block.name}) > 1 for plan in plans):
            yield "each combination of levels has a staircase of its own"
    if own_words := words.block_in_words(block):
        yield f"with {own_words}"
    if block.conditions:
        yield f"only for {listed(block.conditions)}"
    if block.session > 1:
        yield f"in session {block.session}"
    if block.pinned and is_balanced:
        yield "it keeps its place"


def _sample(expected: Expected) -> Iterator[str]:
    plan, primary, people = expected.plan, primary_of(expected.effects), expected.full_round
    begun, with_another = list((expected.study.folder / FOLDERS["participant"]).glob(f"[!.]*/{ENROLMENT_FILE}")), 0
    for path in begun:
        with suppress(HerdlabError):
            with_another += read_enrolment(path.parent).protocol.analysis != expected.study.protocol.analysis
    if begun:
        other = f" Of those, {with_another} began with another analysis plan, or with none." if with_another else ""
        yield f"Data exists already: {counted(len(begun), 'participant')} had begun when this was written.{other}"
    else:
        yield "No participant had begun in this study's folder when this was written."
    if people > 1:
        yield f"A full round, which fills each cell once, is {people} participants."
    if plan.participants:
        yield f"We will recruit until {plan.participants} participants have finished, and are not excluded."
    else:
        yield f"{_TO_FILL_IN} How many participants must finish? Add `participants` to the table [analysis]."
    if not primary:
        return
    design = EffectDesign.of(primary, expected)
    if plan.participants and math.isfinite(size := design.smallest_effect(plan.participants // people, USUAL_POWER)):
        yield f"That gives the primary test {USUAL_POWER:.0%} power for an effect of {design.symbol} = {size:.2f}."
    else:
        needs = listed(
            f"{design.rounds_for(each, USUAL_POWER) * people} for {design.symbol} = {each}" for each in _USUAL_SIZES
        )
        yield f"For {USUAL_POWER:.0%} power, the primary test needs this many participants: {needs}."
    yield f"Here {effect_size_in_words(primary, design, expected.unit_noun)}."


def _measures(expected: Expected) -> Iterator[str]:
    yield "The measures that are tested:"
    for measure in expected.names.measures:
        own = words_for(measure, expected.names)
        yield f"{_ITEM}{measure}: {own.meaning}{f' ({own.unit})' if own.unit else ''}."
    for question in (each for each in expected.names.questions.values() if each.judges):
        if f"{question.key}_d_prime" in expected.names.measures:
            signal = expected.factors.levels[str(question.judges)][0]
            yield f"For the d′ of {question.key}, {signal} is the signal. All rates get the log-linear correction."
    if questions := expected.study.protocol.questions:
        yield "The questions that are asked:"
        yield from (f"{_ITEM}{words.question_in_words(question)}." for question in questions)


def _exclusions(expected: Expected) -> Iterator[str]:
    if rules := expected.plan.exclude.given():
        group = ", together with their group," if expected.unit_noun == "group" else ""
        yield f"A participant is excluded{group} for any of these, taken over their trials that count:"
        yield from (f"{_ITEM}{RULES[key].at(limit)}" for key, limit in rules.items())
        yield "We will report how many each rule excluded, and the primary test without the rules too."
    else:
        yield "Nobody is excluded for their performance."
    yield "These are never scored:"
    yield f"{_ITEM}practice, and any block that a participant did not finish"
    yield f"{_ITEM}participants who withdrew, failed a check or were not eligible"
    if expected.unit_noun == "group":
        yield f"{_ITEM}a block in which a model stood in for a missing partner"
    if "duration_s" in expected.names.measures:
        yield "A trial that times out is a failure, and its duration is its time limit. It has no measures of its path."
    yield (
        f"A {expected.unit_noun} with no score in a cell is left out of that measure's tests. No value is imputed, "
        "transformed or removed as an outlier."
    )


def _tests(expected: Expected) -> Iterator[str]:
    plan, unit = expected.plan, expected.unit_noun
    blocks = f" Only the scores of {listed(plan.blocks)} are tested." if plan.blocks else ""
    yield (
        f"The unit of analysis is the {unit}. Each measure is averaged for each {unit} in each cell, and tested by "
        "an analysis of variance with type III sums of squares and the Greenhouse-Geisser correction, as aov_ez of "
        f"R's package afex does it. Alpha is {plan.alpha:g}, and the effect size is partial eta squared.{blocks}"
    )
    by_role = defaultdict[str, list[Effect]](list)
    for effect in (each for each in expected.effects if each.model):
        by_role[effect.role].append(effect)
    for effect in by_role["primary"]:
        model = f", in a model with {own}" if effect.model and (own := factors_in_words(effect.model, unit)) else ""
        yield f"Primary test: {effect_in_words(effect)}{model}. Its p is not corrected."
    if secondary := by_role["secondary"]:
        yield f"Secondary tests, corrected by Holm's method as one family of {len(secondary)}:"
        for measure in dict.fromkeys(each.measure for each in secondary):
            yield f"{_ITEM}{measure}: {listed(each.title for each in secondary if each.measure == measure)}"
    if others := by_role["exploratory"]:
        which = "All other effects" if plan.primary or secondary else "All effects"
        yield f"{which} are exploratory ({counted(len(others), 'test')}), and are one family for Holm's method."
    declared = (*by_role["primary"], *secondary)
    if confounds := dict.fromkeys(each for effect in declared for each in effect.limits):
        yield "The design limits these tests:"
        yield from (_ITEM + each for each in confounds)


_PARTS: dict[str, Callable[[Expected], Iterator[str]]] = {
    "Question": _question,
    "Design": _design,
    "Sample": _sample,
    "Measures": _measures,
    "Exclusions": _exclusions,
    "Tests": _tests,
}


def _as_text(parts: Sequence[Part]) -> str:
    blocks = []
    for number, (heading, paragraphs) in enumerate(parts):
        blocks += [
            f"{'##' if number else '#'} {' '.join(heading.split())}",
            *(" ".join(each.split()) for each in paragraphs),
        ]
    return re.sub(rf"^({_ITEM}.*)\n(?=\n{_ITEM})", r"\1", "\n\n".join(blocks), flags=re.MULTILINE) + "\n"


def _as_markdown(parts: Sequence[Part]) -> str:
    """Little is escaped, as most forms take it as plain text: only what would become a tag, a link or a picture."""
    return re.sub(r"<(?=[A-Za-z/!?])|(?<=\])\(", r"\\\g<0>", _as_text(parts))


def _as_html(parts: Sequence[Part]) -> str:
    lines = ['<!doctype html><meta charset="utf-8">', f"<title>{html.escape(parts[0].heading)}</title>"]
    lines.append(
        '<body style="font: 16px/1.5 sans-serif; max-width: 48rem; margin: 2rem auto; overflow-wrap: anywhere">'
    )
    for number, (heading, paragraphs) in enumerate(parts):
        level = 2 if number else 1
        lines.append(f"<h{level}>{html.escape(heading)}</h{level}>")
        for each in map(html.escape, paragraphs):
            lines.append(
                f"<ul><li>{each.removeprefix(_ITEM)}</li></ul>" if each.startswith(_ITEM) else f"<p>{each}</p>"
            )
    return "\n".join(lines).replace("</ul>\n<ul>", "\n") + "\n"


FORMS: dict[str, Callable[[Sequence[Part]], str]] = {".md": _as_markdown, ".txt": _as_text, ".html": _as_html}
"""By a file's ending."""
