"""Watching recordings and judging them."""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.herder import NO_TARGET
from tests.support import make_setup
from tests.trials.study.varied import VIEW, WATCH, WHO, record_both_sides, sitting, summary_of, take, to_the_end, write
from trials.engine.events import ScheduledEvent
from trials.runs.run import LogDestination, run_headless
from trials.study.changes import changes_to_the_task
from trials.study.clips import RecordingError, play_clip, watched_seat
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan
from trials.study.records import read_enrolment, read_record
from trials.study.results.judgements import judgements
from trials.study.steps import Asking, Watching


def judging_study(*blocks, **head):
    write(*(blocks or [WATCH]), questions=[WHO], **head)
    record_both_sides()
    return Path("study")


def clip_of(setup, clip_s):
    """The planned trial that shows a set-up's log, and that log."""
    log = run_headless(setup, LogDestination(Path("study/own/a.csv"), "model", {})).log
    record_both_sides(count=1)
    folder = write({"watch": {"own": ["own/*.csv"], "first": ["first/*.csv"]}, "clip_s": clip_s})
    return make_plan(load_study(folder), "P1", 0, True)[0], log


def test_a_clip_is_the_logs_rows_with_its_events_and_without_what_the_model_meant():
    event = ScheduledEvent(tick=6, field={"sight_m": 20}, population_parameters={"influence_radius": 5})
    setup = make_setup(targets=((0, -22),), time_limit_s=0.3).model_copy(update={"scheduled_events": (event,)})
    trial, path = clip_of(setup, [0.1, 0.16])
    log, seen = herdlab.read_log(path), []
    assert log.table["h1_target"][5:9].all()
    for world in play_clip(trial, Path("study")):
        assert np.array_equal(world.herders, log.herders()[world.tick])
        assert np.array_equal(world.animals.positions, log.targets()[world.tick])
        assert [(each.target, each.goal_x != each.goal_x) for each in world.commands] == [(NO_TARGET, True)]
        seen.append((world.tick, world.field.sight_m, world.animals.parameters.influence_radius))
    assert seen == [(5, None, 10), (6, 20, 5), (7, 20, 5), (8, 20, 5)]
    assert watched_seat(trial) == 0


def test_a_flock_keeps_its_looks_and_its_own_state():
    trial, path = clip_of(make_setup(targets=((20, 10), (22, 9)), population="merino", time_limit_s=0.2), [0, 0.2])
    *_, world = play_clip(trial, Path("study"))
    assert (world.animals.appearance, world.animals.progress()) == ("sheep", "0 of 2 in the pen")
    assert world.animals.own_state()["gait"].tolist() == herdlab.read_log(path).targets("gait")[-1, :, 0].tolist()


def test_a_population_that_a_recording_names_is_not_imported():
    trial, path = clip_of(make_setup(time_limit_s=0.3), [0, 0.2])
    Path("stranger.py").write_text("raise SystemExit('imported')")
    sidecar = json.loads(path.with_suffix(".json").read_text())
    path.with_suffix(".json").write_text(json.dumps(sidecar | {"display": {"appearance": "horse"}}))
    trial = trial.model_copy(update={"setup": trial.setup.model_copy(update={"population": "stranger:Herd"})})
    assert {world.animals.appearance for world in play_clip(trial, Path("study"))} == {"horse"}
    assert "stranger" not in sys.modules


def test_the_way_through_recordings_and_what_is_stored_of_it():
    judging_study({}, WATCH, factors=[VIEW])
    with sitting() as flow:
        steps = to_the_end(flow, answer="B")
    titles = [step.heading if isinstance(step, Asking) else step.title for step in steps[:-1]]
    assert titles == ["Trial 1 of 1", *(each for n in "1234" for each in (f"Recording {n} of 4", "Question 1 of 1"))]
    rows, record = summary_of("study/data/P1"), read_record(Path("study/data/P1"))
    assert [(row["order"], row["view"], row["source"], row["outcome"]) for row in rows] == [
        ("1", "eyes", "", "contained"),
        *((order, "eyes", side, "watched") for order, side in zip("2345", ["first"] * 2 + ["second"] * 2, strict=True)),
    ]
    assert [row["recording"] for row in rows[1:]] == [trial.clip.sha256[:12] for trial in record.trials[1:]]
    assert [(each.said, each.truth) for each in judgements(record)] == [("second", "first")] * 2 + [("second",) * 2] * 2
    (progress,) = herdlab.study_status("study")
    assert (progress.state, progress.trials_done, progress.trials_planned, progress.warnings) == ("complete", 5, 5, [])
    assert progress.trial_time_s == pytest.approx(float(rows[0]["duration_s"]) + 4 * 0.1)
    assert record.enrolment.version == 4


