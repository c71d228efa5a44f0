"""The fused loop against the world that is stepped a tick at a time."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import herdlab
from agents.herders.policies import POLICIES
from tests.support import SAMPLES, make_setup
from trials.engine.batch import can_fuse
from trials.runs import fast, rerun
from trials.runs.run import LogDestination, run_headless

places = st.tuples(st.floats(-59, 59), st.floats(-44, 44))
NAMES = [*["dpmp-embodied"] * 10, "dpmp-sca", "dpmp-refit", "still", *(f"dpmp-{policy}" for policy in POLICIES)]


@settings(max_examples=40)
@given(
    st.lists(st.tuples(places, st.floats(-180, 180), st.sampled_from(NAMES)), min_size=1, max_size=3),
    st.lists(places, min_size=1, max_size=6),
    st.sampled_from(["study", "paper"]),
    st.sampled_from([None, 0]),
    st.booleans(),
    st.integers(0, 99),
)
def test_fused_and_ticked_trials_give_the_same_rows(herders, cows, physics, silent, replaying, seed):
    starts = [(*place, heading) for place, heading, _ in herders]
    setup = make_setup(starts, cows, physics=physics, time_limit_s=25, seed=seed)
    replayed = [1] if replaying and len(herders) > 1 else []
    names = ["still" if seat in replayed else name for seat, (_, _, name) in enumerate(herders)]
    setup = rerun.with_seats(setup, [rerun.model_seat(setup, name) for name in names])
    poses = np.array(starts) * np.linspace(1, 0.5, 400)[:, None, None]
    assert can_fuse(setup)
    # Beside teammates who confer, a person's seat is only ever ticked.
    silent = None if rerun.teammates_confer(setup.seats[1:]) else silent
    fused, ticked = (run(setup, silent, replayed, poses) for run in (rerun._fused, rerun._ticked))
    np.testing.assert_array_equal(fused[0], ticked[0])
    assert fused[1] == ticked[1]


def test_a_fused_log_is_the_ticked_one_byte_for_byte_also_in_pieces(monkeypatch):
    monkeypatch.setattr(fast, "_VALUES_AT_ONCE", 5000)
    setup = make_setup([(0, -30, 0), (30, 30, 90)], [(20, 10), (-25, 5), (3, 35)])
    logs = [run(setup, LogDestination(Path("log.csv"), "A", {"order": 1})).log for run in (fast.run_fast, run_headless)]
    assert logs[0].read_bytes() == logs[1].read_bytes()
    fused, ticked = (herdlab.read_log(log).sidecar.model_dump(exclude={"started_at"}) for log in logs)
    assert fused == ticked
    assert fast.run_fast(setup).duration_s == ticked["duration_s"] > 20


@pytest.mark.parametrize(
    "options", [{"herder": "outermost"}, {"herder": "agents.herder:Bystander"}, {"population": "merino"}]
)
def test_other_models_are_stepped_a_tick_at_a_time(options):
    setup = make_setup(time_limit_s=1, **options)
    assert (can_fuse(setup), fast.run_fast(setup).duration_s) == (False, 1)


@pytest.mark.parametrize("name", ["team", "merino", "foragers", "harems", "mares"])
def test_logs_of_the_first_release_verify_exactly(name):
    found = herdlab.verify(SAMPLES / "populations-v1" / f"{name}.csv")
    assert (found.max_target_error_m, found.max_herder_error_m, found.duration_s) == (0, 0, 1.2)
