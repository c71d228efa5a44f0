"""The default fit of logs finds known values. Every player here is a model."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from agents.field import Field
from analysis.fitting.stretches import cutting, method
from analysis.fitting.stretches.approaches import Play, play_of
from analysis.fitting.stretches.jackknife import Spread, spread_over_trials
from analysis.fitting.stretches.solver import Problem, Solution, solve
from analysis.fitting.stretches.space import space_of
from analysis.fitting.stretches.styles import FACING
from analysis.fitting.stretches.waits import _under_way, waits_of
from benchmarks.known_herders import TEN, OnKeys, Unsteady, blur_places, true_values, write_logs
from herdlab.running import setups_for
from tests.analysis.design.test_seats import Scripted
from trials.logs.sidecar import Person
from trials.runs.fast import run_fast
from trials.runs.run import LogDestination, TrialRun

ONE_CORE = herdlab.Workers(1)
LOGS = Path("logs")
PUBLISHED = herdlab.DpmpParameters().model_dump()
KNOWN = {"b": 4.4, "k_g": 58.0, "c2": 0.31, "k_o": 140.0, "c3": 1.05, "c6": 0.12, "obstacle_c6": 0.12}
FAR = dict(zip(TEN, (7, 100, 0.25, 0.2, 80, 2.5, 0.12, 1.4, 0.07, 6.5), strict=True))
RANDOM = true_values("dpmp-sca", np.random.default_rng(0))


def fitted(data=LOGS, **options):
    return herdlab.fit(data, **{"folds": 0, "workers": ONE_CORE} | options)


def assert_recovered(parameters, changed, within=0.002, names=TEN):
    true = PUBLISHED | changed
    assert {name: parameters[name] for name in names} == pytest.approx({name: true[name] for name in names}, rel=within)


def assert_mostly_covered(fit, true):
    """One fit's misses come together, as its values trade off. `benchmarks.fitting` measures their rate."""
    assert sum(fit.intervals[name][0] <= true[name] <= fit.intervals[name][1] for name in TEN) >= 8


