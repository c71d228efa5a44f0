"""A study in Debian's Firefox. All that the test knows of the page is what the server is told."""

from functools import partial

import pytest

from tests.game.online.firefox import firefox_at
from tests.game.online.served import a_study, beside, error_of, fetch, logs_in, states_in
from tests.support import wait_for

# One press of Ctrl and plus gives 140%, and any letter would start a search.
PREFERENCES = {"toolkit.zoomManager.zoomValues": "1,1.4", "accessibility.typeaheadfind": True}
STRAY_KEYS = ("slash", "apostrophe", "x")
COUNTS = (1, 1, 2, 5, 5, 20, 20, -4)
"""At 140%, Firefox would round the small ones away."""


def where(site):
    return "".join(person["where"] for person in fetch(site.admin_url + "state")["people"])


def herder_in(site):
    """Its x, y and heading, once the trial has begun."""
    rooms = [fetch(f"{site.admin_url}rooms/{room['run']}") for room in fetch(site.admin_url + "state")["rooms"]]
    return rooms[0]["state"]["herders"][0][:3] if rooms and rooms[0] and rooms[0]["state"]["tick"] > 10 else None


def test_from_the_link_through_a_trial_at_140_percent_zoom_with_stray_keys(desktop):
    folder = a_study(head='texts = { instructions = "Herd the cow." }', seconds=12, version=3)
    with beside(folder) as site, firefox_at(site.url + "?participant=P1", desktop, PREFERENCES):
        herder = partial(herder_in, site)
        desktop.until(lambda: where(site) == "Instructions", "the instructions")
        window = desktop.xdotool("search", "--onlyvisible", "--name", "Herdlab").split()[0]
        desktop.xdotool("windowfocus", "--sync", window, "mousemove", 20, 300, "click", 1)
        desktop.xdotool("key", "ctrl+plus", *STRAY_KEYS)
        start = desktop.until(herder, "the trial", pressing="space")

        desktop.xdotool("key", *["Tab"] * 3, *STRAY_KEYS, "click", 1, "keydown", "w")
        wait_for(lambda: herder()[:2] != start[:2], "a step")
        desktop.xdotool("keyup", "w")
        for counts in COUNTS:
            before = herder()[2]
            desktop.xdotool("mousemove_relative", "--", counts, 0)
            wait_for(lambda before=before: herder()[2] != before, "a turn", step=0.02)
        wait_for(lambda: states_in(folder) == {"P1": "complete"}, "the end", step=0.5)
    (log,) = logs_in(folder)
    client = log.sidecar.people[0].client
    assert (log.sidecar.outcome, log.sidecar.pauses, error_of(log)) == ("timeout", (), 0)
    assert log.table.h1_turn_deg.sum() == pytest.approx(0.1 * sum(COUNTS), abs=1e-3)
    assert ("Firefox" in client.browser, client.display["devices"]) == (True, ["keyboard", "mouse"])
    assert client.display["size_px"][0] < 1280 / 1.35, "the page was zoomed"
    assert client.frame_rate_hz > 0
