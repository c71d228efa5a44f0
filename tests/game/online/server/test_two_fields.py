"""A pair that plays some trials on one field and some on two, and factors between people. The clock is a fake one."""

import random
from collections import Counter

import pytest

from game.online.server.people.placement import cell_for_a_newcomer
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.pairs import ASK, arrive, begin, let_a_step_herd, mixed_study, play, send_moves, starts
from tests.game.online.served import PAIR, a_study, edit, error_of, logs_in, site_of
from trials.study.design.loading import load_study
from trials.study.records import read_record

VIEWS = '[[factors]]\nname = "sees"\nvaries = "between"\n'
VIEWS += 'levels = { eyes = {}, above = { view = "top-down" } }\n'


def played(folder, name):
    finished = read_record(folder / "data" / name).finished
    return [finished[order][1] for order in sorted(finished)]


async def test_a_pair_keeps_one_order_and_its_seats_on_one_field_and_on_two():
    async with on_a_fake_clock(folder := mixed_study(block='trials = [1, 2]\norder = "shuffle"')) as served:
        pair = await arrive(served)
        for _ in range(4):
            assert [(each.step["together"], each.step["seat"]) for each in pair] == [(True, 0), (True, 1)]
            await play(served, *pair)
        assert served.states() == {"A": "complete", "B": "complete"}
    own_plans = [[trial.identity for trial in read_record(folder / "data" / name).enrolment.plan] for name in "AB"]
    assert own_plans[0] != own_plans[1]
    first, second = played(folder, "A"), played(folder, "B")
    assert len({(each.trial.id, each.context["partner"]) for each in first}) == 4
    for one, other in zip(first, second, strict=True):
        assert (one.trial.id, one.seed, one.context["group"]) == (other.trial.id, other.seed, other.context["group"])
        assert [(each.x, each.y) for each in one.trial.herders] == [(each.x, each.y) for each in other.trial.herders]
        if one.context["partner"] == "person":
            assert one.seated == other.seated == {0: "A", 1: "B"}
        else:
            assert (one.seated, other.seated, other.trial.player_seat) == ({0: "A"}, {1: "B"}, 1)
    assert len(logs := logs_in(folder)) == 6
    assert max(map(error_of, logs)) < 1e-5


async def test_neither_field_starts_before_both_have_pressed_start_and_loaded():
    async with on_a_fake_clock(mixed_study()) as served:
        quick, slow = await arrive(served)
        await served.answer(quick)
        await served.wait(10)
        assert (starts(quick), bool(slow.last("call")["text"])) == (0, True)
        await served.answer(slow)
        await served.load(quick)
        assert quick.last("go") is None
        await served.vanish(slow)
        assert quick.last("result")["outcome"] == "unfinished"
        slow = await served.come_back(slow)
        await begin(served, quick, slow)
        assert quick.last("go") == slow.last("go")


async def test_a_log_that_cannot_be_opened_does_not_leave_the_other_field_waiting():
    async with on_a_fake_clock(folder := mixed_study()) as served:
        own, unlucky = await arrive(served)
        (folder / "data/B/logs").write_text("not a folder")
        await begin(served, own, unlucky)
    assert (unlucky.kind, own.last("go"), own.last("result")["outcome"]) == ("refused", None, "unfinished")


@pytest.mark.parametrize("mishap", ["reload", "restart"])
async def test_whoever_was_interrupted_on_their_own_field_catches_up_while_the_other_waits(mishap):
    async with on_a_fake_clock(folder := mixed_study()) as served:
        ahead, behind = await arrive(served)
        await begin(served, ahead, behind)
        await served.move(ahead)
        await (served.restart() if mishap == "restart" else served.vanish(behind))
        if mishap == "restart":
            ahead = await served.come_back(ahead)
        await served.answer(ahead)
        before, behind = starts(ahead), await served.come_back(behind)
        await begin(served, behind)
        await served.wait(15)
        await served.move(behind)
        assert (starts(ahead), behind.step["title"]) == (before, "Trial 2 of 2")
        await served.answer(behind)
        await served.load(ahead, behind)
        await served.move(ahead, behind)
        assert served.states() == {"A": "complete", "B": "complete"}
    assert [len(played(folder, name)) for name in "AB"] == [2, 2]
    assert Counter(log.sidecar.outcome for log in logs_in(folder)) == {"timeout": 3, "unfinished": 1}


