import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from tests.support import SAMPLES, write_study
from trials.logs.folders import find_logs
from trials.runs.run import run_headless
from trials.study.design.loading import load_study
from trials.study.session import Session

IDS = ("0007", "José", "P01", "P_01")
BLOCKS = 'set = "single"\ntrials = [8]\nrepeats = 2\n[[blocks]]\nname = "=pair"\nset = "team"\ntrials = [1]'


@pytest.fixture
def study():
    folder = write_study(BLOCKS)
    for participant in IDS:
        with Session(load_study(folder), participant, "dry-run") as session:
            session.enrol(consented=False)
            session.answer("comment", "=1+1")
            for step in session.record.remaining:
                run_headless(step.setup, session.destination(step))
    return folder


@pytest.mark.parametrize("format", ["tidy", "parquet"])
def test_the_long_form_has_every_body_at_every_tick(cli, study, format):
    assert cli.json("export", study, "--format", format, "--out", "out")["trials"] == 12
    (file,) = Path("out").glob("samples.*")
    table = pd.read_parquet(file) if format == "parquet" else pd.read_csv(file, dtype={"participant": str})
    assert (tuple(table.participant.unique()), set(table.source), len(table)) == (IDS, {"simulated"}, 4 * 26 * 9)
    assert set(table.block) == {"main", "=pair" if format == "parquet" else "'=pair"}
    log = herdlab.read_log(next(study.rglob("0007_003*.csv")))
    second_herder = table.query("participant == '0007' and order == 3 and id == 'h2'")
    np.testing.assert_allclose(second_herder[["time", "x", "y"]], log.table[["time", "h2_x", "h2_y"]])
    assert table.query("role == 'target'").touched_zone.notna().all()
    assert sorted(path.name for path in Path("out").iterdir()) == [file.name, "trials.csv"]


def test_psych_ds_names_and_columns(cli, study):
    cli.text("export", study, "--format", "psych-ds", "--out", "out", "--answers")
    files = list(Path("out/data").iterdir())
    assert len(files) == 13
    assert all(re.fullmatch(r"([a-z]+-[A-Za-z0-9]+_)+data\.csv", file.name) for file in files)
    assert Path("out/data/subject-0007_session-1_trial-02_data.csv").exists()
    description = json.loads(Path("out/dataset_description.json").read_text())
    assert (description["@type"], description["name"]) == ("Dataset", "Test")
    assert sorted(description["variableMeasured"]) == sorted({name for file in files for name in pd.read_csv(file)})
    assert "José,comment,'=1+1" in Path("out/data/task-questionnaire_data.csv").read_text("utf-8")


def test_unity_files_read_back_and_export_unchanged(study):
    herdlab.export(study, "unity", "out")
    ours = herdlab.read_log(next(study.rglob("P_01_003*.csv")))
    (path,) = Path("out/SessionP_01/ExperimentData").glob(
        "FirstPersonHerding_sessionP_01__trialIdentifier01_trialOrder03_*"
    )
    back = herdlab.read_log(path)
    assert back.sidecar.participant == "P_01"
    np.testing.assert_allclose(back.herders("x", "y", "heading_deg"), ours.herders("x", "y", "heading_deg"), atol=1e-5)
    np.testing.assert_allclose(back.targets(), ours.targets())


def test_the_originals_logs_keep_their_names_headers_and_positions(data):
    done = herdlab.export(data / "unity" / "logs", "unity", "out")
    assert (done.trials, len(done.unreadable)) == (len(list((data / "unity" / "logs").glob("*.csv"))) - 1, 1)
    for path in find_logs([Path("out")]):
        ours, theirs = pd.read_csv(path), pd.read_csv(data / "unity" / "logs" / path.name)
        assert list(ours) == list(theirs)
        places = [name for name in theirs if re.fullmatch(r"(p|hA|t)\d+(x|z|ct|run)", name)]
        pd.testing.assert_frame_equal(ours[places], theirs[places], check_dtype=False, atol=1e-12)


def test_tests_are_left_out_beside_real_data_and_a_bad_file_stops_nothing(cli, study):
    herdlab.simulate("single", only=[1], time_limit_s=1, out=study / "more")
    (study / "more" / "FirstPersonHerding_session1__trialIdentifier01.csv").touch()
    done = cli.json("export", study, "--out", "one.csv")
    assert (done["trials"], list(done["left_out"].values()), len(done["unreadable"])) == (1, [12], 1)
    assert len(pd.read_csv("one.csv")) == 2 * 51
    assert "exists already" in cli.error("export", study, "--out", "one.csv")


def test_a_failed_export_leaves_nothing(cli):
    assert "nothing to export" in cli.error("export", SAMPLES / "set-v1.toml", "--out", "out")
    assert not list(Path().iterdir())


def test_the_doctor_without_a_display_or_a_disk(cli):
    assert {check["name"]: check["status"] for check in cli.json("doctor")["checks"]}["display"] == "fail"
    Path("file").touch()
    assert cli.json("doctor", "--out", "file/logs")["checks"][-1]["status"] == "fail"


def test_the_doctor_in_a_real_window(desktop):
    desktop.start("doctor", "--json")
    checks = {check["name"]: check for check in json.loads(desktop.finish())["checks"]}
    assert list(checks) == ["display", "refresh rate", "monitors", "mouse", "frame times", "disk"]
    assert (checks["display"]["finding"], checks["mouse"]["status"]) == ("1280 × 720 on x11", "ok")


def test_tables_for_people_are_marked_as_utf8_and_the_others_are_not(study):
    for format in ("tidy", "unity", "psych-ds"):
        herdlab.export(study, format, format, answers=True)
    herdlab.dry_run_study(study, "Zoë")
    marked = {path.as_posix() for path in Path().rglob("*.csv") if path.read_bytes().startswith(b"\xef\xbb\xbf")}
    assert {path for path in marked if "summary" not in path} == {
        f"tidy/{name}.csv" for name in ("samples", "trials", "answers", "responses", "participants")
    }
    assert "study/dry-runs/Zoë/summary.csv" in marked
    assert "José" in set(pd.read_csv("tidy/samples.csv").participant)
