"""The report's first screen: the question, who took part, the primary result, and one figure."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from analysis.design.contrasts import in_order, scores_table
from analysis.design.people import Participant
from analysis.effects.cautions import unit_noun
from analysis.effects.testing import Effect
from analysis.planning.findings import Findings
from analysis.planning.measure_words import question_of
from analysis.planning.roles import effects_table
from analysis.plots.headings import counted, first_few, listed
from analysis.report.contrast_figures import scores_figure
from analysis.report.phrases import who_in_words
from analysis.report.results.effect_sections import CAUTIONS_IN_THE_OPENING, cautions_of, other_primaries, result_of
from analysis.report.results.interaction_plot import caption_of, interaction_plot, plotted_factors
from analysis.report.results.sentences import EQUAL_WEIGHTS
from analysis.report.writing import Opening

_FIGURE_HEIGHT = 3.7
_NOTHING_TO_TEST = "There is nothing to test, as the scores are not of two conditions, blocks, sessions or levels."
_LIKELIEST_MEANT = ("_d_prime", "_accuracy", "threshold", "duration_s")


def opening(findings: Findings) -> Opening:
    """With no primary test, it says so, and shows the measure that is likeliest to be wanted."""
    plan, history, effect = findings.plan, findings.history, findings.primary
    section = Opening(plan.question, "", tables={"effects": effects_table(findings.effects, plan.alpha)})
    if effect:
        result, cautions = result_of(effect, findings), cautions_of(effect, findings)
        section.title = plan.question or (question_of(effect, findings.names) if effect.model else "The primary test")
        section.answer, section.text = result.answer(), result.sentence()
        if effect.test and not result.is_significant:
            how_large = ": the interval says how large one may be" if result.has_an_interval else ""
            section.text += f" That does not show that there is no effect{how_large}."
        if result.has_weighted_means:
            section.text += f" {EQUAL_WEIGHTS}"
        section.notes += cautions[:CAUTIONS_IN_THE_OPENING]
        if more := len(cautions[CAUTIONS_IN_THE_OPENING:]):
            section.notes[-1] += f" (The next part has {counted(more, 'more caution')}.)"
    else:
        section.title = plan.question or "What the data shows"
        section.answer, section.text = _without_a_primary(findings)
    section.facts = {"Who": _who(findings), **dict(_other_ways(findings))}
    if history.with_another:
        section.notes.insert(0, history.in_words())
    elif history.declared:
        section.facts["Plan"] = history.in_words()
    section.notes += changes_of_the_study(findings)
    _add_figure(section, findings)
    return section


def changes_of_the_study(findings: Findings) -> list[str]:
    """A caution, if there were any."""
    changed = "The study itself was changed while it ran. The report's part on participants says how."
    return [changed] if len(findings.analysed.versions) > 1 else []


def _cell_of(person: Participant) -> str:
    return " with ".join(f"“{name}”" for name in (person.condition, *person.levels.values()) if name)


def _who(findings: Findings) -> str:
    analysed, planned = findings.analysed, findings.plan.participants
    scored, began = analysed.scored, len(analysed.people) + analysed.erased
    text = f"{who_in_words(len(scored), analysed.dataset.kind)} in the results"
    if (units := len({each.unit for each in scored})) < len(scored):
        text += f", in {counted(units, 'group')}"
    # A cell whose people were all left out is named too.
    conditions = in_order(sorted({each.condition for each in analysed.people.values()}), analysed.written["condition"])
    everyone = sorted(
        analysed.people.values(),
        key=lambda each: (conditions.index(each.condition), analysed.dataset.factors.rank(each.levels)),
    )
    counts = Counter(map(_cell_of, scored))
    if len(cells := dict.fromkeys(map(_cell_of, everyone))) > 1:
        text += ": " + first_few([f"{counts[cell]} {cell or 'with no condition'}" for cell in cells])
    text += "."
    if began > len(scored):
        by_rules = len(findings.screening.reasons)
        others = began - len(scored) - by_rules
        parts = [f"{by_rules} by the plan's rules"] if by_rules else []
        if others:
            parts.append(f"{others} for other reasons" if by_rules else str(others))
        text += f" Left out: {listed(parts)}, of {began} who began."
    if findings.primary and (model := findings.primary.model) and len(model.units) < units:
        text += f" The primary test has {counted(len(model.units), unit_noun(model.scores))}."
    return text + (f" The plan asked for {planned}." if planned and planned != len(scored) else "")


def _other_ways(findings: Findings) -> Iterator[tuple[str, str]]:
    others = other_primaries(findings)
    if without := others.get("without the exclusion rules"):
        screening, text = findings.screening, f"Without the exclusion rules: {without.in_short()}"
        if not screening.reasons:
            unchecked = screening.counts().unchecked.iloc[-1]
            text = "The plan's rules excluded nobody."
            text += f" For {counted(unchecked, 'participant')}, a rule could not be checked." if unchecked else ""
        elif findings.primary and without.is_significant != result_of(findings.primary, findings).is_significant:
            text += (
                f" That is {'' if without.is_significant else 'not '}significant, so the result depends on the rules."
            )
        yield "Exclusions", text
    if first := others.get("as first declared"):
        yield "First plan", f"Its test was of {first.effect.title} on {first.words.noun}: {first.in_short()}"


def _without_a_primary(findings: Findings) -> tuple[str, str]:
    results = [result_of(each, findings) for each in findings.effects if each.test]
    answer = "No analysis plan was declared, so every result is exploratory."
    if findings.history.declared:
        answer = "The analysis plan declares no primary test."
    elif findings.history.with_another:
        answer = "The study now has no analysis plan, so every result is exploratory."
    if not results:
        reasons = [each.why_untested for each in findings.effects]
        return answer, max(reasons, key=reasons.count, default=_NOTHING_TO_TEST)
    by_effect: dict[str, list[str]] = {}
    for result in (each for each in results if each.is_significant):
        by_effect.setdefault(result.effect.title, []).append(result.words.noun)
    found = first_few([f"{title} (for {first_few(nouns)})" for title, nouns in by_effect.items()], "; ")
    text = f"Of {counted(len(results), 'test')}, " + (
        f"these are significant after correction: {found}." if found else "none is significant after correction."
    )
    if findings.history.declared:
        return answer, text
    return answer, f"{text}\n\nTo declare a test for your next study, add the table [analysis] to its study.toml."


def _add_figure(section: Opening, findings: Findings) -> None:
    """Of the primary effect. If that has no scores, another effect on the same measure is the next best."""
    primary, outcomes = findings.primary, findings.analysed.outcomes
    drawable = [each for each in findings.effects if each.model and each.model.units]
    if primary:
        drawable = [primary] if primary in drawable else [each for each in drawable if each.measure == primary.measure]
        outcomes = outcomes[outcomes.measure == primary.measure]
    effect = min(drawable, key=_how_unlikely, default=None)
    name = "primary" if effect is primary else "overview"
    if effect and (model := effect.model):
        columns = plotted_factors(model, effect.factors)
        chance = effect.chance if findings.names.judging_question(effect.measure) else None
        label = result_of(effect, findings).words.axis
        section.figures[name] = partial(interaction_plot, model, columns, label, chance, _FIGURE_HEIGHT)
        section.caption = ("" if name == "primary" else f"{label}. ") + caption_of(model, columns, chance)
    elif len(scores := scores_table(outcomes)):
        section.figures["scores"] = partial(scores_figure, scores)
        section.caption = "Each dot is a participant's mean. Black marks the mean and its 95% interval."


def _how_unlikely(effect: Effect) -> tuple[int, int]:
    ranks = (rank for rank, ending in enumerate(_LIKELIEST_MEANT) if effect.measure.endswith(ending))
    return next(ranks, len(_LIKELIEST_MEANT)), -len(effect.factors)
