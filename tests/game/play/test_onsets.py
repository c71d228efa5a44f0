"""When each tick was first on screen."""

import itertools
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pygame
import pytest

from game.display.window import Closed, Window
from game.play.trial_loop import Rules, TrialLoop, look_of
from herdlab import HerdlabError, read_log
from tests.game.events import tap
from tests.game.play.test_trial_loop import play
from tests.support import SAMPLES, log_on, make_setup
from trials.logs.clocks import offset_to
from trials.logs.folders import find_logs
from trials.logs.onsets import read_onsets
from trials.runs.takeover import take_over

SMALL = (160, 90)
ONSETS = Path("0007_test_trial-01.onsets")


@pytest.mark.parametrize("fps", [20, 60, 144])
def test_a_tick_has_the_time_of_the_first_frame_that_was_drawn_from_it(make_compositor, fps):
    log = play(make_compositor(fps, SMALL), {}, seconds=0.5)
    onsets, frames = log.onsets, np.ceil(np.arange(26) * fps / 50 - 1e-9)
    assert onsets.time.equals(log.table.time)
    # Frame 1 is the first after the start, and this window's clock moves as a frame is shown.
    assert onsets.frame.tolist() == frames.tolist()
    assert onsets.monotonic_s.to_numpy() == pytest.approx(frames / fps, abs=1e-6)
    assert onsets.drawn_time[1:-1].to_numpy() == pytest.approx(frames[1:-1] / fps - 0.02, abs=1e-4)
    assert onsets.lsl_s.isna().all()
    pd.testing.assert_frame_equal(pd.read_csv(ONSETS, comment="#"), onsets)


def test_the_time_is_taken_after_the_flip_and_before_the_rest(make_compositor, monkeypatch):
    window, clock, shown = Window(make_compositor(size=SMALL).window.surface), [0.0], []
    window.now = lambda: clock[0]
    monkeypatch.setattr(pygame.display, "flip", lambda: clock.insert(0, clock[0] + 0.004))
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.insert(0, clock[0] + seconds))
    window.after_next_frame(shown.append)
    window.present()
    window.present()
    assert shown == [0.004]


def test_wall_time_is_tied_again_after_a_pause_in_which_the_computer_slept(make_compositor, monkeypatch):
    compositor, slept, readings, during = make_compositor(50, SMALL), [], itertools.count(), []
    monkeypatch.setattr(time, "time", lambda: 1e9 + compositor.window.now() + sum(slept) + 1e-6 * next(readings))
    script = {
        8: tap("escape"),
        9: lambda: slept.append(3600) or during.append(read_log(ONSETS.with_suffix(".csv")).onsets),
        58: tap("space"),
    }
    onsets = play(compositor, script, seconds=0.4).onsets
    assert len(during[0]) == 8
    assert np.diff(onsets.monotonic_s).round(3).tolist() == [0.02] * 7 + [1.04] + [0.02] * 12
    assert (onsets.unix_s - onsets.monotonic_s - 1e9).round(3).tolist() == [0] * 8 + [3600] * 13


