"""A blind study: nothing that a client receives, and no wait, tells a trial with a model from one with a person."""

import asyncio
import re

import numpy as np
import pytest

from agents.herder import Observation
from game.online.messages import Inputs
from game.online.server.remote_seat import RemoteSeat
from tests.game.online.blindness import differences, trials_in
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.pairs import ASK, arrive, begin, let_a_step_herd, mixed_study, play, send_moves, starts, until
from tests.game.online.served import a_study, error_of, logs_in, site_of

BLIND = "blind = true\n"
WAITS = "game.online.server.blind.waits"
KINDS = ["person", "model"]


@pytest.fixture
def fixed_waits(monkeypatch):
    monkeypatch.setattr(f"{WAITS}.LOBBY_STAY_S", (2, 2))
    monkeypatch.setattr(f"{WAITS}.START_DELAY_S", (1, 1))


async def take_part(guest):
    while (step := await guest.next("step"))["kind"] != "ending":
        if step["kind"] == "playing":
            await guest.play(await guest.start(step), ticks=25)
        else:
            await guest.answer(step, "One")


@pytest.mark.parametrize("blind", [True, False])
async def test_all_that_a_socket_receives_is_alike_in_both_kinds_only_if_the_study_is_blind(blind, monkeypatch):
    monkeypatch.setattr(f"{WAITS}.LOBBY_STAY_S", (0, 0))
    monkeypatch.setattr(f"{WAITS}.START_DELAY_S", (0.01, 0.01))
    monkeypatch.setattr("game.online.server.room.COUNTDOWN_S", 0.01)
    folder = mixed_study(online=BLIND * blind, head=f'{ASK}judges = "partner"', seconds=0.2)
    async with site_of(folder) as site:
        pair = [await site.guest(name, protocol=2) for name in "AB"]
        await asyncio.gather(*map(take_part, pair))
    for guest in pair:
        with_a_model, with_a_person = trials_in(guest.heard)
        found = differences([with_a_model], [with_a_person])
        assert found == [] if blind else "first only: trial.together = false" in found
        sent = str([message for message in guest.heard if message["type"] != "labels"])
        assert not re.search(r"model|(?<!first-)person|partner|judges|dpmp|blind|main", sent)
    assert [log.sidecar.context.get("blind", False) for log in logs_in(folder)] == [blind] * 3
    assert max(map(error_of, logs_in(folder))) < 1e-5


def test_the_comparison_notices_an_order_a_field_and_a_value():
    trial = [{"type": "trial", "seat": 0, "run": 1}, {"type": "go"}, {"type": "state", "herders": [[0.0]]}]
    assert differences([trial], [[trial[0] | {"run": 2}, {"type": "ping"}, *trial[1:], trial[2]]]) == []
    for other in (trial[::-1], [trial[0] | {"seat": 1}, *trial[1:]], [*trial[:2], trial[2] | {"more": None}]):
        assert differences([trial], [other])


async def test_states_come_at_the_same_moments_with_the_same_digits_and_runs_count_by_one(fixed_waits):
    async with on_a_fake_clock(mixed_study(online=BLIND, block="trials = [1, 2]", seconds=0.2)) as served:
        first, second = await arrive(served)
        arrivals = []
        for _ in range(4):
            await begin(served, first, second)
            await send_moves(served, second, 10)
            await served.wait(0.2)
            await send_moves(served, first, 2)
            arrivals.append([])
            for _ in range(15):
                seen = len(second.frames)
                await served.wait(0.0201)
                arrivals[-1].append([each["tick"] for each in second.frames[seen:] if each["type"] == "state"])
    assert arrivals == [arrivals[0]] * 4
    assert [tick for ticks in arrivals[0] for tick in ticks] == [2, 4, 6, 8, 10]
    assert [each["run"] for each in second.heard if each["type"] == "trial"] == [1, 2, 3, 4]
    assert {(each["seat"], each["together"]) for each in second.heard if "seat" in each} == {(0, True)}
    assert all(each["interpolate"] for each in second.heard if each["type"] == "trial")
    own, teammate = np.array([each["herders"] for each in second.frames if each["type"] == "state"]).swapaxes(0, 1)
    assert own[0, :2] == pytest.approx([-22.8, -37.02], abs=0.3)
    assert (own != own.round(2)).any()
    for column, decimals in enumerate((2, 2, 0, 1, 1)):
        assert (teammate[:, column] == teammate[:, column].round(decimals)).all()
    assert not np.signbit(teammate[teammate == 0]).any()


