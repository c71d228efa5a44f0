import json
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from herdlab import HerdlabError
from tests.support import SAMPLES, wait_for, write_study
from tests.trials.study.test_flow import take, words
from trials.logs.sidecar import Sidecar
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan
from trials.study.design.questionnaire.questions import Question
from trials.study.design.texts.markdown import Paragraph, Picture, Run, sheets_of
from trials.study.flow import Flow
from trials.study.preview.schedule import example_record
from trials.study.records import read_record
from trials.study.session import Session
from trials.study.steps import Asking, Ending

ONE_CORE = herdlab.Workers(1)


def responses(folder):
    herdlab.simulate_participants(folder, 4, workers=ONE_CORE)
    herdlab.export(folder, "tidy", "out", answers=True)
    return pd.read_csv("out/responses.csv", keep_default_na=False, dtype=str)


def shortened(folder):
    path = Path(folder, "study.toml")
    text = path.read_text().replace("time_limit_s = 180\n", "")
    path.chmod(0o644)
    path.write_text(text.replace("[settings]", "[settings]\ntime_limit_s = 0.2") if "[settings]" in text else text)
    return folder


def test_trust_gives_a_row_for_each_trial_and_matrix_item():
    table = responses(shortened(herdlab.init_study("s", "trust").parent))
    assert list(table) == ["participant", "condition", "session", "block", "order", "key", "answer", "response_time_s"]
    items = ["teamwork.shared", "teamwork.predictable", "teamwork.alone"]
    cells = [
        ("program", "useful idle"),
        ("unnamed", "useful idle"),
        ("program", "idle useful"),
        ("unnamed", "idle useful"),
    ]
    assert table.iloc[:, :6].to_numpy().tolist() == [
        [f"V00{number}", condition, "1", block, order, key]
        for number, (condition, blocks) in enumerate(cells, 1)
        for first, block in zip((5, 9), blocks.split(), strict=True)
        for order, key in [(str(first + n), "reliance") for n in range(4)] + [("", item) for item in items]
    ]


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("trust", (["trust"] * 3 + ["load.mental", "load.effort", "load.ease"]) * 2),
        ("comprehension", ["age", "devices", "check"]),
        ("two-day", []),
    ],
)
def test_the_example_studies_run_as_written(data, name, keys):
    shutil.copytree(data.parent / "cases" / "studies" / name, "s")
    Path("s").chmod(0o755)
    assert responses(shortened("s")).key.tolist() == keys * 4
    assert {each.state for each in herdlab.study_status("s")} == {"complete"}


TWO_DAYS = """
set = "single"
until = { contained = 2, max_trials = 30 }
settings = { time_limit_s = 31 }
[[blocks]]
name = "later"
set = "single"
trials = [1]
session = 2
[[blocks]]
name = "extra"
set = "single"
trials = [2]
conditions = ["b"]
[[conditions]]
name = "a"
[[conditions]]
name = "b"
[[questions]]
key = "mood"
text = "?"
type = "scale"
when = "after-block"
"""


def test_a_criterion_ends_its_block_and_sessions_and_conditions_pick_theirs(cli):
    report = cli.json("run", write_study(TWO_DAYS, "session_gap_h = 20", 2), "--dry-run", "--participant", 2)
    rows = pd.read_csv("study/dry-runs/2/summary.csv")
    learnt = "".join(rows.outcome[rows.block == "main"].str[0])
    assert (learnt.index("cc"), "t" in learnt) == (len(learnt) - 2, True)
    assert rows[["block", "session"]][-2:].to_numpy().tolist() == [["extra", 1], ["later", 2]]
    assert rows.order.tolist() == list(range(1, report["trials_planned"] + 1))
    assert [(each.block, each.session) for each in read_record(Path("study/dry-runs/2")).responses] == [
        *(("main", 1), ("extra", 1), ("later", 2))
    ]
    assert report["schedules"]["a"] == [
        *("Block main: up to 30 trials, until 2 in a row", "Question mood (scale)", "Session 2, at least 20 h later"),
        *("Block later: 1 trial(s)", "Question mood (scale)", "Debrief"),
    ]


