"""Erasing one person."""

import asyncio
import io
import itertools
import os
import shutil
from functools import partial
from pathlib import Path

import pytest

import herdlab
from tests.game.online.served import PAIR, a_study, site_of, states_in
from tests.support import SAMPLES, write_study
from tests.trials.participants.recruited import HEAD, RECRUITS, exported, files_with, two_pairs
from trials.study.design.loading import load_study
from trials.study.session import Session


def content_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(("who", "by_pseudonym"), [(0, False), (1, True)])
def test_nothing_of_them_is_left_and_nothing_of_the_others_goes(cli, who, by_pseudonym):
    folder, names = two_pairs()
    others = [content_of(folder / "data" / name) for name in names[2:]]
    said = cli.text("erase", folder, names[who] if by_pseudonym else RECRUITS[who], "--yes")
    assert files_with(folder, names[who], RECRUITS[who], f"secret number {who}") == []
    assert len(list(folder.glob("data/*/logs/*"))) == 4
    assert [content_of(folder / "data" / name) for name in names[2:]] == others
    assert states_in(folder) == dict.fromkeys(set(names) - {names[who]}, "complete")
    assert f"secret number {1 - who}" in exported(folder)
    assert [each.recruit_id for each in herdlab.payments(folder).participants] == [
        each for each in RECRUITS if each != RECRUITS[who]
    ]
    assert all(words in said for words in (RECRUITS[who], names[1 - who], "so note their state: complete"))
    assert "erased before" in cli.text("erase", folder, RECRUITS[who], "--yes")


@pytest.mark.parametrize(("typed", "is_erased"), [("y\n", True), ("\n", False), ("", False), ("no\n", False)])
def test_it_asks_first(cli, monkeypatch, typed, is_erased):
    herdlab.dry_run_study(folder := write_study('set = "single"\ntrials = [1]'), "P1")
    before = content_of(folder)
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    if is_erased:
        assert cli.json("erase", folder, "P1")["participant"] == "P1"
    else:
        assert "nothing was erased" in cli.error("erase", folder, "P1")
    assert (content_of(folder) == before) != is_erased


def test_an_unknown_id_is_refused_with_the_nearest(cli):
    herdlab.dry_run_study(folder := write_study('set = "single"\ntrials = [1]'), "Anna1")
    assert "did you mean 'Anna1'" in cli.error("erase", folder, "anna1", "--yes")
    assert "no participant" in cli.error("erase", folder, "../study", "--yes")


def test_an_id_that_others_begin_with_or_that_is_a_number_takes_nobody_else_with_it():
    folder = write_study('set = "single"\ntrials = [1]')
    for name in ("1", "10", "1_b", "José"):
        herdlab.dry_run_study(folder, name)
    herdlab.erase(folder, "1")
    herdlab.erase(folder, "Jose\u0301")
    assert states_in(folder) == {"10": "complete", "1_b": "complete"}


def test_copies_leftovers_results_and_tables_in_the_study_go_too():
    folder, names = two_pairs()
    gone, partner = (folder / "data" / name for name in (names[1], names[0]))
    shutil.copytree(gone, gone.with_name("someone (conflicted copy)"))
    shutil.copytree(folder / "data", folder / "backup")
    shutil.copytree(partner / "logs", folder / "loose")
    shutil.copy(partner / "group.json", partner / ".group.json.77.tmp")
    log = next(partner.glob("logs/*.csv"))
    shutil.copy(log, log.with_stem(f"{log.stem} (conflicted copy)"))
    for form in ("tidy", "parquet", "unity", "psych-ds"):
        herdlab.export(folder / "data", form, folder / form, answers=form == "tidy")
    herdlab.export(folder / "data", "parquet", folder / "all.parquet")
    herdlab.export(folder / "data" / names[2], "tidy", folder / "of-others")
    shutil.make_archive(folder / "herdlab-export", "zip", folder / "tidy")
    herdlab.analyze(folder / "data", folder / "results", workers=herdlab.Workers(1))
    herdlab.payments(folder, folder / "pay")
    (folder / "tidy/my-script.R").write_text("mine")
    (folder / "exclude.csv").write_text(
        f'Participant;reason\n{names[1]};"slow,\nand late"\n{names[2]};ill\n', encoding="utf-16"
    )
    (folder / "notes.txt").write_text(f"{RECRUITS[1]} wrote to us.")

    done = herdlab.erase(folder, RECRUITS[1])
    assert files_with(folder, names[1], RECRUITS[1], "secret number 1") == done.still_named_in == [folder / "notes.txt"]
    left = {path.name for path in folder.iterdir() if not path.name.startswith(".")}
    assert left - {"data", "backup", "loose", "study.toml", "server.json", "recruits.csv", "withdrawals.json"} == {
        *("tidy", "of-others", "pay", "exclude.csv", "notes.txt")
    }
    assert [path.name for each in (folder / "tidy", folder / "loose", partner / "logs") for path in each.iterdir()] == [
        "my-script.R"
    ]
    assert (folder / "exclude.csv").read_text(encoding="utf-8-sig") == f"Participant;reason\n{names[2]};ill\n"