@pytest.mark.parametrize(
    ("kind", "own_ticks", "partners_ticks"),
    [("person", 25, 25), ("person", 90, 90), ("model", 25, 90), ("model", 90, 25), ("model", 25, 25)],
)
async def test_the_next_trial_starts_at_the_time_limit_plus_the_slower_answer(
    kind, own_ticks, partners_ticks, fixed_waits, monkeypatch
):
    let_a_step_herd(monkeypatch)
    async with on_a_fake_clock(mixed_study(kind, BLIND, head=ASK, seconds=10)) as served:
        own, partner = await arrive(served)
        await begin(served, own, partner)
        await send_moves(served, own, own_ticks, herds=True)
        await send_moves(served, partner, partners_ticks, herds=True)
        began, asked_at, answer_s = served.clock.passed, {}, {own: 1, partner: 3}
        while starts(own) < 2:
            await served.wait(0.25)
            for client in (each for each in answer_s if each.kind == "asking"):
                if served.clock.passed >= asked_at.setdefault(client, served.clock.passed) + answer_s[client]:
                    await served.answer(client, "One")
                    await served.answer(client)
        # The judgement is asked for at once, before any wait.
        assert asked_at[own] - began == pytest.approx(own_ticks / 50, abs=0.3)
        assert served.clock.passed - began == pytest.approx(10 + 3 + 1, abs=0.5)
    texts = [each["text"] for each in own.heard if each["type"] == "lobby"]
    assert f"The next trial starts in about 0:{int(10.99 - own_ticks / 50):02d}." in texts
    assert own.last("call") is partner.last("call") is None


async def test_to_press_start_again_does_not_begin_the_wait_afresh(fixed_waits, monkeypatch):
    let_a_step_herd(monkeypatch)
    async with on_a_fake_clock(mixed_study("person", BLIND, seconds=30)) as served:
        pair = await arrive(served)
        await begin(served, *pair)
        for client in pair:
            await send_moves(served, client, 5, herds=True)
        await served.wait(0.5)
        for client in pair:
            await served.answer(client)
        await served.wait(25)
        await served.say(pair[0], "unready")
        await served.answer(pair[0])
        assert await until(served, lambda: starts(pair[0]) == 2) == 6


@pytest.mark.parametrize("mishap", ["vanishes", "quits", "is silent", "hides"])
async def test_a_partners_mishap_reaches_me_alike_in_both_kinds(mishap, fixed_waits):
    received = []
    for kind in KINDS:
        folder = mixed_study(kind, BLIND + 'no_partner = "model"', seconds=60).rename(kind)
        async with on_a_fake_clock(folder) as served:
            own, partner = await arrive(served)
            await begin(served, own, partner)
            for client in (own, partner):
                await send_moves(served, client, 5)
            await served.wait(0.2)
            if mishap == "vanishes":
                await served.vanish(partner)
            elif mishap != "is silent":
                await served.say(partner, "quit" if mishap == "quits" else "hidden")
            if mishap in ("is silent", "hides"):
                # A leap of the clock would be a thousand ticks.
                for room in served.server.rooms.rooms:
                    room._origin += 20.5
                await served.wait(19)
                for client in (own, partner)[: 1 + (mishap == "hides")]:
                    await send_moves(served, client, 1, first=5)
                await served.wait(1.5)
            assert own.last("result")["outcome"] == "unfinished"
            await served.answer(own)
            await served.wait(12)
            received.append(
                [(each["type"], each.get("text"), each.get("reminders"), each.get("seat")) for each in own.heard]
            )
    assert received[0] == received[1]


async def test_a_model_stalls_and_pauses_where_the_partner_does(fixed_waits):
    walked = {}
    for kind in KINDS:
        folder = mixed_study(kind, BLIND, seconds=1.4, block='trials = [1]\nsettings = { herder = "dpmp-sca" }')
        async with on_a_fake_clock(folder := folder.rename(kind)) as served:
            own, partner = await arrive(served)
            await begin(served, own, partner)
            await send_moves(served, own, 70)
            await send_moves(served, partner, 20)
            await send_moves(served, partner, 10, first=40)
            await served.wait(0.07 + 50 * 0.02)
            await served.say(partner, "pause")
            await send_moves(served, partner, 10, first=50, move=(0, 0))
            await served.wait(10 * 0.02)
            await served.say(partner, "resume")
            await send_moves(served, partner, 10, first=60)
            await served.wait(1)
        log = logs_in(folder)[0]
        walked[kind] = (np.hypot(log.table.h2_forward, log.table.h2_strafe)[1:] > 0).tolist()
        assert error_of(log) < 1e-5
    assert walked["model"] == walked["person"] == [True] * 30 + [False] * 10 + [True] * 10 + [False] * 10 + [True] * 10
    assert log.sidecar.context["model_substituted_inputs"] == 30


async def test_without_a_partner_a_model_has_the_players_own_stalls_five_seconds_later(fixed_waits):
    folder = a_study(
        'set = "team"\ntrials = [1]\nsettings = { herder = "dpmp-sca" }', f"[online]\n{BLIND}", 6, version=3
    )
    async with on_a_fake_clock(folder) as served:
        await begin(served, alone := (await arrive(served, "A"))[0])
        for first, ticks in ((0, 10), (30, 100), (130, 100), (230, 70)):
            await send_moves(served, alone, ticks, first, move=(0, 0))
        await served.wait(7)
    table = logs_in(folder)[0].table
    assert list(np.flatnonzero(np.hypot(table.h2_forward, table.h2_strafe)[1:] == 0)) == list(range(270, 280))


