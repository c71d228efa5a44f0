"""Rooms of two on one core, beside a bare aiohttp server under the same messages. Needs Linux and two cores.

`python -m benchmarks.serving [ROOMS ...]` starts both servers on loopback, and loads each for a minute.
"""

import asyncio
import json
import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import aiohttp
import psutil

SECONDS, MOST_ROOMS = 60, 400
_STUDY = f"""
format = "herdlab-study"
version = 2
name = "Load"
settings = {{ players = 2, status = true, time_limit_s = {SECONDS} }}
blocks = [{{ name = "main", set = "team", trials = [1] }}]
"""
_ECHO = """
import asyncio, json, socket, time
from aiohttp import web

lines, ticks = set(), {"all": 0, "late": 0, "latest_ms": 0}

async def tick():
    due = time.monotonic()
    while lines:
        due += 0.02
        await asyncio.sleep(due - time.monotonic())
        late_ms = int(1000 * (time.monotonic() - due))
        ticks.update(all=ticks["all"] + 1, late=ticks["late"] + (late_ms >= 20))
        ticks["latest_ms"] = max(ticks["latest_ms"], late_ms)

async def state(request):
    return web.json_response({"ticks": ticks})

async def echo(request):
    line = web.WebSocketResponse(compress=False)
    await line.prepare(request)
    lines.add(line)
    ticking = asyncio.create_task(tick()) if len(lines) == 1 else None
    async for message in line:
        await line.send_str(json.dumps(json.loads(message.data)))
    lines.remove(line)
    return line

application, listener = web.Application(), socket.create_server(("127.0.0.1", 0), backlog=1024)
application.add_routes([web.get("/socket", echo), web.get("/state", state)])
print(json.dumps({"url": f"http://127.0.0.1:{listener.getsockname()[1]}/"}), flush=True)
web.run_app(application, sock=listener, print=None)
"""


@contextmanager
def on_one_core(*arguments: str) -> Iterator[tuple[psutil.Process, dict[str, str]]]:
    """A server's process, and the addresses that it printed."""
    core = {max(psutil.Process(os.getppid()).cpu_affinity())}
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=lambda: os.sched_setaffinity(0, core)) as server:
        try:
            assert server.stdout
            yield psutil.Process(server.pid), json.loads(server.stdout.readline())
        finally:
            server.terminate()


async def walk_in_circles(socket: aiohttp.ClientWebSocketResponse, run: int) -> None:
    """Send two ticks' inputs every 40 ms, as the page does."""
    began = time.monotonic()
    for tick in range(0, 50 * SECONDS + 50, 2):
        await asyncio.sleep(began + (tick + 2) / 50 - time.monotonic())
        await socket.send_json({"type": "inputs", "run": run, "tick": tick, "moves": [[1, 0, 3 * tick % 360]] * 2})


async def player(http: aiohttp.ClientSession, url: str, walking: list[asyncio.Task[None]], bare: bool) -> None:
    """One connection, from its greeting to the end of its trial."""
    async with http.ws_connect(f"{url}socket") as socket:
        await socket.send_json({"type": "hello", "protocol": 1, "key": secrets.token_hex(20), "client": "bot"})
        own = None
        async for received in socket:
            if own and (own.done() or received.data.startswith('{"type":"result"')):
                own.cancel()
                return
            if own and not received.data.startswith('{"type":"ping"'):
                continue
            message = received.json()
            if bare or message["type"] == "go":
                walking.append(own := asyncio.create_task(walk_in_circles(socket, message.get("run", 1))))
            elif message["type"] == "ping":
                await socket.send_json({"type": "pong"})
            elif message["type"] == "step":
                await socket.send_json({"type": "reply", "id": message["id"]})
            elif message["type"] == "trial":
                await socket.send_json({"type": "loaded", "run": message["run"]})


async def watch(http: aiohttp.ClientSession, admin_url: str) -> None:
    """Ask what the experimenter's page asks, as often: the state each second, and a room eight times in between."""
    while True:
        async with http.get(f"{admin_url}state") as response:
            rooms = (await response.json())["rooms"]
        for _ in range(8):
            await asyncio.sleep(0.12)
            if rooms:
                async with http.get(f"{admin_url}rooms/{rooms[0]['run']}") as response:
                    await response.read()


async def load(server: psutil.Process, addresses: dict[str, str], rooms: int) -> dict[str, Any]:
    """The server's share of its core and its memory while all rooms play, and its late ticks from first to last."""
    walking: list[asyncio.Task[None]] = []
    bare = "admin_url" not in addresses
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as http, asyncio.timeout(4 * SECONDS):
        watching = None if bare else asyncio.create_task(watch(http, addresses["admin_url"]))
        playing = asyncio.gather(*(player(http, addresses["url"], walking, bare) for _ in range(2 * rooms)))
        while len(walking) < 2 * rooms and not playing.done():
            await asyncio.sleep(0.1)
        await asyncio.sleep(2)
        found: dict[str, Any] = {"first_mb": server.memory_info().rss / 1e6}
        server.cpu_percent()
        psutil.cpu_times_percent(percpu=True)
        await asyncio.wait(walking, timeout=SECONDS - 5, return_when=asyncio.FIRST_COMPLETED)
        found |= {"core": server.cpu_percent(), "last_mb": server.memory_info().rss / 1e6}
        # On a virtual machine, ticks are also late whenever the host gives the core to someone else.
        found["stolen"] = psutil.cpu_times_percent(percpu=True)[server.cpu_affinity()[0]].steal
        await playing
        if watching:
            assert not watching.done(), watching.exception()
            watching.cancel()
        async with http.get(addresses.get("admin_url", addresses["url"]) + "state") as response:
            found |= (await response.json())["ticks"]
    return found


def beside_the_echo(ours: dict[str, Any], rooms: int) -> str:
    """Load the bare server too, whose one empty timer shows what the machine allows. Returns both in words."""
    with on_one_core("-c", _ECHO) as served:
        peer = asyncio.run(load(*served, rooms))
    return (
        "".join(
            f"\n  {name}: {1 - own['late'] / own['all']:.2%} of {own['all']} ticks under 20 ms late "
            f"(the latest {own['latest_ms']} ms); {own['first_mb']:.0f} to {own['last_mb']:.0f} MB; "
            f"{own['core']:.0f}% of a core; the host withheld {own['stolen']:.0f}%"
            for name, own in (("Ours", ours), ("The echo", peer))
        )
        + f"\n  Ours takes {ours['core'] / peer['core']:.1f} times the echo's processor time."
    )


def main() -> None:
    """Print a line for each number of rooms."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for rooms in [min(int(given), MOST_ROOMS) for given in sys.argv[1:]] or [50]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "study.toml").write_text(_STUDY)
            with on_one_core("-m", "herdlab", "serve", folder, "--pilot", "--port", "0", "--json") as served:
                ours = asyncio.run(load(*served, rooms))
            logs = len(list(Path(folder).glob("pilot/*/logs/*.csv")))
        print(f"{rooms} rooms, {logs} logs:{beside_the_echo(ours, rooms)}", flush=True)


if __name__ == "__main__":
    main()
