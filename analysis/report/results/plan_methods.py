"""The sentences of the methods on the plan, its exclusions and the analyses of variance."""

from collections.abc import Iterator, Sequence

from analysis.effects.testing import Effect
from analysis.planning.findings import Findings
from analysis.planning.measure_words import effect_in_words, words_for
from analysis.planning.rules import RULES, WITH_THEIR_GROUP
from analysis.plots.headings import counted, first_few, listed


def exclusions_in_words(findings: Findings) -> Iterator[str]:
    """With each rule's count."""
    screening = findings.screening
    if not (limits := screening.rules.given()):
        return
    rules = (f"{RULES[key].at(limit)} (n = {len(screening.who_met(key))})" for key, limit in limits.items())
    yield f"By the plan, participants were to be excluded for {listed(rules, 'or')}."
    if partners := list(screening.reasons.values()).count(WITH_THEIR_GROUP):
        yield f"Their groups were excluded with them ({counted(partners, 'more participant')})."
    for key in (each for each in limits if screening.unchecked(each)):
        count = counted(len(screening.unchecked(key)), "participant")
        yield f"The rule against {RULES[key].at(limits[key])} could not be checked for {count}."


def tests_in_words(findings: Findings) -> Iterator[str]:
    """Nothing, if no test was done."""
    plan, tested = findings.plan, [each for each in findings.effects if each.test]
    if history := findings.history.in_words():
        yield history
    if not tested:
        return
    if plan.blocks:
        yield f"Only the scores of {listed(plan.blocks)} were tested."
    if any(each.factors for each in tested):
        yield (
            "Main effects and interactions were tested by an analysis of variance of each measure's cell means, with "
            "type III sums of squares and the Greenhouse-Geisser correction. The effect size is partial eta squared."
        )
    if any(not each.factors for each in tested):
        yield "Judgements were tested against chance by the F-test of their grand mean."
    if lacking := dict.fromkeys(each.measure for each in tested if each.model and each.model.lacking):
        yield f"Anyone with an empty cell was left out of that measure's tests ({first_few(list(lacking))})."
    if primary := findings.primary:
        noun = words_for(primary.measure, findings.names).noun
        yield f"The primary test was {effect_in_words(primary, noun)}."
        yield f"It had n = {len(primary.model.units) if primary.model else 0}, and was not corrected."
    if secondary := [each for each in findings.effects if each.role == "secondary"]:
        nouns = listed(words_for(each.measure, findings.names).noun for each in secondary)
        yield f"The secondary tests were of {nouns}, and were corrected together by Holm's method ({_done(secondary)})."
    if others := [each for each in findings.effects if each.role == "exploratory"]:
        which = "All other effects were" if primary or secondary else "No test was declared in advance, so all were"
        yield f"{which} exploratory, and corrected together by Holm's method ({_done(others)})."
    yield f"Alpha was {plan.alpha:g}."


def _done(family: Sequence[Effect]) -> str:
    done = sum(bool(each.test) for each in family)
    return counted(done, "test") + (f"; {len(family) - done} more could not be done" if done < len(family) else "")
