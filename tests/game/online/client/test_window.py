"""`herdlab join` in a window with no screen, against a scripted server."""

from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from game.loading.loader import Loader
from game.online.client.link import ReceivedGo
from game.online.messages import Reply, Watch
from game.online.server_messages import Call, EndingStep, Notice, PlayingStep, ReadingStep, Result
from game.screens.page import Page
from tests.game.events import tap
from tests.game.online.client.test_changes import STEP, ScriptedLink, parts_of_a_clip
from tests.game.online.page.test_predictions import START
from trials.logs.folders import ONSETS_SUFFIX
from trials.logs.onsets import read_onsets
from trials.study.design.labels import Labels
from trials.study.design.texts.fonts import BUILT_IN

SHARED = {"version": 3, "enrolled": True}
WATCH = STEP.model_copy(
    update={"briefing": STEP.briefing.model_copy(update={"task": "Look."}), "start": "Watch", "interrupted": "Again."}
)
END = EndingStep(id="end", title="Thanks", sheets=[[]], reason="complete", **SHARED)


class ScriptedServer(ScriptedLink):
    """`answer` gives the messages that follow each one of the client's."""

    study, call = SimpleNamespace(font=next(iter(BUILT_IN)), labels=Labels(), fullscreen=False), Call()

    def __init__(self, first, answer):
        super().__init__(first)
        self.send = lambda message: (self.sent.append(message), self.inbox.extend(answer(message) or ()))


@pytest.fixture
def join(make_compositor, monkeypatch, cli):
    """Presses Space on every card, and gives the words on them. `join.drawn` has the scenes."""
    compositor, words = make_compositor(50), []
    window = compositor.window
    monkeypatch.setattr(compositor, "draw", lambda scene, *_: run.drawn.append(scene))
    monkeypatch.setattr(Loader, "backdrop", lambda _: None)
    monkeypatch.setattr(Loader, "while_loading", lambda _, work: work())
    monkeypatch.setattr(Loader, "compositor_for", lambda *_: compositor)
    monkeypatch.setattr("game.app.launch.open_game", lambda _: Loader(window))

    def note(page, text, *rest, real=Page.text, **options):
        words.append(text)
        return real(page, text, *rest, **options)

    monkeypatch.setattr(Page, "text", note)

    def run(server, *flags):
        monkeypatch.setattr("game.online.client.link.Link", lambda *_: nullcontext(server))
        window.script = {frame: tap("space") for frame in range(2, 500, 3)} | window.script
        assert cli.json("join", "http://127.0.0.1:1/", *flags)["state"] == "complete"
        return words

    run.drawn, run.window = [], window
    return run


def test_a_recording_is_replied_to_once_it_has_been_shown_whole(join):
    parts, replied_after = parts_of_a_clip(), []

    def answer(message):
        if isinstance(message, Watch):
            return [parts[message.part]]
        replied_after.append(join.drawn[-1].time)
        return [END]

    server = ScriptedServer(WATCH, answer)
    join.window.script = {12: lambda: server.inbox.extend([Notice(type="lost"), WATCH])}
    assert join(server)[:5] == ["Recording", "Look.", "Recording", "Again.", "Look."]
    assert [(each.type, each.id) for each in server.sent] == [("watch", "a")] * 4 + [("reply", "a")]
    assert replied_after == [pytest.approx(0.38, abs=0.021)]


def test_a_recording_that_is_left_out_gets_no_reply(join):
    notice = ReadingStep(id="b", title="Left out", sheets=[[]], note="", **SHARED)
    server = ScriptedServer(WATCH, lambda message: [notice if isinstance(message, Watch) else END])
    assert "Left out" in join(server)
    assert ([(each.type, each.id) for each in server.sent], join.drawn) == ([("watch", "a"), ("reply", "b")], [])


@pytest.mark.parametrize("flags", [(), ("--onsets", "new/onsets")])
def test_onsets_are_stored_for_each_trial_if_asked_for(join, flags):
    shown = {"briefing": STEP.briefing, "presentation": STEP.presentation, "together": False, "seat": 0}
    steps = [PlayingStep(id=str(n), title=f"Trial {n} of 2", **shown, **SHARED) for n in (1, 2)]
    following = iter([steps[1], END])

    def answer(message):
        if isinstance(message, Reply):
            return [START]
        if message.type == "loaded":
            return [ReceivedGo(run=1, received_at=join.window.now() + 0.01)]
        if message.type == "inputs" and message.tick <= 6 < message.tick + len(message.moves):
            return [Result(run=1, outcome="timeout", title=""), next(following)]
        return []

    join(ScriptedServer(steps[0], answer), *flags)
    files = sorted(Path().glob(f"**/*{ONSETS_SUFFIX}"))
    assert [(path.parent.as_posix(), path.stem.split("Z_")[1]) for path in files] == [
        ("new/onsets", f"Trial-{n}-of-2") for n in (1, 2) if flags
    ]
    for path in files:
        # The clock starts half a frame after the first picture, so the first tick misses the second.
        assert read_onsets(path, 5)["monotonic_s"].diff()[1:].tolist() == pytest.approx([0.04] + [0.02] * 4)


def test_a_bot_has_no_onsets(cli):
    assert "--onsets is for the window" in cli.error("join", "http://127.0.0.1:1/", "--bot", "still", "--onsets", "x")