def test_a_clock_that_moves_in_steps_is_tied_to_well_within_a_step():
    now = [100.0031]

    def own():
        now[0] += 1e-5
        return now[0]

    assert offset_to(lambda: (now[0] + 500) // 0.0156 * 0.0156, own) == pytest.approx(500, abs=1e-4)


def test_a_reading_that_was_interrupted_is_taken_again():
    own = iter([0, 0, 0.05, 0.05, 0.05, 0.05])
    assert offset_to(iter([7, 7.001, 7.049, 7.05]).__next__, own.__next__) == pytest.approx(7)


def test_a_kill_loses_only_the_last_ticks_and_a_closed_window_none(make_compositor):
    on_disk = []
    script = {24: lambda: on_disk.append(ONSETS.read_text()), 28: [pygame.Event(pygame.QUIT)]}
    with pytest.raises(Closed):
        play(make_compositor(50, SMALL), script)
    log = ONSETS.with_suffix(".csv")
    assert len(read_log(log).onsets) == len(read_log(log).table) == 28
    log.write_text("".join(log.read_text().splitlines(keepends=True)[:11]))
    assert len(read_log(log).onsets) == 10
    assert on_disk[0].count("\n") - 2 >= 24 - 5
    ONSETS.write_text("".join(on_disk[0].splitlines(keepends=True)[:8])[:-12])
    assert len(read_log(log).onsets) == 5


def test_a_take_over_has_onsets_only_from_where_it_was_shown(make_compositor):
    source = read_log(log_on(make_setup().field, "model.csv", time_limit_s=1))
    assert source.onsets is None
    setup, destination = take_over(source, 0.8, "dpmp-sca", True, Path("out"))
    loop = TrialLoop(make_compositor(50, SMALL), setup, destination, look_of(Rules().shown), Rules())
    log = read_log(loop.run().result.log)
    assert log.onsets.time.tolist() == log.table.time[40:].tolist()


def test_the_sample_of_version_1_opens():
    onsets = read_onsets(SAMPLES / "onsets-v1.csv", ticks=5)
    assert onsets.iloc[5].tolist() == pytest.approx(
        [0.10, 3, 0.1258, 3668.532987, 1798155109.711461, 3668.532987], abs=1e-6, rel=0
    )


def test_the_file_is_no_log_and_is_never_overwritten(make_compositor):
    ONSETS.write_text("another's")
    Path("x_trialIdentifier_1.onsets").write_text("of a take-over")
    log = play(make_compositor(50, SMALL), {}, seconds=0.1)
    assert (ONSETS.read_text(), len(log.onsets)) == ("another's", 6)
    assert find_logs([Path()]) == list(Path().glob("*.csv")) == [log.path]


def test_the_file_of_another_trial_is_refused(make_compositor):
    first, second = (play(make_compositor(50, SMALL), {}, seconds=0.1) for _ in range(2))
    second.path.with_suffix(".onsets").replace(ONSETS)
    with pytest.raises(HerdlabError, match=f"{ONSETS}: these are the onsets of another trial"):
        _ = first.onsets


def test_a_kill_keeps_the_row_of_an_event_and_the_length_of_an_ended_pause(make_compositor):
    on_disk = []

    def as_after_a_kill():
        on_disk.append(read_log(ONSETS.with_suffix(".csv")).sidecar)

    script = {8: as_after_a_kill, 9: tap("escape"), 19: tap("space"), 22: as_after_a_kill}
    log = play(make_compositor(50, SMALL), script, seconds=0.4, events=[{"at_s": 0.14, "sight_m": 9}])
    assert [each.tick for each in on_disk[0].events_within(on_disk[0].ticks)] == [on_disk[0].ticks] == [7]
    assert on_disk[1].outcome == "unfinished"
    assert on_disk[1].pauses == log.sidecar.pauses
    assert log.sidecar.pauses[0].duration_s > 0.1


def test_a_trial_goes_on_if_its_onsets_cannot_be_written(make_compositor, monkeypatch, caplog):
    monkeypatch.setattr("trials.logs.onsets.onsets_path", lambda log: Path("gone", "x.onsets"))
    assert play(make_compositor(50, SMALL), {}, seconds=0.2).sidecar.outcome == "timeout"
    assert caplog.text.count("x.onsets cannot be written") == 1


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("onsets 1", "onsets 2", "newer Herdlab"),
        ("# herdlab-onsets 1", "#", "not a herdlab-onsets file"),
        ("\n0.04,", "\n0.4,", "row 5.*missing or out of order"),
        ("\n0.04,2,", "\n0.04,two,", "row 5.*frame"),
    ],
)
def test_a_damaged_file_is_refused_and_its_log_still_opens(make_compositor, old, new, complaint):
    log = play(make_compositor(50, SMALL), {}, seconds=0.1)
    ONSETS.write_text(ONSETS.read_text().replace(old, new))
    opened = read_log(log.path)
    with pytest.raises(HerdlabError, match=f"{ONSETS}.*{complaint}"):
        _ = opened.onsets
