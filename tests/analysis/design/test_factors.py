"""Factors in the contrasts, and as columns of every table."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import herdlab
from analysis.data.factors import as_written, column_of
from analysis.design.contrasts import contrasts_in, contrasts_table
from tests.analysis.design.drawn import draw
from tests.analysis.design.test_misleading import no_figures, report_of  # noqa: F401
from tests.analysis.report.test_analyze import ONE_CORE, table
from trials.export.factors import with_levels
from trials.sets.factor_names import RESERVED_NAMES

VIEW, SPEED, COWS = map(column_of, ("view", "speed", "cows"))
SET = """
format = "herdlab-trials"
version = 2
name = "near"
[[trials]]
id = 1
herders = [{ x = 0, y = -16, heading_deg = 0 }]
targets = [{ x = 0, y = -7 }]
factors = { source = "NA" }
[[trials]]
id = 2
herders = [{ x = 0, y = -16, heading_deg = 0 }]
targets = [{ x = 0, y = -7 }, { x = 0.5, y = -8 }]
factors = { source = "01" }
"""
STUDY = """
format = "herdlab-study"
version = 3
name = "Factors"
blocks = [{ name = "main", set = "near.toml", order = "shuffle" }]
questions = [{ key = "speed", text = "?", type = "slider", when = "after-trial" }, { key = "age", text = "?" }]
[[factors]]
name = "view"
varies = "between"
levels = { true = { view = "top-down" }, "=1+1" = { view = "first-person" } }
[[factors]]
name = "speed"
varies = "within"
levels = { slow = { herder_speed = 3 }, fast = {} }
"""
LEVELS = {"view": ["true", "'=1+1"], "speed": ["slow", "fast"], "source": ["NA", "01"]}


def as_text(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


@pytest.fixture(scope="module")
def crossed(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("crossed")).joinpath("study.toml").write_text(STUDY)
    (folder / "near.toml").write_text(SET)
    herdlab.simulate_participants(folder, 6, workers=ONE_CORE)
    return folder


def test_every_table_has_the_factors_and_no_mean_path_pools_their_levels(crossed):
    page = report_of(crossed)
    found = {path.stem: as_text(path) for path in Path("out/tables").glob("*.csv")}
    assert {"mean_paths", "policies", "participants", "traces", "path_tests", "answer_means"} < found.keys()
    for name in found.keys() - {"contrasts", "design", "effects", "models"}:
        assert LEVELS.keys() <= set(found[name]), name
        assert set(found[name].view) == set(LEVELS["view"]), name
    for name in ("routes", "phases", "path_measures"):
        assert {each: list(dict.fromkeys(found[name][each])) for each in LEVELS} == LEVELS, name
    assert found["design"].view.tolist() == LEVELS["view"]
    assert set(found["trials"].herdlab_source) == {"simulated"}
    assert table("routes").groupby("trial").logs.sum().tolist() == [3] * 8
    contrasts = found["contrasts"].query("measure == 'duration_s'").set_index("factor")
    assert contrasts.index.tolist() == ["view", "speed", "view × speed", "source", "view × source"]
    assert {name: contrasts.loc[name, ["a", "b"]].tolist() for name in LEVELS} == LEVELS
    means = table("trials").pivot_table("duration_s", "participant", "speed")
    assert float(contrasts.p["speed"]) == pytest.approx(stats.ttest_rel(means.slow, means.fast).pvalue)
    assert "speed" in set(found["contrasts"].query("factor == 'speed'").measure)
    assert "varied within participants: slow (herder_speed = 3) and fast (no change)" in page
    assert "3 m/s where speed was slow" in page
    assert "The fields differ here. “slow”: herders at 3 m/s" in page
    assert "Speed (m/s)" not in page
    assert page.count("These levels have different trials") == 1
    assert "not equally full" not in page
    assert {"speed * source", "view * speed * source"} < set(found["effects"].effect)


def test_tables_that_name_a_factor_do_not_pass_in_silence(crossed, cli):
    Path("list.csv").write_text("participant,trial,Speed\nV001,1,slow")
    assert "row 2: the factor speed does not narrow a row" in cli.error("analyze", crossed, "--exclude", "list.csv")
    page = report_of(crossed / "virtual/V001", design="participant,condition,view\nV001,x,y")
    assert "view was not used" in page


def test_unequal_cells_between_people_are_told(crossed):
    page = report_of(
        crossed,
        design="participant,condition\nV001,x\nV002,x\nV003,y\nV004,y\nV005,y\nV006,y",
        exclude="participant,trial\nV005,\nV006,2",
    )
    assert "The cells between people are not equally full" in page
    assert "it leaves out 1 participant who lacked a score that it needs" in page


def test_logs_with_no_study_and_a_set_played_alone_have_their_factors(crossed, cli):
    shutil.copytree(crossed / "virtual/V002/logs", "loose/logs")
    report_of("loose")
    assert set(as_text("out/tables/trials.csv").view) == {"'=1+1"}
    assert set(table("contrasts").factor) == {"speed", "source"}
    cli.text("simulate", crossed / "near.toml", "--out", "alone")
    report_of("alone")
    assert as_text("out/tables/contrasts.csv").loc[0, ["factor", "a", "b"]].tolist() == ["source", "NA", "01"]
    compared = herdlab.compare("alone", ["dpmp-sca", "dpmp-refit"], workers=ONE_CORE)
    assert compared[["source", "herdlab_source"]].to_numpy().tolist() == [
        [each, "simulated"] for each in ("NA", "NA", "01", "01")
    ]
    assert "source" in cli.text("compare", "alone", "--jobs", 1)
    herdlab.export("alone", "tidy", "tidy")
    assert as_text("tidy/trials.csv").source.tolist() == ["NA", "01"]


@pytest.mark.parametrize("form", ["tidy", "parquet", "psych-ds"])
def test_exports_keep_levels_as_text(crossed, form):
    herdlab.export(crossed / "virtual/V002", form, "out", answers=True)
    for path in Path("out").rglob("*.csv"):
        rows = as_text(path)
        assert set(rows.view) == {"'=1+1"}, path
        if not path.stem.startswith(("answers", "participants", "task-questionnaire")):
            assert set(rows.source) - {""} <= {"NA", "01"} and set(rows.speed) - {""} <= {"slow", "fast"}, path  # noqa: PT018
    if form == "parquet":
        samples = pd.read_parquet("out/samples.parquet")
        assert [set(samples[name]) for name in ("view", "source", "herdlab_source")] == [
            {"=1+1"},
            {"NA", "01"},
            {"simulated"},
        ]
    if form == "psych-ds":
        about = json.loads(Path("out/dataset_description.json").read_text())
        assert {*LEVELS, "herdlab_source"} < set(about["variableMeasured"])
        assert "names of levels: view, speed, source. What is said of source above holds for" in about["description"]
    else:
        assert Path("out/trials.csv").read_text("utf-8-sig").startswith("log,participant,source,")


def test_only_names_that_join_tables_are_reserved_and_any_other_column_makes_way(crossed):
    log = next(crossed.glob("virtual/V001/logs/*.json"))
    with (crossed / "virtual/V001/summary.csv").open(encoding="utf-8-sig") as summary:
        own = {*next(csv.reader(summary)), *json.loads(log.read_text())["context"]} - LEVELS.keys()
    assert own | {"trial", "position", "file", "planned_block", "meant_block"} <= RESERVED_NAMES
    assert not RESERVED_NAMES & {"view", "speed", "cows", "gain", "teammate", "partner", "source"}
    row = with_levels({"x": 1, "y": 2}, ["x", "herdlab_x"], {"x": "a", "herdlab_x": "b"})
    assert row == {"x": "a", "y": 2, "herdlab_x": "b", "herdlab_herdlab_x": 1}
    unused = pd.DataFrame({"source": ["played"], column_of("source"): [""], SPEED: [""]})
    assert as_written(unused).to_dict("list") == {"source": ["played"], "speed": [""]}


def factorial(seed=0, sizes=(4, 6)):
    """The drawn conditions become a factor between people, and the blocks one within, which is crossed with another."""
    halves = [draw(np.random.default_rng(seed + n), sizes).assign(**{COWS: cows}) for n, cows in enumerate(("1", "3"))]
    rows = pd.concat(halves, ignore_index=True)
    rows = rows.assign(**{VIEW: rows.condition, SPEED: rows.block}, condition="", block="main", session=1)
    return rows.assign(value=rows.value + 100 * (rows[COWS] == "3"))


def rows_of(observed, **written):
    found = contrasts_in(observed, {column_of(name): levels for name, levels in written.items()})
    return contrasts_table(found).set_index("factor"), {each.factor: each for each in found}


def test_factors_are_tested_on_means_of_cells_in_their_declared_order():
    observed = factorial()
    observed = observed.drop(observed.index[(observed[COWS] == "3") & (observed[SPEED] == "x")][::3])
    cells = observed.pivot_table("value", [VIEW, "unit"], [SPEED, COWS])
    change, overall = cells["y"].mean(axis=1) - cells["x"].mean(axis=1), cells.mean(axis=1)
    rows, _ = rows_of(observed, view=["b", "a"], speed=["y", "x"])
    assert rows.t["speed"] == pytest.approx(stats.ttest_1samp(change, 0).statistic)
    for factor, own in (("view", overall), ("view × speed", change)):
        assert rows.t[factor] == pytest.approx(stats.ttest_ind(own["b"], own["a"], equal_var=False).statistic)


def test_a_cell_with_no_score_biases_no_contrast():
    observed = factorial()
    lacking = observed[~((observed.unit == "a0") & (observed[COWS] == "3") & (observed[SPEED] == "x"))]
    rows, contrasts = rows_of(lacking)
    own = lacking[(lacking.unit == "a0") & (lacking[COWS] == "1")].groupby(SPEED).value.mean()
    assert [scores["a0"] for scores in contrasts["speed"].units] == pytest.approx(own.tolist())
    assert (rows.n["speed"], rows.n["view"], contrasts["view"].gaps.unscored) == (10, 9, 1)
    assert contrasts["view × speed"].units[0]["a0"] == pytest.approx(own["x"] - own["y"])


def test_factors_that_go_together_are_named():
    observed = factorial()
    _, contrasts = rows_of(observed[(observed[COWS] == "3") == (observed[SPEED] == "x")])
    assert (contrasts["speed"].confounded_with, contrasts["cows"].confounded_with) == (("cows",), ("speed",))


def test_a_limit_that_a_level_sets_is_told_of_that_factor_alone():
    observed = factorial().query(f"`{COWS}` == '1'").copy()
    observed["censored"] = (observed[SPEED] == "x") & (observed.value >= 35)
    observed.loc[observed.censored, "value"] = 35
    assert rows_of(observed)[0].limits_differ[["speed", "view"]].tolist() == [True, False]


def test_an_interaction_does_not_test_rounding():
    observed = factorial()
    nudge = (observed[SPEED] == "x") * observed.unit.str[1].astype(int) * 1e-14
    assert rows_of(observed.assign(value=40 + nudge))[0].note["view × speed"] == "the scores do not vary"
