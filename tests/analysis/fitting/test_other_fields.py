"""Fits to logs from fields other than the standard one. Every player here is a model."""

import pytest

import herdlab
from agents.field import Field, Obstacle
from agents.herder import NO_TARGET
from analysis.fitting.stretches.approaches import play_of
from analysis.fitting.stretches.waits import waits_of
from tests.analysis.fitting.test_stretches import KNOWN, ONE_CORE, assert_recovered, fitted
from tests.support import log_on

ROCKS = Field(obstacles=[Obstacle(x=18, y=-15, radius=3)])
THREE_COWS = [[(20, 10), (-25, 15), (5, 30)], [(-30, -5), (25, -20), (30, 25)], [(0, 25), (-35, 28), (32, 0)]]


def test_stretches_use_each_log_s_walls_and_speed_and_leave_out_obstacles():
    fields = [Field(x=(-42, 70), y=(-36, 38), herder_speed=3), Field(x=(-100, 41), herder_speed=6.5)]
    for number, cows in enumerate(THREE_COWS):
        for which, field in enumerate(fields):
            log_on(field, f"logs/{number}-{which}.csv", targets=cows, overrides=KNOWN, time_limit_s=300)
    log_on(ROCKS, "logs/rocks.csv", overrides=KNOWN)
    fit = fitted()
    assert (fit.method, len(fit.trials)) == ("stretches", 6)
    assert_recovered(fit.parameters, KNOWN)
    assert "next to no say" not in " ".join(fit.remarks)
    assert "left some out: 1 of the 7 paths are among obstacles or fences" in fit.remarks[0]


def test_among_obstacles_the_whole_herder_is_fitted_on_the_log_s_field(monkeypatch):
    log_on(ROCKS, "logs/rocks.csv")
    with pytest.raises(herdlab.HerdlabError, match=r"stretches cannot be used: 1 of the 1 paths .* joint can"):
        fitted(method="stretches")
    # The search itself is tested elsewhere.
    monkeypatch.setattr("analysis.fitting.joint.fit_jointly", lambda *_: ({"c6": 0.12}, None))
    fit = fitted(bootstrap=0)
    assert (fit.method, fit.trials[0].before_m) == ("joint", pytest.approx(0, abs=1e-3))
    assert "among obstacles or fences" in fit.remarks[0]
    assert "obstacle_c6" in fit.parameters


def test_a_slow_herder_gets_the_time_to_walk_its_whole_path():
    log_on(Field(herder_speed=1), "logs/slow.csv", herders=[(-55, -40, 0)], targets=[(40, 30)], time_limit_s=600)
    assert herdlab.compare("logs", [], workers=ONE_CORE).navigation_time_s[0] > 150
    assert fitted(bootstrap=0).trials[0].before_m == pytest.approx(0, abs=1e-3)


def test_a_walk_in_fog_is_no_approach_until_the_cow_is_in_sight():
    play = play_of(herdlab.read_log(log_on(Field(sight_m=30), "logs/fog.csv")), 0)
    assert 29 < play.distances[play.approached != NO_TARGET].max() <= 30 < play.distances.max()
    assert waits_of(play, herdlab.DpmpParameters()) == []
    assert "dpmp-sca sees through the fog" in fitted(bootstrap=0).remarks[-1]
