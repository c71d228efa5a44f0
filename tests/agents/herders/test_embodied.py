"""The herder with a person's eyes, keys and sense of a partner."""

from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.field import HORIZONTAL_FOV_DEG
from agents.herder import NO_TARGET, Command
from herdlab.running import setups_for
from tests.support import make_setup
from trials.runs.fast import run_fast
from trials.runs.rerun import model_log, model_seat, with_seats

NAME = "dpmp-embodied"


def off_the_facing(vectors, headings_deg):
    return np.abs((np.degrees(np.arctan2(*vectors.T)) - headings_deg + 180) % 360 - 180)


def test_it_walks_by_held_keys_and_watches_the_cow():
    logs = [model_log(setup, NAME) for setup in setups_for("single", {})]
    sideways, in_view = [], []
    for log in logs:
        keys, heading = log.herders("forward", "strafe")[:, 0], log.table.h1_heading_deg.to_numpy()
        assert set(keys.ravel()) <= {-1, 0, 1}
        assert np.diff(np.flatnonzero(np.diff(keys, axis=0).any(axis=1))).min() >= 10
        assert log.table.h1_turn_deg.abs().max() <= 90 / 50
        assert not log.table.h1_target.any()
        velocity, to_cow = log.herders("vx", "vy")[:, 0], log.targets()[:, 0] - log.herders()[:, 0]
        sideways += (off_the_facing(velocity, heading) > 22.5)[np.hypot(*velocity.T) > 1].tolist()
        in_view += (off_the_facing(to_cow, heading) < HORIZONTAL_FOV_DEG / 2)[log.table.t1_influenced > 0].tolist()
    assert np.mean(sideways) >= 0.5
    assert np.mean(in_view) >= 0.95


def commands_in(setup, ticks, meddle=lambda world: None, claims=NO_TARGET):
    world, (herder, *_), given = setup.make_world(), setup.make_herders(), []
    for _ in range(ticks):
        meddle(world)
        given.append(herder.command(world.observe(0)))
        world.step([given[-1], *[Command(target=claims)] * (len(setup.seats) - 1)])
    return np.array(given)[:, :4]


@pytest.mark.parametrize("from_tick", [0, 250])
def test_moving_a_cow_that_it_does_not_see_changes_no_command(from_tick):
    """First before it has ever seen that cow, and then while it has its back to it."""
    setup = make_setup([(10, 0, 90)], [(45, 5), (-40, -10)], herder=NAME)
    unseen_for = 40 if from_tick == 0 else 150

    def move(world):
        if world.tick == from_tick:
            world.animals.positions[1] += (-8, 3)
            world.animals.place(
                *(getattr(world.animals, name) for name in ("positions", "velocities", "headings", "contained"))
            )

    plain, moved = commands_in(setup, 2500), commands_in(setup, 2500, move)
    np.testing.assert_array_equal(plain[: from_tick + unseen_for], moved[: from_tick + unseen_for])
    assert (plain != moved).any(), "it does notice once it looks"


def test_a_partner_s_claims_change_nothing():
    setup = make_setup([(0, -30, 0), (30, 30, 0)], [(20, 10), (-25, 5)], herder=NAME)
    plain = commands_in(setup, 600)
    for claim in (0, 1):
        np.testing.assert_array_equal(plain, commands_in(setup, 600, claims=claim))


def test_it_leaves_a_cow_that_its_partner_is_walking_to_get_behind():
    setup = make_setup([(-40, -30, 45), (45, -20, 0)], [(30, 10)], herder=NAME, time_limit_s=8)
    for partner, walks in (("dpmp-sca", False), ("still", True)):
        log = model_log(with_seats(setup, [setup.seats[0], model_seat(setup, partner)]), NAME, 0)
        assert (np.ptp(log.herders()[:, 0], axis=0).max() > 5) == walks


def test_its_choice_beside_a_partner_varies_with_the_seed():
    def durations(seed):
        return [result.duration_s for result in herdlab.simulate("team", herder=NAME, seed=seed, out=None)]

    assert durations(1) == durations(1) != durations(2)


@pytest.mark.parametrize("name", ["single", "multi", "policy-validation", "team"])
def test_it_contains_every_built_in_trial(name):
    assert {result.outcome for result in herdlab.simulate(name, herder=NAME, out=None)} == {"contained"}


def test_it_contains_generated_trials_and_finishes_beside_a_partner_who_stands_still():
    sets = [
        herdlab.generate_trials(100, targets=cows, herders=seats, seed=5) for cows, seats in ((1, 1), (3, 1), (4, 2))
    ]
    outcomes = [result.outcome for each in sets for result in herdlab.simulate(each, herder=NAME, out=None)]
    assert outcomes.count("contained") >= 297
    for setup in setups_for("team", {"herder": NAME}):
        assert run_fast(with_seats(setup, [setup.seats[0], model_seat(setup, "still")])).outcome == "contained"


def test_it_can_be_a_virtual_participant_and_the_model_to_compare_with():
    study = herdlab.simulate_participants("single", 2, "virtual", herder=NAME, only=[1], workers=herdlab.Workers(1))
    assert min(each["reaction_delay_s"] for each in study.participants.values()) > 1
    assert herdlab.compare("virtual", NAME).dtw_error_m.between(0.001, 3).all()


def test_the_choice_rule_is_recovered_from_logs_of_two(cli):
    made = herdlab.generate_trials(40, targets=3, herders=2, seed=3)
    both = [
        trial.model_copy(
            update={"herders": tuple(each.model_copy(update={"role": "player"}) for each in trial.herders)}
        )
        for trial in made.trials
    ]
    truth = {"own_distance": -1.5, "partner_angle": 0, "zone_distance": 0, "temperature": 1}
    herdlab.simulate(
        made.model_copy(update={"trials": tuple(both)}), herder=NAME, overrides=truth, time_limit_s=60, out="logs"
    )
    fit = cli.json("fit-choice", "logs", "--out", "rule.toml", "--jobs", 1)
    assert fit["weights"]["own_distance"] == pytest.approx(-1.5, abs=3 * fit["standard_errors"]["own_distance"])
    assert setups_for("team", {"herder": "rule.toml"})[0].seats[0].parameters.items() >= fit["weights"].items()


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("1,99,50,1,1,2,3", "row 2, column trial"),
        ("1,1,50,3,1,2,3", "column player"),
        ("1,1,50,1,1,2,3", "needs 4 different"),
    ],
)
def test_a_wrong_table_of_pushes_is_explained(cli, row, told):
    Path("pushes.csv").write_text(f"pair,trial,duration_s,player,cow,start_s,end_s\n{row}")
    assert told in cli.error("fit-choice", "pushes.csv", "--trials", "team", "--out", "rule.toml")


def test_its_weights_are_those_that_the_pairs_give(data):
    weights = herdlab.fit_choice(data).weights
    assert weights.items() <= model_seat(make_setup(), NAME).parameters.items()


def test_it_is_like_the_pairs_and_follows_the_mean_paths(data, cli):
    ours = next(
        row for row in cli.json("reproduce", "pairs", "--data", data, "--jobs", 1)["rows"] if row["who"] == NAME
    )
    assert ours["first_cow"] >= 0.72
    assert ours["owner"] >= 0.74
    assert 0.9 <= ours["duration_ratio"] <= 1.1
    assert ours["pushes_per_cow"] == pytest.approx(2.36, rel=0.2)
    assert cli.json("reproduce", "paths", "--data", data, "--herder", NAME)["mean_dtw_m"] <= 2
