"""Events and recordings as a client is told them. The clock is a fake one."""

import json
import threading
from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.errors import HerdlabError
from game.online.server.people import showings
from tests.game.online.fake_time import Served, on_a_fake_clock
from tests.game.online.pairs import ASK, arrive, play
from tests.game.online.served import ALONE, PAIR, a_study, edit, error_of, logs_in, site_of
from trials.study.records import read_record

EVENTS = """events = [
    { at_s = 0.1, parameters = { cows = { alpha = 5.4321 } } },
    { at_s = 0.2, herder_speed = 2.5, sensitivity = 2, minimap = true },
    { at_s = [0.3, 0.4], sight_m = 20, parameters = { cows = { influence_radius = 7 } } },
]"""
WATCH = 'watch = { person = ["tapes/alice*/*.csv"], model = ["tapes/robot/*.csv"] }\nclip_s = [0.1, 0.5]'


def with_events(players=1, events=EVENTS):
    block = (PAIR if players > 1 else ALONE).replace("settings = { players = 2 }", "")
    return a_study(f"{block}\n[blocks.settings]\nplayers = {players}\n{events}", version=3)


@pytest.mark.parametrize("names", ["A", "AB"])
async def test_a_client_is_told_what_it_must_change_at_its_tick_and_the_log_verifies(names):
    async with on_a_fake_clock(folder := with_events(len(names))) as served:
        await play(served, *(clients := await arrive(served, names)))
    (log,) = logs_in(folder)
    for client in clients:
        start = client.last("trial")
        told = [
            (each["tick"], each["herder_speed"], each["sight_m"], each["influence_radius"], each["parameters"])
            for each in start["changes"]
        ]
        drawn = log.sidecar.scheduled_events[2].tick
        assert told == [(10, 2.5, None, start["influence_radius"], None), (drawn, 2.5, 20, 7, None)]
        shown = client.heard[[each.get("kind") for each in client.heard].index("playing")]["presentation"]
        assert [each["presentation"] for each in start["changes"]] == [shown | {"sensitivity": 2, "minimap": True}] * 2
        assert "5.4321" not in str(client.frames)
    assert np.hypot(log.table.h1_vx, log.table.h1_vy)[1:].round(3).tolist() == [5] * 10 + [2.5] * 15
    assert error_of(log) < 1e-5


async def test_only_a_bot_is_told_the_animals_new_parameters():
    async with on_a_fake_clock(with_events(), pilot=True) as served:
        await served.answer(bot := await served.arrive("B", protocol=2, client="bot"))
    changes = bot.last("trial")["changes"]
    assert (changes[0]["tick"], [each["parameters"]["alpha"] for each in changes]) == (5, [5.4321] * 3)


async def test_a_study_without_the_new_features_sends_none_of_their_fields():
    async with on_a_fake_clock(a_study()) as served:
        await served.play(client := await served.arrive("A"))
    assert not {"changes", "interpolate"} & client.last("trial").keys()
    assert not {"watch_task", "recording", "next_trial_in"} & client.last("labels")["labels"].keys()


async def to_watch(head=""):
    """A study of a recording of a pair of clients, with events, and one of models."""
    async with on_a_fake_clock(first := with_events(2).rename("first")) as served:
        clients = await arrive(served, ["Bertha", "Alice"])
        await served.begin(*clients)
        await served.move(*clients, moves=[(1, 0), (0, 1)])
    Path("study/tapes").mkdir(parents=True)
    (first / "data/Bertha/logs").rename("study/tapes/alice")
    herdlab.simulate("team", only=[1], time_limit_s=0.6, out="study/tapes/robot")
    return a_study(WATCH, f'{ASK}judges = "source"\n{head}', version=3)


async def fetch_clip(served, client):
    before, parts = len(client.heard), 1
    while (part := len(client.heard) - before) < parts:
        await served.say(client, "watch", id=client.step["id"], part=part)
        parts = client.heard[before + part]["parts"]
    return client.heard[before:]


def form_of(value):
    if isinstance(value, dict):
        return {key: form_of(inner) for key, inner in value.items() if key != "changes"}
    return [form_of(each) for each in value] if isinstance(value, list) else type(value).__name__


