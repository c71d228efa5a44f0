"""The page's keys, mouse and gamepad, in Chromium."""

from types import SimpleNamespace

import numpy as np
import pytest

from game.display.gamepad import Gamepads
from game.online.client.link import Link
from game.online.messages import Reply
from game.play.keyboard import Keyboard
from tests.game.events import down
from tests.game.online.served import PAIR, a_study, beside, edit, error_of, logs_in
from tests.game.play.test_gamepad import tilt
from tests.support import wait_for
from trials.settings.declaration import Presentation

PRACTICE_FIRST = 'set = "single"\ntrials = [1, 2]\npractice = 1'
A, START = 0, 9
# No real gamepad is at hand, so this stands in for the browser's.
PLUG_IN = """() => {
    window.pad = { connected: true, mapping: "standard", axes: [0, 0, 0, 0], buttons: Array(16).fill({}) };
    const pedals = { connected: true, mapping: "", axes: [-1, -1, -1], buttons: [] };
    navigator.getGamepads = () => [null, pedals, window.pad];
    dispatchEvent(new Event("gamepadconnected"));
}"""
PRESS = """async (index) => {
    for (const pressed of [true, false]) {
        await new Promise((seen) => { pad.buttons[index] = { get pressed() { seen(); return pressed; } }; });
    }
}"""


def keyboard_with(held=frozenset(), gamepads=None):
    window = SimpleNamespace(held=held, gamepads=gamepads, offers_more_controls=gamepads is not None)
    return Keyboard(window, Presentation(turn_keys=True))


def at_the_ready_screen(tab):
    tab.sees("Set your mouse")
    tab.press("Space")
    tab.page.locator(".controls").wait_for()
    return tab


def moves_of(tab):
    """Each tick's forward, strafe and heading, as the page sent them."""
    return np.array([move for inputs in tab.said.get("inputs", []) for move in inputs["moves"]]).reshape(-1, 3)


def let_run(tab, ticks):
    wanted = len(moves_of(tab)) + ticks
    tab.until(lambda: len(moves_of(tab)) >= wanted, "more ticks")


def test_a_held_arrow_turns_as_it_does_in_the_window(open_tab):
    keyboard = keyboard_with(held={down("right").scancode})
    with beside(a_study(seconds=60, version=3)) as site:
        tab = at_the_ready_screen(open_tab(site.url + "?participant=P1"))
        tab.sees("or walk and turn with the arrows")
        tab.start()
        tab.page.keyboard.down("ArrowRight")
        tab.until(lambda: len(set(moves_of(tab)[:, 2])) > 25, "a turn")
        tab.page.close()
    turns = np.diff(moves_of(tab)[:, 2], prepend=tab.heard["trial"][0]["state"]["herders"][0][2]) % 360
    assert turns[turns > 1e-3][:20] == pytest.approx([keyboard.controls()[2] for _ in range(20)], abs=1e-3)
    assert not moves_of(tab)[:, 1].any()


def test_a_gamepad_alone_starts_walks_pauses_and_resumes_though_the_pointer_is_refused(open_tab):
    gamepads, axes = Gamepads(), [0.3, -0.7, 0.6]
    for axis, share in enumerate(axes):
        gamepads.handle_event(tilt(axis, share))
    with beside(folder := a_study(seconds=60, version=3)) as site:
        tab = at_the_ready_screen(open_tab(site.url + "?participant=P1"))
        assert tab.page.locator("#gamepad").is_hidden()
        tab.page.evaluate("() => { Element.prototype.requestPointerLock = () => Promise.reject(); }")
        tab.page.evaluate(PLUG_IN)
        tab.sees("the left stick walks")
        tab.page.evaluate("pad.axes = [0.1, -0.1, 0.15]")
        tab.page.evaluate(PRESS, A)
        let_run(tab, 4)
        assert "devices" not in tab.said
        tab.page.evaluate("(axes) => { pad.axes = axes; }", axes)
        tab.page.evaluate(PRESS, A)
        tab.until(lambda: np.count_nonzero(moves_of(tab)[:, 0]) > 3, "some steps")
        assert "pause" not in tab.said
        tab.page.evaluate(PRESS, START)
        tab.sees("Paused")
        before, last = moves_of(tab)[-2:]
        tab.page.evaluate(PRESS, START)
        tab.until(lambda: "resume" in tab.said, "the trial to go on")
        tab.page.evaluate("pad = null")
        tab.until(lambda: not moves_of(tab)[-1, 0], "a stop")
        tab.page.close()
    in_the_window = keyboard_with(gamepads=gamepads).controls()
    assert [*last[:2], (last[2] - before[2]) % 360] == pytest.approx(in_the_window, abs=1e-3)
    (log,) = logs_in(folder)
    assert (log.sidecar.people[0].client.display["devices"], error_of(log)) == (["gamepad"], 0)


