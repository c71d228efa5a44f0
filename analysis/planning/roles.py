"""Which tests are primary, secondary and exploratory, and their correction in those families."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import get_args

import pandas as pd

from analysis.data.factors import name_of
from analysis.effects.models import Model
from analysis.effects.testing import Effect, Observed, Role, effects_in
from analysis.measures.statistics import holm
from analysis.planning.naming import Declared, Names
from analysis.plots.headings import first_few, listed
from trials.study.design.analysis_plan import AnalysisPlan

ROLES: tuple[Role, ...] = get_args(Role)


def planned_effects(observed: Observed, plan: AnalysisPlan, names: Names) -> list[Effect]:
    """All effects, by their role. A declared test that cannot be done is among them, with the reason."""
    if plan.blocks:
        table = observed.table
        observed = replace(observed, table=table[table.block.isin(["", *plan.blocks])])
    effects, primary = effects_in(observed), names.primary(plan)
    scored = set(observed.table.measure[observed.table.value.notna()].unique())
    if primary:
        primary = _with_its_only_effect(primary, effects)
        order = primary.factors or ()
        effects = [replace(each, factors=_ordered_like(each.factors, order)) for each in effects]
        effects = list(_in_role(effects, primary, "primary", scored))
    for declared in names.secondary(plan):
        effects = list(_in_role(effects, declared, "secondary", scored))
    found = []
    for role in ROLES:
        family = [each for each in effects if each.role == role]
        count = sum(bool(each.test) for each in family)
        for effect, p_holm in zip(family, holm([each.p for each in family]).tolist(), strict=True):
            level = plan.alpha / count if p_holm < plan.alpha else plan.alpha
            found.append(replace(effect, p_holm=p_holm, level=level))
    return found


def primary_of(effects: Sequence[Effect]) -> Effect | None:
    """None if the plan declares none."""
    return next((each for each in effects if each.role == "primary"), None)


def _why_missing(declared: Declared, measure: str, effects: Sequence[Effect], has_scores: bool) -> str:
    """Why no effect of a measure is the declared one, in words that follow a colon."""
    own = [each for each in effects if each.measure == measure and each.model]
    varying = {column for each in own for column in each.factors}
    others = f"; its effects are {first_few([each.name for each in own])}" if own else ""
    if declared.fault:
        return declared.fault.cause
    if not has_scores:
        return f"nobody who is in the results has a score of {measure} in the blocks that are tested"
    if declared.factors is None:
        return f"say which effect of {measure} is meant{others}" if own else f"{measure} has no levels to compare"
    for effect in effects:
        if effect.measure == measure and not effect.model and set(effect.factors) < set(declared.factors):
            # What keeps one of its factors from a test keeps the interaction from one too.
            return effect.why_untested.partition(": ")[2].rstrip(".")
    if constant := [name_of(column) for column in declared.factors if column not in varying]:
        return f"the scores of {measure} do not compare two levels of {listed(constant, 'or')}{others}"
    return f"{listed(map(name_of, declared.factors))} are not crossed, so no interaction of them can be tested{others}"


def _with_its_only_effect(primary: Declared, effects: Sequence[Effect]) -> Declared:
    own = [each for each in effects if primary.covers(each.measure, each.factors)]
    return primary._replace(factors=own[0].factors) if primary.factors is None and len(own) == 1 else primary


def _in_role(effects: Sequence[Effect], declared: Declared, role: Role, scored: set[str]) -> Iterator[Effect]:
    is_named = declared.factors is not None or role != "primary"
    found = set()
    for effect in effects:
        if is_named and declared.covers(effect.measure, effect.factors):
            found.add(effect.measure)
            yield (
                replace(effect, role=role, factors=declared.factors or effect.factors)
                if effect.role == "exploratory"
                else effect
            )
        else:
            yield effect
    for measure in (each for each in declared.measures if each not in found):
        why = f"There is no test: {_why_missing(declared, measure, effects, measure in scored)}."
        yield Effect(
            measure,
            ("any effect",) if declared.factors is None else declared.factors,
            why_untested=why.replace("?.", "?"),
            role=role,
        )


def _ordered_like(factors: Sequence[str], order: Sequence[str]) -> tuple[str, ...]:
    """An interaction keeps the name that the plan gives it."""
    named = (column for column in order if column in factors)
    return tuple(next(named) if column in order else column for column in factors)


def effects_table(effects: Sequence[Effect], alpha: float) -> pd.DataFrame:
    """`effects.csv`. A test that was not done has no figures, and its `note` says why."""
    numbers, rows = model_numbers(effects), []
    for effect in effects:
        test, model = effect.test, effect.model
        figures = (
            (test.f, test.df1, test.df2, test.p, effect.p_holm, test.partial_eta_squared) if test else [math.nan] * 6
        )
        more = (test.difference, *test.interval(alpha), test.epsilon) if test else [math.nan] * 4
        rows.append(
            {"measure": effect.measure, "effect": effect.name, "role": effect.role}
            | dict(zip(("F", "df1", "df2", "p", "p_holm", "partial_eta_squared"), figures, strict=True))
            | {"n": len(model.units) if model else 0}
            | dict(zip(("difference", "ci_low", "ci_high", "epsilon"), more, strict=True))
            | {"model": str(numbers[model]) if model else "", "note": " ".join(effect.notes)}
        )
    return pd.DataFrame(rows)


def model_numbers(effects: Sequence[Effect]) -> dict[Model, int]:
    """Each analysis of variance has one, from 1."""
    return {
        model: number for number, model in enumerate(dict.fromkeys(each.model for each in effects if each.model), 1)
    }
