"""Recordings in Chromium."""

import numpy as np
import pytest

import herdlab
from tests.game.online.page.spies import Frames
from tests.game.online.pairs import ASK
from tests.game.online.served import a_study, beside, states_in
from tests.game.online.slow_line import SlowLine
from tests.game.online.tab import COARSE_SCREEN
from tests.support import make_setup
from trials.runs.run import LogDestination, run_headless

pytestmark = COARSE_SCREEN

FROM_S, TO_S = 0.5, 1.5
# Each frame is 50 ms later than the last, up to `until`, so that a busy machine cannot miss the moment for a pause.
FRAME_CLOCK = """{
    const request = requestAnimationFrame;
    window.frameClock = { now: 0, until: 0 };
    window.requestAnimationFrame = (draw) =>
        request(() => draw((frameClock.now = Math.min(frameClock.now + 50, frameClock.until))));
}"""
NOTE_THE_DROP = """() => {
    const note = () => { window.stoppedAtOnce ??= offline.hidden ? undefined : hud.hidden; };
    new MutationObserver(note).observe(offline, { attributes: true });
}"""
HIDE = """() => {
    Object.defineProperty(document, "hidden", { value: true, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
    delete document.hidden;
}"""


def a_study_of_recordings():
    """Two of a model's, the first of which has fog from its first second on."""
    block = f'watch = {{ one = ["one.csv"], other = ["other.csv"] }}\nclip_s = [{FROM_S}, {TO_S}]\norder = "fixed"'
    folder = a_study(f"{block}\n{ASK}judges = 'source'", version=3)
    (folder / "study.toml").write_text((folder / "study.toml").read_text().replace("time_limit_s = 0.5", ""))
    for name, events in (("one", [{"at_s": 1, "sight_m": 25}]), ("other", [])):
        setup = make_setup(herders=[(0, -30, 170)], targets=[(len(name), -22)], time_limit_s=2, events=events)
        run_headless(setup, LogDestination(folder / f"{name}.csv", name, {}))
    return folder


def test_a_recording_is_shown_whole_through_pauses_and_again_after_a_drop_or_a_reload(open_tab, monkeypatch):
    monkeypatch.setattr("game.online.server.people.showings._ROWS_IN_A_PART", 100)
    with beside(folder := a_study_of_recordings()) as site, SlowLine(site.url) as line:
        tab = open_tab(line.url + "?participant=P1")
        tab.sees("You do not steer")
        tab.page.evaluate(f"() => {FRAME_CLOCK}")
        tab.press("Space")
        tab.page.locator("#hint").wait_for()
        tab.page.evaluate(NOTE_THE_DROP)
        line.cut()
        tab.sees("That recording was interrupted")
        assert tab.page.evaluate("stoppedAtOnce")
        tab.page.reload()
        tab.sees("That recording was interrupted")
        tab.page.evaluate(f"() => {FRAME_CLOCK}")
        frames = Frames(tab)
        tab.click("Watch")
        tab.page.locator("#hint").wait_for()
        drawn = []
        for pause in (lambda: tab.press("Escape"), lambda: tab.page.evaluate(HIDE)):
            tab.page.evaluate("frameClock.until += 200")
            tab.until(lambda: tab.page.evaluate("frameClock.now === frameClock.until"), "some frames")
            pause()
            tab.sees("Paused")
            drawn += frames.take()
            tab.page.wait_for_timeout(150)
            assert frames.take() == []
            tab.page.evaluate("frameClock.now = frameClock.until += 5000")
            tab.press("Space")
            tab.page.locator("#menu").wait_for(state="hidden")
        assert tab.page.evaluate("document.pointerLockElement") is None
        tab.page.evaluate("frameClock.until += 5000")
        tab.sees("Who was it?")
        tab.page.evaluate("frameClock.until = frameClock.now")
        drawn += frames.take()
        assert tab.page.locator("#hud").is_hidden()
        tab.press("Tab", "Space", "Enter")
        tab.sees("Recording 2 of 2")
        assert "interrupted" not in tab.page.inner_text("body")
        tab.press("Space")
        tab.page.locator("#hint").wait_for()
        tab.press("Escape")
        assert {frame["sight"] for frame in frames.take()} == {None}
        tab.click("Quit")
        tab.sees("You may close this page")
        (folder / "other.csv").unlink()
        tab.page.reload()
        tab.sees("This recording cannot be shown")
        assert "Recording 2 of 2" in tab.page.inner_text("body")
        tab.click("Continue")
        tab.sees("You may close this page")
    assert (states_in(folder), tab.heard["clip"][0]["parts"] > 1) == ({"P1": "complete"}, True)
    log, times = herdlab.read_log(folder / "one.csv"), FROM_S + np.array([frame["time"] for frame in drawn])
    assert (times[0], times[-1]) == (FROM_S, pytest.approx(TO_S))
    assert set(np.diff(times).round(6)) == {0, 0.05}
    for kind, logged in (("herders", log.herders("x", "y")), ("animals", log.targets("x", "y"))):
        for axis, name in enumerate("xy"):
            wanted = np.interp(times, log.table["time"], logged[:, 0, axis])
            assert [frame[kind][0][name] for frame in drawn] == pytest.approx(wanted, abs=0.011)
    assert [frame["sight"] for frame in drawn] == [25 if time > 0.98 else None for time in times]
    assert len({frame["shaders"] for frame in drawn}) == 1
    assert drawn[0]["words"].split() == ["Recording", "1", "of", "2", "Esc", "pause"]
