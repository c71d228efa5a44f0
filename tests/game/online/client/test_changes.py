"""Events, recordings and a blind study's teammate in the Python clients, with a scripted server."""

from collections import deque

import numpy as np
import pytest

from game.online.client.link import ReceivedGo
from game.online.client.prediction import Prediction
from game.online.client.window_clip import WindowClip
from game.online.client.window_trial import WindowTrial
from game.online.messages import Inputs
from game.online.server_messages import Change, ClipPart, Notice, Result, SentPresentation, State, WatchingStep
from game.play.trial_loop import Rules, look_of
from tests.game.events import mouse, tap
from tests.game.online.page.test_predictions import START, state_at
from trials.logs.onsets import OnsetWriter, read_onsets

SHOWN = SentPresentation()
CHANGED = SentPresentation(sensitivity=2, minimap=True)
WITH_AN_EVENT = START.model_copy(
    update={"changes": [Change(tick=10, presentation=CHANGED, sight_m=20, herder_speed=10, influence_radius=6)]}
)
STEP = WatchingStep(
    id="a",
    title="Recording",
    version=3,
    enrolled=True,
    briefing={"task": "", "time_limit": "", "team": ""},
    presentation=SHOWN,
    start="",
    interrupted="",
)


class ScriptedLink:
    def __init__(self, *messages):
        self.inbox, self.sent = deque(messages), []
        self.send = self.sent.append

    def receive(self, wait_s=0):
        return self.inbox.popleft() if self.inbox else None


@pytest.fixture
def compositor(make_compositor, monkeypatch):
    """At a frame a tick. `drawn` has each scene and look, in place of their picture."""
    made = make_compositor(50)
    made.drawn = []
    monkeypatch.setattr(made, "draw", lambda scene, look, captions: made.drawn.append((scene, look)))
    return made


def test_the_window_meets_an_event_at_its_tick_and_stores_when_it_was_drawn(compositor, tmp_path):
    window, link = compositor.window, ScriptedLink(ReceivedGo(run=1, received_at=0.01))
    window.script = {frame: [mouse(10)] for frame in range(5, 15)}
    window.script[15] = lambda: link.inbox.append(Result(run=1, outcome="timeout", title=""))
    onsets = OnsetWriter(tmp_path / "trial.csv")
    WindowTrial(compositor, link, WITH_AN_EVENT, look_of(SHOWN), Rules(shown=SHOWN), onsets).run()
    headings = [move[2] for sent in link.sent if isinstance(sent, Inputs) for move in sent.moves]
    assert np.diff(headings)[7:11].tolist() == [1, 1, 2, 2]
    (_, rehearsed), *drawn = compositor.drawn
    assert rehearsed.aids.minimap
    seen = {
        int(scene.time * 50): (scene.field.sight_m, scene.influence_radius, look.aids.minimap) for scene, look in drawn
    }
    assert (seen[9], seen[10]) == ((None, 10, False), (20, 6, True))
    assert read_onsets(tmp_path / "trial.csv", 13)["monotonic_s"].tolist() == pytest.approx(0.02 * np.arange(1, 15))


def test_one_s_own_walk_is_not_corrected_when_the_speed_changes():
    own = Prediction(WITH_AN_EVENT, lambda _: None)
    own.handle_message(ReceivedGo(run=1, received_at=0))
    for now in (0.21, 0.29):
        own.advance(now, lambda: (1, 0, 0))
    for tick, y in ((8, 0.8), (10, 1.0), (12, 1.4)):
        own.handle_message(state_at(tick, y))
    assert (own.pose[1], max(own.corrections_m)) == pytest.approx((1.8, 0))


def with_a_teammate_who_taps_a_key():
    """A start, and what happens next: each frame's time, and the state that came before it, if any."""
    speeds = 5.0 * (np.arange(200) // 7 % 2)
    places, headings = np.cumsum(0.02 * speeds), (170 + 3 * np.arange(200) + 180) % 360 - 180
    rows = np.column_stack([places, 0 * places, headings, speeds, 0 * speeds]).tolist()
    states = [State(**dict(state_at(tick, 0)) | {"herders": [[0] * 5, rows[tick]]}) for tick in range(0, 200, 2)]
    delays = np.random.default_rng(0).uniform(0.15, 0.18, len(states))
    arrivals = deque(zip(0.04 * np.arange(1, len(states)) + delays[1:], states[1:], strict=True))
    frames = [(now, arrivals.popleft()[1] if arrivals[0][0] <= now else None) for now in np.arange(240) / 60]
    return START.model_copy(update={"state": states[0], "interpolate": True}), frames


def teammate_in_the_window(start, frames):
    own, rows = Prediction(start, lambda _: None), []
    own.handle_message(ReceivedGo(run=1, received_at=0))
    for now, state in frames:
        own.handle_message(state)
        own.advance(now, lambda: (0, 0, 0))
        rows.append(own.drawn(own.share(now))[0][1])
    return np.array(rows)


def test_in_a_blind_study_a_teammate_who_taps_a_key_never_jumps():
    start, frames = with_a_teammate_who_taps_a_key()
    rows = teammate_in_the_window(start, frames)
    steps, turns = np.diff(rows[:, 0]), np.diff(np.unwrap(rows[:, 2], period=360))
    assert -1e-9 < steps.min() < steps.max() < 1.05 * 5 / 60
    assert -1e-9 < turns.min() < turns.max() < 1.05 * 150 / 60
    assert rows[-1, 0] > 9
    carried_on = teammate_in_the_window(start.model_copy(update={"interpolate": False}), frames)
    assert np.abs(np.diff(carried_on[:, 0])).max() > 0.5


def parts_of_a_clip():
    states = [state_at(tick, 0.1 * tick) for tick in range(20)]
    halves = ((WITH_AN_EVENT, states[:10]), (None, states[10:]))
    return [ClipPart(id="a", part=at, parts=2, start=start, states=own) for at, (start, own) in enumerate(halves)]


def test_the_window_fetches_a_recording_and_shows_all_of_it(compositor):
    first, second = parts_of_a_clip()
    link = ScriptedLink(first.model_copy(update={"id": "earlier", "parts": 1}), first)
    clip = WindowClip(compositor, link, STEP)
    assert (clip.fetch(), [sent.part for sent in link.sent]) == (None, [0, 1])
    link.inbox.append(second)
    compositor.window.script = {5: tap("escape"), 30: tap("space")}
    assert (clip.fetch(), clip.show(), clip.ending) == (True, True, None)
    scenes = [scene for scene, _ in compositor.drawn[1:]]
    assert [scene.herders.positions[0, 1] for scene in scenes] == pytest.approx([5 * scene.time for scene in scenes])
    assert (scenes[0].field.sight_m, scenes[-1].field.sight_m, scenes[-1].time > 0.35) == (None, 20, True)


def test_a_lost_connection_ends_the_window_s_recording(compositor):
    link, lost = ScriptedLink(*parts_of_a_clip()), Notice(type="lost")
    clip = WindowClip(compositor, link, STEP)
    compositor.window.script = {5: lambda: link.inbox.append(lost)}
    assert (clip.fetch(), clip.show(), clip.ending, compositor.window.frames) == (True, False, lost, 5)