async def test_without_blind_one_field_goes_on_and_the_other_begins_again_at_once():
    async with on_a_fake_clock(mixed_study()) as served:
        steady, shaky = await arrive(served)
        await begin(served, steady, shaky)
        await served.vanish(shaky)
        await play(served, shaky := await served.come_back(shaky))
        assert (shaky.step["title"], steady.last("result")) == ("Trial 2 of 2", None)
        await served.move(steady)
        await play(served, steady, shaky)
        assert served.states() == {"A": "complete", "B": "complete"}


@pytest.mark.parametrize("leaves_by", ["vanishing", "quitting"])
async def test_a_last_trial_can_be_caught_up_after_the_partner_has_finished(leaves_by):
    async with on_a_fake_clock(mixed_study("person", head=ASK_AT_THE_END)) as served:
        done, behind = await arrive(served)
        await play(served, done, behind)
        await begin(served, done, behind)
        await served.move(done)
        if leaves_by == "quitting":
            await served.say(behind, "quit")
        await served.answer(done, "no")
        await served.vanish(done)
        await served.vanish(behind)
        await served.wait(1000)
        await play(served, behind := await served.come_back(behind))
        await served.answer(behind, "no")
        assert served.states() == {"A": "complete", "B": "complete"}


ASK_AT_THE_END = '[[questions]]\nkey = "more"\ntext = "Anything else?"\ntype = "text"\nwhen = "after"\n'


async def test_someone_who_does_not_come_back_to_catch_up_is_given_up_and_the_other_plays_on_with_models():
    async with on_a_fake_clock(folder := mixed_study(online='no_partner = "model"')) as served:
        gone, stays = await arrive(served)
        await begin(served, gone, stays)
        await served.vanish(gone)
        await served.move(stays)
        await served.answer(stays)
        await served.wait(89)
        assert starts(stays) == 1
        await served.wait(1)
        await served.wait()
        await served.load(stays)
        await served.move(stays)
        assert served.states() == {"A": "left_group", "B": "complete"}
    assert [(each.seated, each.context.get("stand_ins")) for each in played(folder, "B")] == [
        *(({1: "B"}, None), ({1: "B"}, [1]))
    ]


async def test_people_are_grouped_only_with_others_at_their_levels():
    async with on_a_fake_clock(folder := a_study(PAIR, VIEWS, version=3)) as served:
        await served.vanish(first := await served.arrive("A", protocol=2))
        second, first = await served.arrive("B", protocol=2), await served.come_back(first)
        assert (first.step, second.step) == (None, None)
        await arrive(served, "CD")
    records = [read_record(folder / "data" / name) for name in "ABCD"]
    levels = {record.group.name: set() for record in records}
    for record in records:
        levels[record.group.name].add(record.enrolment.plan[0].factors["sees"])
    assert sorted(map(sorted, levels.values())) == [["above"], ["eyes"]]


@pytest.mark.parametrize(("held", "unmatched", "cell"), [({0: 1}, {0: 1}, 1), ({0: 1, 1: 1}, {0: 1, 1: 1}, 1)])
def test_only_someone_whose_level_has_two_players_is_given_a_partner(held, unmatched, cell):
    protocol = load_study(mixed_study(varies="between")).protocol
    assert cell_for_a_newcomer(protocol, "new", Counter(held), Counter(unmatched)) == cell


