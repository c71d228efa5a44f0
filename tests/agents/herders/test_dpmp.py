import math

import numpy as np
import pandas as pd
import pytest

import herdlab
from agents.herders.dpmp import steering
from agents.herders.selection import successive_collinear_angle
from tests.support import make_setup
from trials.runs.run import TrialRun, run_headless

PUBLISHED = herdlab.DpmpParameters().record()


def polar(*points):
    return np.array([(r * math.sin(math.radians(a)), r * math.cos(math.radians(a))) for a, r in points])


def test_the_steering_terms_by_hand():
    assert steering.attraction(PUBLISHED, 0.0, 10.0, 0.0) == pytest.approx(43.38 * math.pi / 2 * (math.exp(-1) + 0.391))
    expected = -176.36 * math.pi / 2 * math.exp(-0.64 * math.pi / 2) * math.exp(-1.5)
    assert steering.obstacle_repulsion(PUBLISHED, 0.0, 10.0, 0.0) == pytest.approx(expected)


def test_the_herder_turns_the_short_way_across_south():
    assert steering.attraction(PUBLISHED, math.radians(170), -1.0, -10.0) > 0


def test_the_switch_from_approach_to_corral_is_in_degrees():
    weights = [steering.approach_weight(PUBLISHED, angle) for angle in (1.1, 5.0, 15.0)]
    assert weights == pytest.approx([0.0198, 0.5, 1.0], abs=1e-4)


@pytest.mark.parametrize(
    ("cows", "candidates", "chosen"),
    [
        ([(80, 15), (-30, 40), (170, 20)], [1, 1, 1], 1),
        ([(20, 15), (38, 35), (-60, 44)], [1, 1, 1], 1),
        ([(20, 15), (40, 35), (-60, 44)], [1, 1, 1], 0),
        ([(20, 15), (38, 35), (-60, 44)], [1, 0, 1], 0),
        ([(20, 15)], [0], -1),
    ],
)
def test_sca_takes_the_nearest_in_angle_or_the_farthest_in_line(cows, candidates, chosen):
    assert successive_collinear_angle(0.0, 30.0, polar(*cows), np.array(candidates, bool), 18.9) == chosen


def test_the_approach_follows_the_authors_own_herder(data):
    theirs = pd.read_csv(data / "unity" / "simData.csv").iloc[1:302:2]
    first = theirs.iloc[0]
    start = (first.P1xpos, first.P1zpos, 90 - math.degrees(first.P1Heading))
    run, errors = TrialRun(make_setup([start], [(first.Targetxpos, first.Targetzpos)])), []
    for point in theirs[["P1xpos", "P1zpos"]].to_numpy():
        errors.append(np.linalg.norm(run.world.herders[0] - point))
        run.tick()
    print(f"largest error {max(errors):.3f} m")
    assert max(errors) < 0.6


@pytest.mark.parametrize("physics", ["study", "paper"])
@pytest.mark.parametrize("name", ["iniExperimentA.csv", "iniExperimentB.csv"])
@pytest.mark.parametrize("herder", ["dpmp-sca", "dpmp-refit"])
def test_every_trial_of_the_study_is_contained(data, name, physics, herder):
    results = herdlab.simulate(data / "unity" / "trial-sets" / name, herder=herder, physics=physics, out=None)
    assert {result.outcome for result in results} == {"contained"}


@pytest.mark.parametrize("physics", ["study", "paper"])
@pytest.mark.parametrize("cows", [1, 3, 5])
def test_generated_trials_are_contained(cows, physics):
    results = herdlab.simulate(herdlab.generate_trials(6, targets=cows, seed=5), physics=physics, out=None)
    assert [result.outcome for result in results] == ["contained"] * 6


@pytest.mark.parametrize("physics", ["study", "paper"])
@pytest.mark.parametrize(
    ("herder", "cow"),
    [((25, -6, 150), (39, -23)), ((0, 20, 0), (5, 43)), ((20, 0, 90), (57, 10)), ((0, 0, 0), (0, 12))],
    ids=["in line from the zone's side", "by the end wall", "by the side wall", "from the zone's centre"],
)
def test_awkward_starts_are_contained(herder, cow, physics):
    assert run_headless(make_setup([herder], [cow], physics=physics)).outcome == "contained"
