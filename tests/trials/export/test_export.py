import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from agents.field import Fence, Field, Obstacle
from tests.support import SAMPLES, log_on, write_study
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


COURSE = Field(
    x=(-90, 30),
    obstacles=[Obstacle(x=-20, y=5, radius=3, kind="tree")],
    fences=[Fence(start=(-30, -45), end=(-30, -7))],
    sight_m=25,
    herder_speed=7,
)
OF_THE_FIELD = ["wall_left", "wall_right", "wall_bottom", "wall_top", "sight_m", "herder_speed", "obstacles", "fences"]


def test_exports_carry_each_trial_s_field(caplog):
    for name, field in (("a", Field()), ("b", COURSE)):
        log_on(field, f"logs/{name}.csv", name, time_limit_s=0.1)
    herdlab.export("logs", "tidy", "tidy")
    herdlab.export("logs", "psych-ds", "ds")
    files = [pd.read_csv(f"ds/data/subject-{name}_session-1_trial-01_data.csv") for name in "ab"]
    for table in (pd.read_csv("tidy/trials.csv"), pd.concat(each.tail(1) for each in files)):
        assert list(table)[-8:] == OF_THE_FIELD
        assert table[OF_THE_FIELD].astype(object).fillna("").to_numpy().tolist() == [
            [-60, 60, -45, 45, "", 5, 0, 0],
            [-90, 30, -45, 45, 25, 7, 1, 1],
        ]
    for path, key in (
        ("tidy/barriers.csv", 2),
        ("ds/data/task-barriers_data.csv", "subject-b_session-1_trial-01_data.csv"),
    ):
        assert (barriers := pd.read_csv(path)).astype(object).fillna("").to_numpy().tolist() == [
            [key, "tree", 1, -20, 5, 3, "", ""],
            [key, "fence", 1, -30, -45, "", -30, -7],
        ]
    about = json.loads(Path("ds/dataset_description.json").read_text())
    assert all(
        name in about["variableMeasured"] and name in about["description"] for name in [*barriers, *OF_THE_FIELD]
    )
    assert not caplog.text
    assert "not on the standard field" in herdlab.export("logs", "tidy", "alone.csv").notes[0]


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("x", "other walls (x from -90 to 30 m, y from -45 to 45 m)"),
        ("obstacles", "1 obstacle(s)"),
        ("fences", "1 fence(s)"),
        ("sight_m", "fog at 25 m"),
        ("herder_speed", "a herder's speed of 7 m/s"),
    ],
)
def test_the_unity_format_refuses_another_field_before_it_writes(cli, key, cause):
    log_on(Field(), "logs/a.csv", "a", time_limit_s=0.1)
    log_on(Field(**{key: getattr(COURSE, key)}), "logs/b.csv", "b", {"kind": "pilot"}, time_limit_s=0.1)
    error = cli.error("export", "logs", "--format", "unity", "--out", "new/out", "--include-tests")
    assert f"b.csv: it has {cause}\n" in error
    assert not Path("new").exists()
    assert herdlab.export("logs", "unity", "out").trials == 1
