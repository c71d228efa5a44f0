"""Whole recruitments in which anything can happen, on a fake clock. `HERDLAB_FUZZ=200` runs more of them."""

import asyncio
import math
import os
import random
from collections import Counter
from pathlib import Path

import pytest

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import a_study

CODES = {"complete": "FIN", "no_partner": "NOP", "left_group": "LEF", "declined": "DEC", "screened_out": "OUT"}
STUDY = """
conditions = [{conditions}]
questions = [
    {{ key = "age", text = "Age?", type = "number", eligible = {{ min = 18 }} }},
    {{ key = "fun", text = "Fun?", type = "number", when = "after" }},
]
[texts]
consent = "May we?"
[online]
recruiter = "prolific"
max_participants = {cap}
no_partner = "{rule}"
abandon_after_min = 10
codes = {{ finished = "FIN", no_partner = "NOP", left_group = "LEF", declined = "DEC", screened_out = "OUT" }}
"""
SECONDS, LONGEST_WAIT_S = 0.1, 300 + 90


class Recruitment:
    def __init__(self, served, rng):
        self.served, self.rng, self.clients, self.names = served, rng, {}, {}
        self.withdrawn, self.erased, self.late, self.waiting_since = set(), set(), set(), {}

    @property
    def active(self):
        return [recruit for recruit, client in self.clients.items() if not (client.closed or client.is_over)]

    async def arrive(self):
        recruit = f"{self.rng.getrandbits(96):024x}"
        self.clients[recruit] = client = await self.served.arrive(query={"PROLIFIC_PID": recruit})
        return client

    async def come_back(self, recruit):
        if self.served.states().get(self.name_of(recruit)) == "abandoned":
            self.late.add(self.name_of(recruit))
        self.clients[recruit] = await self.served.come_back(self.clients[recruit])

    def name_of(self, recruit):
        self.names[recruit] = self.names.get(recruit) or self.served.server.identities.find(recruit)
        return self.names[recruit]

    async def go_on(self, recruit, well=True):
        """One thing that a participant would do next, if there is any."""
        served, client = self.served, self.clients[recruit]
        last = next((each for each in reversed(client.heard) if each["type"] not in ("call", "labels")), {"type": ""})
        if last["type"] == "step":
            await served.answer(client, {"consent": well, "asking": 30 if well else 12}.get(client.kind))
        elif last["type"] == "trial":
            await served.say(client, "loaded", run=last["run"])
        elif last["type"] == "go":
            client.heard.append({"type": "moved"})
            await served.say(client, "inputs", run=last["run"], tick=0, moves=[[1, 0, 0]] * 5)

    async def round(self, seconds=2, share=1.0):
        for recruit in self.active:
            if self.rng.random() < share and recruit in self.active:
                await self.go_on(recruit, well=share == 1 or self.rng.random() < 0.93)
        await self.wait(seconds)

    async def wait(self, seconds):
        for _ in range(2):
            await self.served.wait(seconds / 2)
        now, visitors = self.served.clock.passed, self.served.server.visitors.values()
        waiting = {each.name: each.lobby_since or (each.is_ready and each.ready_since) for each in visitors}
        since = [began - 1000 for began in waiting.values() if began]
        assert all(now - began <= LONGEST_WAIT_S + seconds for began in since), "somebody waits for ever"

    async def mishap(self):
        served, rng = self.served, self.rng
        begun = [recruit for recruit in self.clients if self.name_of(recruit) and recruit not in self.erased]
        what = rng.choices(
            ["vanish", "return", "quit", "withdraw", "hide", "listed", "erase", "restart", "pause"],
            [6, 6, 1, 1, 2, 1, 1, 1, 3],
        )[0]
        if what in ("vanish", "quit", "withdraw", "hide") and self.active:
            client = self.clients[recruit := rng.choice(self.active)]
            self.withdrawn |= {recruit} if what == "withdraw" and recruit in begun else set()
            await (served.vanish(client) if what == "vanish" else served.say(client, what.replace("hide", "hidden")))
        elif what == "return" and begun:
            await self.come_back(rng.choice(begun))
        elif what in ("listed", "erase") and begun:
            self.withdrawn.add(recruit := rng.choice(begun))
            await self.beside_the_server(herdlab.withdraw if what == "listed" else herdlab.erase, recruit)
            self.erased |= {recruit} if what == "erase" else set()
        elif what == "restart":
            active = self.active
            await served.restart()
            for recruit in active:
                await self.come_back(recruit)
        elif what == "pause":
            await self.wait(rng.choice([30, 100, 400, 700]))

    async def beside_the_server(self, command, recruit):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("trials.participants.erasure.erasures_asked_for", lambda _: [])
            await asyncio.to_thread(command, self.served.folder, recruit)
        await self.served.wait()
        await self.served.wait()

    async def finish_everyone(self):
        for recruit in self.active:
            await self.served.say(self.clients[recruit], "visible")
        for number in range(200):
            if not self.active:
                return
            await self.round(2 if number % 12 < 11 else 100)
        pytest.fail(f"somebody waits for ever: {[self.clients[each].heard[-2:] for each in self.active]}")

    async def fill(self, size):
        """Well-behaved people come until the study closes."""
        await self.finish_everyone()
        await self.wait(700)
        for _ in range(60):
            if (await self.arrive()).is_over:
                return
            for _ in range(size - 1):
                await self.round()
                await self.round()
                await self.arrive()
            await self.finish_everyone()
        pytest.fail("the study never closes")


