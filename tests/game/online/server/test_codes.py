"""Every ending has a code."""

import json

import pytest

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import ALONE, a_study, edit
from trials.study.design.online import FALLBACKS, Online

RECRUIT = {"PROLIFIC_PID": "5f1e2d3c4b5a69788796a5b4"}
CHECKS = """
questions = [
    { key = "age", text = "Age?", type = "number", eligible = { min = 18 } },
    { key = "check", text = "Two?", type = "number", correct = 2, attempts = 2, when = "after-instructions" },
]
[texts]
instructions = "The answer is two."
debrief = "It was about cows."
"""
THREE_DAYS = ALONE + "".join(
    f'\n[[blocks]]\nname = "day{n}"\nset = "single"\ntrials = [{n}]\nsession = {n}' for n in (2, 3)
)


def prolific(**codes):
    listed = ", ".join(f'{outcome} = "{code}"' for outcome, code in ({"finished": "FIN1"} | codes).items())
    return f'[online]\nrecruiter = "prolific"\ncodes = {{ {listed} }}\n'


@pytest.mark.parametrize(
    ("answers", "code", "ending"), [([12], "OUT", "screened_out"), ([30, 0, 1, 0, 1], "FAIL", "failed_check")]
)
async def test_a_failed_check_and_a_screen_out_have_different_codes(answers, code, ending):
    async with on_a_fake_clock(
        folder := a_study(head=CHECKS + prolific(screened_out="OUT", failed_check="FAIL"))
    ) as served:
        client = await served.arrive(query=RECRUIT)
        for answer in answers:
            await served.answer(client, answer)
    assert (client.step["code"], client.step["reason"]) == (code, "screened_out")
    assert [(each.ending, each.code) for each in herdlab.payments(folder).participants] == [(ending, code)]


@pytest.mark.parametrize("reread", [True, False])
async def test_a_check_has_its_instructions_in_reach(reread):
    head = CHECKS if reread else CHECKS.replace("attempts = 2", "reread = false")
    async with on_a_fake_clock(a_study(head=head)) as served:
        client = await served.arrive("A")
        assert client.step["instructions"] == []
        for answer in (30, True):
            await served.answer(client, answer)
    assert ("The answer is two" in json.dumps(client.step["instructions"])) == reread


async def test_each_session_has_its_code_and_each_part_s_ids_are_kept():
    async with on_a_fake_clock(
        folder := a_study(THREE_DAYS, prolific(session_1="DAY1", session_over="MORE"))
    ) as served:
        key, codes = "k" * 32, []
        for part in "abc":
            client = await served.arrive(key=key, query=RECRUIT | {"STUDY_ID": part, "SESSION_ID": 2 * part})
            await served.play(client)
            codes.append(client.step["code"])
            await served.vanish(client)
    assert codes == ["DAY1", "MORE", "FIN1"]
    assert [line.split(",")[2:4] for line in (folder / "recruits.csv").read_text().splitlines()[1:]] == [
        [part, 2 * part] for part in "abc"
    ]
    assert len(herdlab.payments(folder).participants) == 1


async def test_someone_who_never_saw_a_session_s_code_is_not_taken_past_it():
    async with on_a_fake_clock(folder := a_study(THREE_DAYS, prolific(session_1="DAY1"))) as served:
        await served.play(client := await served.arrive(query=RECRUIT))
        await served.vanish(client)
        next(folder.glob("data/*/steps.json")).unlink()
        client = await served.come_back(client)
        assert (client.step["code"], client.step["is_open"]) == ("DAY1", True)
        await served.answer(client)
        assert client.kind == "playing"


@pytest.mark.parametrize(("how", "reason"), [("quit", "complete"), ("withdraw", "withdrawn")])
async def test_someone_who_has_finished_keeps_that_code(how, reason):
    async with on_a_fake_clock(folder := a_study(head=prolific(withdrawn="WIT"))) as served:
        await served.play(client := await served.arrive(query=RECRUIT))
        await served.say(client, how)
        await served.restart()
        for step in (client.step, (await served.come_back(client)).step):
            assert (step["reason"], step["code"]) == (reason, "FIN1")
    assert herdlab.payments(folder).participants[0].code == "FIN1"


