"""The analysis of trials on fields other than the standard one. Every player here is a model."""

import html
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.field import Fence, Field, Obstacle
from analysis.data.dataset import load_dataset
from analysis.data.groups import group_by_start
from analysis.data.pairs import pairs_in_logs
from analysis.data.trial_summary import Method, summarise
from analysis.measures.barriers import barriers_met
from analysis.measures.paths import POINTS, resample
from analysis.measures.traces import TraceMap, bin_counts
from analysis.plots.field import contact_sheets, paths_figure
from analysis.report import sections
from analysis.report.path_tables import Comparison
from tests.analysis.design.test_misleading import without_figures
from tests.analysis.report.test_analyze import ONE_CORE, table
from tests.support import log_on, make_set, make_setup
from trials.runs.rerun import model_log
from trials.sets.trial import Trial

ROCK = Obstacle(x=10, y=5, radius=2)
WALL_WITH_GATES = [Fence(start=(-8, -15), end=(8, -15))]
COURSE = Field(
    x=(-152, 48), obstacles=[ROCK], fences=[Fence(start=(-30, 0), end=(-30, 45))], sight_m=30, herder_speed=8
)


def played(field, **starts):
    return model_log(make_setup(**starts).model_copy(update={"field": field}), "dpmp-sca")


def test_a_report_keeps_fields_apart_and_says_what_they_were(monkeypatch):
    monkeypatch.setattr("analysis.report.build.write_report", without_figures)
    for person in range(3):
        for block, field in (("open", Field()), ("course", COURSE)):
            starts = {"targets": [(20, 10), (-10, 35)], "overrides": {"k_g": 40 + 3 * person}}
            log_on(field, f"logs/{person}-{block}.csv", str(person), {"block": block}, **starts)
    report = html.unescape(
        re.sub("<[^>]*>", " ", herdlab.analyze("logs", "out", workers=ONE_CORE).report.read_text("utf-8"))
    )
    for words in (
        "on fields of 200 × 90 m in the block course and 120 × 90 m in the block open",
        "The zone was 52 m from the field's centre in the block course.",
        "The field had 1 solid obstacle in the block course, each a rock with a radius of 2 m.",
        "The field had 1 straight fence in the block course,",
        "Fog limited sight to 30 m in the block course.",
        "full speed was 8 m/s in the block course and 5 m/s in the block open.",
        "“course”: 200 × 90 m, zone 52 m off-centre, 1 obstacle, 1 fence, fog at 30 m, herders at 8 m/s.",
        "“open”: 120 × 90 m, zone in the centre, 0 obstacles, 0 fences, no fog, herders at 5 m/s.",
        "There was fog in 3 trials.",
        "3 of these 6 orders were taken among obstacles",
        "The angle is blank for 3 trials",
        "weighted traces cannot be compared between speeds",
    ):
        assert words in report
    assert table("trials").groupby("block").herder_speed.mean().to_dict() == {"course": 8, "open": 5}


def test_one_start_on_several_fields_is_several_starts():
    fields = [Field(), Field(herder_speed=8), Field(sight_m=20), Field(x=(-25, 25)), Field(obstacles=[ROCK])]
    first = log_on(fields[0], "logs/0.csv")
    for number, field in enumerate(fields[1:], 1):
        sidecar = log_on(field, f"logs/{number}.csv").with_suffix(".json")
        # As if a script had run them all within one second.
        began = re.compile('"started_at": "[^"]*"')
        sidecar.write_text(began.sub(began.search(first.with_suffix(".json").read_text())[0], sidecar.read_text()))
    groups = group_by_start(load_dataset([Path("logs")], Method(), ONE_CORE).usable())
    assert [group.sidecar.field for group in groups] == fields
    assert [group.label for group in groups[:3]] == ["1", "1, herders at 8 m/s", "1, fog at 20 m"]
    assert herdlab.compare("logs", workers=ONE_CORE).dtw_error_m.tolist() == pytest.approx([0] * 5, abs=1e-3)


def test_a_take_over_stays_on_the_field_of_its_log():
    log = log_on(COURSE, "a.csv", time_limit_s=1)
    assert herdlab.read_log(herdlab.take_over(log, 0.5, out="out").log).sidecar.field == COURSE


