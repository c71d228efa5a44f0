"""A withdrawal holds, and a partner stays complete, whatever happens to a folder."""

import json
import re
import shutil
from pathlib import Path

import pytest

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import error_of, logs_in, states_in
from tests.support import ROOT, SAMPLES, write_study
from tests.trials.participants.recruited import RECRUITS, exported, run, two_pairs
from trials.study.states import GROUP_ENDINGS, MEANINGS

OLD_FIRST, OLD_SECOND = "R-zxsxqnddfn", "R-xwhnzkthxg"


def old_study(withdrawn=None):
    folder = Path(shutil.copytree(SAMPLES / "served-v1", "served"))
    if withdrawn:
        steps = json.loads((path := folder / "pilot" / withdrawn / "steps.json").read_text())
        path.write_text(json.dumps(steps | {"passed": steps["passed"] | {"withdrawn": "2026-12-20T20:00:00+00:00"}}))
    return folder


@pytest.mark.parametrize("who", [0, 1])
@pytest.mark.parametrize("fate", ["deleted", "restored", "copied"])
def test_the_logs_of_someone_who_withdrew_never_return(who, fate):
    folder, names = two_pairs()
    own = folder / "data" / names[who]
    shutil.copytree(own, "before")
    herdlab.withdraw(folder, RECRUITS[who])
    shutil.rmtree(own)
    if fate != "deleted":
        shutil.copytree("before", own if fate == "restored" else folder / "backup" / "data" / f"{own.name} (copy)")
    text = exported(folder)
    assert (names[who] in text, f"secret number {who}" in text, names[2] in text) == (False, False, True)
    assert set(herdlab.compare(folder, []).participant) == set(names[2:])
    assert states_in(folder)[names[1 - who]] == "complete"
    assert {each.recruit_id: each.ending for each in herdlab.payments(folder).participants}[
        RECRUITS[who]
    ] == "withdrawn"


def test_an_export_in_the_study_s_folder_neither_brings_them_back_nor_doubles_the_others():
    folder, names = two_pairs()
    for form in ("unity", "psych-ds"):
        herdlab.export(folder, form, folder / "exports" / form)
    herdlab.withdraw(folder, names[0])
    done = herdlab.export(folder, "tidy", "after")
    assert (done.trials, done.unreadable, herdlab.export(folder / "exports/unity", "tidy", "own").trials) == (2, [], 4)


def test_a_lost_note_of_attendance_costs_nobody_their_ending():
    folder, names = two_pairs()
    (folder / "data" / names[0] / "attendance.json").write_text("")
    found = herdlab.payments(folder)
    assert (found.participants[0].ending, found.participants[0].code, "estimated" in found.notes[0]) == (
        "complete",
        "FIN1",
        True,
    )


def test_someone_who_withdrew_cannot_begin_again_once_their_folder_is_gone(cli):
    folder, names = two_pairs()
    herdlab.withdraw(folder, names[0])
    shutil.rmtree(folder / "data" / names[0])

    async def come_back():
        async with on_a_fake_clock(folder) as served:
            return (await served.arrive(query={"PROLIFIC_PID": RECRUITS[0]})).step

    assert run(come_back())["text"] == "You have withdrawn"
    assert names[0] not in states_in(folder)


def test_a_test_s_id_can_be_used_again_and_is_not_taken_for_the_one_that_withdrew():
    herdlab.dry_run_study(folder := write_study('set = "single"\ntrials = [1]'), "P1")
    shutil.rmtree(herdlab.withdraw(folder, "P1").folder)
    assert herdlab.dry_run_study(folder, "P1").progress.state == "complete"
    assert "P1" in exported(folder)


def test_when_the_first_member_s_folder_is_deleted_the_partner_stays_complete_and_is_paid():
    folder, names = two_pairs()
    shutil.rmtree(folder / "data" / names[0])
    partner = next(each for each in herdlab.study_status(folder) if each.participant == names[1])
    assert (partner.state, partner.trials_done, partner.idle_share) == ("complete", 2, 0)
    assert partner.warnings == ["the shared log was deleted: their 1st and 2nd trials"]
    assert [(each.ending, each.code) for each in herdlab.payments(folder).participants[:2]] == [
        *(("deleted", None), ("complete", "FIN1"))
    ]


def test_in_a_study_of_the_last_release_too_the_partner_stays_complete():
    shutil.rmtree((folder := old_study()) / "pilot" / OLD_FIRST)

    async def come_back():
        async with on_a_fake_clock(folder, pilot=True) as served:
            await served.wait()
            return served.states()

    assert states_in(folder) == run(come_back()) == {OLD_SECOND: "complete"}
    herdlab.withdraw(folder, OLD_SECOND)
    assert herdlab.study_status(folder)[0].trials_done == 1


def test_in_a_study_of_the_last_release_too_a_withdrawn_member_s_logs_never_return():
    shutil.rmtree((folder := old_study(withdrawn=OLD_SECOND)) / "pilot" / OLD_SECOND)
    with pytest.raises(herdlab.HerdlabError, match="1 shared with someone whose folder was deleted"):
        exported(folder)


def test_the_server_lists_a_withdrawal_that_the_last_release_stored():
    async def start():
        async with on_a_fake_clock(folder, pilot=True):
            pass

    folder = old_study(withdrawn=OLD_SECOND)
    run(start())
    shutil.rmtree(folder / "pilot" / OLD_SECOND)
    shutil.copytree(SAMPLES / "served-v1/pilot" / OLD_SECOND, folder / "pilot" / OLD_SECOND)
    assert states_in(folder)[OLD_SECOND] == "withdrawn"


def test_the_stored_sample_of_a_recruitment_opens_whole():
    folder = Path(shutil.copytree(SAMPLES / "recruited-v3", "recruited"))
    rows = herdlab.payments(folder).participants
    assert [(each.recruit_id, each.ending, each.minutes_waiting, each.idle_share, each.bonus) for each in rows] == [
        ("sample-1", "complete", 1, 0, 0.15),
        ("sample-2", "complete", 0, 1, 0),
        ("sample-3", "complete", 0, 0, 0),
        ("sample-5", "withdrawn", None, None, None),
    ]
    assert herdlab.erase(folder, "sample-4") is None
    (log,) = logs_in(folder)
    assert (log.sidecar.format_version, error_of(log)) == (3, 0)


def test_a_folder_that_was_taken_out_of_its_study_still_exports():
    folder, names = two_pairs()
    assert names[0] in exported(shutil.copytree(folder / "data" / names[0], "elsewhere/one"))


def test_the_manual_s_table_of_states_is_the_code_s():
    section = (ROOT / "docs/recruiting.md").read_text(encoding="utf-8").partition("| State |")[2].partition("\n\n")[0]
    rows = {
        cells[0]: cells[2:]
        for line in section.splitlines()[2:]
        if (cells := re.split(r" *\| *", line.replace("`", ""))[1:-1])
    }
    assert list(rows) == [*MEANINGS, *GROUP_ENDINGS]
    for state, meaning in MEANINGS.items():
        words = [meaning.tally.replace("_", " "), "wait" if meaning.awaited else "are told", meaning.code or "none"]
        assert rows[state] == [*words, *("yes" if each else "no" for each in (meaning.exported, meaning.analysed))]
    for state, ending in GROUP_ENDINGS.items():
        assert rows[state][:3] == (["lost", "are told", ending] if ending else ["in progress", "play on", "none"])
