"""What each person is owed."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import PAIR, a_study, edit
from tests.support import SAMPLES, write_study
from tests.trials.participants.recruited import RECRUITS, run
from tests.trials.study.test_flow import walk
from trials.study.design.bonus import Bonus

HEAD = """
[texts]
instructions = "Herd."
debrief = "Your bonus is {bonus}."
[online]
recruiter = "prolific"
codes = { finished = "FIN1", no_partner = "NOP4", left_group = "LEF5" }
[bonus]
per_minute_waited = 0.15
currency = "£"
"""


async def one_pair_and_one_alone(folder):
    async with on_a_fake_clock(folder) as served:
        first = await served.arrive(query={"PROLIFIC_PID": RECRUITS[0]})
        await served.wait(120)
        await served.answer(first)
        await served.wait(60)
        await served.say(first, "hidden")
        await served.wait(100)
        await served.say(first, "visible")
        await served.answer(second := await served.arrive(query={"PROLIFIC_PID": RECRUITS[1]}))
        await served.play(first, second, moves=[(0, 0), (1, 0)])
        await served.answer(alone := await served.arrive(query={"PROLIFIC_PID": RECRUITS[2]}))
        await served.wait(300)
        await served.answer(await served.arrive(query={"PROLIFIC_PID": RECRUITS[3]}))
        await served.wait(200)
        return first.step, alone.step


def test_each_person_s_ending_time_and_bonus_and_the_lines_for_prolific(cli):
    endings = run(one_pair_and_one_alone(folder := a_study(PAIR, HEAD)))
    found = cli.json("payments", folder, "--out", "pay")
    columns = ("recruit_id", "ending", "code", "minutes_at_work", "minutes_waiting", "idle_share", "bonus")
    assert [tuple(each[name] for name in columns) for each in found["participants"]] == [
        (RECRUITS[0], "complete", "FIN1", pytest.approx(122.1 / 60, abs=0.006), 1, 1, 0.15),
        (RECRUITS[1], "complete", "FIN1", pytest.approx(2.1 / 60, abs=0.006), 0, 0, 0),
        (RECRUITS[2], "no_partner", "NOP4", 0, 5, None, 0.75),
        (RECRUITS[3], "interrupted", None, 0, 3.33, None, 0.5),
    ]
    assert Path("pay/bonuses.csv").read_bytes() == f"{RECRUITS[0]},0.15\n{RECRUITS[2]},0.75\n".encode()
    assert pd.read_csv("pay/payments.csv").bonus.tolist() == [0.15, 0, 0.75, 0.5]
    assert [
        f"Your bonus is £{amount}." in json.dumps(step, ensure_ascii=False)
        for step, amount in zip(endings, ("0.15", "0.75"), strict=True)
    ] == [True] * 2
    assert "still in the study" in found["notes"][0]
    assert "0.90 (£) in all" in cli.text("payments", folder, "--out", "pay")
    assert Path("pay_2/bonuses.csv").exists()


def test_successes_and_seconds_saved_count_and_practice_and_time_outs_do_not():
    block = 'set = "single"\ntrials = [1, 2, 3]\npractice = 1\nsettings = { time_limit_s = 100 }\n'
    block += '[[blocks]]\nname = "short"\nset = "single"\ntrials = [4]'
    folder = write_study(block, "[bonus]\nper_success = 0.5\nper_second_saved = 0.01", version=2)
    rows = pd.read_csv(herdlab.dry_run_study(folder).progress.folder / "summary.csv")
    assert rows.outcome.tolist() == ["contained"] * 3 + ["timeout"]
    assert herdlab.payments(folder).participants[0].bonus == round(1 + 0.01 * (200 - rows.duration_s[1:3].sum()), 2)


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        (Bonus(per_success=0.335, currency="GBP"), "1.01 GBP"),
        (Bonus(per_success=5, max=2.5, currency="$"), "$2.50"),
        (Bonus(per_second_saved=0.1, per_minute_waited=1), "2.10"),
    ],
)
def test_a_bonus_is_capped_rounded_half_up_and_put_in_words(rates, words):
    assert rates.in_words(rates.amount([1, 2, 3], waited_s=90)) == words
    assert isinstance(rates.amount([], 0), Decimal)


def test_people_are_paid_at_the_rates_that_they_were_shown():
    run(one_pair_and_one_alone(folder := a_study(PAIR, HEAD)))
    found = herdlab.payments(edit(folder, {"0.15": "9"}))
    assert found.participants[0].bonus == 0.15
    assert "rates that they began with" in found.notes[0]


def test_a_study_of_the_last_release_is_paid_by_a_bonus_that_is_added_afterwards():
    folder = Path(shutil.copytree(SAMPLES / "served-v1", "served"))
    found = herdlab.payments(edit(folder, {"[settings]": "[bonus]\nper_success = 1\n[settings]"}))
    assert [(each.recruit_id, each.ending, each.minutes_waiting, each.bonus) for each in found.participants] == [
        (f"sample-{number}", "complete", None, 0) for number in (1, 2)
    ]
    assert any("estimated" in note for note in found.notes)


def test_at_a_desk_the_idle_share_comes_from_the_logs_and_the_debrief_has_the_bonus():
    block = 'set = "single"\ntrials = [1]\n[texts]\ndebrief = "You get {bonus}."\n[bonus]\ncurrency = "€"'
    assert walk(folder := write_study(block, version=2))[-1].text == "You get €0.00."
    assert [(each.recruit_id, each.idle_share) for each in herdlab.payments(folder).participants] == [("P2", 1)]


def test_ids_that_a_spreadsheet_changed_are_put_right_or_named():
    async def wait_in_vain(folder):
        async with on_a_fake_clock(folder) as served:
            for recruit in ("00123", "12345678901234567890"):
                await served.answer(await served.arrive(query={"PROLIFIC_PID": recruit}))
                await served.wait(300)

    run(wait_in_vain(folder := a_study(PAIR, HEAD)))
    text = (folder / "recruits.csv").read_text(encoding="utf-8-sig")
    (folder / "recruits.csv").write_text(
        text.replace(",00123,", ",123,").replace("12345678901234567890", "1.23457E+19")
    )
    found = herdlab.payments(folder)
    assert (found.bonus_lines, "a spreadsheet has spoilt the ID" in found.notes[0]) == (["00123,0.75"], True)