@pytest.mark.parametrize("how", ["quit", "withdraw"])
async def test_someone_who_leaves_early_does_not_get_the_finished_code(how):
    async with on_a_fake_clock(a_study(head=prolific(withdrawn="WIT"))) as served:
        await served.say(client := await served.arrive(query=RECRUIT), how)
    assert (client.step["code"], "FIN1" in str(client.heard)) == ("WIT", False)


@pytest.mark.parametrize("even_the_lock", [False, True])
async def test_a_reload_when_the_disk_is_full_still_gives_the_code(monkeypatch, even_the_lock):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    async with on_a_fake_clock(a_study(head=prolific())) as served:
        await served.play(client := await served.arrive(query=RECRUIT))
        await served.vanish(client)
        monkeypatch.setattr("trials.files.storage.sync", full)
        if even_the_lock:
            monkeypatch.setattr("filelock.FileLock.acquire", full)
        again = await served.come_back(client)
        await served.say(again, "quit")
        assert [each["code"] for each in again.heard if each["type"] != "labels"] == ["FIN1"] * 2
        assert "No space" in served.server.faults.lines()[0]
        assert (await served.arrive(query={"PROLIFIC_PID": "other"})).step["code"] == "FAULT"


async def test_the_list_of_payments_has_the_codes_that_were_shown():
    async with on_a_fake_clock(folder := a_study(THREE_DAYS, prolific(session_1="DAY1"))) as served:
        await served.play(client := await served.arrive(query=RECRUIT))
        await served.vanish(client)
        await served.vanish(await served.come_back(client))
    (row,) = herdlab.payments(edit(folder, {"DAY1": "OTHER"})).participants
    assert (row.ending, row.code, row.codes_shown) == ("interrupted", None, "DAY1")


async def test_someone_who_was_erased_after_finishing_still_gets_that_code(cli):
    async with on_a_fake_clock(folder := a_study(head=prolific())) as served:
        await served.play(client := await served.arrive(query=RECRUIT))
    herdlab.erase(folder, RECRUIT["PROLIFIC_PID"])
    assert "was erased before" in cli.error("withdraw", folder, RECRUIT["PROLIFIC_PID"])
    async with on_a_fake_clock(folder) as served:
        assert (await served.come_back(client)).step["code"] == "FIN1"


async def test_those_who_are_turned_away_get_a_code_too():
    async with on_a_fake_clock(a_study(head=prolific(declined="DEC") + "max_participants = 1")) as served:
        assert (await served.arrive(query=RECRUIT, fit=False)).step["code"] == "DEC"
        await served.arrive(query=RECRUIT)
        assert (await served.arrive(query={"PROLIFIC_PID": "other"})).step["code"] == "DEC"


@pytest.mark.parametrize("outcome", [*FALLBACKS, "session_1"])
def test_with_only_a_finished_code_each_ending_has_one_and_only_players_get_that(outcome):
    code = Online(recruiter="prolific", codes={"finished": "FIN1"}).way_back(outcome).code
    assert code == ("FIN1" if outcome in ("finished", "no_partner", "left_group") else outcome.replace("_", "").upper())


def test_the_dry_run_says_which_code_each_ending_falls_back_to(cli, caplog):
    block = 'set = "team"\ntrials = [1]\nsettings = { players = 2 }'
    head = CHECKS.replace("attempts = 2, ", "") + prolific(no_partner="NOP", screened_out="OUT", session_1="DAY")
    codes = cli.json("run", folder := a_study(block, head + "max_participants = 5"), "--dry-run")["codes"]
    assert (codes["finished"], codes["left_group"]) == ("FIN1", "NOP, that of no_partner, as it has none of its own")
    assert codes["declined"].startswith("DECLINED, which is made up")
    assert "that of screened_out" in cli.text("run", folder, "--dry-run")
    for doubt in ("two attempts", "failed_check a code of its own", "nobody gets the code of session_1", "groups of 2"):
        assert doubt in caplog.text


def test_a_misspelt_ending_is_refused(cli):
    assert "did you mean 'left_group'" in cli.error("run", a_study(head=prolific(left_grup="X")), "--dry-run")
