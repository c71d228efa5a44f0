import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import herdlab
from agents.herder import Bystander
from herdlab import HerdlabError, read_log, verify
from tests.support import SAMPLES, make_set, make_setup
from trials.files.names import participant_id
from trials.files.storage import StorageError
from trials.logs.digits import WIDEST, write_row
from trials.runs.run import LogDestination, TrialRun

NEAR = {"herders": [(28, 0, -90)], "targets": [(20, 0)]}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def log_path():
    return herdlab.simulate(make_set(**NEAR), time_limit_s=2, out="logs")[0].log


def running(**settings):
    setup = make_setup(**NEAR, with_person=True, **settings)
    return TrialRun(setup, LogDestination.in_folder(Path("logs"), setup, "0007"), {0: Bystander()})


def test_a_log_has_a_row_for_each_tick_and_says_what_was_run():
    (result,) = herdlab.simulate(make_set(**NEAR), physics="paper", seed=4, overrides={"k_g": 40}, out="logs")
    log = read_log(result.log)
    table, sidecar = log.table, json.loads(result.log.with_suffix(".json").read_text())
    assert table.time.to_numpy() == pytest.approx(np.arange(len(table)) * 0.02)
    assert table.time.iloc[-1] == result.duration_s == sidecar["duration_s"]
    assert table.iloc[0][["h1_x", "h1_y", "h1_heading_deg", "t1_x", "t1_y"]].tolist() == [28, 0, -90, 20, 0]
    assert table.t1_contained.tolist() == [0] * (len(table) - 1) + [1]
    assert (table.t1_influenced == (np.hypot(table.t1_x - table.h1_x, table.t1_y - table.h1_y) < 10)).all()
    assert table.h1_vx[1:].to_numpy() == pytest.approx(np.diff(table.h1_x) * 50, abs=1e-4)
    assert set(table.h1_target) == {0, 1}
    assert (sidecar["outcome"], sidecar["seed"], sidecar["source"]) == ("contained", 4, "simulated")
    assert sidecar["population_parameters"]["alpha"] == 20
    assert sidecar["seats"][0]["parameters"]["k_g"] == 40


def test_nothing_is_overwritten(log_path):
    before = {path: path.read_bytes() for path in log_path.parent.iterdir()}
    stray = log_path.with_name(f"{log_path.stem}_2.json")
    stray.write_text("mine")
    again = herdlab.simulate(make_set(**NEAR), time_limit_s=1, out="logs")[0].log
    assert again.name == "dpmp-sca_test_trial-01_3.csv"
    assert all(path.read_bytes() == content for path, content in before.items())
    assert stray.read_text() == "mine"


@pytest.mark.parametrize(
    ("error", "reason"), [(ValueError("boom"), "error: ValueError: boom"), (KeyboardInterrupt(), "quit")]
)
def test_an_exception_loses_no_row(error, reason):
    def play():
        with run:
            for _ in range(13):
                run.tick()
            raise error

    run = running()
    with pytest.raises(type(error)):
        play()
    log = read_log(run.result.log)
    assert (len(log.table), log.sidecar.outcome, log.sidecar.stopped_by) == (14, "unfinished", reason)
    assert log.sidecar.participant == "0007"


DYING = """
import os, resource, signal, sys
import herdlab

class Doomed(herdlab.DpmpHerder):
    def command(self, observation):
        if observation.tick == 99:
            if sys.argv[1] == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))
        return super().command(observation)

try:
    herdlab.simulate("single", herder="__main__:Doomed", out="logs")
except herdlab.HerdlabError as error:
    sys.exit(str(error))
"""


@posix_only
def test_a_kill_loses_a_tenth_of_a_second_at_most():
    assert subprocess.run([sys.executable, "-c", DYING, "kill"]).returncode == -9
    log = read_log(next(Path("logs").glob("*.csv")))
    assert (log.sidecar.outcome, log.sidecar.stopped_by) == ("unfinished", None)
    assert 94 <= log.sidecar.ticks <= 99
    assert verify(log).max_target_error_m == 0


@posix_only
def test_a_full_disk_stops_the_trial_and_leaves_whole_rows():
    ended = subprocess.run([sys.executable, "-c", DYING, "fill"], capture_output=True, text=True)
    (path,) = Path("logs").glob("*.csv")
    assert f"{path}: cannot be written" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert path.read_text().endswith("\n")
    log = read_log(path)
    assert (log.sidecar.outcome, log.sidecar.stopped_by) == ("unfinished", "disk")
    assert log.sidecar.ticks > 99


