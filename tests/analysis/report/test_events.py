"""Events in the measures, the tables and the exports, and what the window adds to a log."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from analysis.data.groups import group_by_start
from analysis.data.trial_summary import summarise
from tests.analysis.design.test_misleading import no_figures, report_of  # noqa: F401
from tests.analysis.report.test_analyze import table
from tests.support import make_setup
from trials.engine.events import ScheduledEvent
from trials.logs.onsets import OnsetWriter, onsets_path
from trials.logs.reader import read_log
from trials.runs.run import LogDestination, run_headless

FOG = ScheduledEvent(tick=50, field={"sight_m": 20, "herder_speed": 2.5})
LATE = ScheduledEvent(number=2, tick=5000, shown={"sensitivity": 2})


def log_with(name, *events, targets=((0, -7),), herders=((0, -16, 0),), context=None, **settings):
    setup = make_setup(herders, targets, **settings).model_copy(update={"scheduled_events": events})
    return run_headless(setup, LogDestination(Path(f"logs/{name}.csv"), name, context or {})).log


@pytest.mark.parametrize("herders", [[(0, -45, 0)], [(0, -45, 0), (50, 40, 0)]])
def test_a_push_begins_when_an_event_widens_the_reach(herders):
    wider = ScheduledEvent(tick=20, population_parameters={"influence_radius": 40})
    trial = summarise(read_log(log_with("a", wider, targets=[(0, -20)], herders=herders, time_limit_s=1)))
    assert [trial.measures["approach_time_s"], trial.team_pushes[0].start_s] == pytest.approx([0.4, 0.4])


def test_each_event_has_a_row_and_paths_with_other_events_stay_apart():
    logs = [log_with("a", FOG, LATE), log_with("b", FOG, LATE), log_with("c", FOG.model_copy(update={"tick": 10}))]
    page = report_of("logs")
    assert table("events").query("participant == 'a'")[["time_s", "reached", "changes"]].to_numpy().tolist() == [
        [1, 1, "fog at 20 m; herder speed 2.5 m/s"],
        [100, 0, "sensitivity 2"],
    ]
    assert table("routes").set_index("trial").logs.to_dict() == {"1, event at 0.2 s": 1, "1, event at 1, 100 s": 2}
    for words in ("2 trials of 3 ended before an event", "There was fog in 3 trials", "“sensitivity 2” at 100 s"):
        assert words in page
    trial = summarise(read_log(logs[2]))
    rows = round(trial.measures["navigation_time_s"] * 50) + 1
    assert group_by_start([trial])[0].herder_speed == pytest.approx((10 * 5 + (rows - 10) * 2.5) / rows)


def test_paths_at_other_values_of_a_staircase_stay_apart():
    logs = [
        log_with(name, context={"staircase_value": value}, time_limit_s=0.1) for name, value in (("a", 9), ("b", 3))
    ]
    assert [each.label for each in group_by_start(map(summarise, map(read_log, logs)))] == ["1 (at 3)", "1 (at 9)"]


def test_exports_follow_events(cli):
    log_with("a", FOG, LATE, time_limit_s=2, targets=[(30, 30)])
    herdlab.export("logs", "tidy", "tidy")
    assert pd.read_csv("tidy/events.csv")[["log", "event", "tick", "reached"]].to_numpy().tolist() == [
        [1, 1, 50, 1],
        [1, 2, 5000, 0],
    ]
    herdlab.export("logs", "psych-ds", "ds")
    rows = pd.read_csv(Path("ds/data", pd.read_csv("ds/data/task-events_data.csv").file[0]))
    assert rows.herder_speed.tolist() == [5] * 50 + [2.5] * 51
    assert rows.sight_m.first_valid_index() == 50
    assert "reached is 0 if" in json.loads(Path("ds/dataset_description.json").read_text())["description"]
    assert "fog at 20 m" in cli.error("export", "logs", "--format", "unity", "--out", "unity")


def test_exports_say_what_was_shown_and_when(caplog):
    shown, damaged, _ = (log_with(name, LATE, time_limit_s=0.1) for name in "abc")
    content = json.loads(shown.with_suffix(".json").read_text())
    content["display"] |= {"view": "top-down", "minimap": True}
    shown.with_suffix(".json").write_text(json.dumps(content))
    writer = OnsetWriter(shown, first_tick=2)
    writer.note(3, 0.06, 100.0, 7.0)
    writer.note(5, 0.1, 100.5, 7.5)
    writer.close()
    onsets_path(damaged).write_text("nothing")
    herdlab.export("logs", "parquet", "out")
    samples = pd.read_parquet("out/samples.parquet").query("id == 't1'")
    np.testing.assert_array_equal(samples.onset_lsl_s, [np.nan, np.nan, 7, 7, 7.5, 7.5] + [np.nan] * 12)
    assert "exported without its onsets" in caplog.text
    assert pd.read_csv("out/trials.csv").loc[0, ["view", "minimap"]].tolist() == ["top-down", 1]
    herdlab.export("logs/a.csv", "psych-ds", "ds")
    assert pd.read_csv(next(Path("ds/data").glob("subject*"))).loc[5, ["view", "onset_monotonic_s"]].tolist() == [
        "top-down",
        100.5,
    ]
