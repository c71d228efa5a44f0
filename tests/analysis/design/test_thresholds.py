"""Staircases, from the flow to the tables."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from analysis.data.dataset import load_dataset
from analysis.data.trial_summary import Method
from analysis.design.analysed import Analysed
from analysis.report.variation.staircases import staircases, staircases_figure, together_figure
from tests.analysis.design.test_misleading import no_figures, report_of  # noqa: F401
from tests.analysis.report.test_analyze import ONE_CORE, table
from trials.runs.fast import run_fast
from trials.study.design.loading import load_study
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.unattended import pass_screens

STUDY = """
format = "herdlab-study"
version = 3
name = "Fog"
settings = { time_limit_s = 0.1 }
conditions = [{ name = "a" }, { name = "b", settings = { minimap = true } }]
questions = [{ key = "threshold", text = "?", type = "scale", when = "after" }]
[[blocks]]
name = "fog"
set = "single"
trials = [1]
staircase = {setting="sight_m", start=30, step=-5, min=10, max=40, harder_after=1, reversals=4, max_trials=7}
"""
OUTCOMES = {"A": "++-+--+", "B": "+-+-+", "C": "+++++++", "D": "++--++-", "E": "+-+-"}


def climb(study, name, outcomes):
    with Session(study, name, "participant") as session:
        flow = Flow(session, study.setup(*first_of(study)).seats[0])
        for outcome in outcomes:
            step = pass_screens(flow)
            log = run_fast(step.trial.setup, flow.destination(step)).log
            if outcome == "+":
                sidecar = log.with_suffix(".json")
                sidecar.write_text(sidecar.read_text().replace('"timeout"', '"contained"'))
            flow.played(log)
        pass_screens(flow)


def first_of(study):
    variant = next(iter(study.variants()))
    return variant.block, variant.trial, variant.settings


@pytest.fixture(scope="module")
def climbed(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("climbed")).joinpath("study.toml").write_text(STUDY)
    for name, outcomes in OUTCOMES.items():
        climb(load_study(folder), name, outcomes)
    return folder


def test_thresholds_are_contrasted_and_their_doubts_are_told(climbed, monkeypatch):
    drawn = []
    monkeypatch.setattr("analysis.report.variation.staircases.partial", lambda _, runs: drawn.extend(runs))
    page = report_of(climbed)
    assert table("trials").query("participant == 'A'").staircase_value.tolist() == [30, 25, 20, 25, 20, 25, 30]
    found = table("thresholds").set_index("participant")
    # A turned at 20, 25, 20 and 30, B at 25, 30, 25 and 30, and D at 20, 30 and 20.
    assert found.threshold.dropna().to_dict() == {"A": 25, "B": 27.5, "D": 20}
    assert "too few reversals (0; it needs 3); stuck at its limit of 10 for 3 steps" in found.note["C"]
    assert found.note["D"].startswith("the trials ran out after 3 of 4 reversals")
    assert found.note["E"] == "no threshold, as the block was not finished as planned"
    contrasts = table("contrasts").set_index("measure")
    assert contrasts.index.tolist() == ["threshold", "answer_threshold"]
    assert contrasts.difference["threshold"] == 25 - (27.5 + 20) / 2
    assert "2 of 5 staircases gave no threshold" in page
    assert "1 of 5 staircases ran out of trials before their last reversal" in page
    assert "the value of sight_m at which a staircase settled" in page
    assert "a lower one means that someone managed a harder task" in page
    assert len(drawn) == 2 * 5
    assert sum(len(axes.collections[0].get_segments()) for axes in together_figure(drawn[:5]).axes) == 5
    assert "a staircase set sight_m, starting at 30 (at least 10 and at most 40). It was lowered by 5" in page
    assert "by 5 after each completed trial, and raised as much after each time-out." in page
    first = staircases_figure(drawn[5:6]).axes[0]
    assert [list(line.get_ydata()) for line in first.lines[2:]] == [[20, 20, 25], [25, 25]]


def test_a_staircase_with_a_lost_trial_has_no_threshold(climbed):
    shutil.copytree(climbed, "study")
    for path in Path("study/data/A/logs").glob("A_006*"):
        path.unlink()
    page = report_of("study", exclude="participant,position\nB,1")
    found = table("thresholds").set_index("participant")
    assert found.note["A"] == "no threshold, as a trial's files are missing"
    assert (found.threshold["B"], found.note["B"]) == (27.5, "1 of its trials moved it, but are otherwise left out")
    assert "A" not in set(table("scores").query("measure == 'threshold'").participant)
    shutil.copytree(climbed / "data/B/logs", "loose/logs")
    assert "These have no threshold" in report_of("loose") != page


def test_thresholds_of_two_settings_are_two_measures():
    Path("study").mkdir()
    second = STUDY[STUDY.index("[[blocks]]") :].replace('"fog"', '"pace"').replace('"sight_m"', '"herder_speed"')
    second = second.replace("start=30, step=-5, min=10, max=40", "start=5, step=-1, min=1, max=8")
    Path("study/study.toml").write_text(STUDY + second)
    climb(load_study("study"), "A", "+-+-+" * 2)
    report_of("study")
    found = table("scores").set_index("measure").score
    assert found[["threshold: sight_m", "threshold: herder_speed"]].tolist() == [27.5, 4.5]


def test_an_early_slip_at_a_limit_is_no_doubt_but_a_late_one_is():
    Path("study").mkdir()
    Path("study/study.toml").write_text(STUDY.replace("max=40", "max=30"))
    for name, outcomes in {"early": "-++-+-", "late": "+-+--+"}.items():
        climb(load_study("study"), name, outcomes)
    report_of("study")
    assert table("thresholds").note.str.contains("limit of 30", na=False).tolist() == [False, True]


def test_exports_have_each_trial_s_value(climbed):
    herdlab.export(climbed / "data/B", "tidy", "out")
    assert pd.read_csv("out/trials.csv").staircase_value.tolist() == [30, 25, 30, 25, 30]
    assert pd.read_csv("out/samples.csv").groupby("log").staircase_value.first().tolist() == [30, 25, 30, 25, 30]


def test_more_staircases_than_a_sheet_holds_get_more_sheets(climbed, monkeypatch):
    monkeypatch.setattr("analysis.report.variation.staircases._PER_SHEET", 2)
    _, (each,) = staircases(Analysed.of(load_dataset([climbed], Method(), ONE_CORE), climbed))
    assert [len(draw.args[0]) for draw in each.figures.values()] == [2, 2, 1]
