"""What the report and the command say of people who are gone, and of a study that was changed."""

from pathlib import Path

import pytest

import herdlab
from analysis.data.dataset import left_out_in_words
from tests.analysis.design.test_factors import SET, as_text
from tests.analysis.design.test_misleading import no_figures, report_of  # noqa: F401
from tests.analysis.report.test_analyze import ONE_CORE, table
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.pairs import ASK, arrive, mixed_study, play, starts, until
from tests.game.online.served import edit
from trials.files.spreadsheets import text_cell, unguarded

STUDY = """
format = "herdlab-study"
version = 3
name = "Changed"
settings = { time_limit_s = 0.2 }
blocks = [{ name = "main", set = "single", trials = [1] }]
[[factors]]
name = "grp"
varies = "between"
levels = { "-1" = {}, "+1" = { minimap = true } }
[[factors]]
name = "speed"
varies = "within"
levels = { norm = {}, fast = { events = [{ at_s = 0.1, herder_speed = 8 }] } }
"""


def test_a_renamed_factor_an_erasure_and_withdrawals_are_told_plainly(cli):
    (study := Path("study")).mkdir()
    (study / "study.toml").write_text(STUDY)
    herdlab.simulate_participants(study, 3, workers=ONE_CORE)
    herdlab.simulate_participants(edit(study, {"grp": "aid", "fast": "quick"}), 3, workers=ONE_CORE)
    cli.text("erase", study, "V003", "--yes")
    herdlab.withdraw(study, "V006")
    page = report_of(study)
    for words in (
        "6 took part, and 4 of them are in the results. The data of 1 were erased.",
        "We analysed 4 of 6 virtual participants; 2 withdrew.",
        "For 2 of the participants, the factor aid varied between participants",
        "quick (a change to herder_speed = 8 at 0.1 s; n = 2)",
        "version 2 had the factor aid and the level quick of speed",
        "This comparison has nobody from version 1 and 2 of 2 from version 2 (V004, V005).",
    ):
        assert words in page
    assert "labelled" not in page
    contrasts = as_text("out/tables/contrasts.csv").query("factor == 'aid'")
    assert contrasts.iloc[0][["a", "b"]].tolist() == ["-1", "+1"]
    assert contrasts.note.str.contains("leaves out 2 participants who did not have").all()
    assert cli.error("analyze", study / "virtual/V006").strip().splitlines() == [
        "Error: there is nothing to analyse, as these are left out: 2 files of participants who withdrew"
    ]


def test_a_level_at_which_every_trial_timed_out_is_named_in_the_table_and_the_report():
    Path("near.toml").write_text(SET)
    study = STUDY.replace('"single"', '"near.toml"').replace("time_limit_s = 0.2", "time_limit_s = 30")
    Path("study.toml").write_text(study.replace("events = [{ at_s = 0.1, herder_speed = 8 }]", "time_limit_s = 0.2"))
    herdlab.simulate_participants(".", 2, workers=ONE_CORE)
    words = "leaves out speed = fast, for lack of scores"
    assert f"model_error_m, this rests on only a part of the design: it {words}" in report_of(".")
    assert table("contrasts").query("factor == 'grp'").set_index("measure").note["path_length_m"].endswith(words)


def test_files_that_are_left_out_are_counted_by_their_reason():
    reasons = ["dry-run data"] * 2 + ["a copy of a.csv", "a copy of b.csv", "on the experimenter's list: ill"]
    assert left_out_in_words(reasons) == [
        "2 files of dry runs, which are only tests",
        "2 files that repeat others",
        "1 file on the experimenter's list",
    ]


@pytest.mark.parametrize("text", ["-1", "+1", "+0.5", "-1+1", "-1\n", "+4915112345", "-01", "-", "=1", "-1e3", "-١"])
def test_only_a_short_signed_number_needs_no_apostrophe(text):
    assert text_cell(text) == (text if text in ("-1", "+1", "+0.5") else f"'{text}")
    assert unguarded(text_cell(text)) == unguarded(f"'{text}") == text


async def test_the_judgements_that_a_lost_partner_costs_are_counted():
    folder = mixed_study("person", 'no_partner = "model"', "trials = [1, 2]", f'{ASK}judges = "partner"\n', seconds=0.1)
    async with on_a_fake_clock(folder) as served:
        gone, stays = await arrive(served)
        await play(served, gone, stays)
        await served.vanish(gone)
        for number in range(2, 5):
            await served.answer(stays, "One")
            await served.answer(stays)
            await until(served, lambda number=number: starts(stays) == number, step=10)
            await served.load(stays)
            await served.move(stays)
        await served.answer(stays, "Other")
        assert served.states() == {"A": "left_group", "B": "complete"}
    page = report_of(folder)
    assert "In 1 judged trial a model stood in for a lost partner" in page
    assert "That leaves out 4 of the 4 judgements, from 1 participant." in page
    judged = table("judgements")
    assert judged.query("partner == 'person'").truth.tolist() == ["person", "model"]
    assert not judged.scored.any()


async def test_a_judge_s_answers_outlast_their_partner_s_withdrawal_and_erasure(cli):
    folder = mixed_study("person", head=f'{ASK}judges = "partner"\n', seconds=0.1)
    async with on_a_fake_clock(folder) as served:
        pair = await arrive(served)
        for answer in ("One", "Other"):
            await play(served, *pair)
            for client in pair:
                await served.answer(client, answer)
    for command in (("withdraw", folder, "A"), ("erase", folder, "A", "--yes")):
        cli.text(*command)
        assert "For 1 judgement, the shared log is left out or gone" in report_of(folder)
        assert table("judges")[["participant", "judged", "accuracy"]].to_numpy().tolist() == [["B", 2, 1]]
        assert table("trials").partner.tolist() == ["model"]
    report_of(folder, exclude="participant,position\nB,1")
    assert table("judgements").truth.tolist() == ["model"]
