"""A served study on loopback, and a bare client that speaks the protocol."""

import asyncio
import json
import secrets
import subprocess
import urllib.request
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from pathlib import Path

import aiohttp

import herdlab
from game.online.server.app import serving, serving_beside
from tests.support import HERDLAB, without_the_tutorial, write_study
from trials.study.design.loading import load_study

ALONE = 'set = "single"\ntrials = [1]'
PAIR = 'set = "team"\ntrials = [1]\nsettings = { players = 2 }'
PATIENCE_S = 90


def a_study(block=ALONE, head="", seconds=0.5, version=2):
    folder = write_study(block, f"fullscreen = false\n{head}", version=version)
    edit(folder, {"time_limit_s = 0.5": f"time_limit_s = {seconds}"})
    return folder


def from_template(name, changes):
    """Without the tutorial, which has tests of its own."""
    without_the_tutorial(herdlab.init_study(name, name))
    return edit(Path(name), {"version = 3\n": "version = 3\nfullscreen = false\n", **changes})


def edit(folder, changes):
    text = (folder / "study.toml").read_text(encoding="utf-8-sig")
    for old, new in changes.items():
        assert old in text, old
        text = text.replace(old, new)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder


def beside(folder, pilot=False, port=0):
    return serving_beside(load_study(folder), "127.0.0.1", port, pilot)


@contextmanager
def in_a_process(folder, *flags, **options):
    """Gives the process, and the addresses that it printed."""
    command = [*HERDLAB, "serve", folder, "--json", *map(str, flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as server:
        try:
            yield server, json.loads(server.stdout.readline())
        finally:
            server.terminate()


def fetch(address):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=PATIENCE_S) as response:
        return json.load(response)


def logs_in(folder):
    return [herdlab.read_log(path) for path in sorted(Path(folder).glob("*/*/logs/*.csv"), key=lambda path: path.name)]


def error_of(log):
    found = herdlab.verify(log)
    return max(found.max_target_error_m, found.max_herder_error_m)


def states_in(folder):
    return {each.participant: each.state for each in herdlab.study_status(folder)}


class Guest:
    """One connection. `heard` has all that the server has sent on it."""

    def __init__(self, socket, key):
        self.socket, self.key, self.heard = socket, key, []
        self._inbox = asyncio.Queue()
        self.listening = asyncio.create_task(self._listen())

    async def _listen(self):
        async for received in self.socket:
            if (message := received.json())["type"] == "ping":
                await self.send("pong")
            else:
                self.heard.append(message)
                self._inbox.put_nowait(message)
        self._inbox.put_nowait({"type": "closed"})

    async def send(self, kind, **fields):
        if not self.socket.closed:
            await self.socket.send_json({"type": kind, **fields})

    async def next(self, *kinds):
        """The next message of one of these types."""
        async with asyncio.timeout(PATIENCE_S):
            while (message := await self._inbox.get())["type"] not in kinds:
                assert message["type"] != "closed", self.heard[-2:]
        return message

    async def answer(self, step, value=True):
        await self.send("reply", id=step["id"], value=value)

    async def reach(self, kind, answers=()):
        """Agree, read, answer and play until a step of that kind."""
        answers = iter(answers)
        while (step := await self.next("step"))["kind"] != kind:
            assert step["kind"] != "ending", step
            if step["kind"] == "playing":
                await self.play(await self.start(step))
            else:
                await self.answer(step, next(answers) if step["kind"] == "asking" else True)
        return step

    async def start(self, step):
        await self.answer(step)
        trial = await self.next("trial")
        await self.send("loaded", run=trial["run"])
        await self.next("go")
        return trial

    async def play(self, trial, move=(1, 0, 0), ticks=50):
        await self.send("inputs", run=trial["run"], tick=0, moves=[move] * ticks)
        return await self.next("result")

    async def leave(self):
        await self.socket.close()
        await self.listening


class Site:
    def __init__(self, addresses, http, stack):
        self.url, self.admin_url, self.http, self._stack = addresses.url, addresses.admin_url, http, stack

    async def connect(self, **options):
        return await self._stack.enter_async_context(self.http.ws_connect(f"{self.url}socket", **options))

    async def guest(self, participant=None, key=None, query=None, **hello):
        guest = Guest(await self.connect(), key or secrets.token_hex(20))
        query = query or ({"participant": participant} if participant else {})
        await guest.send("hello", **{"protocol": 1, "key": guest.key, "client": "browser", "query": query} | hello)
        return guest

    async def admin(self, address="state", method="GET", data=None):
        async with self.http.request(method, self.admin_url + address, data=data, raise_for_status=True) as response:
            return await response.json()


@asynccontextmanager
async def site_of(folder, pilot=False):
    async with AsyncExitStack() as stack:
        addresses = await stack.enter_async_context(serving(load_study(folder), "127.0.0.1", 0, pilot))
        http = await stack.enter_async_context(aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)))
        yield Site(addresses, http, stack)
