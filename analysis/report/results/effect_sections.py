"""The report's parts on the primary, the secondary and the exploratory tests."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from analysis.design import thresholds
from analysis.effects.cautions import NO_SPHERICITY_CORRECTION, unit_noun
from analysis.effects.models import Model
from analysis.effects.testing import Effect
from analysis.planning.findings import Findings
from analysis.planning.measure_words import factors_in_words
from analysis.planning.roles import effects_table
from analysis.plots.headings import apa_p, counted, first_few, listed
from analysis.report.results.interaction_plot import caption_of, interaction_plot, plotted_factors
from analysis.report.results.sentences import EQUAL_WEIGHTS, Result, degrees, eta_in_figures
from analysis.report.variation.events import events_not_reached
from analysis.report.variation.judging import cautions_on_judging
from analysis.report.variation.staircases import cautions_on_staircases
from analysis.report.writing import Section
from trials.files.names import slug

CAUTIONS_IN_THE_OPENING = 3
_MOST_PLOTTED, _MOST_SHOWN, _MOST_IN_SENTENCES, _MOST_BESIDE = 12, 60, 2, 3


def result_of(effect: Effect, findings: Findings) -> Result:
    """Ready to be told."""
    return Result(effect, findings.names, findings.plan.alpha, findings.analysed.model)


def other_primaries(findings: Findings) -> dict[str, Result]:
    """The primary test in the other ways that a reader must see, by their names."""
    found = {}
    if effect := findings.primary_without_rules:
        found["without the exclusion rules"] = result_of(effect, findings)
    if (effect := findings.first_primary) and findings.history.first:
        found["as first declared"] = Result(
            effect, findings.names, findings.history.first.alpha, findings.analysed.model
        )
    return found


def cautions_of(effect: Effect, findings: Findings) -> list[str]:
    """All that speaks against taking a result at its word."""
    return [*_of_the_task(effect, findings), *effect.doubts, *effect.cautions]


def _of_the_task(effect: Effect, findings: Findings) -> Iterator[str]:
    analysed = findings.analysed
    yield from events_not_reached(analysed.scored_trials)
    if (question := findings.names.judging_question(effect.measure)) and analysed.judged:
        yield from cautions_on_judging(analysed, question.key)
    if effect.measure in thresholds.measure_names(analysed.staircases).values():
        yield from cautions_on_staircases(analysed.staircases)


def primary_section(findings: Findings) -> list[Section]:
    """Nothing, if no plan ever declared one."""
    others = other_primaries(findings)
    results = ({"as planned": result_of(findings.primary, findings)} if findings.primary else {}) | others
    if not results:
        return []
    tests = [
        effects_table([each.effect], each.alpha).drop(columns="model").assign(analysis=name)
        for name, each in results.items()
    ]
    section = Section("The primary test", "", tables={"primary": pd.concat(tests)})
    paragraphs = [f"{name.capitalize()}{_size(each.effect)}. {each.sentence()}" for name, each in others.items()]
    if "without the exclusion rules" in others and not findings.screening.reasons:
        paragraphs[0] = "The exclusion rules left nobody out, so the test is the same without them."
    if (effect := findings.primary) and effect.model:
        paragraphs.insert(0, _model_in_words(effect.model))
        section.notes += cautions_of(effect, findings)[CAUTIONS_IN_THE_OPENING:]
        section.shown["cell_means"] = _means_table(results["as planned"])
    elif effect:
        paragraphs.insert(0, effect.why_untested)
    section.text = "\n\n".join(paragraphs)
    return [section]


def secondary_sections(findings: Findings) -> list[Section]:
    """Nothing, if the plan declares none."""
    if not (effects := [each for each in findings.effects if each.role == "secondary"]):
        return []
    text = f"These were declared in the plan too. {_family_in_words(effects, findings)}"
    return _by_measure(Section("Secondary results", text), effects, findings)


def exploratory_sections(findings: Findings) -> list[Section]:
    """Nothing, if nothing else varies."""
    if not (effects := [each for each in findings.effects if each.role == "exploratory"]):
        return []
    significant = sum(result_of(each, findings).is_significant for each in effects)
    text = (
        "No plan declared these, so take them as ideas for another study, and not as findings. "
        f"{_family_in_words(effects, findings)}"
    )
    count = counted(sum(bool(each.test) for each in effects), "test")
    folded = f"{count} that no plan declared, with {significant or 'none'} significant."
    return _by_measure(Section("Exploratory tests", text, folded=folded), effects, findings)


def _family_in_words(effects: Sequence[Effect], findings: Findings) -> str:
    count = sum(bool(each.test) for each in effects)
    if count < 2:
        return ""
    return (
        f"The corrected p allows for these {count} tests by Holm's method, and a result is significant if that is "
        f"below {findings.plan.alpha:g}. An interval is a test's own, and is not corrected. For an interaction, the "
        f"difference is a difference of differences. {EQUAL_WEIGHTS if _has_unequal_cells(effects) else ''}"
    )


def _has_unequal_cells(effects: Sequence[Effect]) -> bool:
    return any(each.test and len(set(each.test.data.sizes)) > 1 for each in effects)


def _size(effect: Effect) -> str:
    return f" ({counted(len(effect.model.units), unit_noun(effect.model.scores))})" if effect.model else ""


def _model_in_words(model: Model) -> str:
    noun = unit_noun(model.scores)
    if not (factors := factors_in_words(model, noun)):
        return f"Each {noun} has one score. The test is the one-sample t-test, and F is the square of its t."
    return f"The test is an analysis of variance of each {noun}'s mean in each cell, with {factors}."


def _means_table(result: Result) -> pd.DataFrame:
    rows = [
        dict(zip(result.effect.factors, each.levels, strict=True))
        | {"n": len(each.units), "mean": result.number(each.mean), "sd": result.number(each.sd)}
        | {"interval": result.between(each.mean - each.reach, each.mean + each.reach)}
        for each in result.means
    ]
    table = pd.DataFrame(rows)
    table.attrs = {
        "headings": {"mean": f"Mean {result.words.noun}", "interval": "95% CI"},
        "numbers": ("mean", "sd", "interval"),
    }
    return table


def _by_measure(head: Section, effects: Sequence[Effect], findings: Findings) -> list[Section]:
    """A part for each measure. A caution that several share is told once, at the head."""
    measures, cautions = defaultdict(list), defaultdict[str, dict[str, None]](dict)
    for effect in effects:
        measures[effect.measure].append(result_of(effect, findings))
    for results in measures.values():
        own = [each.effect for each in results]
        for caution in (each for effect in own for each in effect.cautions):
            cautions[caution][results[0].words.noun] = None
    for caution, nouns in ((caution, list(own)) for caution, own in cautions.items() if len(own) > 1):
        head.notes.append(
            caution if len(nouns) == len(measures) else f"For {first_few(nouns)}: {caution[0].lower()}{caution[1:]}"
        )
    if len(measures) > _MOST_SHOWN:
        head.notes.append(f"The first {_MOST_SHOWN} of {len(measures)} measures are shown. tables/effects.csv has all.")
    parts = [head]
    for number, results in enumerate(list(measures.values())[:_MOST_SHOWN], 1):
        parts.append(part := _of_a_measure(results, number))
        part.notes += [caution for caution, nouns in cautions.items() if list(nouns) == [results[0].words.noun]]
    return parts


def _of_a_measure(results: Sequence[Result], number: int) -> Section:
    words, section = results[0].words, Section(results[0].words.heading, "", minor=True, beside=True)
    tested, untested = [each for each in results if each.effect.test], defaultdict(list)
    for effect in (each.effect for each in results if not each.effect.test):
        untested[effect.why_untested].append(effect.title)
    paragraphs = [
        why if len(titles) == len(results) else f"{first_few(titles)}: {why}" for why, titles in untested.items()
    ]
    if len(tested) > _MOST_IN_SENTENCES:
        significant = listed(each.effect.title for each in tested if each.is_significant)
        paragraphs.insert(0, f"Significant: {significant}." if significant else "No effect is significant.")
        section.shown["effects"] = _tests_table(tested)
        section.beside = len(tested) <= _MOST_BESIDE and not any(each.effect.spreads for each in tested)
    else:
        paragraphs[:0] = [each.sentence() for each in tested]
    section.text, section.notes = "\n\n".join(paragraphs), list(_doubts([each.effect for each in tested]))
    models = dict.fromkeys(each.effect.model for each in results if each.effect.model and each.effect.model.units)
    varying = [model for model in models if np.ptp(model.data().scores) > 0]
    for index, model in enumerate(varying if number <= _MOST_PLOTTED else (), 1):
        own = sorted(
            (each.effect for each in results if each.effect.model is model), key=lambda each: -len(each.factors)
        )
        columns = plotted_factors(model, list(dict.fromkeys(column for each in own for column in each.factors)))
        chance = own[0].chance if results[0].names.judging_question(own[0].measure) else None
        name = f"{own[0].role}-{number:02d}-{slug(own[0].measure)}" + (f"-{index}" if index > 1 else "")
        section.figures[name] = partial(interaction_plot, model, columns, words.axis, chance)
        section.caption = section.caption or caption_of(model, columns, chance)
    return section


def _doubts(effects: Sequence[Effect]) -> Iterator[str]:
    if len(effects) <= _MOST_IN_SENTENCES:
        yield from (
            doubt if len(effects) == 1 else f"{each.title}: {doubt}" for each in effects for doubt in each.doubts
        )
        return
    if titles := [each.title for each in effects if NO_SPHERICITY_CORRECTION in each.doubts]:
        yield f"{first_few(titles)}: {NO_SPHERICITY_CORRECTION}"
    if any(each.spreads for each in effects):
        yield (
            "The groups have unequal spreads, so some of these tests find false effects more often, or less often, "
            "than they should. For those, the last column has a p that allows for the spreads. It is not corrected."
        )


def _with_its_levels(effect: Effect) -> str:
    levels = next(iter(effect.levels.values()), ())
    return (
        f"{effect.title} ({levels[1]} − {levels[0]})" if len(effect.factors) == 1 and len(levels) == 2 else effect.title
    )


def _tests_table(results: Sequence[Result]) -> pd.DataFrame:
    rows = [
        {"effect": _with_its_levels(each.effect), "F": f"{test.f:.2f}", "df": degrees(test), "p": _bare(test.p)}
        | {"p_holm": _bare(each.effect.p_holm), "eta": eta_in_figures(test).removeprefix("= ")}
        | {"difference": "" if math.isnan(test.difference) else f"{each.number(test.difference)} {each.interval()}"}
        | {"p_spreads": _bare(each.effect.spreads.p) if each.effect.spreads else ""}
        for each in results
        if (test := each.effect.test)
    ]
    table = pd.DataFrame(rows)
    headings = {"eta": "ηp²", "difference": f"Difference [{100 * (1 - results[0].alpha):g}% CI]"}
    headings["p_spreads"] = "p, allowing for spreads"
    table = table[[name for name in table if (table[name] != "").any()]]
    table.attrs = {"headings": headings, "numbers": list(table)[1:]}
    return table


def _bare(p: float) -> str:
    return apa_p(p).removeprefix("p ").removeprefix("= ")
