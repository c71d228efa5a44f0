"""A scripted novice makes each usual mistake, in the window and in Chromium, and with the keyboard alone."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby

import pytest

import herdlab
from agents.field import STANDARD_FIELD, TICKS_PER_SECOND
from tests.game.online.served import error_of, states_in
from tests.game.tutorial.novice import USUAL_MISTAKES
from tests.game.tutorial.runs import notes_of_a_novice, ways_in
from trials.logs.controls import devices_used
from trials.tutorial.coach import TASKS

DEVICES = {"window": {"keyboard", "mouse"}, "page": {"keyboard", "mouse"}, "keyboard": {"keyboard"}}


@pytest.mark.long
def test_a_novice_who_reads_only_the_screen_gets_the_hint_for_each_mistake_and_finishes(tmp_path):
    # Each run is mostly waiting for a cow, so they go side by side.
    with ways_in(tmp_path) as ways, ThreadPoolExecutor(len(ways)) as pool:
        runs = {name: pool.submit(notes_of_a_novice, *way) for name, way in ways.items()}

    for name, run in runs.items():
        notes = run.result()
        print(name, *notes, sep="\n")
        logs = [herdlab.read_log(path) for path in ways[name][2].glob("**/*trial*.csv")]
        logs.sort(key=lambda log: log.sidecar.context["tutorial"])
        check_each_hint_followed_its_mistake(notes)
        check_both_trials_were_finished_as_practice(logs, DEVICES[name])
        check_the_events_are_what_was_on_the_screen(logs, notes)
        check_the_mistakes_were_real(logs[0])
    assert states_in(tmp_path / "study") == {"page": "complete", "keyboard": "complete"}


def check_each_hint_followed_its_mistake(notes):
    firsts = dict.fromkeys((note.kind, note.name) for note in notes if note.name in USUAL_MISTAKES)
    assert list(firsts) == [(kind, mistake) for mistake in USUAL_MISTAKES for kind in ("mistake", "hint")]


def check_both_trials_were_finished_as_practice(logs, devices):
    sidecars = [log.sidecar for log in logs]
    assert [(each.context["tutorial"], each.context["practice"], each.outcome) for each in sidecars] == [
        ("guided", True, "contained"),
        ("unaided", True, "contained"),
    ]
    assert [error_of(log) for log in logs] == [0, 0]
    assert {device for each in sidecars for device in devices_used(each)[0]} == devices


def check_the_events_are_what_was_on_the_screen(logs, notes):
    """Words that came and went between two looks are only in the log."""
    for kind, essential in (("step", TASKS), ("hint", USUAL_MISTAKES)):
        seen = [note.name for note in notes if note.kind == kind and note.name != "well_done"]
        logged = [event.value for log in logs for event in log.sidecar.events if event.name == f"tutorial_{kind}"]
        remaining = iter(logged)
        assert all(name in remaining for name, _ in groupby(seen)), (seen, logged)
        for names in (seen, logged):
            assert tuple(dict.fromkeys(name for name in names if name in essential)) == essential


def check_the_mistakes_were_real(guided):
    """By where the player and the cow were when each hint was first given."""
    rows = {}
    for event in reversed(guided.sidecar.events):
        rows[event.value] = guided.table.iloc[round(TICKS_PER_SECOND * event.time_s)]
    wall, wrong_side, overshot = (rows[mistake] for mistake in USUAL_MISTAKES)
    assert min(STANDARD_FIELD.x[1] - abs(wall.h1_x), STANDARD_FIELD.y[1] - abs(wall.h1_y)) < 4
    assert math.hypot(wrong_side.h1_x - wrong_side.t1_x, wrong_side.h1_y - wrong_side.t1_y) < 10.1
    assert wrong_side.t1_x * wrong_side.t1_vx + wrong_side.t1_y * wrong_side.t1_vy > 0
    assert 4.4 < math.hypot(overshot.t1_x, overshot.t1_y) < 4.7
