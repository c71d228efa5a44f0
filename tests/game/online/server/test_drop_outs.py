"""People who vanish, and partners who wander off. The clock is a fake one."""

import json
import shutil

import pandas as pd
import pytest

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import ALONE, PAIR, a_study, logs_in, states_in

TWO_CELLS = 'counterbalance_by = "arrival"\nconditions = [{ name = "easy" }, { name = "hard" }]\n'
CODES = 'codes = { finished = "FIN1", no_partner = "NOP4", left_group = "LEF5" }\n'
TEXTS = '[texts]\nno_partner = "There was nobody to play with."\ndebrief = "It was about cows."\n'
TWO_TRIALS = PAIR.replace("[1]", "[1, 2]")
TWO_DAYS = f'{ALONE}\n[[blocks]]\nname = "later"\nset = "single"\ntrials = [2]\nsession = 2'


async def a_pair(served):
    return await served.arrive("A"), await served.arrive("B")


async def test_with_every_second_arrival_vanishing_the_finishers_are_balanced():
    folder = a_study(head=f"{TWO_CELLS}[online]\nmax_participants = 4\nabandon_after_min = 0.5")
    async with on_a_fake_clock(folder) as served:
        for number in range(7):
            client = await served.arrive(f"N{number}x")
            if number % 2:
                await served.vanish(client)
                await served.wait(30)
            else:
                await served.play(client)
        assert (await served.arrive("LATE")).kind == "refused"
        counts = {key: count for key, count in served.server.roster.tallies.items() if count}
    assert counts == {(1, "finished"): 2, (2, "finished"): 2, (1, "lost"): 1, (2, "lost"): 2}


async def test_a_place_is_held_until_the_time_is_up_and_a_late_returner_may_finish():
    async with on_a_fake_clock(a_study(head="[online]\nmax_participants = 1")) as served:
        await served.vanish(first := await served.arrive("A"))
        await served.wait(3599)
        assert ((await served.arrive("B")).kind, served.states()) == ("refused", {"A": "interrupted"})
        await served.wait(2)
        assert served.states() == {"A": "abandoned"}
        await served.play(await served.arrive("B"))
        await served.play(await served.come_back(first))
        assert served.states() == {"A": "complete", "B": "complete"}


async def test_someone_who_is_connected_or_between_sessions_is_not_abandoned():
    async with on_a_fake_clock(a_study(TWO_DAYS, "session_gap_h = 20")) as served:
        await served.arrive("SLOW")
        await served.play(home := await served.arrive("HOME"))
        await served.vanish(home)
        await served.wait(7 * 24 * 3600)
        assert served.states() == {"SLOW": "running", "HOME": "waiting"}
        await served.restart()
        assert served.states() == {"SLOW": "interrupted", "HOME": "waiting"}


async def test_someone_who_quit_is_abandoned_though_their_tab_is_open():
    async with on_a_fake_clock(a_study()) as served:
        await served.say(await served.arrive("A"), "quit")
        await served.wait(3601)
        assert served.states() == {"A": "abandoned"}


async def test_status_and_the_export_know_of_abandonment_with_no_server(cli):
    async with on_a_fake_clock(folder := a_study(head=f"{TWO_CELLS}[online]\nabandon_after_min = 0.0001")) as served:
        await served.play(await served.arrive("DONE"))
        await served.vanish(await served.arrive("GONE"))
        assert served.states()["GONE"] == "interrupted"
    (path := folder / "data/GONE/attendance.json").write_text(
        json.dumps(json.loads(path.read_text()) | {"last_seen": "2020-01-01T00:00:00Z"})
    )
    cells = cli.json("status", folder)["cells"]
    assert [(each["finished"], each["in_progress"], each["lost"], each["participants"]) for each in cells] == [
        *((1, 0, 0, ["DONE"]), (0, 0, 1, []))
    ]
    herdlab.export(folder, "tidy", "out", answers=True)
    assert pd.read_csv("out/participants.csv").state.tolist() == ["complete", "abandoned"]


async def test_a_broken_pair_frees_both_places_and_each_gets_a_code_and_true_words():
    async with on_a_fake_clock(a_study(PAIR, f"{TEXTS}[online]\nmax_participants = 2\n{CODES}")) as served:
        gone, here = await a_pair(served)
        assert (await served.arrive("C")).kind == "refused"
        await served.vanish(gone)
        await served.answer(here)
        await served.wait(89)
        assert here.last("lobby")["text"].endswith("We wait at most 0:01 more.")
        await served.wait(1)
        assert served.states() == {"A": "left_group", "B": "no_partner"}
        assert [(await served.arrive(name)).kind for name in "CD"] == [None, "playing"]
        endings = [(await served.come_back(gone)).step, here.step]
    assert [(each["code"], each["title"]) for each in endings] == [
        ("LEF5", "Your group could not wait any longer"),
        ("NOP4", "Your partner has left, so the study ends here"),
    ]
    assert [("nobody" in json.dumps(each), "about cows" in json.dumps(each)) for each in endings] == [(False, True)] * 2