async def test_a_recording_is_sent_as_its_states_and_with_nothing_that_names_it(monkeypatch):
    monkeypatch.setattr(showings, "_ROWS_IN_A_PART", 80)
    async with on_a_fake_clock(folder := await to_watch()) as served:
        client, clips = await served.arrive("W", protocol=2), []
        for _ in range(2):
            clips.append(await fetch_clip(served, client))
            await served.wait(0.4)
            await served.answer(client)
            await served.answer(client, "One")
        assert served.states() == {"W": "complete"}
    for parts, name in zip(clips, ("alice", "robot"), strict=True):
        log = herdlab.read_log(next((folder / "tapes" / name).glob("*.csv")))
        states = [state for part in parts for state in part["states"]]
        assert [(each["run"], each["tick"]) for each in states] == [(0, tick) for tick in range(21)]
        herders = np.array([each["herders"] for each in states])
        assert herders[..., :2] == pytest.approx(log.herders("x", "y")[5:26], abs=0.00051)
        assert (herders[..., 2:] == herders[..., 2:].round(1)).all()
        assert np.array([each["animals"] for each in states])[..., :2] == pytest.approx(
            log.targets("x", "y")[5:26], abs=0.00051
        )
    assert form_of(clips[0]) == form_of(clips[1])
    assert len(clips[0]) == 3
    # The fog of the recording comes at its moment in the clip, and its player's aids do not.
    fog = herdlab.read_log(next((folder / "tapes/alice").glob("*.csv"))).sidecar.scheduled_events[2].tick
    changes = clips[0][0]["start"]["changes"]
    assert [(each["tick"], each["presentation"]["sensitivity"]) for each in changes] == [(5, 1), (fog - 5, 1)]
    sent = json.dumps([each for each in client.frames if each["type"] != "labels"]).lower()
    year = log.sidecar.started_at[:7]
    for word in ("alice", "bertha", "robot", "tapes", ".csv", "team_", 'person"', "model", "source", "seed", year):
        assert word not in sent.replace("first-person", "")
    cards = [each | {"id": "", "title": ""} for each in client.heard if each.get("kind") == "watching"]
    assert cards[0] == cards[1]


async def test_a_recording_counts_only_once_it_can_have_been_watched_on_this_connection(monkeypatch):
    monkeypatch.setattr(showings, "_ROWS_IN_A_PART", 80)
    async with on_a_fake_clock(folder := await to_watch()) as served:
        client = await served.arrive("W", protocol=2)

        async def is_accepted(after_s):
            await served.wait(after_s)
            await served.answer(client)
            return client.kind == "asking"

        assert not await is_accepted(60)
        await served.say(client, "watch", id=client.step["id"], part=0)
        for id_, part in ((client.step["id"], 2), (client.step["id"], 99), ("another", 1)):
            await served.say(client, "watch", id=id_, part=part)
        assert client.last("clip")["part"] == 0
        assert not await is_accepted(60)
        await fetch_clip(served, client)
        assert not await is_accepted(0.25)
        await fetch_clip(served, client)
        await served.wait(1)
        # In another tab it has not been seen.
        client = await served.come_back(client)
        assert not await is_accepted(1)
        await fetch_clip(served, client)
        assert await is_accepted(0.4)
        await served.vanish(client)
        assert served.server.roster.get("W").progress.trials_done == 1
        await served.wait(3601)
        assert served.states() == {"W": "abandoned"}
    assert read_record(folder / "data/W").attendance.worked_s == pytest.approx(122.65)


async def test_a_bot_need_not_watch_and_a_missing_recording_costs_nobody_their_study(monkeypatch):
    threads, usual = [], showings.play_clip
    monkeypatch.setattr(
        showings, "play_clip", lambda *given: threads.append(threading.current_thread()) or usual(*given)
    )
    async with on_a_fake_clock(folder := await to_watch(), pilot=True) as served:
        await served.answer(bot := await served.arrive("B", protocol=2, client="bot"))
        assert bot.kind == "asking"
        next((folder / "tapes/alice").glob("*.csv")).unlink()
        client = await served.arrive("W", protocol=2)
        await served.say(client, "watch", id=client.step["id"], part=0)
        assert (client.kind, client.last("clip"), "alice" in str(client.frames)) == ("reading", None, False)
        assert (client.step["title"], "cannot be shown" in str(client.step["sheets"])) == ("Recording 1 of 2", True)
        assert "is missing, as its file was deleted" in served.server.faults.lines()[0]
        await served.answer(client)
        assert (client.kind, client.step["title"]) == ("watching", "Recording 2 of 2")
        await fetch_clip(served, client)
        await served.answer(late := await served.arrive("L", protocol=2, client="bot"))
        assert late.kind == "reading"
    records = [read_record(folder / "pilot" / name) for name in "BWL"]
    assert [(list(each.watched), list(each.not_shown)) for each in records] == [([1], []), ([], [1]), ([], [1])]
    assert len(threads) == 4
    assert threading.main_thread() not in threads


