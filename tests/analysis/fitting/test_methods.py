"""Which method is used, and what holds for all of them."""

import tomllib
from pathlib import Path

import pytest

import herdlab
from analysis.data.dataset import load_dataset
from analysis.data.trial_summary import Method
from analysis.fitting.cases import cases_of, groups_to_fit
from analysis.fitting.estimate import Estimate, vouched_for
from analysis.fitting.objective import Objective
from analysis.fitting.uncertainty import around
from benchmarks.known_herders import TEN, OnKeys, write_logs
from tests.analysis.fitting.test_stretches import KNOWN, LOGS, ONE_CORE, PUBLISHED, fitted
from tests.support import make_set

QUICK = {"joint": {"restarts": 1, "generations": 1, "bootstrap": 10}, "paper": {}, "stretches": {}}


@pytest.fixture
def one_start(monkeypatch):
    monkeypatch.setattr("analysis.fitting.staged.STARTS", 1)


def assert_vouched_for(fit):
    assert fit.means()["mean_fitted_m"] <= fit.means()["mean_before_m"]
    assert fit.intervals
    assert [name for name, (low, high) in fit.intervals.items() if not low <= fit.parameters[name] <= high] == []


@pytest.mark.parametrize("name", QUICK)
def test_started_at_the_truth_every_method_stays_there(name, one_start):
    true = {name: PUBLISHED[name] for name in (*TEN, "obstacle_c5")} | {"k_o": 260.123456, "obstacle_c6": 0.3}
    Path("true.toml").write_text("[parameters.dpmp-sca]\n" + "".join(f"{key} = {true[key]}\n" for key in true))
    write_logs(LOGS, [2, 3, 4], true)
    fit = fitted(out="fit.toml", method=name, herder="true.toml", **QUICK[name])
    assert_vouched_for(fit)
    assert (fit.parameters, fit.means()["mean_fitted_m"] < 1e-4) == (true, True)
    assert "The starting values are kept" in tomllib.loads(Path("fit.toml").read_text())["notes"]["remarks"][-1]


def test_a_start_that_is_kept_against_the_search_is_not_pinned_down():
    herdlab.simulate("single", only=[1], out=LOGS)
    base, cases = herdlab.DpmpParameters(), cases_of(groups_to_fit(load_dataset([LOGS], Method(), ONE_CORE), None))
    found = Estimate({"b": 3.6, "k_g": 50.0}, {"b": (3.4, 3.8), "k_g": (49.0, 51.0)})
    kept = vouched_for(found, base, Objective(cases, base, "last-influence"))[0]
    assert (kept.values, kept.not_pinned_down) == ({"b": 3.5, "k_g": 43.38}, ["k_g"])
    assert kept.intervals == {"b": (3.4, 3.8), "k_g": (43.3, 51.0)}


def test_an_estimate_lies_in_its_interval_where_the_resamples_miss_it(monkeypatch):
    herdlab.simulate("single", only=[1, 2, 3], overrides=KNOWN, out=LOGS)
    refits = [{"k_o": 500.0 + step} for step in range(10)]
    monkeypatch.setattr("analysis.fitting.joint.refit_jointly", lambda *_: refits)
    assert_vouched_for(fitted(generations=8, restarts=1))


def test_an_interval_is_rounded_outward():
    assert around((1.2389, 45.61), 2) == (1.23, 45.7)
    assert around((0.1, 0.3), 0) == (0, 0.3)


def test_values_whose_whole_paths_are_worse_give_way_to_near_ones():
    write_logs(LOGS, [2, 3, 4], {}, hand=OnKeys)
    fit = fitted()
    assert_vouched_for(fit)
    assert "these gave the closest. The stretches' own were: b = " in fit.remarks[-1]
    assert fit.means()["mean_fitted_m"] < fit.means()["mean_before_m"]


@pytest.mark.parametrize("options", [{"generations": 1}, {"restarts": 1}, {"free": ["release_share"]}])
def test_an_option_of_the_joint_method_alone_chooses_it(options, monkeypatch):
    monkeypatch.setattr("analysis.fitting.joint._search", lambda *_, **__: (0.0, {"b": 3.5}))
    herdlab.simulate("single", only=[1], out=LOGS)
    assert fitted(**options).method == "joint"


