"""The server as the experimenter meets it: edits, signals, limits and a growing study."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import AsyncExitStack
from functools import partial
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import aiohttp
import pytest

import herdlab
from game.online import page_types, server_messages
from game.online.server.admin import MOST_LISTED
from game.online.server.room_runner import Lateness
from tests.game.online.served import Site, a_study, edit, in_a_process, logs_in, site_of
from tests.support import HERDLAB

needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix's signals and limits")


async def site_at(addresses, stack):
    http = await stack.enter_async_context(aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)))
    return Site(SimpleNamespace(**addresses), http, stack)


def test_the_page_s_types_are_those_of_the_messages():
    assert page_types.PATH.read_text() == page_types.declarations(), "run: python -m game.online.page_types"


def test_a_client_passes_over_what_a_later_server_may_add_and_not_over_a_fault():
    assert server_messages.parse('{"type": "novelty"}') is None
    assert server_messages.parse('{"type": "go", "run": 1, "novelty": 2}').run == 1
    with pytest.raises(ValueError, match="run"):
        server_messages.parse('{"type": "go"}')


async def test_the_page_says_to_restart_while_the_study_is_edited():
    async with site_of(folder := a_study()) as site:
        (folder / "study.toml").touch()
        assert (await site.admin())["notices"] == []
        edit(folder, {'name = "Test"': 'name = "Other"'})
        assert "restart the server" in (await site.admin())["notices"][0]
        edit(folder, {'name = "Other"': 'name = "Test"'})
        assert (await site.admin())["notices"] == []


@pytest.mark.parametrize("connected", [False, True])
async def test_a_withdrawal_while_serving_is_on_the_page_at_once(connected):
    async with site_of(folder := a_study(seconds=60)) as site:
        guest = await site.guest("P1")
        await guest.start(await guest.reach("playing"))
        if not connected:
            await guest.leave()
        assert (await asyncio.to_thread(herdlab.withdraw, folder, "P1")).state == "withdrawn"
        state = await site.admin()
        assert (state["people"][0]["state"], state["cells"][0]["lost"]) == ("withdrawn", 1)
        assert not connected or (await guest.next("step"))["reason"] == "withdrawn"


def test_an_overload_is_reported_only_while_it_lasts():
    lateness = Lateness()
    for tick in range(100):
        lateness.count(50 + tick / 50, late_ms=30 if tick % 2 else 3)
    assert [lateness.summary(now).recently_late for now in (53, 63)] == [0.5, 0]
    assert (lateness.summary(63).late, lateness.summary(63).all) == (50, 100)


async def test_the_experimenter_s_address_works_without_its_last_slash():
    async with site_of(a_study()) as site, site.http.get(site.admin_url.rstrip("/")) as response:
        assert (response.status, str(response.url), response.history[0].headers["Location"][0] == "/") == (
            200,
            site.admin_url,
            False,
        )


async def test_neither_an_arrival_nor_a_poll_looks_at_anybody_else_s_folder():
    async with site_of(folder := a_study()) as site:
        for number in range(MOST_LISTED + 5):
            await (guest := await site.guest(query={"PROLIFIC_PID": f"early{number}"})).next("step")
            await guest.leave()
        await asyncio.sleep(1.5)
        earlier, opened = {path.name for path in folder.glob("data/R-*")}, []
        watching = [True]
        sys.addaudithook(lambda event, given: watching and event == "open" and opened.append((str(given[0]), given[1])))
        await (await site.guest(query={"PROLIFIC_PID": "late"})).next("step")
        state = await site.admin()
        watching.clear()
    assert [path for path, _ in opened if earlier & set(Path(path).parts)] == []
    assert [(Path(path).name, mode) for path, mode in opened if "recruits" in path or "server" in Path(path).name] == [
        ("recruits.csv", "a")
    ]
    assert (len(state["people"]), state["enrolled"]) == (MOST_LISTED, MOST_LISTED + 6)


async def test_forty_who_arrive_while_the_disk_is_slow_are_all_greeted(monkeypatch):
    for name, value in {"HELLO_S": 0.5, "SILENCE_S": 1.5}.items():
        monkeypatch.setattr(f"game.online.messages.{name}", value)
    monkeypatch.setattr("trials.study.session.move", lambda source, target: (time.sleep(0.06), source.replace(target)))
    async with site_of(a_study()) as site:
        guests = await asyncio.gather(*(site.guest() for _ in range(40)))
        assert len(await asyncio.gather(*(guest.next("step") for guest in guests))) == 40


async def test_the_export_shows_its_progress_and_leaves_nothing_behind():
    async with site_of(folder := a_study('set = "single"\ntrials = [1, 2]', seconds=0.1)) as site:
        await (await site.guest("P1")).reach("ending")
        assert await site.admin("export", "POST") == {"done": 0, "total": 0, "ready": False, "error": ""}
        while not (progress := (await site.admin())["export"])["ready"]:
            assert not progress["error"]
            await asyncio.sleep(0.1)
        async with site.http.get(site.admin_url + "export.zip") as response:
            names = zipfile.ZipFile(BytesIO(await response.read())).namelist()
        assert (progress["done"], progress["total"], "samples.csv" in names) == (2, 2, True)
    assert list(folder.glob(".*.tmp")) == []


async def test_an_export_that_was_made_before_a_withdrawal_is_not_given_out():
    async with site_of(folder := a_study(seconds=0.1)) as site:
        for name in ("STAYS", "GOES"):
            await (await site.guest(name)).reach("ending")
        await site.admin("export", "POST")
        while not (await site.admin())["export"]["ready"]:
            await asyncio.sleep(0.1)
        await asyncio.to_thread(herdlab.withdraw, folder, "GOES")
        async with site.http.get(site.admin_url + "export.zip") as response:
            trials = zipfile.ZipFile(BytesIO(await response.read())).read("trials.csv")
    assert (b"STAYS" in trials, b"GOES" in trials) == (True, False)


@needs_unix
async def test_closing_the_terminal_stops_the_server_cleanly():
    # The tests themselves may be run under nohup, which the server would inherit.
    as_in_a_terminal = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    with in_a_process(folder := a_study(seconds=60), "--port", 0, preexec_fn=as_in_a_terminal) as (server, addresses):
        async with AsyncExitStack() as stack:
            guest = await (await site_at(addresses, stack)).guest("P1")
            await guest.start(await guest.reach("playing"))
            server.send_signal(signal.SIGHUP)
            await guest.next("closed")
        assert await asyncio.to_thread(server.wait, 30) == 0
    assert logs_in(folder)[0].sidecar.stopped_by == "interrupted: the server was stopped"


@needs_unix
@pytest.mark.parametrize(("limit", "fits"), [("-Sn 256", 130), ("-n 256", 38)])
async def test_with_few_open_files_the_limit_is_raised_or_the_start_says_what_fits(limit, fits):
    command = ["sh", "-c", f'ulimit {limit} && exec "$@"', "sh", *HERDLAB, "serve", a_study(), "--json", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            async with AsyncExitStack() as stack:
                site = await site_at(json.loads(server.stdout.readline()), stack)
                for _ in range(fits):
                    await (await site.guest()).next("step")
                if limit == "-n 256":
                    with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
                        await site.connect()
        finally:
            server.terminate()
        assert ("at most 38 people can be connected" in server.stderr.read()) == (limit == "-n 256")


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's scheduler")
async def test_the_threads_that_write_files_give_way_to_the_one_that_ticks():
    with in_a_process(a_study(seconds=60), "--port", 0) as (server, addresses):
        async with AsyncExitStack() as stack:
            before = set(Path(f"/proc/{server.pid}/task").iterdir())
            guest = await (await site_at(addresses, stack)).guest("P1")
            await guest.start(await guest.reach("playing"))
            writers = set(Path(f"/proc/{server.pid}/task").iterdir()) - before
            assert {os.sched_getscheduler(int(thread.name)) for thread in writers} == {os.SCHED_BATCH}
            assert os.sched_getscheduler(server.pid) == os.sched_getscheduler(0)
