from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from agents.animals.mares import FORCES, MareParameters
from analysis.reproductions.bands import Band, banded
from tests.support import write_study

TRUE = MareParameters().coefficients(6)


@pytest.fixture(scope="module")
def bouts():
    return pd.concat(herdlab.FlockRun("mares", seed=seed).tracks().table().assign(bout=seed) for seed in range(6))


def fitted(table, **options):
    table.to_csv("tracks.csv", index=False)
    return herdlab.fit_herd("tracks.csv", **{"cutoff_hz": 0, **options})


def error(fit):
    return np.abs(fit.coefficients[list(FORCES)].to_numpy() - TRUE).max()


def test_flock_writes_tidy_tracks_that_follow_the_seed(cli):
    for name in ("a.csv", "b.csv"):
        found = cli.json("flock", "foragers", "--n", 3, "--duration", 20, "--seed", 2, "--set", "mu=0.5", "--out", name)
    table = pd.read_csv("a.csv")
    assert (list(table)[:4], len(table), table.time.max()) == (["time", "id", "x", "y"], 63, 20)
    assert found["measures"]["benefit"] == pytest.approx(table.query("time == 20").grass_eaten.mean())
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert "limit of 20,000,000" in cli.error("flock", "merino", "--duration", 1e9)
    assert "not a published flock" in cli.error("flock", "cows")


def test_a_sweep_gives_the_trend_with_friction(cli):
    cli.text("flock", "foragers", "--vary", "mu=0.4,1.6", "--duration", 300, "--out", "mu.csv", "--jobs", 1)
    assert pd.read_csv("mu.csv").groupby("mu").rest_share.mean().diff().iloc[-1] > 0.03
    assert Path("mu.png").exists()


def test_fit_herd_recovers_the_coefficients(cli, bouts):
    bouts.sample(frac=1, random_state=0).to_csv("tracks.csv", sep=";", decimal=",", index=False, float_format="%.9f")
    fit = cli.json("fit-herd", "tracks.csv", "--cutoff", 0, "--out", "out")
    assert np.abs(pd.DataFrame(fit["coefficients"])[list(FORCES)].to_numpy() - TRUE).max() < 1e-3
    assert fit["held_out_rmse_bl"] < 0.3 < 2 < fit["constant_velocity_rmse_bl"]
    assert len(list(Path("out").iterdir())) == 6
    four = fitted(bouts, forces=4, coefficients="specific").coefficients
    assert (len(four), four.synchronisation.max()) == (36, 0)


def test_shaky_pixels_are_steadied_and_mapped_to_the_ground(bouts):
    def pixels(x, y):
        depth = 1 + 0.004 * y + 0.001 * x
        return (900 + 9 * x + y) / depth + 1j * (500 - 6 * y) / depth

    rocks = [
        bouts[bouts.id == 1].assign(id=name, role="landmark", x=x, y=5.0) for name, x in (("a", -20.0), ("b", 25.0))
    ]
    table = pd.concat([bouts, *rocks], ignore_index=True)
    seen = pixels(table.x, table.y) * np.exp(0.05j * np.sin(3 * table.time)) + 30 * np.sin(table.time)
    corners = pixels(np.array([-40.0, 40, 40, -40]), np.array([-30.0, -30, 30, 30])).view(float).tolist()
    assert error(fitted(table.assign(x=np.real(seen), y=np.imag(seen)), corners=corners, field=(80, 60))) < 1e-3


def test_gaps_are_filled_or_left_out_and_reported(bouts):
    own = (bouts.bout == 0) & (bouts.id == 2)
    table = bouts[~(own & bouts.time.between(8.01, 8.11))].copy()
    table.loc[(table.bout == 1) & (table.id == 3) & table.time.between(1.01, 2.01), "x"] = np.nan
    fit = fitted(table)
    assert (fit.gaps.filled, fit.gaps.left_out) == (3, 30)
    assert fit.gaps.notes == ["bout 1, 3: 30 of 451 frames are missing, and left out"]
    assert error(fit) < 0.1
    assert fitted(table, cutoff_hz=2).errors.rmse_bl.notna().all()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,0.1,a,goat,1,2", "row 3, column role: 'goat'"),
        ("1,0.1,a,mare,east,2", "row 3, column x: 'east' is not a number"),
        ("1,0,a,mare,1,2", "row 3, column time: this ID has this time twice"),
        ("1,0.1,a,mare,1,2", "no bout has a herder"),
    ],
)
def test_bad_tracks_are_named(cli, row, message):
    Path("t.csv").write_text(f"bout,time,id,role,x,y\n1,0,a,mare,1,2\n{row}\n")
    assert f"t.csv: {message}" in cli.error("fit-herd", "t.csv")


def test_real_sheep_drives(data):
    fit = herdlab.fit_herd(data / "sheep-drives" / "drives.csv")
    assert (len(fit.errors), len(fit.coefficients)) == (13 * 14, 14)
    assert fit.gaps.faults == []
    assert np.isfinite(list(fit.means().values())).all()


@pytest.mark.parametrize(
    ("name", "state"), [("merino", "gait"), ("foragers", "grass_eaten"), ("harems", "harem"), ("mares", "gait")]
)
def test_a_flock_goes_through_a_study_replay_take_over_export_and_analysis(name, state):
    folder = write_study(
        f'set = "{name}"\ntrials = [1]\nsettings = {{ teammates = 1, time_limit_s = 14, herder = "outermost" }}'
    )
    (log,) = herdlab.dry_run_study(folder).progress.folder.glob("logs/*.csv")
    new = herdlab.take_over(log, 12, "strombom").log
    assert new.read_text().splitlines()[:602] == log.read_text().splitlines()[:602]
    assert herdlab.verify(new).max_target_error_m == 0
    assert herdlab.save_replay([log, new], "r.png", view="first-person").exists()
    herdlab.export(folder, "tidy", "all.csv")
    assert pd.read_csv("all.csv")[state].max() > 0
    assert herdlab.compare(log, "outermost").dtw_error_m[0] < 1e-5
    if name == "harems":
        assert herdlab.analyze(folder, "out").trials == 1


def test_watching_a_published_flock(desktop):
    desktop.start("flock", "mares", "--watch")
    assert "moving_share" in desktop.finish(pressing="Escape")


def test_a_reproduction_gives_standard_errors_and_fails_when_out_of_band(cli, monkeypatch):
    def reproduce(high):
        return lambda _: banded([Band.mean("Order", "1", [1, 2, 3], high=high)], [], {})

    monkeypatch.setattr("analysis.reproductions.harems.reproduce", reproduce(3))
    assert "2 ± 0.58" in cli.text("reproduce", "harems")
    monkeypatch.setattr("analysis.reproductions.harems.reproduce", reproduce(1))
    assert "out of their bands" in cli.error("reproduce", "harems")