def change_or_stop(change, changes, allowed, path, *more):
    if not str(path).endswith(".lock") and next(changes) >= allowed:
        raise KeyboardInterrupt
    return change(path, *more)


@pytest.mark.parametrize("who", [0, 1])
def test_it_can_be_cut_short_before_any_change_to_the_disk(monkeypatch, who):
    whole, names = two_pairs()
    herdlab.export(whole, "tidy", whole / "tables", answers=True)
    for allowed in itertools.count():
        folder, changes = Path(shutil.copytree(whole, f"cut-{allowed}")), itertools.count()
        with monkeypatch.context() as patch:
            for name in ("unlink", "rmdir", "replace"):
                patch.setattr(os, name, partial(change_or_stop, getattr(os, name), changes, allowed))
            try:
                herdlab.erase(folder, RECRUITS[who])
                break
            except KeyboardInterrupt:
                pass
        assert states_in(folder)[names[1 - who]] == "complete"
        if allowed:
            assert names[who] not in exported(folder / "data")
        herdlab.erase(folder, RECRUITS[who])
        assert files_with(folder, names[who], RECRUITS[who], f"secret number {who}") == [], allowed
        assert (states_in(folder)[names[1 - who]], len(list(folder.glob("data/*/logs/*")))) == ("complete", 4)
    assert allowed > 20


@pytest.mark.parametrize(("gone", "stays"), [("1", "R-xwhnzkthxg"), ("2", "R-zxsxqnddfn")])
def test_in_a_study_of_the_last_release(gone, stays):
    folder = Path(shutil.copytree(SAMPLES / "served-v1", "served"))
    done = herdlab.erase(folder, f"sample-{gone}")
    assert (files_with(folder, done.participant, f"sample-{gone}"), states_in(folder)) == ([], {stays: "complete"})


def test_someone_who_is_being_run_at_a_desk_is_withdrawn_and_erased_afterwards(cli):
    herdlab.dry_run_study(folder := write_study('set = "single"\ntrials = [1]'), "P1")
    with Session(load_study(folder), "P1", "dry-run", even_if_over=True):
        assert "close that, and run this again" in cli.error("erase", folder, "P1", "--yes")
    assert "run `herdlab erase` again" in cli.text("status", folder)
    cli.text("erase", folder, "P1", "--yes")
    assert states_in(folder) == {}


@pytest.mark.parametrize("who", [0, 1])
@pytest.mark.parametrize("rule", ["end", "model"])
async def test_beside_a_server_in_the_middle_of_a_shared_trial(who, rule):
    folder = a_study(PAIR.replace("[1]", "[1, 2]"), f'{HEAD}no_partner = "{rule}"')
    async with site_of(folder) as site:
        guests = [await site.guest(query={"PROLIFIC_PID": each}) for each in RECRUITS[:2]]
        for number, guest in enumerate(guests):
            await guest.answer(await guest.next("step"), f"secret number {number}")
            if not number:
                await guest.next("lobby")
        for is_played in (True, False):
            trials = await asyncio.gather(*[guest.start(await guest.reach("playing")) for guest in guests])
            await asyncio.gather(*(guest.play(trial) for guest, trial in zip(guests, trials, strict=True) if is_played))
        done = await asyncio.to_thread(herdlab.erase, folder, RECRUITS[who])
        assert (await guests[who].next("refused"))["code"] == "WITHDRAWN"
        await guests[1 - who].reach("ending")
        await (await site.guest(key=guests[who].key, query={"PROLIFIC_PID": RECRUITS[who]})).next("refused")
        await (await site.guest(query={"PROLIFIC_PID": RECRUITS[2]})).next("step")
        assert done.participant not in str(state := await site.admin())
    assert (files_with(folder, done.participant, RECRUITS[who], f"secret number {who}"), state["faults"]) == ([], [])
    partner = next(each for each in herdlab.study_status(folder) if each.participant == done.partners[0])
    assert (partner.state, partner.trials_done) == (("no_partner", 1) if rule == "end" else ("complete", 2))
