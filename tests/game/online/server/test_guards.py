"""What the server refuses, and what it keeps to itself."""

import asyncio
import json
import time

import aiohttp
import numpy as np
import pytest

from agents.field import STANDARD_FIELD
from game.online import messages
from tests.game.online.served import Guest, a_study, from_template, logs_in, site_of, states_in

QUESTION = 'questions = [{ key = "age", text = "Age?", type = "number", min = 1, max = 120 }]'


async def status_of(site, address, method="GET"):
    async with site.http.request(method, aiohttp.client.URL(site.url + address, encoded=True)) as response:
        return response.status


async def test_only_the_page_s_own_files_are_served_and_under_a_strict_policy():
    folder = a_study()
    (folder / "notes.png").write_bytes(b"private")
    async with site_of(folder) as site:
        for address in (
            "study.toml",
            "server.json",
            "notes.png",
            "../study.toml",
            "%2e%2e/messages.py",
            "admin.html",
            "art",
        ):
            assert await status_of(site, address) == 404, address
        async with site.http.get(site.url) as response:
            policy = response.headers["Content-Security-Policy"]
    assert site.url.startswith("http://127.0.0.1:")
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy


async def test_the_experimenter_s_addresses_need_the_token():
    async with site_of(a_study()) as site:
        await (await site.guest("P1")).next("step")
        await site.admin()
        for method, address in [
            *(("GET", name) for name in ("", "state", "rooms/1", "export.zip")),
            *(("POST", name) for name in ("enrolment/close", "links/P1", "find", "export")),
        ]:
            for token in ("0" * 32, "%C3%A9"):
                assert await status_of(site, f"admin/{token}/{address}", method) == 404
        assert not (await site.admin())["closed"]
    assert len(site.admin_url.split("/")[-2]) == 32


@pytest.mark.parametrize("origin", ["https://example.org", "null", "http://127.0.0.1:1", "http://["])
async def test_another_site_s_page_cannot_open_a_socket(origin):
    async with site_of(a_study()) as site:
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await site.connect(origin=origin)
        await site.connect(origin=site.url.rstrip("/"))


async def test_knowing_an_id_opens_nothing_but_a_new_link_does():
    async with site_of(a_study(head=QUESTION)) as site:
        await (owner := await site.guest("P1")).next("step")
        for _ in ("while they are here", "after they have gone"):
            for name in ("P1", "p1"):
                guesser = await site.guest(name)
                await guesser.next("refused")
                assert len(guesser.heard) == 1
            await owner.leave()
            await asyncio.sleep(0.1)
        await site.admin()
        key = (await site.admin("links/P1", "POST"))["key"]
        assert (await (await site.guest(key=key)).next("step"))["kind"] == "asking"


async def test_no_secret_is_sent_early():
    folder = from_template("trust", {"time_limit_s = 180": "time_limit_s = 0.1"})
    async with site_of(folder) as site:
        await (await site.guest("P1", protocol=2)).reach("reading")
        guest = await site.guest("P2", protocol=2)
        block = [50] * 4 + [{"shared": 1, "predictable": 1, "alone": 1}]
        ending = await guest.reach("ending", block * 2)
        async with site.http.get(site.url + "study.json") as response:
            early = json.dumps(guest.heard[:-1]) + await response.text()
    assert "computer program throughout" in json.dumps(ending)
    assert "Teammate" in early
    assert [
        word for word in ("program", "dpmp", '"still"', '"idle"', "useful", '"unnamed"', "reverse") if word in early
    ] == []


async def test_right_answers_and_limits_of_eligibility_are_not_sent():
    async with site_of(from_template("comprehension", {})) as site:
        guest = await site.guest("P1", protocol=2)
        for answer in (30, None):
            await guest.answer(await guest.reach("asking"), answer)
        check = await guest.reach("asking")
    assert check["given"] is None
    assert json.dumps(guest.heard).count("Keep away") == 1
    assert "eligible" not in json.dumps(guest.heard)


