import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats

from agents.field import Field
from analysis.design import contrasts
from analysis.design.contrasts import contrasts_in, contrasts_table
from analysis.measures.statistics import paired_t_test
from analysis.measures.traces import TraceMap, bin_counts
from analysis.report.contrast_figures import contrast_figure
from tests.analysis.design.drawn import draw


def rows_of(observed):
    return contrasts_table(contrasts_in(observed)).set_index("factor")


def pingouin_test(*samples, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(pingouin.options, "round.column.CI95", None)
        patch.setitem(pingouin.options, "round.column.CI95%", None)
        row = pingouin.ttest(*samples, **options).iloc[0]
    return row.rename(lambda name: name.replace("-", "_").rstrip("%"))


def test_tests_intervals_and_effect_sizes_equal_pingouin_s():
    observed = draw(np.random.default_rng(1), members=2, effect=5)
    ours = rows_of(observed)
    wide = observed.pivot_table("value", ["condition", "unit"], "block")
    overall, change = wide.mean(axis=1), wide.x - wide.y
    for factor, first, second, paired in [
        ("condition", overall["a"], overall["b"], False),
        ("condition in y", wide.y["a"], wide.y["b"], False),
        ("block", wide.x, wide.y, True),
        ("session", wide.x, wide.y, True),
        ("condition × block", change["a"], change["b"], False),
    ]:
        row, theirs = ours.loc[factor], pingouin_test(first, second, paired=paired, correction=True)
        assert (row.n, row.difference) == (22, pytest.approx(first.mean() - second.mean()))
        assert [row.t, row.df, row.p, row.ci_low, row.ci_high] == pytest.approx(
            [theirs["T"], theirs.dof, theirs.p_val, *theirs.CI95]
        )
        size = (
            (first - second).mean() / (first - second).std()
            if paired
            else pingouin.compute_effsize(first, second, eftype="hedges")
        )
        assert row.effect_size == pytest.approx(size)
    assert paired_t_test(wide.x.tolist(), wide.y.tolist()).bf10 == pytest.approx(
        float(pingouin.bayesfactor_ttest(ours.t["block"], 22, paired=True)), rel=1e-3
    )


def test_the_correction_is_holm_s_within_each_factor():
    own = rows_of(draw(np.random.default_rng(2), measures=6, effect=6)).loc["condition"]
    assert own.p_holm.tolist() == pytest.approx(pingouin.multicomp(own.p.to_numpy(), method="holm")[1].tolist())


def test_with_no_effect_one_in_twenty_of_unequal_cells_of_pairs_is_significant():
    observed = draw(np.random.default_rng(0), (6, 10), members=2, measures=500)
    tests = [contrasts._between(own, "condition", ("a", "b")).test() for _, own in observed.groupby("measure")]
    assert 0.03 <= np.mean([each.p < 0.05 for each in tests]) <= 0.07
    assert 0.93 <= np.mean([each.ci_low <= 0 <= each.ci_high for each in tests]) <= 0.97


def test_conditions_are_compared_over_the_blocks_that_both_have():
    observed = draw(np.random.default_rng(3))
    own_block = observed[observed.condition == "a"].assign(block="only a", value=1000.0)
    assert (
        rows_of(pd.concat([observed, own_block])).difference["condition"] == rows_of(observed).difference["condition"]
    )


def test_a_limit_caps_only_the_trials_that_have_it():
    observed = draw(np.random.default_rng(4), effect=19)
    usual = rows_of(observed)
    observed.loc[0, ["value", "censored"]] = 20.0, True
    rows, own = rows_of(observed), observed[observed.block == "y"]
    assert rows.mean_b["block"] == pytest.approx(own.value.mean())
    assert rows.difference["condition"] == pytest.approx(usual.difference["condition"], abs=1.5)
    assert rows.censored["block"] == 1


def test_a_contrast_says_if_one_level_had_a_shorter_limit():
    observed = draw(np.random.default_rng(4))
    observed["censored"] = (observed.block == "x") & (observed.value >= 35)
    observed.loc[observed.censored, "value"] = 35
    assert rows_of(observed).limits_differ[["block", "condition", "condition in x"]].tolist() == [True, False, False]


def test_a_score_is_the_mean_of_its_cells_means():
    observed = draw(np.random.default_rng(7)).assign(value=lambda rows: 1.0 * (rows.block == "x"))
    assert rows_of(observed.drop(index=0)).mean_a["condition"] == 0.5


def test_a_session_is_compared_over_the_same_blocks_for_everyone():
    observed = draw(np.random.default_rng(8))
    extra = observed[(observed.block == "y") & (observed.participant != "a0-0")].assign(block="z", value=900.0)
    assert rows_of(pd.concat([observed, extra])).n["session"] == 21


@pytest.mark.parametrize("factor", ["condition", "block"])
def test_many_levels_are_each_compared_with_the_first_that_is_written(factor):
    names = ["medium", "a", "b", "c", "d", "z"]
    drawn = [draw(np.random.default_rng(9)).query("condition == 'a' and block == 'x'") for _ in names]
    frames = [each.assign(**{factor: name}) for each, name in zip(drawn, sorted(names), strict=True)]
    if factor == "condition":
        frames = [
            each.assign(unit=each.condition + each.unit, participant=each.condition + each.participant)
            for each in frames
        ]
    table = contrasts_table(contrasts_in(pd.concat(frames), {factor: names}))
    assert table.query("factor == @factor")[["a", "b"]].to_numpy().tolist() == [[name, "medium"] for name in names[1:]]


@pytest.mark.parametrize("sizes", [(4, 4), (3, 7)])
def test_all_against_none_gets_an_exact_test(sizes):
    observed = draw(np.random.default_rng(5), sizes)
    between = rows_of(observed.assign(value=1.0 * (observed.condition == "a"))).loc["condition"]
    assert between.p == pytest.approx(stats.fisher_exact([[sizes[0], 0], [0, sizes[1]]]).pvalue)
    assert (between.test, -1 < between.ci_low < between.ci_high == 1) == ("Fisher's exact test", True)
    within, sign = (
        rows_of(observed.assign(value=1.0 * (observed.block == "y"))).loc["block"],
        stats.binomtest(0, sum(sizes)),
    )
    assert (within.p, within.ci_high) == pytest.approx((sign.pvalue, 2 * sign.proportion_ci().high - 1))


def test_the_plotted_interval_is_the_95_percent_one():
    contrast = contrasts_in(draw(np.random.default_rng(10)))[0]
    (axes,) = contrast_figure([contrast]).axes
    for bars, scores in zip(axes.containers, contrast.units, strict=True):
        wanted = stats.ttest_1samp(scores, 0).confidence_interval(0.95)
        assert bars.lines[2][0].get_segments()[0][:, 1].tolist() == pytest.approx(list(wanted))


def test_scores_that_cannot_be_tested_say_why():
    flat = rows_of(draw(np.random.default_rng(5)).assign(value=1.0))
    lone = rows_of(draw(np.random.default_rng(5), sizes=(1, 4)))
    assert (set(flat.note), flat.p.isna().all()) == ({"the scores do not vary"}, True)
    assert lone.note["condition"] == "too few for a test"


@pytest.mark.parametrize("people", [3, 10])
def test_few_paths_that_never_meet_get_no_binary_trace(people):
    paths = [
        bin_counts(np.column_stack([np.arange(-50, 50, 0.1), np.full(1000, 5 * lane - 42)]), Field())
        for lane in range(people)
    ]
    assert np.isnan(TraceMap.of(paths).traces(paths[0])[0])
    assert TraceMap.of([paths[0]] * 11).traces(paths[0])[0] == pytest.approx(1)


def test_a_block_that_one_condition_does_on_another_day_makes_no_interaction():
    observed = draw(np.random.default_rng(6))
    moved = observed.assign(block="moved", value=500.0, session=1 + (observed.condition == "a"))
    with_it = rows_of(pd.concat([observed, moved]))
    assert with_it.difference["condition × session"] == rows_of(observed).difference["condition × session"]
