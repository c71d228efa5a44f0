"""The lobby, and what becomes of a group."""

import asyncio
import json
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from game.online.server.groups.grouping import GroupCoordinator
from tests.game.online.served import PAIR, a_study, error_of, logs_in, site_of, states_in
from tests.trials.settings.test_in_sets import write_set, write_study
from trials.study.groups import read_group

CONSENT = '[texts]\nconsent = "May we?"\ninstructions = "Herd."\ndebrief = "It was about cows."\n'


@pytest.fixture(autouse=True)
def no_countdown(monkeypatch):
    monkeypatch.setattr("game.online.server.room.COUNTDOWN_S", 0)


async def test_ninety_who_arrive_at_once_are_each_in_one_group_of_balanced_conditions():
    folder = a_study(PAIR, f'conditions = [{{ name = "a" }}, {{ name = "b" }}, {{ name = "c" }}]\n{CONSENT}')
    async with site_of(folder) as site:
        guests = await asyncio.gather(*(site.guest(query={"PROLIFIC_PID": f"id{n}7"}) for n in range(90)))
        await asyncio.gather(*(guest.reach("playing") for guest in guests))
    everyone = herdlab.study_status(folder)
    assert Counter(each.condition for each in everyone) == {"a": 30, "b": 30, "c": 30}
    assert list(Counter((each.group, each.condition) for each in everyone).values()) == [2] * 45


async def test_a_newcomer_is_not_placed_beside_someone_who_is_just_being_told_of_their_partner(monkeypatch):
    told, half_told, go_on = [], asyncio.Event(), asyncio.Event()

    async def tell(groups, visitor, real=GroupCoordinator._tell):
        told.append(visitor)
        if len(told) == 2:
            half_told.set()
            await go_on.wait()
        await real(groups, visitor)

    monkeypatch.setattr(GroupCoordinator, "_tell", tell)
    folder = a_study(PAIR, f'conditions = [{{ name = "a" }}, {{ name = "b" }}]\n{CONSENT}')
    async with site_of(folder) as site:
        for name in "ABCD":
            step = await (guest := await site.guest(name)).reach("reading")
            await guest.answer(step)
            if name == "B":
                await half_told.wait()
        go_on.set()
    conditions = {each.participant: each.condition for each in herdlab.study_status(folder)}
    assert conditions["A"] == conditions["B"] != conditions["C"] == conditions["D"]


async def test_a_group_shares_one_order_and_each_trial_counts_for_all():
    block = 'set = "team"\ntrials = [1, 2, 3, 4]\norder = "shuffle"\nsettings = { players = 3, teammates = 1 }'
    async with site_of(folder := a_study(block, seconds=0.2)) as site:
        guests = [await site.guest(name) for name in ("A", "B", "C")]
        await asyncio.gather(*(guest.reach("ending") for guest in guests))
    logs = logs_in(folder)
    assert sorted(log.sidecar.trial.id for log in logs) == [1, 2, 3, 4]
    for log in logs:
        assert sorted(each.participant for each in log.sidecar.people) == ["A", "B", "C"]
        assert ([seat.herder for seat in log.sidecar.seats], error_of(log)) == (["person"] * 3 + ["dpmp-sca"], 0)
    assert [(each.state, each.trials_done) for each in herdlab.study_status(folder)] == [("complete", 4)] * 3
    assert [len(pd.read_csv(path)) for path in folder.glob("*/*/summary.csv")] == [4] * 3
    herdlab.export(folder, "tidy", "export", answers=True)
    assert len(pd.read_csv("export/trials.csv")) == 4
    herdlab.analyze(folder, "report")
    assert len(pd.read_csv("report/tables/quality.csv")) >= 4


async def test_each_trial_of_a_group_has_its_own_settings_and_only_those_of_its_looks_are_sent():
    write_set("minimap = true", 'view = "top-down", herder_speed = 3, teammates = 1, herder = "outermost"', "")
    async with site_of(folder := write_study("settings = { players = 2 }")) as site:
        guests = [await site.guest(name, protocol=2) for name in "AB"]
        await asyncio.gather(*(guest.reach("ending") for guest in guests))
    for guest in guests:
        shown = {each["id"]: each["presentation"] for each in guest.heard if each.get("kind") == "playing"}
        assert [(each["view"], each["minimap"]) for each in shown.values()] == [
            ("top-down", True),
            ("first-person", True),
        ]
        assert "outermost" not in str(guest.heard)
    logs = logs_in(folder)
    assert [(log.sidecar.field.herder_speed, len(log.sidecar.seats), error_of(log)) for log in logs] == [
        (3, 3, 0),
        (5, 2, 0),
    ]
    assert read_group(Path(folder, "data", "A")).version == 2


async def test_many_groups_reach_the_question_after_their_last_trial():
    head = 'questions = [{ key = "fun", text = "Fun?", type = "scale", when = "after" }]'
    async with site_of(a_study(PAIR, head, 0.2)) as site:
        guests = [await site.guest() for _ in range(40)]
        endings = await asyncio.gather(*(guest.reach("ending", [3]) for guest in guests))
        assert ({each["reason"] for each in endings}, (await site.admin())["faults"]) == ({"complete"}, [])