def test_a_study_of_version_2_keeps_its_controls(open_tab):
    with beside(a_study(PRACTICE_FIRST, seconds=60)) as site:
        tab = at_the_ready_screen(open_tab(site.url + "?participant=P1"))
        tab.page.evaluate(PLUG_IN)
        tab.page.evaluate("pad.axes = [0, -1, 1]")
        tab.sees("or walk with the arrows")
        assert tab.page.locator("#gamepad").is_hidden()
        tab.start()
        tab.page.keyboard.down("ArrowRight")
        tab.until(lambda: moves_of(tab)[:, 1].any(), "a step sideways")
        tab.press("Escape")
        tab.sees("Paused")
        assert tab.page.locator("dialog input").count() == 0
    assert (moves_of(tab)[:, 0].any(), len(set(moves_of(tab)[:, 2])), "devices" in tab.said) == (False, 1, False)


def test_by_keyboard_alone_the_mouse_is_tried_and_set_and_changed_at_a_pause_in_practice_only(open_tab):
    with beside(folder := a_study(PRACTICE_FIRST, seconds=3, version=3)) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.sees("Set your mouse")
        tab.press("Tab", "Tab", "Enter")
        tab.sees("Move the mouse to look round")
        tab.press("Space", "Escape")
        tab.sees("Set your mouse")
        tab.press("Tab", "Home")
        tab.sees("Speed 0.25×")
        tab.press("Space")
        tab.start()
        tab.press("Escape")
        tab.sees("Paused")
        tab.press("Shift+Tab", "End")
        tab.sees("Speed 4×")
        tab.press("Space")
        tab.until(lambda: "resume" in tab.said, "the trial to go on")
        tab.press("w")
        tab.sees("The next ones count")
        tab.press("Space")
        tab.start()
        tab.press("Escape")
        tab.sees("Paused")
        assert tab.page.locator("dialog input").count() == 0
        tab.page.close()
    practice, counted = (log.sidecar.people[0].client.display for log in logs_in(folder))
    (change,) = practice["mouse_changes"]
    assert (practice["degrees_per_mouse_count"], practice["devices"]) == (0.025, ["keyboard"])
    assert (change["speed"], change["degrees_per_mouse_count"], counted["degrees_per_mouse_count"]) == (4, 0.4, 0.4)
    assert not counted.keys() & {"mouse_changes", "devices"}


def test_leaving_full_screen_pauses_and_resuming_restores_it(open_tab):
    folder = edit(a_study(seconds=60), {"fullscreen = false": "fullscreen = true"})
    with beside(folder) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.start()
        tab.until(lambda: tab.page.evaluate("Boolean(document.fullscreenElement)"), "full screen")
        # As WebKit does at the first Esc. The pointer stays locked.
        tab.page.evaluate("document.exitFullscreen()")
        tab.sees("Paused")
        tab.press("Space")
        tab.until(lambda: tab.page.evaluate("Boolean(document.fullscreenElement)"), "full screen again")
        tab.until(lambda: "resume" in tab.said, "the trial to go on")
        tab.page.close()


def test_a_group_s_trial_offers_the_menu_and_no_pause(open_tab):
    with beside(a_study(PAIR, seconds=60)) as site, Link(site.url, "B", "desktop", "") as partner:
        tab = open_tab(site.url + "?participant=A")
        tab.start(wait=False)
        step = wait_for(lambda: (heard := partner.receive()) and heard.type == "step" and heard, "the partner's step")
        partner.send(Reply(type="reply", id=step.id))
        tab.page.locator("#hint").wait_for()
        assert tab.page.text_content("#hint") == "Esc  menu"
        tab.page.close()


def test_firefox_s_zoom_is_told_from_the_screen_s_own_scale(open_tab):
    # Firefox's pixel ratio, the screen's width in pixels, and the screen's scale.
    cases = [(1, 1920, 1), (60 / 43, 1920, 1), (60 / 43, 1366, 1), (60 / 67, 1366, 1), (60 / 21, 2880, 2)]
    cases += [(2, 2880, 2), (1.25, 1920, 1.25), (1.5, 1920, 1.5), (60 / 43, 2880, 2), (60 / 34, 2560, 60 / 34)]
    script = """async (cases) => {
        const { guessScreenScale } = await import("./play/zoom.js");
        return cases.map(([ratio, width]) => guessScreenScale(ratio, width));
    }"""
    with beside(a_study()) as site:
        assert open_tab(site.url).page.evaluate(script, cases) == pytest.approx([scale for *_, scale in cases])
