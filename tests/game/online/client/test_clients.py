"""Bots and the game's own window, against a real server."""

import asyncio
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import pytest

import herdlab
from game.online.client.bot import Bot
from game.online.client.link import Link
from tests.game.online.served import PAIR, a_study, beside, error_of, fetch, in_a_process, logs_in, site_of, states_in
from tests.game.online.slow_line import SlowLine
from tests.support import HERDLAB, SAMPLES, wait_for

TWO_TRIALS = PAIR.replace("[1]", "[1, 2]")


def play_as_bots(url, *names):
    bots = [Bot("dpmp-sca") for _ in names]

    def take_part(bot, name):
        with Link(url, name, "bot", "dpmp-sca") as link:
            return bot.take_part(link)

    with ThreadPoolExecutor(len(names)) as pool:
        assert list(pool.map(take_part, bots, names)) == ["complete"] * len(names)
    return bots


def ticks_in_a_room(admin_url):
    rooms = [fetch(f"{admin_url}rooms/{room['run']}") for room in fetch(admin_url + "state")["rooms"]]
    return max((room["state"]["tick"] for room in rooms if room), default=0)


def test_two_bots_complete_though_the_server_is_killed_in_a_trial():
    folder = a_study(TWO_TRIALS, seconds=4)
    with in_a_process(folder, "--pilot", "--port", 0) as (server, site):
        command = [*HERDLAB, "join", site["url"], "--bot", "dpmp-sca", "--participant"]
        bots = [subprocess.Popen([*command, name]) for name in ("A", "B")]
        try:
            wait_for(lambda: ticks_in_a_room(site["admin_url"]) > 75, "the middle of a trial")
            server.kill()
            server.wait()
            with in_a_process(folder, "--pilot", "--port", urlsplit(site["url"]).port) as (_, again):
                assert again == site
                assert [bot.wait(120) for bot in bots] == [0, 0]
        finally:
            for bot in bots:
                bot.kill()
    logs = logs_in(folder)
    assert states_in(folder) == {"A": "complete", "B": "complete"}
    assert sorted((log.sidecar.outcome, error_of(log)) for log in logs) == [*[("timeout", 0)] * 2, ("unfinished", 0)]
    assert min(len(log.table) for log in logs) > 25
    assert {(log.sidecar.source, *(seat.herder for seat in log.sidecar.seats)) for log in logs} == {
        ("simulated", "bot", "bot")
    }
    assert [(each.trials_done, each.bot) for each in herdlab.study_status(folder)] == [(2, "dpmp-sca")] * 2
    assert "These are bots" in herdlab.analyze(folder, "results").report.read_text("utf-8")


def test_alone_on_a_slow_line_no_input_is_substituted():
    with beside(folder := a_study(seconds=5), pilot=True) as site, SlowLine(site.url, 0.15, 0.04) as line:
        (bot,) = play_as_bots(line.url, "A")
    (log,) = logs_in(folder)
    client = log.sidecar.people[0].client
    assert (client.substituted_inputs, error_of(log)) == (0, 0)
    assert client.round_trip_ms >= 150
    assert max(bot.played[0].corrections_m) < 1e-3


def test_in_a_pair_on_a_slow_line_one_s_own_position_is_hardly_corrected():
    with beside(folder := a_study(PAIR, seconds=6), pilot=True) as site, SlowLine(site.url, 0.15, 0.04) as line:
        bots = play_as_bots(line.url, "A", "B")
    (log,) = logs_in(folder)
    assert np.ptp(log.herders("x", "y"), axis=0).max() > 5
    for bot, person in zip(bots, sorted(log.sidecar.people, key=lambda each: each.participant), strict=True):
        # A busy test machine stalls too. Each large correction must come from an input that such a stall made late.
        assert sum(np.array(bot.played[0].corrections_m) > 0.1) <= person.client.substituted_inputs
        assert np.median(bot.played[0].corrections_m) < 1e-3


