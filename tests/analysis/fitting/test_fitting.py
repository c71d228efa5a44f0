import gzip
import math
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from analysis.data.dataset import load_dataset
from analysis.data.trial_summary import Method, summarise
from analysis.fitting.cases import cases_of, groups_to_fit
from analysis.fitting.objective import Objective
from analysis.measures.paths import path_length
from tests.support import make_setup
from trials.runs.rerun import model_log

ONE_CORE = herdlab.Workers(1)
TRUE = {"k_g": 30.0, "k_o": 230.0, "c2": 0.6, "c6": 0.3, "obstacle_c6": 0.3}
SHORT_SEARCH = {"method": "joint", "restarts": 1, "generations": 40, "workers": ONE_CORE}
STARTS = [
    ((42, -22, -150), (21, -19)),
    ((-34, 28, -140), (-39, -19)),
    ((25, -6, 150), (39, -23)),
    ((0, 20, 0), (5, 43)),
]


def test_a_joint_fit_recovers_a_simulated_herders_paths():
    herdlab.simulate("single", only=[1, 2, 3], overrides=TRUE, out="logs")
    fit = herdlab.fit("logs", "fit.toml", participant="dpmp-sca", folds=2, bootstrap=0, **SHORT_SEARCH)
    means = fit.means()
    assert means["mean_fitted_m"] < min(0.5, means["mean_before_m"] / 3)
    assert means["mean_held_out_m"] < means["mean_before_m"]
    errors = herdlab.compare("logs", "fit.toml", workers=ONE_CORE).dtw_error_m
    assert errors.mean() == pytest.approx(means["mean_fitted_m"], abs=1e-3)


def test_a_joint_fit_takes_several_cows_over_whole_trials():
    herdlab.simulate("multi", only=[1, 3, 4, 5], overrides=TRUE, out="logs")
    cases = cases_of(groups_to_fit(load_dataset([Path("logs")], Method(), ONE_CORE), "dpmp-sca"))
    assert min(path_length(case.path) for case in cases) > 120
    assert Objective(cases, herdlab.DpmpParameters(), "last-influence")(TRUE) < 1e-3
    means = herdlab.fit("logs", participant="dpmp-sca", folds=0, bootstrap=0, **SHORT_SEARCH).means()
    assert means["mean_fitted_m"] < means["mean_before_m"] / 2


def test_intervals_say_which_values_the_paths_do_not_pin_down(cli):
    herdlab.simulate("single", only=[1, 2, 3], overrides={"offset": 7.0}, out="logs")
    search = ("--folds", 0, "--restarts", 1, "--generations", 20, "--bootstrap", 10, "--jobs", 1)
    fit = cli.json("fit", "logs", "--participant", "dpmp-sca", "--out", "fit.toml", *search)
    low, high = fit["intervals"]["offset"]
    assert low < 7 < high < 1.6 * low
    assert "offset" not in fit["not_pinned_down"]
    assert "c5" in fit["not_pinned_down"]
    assert herdlab.simulate("single", only=[1], herder="fit.toml", out=None)[0].outcome == "contained"


@pytest.fixture
def mean_paths():
    """Files in the authors' form and layout, made from a known herder."""
    Path("repo/fits/means").mkdir(parents=True)
    Path("true.toml").write_text("[parameters.dpmp-sca]\nc1 = 0.3\nc2 = 0.7\n")
    (x, y, heading), cow = STARTS[0]
    points = summarise(model_log(make_setup([(x, y, heading)], [cow]), "true.toml")).points
    pd.DataFrame(points, columns=["P1xpos", "P1zpos"]).to_csv("repo/fits/means/MEAN_HUMAN_Trial_ID_06.csv")
    start = {"Trial_ID": 6, "P1xpos0": x, "P1zpos0": y, "P1Heading0": math.radians(90 - heading)}
    pd.DataFrame([start | {"Targetxpos0": cow[0], "Targetzpos0": cow[1]}]).to_excel("repo/init_conds_trial_set.xlsx")
    return "repo"


def test_the_papers_method_improves_on_its_start(cli, mean_paths):
    fit = cli.json("fit", mean_paths, "--out", "fit.toml", "--method", "paper", "--jobs", 1)
    assert fit["mean_fitted_m"] < fit["mean_before_m"] / 3
    assert "exists already" in cli.error("fit", mean_paths, "--out", "fit.toml")


def test_mean_paths_are_fitted_jointly_by_default_and_never_by_stretches(cli, mean_paths):
    for flags in (["--method", "stretches"], ["--free", "reaction_delay_s"]):
        assert "needs logs" in cli.error("fit", mean_paths, "--out", "fit.toml", *flags)
    fit = herdlab.fit(mean_paths, workers=ONE_CORE)
    assert (fit.method, fit.means()["mean_fitted_m"] < 0.1) == ("joint", True)


def test_reproduce_paths_finds_files_by_name(cli, mean_paths):
    plain = Path("repo/fits/means/MEAN_HUMAN_Trial_ID_06.csv")
    plain.with_suffix(".csv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    plain.unlink()
    assert cli.json("reproduce", "paths", "--data", mean_paths, "--herder", "true.toml")["mean_dtw_m"] < 1e-3
    assert Path("herdlab-figures/paths.png").exists()
    assert "found no observed-orders.csv" in cli.error("reproduce", "policies", "--data", mean_paths)


def test_reproduce_policies_counts_participants(cli):
    herdlab.save_trials(herdlab.load_trials("policy-validation"), "iniExperimentB.csv")
    order = herdlab.load_trials("policy-validation").trials[6].label.split()[1]
    Path("observed-orders.csv").write_text(f"trial_id,order,participants\n7,{order},13\n")
    counts = cli.json("reproduce", "policies", "--data", ".")["counts"]
    assert (counts["successive-collinear-angle"], counts["successive-collinear-distance"]) == (13, 0)
    Path("observed-orders.csv").write_text("trial_id,order,participants\n7,2/3/2001,13\n")
    assert "row 2, column order" in cli.error("reproduce", "policies", "--data", ".")


def test_the_papers_policy_counts(cli, data):
    counts = cli.json("reproduce", "policies", "--data", data)["counts"]
    assert list(counts.values()) == [298, 278, 252, 242, 224, 199, 182, 128, 71, 33, 32, 30, 25, 20]
    assert next(iter(counts)) == "successive-collinear-angle"


def test_the_published_herder_follows_the_mean_paths(cli, data):
    result = cli.json("reproduce", "paths", "--data", data)
    assert (len(result["trials"]), result["mean_dtw_m"] <= 2.9) == (8, True)


def test_the_refitted_herder_follows_them_better(cli, data):
    assert cli.json("reproduce", "paths", "--data", data, "--herder", "dpmp-refit")["mean_dtw_m"] < 1.05