def test_a_failure_starts_the_count_of_successes_in_a_row_again():
    block = 'set = "single"\nuntil = { contained = 2, max_trials = 9 }'
    record = example_record(load_study(write_study(block, version=2)), 0)
    for trial, outcome in zip(record.enrolment.plan, ("contained", "timeout", "contained", "contained"), strict=False):
        assert len(record.trials) == 9
        sidecar = Sidecar.begin(trial.setup, "P1", context={"order": trial.order}, outcome=outcome)
        record.attempts.append((Path(), sidecar))
    assert len(record.trials) == 4


CHECKS = """
set = "single"
trials = [1]
[texts]
instructions = "Herd."
screened_out = "Sorry."
[[conditions]]
name = "a"
instructions = "Alone."
[[conditions]]
name = "b"
[[questions]]
key = "age"
text = "Age?"
type = "number"
eligible = { min = 18 }
[[questions]]
key = "check"
text = "Which?"
type = "choice"
options = ["right", "wrong"]
correct = "right"
attempts = 2
when = "after-instructions"
"""


def answering(participant, *answers):
    answers, met = list(answers), []
    with Session(load_study("study"), participant, "participant") as session:
        flow = Flow(session)
        while not isinstance(step := flow.next(), Ending):
            met.append(words(step))
            flow.answer(step, answers.pop(0)) if isinstance(step, Asking) else take(flow, step)
    return [*met, step.text]


def test_failing_a_check_screens_out_and_frees_the_cell(cli):
    write_study(CHECKS, version=2)
    assert answering("young", 17) == ["Age?", "Sorry."]
    assert answering("careless", 18, "wrong", "wrong") == ["Age?", *["Herd.", "Alone.", "Which?"] * 2, "Sorry."]
    assert answering("slow", 18, "wrong", "right")[-3:] == ["Which?", "Trial 1 of 1", ""]
    status = cli.json("status", "study")
    assert [each["state"] for each in status["participants"]] == ["screened_out", "complete", "screened_out"]
    assert [(each["condition"], each["participants"]) for each in status["cells"]] == [("a", ["slow"]), ("b", [])]
    assert "was screened out" in cli.error("run", "study", "--participant", "young")


def test_someone_who_withdrew_is_left_out_of_analysis_and_export(cli):
    write_study(CHECKS, version=2)
    for participant in ("stays", "goes"):
        answering(participant, 30, "right")
    cli.text("withdraw", "study", "goes")
    for source, format in (("study", "tidy"), ("study/data", "psych-ds")):
        assert herdlab.export(source, format, format, answers=True, include_tests=True).trials == 1
        assert not any("goes" in file.read_text() for file in Path(format).rglob("*.*"))
    assert herdlab.compare("study", []).participant.tolist() == ["stays"]
    assert [each.state for each in herdlab.study_status("study")] == ["withdrawn", "complete"]


@pytest.mark.parametrize(
    ("question", "good", "bad"),
    [
        ({"type": "slider", "max": 10}, [0, 9.5], [None, 11, "5", True, float("nan")]),
        ({"type": "scale"}, [1, 7], [0, 1.5, [1]]),
        (
            {"type": "multiple", "options": ["a", "b"], "required": False},
            [None, ["a", "b"]],
            [[], ["c"], ["a", "a"], "a"],
        ),
        ({"type": "matrix", "items": {"a": "A", "b": "B"}}, [{"a": 1, "b": 7}], [{"a": 1}, {"a": 1, "b": 8}, 3]),
        ({"lines": 2}, ["a\nb", "a" * 2000], [" ", "a" * 2001, 3]),
    ],
)
def test_only_a_possible_answer_is_taken(question, good, bad):
    accepts = Question(key="q", text="?", **question).accepts
    assert [accepts(answer) for answer in good + bad] == [True] * len(good) + [False] * len(bad)


