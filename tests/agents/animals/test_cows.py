import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from agents.animals.cows import Cows

NOBODY = np.array([[59.0, -44.0]])


def cows(starts, physics="study", velocity=(0, 0)):
    herd = Cows(np.array(starts, float), Cows.presets[physics], np.random.default_rng(0))
    herd.velocities[:] = velocity
    return herd


def coast(herd, seconds):
    for _ in range(round(seconds * 50)):
        herd.step(NOBODY)


def test_paper_physics_matches_equation_6_1_integrated_by_scipy():
    def herder(time):
        return np.array([-32 + 1.5 * time, 10 + 2 * np.sin(time)])

    def equation(time, state):
        gap = state[:2] - herder(time)
        return [*state[2:], *(20 * gap / (gap @ gap) * (gap @ gap < 100) - 0.2 * state[2:])]

    times = np.arange(1, 751) / 50
    exact = solve_ivp(equation, (0, 15), [-25, 12, 0, 0], t_eval=times, max_step=0.005, rtol=1e-9).y[:2].T
    herd, stepped = cows([(-25, 12)], "paper"), []
    for time in times:
        herd.step(herder(time - 0.02)[None])
        stepped.append(herd.positions[0].copy())
    assert np.linalg.norm(exact[-1] - exact[0]) > 20
    assert np.linalg.norm(stepped - exact, axis=1).max() < 0.25


@pytest.mark.parametrize(
    ("physics", "distance", "acceleration", "drag"),
    [("paper", 5, 4, 0.2), ("study", 8, 100 / 56, 1.1 / 7), ("study", 2, 15 / 7, 1.1 / 7), ("study", 10, 0, 0)],
)
def test_one_tick_by_hand(physics, distance, acceleration, drag):
    herd = cows([(20, 0)], physics)
    herd.step(np.array([[20.0 - distance, 0]]))
    speed = acceleration * 0.02 * (1 - drag * 0.02)
    assert herd.velocities[0] == pytest.approx([speed, 0])
    assert herd.positions[0] == pytest.approx([20 + speed * 0.02, 0])


def test_the_study_caps_speed_and_the_paper_does_not():
    for physics, speed in (("study", 3.55), ("paper", 9 * 0.996)):
        herd = cows([(20, 0)], physics, (0, 9))
        coast(herd, 0.02)
        assert herd.velocities[0, 1] == pytest.approx(speed)


@pytest.mark.parametrize(("physics", "still_counts"), [("study", True), ("paper", False)])
def test_a_contained_cow_that_is_pushed_out(physics, still_counts):
    herd = cows([(3, 0)], physics)
    coast(herd, 0.02)
    assert herd.finished
    for _ in range(250):
        herd.step(np.array([[0.0, 0.0]]))
    assert herd.positions[0, 0] > 10
    assert herd.finished == still_counts


@pytest.mark.parametrize(("physics", "inside"), [("study", True), ("paper", False)])
def test_touching_the_zone_counts_only_in_the_study(physics, inside):
    herd = cows([(4.3, 0)], physics)
    coast(herd, 0.02)
    assert herd.contained[0] == inside


@given(st.floats(-30, -6), st.floats(-6, 6), st.floats(0.2, 3.5), st.sampled_from(["study", "paper"]))
def test_a_cow_stops_near_its_predicted_resting_point(x, y, speed, physics):
    herd = cows([(x, y)], physics, (speed, 0))
    predicted = herd.resting_points()[0]
    coast(herd, 50)
    assert np.linalg.norm(herd.positions[0] - predicted) < 0.5


@pytest.mark.parametrize("physics", ["study", "paper"])
def test_a_wall_stops_a_cow_and_eases_it_far_enough_out_to_be_herded(physics):
    herd, farthest = cows([(55, 10)], physics, (3, 0)), 0
    for _ in range(1500):
        herd.step(NOBODY)
        farthest = max(farthest, herd.positions[0, 0])
    assert farthest == 59.5
    assert 57 < herd.positions[0, 0] < 59.2


def test_cows_do_not_overlap_even_from_one_point():
    herd = cows([(20, 0), (20, 0), (25, 0)])
    herd.velocities[2] = (-3, 0)
    for _ in range(200):
        herd.step(NOBODY)
        gaps = np.linalg.norm(herd.positions[:, None] - herd.positions, axis=2) + 9 * np.eye(3)
        assert gaps.min() > 0.95
