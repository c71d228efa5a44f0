"""A server with 10,000 people enrolled, beside one with 100. Needs Linux, two cores and 1 GB of disk.

`python -m benchmarks.recruiting` starts both on loopback, times arrivals and the experimenter's page on each, and
then plays 50 rooms on the larger for a minute.
"""

import asyncio
import os
import secrets
import statistics
import tempfile
import time
from collections.abc import Awaitable, Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import aiohttp

from benchmarks.serving import SECONDS, beside_the_echo, load, on_one_core, player

SIZES, REPEATS, AT_ONCE, ROOMS = (100, 10_000), 60, 100, 50
_STUDY = """
format = "herdlab-study"
version = 2
name = "Load"
settings = {{ players = 2, status = true, time_limit_s = {seconds} }}
blocks = [{{ name = "main", set = "team", trials = [1] }}]
online = {{ abandon_after_min = 0.001 }}
"""
_SERVE = ("-m", "herdlab", "serve", "--pilot", "--port", "0", "--json")


async def arrive(http: aiohttp.ClientSession, url: str, recruit: str) -> None:
    """A recruit connects, is enrolled, and goes again."""
    async with http.ws_connect(f"{url}socket") as socket:
        hello = {"type": "hello", "protocol": 1, "key": secrets.token_hex(20), "client": "bot"}
        await socket.send_json(hello | {"query": {"PROLIFIC_PID": recruit}})
        while (kind := (await socket.receive_json())["type"]) != "labels":
            assert kind == "ping", kind


async def poll(http: aiohttp.ClientSession, admin_url: str) -> None:
    """The experimenter's page asks for the state."""
    async with http.get(f"{admin_url}state", raise_for_status=True) as response:
        await response.read()


async def first_people(addresses: dict[str, str]) -> None:
    """A pair that finishes, and two who leave at once."""
    async with aiohttp.ClientSession() as http:
        await asyncio.gather(*(player(http, addresses["url"], [], bare=False) for _ in range(2)))
        for _ in range(2):
            await arrive(http, addresses["url"], secrets.token_hex(12))
            await asyncio.sleep(0.5)


def enrol_copies(model: Path, folder: Path, count: int) -> None:
    """A study with so many people, who are copies of the model's four under other names."""
    names = [path.name for path in model.glob("pilot/R-*")]
    files = {path.relative_to(model).as_posix(): path.read_text() for path in model.glob("pilot/R-*/**/[!.]*.*")}
    rows = ["\ufeffparticipant,recruit_id,study_id,session_id,arrived_at,version"]
    for _ in range(count // len(names)):
        renamed = {name: f"R-{secrets.token_hex(5)}x" for name in names}
        rows += [f"{name},{secrets.token_hex(12)},,,2026-01-01T00:00:00+00:00,1" for name in renamed.values()]
        for place, text in files.items():
            for old, new in renamed.items():
                place, text = place.replace(old, new), text.replace(old, new)
            if place.endswith("attendance.json"):
                text = text.replace('"keys": [\n  "', f'"keys": [\n  "{secrets.token_hex(4)}')
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_text(text)
    (folder / "recruits.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    (folder / "study.toml").write_text(_STUDY.format(seconds=SECONDS))


async def timed(work: Callable[[], Awaitable[None]]) -> float:
    """Milliseconds."""
    began = time.perf_counter()
    await work()
    return 1000 * (time.perf_counter() - began)


async def compare(servers: list[dict[str, str]]) -> None:
    """The two servers take turns, so that a change in the machine's speed meets both alike."""
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as http:
        works = {
            "An arrival": lambda each: arrive(http, each["url"], secrets.token_hex(12)),
            "A poll": lambda each: poll(http, each["admin_url"]),
        }
        for name, work in works.items():
            times: list[list[float]] = [[] for _ in servers]
            for _ in range(REPEATS):
                for own, each in zip(times, servers, strict=True):
                    own.append(await timed(partial(work, each)))
                    await asyncio.sleep(0.05)
            for figure, of in (("median", statistics.median), ("mean", statistics.mean)):
                small, large = map(of, times)
                against = f"{large / small:.2f} times the {small:.1f} ms with {SIZES[0]}"
                print(f"{name}, {figure}: {large:.1f} ms with {SIZES[1]}, {against}")
        rush = (timed(partial(works["An arrival"], servers[1])) for _ in range(AT_ONCE))
        waits = await asyncio.gather(*rush, return_exceptions=True)
        greeted = [each for each in waits if isinstance(each, float)]
        print(
            f"{AT_ONCE} arrivals at once: {len(greeted)} greeted, the last after {max(greeted) / 1000:.1f} s",
            flush=True,
        )
        await asyncio.sleep(2)


def main() -> None:
    """Print the figures."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        (model := Path(scratch, "model")).mkdir()
        (model / "study.toml").write_text(_STUDY.format(seconds=0.2))
        with on_one_core(*_SERVE, str(model)) as (_, addresses):
            asyncio.run(first_people(addresses))
        servers = []
        for size in SIZES:
            enrol_copies(model, folder := Path(scratch, str(size)), size)
            os.sync()
            began = time.perf_counter()
            servers.append(stack.enter_context(on_one_core(*_SERVE, str(folder))))
            memory = servers[-1][0].memory_info().rss / 1e6
            print(
                f"With {size} enrolled, it starts in {time.perf_counter() - began:.0f} s and takes {memory:.0f} MB",
                flush=True,
            )
        asyncio.run(compare([addresses for _, addresses in servers]))
        servers[0][0].terminate()
        ticks = asyncio.run(load(*servers[1], ROOMS))
    print(f"{ROOMS} rooms with {SIZES[1]} enrolled and the experimenter's page open:{beside_the_echo(ticks, ROOMS)}")


if __name__ == "__main__":
    main()