async def test_someone_whose_teammate_is_always_a_model_gets_what_a_pair_gets(fixed_waits):
    async with on_a_fake_clock(folder := mixed_study("person", BLIND, "trials = [1, 2]", varies="between")) as served:
        first = await served.arrive("A", protocol=2)
        await served.wait(20)
        (second,) = await arrive(served, "B")
        for _ in range(2):
            await play(served, first, second)
        (alone,) = await arrive(served, "C")
        for _ in range(2):
            await play(served, alone)
        assert set(served.states().values()) == {"complete"}
    for member in (first, second):
        assert differences(trials_in(member.frames), trials_in(alone.frames)) == []
        assert member.heard[:2] == alone.heard[:2]
    assert alone.heard[1]["text"].startswith("1 of 2 are here")
    assert [len(log.sidecar.seated) for log in logs_in(folder)] == [2, 2, 1, 1]


async def test_someone_with_nobody_to_wait_for_is_given_the_waits_of_those_who_had(fixed_waits, monkeypatch):
    monkeypatch.setattr("random.Random.choice", lambda _, waits: max(waits))
    async with on_a_fake_clock(mixed_study("person", BLIND, varies="between")) as served:
        first = await served.arrive("A", protocol=2)
        await served.wait(20)
        (second,) = await arrive(served, "B")
        await served.answer(first)
        await served.wait(7)
        await served.answer(second)
        await served.wait(1)
        alone = await served.arrive("C", protocol=2)
        assert await until(served, lambda: alone.step, step=2) == 22
        await served.answer(alone)
        assert await until(served, lambda: starts(alone), step=1) == 8


async def test_a_pair_stays_in_step_through_a_block_with_a_model(fixed_waits):
    blocks = 'set = "team"\ntrials = [1]\n[[blocks]]\nname = "pair"\nset = "team"\ntrials = [1]\n'
    folder = a_study(blocks + "settings = { players = 2 }", f"[online]\n{BLIND}", version=3)
    async with on_a_fake_clock(folder) as served:
        pair = await arrive(served)
        for _ in range(2):
            await play(served, *pair)
    for client in pair:
        with_a_model, with_a_person = trials_in(client.frames)
        assert differences([with_a_model], [with_a_person]) == []


@pytest.mark.parametrize("partner", ["never comes", "leaves"])
async def test_a_stand_in_is_not_announced_and_is_logged(partner, fixed_waits):
    online = BLIND + 'no_partner = "model"\nlobby_wait_s = 40\npartner_wait_s = 40'
    folder = a_study('set = "team"\ntrials = [1, 2]\nsettings = { players = 2 }', f"[online]\n{online}", version=3)
    async with on_a_fake_clock(folder.rename("whole")) as served:
        await play(served, *(usual := await arrive(served)))
    folder = a_study('set = "team"\ntrials = [1, 2]\nsettings = { players = 2 }', f"[online]\n{online}", version=3)
    async with on_a_fake_clock(folder) as served:
        if partner == "leaves":
            gone, own = await arrive(served)
            await served.vanish(gone)
        else:
            own = await served.arrive("B", protocol=2)
            await served.wait(39)
            await until(served, lambda: own.step)
        await served.answer(own)
        await served.wait(39 * (partner == "leaves"))
        await until(served, lambda: starts(own))
        await served.load(own)
        await served.move(own)
    assert differences(trials_in(usual[1].frames)[:1], trials_in(own.frames)[:1]) == []
    texts = " ".join(each["text"] for each in own.heard if each["type"] == "lobby")
    assert "not here" not in texts
    assert min(re.findall(r"\d:\d\d", texts)) >= "0:15"
    assert logs_in(folder)[0].sidecar.context["stand_ins"] == [1 if partner == "leaves" else 2]


def test_an_input_that_is_late_but_new_is_no_stall():
    """A person on a slow line walks on, a little behind. Their model must not freeze."""
    seat, start = RemoteSeat(), Observation(0, 0, np.zeros((1, 2)), np.zeros(1), None, None)
    for tick in range(4):
        if tick == 2:
            seat.receive(Inputs(type="inputs", run=1, tick=0, moves=[(1, 0, 0)]), tick, may_skip=True)
        seat.command(start._replace(tick=tick))
    assert [seat.stalls_at(tick) for tick in range(4)] == [True, True, False, True]


@pytest.mark.parametrize("why", ["no pair has two fields", "the trial begins again"])
async def test_nobody_waits_out_a_time_limit_for_nothing_and_nobody_slow_is_called(why, fixed_waits, monkeypatch):
    let_a_step_herd(monkeypatch)
    varies = "between" if why == "no pair has two fields" else "within"
    async with on_a_fake_clock(mixed_study("person", BLIND, "trials = [1, 2]", varies=varies, seconds=30)) as served:
        quick, slow = await arrive(served)
        await begin(served, quick, slow)
        for client in (quick, slow):
            await send_moves(served, client, 5, herds=True)
        await served.wait(0.5)
        if varies == "within":
            await begin(served, quick, slow)
            await served.vanish(slow)
            slow = await served.come_back(slow)
        before = starts(quick)
        await served.answer(quick)
        await served.wait(20)
        await served.answer(slow)
        assert await until(served, lambda: starts(quick) > before) == 1
    assert slow.last("call") is None