def test_a_matrix_is_scored_with_its_reversed_items():
    question = Question(key="q", text="?", type="matrix", items={"a": "A", "b": "B"}, reverse=["b"], min=0, max=20)
    assert question.score({"a": 12, "b": 2}) == 15


def test_markdown_becomes_pages_and_html_stays_text():
    assert sheets_of("# Hi\n**a** <b>\n---\n2. x ![a cow](my%20cow.png)\n   - [y](https://y.org)") == [
        [Paragraph((Run("Hi"),), "heading", 1), Paragraph((Run("a", bold=True), Run(" <b>")))],
        [
            Paragraph((Run("x "),), level=1, marker="2."),
            Picture("my cow.png", "a cow"),
            Paragraph((Run("y"), Run(" (https://y.org)")), level=2, marker="•"),
        ],
    ]


QUESTION = 'set = "single"\n[[questions]]\nkey = "q"\ntext = """two\nrows = 1"""\n'
VARIED = '\n[[conditions]]\nname = "a"\nsettings = { minimap = true }\n[[conditions]]\nname = "b"'
SILENT_MISTAKES = [
    (QUESTION + 'low = "No"\nhigh = "Yes"', r'row 14, questions\[1\].low: .*did you mean type = "scale"'),
    ('set = "single"\nbreak_s = 30', r"row 10, blocks\[1\].break_s: there is no break"),
    (
        'set = "single"\nsettings.minimap = false' + VARIED,
        r"row 10, .*minimap: this overrides what the conditions vary",
    ),
    ('set = "single"\n[labels]\ntrial = "{numbr}"', r"row 11, labels.trial: .*did you mean 'number'"),
]


@pytest.mark.parametrize(("block", "message"), SILENT_MISTAKES)
def test_version_1_warns_of_what_version_2_refuses(block, message, caplog):
    load_study(write_study(block))
    with pytest.raises(HerdlabError, match=message) as refusal:
        load_study(write_study(block, version=2))
    assert str(refusal.value) in caplog.text


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ('set = "singel"', "row 9, .*did you mean 'single'"),
        ('set = "single"\nsettings = { teamate_name = "A" }', "row 10, .*did you mean 'teammate_name'"),
        ('set = "single"\n[blocks.settings]\nview = "topdown"', "row 11, .*did you mean 'top-down'"),
        ('set = "single"\n\nsettings = { herder = "stil" }', "row 11, .*herder: .*did you mean 'still'"),
        ('set = "single"\nsettings = { teammate_colour = "ornage" }', 'row 10, .*"orange"'),
        ('set = "single"\nuntil = { contained = 3, max_trial = 8 }', "row 10, .*did you mean 'max_trials'"),
        ('set = "single"\nconditions = ["A"]' + VARIED, "row 10, .*no condition 'A'; did you mean 'a'"),
        ('set = "single"\ninstructions = "![a](../x.png)"', "row 10, .*must be a file in the study's folder"),
        ('set = "single"\ninstructions = "![a](study.toml)"', "row 10, .*must be a PNG or JPEG"),
        (QUESTION + 'when = "after_trial"', "row 14, .*did you mean 'after-trial'"),
        (QUESTION + 'when = "after-block"\nblocks = [\n"mian"]', "row 15, .*did you mean 'main'"),
        (QUESTION + 'type = "choice"\noptions = ["Yes", "No"]\ncorrect = "yes"', "row 16, .*did you mean 'Yes'"),
        (QUESTION + 'type = "number"\nmax = 9\neligible = { min = 18 }', "row 16, .*no answer between"),
    ],
)
def test_a_fault_names_its_row_and_what_was_meant(block, message):
    with pytest.raises(HerdlabError, match=message):
        load_study(write_study(block, version=2))