async def test_an_answer_that_the_question_does_not_take_is_asked_again():
    async with site_of(a_study(head=QUESTION)) as site:
        step = await (guest := await site.guest("P1")).next("step")
        for wrong in (0, "ten", [5], {"a": 1}, None, True, float("nan"), 10**400):
            await guest.answer(step, wrong)
            assert (await guest.next("step"))["id"] == step["id"], wrong


@pytest.mark.parametrize(
    "fields",
    [
        '"tick": 0, "moves": [[NaN, 0, 0]]',
        '"tick": 0, "moves": [[0, 0, Infinity]]',
        '"tick": 0, "moves": [[0, 0, 1e999]]',
        '"tick": 0, "moves": [[2, 0, 0]]',
        '"tick": 7, "moves": [[1, 0, 0]]',
        '"tick": 0, "moves": [[1, 0, 0]], "x": 0',
        '"tick": 0, "moves": ' + "[" * 5000,
        '"tick": 0, "moves": [[1, 0, 0]]' + " " * messages.MAX_MESSAGE_BYTES,
    ],
    ids=lambda fields: fields[:45],
)
async def test_an_input_outside_the_rules_ends_the_line_and_moves_nothing(fields):
    async with site_of(folder := a_study()) as site:
        guest = await site.guest("P1")
        trial = await guest.start(await guest.reach("playing"))
        await guest.socket.send_str(f'{{"type": "inputs", "run": {trial["run"]}, {fields}}}')
        await guest.next("closed")
    assert [(log.sidecar.outcome, len(log.table)) for log in logs_in(folder)] == [("unfinished", 1)]


async def test_a_client_can_neither_walk_faster_nor_speed_up_time():
    async with site_of(folder := a_study(seconds=1)) as site:
        guest = await site.guest("P1")
        step, began = await guest.reach("playing"), time.monotonic()
        await guest.play(await guest.start(step), move=(1, 1, 0), ticks=100)
        assert time.monotonic() - began >= 1
    assert np.linalg.norm(logs_in(folder)[0].herders("vx", "vy"), axis=2).max() == pytest.approx(
        STANDARD_FIELD.herder_speed, abs=1e-3
    )


async def test_the_limits_on_rate_connections_and_idle_time(monkeypatch):
    async with site_of(a_study()) as site:
        flooder = await site.guest()
        for _ in range(2 * messages.MESSAGE_BURST):
            await flooder.send("visible")
        await flooder.next("closed")
        for name, value in {"HELLO_S": 0.3, "IDLE_S": 1.0, "MAX_CONNECTIONS": 2}.items():
            monkeypatch.setattr(messages, name, value)
        await asyncio.sleep(0.1)
        idler, mute = await site.guest(), Guest(await site.connect(), "")
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await site.connect()
        await mute.next("closed")
        await idler.next("idle")


async def test_a_stalled_client_delays_no_other_room():
    async with site_of(folder := a_study('set = "merino"\ntrials = [1]', seconds=1)) as site:
        stalled = await site.guest("STALLED")
        trial = await stalled.start(await stalled.reach("playing"))
        stalled.listening.cancel()
        await stalled.send("inputs", run=trial["run"], tick=0, moves=[[1, 0, 0]] * 10)
        await (await site.guest("OTHER")).reach("ending")
        assert (await site.admin(f"rooms/{trial['run']}"))["state"]["tick"] == 10
    assert states_in(folder) == {"OTHER": "complete", "STALLED": "interrupted"}


async def test_a_full_disk_in_one_trial_is_told_and_stops_no_other(monkeypatch):
    async with site_of(folder := a_study()) as site:
        guest = await site.guest("P1")
        trial = await guest.start(await guest.reach("playing"))
        with monkeypatch.context() as patch:
            patch.setattr("trials.runs.run.TrialRun.tick", lambda _: (_ for _ in ()).throw(OSError(28, "No space")))
            await guest.send("inputs", run=trial["run"], tick=0, moves=[[1, 0, 0]])
            assert "What you finished is kept" in (await guest.next("refused"))["text"]
        assert "No space" in (await site.admin())["faults"][0]
        await (await site.guest("P1", guest.key)).reach("ending")
    assert states_in(folder) == {"P1": "complete"}
