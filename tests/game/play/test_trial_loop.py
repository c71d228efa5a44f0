from pathlib import Path

import numpy as np
import pygame
import pytest

import herdlab
from game.display import sounds
from game.display.window import Closed, Window
from game.play.trial_loop import Rules, TrialLoop, captions_of
from game.views.compositor import Look
from game.views.scene import Aids
from herdlab import Command, read_log, verify
from tests.game.events import down, mouse, tap, up
from tests.support import make_setup
from trials.runs.run import LogDestination
from trials.settings.declaration import Presentation
from trials.study.design.labels import Labels


def play(compositor, script, seconds=1, rules=None, **starts):
    setup = make_setup(**starts, with_person=True, time_limit_s=seconds)
    compositor.window.script = script
    destination = LogDestination.in_folder(Path(), setup, "0007")
    return read_log(
        TrialLoop(compositor, setup, destination, Look("first-person", Aids()), rules or Rules()).run().result.log
    )


def test_sixty_seconds_are_3000_ticks_with_the_same_cow_paths_at_any_frame_rate(make_compositor):
    logs = []
    for fps in (30, 60, 144):
        compositor = make_compositor(fps, size=(160, 90))
        compositor.window.held.add(pygame.KSCAN_W)
        logs.append(play(compositor, {}, 60, herders=[(15, -40, 3)], targets=[(20, -10), (12, 20)]))
        assert logs[-1].sidecar.ticks == 3000
        assert logs[-1].sidecar.timing.frames == 60 * fps
        assert (logs[-1].sidecar.timing.dropped_frames, logs[-1].sidecar.timing.lag_s) == (0, 0)
    assert np.linalg.norm(logs[0].targets()[-1] - logs[0].targets()[0], axis=1).min() > 5
    assert logs[0].path.read_bytes() == logs[1].path.read_bytes() == logs[2].path.read_bytes()
    assert verify(logs[0]).max_target_error_m == 0


def test_drawing_interpolates_between_ticks(make_compositor, monkeypatch):
    compositor, shown = make_compositor(200), []
    monkeypatch.setattr(compositor, "draw", lambda scene, *_: shown.append(scene.herders.positions[0, 1]))
    compositor.window.held.add(pygame.KSCAN_W)
    play(compositor, {})
    assert np.diff(shown[5:]) == pytest.approx(5 / 200)


@pytest.mark.parametrize(
    ("key", "column", "value"),
    [
        (("w", "z"), "h1_forward", 1),
        (("a", "q"), "h1_strafe", -1),
        (("down",), "h1_forward", -1),
        (("right",), "h1_strafe", 1),
    ],
)
def test_keys_count_by_their_place(make_compositor, key, column, value):
    log = play(make_compositor(50), {10: [down(*key)], 30: [up(key[0])]})
    assert log.table[column].sum() == 20 * value


def test_a_tap_between_ticks_is_not_lost(make_compositor):
    assert play(make_compositor(200), {9: tap("w")}).table.h1_forward.sum() == 1


@pytest.mark.parametrize("size", [(320, 180), (960, 540)])
def test_the_mouse_turns_by_its_counts_and_never_leaps_after_a_capture(make_compositor, size):
    script = {
        1: [mouse(900)],
        10: [mouse(100)],
        20: tap("escape"),
        22: [mouse(500)],
        25: tap("space"),
        26: [mouse(700)],
    }
    log = play(make_compositor(size=size), script, rules=Rules(shown=Presentation(sensitivity=2)))
    assert log.table.h1_heading_deg.iloc[-1] == pytest.approx(20)


