"""Model herders among obstacles and fences, and in fog."""

import math

import numpy as np
import pytest

import herdlab
from agents.herders.dpmp.steering import repulsion_of_obstacles
from agents.herders.routes import next_waypoint, route_map
from herdlab import Fence, Field, Obstacle
from tests.support import make_setup
from trials.runs.fast import run_fast
from trials.runs.rerun import model_log
from trials.runs.run import TrialRun, one_of_each_kind

HERDERS = ["dpmp-sca", "dpmp-refit", "dpmp-embodied"]
GATE = Field(fences=[Fence(start=(-60, 20), end=(25, 20)), Fence(start=(39, 20), end=(60, 20))])


def on(field, *arguments, **options):
    return make_setup(*arguments, **options).model_copy(update={"field": field})


def share_contained(trial_set, herder, **options):
    results = herdlab.simulate(trial_set, herder=herder, out=None, **options)
    return np.mean([result.outcome == "contained" for result in results])


@pytest.mark.parametrize("herder", HERDERS)
def test_generated_courses_and_the_built_in_ones_are_contained(herder):
    assert share_contained(herdlab.generate_trials(40, seed=1, obstacles=10), herder) >= 0.95
    assert share_contained(herdlab.generate_trials(40, seed=1, gate_m=12), herder) >= 0.9
    assert share_contained("rocks", herder) == share_contained("gate", herder) == 1


def test_an_obstacle_repels_by_the_papers_term_from_its_edge_unless_it_lies_beyond_the_goal():
    steering, field = herdlab.DpmpParameters().record(), Field(obstacles=[Obstacle(x=13, y=0, radius=3)]).record
    expected = -176.36 * math.pi / 2 * math.exp(-0.64 * math.pi / 2 - 0.15 * 10)
    assert repulsion_of_obstacles(steering, field, 0.0, 0.0, 0.0, 11.0) == pytest.approx(expected)
    assert repulsion_of_obstacles(steering, field, 0.0, 0.0, 0.0, 9.0) == 0


def test_that_term_is_what_takes_it_round_a_rock():
    def nearest(gain, x, y):
        values = {"dpmp-sca": {"obstacle_gain": gain}}
        setup = on(Field(obstacles=[Obstacle(x=x, y=y, radius=3)]), [(-50, -35, 90)], [(35, -25)], parameters=values)
        return min(math.dist(place, (x, y)) for place in walked(setup, 500)) - 3.6

    x, y = walked(make_setup([(-50, -35, 90)], [(35, -25)]), 250)[-1]
    assert nearest(0, x, y) < 0.01
    assert nearest(1, x, y) > 1


def walked(setup, ticks):
    run, places = TrialRun(setup), []
    for _ in range(ticks):
        run.tick()
        places.append(run.world.herders[0].tolist())
    return places


@pytest.mark.parametrize("herder", HERDERS)
def test_it_walks_through_a_gate_and_drives_the_cow_back_through_it(herder):
    log = model_log(on(GATE, [(-20, 0, 0)], [(-10, 32)]), herder)
    assert log.sidecar.outcome == "contained"
    for path in (log.herders()[:, 0], log.targets()[:, 0]):
        crossings = path[1:][np.diff(path[:, 1] > 20), 0]
        assert len(crossings)
        assert ((crossings > 25) & (crossings < 39)).all()


def test_it_finds_the_way_round_a_ridge_of_rocks_that_steering_alone_cannot_pass():
    ridge = Field(obstacles=[Obstacle(x=x, y=20, radius=3) for x in range(-60, 35, 5)])
    assert run_fast(on(ridge, [(-40, 0, 0)], [(-30, 33)])).outcome == "contained"


def test_a_route_takes_the_nearer_gap_unless_no_body_fits_through_it():
    def first_x(width):
        ends = [(-60, -10), (-10 + width, 40), (52, 60)]
        field = Field(fences=[Fence(start=(left, 20), end=(right, 20)) for left, right in ends])
        return next_waypoint(field.record, route_map(field), -10.0, 35.0, 0.0, 0.0)[0]

    assert (-10 < first_x(2) < -8, first_x(1.1) > 35) == (True, True)


