import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from herdlab import HerdlabError, study_status
from tests.trials.study.varied import WATCH, WHO, record_both_sides, sitting, summary_of, take, to_the_end, write
from trials.study.steps import Asking, Watching

OWN = Path("study/data/P1")


@pytest.fixture
def first():
    """P1 has watched it, and stopped at its question."""
    write(WATCH, questions=[WHO])
    record_both_sides(count=1)
    with sitting() as flow:
        return take(flow)


def a_day_passes():
    steps = json.loads((OWN / "steps.json").read_text())
    steps["passed"]["watched/1"] = (datetime.now().astimezone() - timedelta(days=1)).isoformat()
    (OWN / "steps.json").write_text(json.dumps(steps))


def test_a_recording_is_shown_again_before_its_question_and_the_data_says_so(first):
    a_day_passes()
    with sitting() as flow:
        again = take(flow)
        assert (type(again), again.trial, again.title) == (Watching, first.trial, first.title)
    with sitting() as flow:
        assert [type(step) for step in to_the_end(flow)[:-1]] == [Asking, Watching, Asking]
    assert [row["attempts"] for row in summary_of(OWN)] == ["2", "1"]
    assert [each.split(",")[0] for each in study_status("study")[0].warnings] == ["shown again"]


def test_a_reload_gives_no_second_look(first):
    with sitting() as flow:
        assert isinstance(flow.next(), Asking)


def test_if_it_cannot_be_shown_again_the_late_answer_is_marked(first):
    a_day_passes()
    with sitting() as flow:
        flow.skip(flow.next(), HerdlabError("gone"))
        assert isinstance(take(flow), Asking)
    assert [row["outcome"] for row in summary_of(OWN)] == ["watched"]
    assert study_status("study")[0].warnings[0].startswith("answered over 5 minutes after the recording")


def test_virtual_judges_are_said_to_have_watched(first, cli):
    said = cli.text("simulate", "study", "--participants", 2, "--jobs", 1)
    assert said.startswith("4 simulated viewings of recordings are written")
