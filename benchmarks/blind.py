"""What one client can time in trials with a person and with a model, with `blind` and without.

`python -m benchmarks.blind` serves a study on loopback to two scripted clients, in about five minutes. Both walk
all the time. The second one's inputs stall for 0.5 s in every 2 s, and the first one measures.
"""

import asyncio
import json
import secrets
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np

from agents.field import DT
from trials.study.records import read_record

_STUDY = """
format = "herdlab-study"
version = 3
name = "Blind"
settings = { time_limit_s = 4, herder = "dpmp-sca" }
online = { blind = BLIND }
blocks = [{ name = "main", set = "team", trials = [1, 2, 3, 4, 5], repeats = 2, order = "shuffle" }]

[[factors]]
name = "partner"
varies = "within"
levels = { person = { players = 2, teammates = 0 }, model = { players = 1, teammates = 1 } }
"""
_STALL_TICKS, _CYCLE_TICKS = 25, 100
_Frames = list[tuple[float, dict[str, Any]]]


async def _walk(socket: aiohttp.ClientWebSocketResponse, run: int, stalls: bool) -> None:
    began, sent = time.monotonic(), 0
    for tick in range(2, 400, 2):
        await asyncio.sleep(began + tick * DT - time.monotonic())
        if not (stalls and _STALL_TICKS <= tick % _CYCLE_TICKS < 2 * _STALL_TICKS):
            moves = [[1, 0, each % 360] for each in range(sent, tick)]
            await socket.send_json({"type": "inputs", "run": run, "tick": sent, "moves": moves})
            sent = tick


async def _take_part(http: aiohttp.ClientSession, url: str, name: str, stalls: bool) -> list[_Frames]:
    """Each trial's messages with their times, from its ready screen to the next step."""
    trials: list[_Frames] = [[]]
    walking: list[asyncio.Task[None]] = []
    async with http.ws_connect(f"{url}socket") as socket:
        hello = {"protocol": 2, "key": secrets.token_hex(20), "client": "browser", "query": {"participant": name}}
        await socket.send_json({"type": "hello"} | hello)
        async for received in socket:
            trials[-1].append(frame := (time.monotonic(), received.json()))
            match frame[1]:
                case {"type": "ping"}:
                    await socket.send_json({"type": "pong"})
                case {"kind": "ending"}:
                    break
                case {"type": "step", "id": step}:
                    trials.append([frame])
                    await socket.send_json({"type": "reply", "id": step})
                case {"type": "trial", "run": run}:
                    await socket.send_json({"type": "loaded", "run": run})
                case {"type": "go", "run": run}:
                    walking.append(asyncio.create_task(_walk(socket, run, stalls)))
                case {"type": "result"}:
                    walking.pop().cancel()
    return trials[1:]


def _figures(frames: _Frames) -> dict[str, float]:
    at = {message["type"]: 1000 * moment for moment, message in frames}
    start = next(message for _, message in frames if message["type"] == "trial")
    states = [(1000 * moment, message) for moment, message in frames if message["type"] == "state"]
    gaps = np.diff([moment for moment, _ in states])
    speeds = np.array([np.hypot(*message["herders"][1 - start["seat"]][3:]) for _, message in states])
    return {
        "Start to the field, ms": at["trial"] - 1000 * frames[0][0],
        "the field to Go, ms": at["go"] - at["trial"],
        "Go to the first state, ms": states[0][0] - at["go"],
        "median gap between states, ms": float(np.median(gaps)),
        "95th percentile of the gaps, ms": float(np.percentile(gaps, 95)),
        "the last state to the result, ms": at["result"] - at["state"],
        "the result to the next step, ms": at["step"] - at["result"],
        "states with the teammate at rest, %": 100 * float(np.mean(speeds == 0)),
    }


async def _measure(blind: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(_STUDY.replace("BLIND", json.dumps(blind)), encoding="utf-8")
        command = [sys.executable, "-m", "herdlab", "serve", folder, "--port", "0", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout
                url = json.loads(server.stdout.readline())["url"]
                async with aiohttp.ClientSession() as http, asyncio.timeout(400):
                    trials, _ = await asyncio.gather(
                        _take_part(http, url, "A", False), _take_part(http, url, "B", True)
                    )
            finally:
                server.terminate()
        plan = read_record(Path(folder, "data", "A")).trials
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: {"person": [], "model": []})
    for planned, frames in zip(plan, trials, strict=True):
        for name, value in _figures(frames).items():
            found[name][planned.factors["partner"]].append(value)
    print(f"blind = {json.dumps(blind)}: median (least to most) of {len(trials) // 2} trials of each kind")
    for name, kinds in found.items():
        cells = (f"{kind} {np.median(each):.0f} ({min(each):.0f} to {max(each):.0f})" for kind, each in kinds.items())
        print(f"  {name:38}", *(f"{cell:32}" for cell in cells), flush=True)


if __name__ == "__main__":
    for each in (True, False):
        asyncio.run(_measure(each))