async def test_the_experimenter_sees_levels_and_both_fields():
    async with site_of(mixed_study(head=VIEWS)) as site:
        pair = []
        for name in "AB":
            pair.append(await site.guest(name, protocol=2))
            await pair[-1].next("labels")
        for guest in pair:
            await guest.answer(await guest.next("step"))
        await pair[1].next("trial")
        state = await site.admin()
        views = [await site.admin(f"rooms/{room['run']}") for room in state["rooms"]]
    assert [cell["levels"] for cell in state["cells"]] == [{"sees": "eyes"}, {"sees": "above"}]
    assert [person["levels"] for person in state["people"]] == [{"sees": "eyes"}] * 2
    assert [view["names"] for view in views] == [{"0": "A"}, {"1": "B"}]


async def test_a_pair_climbs_one_staircase_and_is_told_only_its_values(monkeypatch):
    let_a_step_herd(monkeypatch)
    rule = 'setting = "sight_m", start = 40, step = -10, min = 10, max = 60, harder_after = 1, easier_after = 1'
    block = f"{PAIR}\nstaircase = {{ {rule}, reversals = 8, max_trials = 4 }}"
    async with on_a_fake_clock(folder := a_study(block, version=3)) as served:
        pair, sights = await arrive(served), []
        for succeeds in (True, True, False, True):
            await begin(served, *pair)
            sights.append([each.last("trial")["field"]["sight_m"] for each in pair])
            await send_moves(served, pair[0], 25)
            await send_moves(served, pair[1], 25 - succeeds, herds=succeeds)
            await served.wait(0.6)
            if len(sights) == 2:
                await served.restart()
                pair = [await served.come_back(each) for each in pair]
        assert served.states() == {"A": "complete", "B": "complete"}
    assert sights == [[40, 40], [30, 30], [20, 20], [30, 30]]
    assert [each.context["staircase_value"] for each in played(folder, "B")] == [40, 30, 20, 30]
    assert not any(word in str(pair[0].frames) for word in ("staircase", "reversals", "harder"))


@pytest.mark.parametrize("seed", range(2))
async def test_a_pair_stays_in_step_through_random_mishaps_and_loses_nothing(seed, monkeypatch):
    let_a_step_herd(monkeypatch)
    rng, online = random.Random(seed), f"blind = {'true' if seed % 2 else 'false'}\npartner_wait_s = 300"
    folder = mixed_study(online=online, block='trials = [1, 2]\norder = "shuffle"', head=ASK)
    async with on_a_fake_clock(folder) as served:
        pair, mishaps = await arrive(served), 6
        while not all(client.is_over for client in pair):
            assert served.clock.passed < 300
            client, luck = pair[index := rng.randrange(2)], rng.random()
            last = next(each for each in reversed(client.heard) if each["type"] in ("step", "trial", "go", "result"))
            if mishaps and luck < (0.3 if last["type"] == "go" else 0.03):
                mishaps -= 1
                if luck < 0.01:
                    await served.restart()
                    pair = [await served.come_back(each) for each in pair]
                else:
                    await served.vanish(client)
                    await served.wait(rng.random())
                    pair[index] = await served.come_back(client)
            elif last["type"] == "trial":
                await served.say(client, "loaded", run=last["run"])
            elif last["type"] == "go" and not last.get("is_answered"):
                last["is_answered"] = True
                await send_moves(served, client, rng.choice([3, 24]), herds=True)
            elif last["type"] == "step" and not client.is_over:
                await served.answer(client, "One")
            await served.wait(0.4)
        assert (served.states(), served.server.faults.lines()) == ({"A": "complete", "B": "complete"}, [])
    orders = [[(each.trial.id, each.context["partner"]) for each in played(folder, name)] for name in "AB"]
    assert orders[0] == orders[1]
    assert len(set(orders[0])) == 4
    assert sum(log.sidecar.outcome != "unfinished" for log in logs_in(folder)) == 6
    assert [len(read_record(folder / "data" / name).responses) for name in "AB"] == [4, 4]


async def test_at_a_level_with_no_teammate_each_takes_the_only_seat():
    folder = edit(mixed_study(), {"players = 1, teammates = 1": "players = 1, teammates = 0"})
    async with on_a_fake_clock(folder) as served:
        await play(served, *await arrive(served))
    assert [log.sidecar.seated for log in logs_in(folder)] == [{0: "A"}, {0: "B"}]