def test_a_new_key_in_version_1_asks_for_version_2():
    with pytest.raises(HerdlabError, match=r"row 10, .*needs version = 2"):
        load_study(write_study('set = "single"\nsession = 2'))


def test_ids_that_all_end_alike_are_warned_of(cli, caplog):
    folder = write_study('set = "single"\ntrials = [1]' + VARIED)
    herdlab.dry_run_study(folder, "P01")
    assert not caplog.text
    herdlab.dry_run_study(folder, "P02_day1")
    assert "The 1 that ends P02_day1" in caplog.text
    assert "P01, P02_day1" in cli.text("status", folder)


def test_the_last_practice_is_called_so_only_if_it_is():
    block = 'set = "single"\ntrials = [1, 2]\npractice = 1\n'
    write_study(f'{block}[[blocks]]\nname = "b"\n{block}')
    assert [text[:13] for text in answering("a") if "count" in text] == ["The next tria", "That was the "]


@pytest.mark.parametrize(("version", "palette", "start_m"), [(1, "original", 0), (2, "clear", 15)])
def test_version_1_keeps_its_look_and_its_start_in_the_pen(version, palette, start_m):
    trial = make_plan(load_study(write_study('set = "merino"', version=version)), "1", 0, True)[0]
    start = trial.setup.trial.herders[0]
    assert (trial.presentation.palette, round(abs(complex(start.x, start.y)))) == (palette, start_m)


KILLED_AGAIN_AND_AGAIN = """
import os, sys, time, herdlab
from trials.study.flow import Flow
herdlab.simulate("team", only=[1], out="warm-up", time_limit_s=1)
answer = Flow.answer

def slowly(flow, step, *rest):
    time.sleep(0.03)
    answer(flow, step, *rest)
    os.write(os.open("answered", os.O_APPEND | os.O_CREAT | os.O_WRONLY), b".")
    time.sleep(0.03)

Flow.answer = slowly
for _ in sys.stdin:
    if child := os.fork():
        print(child, flush=True)
        print(os.waitpid(child, 0)[1], flush=True)
    else:
        herdlab.dry_run_study("s", "P1", resume=True)
        os._exit(0)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_twenty_kills_ask_nothing_twice_and_lose_no_answer():
    path = herdlab.init_study("s", "trust")
    path.write_text(path.read_text().replace('set = "team"', 'set = "team"\nrepeats = 6'))
    own, rng, kept = shortened(Path("s")) / "dry-runs" / "P1", random.Random(1), []
    command = [sys.executable, "-c", KILLED_AGAIN_AND_AGAIN]
    Path("answered").touch()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as runner:
        for _ in range(20):
            before = len(Path("answered").read_text())
            runner.stdin.write("go\n")
            child = int(runner.stdout.readline())
            wait_for(lambda before=before: len(Path("answered").read_text()) > before, "an answer", step=0.002)
            time.sleep(rng.uniform(0, 0.08))
            os.kill(child, 9)
            assert runner.stdout.readline().strip() == "9"
            stored = read_record(own).responses
            assert (stored[: len(kept)], len(stored) >= len(Path("answered").read_text())) == (kept, True)
            kept = stored
    herdlab.dry_run_study("s", "P1", resume=True)
    stored = read_record(own).responses
    assert len({(each.key, each.block, each.order) for each in stored}) == len(stored) == 50
    assert stored[: len(kept)] == kept


def test_a_stored_study_of_version_2_still_resumes():
    shutil.copytree(SAMPLES / "study-v2", "study")
    own = Path("study/dry-runs/P01")
    assert [json.loads((own / f"{name}.json").read_text())["version"] for name in ("participant", "answers")] == [2, 2]
    before = read_record(own).responses
    assert [(each.key, each.order, each.verdict) for each in before] == [("age", None, "right"), ("load", 1, None)]
    assert herdlab.dry_run_study("study", "P01", resume=True).progress.trials_done == 2
    assert read_record(own).responses[:2] == before