async def test_no_address_gives_out_a_recording_and_markers_are_said_to_be_unused(caplog):
    folder = await to_watch()
    (folder / "study.toml").write_text('markers = "lsl"\n' + (folder / "study.toml").read_text())
    async with site_of(folder) as site:
        for path in (folder / "tapes").rglob("*.*"):
            async with site.http.get(site.url + path.relative_to(folder).as_posix()) as response:
                assert response.status == 404
        async with site.http.get(f"{site.url}study.json") as response:
            assert "tapes" not in await response.text()
    assert "markers are sent only by `herdlab run`" in caplog.text


async def test_the_experimenter_is_told_once_what_becomes_of_a_deleted_or_edited_recording(caplog):
    async with site_of(folder := await to_watch()) as site:
        for path in (folder / "tapes/alice").iterdir():
            path.unlink()
        (deleted,) = (await site.admin())["notices"]
        with next((folder / "tapes/robot").glob("*.csv")).open("a") as log:
            log.write("\n")
        _, edited = (await site.admin())["notices"]
    assert deleted.startswith("1 recording(s) have been deleted")
    assert edited.startswith("tapes/robot/")
    assert all("newcomers too, goes on without" in each for each in (deleted, edited))
    assert [caplog.text.count(words) for words in (deleted, edited, "old one", "alice")] == [1, 1, 0, 0]


async def test_a_clip_that_is_too_large_is_refused_before_anyone_comes(monkeypatch):
    folder = await to_watch()
    monkeypatch.setattr(showings, "MOST_ROWS", 8 * 21)
    Served(folder)
    monkeypatch.setattr(showings, "MOST_ROWS", 8 * 21 - 1)
    with pytest.raises(HerdlabError, match=r"alice.*csv: 0.4 s of this recording are too much.*clip_s"):
        Served(folder)


PLAIN = "pointers = false\nherded_mark = false\nturn_keys = false"
STAIRS = 'setting = "herder_speed", start = 5, step = -1, min = 1, max = 5, reversals = 4, max_trials = 9'
FOG = '[[factors]]\nname = "fog"\nvaries = "between"\nlevels = { no = {}, yes = { sight_m = 20 } }'


@pytest.mark.parametrize(
    ("block", "head", "words"),
    [
        ("[blocks.settings]\nevents = [{ at_s = 0.1, parameters = { cows = { alpha = 5 } } }]", "", None),
        ("[blocks.settings]\nevents = [{ at_s = 0.1, sensitivity = 2 }]", "", "needs a later release"),
        ("[blocks.settings]\nevents = [{ at_s = 0.1, herder_speed = 2 }]", "", "needs a later release"),
        ("[blocks.settings]\nteammates = 1", "[online]\nblind = true", "needs a later release"),
        (f"staircase = {{ {STAIRS} }}\n[blocks.settings]", "", "field differs"),
        ("[blocks.settings]", FOG, "field differs"),
    ],
)
async def test_an_earlier_client_is_turned_away_from_what_it_cannot_show(block, head, words):
    async with on_a_fake_clock(folder := a_study(f"{ALONE}\n{block}\n{PLAIN}", head, version=3)) as served:
        client = await served.arrive("OLD")
    assert (client.kind, (folder / "data/OLD").exists()) == (("refused", False) if words else ("playing", True))
    assert not words or words in client.step["text"]


async def test_an_earlier_client_cannot_watch_though_the_study_has_since_been_changed():
    async with on_a_fake_clock(await to_watch(), pilot=True) as served:
        assert (await served.arrive("OLD")).kind == "refused"
        assert "needs a later release" in (await served.arrive("BOT", client="bot")).step["text"]
        client = await served.arrive("W", protocol=2)
        a_study()
        await served.restart()
        assert (await served.arrive("NEW")).kind == "playing"
        assert (await served.arrive(key=client.key, query=client.query)).kind == "refused"


async def test_each_of_a_pair_watches_alone_before_they_meet():
    folder = await to_watch()
    edit(folder, {"[settings]\n": "[settings]\nplayers = 2\n", WATCH: f'{WATCH}\n[[blocks]]\nname = "pair"\n{PAIR}'})
    async with on_a_fake_clock(folder) as served:
        pair = await arrive(served)
        for client in pair * 2:
            await fetch_clip(served, client)
            await served.wait(0.4)
            await served.answer(client)
            await served.answer(client, "One")
        await play(served, *pair)
        assert served.states() == {"A": "complete", "B": "complete"}
    # The group's plan replaces each one's own, and so must not hold what they watched before it was made.
    assert [trial.block for trial in read_record(folder / "data/B").group.plan] == ["pair"]
