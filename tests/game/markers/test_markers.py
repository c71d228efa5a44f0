import sys
import time

import numpy as np
import pandas as pd
import pygame
import pytest

import herdlab
from analysis.measures.pushes import pushes_of
from game.display.window import Closed
from game.loading.loader import Loader
from game.markers.channels import Channels
from game.markers.outlets import Outlets, load_pylsl
from game.markers.sitting_markers import SittingMarkers
from game.play.keyboard import Keyboard
from game.study.reception import receive
from tests.game.events import tap
from tests.game.markers.fake_lsl import AHEAD_S, FakeLsl
from tests.game.markers.marked_study import ANSWER, SET, STUDY, answer_every_page, write_marked_study
from tests.support import make_setup
from trials.runs.run import LogDestination, TrialRun
from trials.settings.declaration import Presentation
from trials.study.design.loading import load_study
from trials.study.design.plan import PlannedTrial
from trials.study.session import Session

FIRST_TRIAL = ["ready", "trial_start", "push", "event", "push_end", "trial_end"]
SECOND_TRIAL = ["ready", "trial_start", "push", "event", "containment", "trial_end"]


@pytest.fixture
def lsl(make_compositor, monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", fake := FakeLsl(make_compositor(30, (160, 90)).window))
    return fake


@pytest.fixture
def sit(lsl, monkeypatch):
    """`during` has the events to post at some ticks of the sitting, and `pages` the keys for some headings."""
    ticks, pages, controls = [], {}, Keyboard.controls
    answer_every_page(monkeypatch, lambda page: pages.get(getattr(page, "heading", "")))

    def run(during=None, text=STUDY, set_text=SET, **keys):
        def steer(keyboard):
            ticks.append(None)
            for event in (during or {}).get(len(ticks), []):
                pygame.event.post(event)
            return controls(keyboard)

        monkeypatch.setattr(Keyboard, "controls", steer)
        pages.clear()
        pages.update(keys)
        with Session(load_study(write_marked_study(text, set_text)), "P1", "participant") as session:
            receive(loader, session, resume=True)
        return [herdlab.read_log(path) for path, _ in session.record.attempts] if session.record else None

    with Loader(lsl.window) as loader:
        yield run


def test_each_marker_comes_once_and_has_its_tick_s_onset(lsl, sit):
    logs = sit({10: tap("escape")})
    first = [*FIRST_TRIAL[:-1], "pause", "resume", "trial_end"]
    opening, closing = ["sitting_start", "consent", "text"], ["question", "ending", "sitting_end"]
    assert lsl.names() == opening + first + SECOND_TRIAL + closing
    assert [each["stamp"] for each in lsl.markers] == sorted(each["stamp"] for each in lsl.markers)
    for marker in (each for each in lsl.markers if "time" in each and each["marker"] not in ("pause", "resume")):
        onset = logs[marker["order"] - 1].onsets.set_index("time").loc[marker["time"]]
        assert marker["stamp"] == pytest.approx(onset.lsl_s, abs=1e-5)
        assert marker["stamp"] == pytest.approx(onset.monotonic_s + AHEAD_S, abs=1e-5)
    start, event = (next(each for each in lsl.markers if each["marker"] == name) for name in ("trial_start", "event"))
    assert (start["factors"], start["log"], start["block"]) == ({"gain": "doubled"}, logs[0].path.name, "main")
    changed = {"sensitivity": 2, "parameters": {"cows": {"influence_radius": 6, "stop_speed": 9}}}
    assert (event["time"], event["changes"]) == (0.1, changed)
    assert [each["outcome"] for each in lsl.markers if "outcome" in each] == ["timeout", "contained"]
    assert herdlab.study_status("study")[0].state == "complete"
    assert ANSWER in logs[0].path.parent.with_name("answers.json").read_text()
    assert ANSWER not in str(lsl.markers)

    states = pd.DataFrame(lsl.states)
    for order, log in enumerate(logs, 1):
        own, shared = states[states.order == order], states.columns.intersection(log.table.columns)
        assert own[shared].to_numpy() == pytest.approx(log.table[shared].to_numpy(), abs=1e-6)
        assert own.stamp.to_numpy() == pytest.approx(log.onsets.lsl_s.to_numpy(), abs=1e-5)
        assert own.t2_x.isna().all() == (order == 2)
    assert len(states) == sum(len(log.table) for log in logs)
    units = {each.findtext("label"): each.findtext("unit") for each in lsl.infos[1].xml.iter("channel")}
    assert (len(units), units["t2_vx"], lsl.infos[1].rate) == (2 + 8 + 2 * 7, "m/s", 50)


def test_someone_who_quits_comes_back_to_the_same_streams(lsl, sit):
    sit({10: tap("escape")}, Paused=tap("q"))
    assert lsl.names()[-3:] == ["pause", "trial_end", "sitting_end"]
    assert lsl.markers[-2]["outcome"] == "unfinished"
    lsl.markers.clear()
    sit(text=STUDY.replace('set = "set.toml"', 'set = "set.toml"\ntrials = [2]'))
    assert lsl.names()[:14] == ["sitting_start", "text", *FIRST_TRIAL, *SECOND_TRIAL]
    streams = [(each.name, each.source_id, each.channels) for each in lsl.infos]
    assert streams[:2] == streams[2:]
    assert streams[0][1] == "herdlab/Marked/participant/P1/markers"


def test_a_pause_between_trials_is_marked_too(lsl, sit):
    sit(text=STUDY.replace('feedback = "none"', 'feedback = "time"'), **{"Time ran out after 1 s": tap("escape")})
    assert lsl.names()[8:13] == ["trial_end", "result", "pause", "resume", "ready"]


def test_an_animal_that_leaves_the_zone_is_marked(lsl, sit):
    later = "{ at_s = 0.2, parameters = { cows = { stop_speed = 0.0001 } } }"
    text = STUDY.replace(" }] }, normal", f" }}, {later}] }}, normal").replace(
        "0.0001 } }\n", "0.0001, stays_contained = false } }\n"
    )
    sit(text=text, set_text=SET.replace("{ x = 4.02, y = 0 }", "{ x = 4.02, y = 0 }, { x = 30, y = 30 }"))
    marked = [(each["marker"], each["time"], each["target"]) for each in lsl.markers if "contain" in each["marker"]]
    assert marked == [("containment", 0.12, 1), ("containment_end", 0.22, 1)]


def test_the_last_markers_have_time_to_leave_when_the_window_is_closed(lsl, sit, monkeypatch):
    lsl.heard, rests, sleep = True, [], time.sleep
    monkeypatch.setattr(time, "sleep", lambda s: rests.append(lsl.names()[-2:]) if s >= 0.2 else sleep(s))
    with pytest.raises(Closed):
        sit({3: [pygame.Event(pygame.QUIT)]})
    assert rests == [["trial_end", "sitting_end"]]


def test_a_fault_of_lsl_costs_no_data(lsl, sit, caplog):
    lsl.fault = RuntimeError("the stream has been lost")
    assert [len(log.onsets.dropna()) == len(log.table) for log in sit()] == [True, True]
    assert herdlab.study_status("study")[0].state == "complete"
    assert (caplog.text.count("has been lost"), caplog.text.count("lacks markers")) == (1, 1)


def test_nothing_is_sent_or_stored_if_the_experimenter_cancels(lsl, sit):
    assert sit(**{"Start the recorder": tap("escape")}) is None
    assert (len(lsl.infos), lsl.markers) == (2, [])


def test_only_a_sitting_of_a_study_with_markers_opens_a_stream(lsl, sit, cli):
    folder = write_marked_study()
    cli.text("run", folder, "--dry-run")
    logs = sit(text=STUDY.replace('markers = "lsl"', ""))
    assert lsl.infos == []
    assert logs[0].onsets.lsl_s.isna().all()


def test_without_the_extra_a_study_is_refused_before_a_window_opens(cli):
    assert 'pip install ".[lsl]"' in cli.error("run", folder := write_marked_study(), "--participant", "P1")
    assert not (folder / "data").exists()


def test_a_library_that_cannot_load_is_told_plainly(monkeypatch, tmp_path):
    (tmp_path / "pylsl.py").write_text("raise RuntimeError('LSL binary library file was not found.\\nMore')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pylsl")
    with pytest.raises(herdlab.HerdlabError, match=r"was not found\. Try"):
        load_pylsl()


@pytest.mark.parametrize("population", ["cows", "foragers"])
def test_pushes_and_containments_are_those_of_the_log(lsl, population):
    targets = [(13, 2), (15, -3), (12, -6)]
    setup = make_setup([(26, 0, -90), (24, -14, 0)], targets, population=population, time_limit_s=30)
    planned = PlannedTrial(
        order=1, block="b", practice=False, repeat=1, break_s=None, presentation=Presentation(), setup=setup
    )
    sitting = SittingMarkers(lsl.window, Outlets("test", {}, Channels(2, 3)))
    with TrialRun(setup, LogDestination.in_folder(write_marked_study(), setup)) as run:
        (markers := sitting.of_trial(planned)).start(run.world)
        while not run.over:
            run.tick()
            markers.tick(run.world)
    sitting.close()
    log, sent = herdlab.read_log(run.result.log), pd.DataFrame(lsl.markers)
    reach, is_a_flock = setup.population_parameters["influence_radius"], population != "cows"
    pushes = [
        (round(push.start_s, 2), seat + 1, 0 if is_a_flock else push.target + 1)
        for seat in (0, 1)
        for push in pushes_of(np.linalg.norm(log.targets() - log.herders()[:, [seat]], axis=2), reach, seat, is_a_flock)
    ]
    marked = sent[sent.marker == "push"][["time", "herder", "target"]].astype(float).fillna(0)
    assert sorted(pushes) == list(marked.itertuples(index=False, name=None))
    assert len(pushes) > 1
    changes = np.diff(log.targets("contained")[..., 0], axis=0)
    assert (changes == 1).sum() == (sent.marker == "containment").sum() > 0
    assert (changes == -1).sum() == (sent.marker == "containment_end").sum()
