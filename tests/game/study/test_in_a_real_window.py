"""Scripted keys and clicks, sent through a real X server."""

import re
import time
from pathlib import Path

import pytest

import herdlab
from tests.game.study.scripted import sit
from tests.support import tool, without_the_tutorial, write_study
from trials.study.records import read_record

OWN = Path("study/data/P01")


def window_of(desktop):
    return desktop.until(lambda: desktop.xdotool("search", "--onlyvisible", "--class", "herdlab"), "a window")


@pytest.mark.parametrize(
    ("template", "keys"),
    [("comprehension", ["age", "games", "understood"]), ("trust", ["reliance", "teamwork"] * 2)],
)
def test_a_template_goes_from_consent_to_debrief(desktop, template, keys):
    path = without_the_tutorial(herdlab.init_study("study", template))
    text = re.sub(r"time_limit_s = \d+", "time_limit_s = 0.2", path.read_text()).replace('feedback = "time"', "")
    path.write_text(re.sub(r"trials = \[(\d+),.*", r"trials = [\1]", text).replace("practice = 2", "practice = 1"))
    desktop.start("run", "study", "--participant", "P01")
    assert "complete" in sit(desktop, OWN)
    record = read_record(OWN)
    assert [each.key for each in record.responses] == keys
    assert all(0.3 < each.response_time_s < 60 for each in record.responses)
    assert {sidecar.display["palette"] for _, sidecar in record.attempts} == {"clear"}


QUESTIONS = 'set = "single"\n[texts]\ndebrief = "It was a trick."\n' + "".join(
    f'[[questions]]\nkey = "{key}"\ntext = "?"\ntype = "choice"\noptions = ["a", "b", "c"]\n' for key in "xyz"
)


def test_a_double_click_answers_once_and_azerty_can_quit(desktop):
    tool("setxkbmap")
    desktop.run("setxkbmap", "fr")
    desktop.start("run", write_study(QUESTIONS), "--participant", "P01")
    window_of(desktop)
    time.sleep(3)
    desktop.xdotool("mousemove", 640, 385, "click", "--repeat", 2, "--delay", 200, 1)
    desktop.until(lambda: read_record(OWN).answers, "an answer")
    time.sleep(0.5)
    desktop.xdotool("key", "Escape")
    # X keycode 24 is the key where a US keyboard has Q, and a French one has A.
    assert "interrupted" in desktop.finish(pressing="24")
    assert read_record(OWN).answers == {"x": "b"}
