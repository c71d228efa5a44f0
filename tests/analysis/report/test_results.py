"""The sentences and figures of results, and those around events."""

import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import herdlab
from analysis.data.factors import Factors
from analysis.design.event_windows import windows_in
from analysis.effects.testing import Observed
from analysis.measures.aligned import TIMES_S, around
from analysis.planning.naming import Names
from analysis.planning.roles import planned_effects
from analysis.report.results.interaction_plot import interaction_plot, plotted_factors
from analysis.report.results.sentences import Result
from tests.analysis.effects.drawn import Drawn
from tests.analysis.planning.test_applying import made
from tests.analysis.report.test_analyze import ONE_CORE, table
from trials.engine.events import ScheduledEvent
from trials.study.design.analysis_plan import AnalysisPlan


def result_for(design, effect, added=lambda table: 0, alpha=0.05):
    drawn = design.observed().table.assign(measure="duration_s")
    names = Names.of(["duration_s"], Factors(dict.fromkeys(design.between | design.within, ())), [])
    plan = AnalysisPlan(primary={"measure": "duration_s", "effect": effect}, alpha=alpha)
    observed = Observed(
        drawn.assign(value=drawn.value + added(drawn.rename(columns=lambda name: name.removeprefix("factor:"))))
    )
    return Result(planned_effects(observed, plan, names)[0], names, alpha)


def test_an_interaction_is_told_by_its_two_differences_which_give_the_third():
    design = Drawn({"view": 2}, {"speed": 2, "cows": 2}, (9, 14))
    result = result_for(design, "view * speed", lambda table: 30 * ((table.view == "v2") & (table.speed == "s2")), 0.01)
    assert result.answer() == "The effect of view on duration depends on speed."
    found = re.fullmatch(
        r"The effect of view on duration depended significantly on speed: “v2” minus “v1” was (\S+) s for “s2” "
        r"and (\S+) s for “s1”, difference of differences = (\S+) s, "
        r"99% CI \[\S+, \S+\], F\(1, 21\) = \S+, p < \.001, ηp² = \.\d\d\.",
        result.sentence().replace("−", "-"),
    )
    assert float(found[1]) - float(found[2]) == pytest.approx(float(found[3]), abs=0.011)


def test_three_levels_are_told_by_their_means_and_the_interval_of_eta_squared():
    result = result_for(Drawn({}, {"fog": 3}, (12,)), "fog", lambda table: 30 * (table.fog == "f3"))
    assert re.fullmatch(
        r"Duration differed significantly between “f1” \(M.*“f3” .* "
        r"F\(1\.\d\d, \d+\.\d\d\) .* 90% CI \[\.\d\d, \.\d\d\]\.",
        result.sentence(),
    )


def test_a_tiny_f_gets_no_interval_that_would_seem_to_prove_no_effect():
    def evened_out(table):
        return 0.1 * (table.fog == "f2") - table.groupby("fog").value.transform("mean")

    result = result_for(Drawn({}, {"fog": 3}, (12,)), "fog", evened_out)
    assert result.sentence().endswith("ηp² = .00 (an F this small gives it no interval).")


def test_a_result_is_significant_only_by_its_corrected_p():
    result = result_for(Drawn({"view": 2}, {}, (20, 20)), "view", lambda table: -40 * (table.view == "v2"))
    assert result.answer() == "Duration was lower for “v2” than for “v1”."
    result = replace(result, effect=replace(result.effect, role="secondary", p_holm=0.05))
    assert result.answer() == "There is no clear evidence that duration differs between “v1” and “v2”."
    assert "did not differ significantly" in result.sentence()
    assert "p < .001, corrected p = .050" in result.sentence()


def test_all_against_none_has_no_f_and_is_told_by_an_exact_test():
    result = result_for(Drawn({"view": 2}, {}, (5, 5)), "view", lambda table: (table.view == "v1") * 1.0 - table.value)
    assert result.answer() == "Duration was lower for “v2” than for “v1”."
    assert result.sentence().endswith("were 1.00 s for “v1” and 0.00 s for “v2”. An exact test gives p = .008.")
    # It is in no family, so only the primary test, which needs no correction, may have it.
    assert not replace(result, effect=replace(result.effect, role="secondary")).is_significant