@pytest.mark.parametrize(
    ("herder", "population"), [("outermost", "cows"), ("strombom", "merino"), ("dpmp-sca", "mares")]
)
def test_other_herders_and_flocks_get_through_a_gate_too(herder, population):
    targets = [(20, 33)] if population == "cows" else [(18 + 2 * n, 31 + n % 2) for n in range(4)]
    setup = on(GATE, [(10, 42, 0)], targets, herder=herder, population=population, time_limit_s=150)
    assert run_fast(setup).outcome == "contained"


@pytest.mark.parametrize(
    "field", [Field(sight_m=25), Field(obstacles=[Obstacle(x=0, y=-15, radius=7)])], ids=["fog", "rock"]
)
def test_the_embodied_herder_does_the_same_wherever_a_hidden_cow_is_and_then_finds_it(field):
    def logs(field):
        return [model_log(on(field, [(0, -30, 0)], [cow]), "dpmp-embodied") for cow in ((-12, 22), (12, 25))]

    hidden, plain = logs(field), logs(Field())
    np.testing.assert_array_equal(*(log.herders("x", "y", "heading_deg")[:230] for log in hidden))
    assert not np.array_equal(*(log.herders("x", "y", "heading_deg")[:230] for log in plain))
    assert [log.sidecar.outcome for log in hidden] == ["contained"] * 2


def test_it_searches_for_a_cow_that_has_gone_from_where_it_was():
    run = TrialRun(on(Field(sight_m=20), [(20, -5, 0)], [(20, 10)], herder="dpmp-embodied"))
    for _ in range(20):
        run.tick()
    run.world.animals.positions[0] = -30, 25
    while not run.over:
        run.tick()
    assert run.world.outcome == "contained"


def test_it_does_not_see_a_partner_through_fog():
    def turns(sight_m, partner):
        setup = on(Field(sight_m=sight_m), [(0, -30, 0), (*partner, 0)], [(5, -12)], herder="dpmp-embodied")
        world, herder = setup.make_world(), setup.make_herders()[0]
        for _ in range(400):
            world.step([herder.command(world.observe(0)), herdlab.Command()])
        return world.herders[0].tolist()

    assert turns(20, (-10, 30)) == turns(20, (-55, -40))
    assert turns(None, (-10, 30)) != turns(None, (-55, -40))


def test_it_finds_and_herds_cows_and_a_flock_in_fog():
    assert share_contained("rocks", "dpmp-embodied", sight_m=20) == 1
    apart = [(-20, -14), (-22, -12), (-19, -11), (-30, 30), (-32, 31)]
    setup = on(Field(sight_m=20), [(-30, -22, 45)], apart, herder="dpmp-embodied", population="merino")
    assert run_fast(setup).outcome == "contained"


@pytest.mark.parametrize("population", ["foragers", "harems"])
def test_a_flock_that_is_pressed_against_a_fence_moves_off_again_when_it_is_driven_back(population):
    world = on(GATE, [(0, 8, 0)], [(n - 2, 17) for n in range(4)], population=population).make_world()
    for herder, ticks in (((0, 14), 500), ((0, 21), 300)):
        for _ in range(ticks):
            world.herders[0] = world.animals.positions[:, 0].mean(), herder[1]
            world.step([herdlab.Command()])
        pressed = world.animals.positions[:, 1].min() > 18
        assert pressed == (herder[1] < 20)


def test_each_kind_of_field_is_rehearsed_as_each_needs_code_of_its_own():
    fields = [Field(), Field(x=(-9, 99)), GATE, Field(sight_m=20), GATE.model_copy(update={"sight_m": 20})]
    assert [setup.field for setup in one_of_each_kind(map(on, fields))] == fields[1:]
