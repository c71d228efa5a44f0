"""What has gone wrong on other platforms, as it would happen in a browser."""

import json
from urllib.parse import urlsplit

import numpy as np
import pytest

from tests.game.online.served import PAIR, a_study, beside, error_of, fetch, logs_in, states_in
from tests.game.online.slow_line import SlowLine
from tests.game.online.tab import COARSE_SCREEN, Tab
from tests.support import tool

pytestmark = COARSE_SCREEN

TWO_QUESTIONS = """
questions = [{ key = "one", text = "First?", type = "text" }, { key = "two", text = "Second?", type = "text" }]
[texts]
consent = "May we?"
"""
PHONE = "Mozilla/5.0 (Linux; Android 14; Pixel 8) AppleWebKit/537.36 Chrome/126.0 Mobile Safari/537.36"
TABLET = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 Version/17.5 Safari/605.1.15"


def ticks_of(tab):
    return tab.heard.get("state", [{"tick": 0}])[-1]["tick"]


def test_after_a_reload_they_go_on_where_they_were(open_tab):
    with beside(folder := a_study(head=TWO_QUESTIONS, seconds=3)) as site:
        tab = open_tab(site.url)
        tab.click("I agree")
        tab.sees("First?")
        tab.press("a", "Enter")
        tab.sees("Second?")
        tab.page.reload()
        tab.sees("Second?")
        tab.press("b", "Enter")
        tab.start()
        tab.until(lambda: ticks_of(tab), "some ticks")
        tab.page.reload()
        tab.sees("That trial was interrupted")
        tab.press("Space")
        tab.start()
        tab.sees("You may close this page")
    assert [each["value"] for each in tab.said["reply"] if each.get("value")] == [True, "a", "b"]
    assert sorted((log.sidecar.outcome, error_of(log)) for log in logs_in(folder)) == [
        ("timeout", 0),
        ("unfinished", 0),
    ]
    assert list(states_in(folder).values()) == ["complete"]


def test_a_dropped_line_keeps_what_was_typed_and_restarts_a_trial(open_tab):
    with beside(folder := a_study(head=TWO_QUESTIONS, seconds=3)) as site, SlowLine(site.url) as line:
        tab = open_tab(line.url)
        tab.click("I agree")
        tab.sees("First?")
        tab.press("a")
        line.cut()
        tab.sees("The connection was lost")
        tab.page.locator("#offline").wait_for(state="hidden")
        assert tab.page.input_value("input") == "a"
        line.cut()
        tab.press("Enter")
        tab.sees("Second?")
        tab.press("b", "Enter")
        tab.start()
        tab.until(lambda: ticks_of(tab), "some ticks")
        line.cut()
        tab.sees("That trial was interrupted")
        tab.start()
        tab.sees("You may close this page")
        tab.page.close()
    assert sorted(log.sidecar.outcome for log in logs_in(folder)) == ["timeout", "unfinished"]
    stored = json.loads(next(folder.glob("*/*/answers.json")).read_text())
    assert [each["answer"] for each in stored["responses"]] == ["a", "b"]


def test_of_two_tabs_one_plays_and_the_other_says_so(open_tab):
    with beside(folder := a_study()) as site:
        first = open_tab(site.url)
        first.sees("Set your mouse")
        second = open_tab(site.url, beside=first)
        second.click("Yes, I began")
        first.sees("now open in another tab")
        second.sees("Set your mouse")
        first.page.bring_to_front()
        first.click("Go on here")
        second.sees("now open in another tab")
        first.start()
        first.sees("You may close this page")
    assert list(states_in(folder).values()) == ["complete"]