def test_losing_focus_pauses_clears_the_keys_and_is_recorded_at_once(make_compositor):
    during = []
    script = {
        1: [down("w")],
        26: [pygame.Event(pygame.WINDOWFOCUSLOST)],
        50: lambda: during.append(read_log("0007_test_trial-01.csv")),
        126: tap("space"),
    }
    log = play(make_compositor(50), script)
    (pause,) = log.sidecar.pauses
    assert (pause.reason, pause.time_s, pause.duration_s) == ("focus lost", 0.5, 2)
    assert log.table.h1_forward[log.table.time > 0.5].sum() == 0
    assert (log.sidecar.timing.lag_s, log.sidecar.timing.dropped_frames) == (0, 0)
    assert (during[0].sidecar.ticks, during[0].sidecar.pauses[0].duration_s) == (25, None)


def test_a_stall_is_recorded_as_dropped_frames_and_lag(make_compositor):
    compositor = make_compositor(50)
    timing = play(compositor, {10: lambda: setattr(compositor.window, "stalled_s", 1.0)}).sidecar.timing
    assert (timing.dropped_frames, timing.lag_s, timing.max_ms) == (50, 0.77, 1020)


def test_quitting_from_the_pause_screen_keeps_the_log(make_compositor):
    sidecar = play(make_compositor(50), {21: tap("escape"), 25: tap("q")}).sidecar
    assert (sidecar.outcome, sidecar.stopped_by, sidecar.ticks) == ("unfinished", "quit", 20)


def test_closing_the_window_keeps_the_log(make_compositor):
    with pytest.raises(Closed):
        play(make_compositor(50), {21: [pygame.Event(pygame.QUIT)]})
    sidecar = read_log("0007_test_trial-01.csv").sidecar
    assert (sidecar.outcome, sidecar.stopped_by, sidecar.timing.frames) == ("unfinished", "quit", 20)


@pytest.mark.parametrize(("free", "changes"), [(True, [("view", "top-down"), ("minimap", True)]), (False, [])])
def test_view_and_aids_switch_only_in_free_play(make_compositor, free, changes):
    log = play(make_compositor(), {5: tap("tab"), 9: tap("m")}, rules=Rules(free=free))
    assert [(event.name, event.value) for event in log.sidecar.events] == changes


def test_a_refused_vsync_falls_back(monkeypatch):
    real = pygame.display.set_mode

    def picky(size, flags, display, vsync):
        if vsync:
            raise pygame.error("no vsync")
        return real(size)

    monkeypatch.setattr("game.display.window._SDL_HINTS", {})
    monkeypatch.setattr(pygame.display, "get_driver", lambda: "x11")
    monkeypatch.setattr(pygame.display, "set_mode", picky)
    with Window.open(fullscreen=False) as window:
        assert (window.vsync, window.size) == (False, (1280, 720))


def test_a_flocks_timer_shows_even_without_the_status():
    world = make_setup([(40, 40, 0)], [(1, 1)], population="foragers").make_world()
    for _ in range(75):
        world.step([Command()])
    assert captions_of(Labels(), world, Rules(shown=Presentation(status=False))).hold == ("Hold them: 1.5 s", 0.5)
    assert captions_of(Labels(), world, Rules(shown=Presentation(status=False), hold_timer_in_status=True)).hold is None


@pytest.mark.parametrize(("driver", "heard"), [("dummy", ["timeout"]), ("absent", [])])
def test_sounds_are_logged_only_if_they_can_be_heard(make_compositor, monkeypatch, driver, heard):
    monkeypatch.setenv("SDL_AUDIODRIVER", driver)
    played, play = [], sounds.play
    monkeypatch.setattr(sounds, "play", lambda name: played.append(name) or play(name))
    setup, look = make_setup(with_person=True, time_limit_s=0.1), Look("top-down", Aids())
    loop = TrialLoop(
        make_compositor(),
        setup,
        LogDestination.in_folder(Path("logs"), setup),
        look,
        Rules(shown=Presentation(sounds=True)),
    )
    log = herdlab.read_log(loop.run().result.log)
    pygame.mixer.quit()
    assert (played, log.sidecar.display["sounds"]) == (heard, bool(heard))
