"""Bodies among walls, obstacles and fences, judged by plain geometry that shares nothing with the engine's."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import herdlab
from herdlab import Command, Fence, Field, Obstacle
from tests.support import make_setup
from trials.runs import rerun
from trials.runs.run import LogDestination, run_headless

ACROSS = Fence(start=(-60, 20), end=(60, 20))
BODY_M = {"cows": 0.5, "merino": 0.3, "foragers": 0.3, "harems": 0.5, "mares": 0.5, f"{__name__}:Leapers": 0.5}


class Leapers(herdlab.Population):
    """A user's animals, which know nothing of the field."""

    def step(self, herders):
        self.positions += self.rng.normal(0, 30, self.positions.shape)


class Homers(herdlab.Population):
    def __init__(self, starts, parameters, rng):
        super().__init__(starts, parameters, rng)
        self.fences_at_the_start, self.field = self.field.fences, "a use of its own for the name"

    def step(self, herders):
        self.positions[:], self.contained[:] = 0, True


def on(field, *arguments, **options):
    return make_setup(*arguments, **options).model_copy(update={"field": field})


def gaps(field, points):
    """From each point to the nearest edge of anything between the walls."""
    found = [np.hypot(*(points - (each.x, each.y)).T) - each.radius for each in field.obstacles]
    for fence in field.fences:
        start, line = np.array(fence.start), np.subtract(fence.end, fence.start)
        shares = np.clip((points - start) @ line / (line @ line), 0, 1)
        found.append(np.hypot(*(points - start - shares[:, None] * line).T) - 0.05)
    return np.min(found, axis=0)


def side(start, end, point):
    line, out = np.subtract(end, start), np.subtract(point, start)
    return np.sign(line[..., 0] * out[..., 1] - line[..., 1] * out[..., 0])


def assert_kept_out(field, paths, radius):
    """`paths` is (ticks, bodies, 2). Returns how often a body touched a barrier."""
    here, there = paths[:-1].reshape(-1, 2), paths[1:].reshape(-1, 2)
    assert (there >= (field.x[0], field.y[0])).all()
    assert (there <= (field.x[1], field.y[1])).all()
    for share in np.linspace(0, 1, 7):
        assert gaps(field, here + share * (there - here)).min() > radius - 1e-5
    for start, end in ((each.start, each.end) for each in field.fences):
        is_across = side(start, end, here) != side(start, end, there)
        assert not (is_across & (side(here, there, start) != side(here, there, end))).any()
    return np.sum(gaps(field, there) < radius + 0.01)


def random_course(rng, herders, animals):
    """A crowded field, with barriers that may cross each other and the walls, and starts that are just clear."""
    low, high = -rng.uniform(6, 25, 2), rng.uniform(6, 25, 2)
    field = Field(
        x=(low[0], high[0]),
        y=(low[1], high[1]),
        obstacles=[
            Obstacle(x=x, y=y, radius=rng.uniform(0.5, 3)) for x, y in rng.uniform(low, high, (rng.integers(7), 2))
        ],
        fences=[
            Fence(start=start, end=start + rng.uniform(1, 25, 2) * rng.choice([-1, 1], 2))
            for start in rng.uniform(low, high, (rng.integers(1, 7), 2))
        ],
        sight_m=rng.choice([None, 12]),
        herder_speed=rng.choice([1, 5, 30]),
    )
    points = rng.uniform(low, high, (500, 2))
    starts = points[gaps(field, points) > 0.6].tolist()
    return field, [(*start, 0) for start in starts[:herders]], starts[herders : herders + animals]


@pytest.mark.parametrize("population", BODY_M)
def test_no_body_is_ever_inside_an_obstacle_or_across_a_fence(population):
    touches = []

    @settings(max_examples=12)
    @given(st.integers(0, 10**6), st.integers(1, 4), st.integers(2, 12), st.booleans())
    def check(seed, herders, animals, is_violent):
        rng = np.random.default_rng(seed)
        # Such cows cover 20 m in a tick.
        violent = {"alpha": 1000, "max_acceleration": 1000, "max_speed": 0, "influence_radius": 150, "beta": 0.01}
        field, seats, targets = random_course(rng, herders, animals)
        overrides = violent if is_violent and population == "cows" else {}
        world = on(field, seats, targets, population=population, overrides=overrides).make_world()
        rows = [(world.herders.copy(), world.animals.positions.copy())]
        for controls in np.repeat(rng.uniform(-1.5, 1.5, (6, herders, 3)), 40, axis=0).tolist():
            world.step([Command(*each) for each in controls])
            rows.append((world.herders.copy(), world.animals.positions.copy()))
        walked, herded = map(np.array, zip(*rows, strict=True))
        touches.append((assert_kept_out(field, walked, 0.6), assert_kept_out(field, herded, BODY_M[population])))

    check()
    assert np.sum(touches, axis=0).min() > 0, "both herders and animals did meet barriers"


