import csv
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest

import herdlab
from herdlab import HerdlabError
from tests.support import HERDLAB, SAMPLES, wait_for, write_study
from trials.study.design.counterbalance import balanced_latin_square, choose_cell
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan
from trials.study.design.questionnaire.questions import Question
from trials.study.design.templates.writing import TEMPLATES
from trials.study.records import read_record
from trials.study.session import Session


def plan(study, participant):
    return make_plan(study, participant, choose_cell(study.protocol, participant, []), with_person=True)


@pytest.mark.parametrize(
    ("template", "practice", "counted"), list(zip(TEMPLATES[:4], (5, 11, 11, 13), (15, 18, 18, 18), strict=True))
)
def test_each_template_loads_with_the_papers_numbers(template, practice, counted):
    herdlab.init_study("s", template)
    assert [step.practice for step in plan(load_study("s"), "1")] == [True] * practice + [False] * counted
    with pytest.raises(HerdlabError, match="exists already"):
        herdlab.init_study("s", template)


def test_the_shuffle_keeps_practice_apart_and_follows_the_seed_and_the_id():
    def ids(participant, seed=1):
        study = load_study(
            write_study('set = "single"\npractice = 5\norder = "Shuffle"\nrepeats = 2', f"seed = {seed}")
        )
        return [step.setup.trial.id for step in plan(study, participant)]

    order = ids("0007")
    assert sorted(order[:5]) == [1, 2, 3, 4, 5]
    assert sorted(order[5:20]) == sorted(order[20:]) == list(range(6, 21))
    assert order[5:20] != order[20:]
    assert order == ids("0007")
    assert order not in (ids("7"), ids("0007", seed=2))


@pytest.mark.parametrize("size", range(1, 8))
def test_the_latin_square_balances_places_and_neighbours(size):
    rows = balanced_latin_square(size)
    places = Counter(cell for row in rows for cell in enumerate(row))
    neighbours = Counter(pair for row in rows for pair in pairwise(row))
    assert (len(places), len(neighbours)) == (size * size, size * (size - 1))
    assert len(set(places.values())) == 1
    assert len(set(neighbours.values())) <= 1


DESIGN = """
set = "single"
trials = [1]
pinned = true
settings = { teammates = 0 }
[[blocks]]
name = "a"
set = "single"
trials = [2, 3, 4]
break_before = true
break_every = 2
break_s = 7
settings = { view = "top-down", parameters = { cows = { beta = 0.5 } } }
[[blocks]]
name = "b"
set = "single"
trials = [5]
[[conditions]]
name = "alone"
[[conditions]]
name = "=helped"
settings = { teammates = 2, minimap = true, parameters = { cows = { alpha = 9 } } }
"""


@pytest.mark.parametrize("names", [["P1", "P2", "P3", "P4"], ["a", "b", "c", "d"]], ids=["numbered", "by arrival"])
def test_conditions_are_crossed_with_block_orders(names):
    folder = write_study(DESIGN, 'block_order = "latin-square"')
    enrolments = [read_record(herdlab.dry_run_study(folder, name).progress.folder).enrolment for name in names]
    cells = {(each.condition, *dict.fromkeys(step.block for step in each.plan)) for each in enrolments}
    assert cells == {(condition, "main", *order) for condition in ("alone", "=helped") for order in ("ab", "ba")}
    assert ",'=helped," in (folder / "dry-runs" / names[1] / "summary.csv").read_text()


def test_a_block_overrides_a_condition_which_overrides_the_study():
    steps = plan(load_study(write_study(DESIGN)), "2")
    assert [len(step.setup.seats) for step in steps] == [1, 3, 3, 3, 3]
    assert [step.break_s for step in steps] == [None, 7, None, 7, None]
    assert [seat.herder for seat in steps[1].setup.seats] == ["person", "dpmp-sca", "dpmp-sca"]
    assert (steps[1].presentation.view, steps[1].presentation.minimap) == ("top-down", True)
    assert steps[1].setup.population_parameters.items() >= {"alpha": 9, "beta": 0.5}.items()


@pytest.mark.parametrize(
    ("block", "head", "message"),
    [
        ('set = "single"\nrepeets = 2', "", r"row 10, blocks\[1\].repeets: unknown key"),
        ('set = "absent.csv"', "", r"row 9, blocks\[1\].set: .*no such file"),
        ('set = "single"\ntrials = [99]', "", "has no trial 99"),
        ('set = "single"\npractice = 21', "", "only 20 trials"),
        ('set = "single"\nrepeats = 500', "", "the limit is 2000"),
        ('set = "single"\nsettings = { physics = "moon" }', "", "unknown physics"),
        ('set = "single"\n[[blocks]]\nname = "main"\nset = "multi"', "", "two blocks are called 'main'"),
        ('set = "single"\n[[questions]]\nkey = "q"\ntext = "?"\ntype = "choice"', "", "two different options"),
        ('set = "single"\ninstructions = "牛"', "", "latin lacks the characters 牛"),
        ('set = "single"', 'font = "study.toml"', "not a TrueType"),
    ],
)
def test_a_fault_in_a_study_is_named(block, head, message):
    with pytest.raises(HerdlabError, match=f"study.toml: .*{message}"):
        load_study(write_study(block, head))


@pytest.mark.parametrize(
    ("typed", "answer"), [(" 23 ", 23), ("20,5", 20.5), ("17", None), ("true", None), ("=1+1", None)]
)
def test_a_number_is_read_as_people_type_it(typed, answer):
    assert Question(key="age", text="?", type="number", min=18).rules.answers_from(typed) == (
        [] if answer is None else [answer]
    )