async def test_nobody_is_let_in_whose_partner_could_not_be():
    async with on_a_fake_clock(a_study(PAIR, "[online]\nmax_participants = 3")) as served:
        await a_pair(served)
        assert "not taking" in (await served.arrive("C")).step["text"]


async def test_a_trial_does_not_start_without_someone_in_another_tab_and_the_other_gets_a_countdown():
    async with on_a_fake_clock(folder := a_study(PAIR)) as served:
        away, here = await a_pair(served)
        await served.answer(away)
        await served.say(away, "hidden")
        await served.answer(here)
        await served.wait(10)
        assert (here.last("trial"), away.last("call")["title"]) == (None, "4:50 Your group is waiting")
        assert here.last("lobby")["text"] == "A partner is not here at the moment. We wait at most 4:50 more."
        await served.say(away, "visible")
        assert away.last("call")["title"] == ""
        await served.say(here, "loaded", run=here.last("trial")["run"])
        await served.say(away, "loaded", run=here.last("trial")["run"])
        await served.say(away, "hidden")
        await served.wait(2)
        assert (here.last("go"), here.last("result")["outcome"]) == (None, "unfinished")
    assert logs_in(folder) == []


async def test_a_trial_stops_for_someone_who_stays_in_another_tab():
    async with on_a_fake_clock(folder := a_study(PAIR, seconds=60)) as served:
        await served.begin(*(pair := await a_pair(served)))
        await served.say(pair[0], "hidden")
        for second in range(22):
            for client in pair:
                await served.say(
                    client, "inputs", run=client.last("go")["run"], tick=50 * second, moves=[[0, 0, 0]] * 50
                )
            await served.wait(1)
    assert logs_in(folder)[0].sidecar.stopped_by == "interrupted: seat 1 left the page"


async def test_the_idle_share_of_someone_who_never_moves_is_recorded_and_shown():
    async with on_a_fake_clock(folder := a_study(PAIR)) as served:
        await served.play(*await a_pair(served), moves=[(0, 0), (1, 0)])
    assert logs_in(folder)[0].sidecar.idle_shares == {"A": 1, "B": 0}
    assert [(each.state, each.idle_share, each.warnings) for each in herdlab.study_status(folder)] == [
        ("complete", 1, ["idle for over 90% of the time: their 1st trial"]),
        ("complete", 0, ["a partner was idle for over 90% of the time: their 1st trial"]),
    ]


@pytest.mark.parametrize(("how", "state"), [("quit", "left_group"), ("withdraw", "withdrawn")])
@pytest.mark.parametrize("in_a_trial", [False, True])
async def test_a_partner_is_told_at_once_of_someone_who_leaves_with_the_tab_open(how, state, in_a_trial):
    async with on_a_fake_clock(a_study(PAIR, f"[online]\n{CODES}")) as served:
        leaver, stayer = await a_pair(served)
        if in_a_trial:
            await served.begin(leaver, stayer)
        await served.say(leaver, how)
        assert (stayer.step["code"], leaver.step["reason"]) == ("NOP4", state)
        assert leaver.step["title"] == ("You have left your group" if how == "quit" else "You have withdrawn")
        assert [each["kind"] for each in stayer.heard if each["type"] == "step"] == ["playing", "ending"]
        assert served.states() == {"A": state, "B": "no_partner"}


async def test_someone_who_quits_while_their_partner_is_away_may_come_back():
    async with on_a_fake_clock(a_study(PAIR)) as served:
        away, quitter = await a_pair(served)
        await served.vanish(away)
        await served.say(quitter, "quit")
        await served.play(await served.come_back(away), await served.come_back(quitter))
        assert served.states() == {"A": "complete", "B": "complete"}


async def test_someone_who_stays_on_a_screen_is_called_with_a_countdown_and_then_given_up():
    async with on_a_fake_clock(a_study(TWO_TRIALS, "[online]\nlobby_wait_s = 100")) as served:
        await served.play(*(pair := await a_pair(served)))
        slow, quick = pair
        await served.answer(quick)
        await served.wait(2)
        assert slow.last("call") is None
        await served.wait(38)
        assert "go on within 1:00" in slow.last("call")["text"]
        await served.wait(59)
        assert served.states() == {"A": "running", "B": "running"}
        await served.wait(1)
        assert (slow.step["reason"], quick.step["reason"], slow.last("call")["text"]) == (
            "left_group",
            "no_partner",
            "",
        )


