"""All that runs a log again meets its events."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.errors import HerdlabError
from agents.herder import Bystander
from analysis.batch.workers import Workers
from tests.support import SAMPLES, make_set, make_setup, write_study
from trials.runs.fast import run_fast
from trials.runs.rerun import model_log
from trials.runs.run import LogDestination, TrialRun, run_headless
from trials.sets.toml_sets import toml_set_text
from trials.settings.declaration import Overrides

SAMPLE = SAMPLES / "log-v4-events.csv"
SLOWER = {"at_s": [0.5, 2.5], "herder_speed": 2}
EVENTS = [SLOWER, {"at_s": 1, "parameters": {"cows": {"influence_radius": 60}, "dpmp-sca": {"k_g": 9}}}]
ONE = Workers(1)


def logged(run=run_headless, participant="A", **options):
    setup = make_setup(**{"time_limit_s": 3, "events": EVENTS, **options})
    return run(setup, LogDestination(Path("logs", f"{participant}.csv"), participant, {})).log


def worst_error(log, **options):
    found = herdlab.verify(log, **options)
    return max(found.max_target_error_m, found.max_herder_error_m)


def test_a_log_has_each_event_at_its_tick_and_verifies_only_with_them():
    log = logged()
    assert logged(run_fast).read_bytes() == log.read_bytes()
    assert worst_error(log) == worst_error(log, physics="study") == 0
    content = json.loads(log.with_suffix(".json").read_text())
    fixed, drawn = sorted(content["scheduled_events"], key=lambda event: -event["number"])
    assert (content["format_version"], fixed["time_s"], fixed["tick"], drawn["range_s"]) == (4, 1, 50, [0.5, 2.5])
    for kept in (fixed, drawn):
        log.with_suffix(".json").write_text(json.dumps(content | {"scheduled_events": [kept]}))
        assert worst_error(log) > 0.1


def test_a_log_without_events_does_not_mention_them():
    content = json.loads(logged(events=None).with_suffix(".json").read_text())
    assert (content["format_version"], "scheduled_events" in content) == (1, False)


def test_the_sample_still_opens_and_verifies():
    assert [event.in_words("cows") for event in herdlab.read_log(SAMPLE).sidecar.scheduled_events] == [
        "cows: alpha 30, influence_radius 40; dpmp-sca: k_g 20",
        "fog at 20 m; herder speed 3 m/s; sensitivity 2; minimap on",
    ]
    assert worst_error(SAMPLE) == 0


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ({"tick": 3}, r"scheduled_events\[1\]: tick 3 is at 0.06 s, but time_s says 0.04"),
        ({"tick": 500, "time_s": 10}, "in the order of their ticks"),
        ({"field": {"x": 5}}, r"scheduled_events\[1\].field: x cannot change"),
        ({"field": {"herder_speed": None}}, r"field.herder_speed: input should be a valid number"),
        ({"shown": {"view": "top-down"}}, "view cannot change"),
        ({"population_parameters": {"influence_radius": "far"}}, "influence_radius must be in metres"),
        ({"population_parameters": {"alpha": -1}}, "the event at tick 2: parameter alpha"),
        ({"population_parameters": {"zone_radius": 9}}, "zone_radius cannot change"),
    ],
)
def test_a_damaged_event_gets_a_clear_error(damage, fault):
    content = json.loads(SAMPLE.with_suffix(".json").read_text())
    content["scheduled_events"][0] |= damage
    Path("log.json").write_text(json.dumps(content))
    with pytest.raises(HerdlabError, match=rf"^log\.(json|csv): .*{fault}"):
        herdlab.verify(shutil.copy(SAMPLE, "log.csv"))


def test_a_model_in_a_persons_seat_meets_their_events_at_the_same_ticks():
    setup = make_setup(time_limit_s=3, events=[SLOWER], with_person=True, seed=5)
    with TrialRun(setup, LogDestination(Path("own.csv"), "A", {}), {0: Bystander()}) as run:
        run.tick()
    for herder in ("dpmp-sca", "outermost"):
        speeds = np.hypot(*model_log(herdlab.read_log(run.result.log).sidecar, herder).herders("vx", "vy")[1:, 0].T)
        assert np.flatnonzero(speeds < 4)[0] == setup.scheduled_events[0].tick


def test_logs_of_one_start_are_each_compared_with_a_model_that_met_their_own_events():
    logs = [logged(participant=name, seed=seed) for seed, name in enumerate("AB")]
    assert logs[0].read_bytes() != logs[1].read_bytes()
    assert herdlab.compare(logs, ["dpmp-sca"], workers=ONE).dtw_error_m.max() < 1e-4


@pytest.mark.parametrize("from_s", [0.2, 2.8])
def test_a_take_over_meets_the_events_before_and_after_it(from_s):
    source = herdlab.read_log(logged())
    new = herdlab.read_log(herdlab.take_over(source, from_s).log)
    assert worst_error(new) == 0
    np.testing.assert_allclose(new.targets()[:151], source.targets(), atol=0.05)
    assert np.hypot(*new.herders("vx", "vy")[150, 0]) == pytest.approx(2, abs=1e-3)


def test_a_sweep_draws_the_events_for_each_seed():
    events = [{"at_s": [0.02, 5], "herder_speed": 10}]
    swept = herdlab.sweep(make_set(), "sweep", seeds=2, events=events, workers=ONE).table.duration_s.tolist()
    assert swept == [herdlab.simulate(make_set(), out=None, seed=n, events=events)[0].duration_s for n in (0, 1)]
    assert swept[0] != swept[1]


def test_a_fit_leaves_out_trials_that_an_event_changed_and_warns_of_a_changed_mouse():
    logged(run_fast, "early", time_limit_s=100, events=[SLOWER])
    late = [{"at_s": 99, "herder_speed": 2}, {"at_s": 1, "sensitivity": 2}]
    sidecar = logged(run_fast, "late", time_limit_s=100, events=late).with_suffix(".json")
    sidecar.write_text(json.dumps(json.loads(sidecar.read_text()) | {"seats": [{"herder": "person"}]}))
    done = herdlab.fit("logs", method="joint", restarts=1, generations=1, folds=0, bootstrap=0, workers=ONE)
    assert done.remarks[0] == "Left out: early.csv (an event changed the animals, the herders or the field)."
    assert "an event changed the mouse's sensitivity in 1 of the paths" in done.remarks[-1]
    assert len(done.trials) == 1


def test_virtual_participants_meet_the_events_of_their_set_each_at_times_of_their_own():
    trials = make_set().model_copy(update={"settings": Overrides(events=EVENTS)})
    done = herdlab.simulate_participants(trials, 2, out="virtual", time_limit_s=3, workers=ONE)
    logs = [herdlab.read_log(path) for path in done.folder.rglob("logs/*.csv")]
    assert [len(log.sidecar.scheduled_events) for log in logs] == [2, 2]
    assert logs[0].sidecar.scheduled_events != logs[1].sidecar.scheduled_events
    assert [worst_error(log) for log in logs] == [0, 0]


def test_virtual_participants_take_a_study_whose_set_has_events_for_the_studys_teammate(caplog):
    own = 'set = "own.toml"\nsettings = { herder = "strombom", teammates = 1 }'
    study = write_study(own, 'markers = "lsl"', version=3)
    events = Overrides(events=[{"at_s": 0.2, "parameters": {"strombom": {"standoff_m": 30}}}])
    (study / "own.toml").write_text(toml_set_text(make_set().model_copy(update={"settings": events})))
    (result,) = herdlab.simulate_participants(study, 1, workers=ONE).trials
    assert herdlab.read_log(result.log).sidecar.scheduled_events[0].tick == 10
    assert "markers are sent only" in caplog.text
    with pytest.raises(HerdlabError, match="events and trials; set them in its"):
        herdlab.simulate_participants(study, 1, events=EVENTS)