def walked(field, *corners):
    """Three people on each path, which is given by its corners."""
    trial = summarise(played(field, time_limit_s=0.1))
    return [
        replace(
            trial,
            points=resample(np.array(own, float), POINTS),
            sidecar=trial.sidecar.model_copy(update={"participant": f"{number}-{person}"}),
        )
        for number, own in enumerate(corners)
        for person in range(3)
    ]


@pytest.mark.parametrize(
    ("field", "name"),
    [(Field(obstacles=[Obstacle(x=0, y=-15, radius=3)]), "rock 1"), (Field(fences=WALL_WITH_GATES), "fence 1")],
)
def test_those_who_pass_a_barrier_on_either_side_have_two_mean_paths(field, name):
    there_and_back = [[(0, -30), (side, -15), (0, -6), (side, -15), (0, -30)] for side in (-12, 12)]
    (group,) = group_by_start(walked(field, *there_and_back))
    assert {route.name: route.mean[250, 0].round() for route in group.routes} == {
        f"clockwise round {name}": -12,
        f"anticlockwise round {name}": 12,
    }
    assert not any(met for route in group.routes for met in barriers_met(field, route.mean))


def test_a_mean_path_that_cuts_a_corner_is_pointed_out():
    field = Field(obstacles=[Obstacle(x=5, y=-25, radius=2)])
    early, late = [(0, -30), (10, -30), (10, -20), (10, -20), (10, -20)], [(0, -30)] * 3 + [(10, -30), (10, -20)]
    groups = group_by_start(walked(field, early, late))
    assert len(groups[0].routes) == 1
    assert "A mean path runs through an obstacle" in sections.paths(Comparison(groups, {})).notes[0]


def test_the_angle_is_blank_only_where_the_way_to_the_zone_is_blocked():
    angles = [
        summarise(played(Field(obstacles=[rock]))).measures["first_influence_angle_deg"]
        for rock in (ROCK, Obstacle(x=-40, y=30, radius=2))
    ]
    assert [math.isnan(angle) for angle in angles] == [True, False]


def test_trace_bins_cover_the_field_and_the_threshold_allows_for_speed():
    counts = bin_counts(np.array([[-151.0, -44], [47, 44]]), COURSE)
    assert (counts.shape, counts[0, 0], counts[-1, -1]) == ((41, 18), 1, 1)
    for speed in (2.5, 5, 10):
        along = np.arange(-50, 50, speed / 50)
        lanes = [bin_counts(np.column_stack([along, 0 * along + y]), Field()) for y in [2] * 20 + [22]]
        binary = TraceMap.of(lanes + lanes[-1:] * 2, speed).binary
        assert (binary[:, 9].sum(), binary[:, 13].sum()) == (20, 20)
        assert not TraceMap.of(lanes, speed).binary[:, 13].any()


def test_a_plot_has_the_field_to_scale():
    plain, course = paths_figure([played(field, time_limit_s=0.1) for field in (Field(), COURSE)]).axes
    assert (plain.get_xlim(), plain.get_xlabel(), len(plain.patches)) == ((-60, 60), "", 1)
    assert (course.get_xlim(), course.get_aspect()) == ((-152, 48), 1)
    assert (course.patches[1].center, course.patches[1].radius) == ((10, 5), 2)
    assert course.collections[0].get_segments()[0].tolist() == [[-30, 0], [-30, 45]]
    assert "fog at 30 m" in course.get_xlabel().replace("\N{NO-BREAK SPACE}", " ")


def test_a_contact_sheet_shows_each_trial_s_own_field():
    plain, foggy = (trials := make_set(count=2)).trials
    foggy = Trial.model_validate(foggy.model_dump() | {"label": "Hard", "settings": {"sight_m": 20}})
    (sheet,) = contact_sheets(trials.model_copy(update={"trials": (plain, foggy)}))
    assert [axes.get_xlabel().split() for axes in sheet.axes] == [[], ["fog", "at", "20", "m", "Hard"]]


def test_the_choice_rule_is_not_fitted_where_cows_are_hidden_or_fenced_off(caplog):
    for name, field in (("wide", Field(x=(-90, 90))), ("fog", Field(sight_m=20)), ("rock", Field(obstacles=[ROCK]))):
        log_on(field, f"logs/{name}.csv", name, herders=[(0, -30, 0), (0, 30, 0)], time_limit_s=0.1)
    assert [each.pair for each in pairs_in_logs(load_dataset([Path("logs")], Method(), ONE_CORE))] == ["wide"]
    assert "Left out 2 log(s) with obstacles, fences, fog or events" in caplog.text