@pytest.mark.parametrize("seed", range(int(os.environ.get("HERDLAB_FUZZ", 12))))
async def test_whatever_happens_the_study_closes_balanced_with_everyone_paid(seed):
    rng, size = random.Random(seed), seed % 3 + 1
    cells, rule = rng.choice([2, 3]), rng.choice(["end", "end", "model"])
    cap = size * rng.randint(cells, cells + 3)
    conditions = ", ".join(f'{{ name = "c{number}" }}' for number in range(cells))
    block = f'set = "team"\ntrials = [1, 2]\nsettings = {{ players = {size} }}'
    folder = a_study(block, STUDY.format(conditions=conditions, cap=cap, rule=rule), SECONDS)
    async with on_a_fake_clock(folder) as served:
        run = Recruitment(served, rng)
        for _ in range(45):
            if rng.random() < 0.45:
                await run.arrive()
            await run.round(share=0.8)
            if rng.random() < 0.6:
                await run.mishap()
        await run.fill(size)
        states, faults = served.states(), served.server.faults.lines()
        cell_of = {name: served.server.roster.get(name).progress.cell for name in states}
        await served.restart()
        assert (served.states(), faults) == (states, [])

    for recruit, client in run.clients.items():
        for ending in (each for each in client.heard if each["type"] == "refused" or each.get("kind") == "ending"):
            assert ending["code"], (recruit, ending)
            assert ending["code"] == CODES.get(ending.get("reason"), ending["code"])

    finishers = Counter(cell_of[name] for name, state in states.items() if state == "complete")
    on_time = Counter(cell_of[name] for name, state in states.items() if state == "complete" and name not in run.late)
    most, fewest = (
        math.ceil(count / size) for count in (max(on_time.values()), min(finishers[n + 1] for n in range(cells)))
    )
    assert most - fewest <= 1, finishers
    assert on_time.total() <= cap < finishers.total() + size

    herdlab.export(folder, "tidy", "export", answers=True, include_unfinished=True)
    exported = b"".join(path.read_bytes() for path in Path("export").iterdir())
    everything = b"".join(bytes(path) + path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert [each for each in run.withdrawn if run.names[each].encode() in exported] == []
    assert [each for each in run.erased if run.names[each].encode() in everything or each.encode() in everything] == []
    paid = {each.recruit_id for each in herdlab.payments(folder).participants}
    assert paid == {recruit for recruit in run.clients if run.name_of(recruit)} - run.erased
