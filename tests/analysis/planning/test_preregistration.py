"""`herdlab preregister`."""

import hashlib
from pathlib import Path

import pytest

import herdlab
from tests.analysis.planning.test_checking import STUDY, primary, study_with
from trials.study.design.loading import load_study
from trials.study.flow import Flow
from trials.study.session import Session

PLAN = f"""{primary("duration_s", "condition * speed")}
question = "Does <b>hurry</b> ![help](x.png)?"
secondary = ["effort", {{ measure = "pushes", effect = "block" }}]
participants = 128
exclude = {{ success_rate_under = 0.25 }}"""


def test_it_has_the_design_the_sample_the_measures_the_exclusions_and_the_tests(cli, caplog):
    assert cli.json("preregister", study_with(PLAN), "--out", "new/plan.md") == {"file": str(Path("new/plan.md"))}
    parts = dict(part.partition("\n")[::2] for part in Path("new/plan.md").read_text("utf-8").split("\n## ")[1:])
    wanted = {
        "Question": ["Does the effect of condition on duration depend on speed?"],
        "Design": [
            "told, between participants, has instructions of its own (“Hurry.”)",
            "slow (herder_speed = 3)",
            "main: 4 trials of the set single, in a random order",
        ],
        "Sample": ["No participant had begun", "until 128 participants", "80% power for an effect of d = 0.50"],
        "Measures": ["duration_s: the time until", "effort, at the end: “?” (a scale from 1 to 7)"],
        "Exclusions": ["a success rate under 25%"],
        "Tests": [
            "the interaction condition × speed on duration_s",
            "family of 2:\n\n- pushes: block\n- effort: condition",
            "block is confounded with order",
        ],
    }
    assert list(parts) == list(wanted)
    for heading, phrases in wanted.items():
        assert [each for each in phrases if each not in parts[heading]] == []
    assert "fill in" not in caplog.text
    Path("study/study.toml").write_bytes((STUDY + PLAN).replace("\n", "\r\n").encode("utf-8-sig"))
    checksum = hashlib.sha256(Path("study/study.toml").read_bytes()).hexdigest()
    assert checksum in herdlab.preregister("study", "b.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "words"),
    [("a.md", r"\<b>hurry\</b> ![help]\(x.png)"), ("a.HTML", "&lt;b&gt;hurry"), ("a.txt", "<b>hurry</b>")],
)
def test_users_text_stays_text(name, words):
    assert words in herdlab.preregister(study_with(PLAN), name).read_text("utf-8")


def test_what_the_plan_leaves_open_is_marked_and_data_that_exists_is_declared(caplog):
    with Session(load_study(study_with(primary("duration_s", "speed"))), "P01", "participant") as session:
        Flow(session).next()
    text = herdlab.preregister("study", "a.md").read_text("utf-8")
    assert "TO FILL IN: How many participants" in text
    assert "34 for dz = 0.5" in text
    assert "1 participant had begun" in text
    assert "a place to fill in" in caplog.text
    text = herdlab.preregister(study_with("", STUDY.removesuffix("[analysis]\n")), "b.md").read_text("utf-8")
    assert "TO FILL IN: Which test" in text
    assert "1 began with another analysis plan" in text
    assert "All effects are exploratory" in text


def test_no_file_is_overwritten_or_given_a_form_that_it_does_not_have(cli):
    Path("a.md").write_text("mine")
    assert "exists already" in cli.error("preregister", study_with(PLAN), "--out", "a.md")
    assert ".md, .txt, .html" in cli.error("preregister", "study", "--out", "a.docx")
    assert Path("a.md").read_text() == "mine"