def test_logs_without_stretches_are_fitted_jointly_unless_stretches_were_asked_for(cli, monkeypatch):
    monkeypatch.setattr("analysis.fitting.joint._search", lambda *_, **__: (0.0, {"b": 3.5}))
    herdlab.simulate(make_set([(0, 31, 180)], [(0, 18)]), out=LOGS)
    fit = fitted()
    assert (fit.method, "stretches could not be used" in fit.remarks[0]) == ("joint", True)
    assert "no player has 3 stretches" in cli.error("fit", LOGS, "--out", "fit.toml", "--method", "stretches")


def test_the_whole_path_methods_say_that_they_leave_teams_out(cli):
    herdlab.simulate("team", only=[1], out=LOGS)
    assert "stretches can fit a team's seat" in cli.error("fit", LOGS, "--out", "fit.toml", "--method", "joint")
    herdlab.simulate("single", only=[1], out=LOGS)
    fit = fitted(generations=1)
    assert (len(fit.trials), "with a teammate are left out (1)" in fit.remarks[0]) == (1, True)


def test_logs_that_are_left_out_are_named_with_their_reasons(cli):
    herdlab.simulate("single", only=[1, 2, 3], out=LOGS)
    herdlab.simulate("single", only=[4, 5], time_limit_s=15, out=LOGS)
    (LOGS / "dpmp-sca_single_trial-03.csv").write_text("time,h1_x\n0,0\n")
    told = cli.json("fit", LOGS, "--out", "fit.toml", "--folds", 0, "--jobs", 1)["remarks"]
    assert told[0].startswith("Left out: dpmp-sca_single_trial-03.csv (unreadable: row 1, column h1_y")
    assert told[1] == "Left out: dpmp-sca_single_trial-04.csv and 1 more (not completed)."
    assert told[-1] == "There are no intervals, as they need three or more trials. So treat every value as rough."
    Path("out.csv").write_text("participant,reason\ndpmp-sca,asleep\n")
    refusal = cli.error("fit", LOGS, "--out", "other.toml", "--exclude", "out.csv", "--participant", "dpmp-sca")
    assert "and 3 more (on the experimenter's list: asleep)" in refusal


def test_a_fit_that_predicts_worse_than_its_start_says_so():
    herdlab.simulate("single", only=[1, 3], overrides={"k_g": 36}, out=LOGS)
    assert "did worse" not in " ".join(fitted(folds=2).remarks)
    herdlab.simulate("single", only=[2, 4], overrides={"k_g": 52}, out=LOGS)
    assert "the fit did worse than its start" in fitted(folds=2).remarks[-1]


def test_an_unknown_trim_is_refused():
    with pytest.raises(herdlab.HerdlabError, match="there is no trim 'x'"):
        fitted(trim="x")


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (["--free", "patience_s"], "'patience_s' cannot be freed"),
        (["--free", "wall_gain", "--method", "paper"], "paper cannot fit wall_gain; stretches or joint can"),
        (["--free", "release_share", "--method", "stretches"], "stretches cannot fit release_share; joint can"),
        (["--free", "reaction_delay_s", "--restarts", 5], "joint, which the other options call for, cannot fit"),
        (["--folds", -1], "seed and folds at 0"),
        (["--bootstrap", 3], "bootstrap is 0, or from 10"),
        (["--physics", "nope"], "nope"),
        (["--out", "logs/dpmp-sca_single_trial-01.csv/fit.toml"], "A file is in the way"),
        (["--herder", "still"], "only a DPMP herder"),
        (["--participant", "nobody"], "no usable logs of participant 'nobody'"),
        ([], "needs a completed trial"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_reason(cli, flags, told):
    herdlab.simulate("single", only=[1], time_limit_s=1, out=LOGS)
    assert told in cli.error("fit", LOGS, "--out", "fit.toml", *flags)
