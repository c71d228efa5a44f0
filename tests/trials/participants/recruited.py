"""Served studies to withdraw from, erase from and pay, made once by the real server."""

import asyncio
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import PAIR, a_study

RECRUITS = [letter * 4 + "5f1e2d3c4b5a69788796" for letter in "abcd"]
HEAD = """
questions = [{ key = "said", text = "Well?", type = "text" }]
[online]
recruiter = "prolific"
codes = { finished = "FIN1" }
"""


def run(work):
    """On a thread of its own, as Playwright may have left a loop running on this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, work).result()


def two_pairs():
    """A study that two pairs have finished, and their pseudonyms in the order of `RECRUITS`."""

    async def play(folder):
        async with on_a_fake_clock(folder) as served:
            clients = [await served.arrive(query={"PROLIFIC_PID": each}) for each in RECRUITS]
            for number, client in enumerate(clients):
                await served.answer(client, f"secret number {number}")
            for pair in (clients[:2], clients[2:]) * 2:
                await served.play(*pair, seconds=0.1)

    run(play(folder := a_study(PAIR.replace("[1]", "[1, 2]"), HEAD, seconds=0.1)))
    names = {each.recruit_id: each.participant for each in herdlab.payments(folder).participants}
    return folder, [names[each] for each in RECRUITS]


def files_with(folder, *words):
    found = (path for path in Path(folder).rglob("*"))
    return [
        path
        for path in found
        if any(word.encode() in bytes(path) + (path.read_bytes() if path.is_file() else b"") for word in words)
    ]


def exported(source):
    """All that an export of it says."""
    shutil.rmtree("export", ignore_errors=True)
    herdlab.export(source, "tidy", "export", answers=True)
    return "".join(path.read_text() for path in Path("export").iterdir())
