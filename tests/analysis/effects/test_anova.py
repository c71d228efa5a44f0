"""The analysis of variance against R's afex, against t-tests, and on studies with no effect."""

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats

from analysis.data.factors import Factors
from analysis.effects.marginals import marginals
from analysis.effects.testing import Observed, effects_in
from analysis.measures.statistics import holm
from analysis.planning.naming import Names
from analysis.planning.roles import effects_table, planned_effects
from tests.analysis.effects.drawn import Drawn
from tests.analysis.effects.no_effect import DESIGNS as WITH_NO_EFFECT
from tests.analysis.effects.no_effect import false_positives
from tests.analysis.effects.oracle import DESIGNS, VALUES, observed_for
from trials.study.design.analysis_plan import NO_PLAN

FIGURES = ["F", "df1", "df2", "p", "partial_eta_squared", "n"]


def by_factors(table):
    return table.set_index(table.effect.map(lambda name: " ".join(sorted(name.split(" * "))))).sort_index()[FIGURES]


def unit_means(table, *columns):
    return table.pivot_table("value", "unit", list(columns))


@pytest.mark.parametrize("name", DESIGNS)
def test_f_both_df_and_p_are_those_of_afex(name):
    theirs = by_factors(pd.read_csv(VALUES).query("design == @name"))
    ours = by_factors(effects_table(effects_in(observed_for(name)), 0.05))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-9, atol=0)


def test_where_afex_makes_no_correction_that_is_said():
    found = {each.name: each for each in effects_in(observed_for("too few for the correction"))}
    assert "cannot be estimated" in found["fog * speed"].doubts[0]
    assert found["fog"].doubts == []


@pytest.mark.parametrize("alpha", [0.05, 0.01])
def test_a_difference_and_its_interval_are_those_of_the_t_test(alpha):
    observed = Drawn({"condition": 2}, {"block": 2}, (7, 12)).observed()
    found = {each.name: each.test for each in effects_in(observed)}
    means = unit_means(observed.table, "block")
    is_second = observed.table.groupby("unit").condition.first() == "c2"
    for name, scores in (("condition", means.mean(axis=1)), ("condition * block", means.b2 - means.b1)):
        expected = stats.ttest_ind(scores[is_second], scores[~is_second])
        assert found[name].interval(alpha) == pytest.approx(tuple(expected.confidence_interval(1 - alpha)))
        assert found[name].difference == pytest.approx(scores[is_second].mean() - scores[~is_second].mean())
        welch = stats.ttest_ind(scores[is_second], scores[~is_second], equal_var=False)
        assert found[name].unequal_spreads(alpha).p == pytest.approx(welch.pvalue)


def test_the_interval_of_eta_squared_puts_f_at_the_tails():
    table = Drawn({"condition": 3}, {}, (40, 40, 40)).observed().table
    (effect,) = effects_in(Observed(table.assign(value=table.value + 25 * (table.condition == "c3"))))
    test, (low, high) = effect.test, effect.test.eta_interval(0.05)
    assert 0 < low < test.partial_eta_squared < high
    tails = [stats.ncf.cdf(test.f, 2, 117, 120 * each / (1 - each)) for each in (low, high)]
    assert tails == pytest.approx([0.95, 0.05])
    assert np.isnan(test.difference)


def test_means_weigh_every_group_the_same_as_the_test_does():
    observed = Drawn({"condition": 2}, {"block": 2}, (3, 12)).observed()
    effect = next(each for each in effects_in(observed) if each.name == "block")
    first, second = marginals(effect.model, effect.factors)
    by_hand = observed.table.pivot_table("value", "condition", "block").mean()
    assert [first.mean, second.mean] == pytest.approx(by_hand.tolist())
    assert second.mean - first.mean == pytest.approx(effect.test.difference)
    assert first.sd == pytest.approx(unit_means(observed.table, "block").b1.std())
    alone = marginals(effect.model, ["condition", "block"])[0]
    assert alone.reach == pytest.approx(stats.t.ppf(0.975, 2) * stats.sem(list(alone.units.values())))


def test_holm_s_method_passes_over_tests_that_were_not_done():
    p = [0.04, np.nan, 0.001, 0.03, 0.9]
    assert np.delete(holm(p), 1) == pytest.approx(pingouin.multicomp(np.delete(p, 1), method="holm")[1])
    assert np.isnan(holm(p)[1])


def test_a_thousand_studies_with_no_effect_give_few_false_positives():
    found = false_positives(WITH_NO_EFFECT["2 × 2, 10 and 14 people"], 1000, measures=2)
    assert 0.035 <= found.primary.mean() <= 0.065
    assert found.secondary.mean() <= 0.065
    assert found.exploratory.mean() <= 0.065


@pytest.mark.parametrize(("sizes", "spreads", "rate"), [((15, 45), (3, 1), 0.15), ((15, 45), (1, 3), -0.02)])
def test_unequal_spreads_are_told_when_they_matter(sizes, spreads, rate):
    design = Drawn({"condition": 2}, {}, sizes, spreads=spreads)
    effects = effects_in(Observed(design.table(design.times(np.random.default_rng(0), 200))))
    real = np.mean([each.p < 0.05 for each in effects])
    told = [each.spreads for each in effects if each.spreads]
    assert real > rate if rate > 0 else real < -rate
    assert len(told) > 190
    assert np.median([each.false_positive_rate for each in told]) == pytest.approx(real, abs=0.05)
    assert np.mean([each.p < 0.05 for each in told]) < 0.1
    assert "unequal spreads" in effects_table(effects[:1], 0.05).note[0]


def test_equal_groups_bear_unequal_spreads_and_get_no_warning():
    design = Drawn({"condition": 2}, {}, (30, 30), spreads=(2, 1))
    assert not any(
        each.spreads for each in effects_in(Observed(design.table(design.times(np.random.default_rng(0), 20))))
    )


def with_spreads(sizes, spreads, difference=0, measures=1):
    """Two groups whose standard deviations are exactly these."""
    design = Drawn({"condition": 2}, {}, sizes, trials=1)
    own = [spread * stats.zscore(np.arange(size), ddof=1) for size, spread in zip(sizes, spreads, strict=True)]
    values = np.concatenate([own[0], own[1] + difference])
    return Observed(design.table(np.tile(values[None, :, None, None, None], (measures, 1, 1, 1, 1))))


def test_a_warning_of_spreads_says_which_way_the_test_errs_and_needs_a_clear_ratio():
    assert "more often than it should" in effects_in(with_spreads((10, 40), (2, 1)))[0].doubts[0]
    assert "too cautious" in effects_in(with_spreads((10, 40), (1, 2)))[0].doubts[0]
    assert effects_in(with_spreads((10, 40), (1.4, 1)))[0].doubts == []


def test_the_spreads_of_a_significant_result_are_judged_at_its_family_s_level():
    names = Names.of([], Factors(), [])
    for difference, is_told in ((0, False), (9, True)):
        effects = planned_effects(with_spreads((10, 10), (3, 1), difference, 20), NO_PLAN, names)
        assert bool(effects[0].spreads) == is_told
