"""Recruits' IDs and their ways back. The services' addresses are only ever compared as text."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from tests.game.online.served import ALONE, PAIR, a_study, error_of, logs_in, site_of, states_in
from tests.support import SAMPLES

RECRUIT = "5f1e2d3c4b5a69788796a5b4"
PROLIFIC = """
questions = [{ key = "age", text = "Age?", type = "number", eligible = { min = 18 } }]
[texts]
consent = "May we?"
[online]
recruiter = "prolific"
lobby_wait_s = 0.2
codes = { finished = "FIN1", declined = "DEC2", screened_out = "OUT3", no_partner = "NOP4" }
"""
SONA = "https://school.sona-systems.com/webstudy_credit.aspx?experiment_id=1&credit_token=ab&survey_code="


@pytest.mark.parametrize(
    ("block", "agrees", "age", "code"),
    [(ALONE, True, 30, "FIN1"), (ALONE, False, 30, "DEC2"), (ALONE, True, 12, "OUT3"), (PAIR, True, 30, "NOP4")],
)
async def test_each_outcome_has_its_own_code_which_comes_only_at_the_end(block, agrees, age, code):
    async with site_of(a_study(block, PROLIFIC)) as site:
        guest = await site.guest(query={"PROLIFIC_PID": RECRUIT})
        await guest.answer(await guest.next("step"), agrees)
        ending = await guest.reach("ending", [age])
    assert ending["redirect"] == f"https://app.prolific.com/submissions/complete?cc={code}"
    assert [each for each in ("FIN1", "DEC2", "OUT3", "NOP4") if each in str(guest.heard)] == [code]
    assert code not in str(guest.heard[:-1])


async def test_sona_gets_its_survey_code_back():
    async with site_of(
        a_study(head=f'[online]\nrecruiter = "sona"\nid_parameter = "id"\nredirects.finished = "{SONA}XXXX"')
    ) as site:
        ending = await (await site.guest(query={"id": "48213"})).reach("ending")
    assert ending["redirect"] == f"{SONA}48213"


async def test_a_recruit_s_id_stands_in_one_file_alone():
    async with site_of(folder := a_study(head=PROLIFIC)) as site:
        await (await site.guest(query={"prolific_pid": RECRUIT, "SESSION_ID": "=cmd()"})).reach("ending", [30])
        assert RECRUIT not in str(await site.admin())
    herdlab.export(folder, "tidy", "export", answers=True)
    files = [path for path in Path().rglob("*") if path.is_file()]
    assert [path for path in files if RECRUIT.encode() in bytes(path) + path.read_bytes()] == [folder / "recruits.csv"]
    assert "'=cmd()" in (folder / "recruits.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    "query", [{}, {"PROLIFIC_PID": "{{%PROLIFIC_PID%}}"}, {"participant": "../x"}, {"PROLIFIC_PID": ""}]
)
async def test_a_link_without_a_usable_id_is_turned_away(query):
    async with site_of(a_study(head=PROLIFIC)) as site:
        assert "lacks a usable ID" in (await (await site.guest(query=query)).next("refused"))["text"]


async def test_the_cap_holds_though_more_were_shown_the_consent():
    async with site_of(folder := a_study(head='[texts]\nconsent = "May we?"\n[online]\nmax_participants = 2')) as site:
        guests = [await site.guest() for _ in range(3)]
        steps = [await guest.next("step") for guest in guests]
        for guest, step, expected in zip(guests, steps, ("step", "step", "refused"), strict=True):
            await guest.answer(step)
            assert (await guest.next("step", "refused"))["type"] == expected
        assert "not taking" in (await (await site.guest()).next("refused"))["text"]
        await guests[0].leave()
        await (await site.guest(key=guests[0].key)).reach("ending")
    assert len(states_in(folder)) == 2


async def test_closed_enrolment_outlasts_a_restart():
    async with site_of(folder := a_study()) as site:
        await site.admin("enrolment/close", "POST")
    async with site_of(folder) as site:
        await (await site.guest()).next("refused")
        await site.admin("enrolment/open", "POST")
        await (await site.guest()).next("step")


async def test_the_stored_sample_of_a_served_study_opens_whole():
    folder = Path(shutil.copytree(SAMPLES / "served-v1", "served"))
    everyone = herdlab.study_status(folder)
    assert ([each.state for each in everyone], len({each.group for each in everyone})) == (["complete"] * 2, 1)
    (log,) = logs_in(folder)
    assert ([each.client.kind for each in log.sidecar.people], error_of(log)) == (["bot", "bot"], 0)
    async with site_of(folder, pilot=True) as site:
        ending = await (await site.guest(key="sample-1-" * 4, client="bot")).next("step")
    assert ending["redirect"] == "https://example.org/done?id=sample-1"


@pytest.mark.parametrize("head", [PROLIFIC, '[texts]\nconsent = "May we?"'])
async def test_prolific_s_own_example_link_gets_the_same_pseudonym(head):
    async with site_of(folder := a_study(head=head)) as site:
        guest = await site.guest(RECRUIT)
        await guest.answer(await guest.next("step"))
        await guest.next("step")
        assert "another browser" in (await (await site.guest(query={"PROLIFIC_PID": RECRUIT})).next("refused"))["text"]
    assert [path.name for path in folder.rglob("*") if path.is_file() and RECRUIT in str(path) + path.read_text()] == [
        "recruits.csv"
    ]


@pytest.mark.parametrize(("pilot", "kind"), [(False, "refused"), (True, "step")])
async def test_an_id_of_one_s_own_choice_is_for_pilots_alone_where_there_is_a_recruiter(pilot, kind):
    async with site_of(a_study(head=PROLIFIC), pilot) as site:
        assert (await (await site.guest("me")).next("refused", "step"))["type"] == kind


async def test_the_experimenter_finds_someone_by_the_recruiter_s_id_and_their_link_unlocks_the_recruiter_s():
    async with site_of(a_study(head=PROLIFIC)) as site:
        await (first := await site.guest(query={"PROLIFIC_PID": RECRUIT})).reach("asking")
        await first.leave()
        found = await site.admin("find", "POST", data=f" {RECRUIT.upper()} ")
        assert (found["trials_planned"], RECRUIT in str(found), await site.admin("find", "POST", data="x")) == (
            1,
            False,
            None,
        )
        personal = (await site.admin(f"links/{found['participant']}", "POST"))["key"]
        private = await site.guest(query={"PROLIFIC_PID": RECRUIT}, other_keys=["x" * 32, personal])
        await private.next("step")
        await private.leave()
        await (await site.guest(key=private.key)).next("step")
        await (await site.guest(query={"PROLIFIC_PID": RECRUIT}, other_keys=["x" * 32])).next("refused")


async def test_an_edited_list_of_recruits_keeps_its_rows_and_its_own_columns():
    async with site_of(folder := a_study(head=PROLIFIC)) as site:
        await (await site.guest(query={"PROLIFIC_PID": "first"})).reach("asking")
        header, row = (folder / "recruits.csv").read_text(encoding="utf-8-sig").splitlines()
        (folder / "recruits.csv").write_text(f"{header},paid\r\n{row},yes".replace(",", ";"), encoding="utf-16")
        for name in ("second", "third"):
            await (await site.guest(query={"PROLIFIC_PID": name})).reach("asking")
    table = pd.read_csv(folder / "recruits.csv", keep_default_na=False)
    assert (table.recruit_id.tolist(), table.paid.tolist()) == (["first", "second", "third"], ["yes", "", ""])