async def test_a_break_is_added_to_the_time_that_a_partner_may_take():
    block = f"{TWO_TRIALS}\nbreak_every = 1\nbreak_s = 60"
    async with on_a_fake_clock(a_study(block, "[online]\nlobby_wait_s = 10")) as served:
        await served.play(*(pair := await a_pair(served)))
        await served.vanish(pair[0])
        await served.wait(60)
        resting = await served.come_back(pair[0])
        for _ in ("the break", "start"):
            await served.answer(pair[1])
        await served.wait(65)
        for _ in ("the break", "start"):
            await served.answer(resting)
        assert resting.last("trial")


async def test_the_shortest_break_is_enforced():
    async with on_a_fake_clock(a_study('set = "single"\ntrials = [1, 2]\nbreak_every = 1\nbreak_s = 30')) as served:
        await served.play(client := await served.arrive("A"))
        await served.wait(25)
        await served.answer(client)
        assert (client.kind, client.step["least_s"]) == ("resting", pytest.approx(5))
        await served.wait(5)
        await served.answer(client)
        assert client.kind == "playing"


async def test_a_silent_player_times_out():
    async with on_a_fake_clock(folder := a_study()) as served:
        await served.begin(client := await served.arrive("A"))
        await served.wait(19)
        assert client.last("result") is None
        await served.wait(2)
    assert logs_in(folder)[0].sidecar.stopped_by == "interrupted: seat 1 sent no inputs"


async def test_a_partner_who_starts_and_never_loads_is_given_up():
    async with on_a_fake_clock(a_study(PAIR)) as served:
        stuck, patient = await a_pair(served)
        for _ in range(10):
            await served.answer(stuck)
            await served.answer(patient)
            await served.say(patient, "loaded", run=patient.last("trial")["run"])
            await served.wait(61)
        assert served.states() == {"A": "left_group", "B": "no_partner"}


async def test_a_group_is_told_to_meet_again_and_the_experimenter_is_warned(caplog):
    later = '\n[[blocks]]\nname = "later"\nset = "team"\ntrials = [2]\nsession = 2\nsettings = { players = 2 }'
    async with on_a_fake_clock(folder := a_study(PAIR + later)) as served:
        await served.play(*(pair := await a_pair(served)))
    assert "Your group is asked to come then" in pair[0].step["words"]
    herdlab.dry_run_study(folder)
    assert "a group must meet again" in caplog.text


async def test_damage_in_one_folder_affects_only_its_owner():
    question = 'questions = [{ key = "age", text = "Age?", type = "number" }]\n'
    async with on_a_fake_clock(folder := a_study(PAIR, f"{question}[online]\n{CODES}")) as served:
        clients = [await served.arrive(name) for name in "ABCD"]
        for client in clients:
            await served.answer(client, 30)
        await served.vanish(clients[0])
        (folder / "data/A/answers.json").write_text("{")
        await served.answer(clients[1])
        await served.play(*clients[2:])
        await served.wait(90)
        assert (await served.come_back(clients[0])).step["code"] == "FAULT"
        await served.restart()
        assert served.states() == {"A": "damaged", "B": "no_partner", "C": "complete", "D": "complete"}


async def test_a_folder_that_is_deleted_or_added_while_serving_is_noticed():
    async with on_a_fake_clock(folder := a_study(head="[online]\nmax_participants = 1")) as served:
        await served.vanish(await served.arrive("A"))
        shutil.move(folder / "data/A", "A")
        await served.wait(1)
        assert (await served.arrive("B")).kind == "playing"
        shutil.move("A", folder / "data/A")
        await served.wait(1)
        assert served.states() == states_in(folder) == {"A": "interrupted", "B": "running"}


async def test_the_time_of_people_who_came_together_is_saved_a_few_at_a_time_and_within_half_a_minute():
    async with on_a_fake_clock(folder := a_study()) as served:
        for number in range(20):
            await served.arrive(f"N{number}x")
        saved = [0]
        for _ in range(30):
            await served.wait(1)
            stored = [json.loads(path.read_text()) for path in folder.glob("data/*/attendance.json")]
            saved.append(sum(each["worked_s"] > 0 for each in stored))
    assert (saved[-1], pd.Series(saved).diff().max()) == (20, 2)