async def test_nothing_moves_before_every_seat_has_the_start():
    async with site_of(a_study(PAIR)) as site:
        guests = [await site.guest(name) for name in "AB"]
        for guest in guests:
            await guest.answer(await guest.reach("playing"))
        runs = [(await guest.next("trial"))["run"] for guest in guests]
        await guests[0].send("loaded", run=runs[0])
        await asyncio.sleep(0.5)
        assert (await site.admin(f"rooms/{runs[0]}"))["state"]["tick"] == 0
        assert guests[0].heard[-1]["type"] == "trial"
        await guests[1].send("loaded", run=runs[1])
        await guests[0].next("go")


async def test_nobody_hangs_when_the_lobby_times_out_while_someone_still_reads():
    async with site_of(folder := a_study(PAIR, f"[online]\nlobby_wait_s = 0.5\n{CONSENT}")) as site:
        quick, slow = await site.guest("QUICK"), await site.guest("SLOW")
        reading = await slow.reach("reading")
        endings = [await quick.reach("ending")]
        await slow.answer(reading)
        endings.append(await slow.reach("ending"))
    assert [(each["reason"], "It was about cows." in json.dumps(each)) for each in endings] == [
        ("no_partner", True)
    ] * 2
    assert states_in(folder) == {"QUICK": "no_partner", "SLOW": "no_partner"}


async def test_a_model_takes_the_seat_of_a_partner_who_never_comes():
    async with site_of(folder := a_study(PAIR, '[online]\nlobby_wait_s = 0.3\nno_partner = "model"')) as site:
        guest = await site.guest("A")
        assert (await guest.reach("ending"))["reason"] == "complete"
    (log,) = logs_in(folder)
    assert [seat.herder for seat in log.sidecar.seats] == ["person", "dpmp-sca"]
    assert ([each.participant for each in log.sidecar.people], log.sidecar.context["stand_ins"]) == (["A"], [2])
    assert "dpmp" not in json.dumps(guest.heard)


@pytest.mark.parametrize(
    ("rule", "state", "seats"), [("end", "no_partner", []), ("model", "complete", [["dpmp-sca", "person"]])]
)
async def test_when_a_partner_leaves_for_good(rule, state, seats):
    async with site_of(folder := a_study(PAIR, f'[online]\npartner_wait_s = 0.5\nno_partner = "{rule}"', 1)) as site:
        leaver = await site.guest("GONE")
        await leaver.next("lobby")
        stayer = await site.guest("HERE")
        steps = [await guest.reach("playing") for guest in (leaver, stayer)]
        await asyncio.gather(leaver.start(steps[0]), stayer.start(steps[1]))
        await leaver.leave()
        assert (await stayer.next("result"))["outcome"] == "unfinished"
        await stayer.answer(await stayer.next("step"))
        if seats:
            await stayer.send("loaded", run=(trial := await stayer.next("trial"))["run"])
            await stayer.next("go")
            await stayer.play(trial)
        assert (await stayer.next("step"))["reason"] == state
        late = await site.guest("GONE", leaver.key)
        assert (await late.next("step"))["kind"] == "ending"
    finished = [log.sidecar for log in logs_in(folder) if log.sidecar.outcome != "unfinished"]
    assert [[seat.herder for seat in each.seats] for each in finished] == seats
    assert states_in(folder) == {"GONE": "left_group", "HERE": state}


async def test_a_partner_who_comes_back_in_time_goes_on_with_the_group():
    async with site_of(folder := a_study(PAIR)) as site:
        one, two = await site.guest("A"), await site.guest("B")
        await one.reach("playing")
        await one.leave()
        again = await site.guest("A", one.key)
        await asyncio.gather(again.reach("ending"), two.reach("ending"))
    assert states_in(folder) == {"A": "complete", "B": "complete"}


async def test_missing_inputs_are_repeated_briefly_counted_and_warned_of():
    async with site_of(folder := a_study(PAIR, seconds=1)) as site:
        guests = [await site.guest(name) for name in "AB"]
        trials = await asyncio.gather(*[guest.start(await guest.reach("playing")) for guest in guests])
        await asyncio.gather(guests[0].play(trials[0], ticks=5), guests[1].play(trials[1]))
    (log,) = logs_in(folder)
    people = {each.participant: each for each in log.sidecar.people}
    assert {name: each.client.substituted_inputs for name, each in people.items()} == {"A": 45, "B": 0}
    assert log.herders("forward")[:, people["A"].seat - 1].sum() == 15
    assert "inputs substituted" in herdlab.study_status(folder)[0].warnings[0]


async def test_the_folders_of_two_servers_merge_into_one_study():
    for name in ("east", "west"):
        async with site_of(folder := a_study(PAIR).rename(name)) as site:
            await asyncio.gather(*[(await site.guest()).reach("ending") for _ in range(2)])
    for participant in list(folder.glob("data/R-*")):
        participant.rename(Path("east/data", participant.name))
    everyone = herdlab.study_status("east")
    assert ([each.state for each in everyone], len({each.group for each in everyone})) == (["complete"] * 4, 2)


def test_a_study_of_groups_is_not_run_at_one_desk(cli):
    assert "herdlab serve" in cli.error("run", a_study(PAIR), "--participant", "P1")