def test_a_browser_and_the_game_s_window_play_one_trial_together(open_tab, desktop):
    with beside(folder := a_study(PAIR, seconds=4)) as site:
        tab = open_tab(site.url + "?participant=WEB")
        tab.sees("Waiting for other players")
        desktop.start("join", site.url, "--participant", "DESK")
        tab.start(wait=False)
        desktop.until(lambda: fetch(site.admin_url + "state")["rooms"], "the trial", pressing="space")
        tab.until(lambda: "go" in tab.heard, "the start")
        desktop.xdotool("keydown", "w")
        tab.page.keyboard.down("KeyD")
        tab.sees("You may close this page")
        desktop.xdotool("keyup", "w")
        assert "complete" in desktop.finish(pressing="space")
    (log,) = logs_in(folder)
    assert [(each.participant, each.client.kind) for each in log.sidecar.people] == [
        ("WEB", "browser"),
        ("DESK", "desktop"),
    ]
    walked = np.linalg.norm(np.diff(log.herders("x", "y"), axis=0), axis=2).sum(axis=0)
    assert walked.min() > 3
    assert (error_of(log), states_in(folder)) == (0, {"WEB": "complete", "DESK": "complete"})


async def test_every_message_is_still_as_a_client_of_protocol_1_reads_it():
    released = json.loads((SAMPLES / "protocol-v1.json").read_text())
    head = """session_gap_h = 0
questions = [{ key = "age", text = "Age?", type = "number" }]
texts = { consent = "May we?", instructions = "Herd." }
online = { codes = { finished = "FIN1" } }"""
    block = f'{TWO_TRIALS}\nbreak_every = 1\n[[blocks]]\nname = "later"\nset = "single"\ntrials = [1]\nsession = 2'
    async with site_of(a_study(block, head, 0.1), pilot=True) as site:
        guests = [await site.guest(name, client="desktop") for name in "AB"]
        first = asyncio.create_task(guests[0].reach("ending", [30]))
        # Two who reach the lobby in the same moment are grouped before either is told of it.
        async with asyncio.timeout(30):
            while all(message["type"] != "lobby" for message in guests[0].heard):
                await asyncio.sleep(0.01)
        endings = await asyncio.gather(first, guests[1].reach("ending", [30]))
    sent = {message.get("kind", message["type"]): message for guest in guests for message in guest.heard}
    assert {kind: [key for key in keys if key not in sent[kind]] for kind, keys in released["messages"].items()} == {
        kind: [] for kind in released["messages"]
    }
    # That client refuses these parts if they have a key that it does not know.
    for part, keys in released["whole_parts"].items():
        assert sorted((sent["asking"] | sent["playing"])[part]) == keys
    assert "Your code: FIN1" in json.dumps(endings[0]["sheets"])


def test_only_a_pilot_server_accepts_bots(cli):
    with beside(folder := a_study()) as site:
        assert "--pilot" in cli.error("join", site.url, "--participant", "A", "--bot", "still")
    assert states_in(folder) == {}


@pytest.mark.parametrize("address", ["ftp://127.0.0.1/", "http://", "http://127.0.0.1:port/"])
def test_a_wrong_address_is_explained(cli, address):
    assert "an address looks like" in cli.error("join", address, "--bot", "still")


def test_a_port_or_a_study_that_is_in_use_is_explained(cli):
    with beside(folder := a_study()) as site:
        assert "another Herdlab is serving" in cli.error("serve", folder, "--port", 0)
        other = herdlab.init_study("other")
        assert "choose another --port" in cli.error("serve", other, "--port", urlsplit(site.url).port)


def test_two_people_need_no_study_file():
    with in_a_process("--pilot", "--port", 0) as (_, site), Link(site["url"], None, "desktop", "") as one:
        assert wait_for(one.receive, "the labels").type == "labels"
        with Link(site["url"], None, "desktop", "") as two:
            step = wait_for(lambda: (heard := two.receive(1)) and heard.type == "step" and heard, "a trial")
    assert (step.kind, step.together, len(states_in("herdlab-together"))) == ("playing", True, 2)


def test_a_bot_plans_and_predicts_on_the_trials_own_field(monkeypatch):
    seen, command = [], herdlab.DpmpHerder.command
    monkeypatch.setattr(
        herdlab.DpmpHerder, "command", lambda self, view: seen.append(view.field) or command(self, view)
    )
    folder = a_study('set = "gate"\ntrials = [1]\nsettings = { herder_speed = 12 }', seconds=1.5, version=3)
    with beside(folder, pilot=True) as site:
        [bot] = play_as_bots(site.url, "A")
    [log], [own] = logs_in(folder), bot.played
    assert seen[-1].fences == log.sidecar.field.fences != ()
    assert max(own.corrections_m) < 0.01 < np.ptp(log.herders("x", "y"), axis=0).max()
