"""What is stored of factors, staircases and recordings, also when a partner's folder goes."""

import json
import shutil
from pathlib import Path

import pytest

import herdlab
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.pairs import ASK, arrive, begin, mixed_study, play, until
from tests.game.online.served import PAIR, a_study
from tests.support import SAMPLES
from tests.trials.study.varied import sitting, summary_of, to_the_end
from trials.study.records import read_record
from trials.study.results.done_trials import done_trials
from trials.study.results.judgements import judgements


def versions_in(folder):
    names = ("participant", "group", "shared-trials")
    return [json.loads(Path(folder, f"{name}.json").read_text())["version"] for name in names]


async def a_pair_of_whom_one_leaves(folder, pilot=False, **hello):
    """A and B share a trial. A then leaves for good, and B goes on with a model and always answers One."""
    async with on_a_fake_clock(folder, pilot) as served:
        gone, stays = [await served.arrive(name, protocol=2, **hello) for name in "AB"]
        await until(served, lambda: gone.step and stays.step)
        await play(served, gone, stays)
        await served.vanish(gone)
        await served.answer(stays, "One")
        while not stays.is_over:
            await begin(served, stays)
            await served.move(stays)
            await served.answer(stays, "One")


@pytest.mark.parametrize("how", ["kept", "deleted", "erased"])
async def test_a_trial_with_a_stand_in_is_known_to_be_the_models(how):
    online, block = 'no_partner = "model"\npartner_wait_s = 1', 'trials = [1, 2]\norder = "fixed"'
    await a_pair_of_whom_one_leaves(
        folder := mixed_study("person", online, block, f'{ASK}judges = "partner"', seconds=0.1)
    )
    if how != "kept":
        shutil.rmtree(folder / "data/A") if how == "deleted" else herdlab.erase(folder, "A")
    with sitting(folder, "B", even_if_over=True) as flow:
        assert [each.truth for each in judgements(flow.session.record)] == ["person", "model", "model", "model"]
    rows = summary_of(folder / "data/B")
    assert [(row["partner"], row["stand_ins"]) for row in rows] == [
        ("person", "0"),
        ("person", "1"),
        *[("model", "0")] * 2,
    ]
    assert rows[0]["log"].endswith("(deleted)") == (how != "kept")
    assert versions_in(folder / "data/B") == [4, 2, 2]


async def test_a_shared_staircase_stays_where_it_was_when_the_partners_logs_go():
    rule = 'setting = "herder_speed", start = 3, step = -1, min = 1, max = 9, harder_after = 1'
    async with on_a_fake_clock(
        folder := a_study(f"{PAIR}\nstaircase = {{ {rule} }}", seconds=0.1, version=3)
    ) as served:
        pair = await arrive(served)
        for _ in range(2):
            await play(served, *pair)
    before = read_record(folder / "data/B").remaining
    assert before[0] == read_record(folder / "data/A").remaining[0]
    shutil.rmtree(folder / "data/A")
    record = read_record(folder / "data/B")
    assert (record.remaining, before[0].staircase_value) == (before, 5)
    sidecars = [each.sidecar for each in done_trials(record)]
    assert [(each.field.herder_speed, each.context["staircase_value"]) for each in sidecars] == [(3, 3), (4, 4)]
    assert versions_in(record.folder) == [4, 2, 2]


async def test_a_group_without_any_of_this_stores_what_it_did():
    online = '[online]\nno_partner = "model"\nlobby_wait_s = 1'
    async with on_a_fake_clock(folder := a_study(PAIR, online, seconds=0.1)) as served:
        await play(served, *await arrive(served, "B"))
    assert versions_in(folder / "data/B") == [3, 1, 1]
    sample = SAMPLES / "recruited-v3/pilot/R-xwhnzkthxg"
    assert list(summary_of(folder / "data/B")[0]) == list(summary_of(sample)[0])
    notes = (json.loads((each / "shared-trials.json").read_text())["trials"][0] for each in (sample, folder / "data/B"))
    assert list(next(notes)) == list(next(notes))


def test_the_stored_sample_of_a_staircase_and_recordings_goes_on_from_where_it_was():
    with sitting(shutil.copytree(SAMPLES / "varied-v4", "s"), "P2", "pilot") as flow:
        record = flow.session.record
        assert [(each.said, each.truth) for each in judgements(record)] == [("second", "first")]
        assert (list(record.not_shown), flow.next().trial.staircase_value) == ([2], 35)
        assert flow.next().trial.factors == {"view": "above"}
        assert to_the_end(flow)[-1].reason == "complete"


def test_the_stored_sample_of_a_pair_on_two_fields_keeps_its_truth_without_its_logs():
    folder = Path(shutil.copytree(SAMPLES / "two-fields-v4", "s"), "pilot/B")
    assert [each.truth for each in judgements(read_record(folder))] == ["model", "model"]
    next(folder.glob("logs/*_001_*.json")).unlink()
    first, second = done_trials(read_record(folder))
    assert (first.planned.factors, first.stand_ins, second.planned.in_step) == ({"partner": "person"}, 1, True)