def edit_sidecars(folder, **changes):
    for path in folder.glob("*.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_three_cow_logs_give_back_their_herder(cli):
    write_logs(LOGS, range(1, 7), KNOWN)
    fit = cli.json("fit", LOGS, "--out", "fit.toml", "--folds", 2, "--jobs", 1)
    assert (fit["method"], fit["not_pinned_down"]) == ("stretches", [])
    assert_recovered(fit["parameters"], KNOWN, names=(*TEN, "obstacle_c5", "obstacle_c6"))
    for name, (low, high) in fit["intervals"].items():
        assert low <= (PUBLISHED | KNOWN)[name] <= high < 1.03 * low
    assert fit["mean_before_m"] > 3
    assert max(fit["mean_fitted_m"], fit["mean_held_out_m"]) < 0.05
    assert herdlab.compare(LOGS, "fit.toml", workers=ONE_CORE).dtw_error_m.max() < 0.05


def test_it_reads_nothing_that_a_persons_log_lacks():
    write_logs(LOGS, [1, 2, 3], RANDOM)
    told = fitted(free=["reaction_delay_s"])
    for path in LOGS.glob("*.csv"):
        pd.read_csv(path).assign(h1_target=0, h1_goal_x=None, h1_goal_y=None).to_csv(path, index=False)
    edit_sidecars(LOGS, seats=[{"herder": "person"}])
    assert fitted(free=["reaction_delay_s"]) == told
    for path in LOGS.glob("*.csv"):
        pd.read_csv(path).drop(columns=["h1_target", "h1_goal_x", "h1_goal_y"]).to_csv(path, index=False)
    assert fitted(free="reaction_delay_s") == told
    assert_recovered(told.parameters, RANDOM)


def test_one_cow_in_the_original_games_format_and_the_delay():
    herdlab.simulate("single", only=[1, 2, 3, 4], overrides=RANDOM | {"reaction_delay_s": 0.8}, out=LOGS)
    herdlab.export(LOGS, "unity", "unity")
    fit = fitted("unity", free=["reaction_delay_s"])
    assert_recovered(fit.parameters, RANDOM | {"reaction_delay_s": 0.8}, names=(*TEN, "reaction_delay_s"))
    assert "obstacle_c5" not in fit.parameters


def test_the_original_games_own_logs_are_fitted_without_false_confidence(data):
    fit = fitted(data / "unity" / "logs", participant="4234")
    assert fit.means()["mean_fitted_m"] <= fit.means()["mean_before_m"]
    assert (fit.intervals, set(fit.not_pinned_down) >= set(TEN)) == ({}, True)


@pytest.mark.parametrize("gains", [{"A": 30}, {"A": 55, "B": 30}])
def test_a_seat_beside_a_model_or_another_seat(gains):
    people = tuple(Person(seat=seat, participant=name) for seat, name in enumerate(gains, 1))
    for setup in setups_for("team", {"only": [7, 8, 9]}):
        players = dict(enumerate(Scripted(herdlab.DpmpParameters(k_g=k_g)) for k_g in gains.values()))
        destination = LogDestination(LOGS / f"{setup.trial.id}.csv", "A", {}, people=people)
        with TrialRun(setup.with_people(len(people)), destination, players) as run:
            while not run.over:
                run.tick()
    # Unlike people, these do not first turn on the spot, so the herder should start as they faced.
    edit_sidecars(LOGS, source="simulated")
    fit = fitted(participant=people[-1].participant)
    assert_recovered(fit.parameters, {"k_g": 30})
    assert fit.trials[0].trial.endswith(f", {people[-1].participant}")
    assert fit.means()["mean_fitted_m"] < 0.01


def test_a_models_whole_paths_in_a_team_come_back():
    herdlab.simulate("team", only=[1, 2, 3], overrides=KNOWN, out=LOGS)
    assert fitted().means()["mean_fitted_m"] < 0.01


def test_the_embodied_herder_and_its_delay_come_back_through_its_keys():
    true = true_values("dpmp-embodied", np.random.default_rng(0)) | {"reaction_delay_s": 1.5}
    write_logs(LOGS, [1, 2, 3, 4], true, "dpmp-embodied")
    fit = fitted(herder="dpmp-embodied", free=["reaction_delay_s"])
    assert_recovered(fit.parameters, true, within=0.01, names=(*TEN, "reaction_delay_s"))


def test_an_unknown_hand_on_the_keys_gives_rough_values_and_says_so():
    write_logs(LOGS, range(1, 7), RANDOM, hand=OnKeys)
    fit = fitted()
    assert "by keys" in " ".join(fit.remarks)
    assert_mostly_covered(fit, RANDOM)
    assert {"b", "k_g"} <= set(fit.not_pinned_down)
    assert_recovered(fit.parameters, RANDOM, within=0.25, names=("c3", "c4", "c6", "offset"))
    assert "by keys" in " ".join(fitted(herder="dpmp-embodied").remarks)


def test_what_keys_hide_is_never_pinned_down_and_nor_is_a_value_that_follows_its_start():
    write_logs(LOGS, range(1, 7), {}, "dpmp-embodied")
    assert {"b", "k_g", "k_o", "c2"} <= set(fitted(herder="dpmp-refit").not_pinned_down)
    from_far_off = fitted()
    assert from_far_off.parameters["offset"] > 1.2 * 6.86
    assert "offset" in from_far_off.not_pinned_down


def test_smoothed_places_still_give_narrow_intervals():
    write_logs(LOGS, range(1, 7), KNOWN)
    for path in LOGS.glob("*.csv"):
        table = pd.read_csv(path)
        table[["h1_x", "h1_y"]] = table[["h1_x", "h1_y"]].rolling(11, center=True, min_periods=1).mean()
        table.to_csv(path, index=False)
    fit = fitted()
    assert_recovered(fit.parameters, KNOWN, within=0.01)
    assert fit.not_pinned_down == []


def test_trials_that_had_no_say_are_named():
    write_logs(LOGS, [7, 8, 9], KNOWN)
    assert "Warning" not in " ".join(fitted().remarks)
    write_logs(LOGS, [3, 5], FAR)
    fit = fitted()
    assert_recovered(fit.parameters, KNOWN)
    assert [each for each in fit.remarks if each.endswith("for dpmp-sca: 3, 5.")]


def test_the_true_values_have_no_error_though_the_player_comes_back_to_a_cow():
    write_logs(LOGS, [1, 2, 3], FAR)
    fit = fitted()
    assert_recovered(fit.parameters, FAR)
    assert fit.means()["mean_fitted_m"] < 0.001


def test_slips_of_the_hand_do_not_bias_the_values():
    write_logs(LOGS, range(1, 9), RANDOM, hand=Unsteady)
    fit = fitted()
    assert_recovered(fit.parameters, RANDOM, within=0.06, names=("b", "k_g", "k_o"))
    assert_mostly_covered(fit, RANDOM)
    assert 1.03 < fit.intervals["k_g"][1] / fit.intervals["k_g"][0] < 1.3


def test_errors_in_the_logged_places_do_not_either():
    write_logs(LOGS, range(1, 6), RANDOM)
    blur_places(LOGS, np.random.default_rng(0))
    fit = fitted()
    assert_mostly_covered(fit, RANDOM)
    assert max(high / low for low, high in fit.intervals.values()) < 1.5


@pytest.mark.parametrize("delay_s", [0.0, 1.3])
def test_the_wait_between_cows_is_the_delay(delay_s):
    write_logs(LOGS, [1, 2, 3], {"reaction_delay_s": delay_s})
    fit = fitted(free=["reaction_delay_s"])
    low, high = fit.intervals["reaction_delay_s"]
    assert (fit.parameters["reaction_delay_s"], fit.not_pinned_down) == (delay_s, [])
    assert low <= delay_s <= high <= low + 0.1


@pytest.mark.parametrize(("herder", "delay_s"), [("dpmp-sca", 0.14), ("dpmp-embodied", 1.0)])
def test_looking_round_and_letting_go_do_not_spoil_the_waits(herder, delay_s):
    options = {"herder": herder, "only": range(1, 9), "overrides": {"reaction_delay_s": delay_s}}
    first, later = [], []
    for setup in setups_for("multi", options):
        log = herdlab.read_log(run_fast(setup, LogDestination.in_folder(LOGS, setup)).log)
        waits = waits_of(play_of(log, 0), setup.make_herders()[0].parameters)
        first, later = first + waits[:1], later + waits[1:]
    assert first == pytest.approx([delay_s] * 8, abs=0.03)
    assert np.mean(np.abs(np.subtract(later, delay_s)) < 0.03) > 0.75


def test_backing_away_from_a_cow_is_not_setting_off():
    steps = np.repeat([(0, 0.1), (0, 0), (0.1, 0)], 50, axis=0)
    path, cow = np.cumsum(steps, axis=0) + np.array([0, 25]), np.tile([0.0, 20.0], (150, 1, 1))
    mates, contained = np.empty((150, 0, 2)), np.zeros((150, 1), bool)
    play = Play(path, np.zeros(150), mates, cow, cow, contained, herdlab.CowParameters(), Field())
    assert _under_way(play).argmax() == pytest.approx(100, abs=1)


def test_a_value_that_moves_nothing_is_not_pinned_down(cli):
    herdlab.simulate("single", only=[1, 2, 3], overrides=KNOWN, out=LOGS)
    printed = cli.text("fit", LOGS, "--out", "fit.toml", "--free", "wall_decay", "--folds", 0, "--jobs", 1)
    assert [line.split()[0] for line in printed.splitlines() if line.rstrip().endswith("pinned down")] == ["wall_decay"]


def test_a_term_that_is_switched_off_can_be_found():
    herdlab.simulate("single", only=[1, 2, 3], overrides={"wall_gain": 1.0}, out=LOGS)
    assert_recovered(fitted(free=["wall_gain"]).parameters, {"wall_gain": 1.0}, names=(*TEN, "wall_gain"))


def test_a_value_beyond_its_bounds_is_not_pinned_down():
    herdlab.simulate("single", only=[1, 2, 3], overrides={"c4": 0.0}, out=LOGS)
    assert "c4" in fitted().not_pinned_down


def test_nor_is_one_on_its_bound_however_narrow_its_interval():
    space = space_of(herdlab.DpmpParameters(k_o=1200), [], with_obstacles=False)
    spread = Spread(0.05**2 * np.eye(10), 7, np.zeros((10, 10)))
    task = method.Task(space.base, "last-influence", [], 0, 0, True)
    assert method._intervals(method._Mean(space.start, spread, None), space, task)[1] == ["k_o"]


def test_several_people_give_their_average_and_intervals_that_show_how_they_differ():
    gains = {"A": 30, "B": 40, "C": 54}
    for name, k_g in gains.items():
        herdlab.simulate("single", only=[1, 2], overrides={"k_g": k_g}, out=LOGS / name)
        edit_sidecars(LOGS / name, participant=name)
    fit, logs = fitted(), np.log(list(gains.values()))
    assert_recovered(fit.parameters, {"k_g": math.exp(logs.mean())})
    reach = 4.303 * logs.std(ddof=1) / math.sqrt(3)
    assert fit.intervals["k_g"] == pytest.approx(np.exp([logs.mean() - reach, logs.mean() + reach]), rel=0.01)


def test_the_intervals_of_two_people_take_in_both():
    for name, k_g in {"A": 30, "B": 40}.items():
        herdlab.simulate("single", only=[1, 2, 3], overrides={"k_g": k_g}, out=LOGS / name)
        edit_sidecars(LOGS / name, participant=name)
    fit = fitted()
    assert fit.intervals["k_g"][0] < 30 < 40 < fit.intervals["k_g"][1]
    assert "say nothing about other people" in " ".join(fit.remarks)


def test_a_trial_that_is_left_out_has_no_say_in_the_values_that_it_is_judged_by():
    herdlab.simulate("single", only=[1, 3], overrides={"k_g": 36}, out=LOGS)
    herdlab.simulate("single", only=[2, 4], overrides={"k_g": 52}, out=LOGS)
    held_out = [trial.held_out_m for trial in fitted(folds=2).trials]
    for k_g, own in ((52, slice(0, None, 2)), (36, slice(1, None, 2))):
        Path(f"{k_g}.toml").write_text(f"[parameters.dpmp-sca]\nk_g = {k_g}\n")
        errors = herdlab.compare(LOGS, f"{k_g}.toml", workers=ONE_CORE).dtw_error_m
        assert held_out[own] == pytest.approx(errors[own].tolist(), abs=0.02)


def test_a_stretch_that_is_given_the_wrong_cow_finds_the_right_one():
    write_logs(LOGS, [1, 2], KNOWN)
    space = space_of(herdlab.DpmpParameters(), [], with_obstacles=True)
    plays = [play_of(herdlab.read_log(path), 0) for path in sorted(LOGS.glob("*.csv"))]
    right = cutting.joined([cutting.cut(play, 0, FACING, space.body, 3, 100) for play in plays])
    wrong = right._replace(cows=(right.cows + (np.arange(len(right.cows)) % 5 == 0)) % 3)
    problem = Problem(wrong, FACING, space, np.array([Field().record]))
    assert np.mean(solve(problem, space.start).cows == right.cows) > 0.95


@pytest.mark.parametrize("bend", [0, -50])
def test_a_value_that_the_stretches_hold_has_a_narrow_interval_where_the_robust_loss_is_flat(bend):
    plain, nothing = np.tile(1000 * np.eye(2), (4, 1, 1)), np.zeros(4)
    robust = np.tile(np.diag([1000, bend]), (4, 1, 1))
    solution = Solution(np.zeros(2), np.zeros((4, 2)), robust, plain, nothing > 0, 0, nothing, nothing, nothing)
    assert spread_over_trials(solution, np.arange(4)).reach == pytest.approx([1.96 / 4001, 1.96 / 401])
