from pathlib import Path

import numpy as np
import pygame
import pytest
from PIL import Image

import herdlab
from game.loading.loader import Loader
from game.replay.viewer import Viewer
from herdlab.replaying import prepare_replay
from tests.game.events import down, tap
from tests.support import make_set
from trials.runs.run import LogDestination, run_headless


@pytest.fixture
def log():
    return herdlab.simulate(make_set([(35, 8, -90)], [(15, 2), (-20, 20)]), time_limit_s=8)[0].log


def view(make_compositor, log, script, against=("dpmp-furthest-angle",)):
    results = []
    with Loader(make_compositor().window) as loader:
        viewer = Viewer(loader, prepare_replay(log, against), results, 1.0)
        start = loader.window.frames
        loader.window.script = {start + frame: events for frame, events in script.items()}
        viewer.run()
    return viewer.showing, results


@pytest.mark.parametrize(
    ("keys", "time"),
    [("space home right right left", 2), ("space end comma comma", 7.96), ("space home period", 0.02), ("home up", 2)],
)
def test_seeking_stepping_and_speed(make_compositor, log, keys, time):
    presses = [event for key in keys.split() for event in tap(key)]
    showing, _ = view(make_compositor, log, {1: presses, 61: tap("escape")})
    assert showing.time == pytest.approx(time)


def test_a_click_on_the_timeline_and_the_eyes_of_a_ghost(make_compositor, log):
    click = pygame.Event(pygame.MOUSEBUTTONDOWN, pos=(320, 330), button=1)
    showing, _ = view(make_compositor, log, {1: [*tap("space"), click, *tap("tab"), *tap("tab")], 4: tap("escape")})
    assert (showing.time, showing.eyes) == (pytest.approx(4), 1)


def test_a_person_takes_over_from_the_moment_shown(make_compositor, log, monkeypatch):
    def begin(window, *_):
        window.script = {window.frames + 1: [down("s")], window.frames + 30: tap("escape") + tap("q")}
        window.script[window.frames + 31] = tap("q")
        window.script |= {window.frames + frame: tap("escape") for frame in range(32, 20_000)}
        return True

    monkeypatch.setattr("game.replay.viewer.ask_ready", begin)
    _, (result,) = view(make_compositor, log, {1: tap("space") + tap("home") + tap("right") + tap("p")})
    new = herdlab.read_log(result.log)
    assert (new.sidecar.source, new.sidecar.taken_over.from_s) == ("played", 2)
    assert new.table.h1_forward[101:].tolist() == [-1] * (len(new.table) - 101) != []
    assert herdlab.verify(new).max_target_error_m == 0


def test_the_model_takes_over_from_exactly_that_state(cli, log):
    (result,) = cli.json("replay", log, "--from", 5.5, "--against", "still", "--out", "new")["trials"]
    assert Path(result["log"]).read_text().splitlines()[:277] == log.read_text().splitlines()[:277]
    new = herdlab.read_log(result["log"])
    assert (new.sidecar.taken_over.source, new.sidecar.duration_s) == (log.name, 13.5)
    assert new.table.h1_x[275:].nunique() == 1 < new.table.t1_x[275:].nunique()
    assert herdlab.verify(new).max_target_error_m == 0
    assert "from 0 to 8 s" in cli.error("replay", log, "--from", 9)


def test_a_log_in_the_originals_form_is_taken_over_with_its_velocities(log):
    herdlab.export(log, "unity", "unity")
    new = herdlab.read_log(herdlab.take_over(next(Path("unity").rglob("First*")), 6).log)
    state = ["t1_x", "t1_y", "t1_vx", "h1_x"]
    np.testing.assert_allclose(
        new.table[state][:302].iloc[:, :3], herdlab.read_log(log).table[state][:302].iloc[:, :3], atol=1e-5
    )
    assert new.table.t1_vx[301] < -1
    assert (new.sidecar.outcome, herdlab.verify(new).max_target_error_m) == ("contained", 0)


def test_pictures_and_films_need_no_display(cli, log):
    setup = herdlab.read_log(log).sidecar
    run_headless(setup, LogDestination(log.with_name("other.csv"), "second", {}))
    for name in ("a.png", "a.gif", "a.mp4"):
        cli.text("replay", log.parent, "--against", "dpmp-furthest-angle", "--save", name, "--speed", 20)
    ghost = (np.abs(np.asarray(Image.open("a.png"))[50:620, :900].astype(int) - (196, 104, 240)).sum(axis=2) < 9).sum()
    assert ghost > 200
    assert Image.open("a.gif").n_frames == 5
    assert Path("a.mp4").read_bytes()[4:8] == b"ftyp"
    assert "there is no display" in cli.error("replay", log)


def test_the_originals_complete_log_replays_against_the_model(cli, data):
    (log,) = (data / "unity" / "logs").glob("*session4234__trialIdentifier01*")
    assert Image.open(cli.json("replay", log, "--against", "dpmp-sca", "--save", "a.png")["saved"]).size == (1280, 720)
