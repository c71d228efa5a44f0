"""Scripted key presses and mouse movements, sent through a real X server."""

import time

import numpy as np
import pytest

from herdlab import read_log, verify
from tests.support import tool, write_study
from trials.study.records import read_record


def rows(path):
    return path.read_text().count("\n")


def let_run(desktop, path, ticks):
    wanted = rows(path) + ticks
    desktop.until(lambda: rows(path) >= wanted, f"{ticks} more ticks")


@pytest.mark.parametrize(("layout", "window_size"), [("us", None), ("fr", (800, 450))])
def test_walking_and_turning_reach_the_log(desktop, tmp_path, layout, window_size):
    tool("setxkbmap")
    desktop.run("setxkbmap", layout)
    desktop.start("play", "multi", "--participant", "0007", "--out", "logs", *["--windowed"] * bool(window_size))
    window = desktop.until(
        lambda: desktop.xdotool("search", "--onlyvisible", "--class", "herdlab").split(), "a window"
    )[0]
    if window_size:
        desktop.xdotool("windowsize", window, *window_size)
    path = tmp_path / "logs" / "0007_multi_trial-01.csv"
    desktop.until(path.exists, "the trial to start", pressing="space")
    let_run(desktop, path, 50)

    # X keycode 25 is the key where a US keyboard has W, and a French one has Z.
    desktop.xdotool("keydown", "25")
    let_run(desktop, path, 40)
    desktop.xdotool("keyup", "25")
    for _ in range(6):
        desktop.xdotool("mousemove_relative", "--", 50, 0)
        time.sleep(0.05)
    desktop.xdotool("keydown", "d")
    let_run(desktop, path, 40)
    desktop.xdotool("keyup", "d", "key", "Escape")
    desktop.until(lambda: read_log(path).sidecar.pauses, "the pause")
    time.sleep(0.5)
    desktop.xdotool("key", "Tab")
    printed = desktop.finish(pressing="Return")

    log = read_log(path)
    table = log.table
    assert table.h1_heading_deg.iloc[-1] - table.h1_heading_deg[0] == pytest.approx(30, abs=0.01)
    for column, offset in (("h1_forward", 0), ("h1_strafe", 90)):
        moving = table[table[column] == 1]
        assert len(moving) >= 20
        assert np.hypot(moving.h1_vx, moving.h1_vy).to_numpy() == pytest.approx(5, abs=1e-3)
        course = np.degrees(np.arctan2(moving.h1_vx, moving.h1_vy))
        assert (course - moving.h1_heading_deg).to_numpy() == pytest.approx(offset, abs=0.01)
    assert (log.sidecar.participant, log.sidecar.outcome) == ("0007", "unfinished")
    assert verify(log).max_target_error_m == 0
    assert "unfinished" in printed


def test_watching_runs_a_trial_to_its_end(desktop):
    desktop.start("watch", "single", "--trial", 3, "--time-limit", 1, "--view", "top-down", "--out", "logs")
    assert "timeout" in desktop.finish(pressing="space")
    assert read_log("logs/dpmp-sca_single_trial-03.csv").table.h1_target.iloc[-1] == 1


QUESTIONNAIRE = """
set = "single"
trials = [1, 2]
practice = 1
settings = { feedback = "path" }
[texts]
consent = "Do you agree?"
instructions = "Herd the cow."
debrief = "Goodbye."
[[questions]]
key = "comment"
text = "Any comment?"
"""


def test_a_study_goes_from_consent_to_debrief(desktop):
    folder = write_study(QUESTIONNAIRE)
    own = folder / "data" / "0007"
    desktop.start("run", folder, "--participant", "0007", "--windowed")
    desktop.until(lambda: desktop.xdotool("search", "--onlyvisible", "--class", "herdlab"), "a window")
    time.sleep(2)
    desktop.xdotool("key", "Tab")
    desktop.until(own.exists, "consent", pressing="Return")
    time.sleep(1)
    desktop.xdotool("type", "--delay", 50, "=1+1")
    desktop.until((own / "answers.json").exists, "the answer", pressing="Return")
    assert "complete" in desktop.finish(pressing="space")
    record = read_record(own)
    assert (record.answers, record.enrolment.consented) == ({"comment": "=1+1"}, True)
    assert [(sidecar.source, sidecar.context["practice"]) for _, sidecar in record.attempts] == [
        ("played", True),
        ("played", False),
    ]