def test_an_unwritable_folder_is_refused():
    Path("file").touch()
    with pytest.raises(StorageError, match="cannot be written"):
        herdlab.simulate("single", out="file/logs")


def test_a_torn_last_row_of_an_unfinished_log_is_dropped():
    with running() as run:
        for _ in range(10):
            run.tick()
    path = run.result.log
    path.write_bytes(path.read_bytes()[:-30] + b"\0" * 50)
    assert read_log(path).sidecar.ticks == 9


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: ("Title\n\n" + text.upper().replace(",", "\t").replace("\n", "\r\n\r\n")).encode("utf-16"),
        lambda text: text.strip().encode(),
        lambda text: text.replace("\n", ",remarks\n", 1).replace("0\n", "0,seen\n").encode(),
    ],
)
def test_a_resaved_log_reads_the_same(log_path, resave):
    clean = read_log(log_path).table
    log_path.write_bytes(resave(log_path.read_text()))
    np.testing.assert_allclose(read_log(log_path).table, clean, atol=1e-12)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: [*lines[:5], "oops" + lines[5][4:], *lines[6:]], "row 6, column time: 'oops' is not a number"),
        (lambda lines: lines[:5] + lines[6:], "row 6, column time: it should be 0.08"),
        (lambda lines: lines[:50], "it has 49 rows, but its sidecar says 101"),
        (lambda lines: lines[:1], "header but no rows"),
        (lambda lines: [lines[0].replace("t1_y", "z"), *lines[1:]], "column t1_y: this column is missing"),
    ],
)
def test_a_damaged_log_is_refused_with_its_place(log_path, damage, message):
    log_path.write_text("".join(damage(log_path.read_text().splitlines(keepends=True))))
    with pytest.raises(HerdlabError, match=message):
        read_log(log_path)


def test_a_missing_or_newer_sidecar_is_named(log_path):
    sidecar = log_path.with_suffix(".json")
    sidecar.write_text(sidecar.read_text().replace('"format_version": 1', '"format_version": 99'))
    with pytest.raises(HerdlabError, match="newer Herdlab"):
        read_log(log_path)
    sidecar.unlink()
    with pytest.raises(HerdlabError, match=r"its sidecar .* is missing"):
        read_log(log_path)


def test_verify_notices_other_physics_and_an_altered_position(log_path):
    assert verify(log_path).max_target_error_m == 0
    assert verify(log_path, physics="paper").max_target_error_m > 0.5
    log = read_log(log_path)
    log.table.loc[80, "t1_y"] += 0.25
    assert verify(log).max_target_error_m == pytest.approx(0.25, abs=1e-6)
    assert verify(log, until=1.5).max_target_error_m == 0


def test_stored_samples_of_version_1_still_open():
    log = read_log(SAMPLES / "log-v1.csv")
    assert (len(log.table), log.sidecar.outcome) == (11, "timeout")
    assert log.sidecar.trial == herdlab.load_trials(SAMPLES / "set-v1.toml").trials[0]
    assert verify(log).max_target_error_m == 0


@pytest.mark.parametrize("text", ["0007", "P_01", "José", "参加者1"])
def test_an_id_stays_as_it_is(text):
    assert participant_id(text) == text


@pytest.mark.parametrize("text", ["../x", "a/b", "a\\b", "=1+1", "-1", "", " ", "NUL", "x" * 41, "a:b", "a\n1"])
def test_an_unsafe_id_is_refused(text):
    with pytest.raises(HerdlabError, match="participant ID"):
        participant_id(text)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=5), st.sampled_from([0, 2, 6]))
def test_numbers_are_written_to_their_decimals(values, decimals):
    row, out = np.array([*values, np.nan]), np.empty(WIDEST * 6, np.uint8)
    *cells, blank = out[: write_row(row, np.full(len(row), decimals), out)].tobytes().decode().split(",")
    assert blank == "\n"
    assert [float(cell) for cell in cells] == pytest.approx(values, abs=0.5001 * 10**-decimals, rel=0)
    assert cells == [f"{float(cell) + 0.0:.{decimals}f}" for cell in cells]