def test_the_interaction_plot_has_every_unit_and_member_and_the_levels_names():
    effect = result_for(Drawn({"view": 2}, {"speed": 3, "cows": 2}, (3, 5), members=2), "view * speed * cows").effect
    figure = interaction_plot(effect.model, plotted_factors(effect.model, effect.factors), "Duration (s)")
    assert [axes.get_title() for axes in figure.axes] == ["cows: c1", "cows: c2"]
    assert [text.get_text() for text in figure.axes[0].get_xticklabels()] == ["s1", "s2", "s3"]
    assert [text.get_text().strip() for text in figure.legends[0].get_texts()] == ["v1", "v2"]
    lines = [line for axes in figure.axes for line in axes.lines if line.get_alpha()]
    dots, dashes = (np.concatenate([line.get_ydata() for line in lines if line.get_marker() == mark]) for mark in "o_")
    assert sorted(dots) == pytest.approx(sorted(effect.test.data.scores.ravel()))
    assert len(dashes) == 2 * len(dots)


def test_speed_and_heading_around_a_moment_by_hand():
    ticks = np.arange(200)
    path = np.column_stack([0.1 * np.minimum(ticks, 50) + 0.04 * np.maximum(ticks - 50, 0), np.zeros(200)])
    found = around(path, (-2.0 * np.maximum(ticks - 50, 0) + 10) % 360 - 180, 50)
    at = dict(zip(TIMES_S.tolist(), found.round(9).tolist(), strict=True))
    assert [at[-0.9], at[0], at[0.1], at[2.9]] == [[5, 0, 0], [5, 0, 0], [2, 100, 10], [2, 100, 290]]
    assert np.isnan([at[-1], at[3]]).all()


def test_the_report_aligns_on_each_event_beside_trials_without_it_and_saves_vector_figures(caplog):
    study = """version = 3
name = "Slowed"
blocks = [{ name = "main", set = "single", trials = [1, 2], settings = { time_limit_s = 7 } }]
analysis = { primary = { measure = "duration_s", effect = "mud" } }
[[factors]]
name = "mud"
varies = "within"
levels = { "$乾_{$" = {}, _wet = { events = [{ at_s = [2, 4], herder_speed = 1 }], time_limit_s = 8 } }
"""
    page = herdlab.analyze(made(Path("study"), study, 2), "out", workers=ONE_CORE).report.read_text("utf-8")
    assert "NotoSans" in Path("out/figures/primary.svg").read_text("utf-8")
    assert "boxes" not in caplog.text
    speeds = table("around_events").pivot_table("speed_m_per_s", "time_s", "has_event")
    assert speeds.loc[:0, 0].tolist() == speeds.loc[:0, 1].tolist()
    assert speeds.loc[0.1:3, 1].max() <= 1.001 < 4 < speeds.loc[0.1:3, 0].min()
    assert table("around_events").trials.max() == 2
    assert "Around the event: herder speed 1 m/s, at 2 to 4 s" in page.partition("<details>")[0]
    assert "8 of these 8 trials timed out" in page.partition("<details>")[0]
    assert "(The next part has 1 more caution.)" in page.partition("<nav>")[0]
    assert page.partition("<nav>")[0].count("<img") == 1
    assert {path.stem for path in Path("out/figures").glob("*.svg")} == {"primary", "event-01"}
    assert {path.stem for path in Path("out/figures").glob("*.pdf")} == {
        path.stem for path in Path("out/figures").glob("*.png")
    }


def test_a_baseline_may_have_the_events_that_everyone_has_but_no_other():
    def trial(who, **ticks):
        events = [ScheduledEvent(tick=tick, range_s=(0, 9), field={name: 2}) for name, tick in ticks.items()]
        sidecar = SimpleNamespace(participant=who, context={}, ticks=500, population="cows", scheduled_events=events)
        sidecar.trial = SimpleNamespace(id=1)
        return SimpleNamespace(sidecar=sidecar, seat=0)

    def slowed(trials):
        found = (each for each in windows_in(trials) if each.event.startswith("herder speed"))
        return [(each.trial.sidecar.participant, each.tick, each.has_event) for each in found]

    trials = [trial("A", sight_m=5, herder_speed=10), trial("B", sight_m=5, herder_speed=20)]
    assert slowed([*trials, trial("B", sight_m=5), trial("C")])[2:] == [("B", 20, False), ("C", 10, False)]
    assert slowed([trial("A", herder_speed=10), trial("A", sight_m=5), trial("B", herder_speed=501)]) == [
        ("A", 10, True)
    ]
