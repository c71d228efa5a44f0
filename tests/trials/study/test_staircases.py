"""A participant's way along a staircase."""

from pathlib import Path

import pytest

import herdlab
from benchmarks.staircase import STEP_M, found_threshold, write_study
from tests.trials.study.varied import FOG, SPEED, sitting, summary_of, take, to_the_end, write
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan
from trials.study.groups import Group
from trials.study.preview.schedule import example_record
from trials.study.steps import Ending, Playing, Resting


@pytest.mark.parametrize(("threshold_m", "spread_m"), [(12.0, 0.0), (33.0, 0.0), (23.0, STEP_M / 2)])
def test_an_observer_with_a_known_threshold_is_found_to_within_one_step(threshold_m, spread_m):
    found = found_threshold(write_study(Path("study")), "O1", threshold_m, spread_m)
    assert found == pytest.approx(threshold_m, abs=STEP_M)


def test_values_follow_the_finished_trials_and_the_last_reversal_ends_the_block():
    write({"staircase": FOG}, {})
    with sitting() as flow:
        steps = [take(flow), take(flow), take(flow, succeeds=False, finishes=False)]
        steps += [take(flow, succeeds=each) for each in (False, True, False, True)]
        assert isinstance(flow.next(), Ending)
        (staircase,) = flow.session.record.staircases.values()
    assert [step.trial.setup.field.sight_m for step in steps] == [40, 35, 30, 30, 35, 30, None]
    assert (staircase.reversal_values, staircase.threshold) == ((30, 35, 30), 30)
    assert [step.title for step in steps[-2:]] == ["Trial 5", "Trial 6 of 6"]
    rows = summary_of("study/data/P1")
    assert [row["staircase_value"] for row in rows] == ["40.0", "35.0", "30.0", "35.0", "30.0", ""]
    assert herdlab.read_log(Path("study/data/P1", rows[1]["log"])).sidecar.field.sight_m == 35


def test_one_that_never_turns_ends_at_max_trials_and_status_says_so():
    write({"staircase": FOG | {"max_trials": 4, "min": 30}})
    with sitting() as flow:
        assert not herdlab.study_status("study")[0].warnings
        values = [step.trial.staircase_value for step in to_the_end(flow)[:-1]]
    assert values == [40, 35, 30, 30]
    assert herdlab.study_status("study")[0].warnings == [
        "the staircase of block b0 reached max_trials with 0 of its 3 reversals, and so has no threshold"
    ]


def test_interleaved_ones_go_their_own_ways_and_the_breaks_keep_their_places():
    write({"staircase": FOG | {"max_trials": 7}, "break_every": 3}, factors=[SPEED])
    turning, values, shape = iter([True, False, True, False]), {"usual": [], "slow": []}, ""
    with sitting() as flow:
        while not isinstance(step := flow.next(), Ending):
            shape += "-" if isinstance(step, Resting) else "t"
            speed = step.trial.factors["speed"] if isinstance(step, Playing) else None
            take(flow, succeeds=speed == "usual" and next(turning))
            values.get(speed, []).append(speed and step.trial.staircase_value)
    assert values == {"usual": [40, 35, 40, 35], "slow": [40, 45, 50, 55, 60, 60, 60]}
    assert shape == "ttt-ttt-ttt-tt"


def test_a_groups_trials_replace_a_members_own_that_were_already_looked_at():
    study = load_study(write({"staircase": FOG, "settings": {"players": 2}}))
    record, partners = example_record(study, 0), make_plan(study, "partner", 0, True)
    assert record.trials[0].setup.seed != partners[0].setup.seed
    record.group = Group.of(["partner", "example"], partners)
    assert record.trials[0] == partners[0]


def test_the_bonus_counts_from_each_trials_own_time_limit():
    rule = FOG | {"setting": "time_limit_s", "start": 30, "step": -5, "max_trials": 4}
    write({"staircase": rule, "settings": {}}, bonus={"per_second_saved": 1})
    path = Path("study/study.toml")
    path.write_text(path.read_text().replace("time_limit_s = 0.1", ""))
    with sitting() as flow:
        to_the_end(flow)
    played_s = sum(float(row["duration_s"]) for row in summary_of("study/data/P1"))
    assert herdlab.payments("study").participants[0].bonus == pytest.approx(30 + 25 + 20 + 15 - played_s)