@settings(max_examples=20)
@given(
    st.integers(0, 10**6),
    st.lists(st.sampled_from(["dpmp-embodied", "dpmp-sca", "dpmp-refit"]), min_size=1, max_size=3),
    st.integers(1, 5),
    st.sampled_from(["study", "paper"]),
)
def test_fused_and_ticked_trials_give_the_same_rows_on_any_field(seed, names, cows, physics):
    field, seats, targets = random_course(np.random.default_rng(seed), len(names), cows)
    setup = on(field, seats, targets, physics=physics, time_limit_s=15, seed=seed)
    setup = rerun.with_seats(setup, [rerun.model_seat(setup, name) for name in names])
    fused, ticked = (run(setup, None, [], rerun.NO_POSES)[0] for run in (rerun._fused, rerun._ticked))
    np.testing.assert_array_equal(fused, ticked)
    herders, animals = np.split(fused[:, 1:], [11 * len(names)], axis=1)
    assert_kept_out(field, herders.reshape(len(fused), -1, 11)[..., :2], 0.6)
    assert_kept_out(field, animals.reshape(len(fused), -1, 8)[..., :2], 0.5)


def test_a_herder_slides_along_a_fence_at_the_fields_speed_as_far_as_the_wall():
    world = on(Field(x=(-9, 30), fences=[ACROSS], herder_speed=10), [(0, 19, 45)], [(20, -30)]).make_world()
    for _ in range(50):
        world.step([Command(forward=1)])
    assert world.herders[0].tolist() == pytest.approx([10 * math.sqrt(0.5), 19.35], abs=1e-3)
    for _ in range(200):
        world.step([Command(forward=1)])
    assert world.herders[0].tolist() == pytest.approx([29.4, 19.35], abs=1e-3)


def test_one_herder_cannot_shove_another_through_a_fence():
    world = on(Field(fences=[ACROSS]), [(0, 19, 0), (0, 17, 0)], [(20, -30)]).make_world()
    for _ in range(100):
        world.step([Command(), Command(forward=1)])
    assert world.herders[0].tolist() == pytest.approx([0, 19.35], abs=1e-3)


def test_a_cow_is_stopped_by_a_fence_as_by_a_wall_and_expected_to_be():
    rests = []
    for field in (Field(y=(-45, 19.95)), Field(fences=[ACROSS])):
        world = on(field, [(-50, -40, 0)], [(10, 15)]).make_world()
        world.animals.velocities[0] = 1, 3
        assert world.animals.resting_points()[0].tolist() == pytest.approx([10 + 7 / 1.1, 19.45], abs=1e-3)
        for _ in range(2000):
            world.step([Command()])
        rests.append(world.animals.positions[0].tolist())
    assert rests[1] == pytest.approx(rests[0], abs=0.01)
    assert 18.5 < rests[1][1] < 19, "it is eased away, so that a herder can get behind it"


def test_a_users_models_can_ask_for_the_field_and_a_leap_that_is_stopped_wins_nothing():
    field = Field(fences=[ACROSS], sight_m=30)
    world = on(field, targets=[(0, 30)], population=f"{__name__}:Homers").make_world()
    world.step([Command()])
    assert (world.animals.fences_at_the_start, world.observe(0).field) == ((ACROSS,), field)
    assert (world.animals.positions[0, 1], world.outcome) == (pytest.approx(20.55, abs=1e-3), "unfinished")


def test_on_the_standard_field_a_users_animals_may_still_leave():
    world = make_setup(population=f"{__name__}:Leapers", sight_m=20).make_world()
    for _ in range(200):
        world.step([Command()])
    assert np.abs(world.animals.positions).max() > 60


def test_a_log_on_the_largest_field_carries_it_and_verifies():
    field = Field(x=(-500, 500), y=(-500, 20), obstacles=[Obstacle(x=-480, y=-480, radius=5)], herder_speed=8)
    setup = on(field, [(-495, -495, 45)], [(-470, -465)], time_limit_s=10)
    log = herdlab.read_log(run_headless(setup, LogDestination(Path("log.csv"), "A", {})).log)
    assert (log.sidecar.field, herdlab.verify(log)) == (field, herdlab.Verification(0, 0, 10))