def test_only_the_last_answer_to_a_judging_question_counts():
    write(WATCH, questions=[WHO, {"key": "why", "text": "Why?", "when": "after-trial"}])
    record_both_sides()
    with sitting() as flow:
        asked = take(flow) and take(flow, answer="A")
        flow.answer(asked, "B")
        assert [each.said for each in judgements(flow.session.record)] == ["second"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (Path.unlink, "is missing"),
        (lambda path: path.write_text(path.read_text().replace("20.0", "21.0")), "has changed"),
    ],
)
def test_a_recording_that_is_spoilt_in_mid_study_costs_only_its_own_question(spoil, cause):
    judging_study()
    with sitting() as flow:
        take(flow), take(flow)
    spoil(Path("study/first/first1.csv"))
    with sitting() as flow:
        assert flow.session.changes()[0].startswith("the recordings of block 'b0' changed: 1 gone or altered")
        with pytest.raises(RecordingError, match=rf"first1\.csv: this recording {cause}") as raised:
            play_clip(flow.next().trial, Path("study"))
        flow.skip(flow.next(), raised.value)
        assert isinstance(flow.next(), Watching)
        to_the_end(flow)
        assert [each.trial.planned.order for each in judgements(flow.session.record)] == [1, 3, 4]
    assert [row["outcome"] for row in summary_of("study/data/P1")] == ["watched", "not_shown", "watched", "watched"]
    (progress,) = herdlab.study_status("study")
    assert (progress.state, progress.warnings) == (
        "complete",
        [
            "passed over, as the recording was missing, changed or withdrawn: their 2nd trial",
            "since they began, the recordings of block 'b0' changed: 1 gone or altered",
        ],
    )


def test_new_recordings_and_another_order_of_the_sides_are_named_as_changes():
    judging_study()
    with sitting() as flow:
        assert flow.session.changes() == []
    run_headless(make_setup(time_limit_s=0.2, targets=((30, 0),)), LogDestination(Path("study/first/x.csv"), "m", {}))
    write(WATCH | {"watch": dict(reversed(WATCH["watch"].items()))}, questions=[WHO])
    with sitting(name="P2") as flow:
        pass
    assert changes_to_the_task(*map(read_enrolment, sorted(Path("study/data").glob("P*")))) == [
        "the order of blocks[1].watch changed",
        "the recordings of block 'b0' changed: 1 new",
    ]


def test_time_spent_watching_counts_as_work_and_starts_the_wait_for_the_next_session():
    write(WATCH, {"session": 2}, session_gap_h=1)
    record_both_sides(count=1)
    with sitting() as flow:
        take(flow), take(flow)
        record = flow.session.record
        later = datetime.fromisoformat(record.enrolment.enrolled_at) + timedelta(hours=2)
        record.passed.update({"watched/1": (later - timedelta(hours=1)).isoformat(), "watched/2": later.isoformat()})
        assert flow.next().opens_at == later + timedelta(hours=1)
        assert record.estimated_attendance().worked_s == 0.2


def test_a_dry_run_plays_each_clip_and_guesses(cli):
    judging_study(WATCH | {"repeats": 4})
    report = cli.json("run", "study", "--dry-run")
    assert (
        report["schedules"]["everyone"][0]
        == "Block b0: 16 recording(s) of 0.1 s to watch (8 first, 8 second); after each: who"
    )
    assert {each.said for each in judgements(read_record(Path(report["folder"])))} == {"first", "second"}
    listed = {each["code"]: (each["source"], each["file"]) for each in report["design"]["recordings"]}
    assert listed[summary_of(report["folder"])[3]["recording"]] == ("second", "second/second1.csv")
    with sitting(name="D1", kind="dry-run"):
        Path("study/first/first0.csv").unlink()
    assert "passed over" in herdlab.dry_run_study("study", "D1", resume=True).progress.warnings[0]
