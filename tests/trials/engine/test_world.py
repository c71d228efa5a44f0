import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.catalogue import HERDERS, POPULATIONS
from herdlab import Command, HerdlabError, verify
from tests.support import make_setup
from trials.runs.run import LogDestination, run_headless


@pytest.mark.parametrize(
    ("heading", "command", "moved"),
    [
        (0, Command(1, 0), (0, 5)),
        (90, Command(1, 0), (5, 0)),
        (90, Command(0, 1), (0, -5)),
        (0, Command(-1, -1), (-(12.5**0.5), -(12.5**0.5))),
        (0, Command(0.5, 0), (0, 2.5)),
        (0, Command(turn_deg=1), (0, 0)),
    ],
)
def test_a_second_of_walking(heading, command, moved):
    world = make_setup([(0, -30, heading)]).make_world()
    for _ in range(50):
        world.step([command])
    assert world.time == 1
    assert world.herders[0] - (0, -30) == pytest.approx(moved, abs=1e-9)
    assert world.headings_deg[0] == pytest.approx(heading + 50 * command.turn_deg)


commands = st.tuples(st.floats(-1, 1), st.floats(-1, 1), st.floats(-20, 20)).map(lambda controls: Command(*controls))


@given(st.lists(st.tuples(commands, commands), min_size=1, max_size=6))
def test_bodies_stay_apart_and_inside_the_walls(script):
    world = make_setup([(57, 43, 90), (59, 41, 0)], [(59, 44)]).make_world()
    for pair in script:
        for _ in range(20):
            world.step(pair)
            assert (np.abs(world.herders) <= (59.4, 44.4)).all()
            assert np.linalg.norm(world.herders[0] - world.herders[1]) > 1.15
            assert np.linalg.norm(world.herders - world.animals.positions, axis=1).min() > 1.05


@pytest.mark.parametrize("bad", [[], [Command(float("nan"))], [Command(target=1)], [(1, 0, 0)]])
def test_a_bad_command_is_refused(bad):
    with pytest.raises(HerdlabError, match="herder"):
        make_setup().make_world().step(bad)


def test_the_time_limit_is_a_whole_number_of_ticks():
    result = run_headless(make_setup(herder="still", time_limit_s=1.1))
    assert (result.outcome, result.duration_s) == ("timeout", 1.1)


@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize("herder", HERDERS)
def test_every_herder_runs_with_every_population_and_repeats_itself(tmp_path, herder, population):
    targets = [(22, 10), (24, 13), (26, 9), (27, 12)]
    setup = make_setup([(30, 15, 0), (-9, 20, 0)], targets, herder=herder, population=population, time_limit_s=4)
    first, second = (run_headless(setup, LogDestination.in_folder(tmp_path, setup)).log for _ in range(2))
    assert first.read_bytes() == second.read_bytes()
    assert verify(first).max_target_error_m == 0
