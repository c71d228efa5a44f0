import os
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from tests.support import make_set

NAME = "FirstPersonHerding_session0007__trialIdentifier08_trialOrder02_2024228_95346.csv"
HEADER = "p0x,p0y,p0z,p0xq,p0yq,p0zq,p0wq,t0x,t0y,t0z,t0xq,t0yq,t0zq,t0wq,t0xv,t0yv,t0zv,t0ct,t0run,cZxpos,cZy,cZz,time"


@pytest.fixture
def ours():
    return herdlab.read_log(herdlab.simulate(make_set([(30, 8, 100)], [(15, 2)]))[0].log).table


def as_unity(table):
    lines = [HEADER]
    for row in table.itertuples():
        half = np.radians(row.h1_heading_deg) / 2
        lines.append(
            f"{row.h1_x},1,{row.h1_y},0,{np.sin(half)},0,{np.cos(half)},{row.t1_x},0.5,{row.t1_y},0,0,0,1,"
            f"{row.t1_vx},0,{row.t1_vy},{bool(row.t1_contained)},{bool(row.t1_influenced)},0,0.2,0,{row.time + 70.13}"
        )
    Path(NAME).write_text("\n".join(lines) + "\n")
    return NAME


def test_the_originals_columns_become_ours(ours):
    log = herdlab.read_log(as_unity(ours[:-1]))
    columns = ["time", "h1_x", "h1_y", "h1_heading_deg", "t1_x", "t1_y", "t1_vx", "t1_influenced", "t1_contained"]
    np.testing.assert_allclose(log.table[columns], ours[columns][:-1], atol=1e-6)
    assert (log.sidecar.participant, log.sidecar.trial.id, log.sidecar.context["order"]) == ("0007", 8, 2)
    assert log.sidecar.outcome == "contained"
    assert herdlab.verify(log).max_target_error_m < 1e-4


def test_a_log_that_stops_early_is_unfinished(ours):
    assert herdlab.read_log(as_unity(ours[:-100])).sidecar.outcome == "unfinished"


def test_a_header_alone_is_reported(ours):
    with pytest.raises(herdlab.HerdlabError, match="header but no rows"):
        herdlab.read_log(as_unity(ours[:0]))


def test_the_study_preset_reproduces_the_originals_cows(data):
    (path,) = (data / "unity" / "logs").glob("*session4234__trialIdentifier01*")
    assert herdlab.verify(path, physics="study").max_target_error_m < 0.25
    assert herdlab.verify(path, physics="paper").max_target_error_m > 10


def test_the_order_of_the_columns_does_not_renumber_the_cows():
    second = ",".join(name.replace("t0", "t1") for name in HEADER.split(",") if name.startswith("t0"))
    cow = "{},0.5,9,0,0,0,1,0,0,0,False,False".format
    Path(NAME).write_text(f"{second},{HEADER}\n{cow(22)},1,1,30,0,0,0,1,{cow(11)},0,0.2,0,5\n")
    assert herdlab.read_log(NAME).targets()[0, :, 0].tolist() == [11, 22]


def test_the_one_cow_log_drifts_only_as_small_errors_grow(data):
    (path,) = (data / "unity" / "logs").glob("*session334523*")
    log = herdlab.read_log(path)
    cow, herder = log.targets("x", "y", "vx", "vy", "influenced"), log.herders()

    def rolled(first, last, nudge=0.0):
        animals = log.sidecar.make_world().animals
        animals.touched |= (np.hypot(*cow[: first + 1, 0, :2].T) <= 4.5).any()
        animals.place(cow[first, :, :2] + (nudge, 0), cow[first, :, 2:4], np.zeros(1), np.zeros(1, bool))
        return np.array([animals.step(herder[row].copy()) or animals.positions[0].copy() for row in range(first, last)])

    end = len(cow) - 1
    assert herdlab.verify(log, until=25).max_target_error_m == pytest.approx(0.18, abs=0.01)
    assert herdlab.verify(log).max_target_error_m == pytest.approx(4.49, abs=0.01)
    pushes = np.flatnonzero(np.diff(cow[:, 0, 4]) > 0) + 1
    for first, last in pairwise([*pushes, end]):
        assert np.hypot(*(rolled(first, last) - cow[first + 1 : last + 1, 0, :2]).T).max() < 0.11
    assert np.hypot(*(rolled(0, end, nudge=0.01) - rolled(0, end)).T).max() > 1


@pytest.mark.parametrize("kept", [lambda row: row % 5 == 0, lambda row: row % 7 < 3], ids=["10 Hz", "uneven"])
def test_time_comes_from_the_time_column(ours, kept):
    whole = herdlab.compare(as_unity(ours[:-1]), []).iloc[0]
    thin = herdlab.compare(as_unity(ours[:-1][kept(ours.index[:-1])]), []).iloc[0]
    # The longest step between rows is 0.1 s, in which a herder walks 0.5 m.
    for name, step in (("duration_s", 0.1), ("approach_time_s", 0.1), ("path_length_m", 0.5)):
        assert thin[name] == pytest.approx(whole[name], abs=step)
    assert thin.outcome == "contained"
    assert np.hypot(*herdlab.read_log(NAME).herders("vx", "vy").T).max() < 5.01


def test_a_time_that_runs_backwards_is_named(ours):
    with pytest.raises(herdlab.HerdlabError, match="row 4, column time: it must rise"):
        herdlab.read_log(as_unity(ours.iloc[[0, 2, 1]]))


def test_a_folder_reads_workbooks_and_lists_all_that_it_cannot_read(ours, monkeypatch):
    Path("logs/closed").mkdir(parents=True)
    pd.read_csv(as_unity(ours)).to_excel("logs/renamed.xlsx", index=False)
    pd.DataFrame({"age": [30]}).to_excel("logs/notes.xlsx")
    Path("logs/summary.csv").write_text("a,b")
    Path("logs/lone.json").write_text('{"format": "herdlab-log"}')
    for name, content in {"old.xls": b"\xd0\xcf\x11\xe0", "torn.xlsx": b"PK\x03\x04", "empty.csv": b""}.items():
        Path("logs", name).write_bytes(content)
    for name in ("scandir", "listdir"):

        def look(path, real=getattr(os, name)):  # noqa: B008
            if str(path).endswith("closed"):
                raise PermissionError(13, "Permission denied", str(path))
            return real(path)

        monkeypatch.setattr(os, name, look)
    done = herdlab.export("logs", "tidy", "out")
    reasons = {Path(error.split(":")[0]).name: error for error in done.unreadable}
    assert (done.trials, sorted(reasons)) == (1, ["closed", "empty.csv", "lone.csv", "old.xls", "torn.xlsx"])
    assert "Permission denied" in reasons["closed"]


def test_real_logs_that_were_thinned_or_saved_as_workbooks(data):
    rows = herdlab.compare(data.parent / "cases" / "logs", []).set_index("participant")
    assert rows.approach_time_s["9002"] == pytest.approx(12, abs=0.2)
    assert "9003" in rows.index