def test_a_dry_run_fills_a_folder_and_reports_its_length(cli):
    folder = write_study('set = "single"\ntrials = [2, 1]\nbreak_every = 1\nbreak_s = 60')
    report = cli.json("run", folder, "--dry-run", "--participant", "0007")
    assert (report["state"], report["trial_time_s"], report["estimated_session_s"]) == ("complete", 1, 71)
    own = folder / "dry-runs" / "0007"
    assert (own / "study.toml").read_text() == (folder / "study.toml").read_text()
    assert [trial.id for trial in herdlab.load_trials(own / "sets" / "main.toml").trials] == [2, 1]
    rows = list(csv.DictReader((own / "summary.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["participant"], row["trial_id"], row["kind"]) for row in rows] == [
        ("0007", n, "dry-run") for n in "21"
    ]
    assert herdlab.read_log(own / rows[0]["log"]).sidecar.source == "simulated"
    assert "has finished" in cli.error("run", folder, "--dry-run", "--participant", "0007")
    assert "2 of 2" in cli.text("status", folder)


def test_a_resumed_session_names_changes_and_keeps_its_own_settings(cli, caplog):
    folder = write_study('set = "single"\ntrials = [1, 2]')
    herdlab.dry_run_study(folder, "José", progress=lambda steps: steps[:1])
    write_study('set = "single"\ntrials = [1, 3]\nsettings = { physics = "paper" }')
    assert "1 of 2 trials already; --resume" in cli.error("run", folder, "--dry-run", "--participant", "José")
    herdlab.dry_run_study(folder, "José", resume=True)
    assert "blocks[1].settings.physics was not set, is now 'paper'" in caplog.text
    assert "block 'main' changed: trial 2, 3" in caplog.text
    second = read_record(folder / "dry-runs" / "José").finished[2][1]
    assert (second.physics, second.trial.id) == ("study", 2)


def test_two_processes_cannot_write_one_participant(cli):
    folder = write_study()
    with Session(load_study(folder), "P_01", "dry-run") as session:
        session.enrol(consented=False)
        command = [*HERDLAB, "run", folder, "--dry-run", "--participant", "P_01", "--resume"]
        assert "being run by another" in subprocess.run(command, capture_output=True, text=True).stderr
        assert cli.json("status", folder)["participants"][0]["state"] == "running"
    assert herdlab.study_status(folder)[0].state == "interrupted"
    assert "more than case" in cli.error("run", folder, "--dry-run", "--participant", "p_01")


def test_an_id_cannot_leave_its_folder(cli):
    folder = write_study()
    assert "participant ID" in cli.error("run", folder, "--dry-run", "--participant", "../x")
    assert [path.name for path in Path().rglob("*")] == ["study", "study.toml"]


KILLED_AGAIN_AND_AGAIN = """
import os, sys, herdlab
herdlab.simulate("single", only=[1], out="warm-up")
for _ in sys.stdin:
    # A fork spares each of the twenty runs the second that Python takes to start.
    if child := os.fork():
        print(child, flush=True)
        print(os.waitpid(child, 0)[1], flush=True)
    else:
        herdlab.dry_run_study("study", "0007", resume=True)
        os._exit(0)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_twenty_kills_leave_every_trial_complete_exactly_once():
    folder = write_study('set = "single"\nrepeats = 4\norder = "shuffle"\nsettings = { time_limit_s = 20 }')
    logs, rng, kept = folder / "dry-runs" / "0007" / "logs", random.Random(3), {}
    command = [sys.executable, "-c", KILLED_AGAIN_AND_AGAIN]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as runner:
        for kill in range(20):
            before = len(list(logs.glob("*.csv")))
            runner.stdin.write("go\n")
            child = runner.stdout.readline().strip()
            if kill % 4:
                wait_for(lambda before=before: len(list(logs.glob("*.csv"))) > before, "a new trial", step=0.005)
            time.sleep(rng.uniform(0, 0.1))
            subprocess.run(["sh", "-c", f"kill -9 {child}"], check=True)
            assert runner.stdout.readline().strip() == "9"
            for path, _ in read_record(logs.parent).finished.values() if logs.exists() else ():
                for file in (path, path.with_suffix(".json")):
                    kept.setdefault(file, file.read_bytes())
    herdlab.dry_run_study(folder, "0007", resume=True)
    record = read_record(logs.parent)
    done = [sidecar for _, sidecar in record.attempts if sidecar.outcome != "unfinished"]
    assert [(each.context["order"], each.trial.id) for each in done] == [
        (step.order, step.setup.trial.id) for step in record.enrolment.plan
    ]
    assert len(record.attempts) - len(done) >= 5
    assert all(file.read_bytes() == content for file, content in kept.items())
    assert len((logs.parent / "summary.csv").read_text().splitlines()) == 81
    assert "started again" in herdlab.study_status(folder)[0].warnings[0]


def test_a_stored_study_of_version_1_still_resumes():
    shutil.copytree(SAMPLES / "study-v1", "study")
    (before,) = herdlab.study_status("study")
    assert (before.state, before.trials_done, before.warnings) == ("interrupted", 1, [])
    assert read_record(before.folder).answers == {"comment": "=1+1"}
    assert herdlab.dry_run_study("study", "0007", resume=True).progress.trials_done == 2