def test_a_hidden_tab_stays_connected_but_is_not_grouped_until_it_is_visible(open_tab, monkeypatch):
    monkeypatch.setattr("game.online.messages.SILENCE_S", 3.0)
    # A headless tab is never hidden, so it is told that it is, and its timers are stopped as a browser would.
    show = """hidden => {
        for (let timer = 0; timer < 1000; timer++) clearInterval(timer);
        Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    with beside(a_study(PAIR)) as site:
        away = open_tab(site.url + "?participant=A")
        away.sees("Waiting for other players")
        away.page.evaluate(show, True)
        other = open_tab(site.url + "?participant=B")
        other.sees("1 of 2 are here")
        other.page.wait_for_timeout(5000)
        where = {
            each["participant"]: (each["online"], each["where"]) for each in fetch(site.admin_url + "state")["people"]
        }
        assert where == {"A": (True, "Lobby (tab hidden)"), "B": (True, "Lobby")}
        assert len(away.said["hello"]) == 1
        away.page.evaluate(show, False)
        other.sees("Set your mouse")


def test_neither_a_fast_mouse_nor_a_leap_on_locking_makes_the_view_jump(open_tab):
    with beside(folder := a_study(seconds=60)) as site:
        tab = open_tab(site.url)
        tab.start()
        tab.page.wait_for_timeout(200)
        tab.turn(700)
        for _ in range(100):
            tab.turn(1)
        tab.turn(5000)
        # Events in a burst, as a 1000 Hz mouse gives them between two frames.
        tab.page.mouse.move(6000, 0, steps=200)
        tick = ticks_of(tab)
        tab.until(lambda: ticks_of(tab) > tick + 25, "the last inputs")
    turns = np.diff(np.unwrap(logs_in(folder)[0].herders("heading_deg")[:, 0, 0], period=360))
    assert turns.sum() == pytest.approx(0.1 * 300, abs=1e-3)
    assert 0 <= turns.min() <= turns.max() < 10


def test_a_click_just_after_escape_works_or_says_to_click_again(playwright, desktop):
    # Only a browser with a window lets Esc take the pointer back, and then refuses it for a moment.
    options = {"executable_path": tool("chromium"), "args": Tab.FLAGS, "env": desktop.environment}
    with beside(a_study(seconds=60)) as site, playwright.chromium.launch(headless=False, **options) as browser:
        tab = Tab(browser.new_context(viewport=Tab.SIZE), site.url)
        desktop.xdotool("mousemove", 300, 300, "click", 1)
        tab.sees("Set your mouse")
        tab.page.focus("h1")
        tab.start()
        desktop.xdotool("key", "Escape")
        tab.click("Resume")
        tab.until(lambda: "resume" in tab.said or "click again" in tab.page.inner_text("dialog"), "either")
        if "resume" not in tab.said:
            tab.page.wait_for_timeout(1500)
            tab.click("Resume")
        tab.until(lambda: "resume" in tab.said, "the trial to go on")
        tick = ticks_of(tab)
        tab.until(lambda: ticks_of(tab) > tick + 10, "more ticks")


@pytest.mark.parametrize(("agent", "width"), [(PHONE, 400), (TABLET, 1100)])
def test_a_phone_or_tablet_is_turned_away_before_consent(open_tab, agent, width):
    with beside(folder := a_study(head=TWO_QUESTIONS)) as site:
        device = {
            "user_agent": agent,
            "is_mobile": True,
            "has_touch": True,
            "viewport": {"width": width, "height": 800},
        }
        tab = open_tab(site.url, **device)
        tab.sees("needs a computer with a keyboard and a mouse")
    assert ("step" not in tab.heard, states_in(folder)) == (True, {})


def test_two_studies_on_one_host_share_neither_identity_nor_code(open_tab):
    def study(code):
        head = f'[online]\nrecruiter = "prolific"\ncodes = {{ finished = "{code}" }}'
        return a_study(head=head).rename(code)

    # The same address in turn, so that the browser gives both the same storage.
    with beside(study("FIRST1")) as site:
        first = open_tab(link := site.url + "?PROLIFIC_PID=abc123")
        first.start()
        first.sees("Finish and return")
        first.page.close()
    with beside(study("SECOND2"), port=urlsplit(site.url).port):
        second = open_tab(link, beside=first)
        second.start()
        second.sees("Finish and return")
        assert "SECOND2" in second.page.content()
    assert "FIRST1" not in str(second.heard)
    assert first.said["hello"][0]["key"] != second.said["hello"][0]["key"]
    assert states_in("FIRST1").keys().isdisjoint(states_in("SECOND2"))
