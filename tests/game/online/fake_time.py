"""The real server on a clock that a test moves, with clients that are queues and not sockets."""

import asyncio
import json
import secrets
from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from types import SimpleNamespace
from unittest import mock

from aiohttp import WSMsgType

from game.online.server.export_job import ExportJob
from game.online.server.folder_watcher import FolderWatcher
from game.online.server.people.clock import Clock
from game.online.server.people.connection import ClientConnection
from game.online.server.study_server import StudyServer
from trials.study.design.loading import load_study


class FakeClock(Clock):
    def __init__(self):
        self.passed, self._began = 0.0, datetime.now().astimezone()

    def seconds(self):
        return 1000 + self.passed

    def now(self):
        return self._began + timedelta(seconds=self.passed)


class Client:
    """Stands in for a socket. `frames` is all it was sent, `heard` the same less states, `step` the last step."""

    def __init__(self, query, key):
        self.query, self.key, self.heard, self.step, self.closed = query, key, [], None, False
        self.frames, self._said = [], asyncio.Queue()

    async def receive(self):
        text = await self._said.get()
        return SimpleNamespace(type=WSMsgType.TEXT if text else WSMsgType.CLOSED, data=text)

    async def send_str(self, text):
        self.frames.append(message := json.loads(text))
        if message["type"] not in ("ping", "state"):
            self.heard.append(message)
            self.step = message if message["type"] in ("step", "refused") else self.step

    async def close(self, **_):
        self.closed = True
        self._said.put_nowait(None)

    def say(self, kind, **fields):
        self._said.put_nowait(json.dumps({"type": kind, **fields}))

    def last(self, kind):
        return next((message for message in reversed(self.heard) if message["type"] == kind), None)

    @property
    def kind(self):
        return self.step and self.step.get("kind", "refused")

    @property
    def is_over(self):
        return self.kind in ("ending", "refused")


class Served:
    """Each method returns once the server has done all that follows from it."""

    def __init__(self, folder, pilot=False):
        self.folder, self._kind, self.clock = folder, "pilot" if pilot else "participant", FakeClock()
        self._polling = asyncio.Lock()
        self._start()

    def _start(self):
        self.server = StudyServer(load_study(self.folder), self._kind, self.clock)
        self.watcher = FolderWatcher(self.server, ExportJob(self.folder / "data"))

    async def settle(self):
        """Until no thread works for the server, and its tasks have all come to rest."""
        loop, quiet = asyncio.get_running_loop(), 0
        while quiet < 12:
            if loop.working and not self._polling.locked():
                # The real server also polls while a thread works, and so meets states that are half changed.
                await self._poll()
            await asyncio.sleep(0.001 if loop.working else 0)
            quiet = 0 if loop.working else quiet + 1

    async def wait(self, seconds=0.0):
        self.clock.passed += seconds
        self.server.keep_time()
        self.server.rooms.advance()
        await self.settle()
        await self.watcher.poll()
        await self._poll()
        await self.settle()

    async def _poll(self):
        async with self._polling:
            await self.server.groups.poll()

    async def arrive(self, name=None, key=None, query=None, **hello):
        client = Client(query or ({"participant": name} if name else {}), key or secrets.token_hex(20))
        client.serving = asyncio.create_task(self.server.serve(ClientConnection(client, None)))
        client.hello = {"protocol": 1, "client": "browser"} | hello
        await self.say(client, "hello", key=client.key, query=client.query, **client.hello)
        return client

    async def come_back(self, client):
        return await self.arrive(key=client.key, query=client.query, protocol=client.hello["protocol"])

    async def say(self, client, kind, /, **fields):
        client.say(kind, **fields)
        await self.settle()
        while any(each.is_leaving for each in self.server.visitors.values()):
            await asyncio.sleep(0.005)
        await self.wait()

    async def answer(self, client, value=True):
        await self.say(client, "reply", id=client.step["id"], value=value)

    async def vanish(self, client):
        await client.close()
        await client.serving
        await self.wait()

    async def begin(self, *clients):
        """From the ready screen to the first tick."""
        for client in clients:
            await self.answer(client)
        await self.load(*clients)

    async def load(self, *clients):
        for client in clients:
            await self.say(client, "loaded", run=client.last("trial")["run"])
        await self.wait(1.5 if clients[0].last("trial")["together"] else 0)

    async def play(self, *clients, moves=None, seconds=0.5):
        """A whole trial of so many seconds, in which each makes one move all along."""
        await self.begin(*clients)
        await self.move(*clients, moves=moves, seconds=seconds)

    async def move(self, *clients, moves=None, seconds=0.5):
        for client, move in zip(clients, moves or [(1, 0)] * len(clients), strict=True):
            trial = client.last("trial")
            heading = trial["state"]["herders"][trial["seat"]][2]
            await self.say(client, "inputs", run=trial["run"], tick=0, moves=[[*move, heading]] * round(50 * seconds))
        await self.wait(seconds + 0.1)

    def states(self):
        return {name: self.server.roster.get(name).state for name in self.server.roster.names()}

    async def restart(self):
        await self.server.stop()
        self._start()
        await self.wait()


@asynccontextmanager
async def on_a_fake_clock(folder, pilot=False):
    loop = asyncio.get_running_loop()
    loop.working, usual = 0, loop.run_in_executor

    def counted(*arguments):
        loop.working += 1
        future = usual(*arguments)
        future.add_done_callback(lambda _: setattr(loop, "working", loop.working - 1))
        return future

    loop.run_in_executor = counted
    served = Served(folder, pilot)
    try:
        # A session opens at its last log's real start plus the trial's length, which passed only on the fake clock.
        ahead = SimpleNamespace(now=lambda: datetime.now() + timedelta(seconds=served.clock.passed))
        with mock.patch("trials.study.flow.datetime", ahead):
            yield served
    finally:
        await served.server.stop()
        loop.run_in_executor = usual
