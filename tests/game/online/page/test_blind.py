"""A blind study as one browser meets it, with a bot in the other person's place."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby

import numpy as np

from game.online.client.bot import Bot
from game.online.client.link import Link
from game.online.server.art import measurements
from tests.game.online.blindness import differences, trials_in
from tests.game.online.client.test_changes import (
    WITH_AN_EVENT,
    teammate_in_the_window,
    with_a_teammate_who_taps_a_key,
)
from tests.game.online.page.test_predictions import state_at
from tests.game.online.served import a_study, beside, error_of, logs_in
from tests.game.online.tab import COARSE_SCREEN

pytestmark = COARSE_SCREEN

HEAD = """online = { blind = true }
[[factors]]
name = "teammate"
varies = "within"
levels = { person = { players = 2, teammates = 0 }, model = { players = 1, teammates = 1 } }"""
BLOCK = """set = "multi"
trials = [1]
settings = { teammate_name = "Sam", feedback = "path", status = true, events = [{ at_s = 0.2, sight_m = 30 }] }"""
_NOTE_THE_WORDS = """() => {
    window.screens = [];
    const note = () => {
        const all = [...document.querySelectorAll("#screen, #hud, #menu, #escape")];
        const parts = all.filter((part) => part.checkVisibility());
        const colours = [...document.querySelectorAll(".dot")].map((dot) => dot.style.background);
        const words = JSON.stringify([...parts.map((part) => part.innerText), ...colours]);
        if (words !== screens.at(-1)) screens.push(words);
    };
    const changes = { subtree: true, childList: true, attributeFilter: ["hidden", "open"] };
    new MutationObserver(note).observe(document.body, changes);
    note();
}"""
# The trial waits for these, so however busy the machine is, no screen is missed.
_HOLD_BACK_MESSAGES = """() => {
    const send = WebSocket.prototype.send;
    window.held = {};
    WebSocket.prototype.send = function (text) {
        if (!held[JSON.parse(text).type]?.push(() => send.call(this, text))) send.call(this, text);
    };
    window.letGo = (type) => {
        for (const later of held[type]) later();
        delete held[type];
    };
}"""
_PREDICT = """async ([physics, start, frames, forward]) => {
    const own = new (await import("./play/prediction.js")).Prediction(physics, start, () => {});
    own.handleMessage({ type: "go" }, 0);
    return frames.map(([now, state]) => {
        if (state) own.handleMessage(state, now);
        own.advance(now, () => [forward, 0, 0]);
        return [own.pose, own.rows(now).herders[1]];
    });
}"""


def take_part(bot, url):
    with Link(url, "B", "bot", "dpmp-sca") as link:
        return bot.take_part(link)


def met_in_a_trial(tab):
    """From its ready screen to its result: the screens, the requests, and the kinds of message that were sent."""
    tab.page.locator(".controls").wait_for()
    tab.page.evaluate("screens.splice(0, screens.length - 1)")
    tab.page.evaluate("held = { loaded: [], inputs: [] }")
    tab.said.clear()
    requests = len(tab.asked)
    tab.start(wait=False)
    tab.sees("Get ready")
    tab.press("Escape")
    tab.sees("The others play on")
    tab.press("Space")
    tab.page.locator("#menu").wait_for(state="hidden")
    tab.page.evaluate("letGo('loaded')")
    tab.page.locator("#banner").wait_for(state="hidden")
    tab.page.evaluate("letGo('inputs')")
    tab.sees("Time ran out")
    screens = [
        words for words, _ in groupby(re.sub(r"(Trial |0:)\d+", "N", each) for each in tab.page.evaluate("screens"))
    ]
    return screens, tab.asked[requests:], tab.said.keys() - {"pong"}


def test_nothing_that_a_browser_receives_or_shows_tells_a_person_from_a_model(open_tab, monkeypatch):
    for wait in ("LOBBY_STAY_S", "START_DELAY_S"):
        monkeypatch.setattr(f"game.online.server.blind.waits.{wait}", (0.1, 0.1))
    monkeypatch.setattr("game.online.server.room.COUNTDOWN_S", 0.1)
    # If the test fails, the bot is not to wait for the server to come back.
    monkeypatch.setattr("game.online.client.link._RETURN_S", 2)
    with ThreadPoolExecutor(1) as pool, beside(folder := a_study(BLOCK, HEAD, version=3), pilot=True) as site:
        partner = pool.submit(take_part, Bot("dpmp-sca"), site.url)
        tab = open_tab(site.url + "?participant=A")
        tab.sees("Set your mouse")
        tab.page.evaluate(_NOTE_THE_WORDS)
        tab.page.evaluate(_HOLD_BACK_MESSAGES)
        tab.press("Space")
        with_a_person = met_in_a_trial(tab)
        tab.press("Space")
        with_a_model = met_in_a_trial(tab)
        assert partner.result() == "complete"
        _predicts_as_the_window_does(tab.page)
    own = [log for log in logs_in(folder) if "A" in [person.participant for person in log.sidecar.people]]
    own.sort(key=lambda log: log.sidecar.context["order"])
    assert [(log.sidecar.context["teammate"], len(log.sidecar.people), error_of(log)) for log in own] == [
        ("person", 2, 0),
        ("model", 1, 0),
    ]
    first, second = trials_in(tab.received)
    assert differences([first], [second]) == []
    assert with_a_person == with_a_model
    for words in ("You herd together with: Sam", "Waiting for the others", "Get ready", "Esc  menu", "Time ran out"):
        assert words in "".join(with_a_model[0])
    assert (with_a_model[1], tab.heard["trial"][0]["interpolate"]) == ([], True)


def _predicts_as_the_window_does(page):
    """In the same tab, as a tab takes longer to open than to check."""

    def predicted(start, frames, forward):
        sent = [(now, state and state.model_dump()) for now, state in frames]
        return page.evaluate(_PREDICT, [measurements()["physics"], start.model_dump(mode="json"), sent, forward])

    start, frames = with_a_teammate_who_taps_a_key()
    teammate = [row for _, row in predicted(start, frames, 0)]
    np.testing.assert_allclose(teammate, teammate_in_the_window(start, frames), atol=1e-6)
    # Ten ticks at 5 m/s and four at 10, before and after a state from before the event.
    frames = [(0.21, None), (0.29, None), (0.29, state_at(8, 0.8))]
    np.testing.assert_allclose([pose[1] for pose, _ in predicted(WITH_AN_EVENT, frames, 1)], [1, 1.8, 1.8])
