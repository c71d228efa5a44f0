"""Recordings at the window, and the screens of studies whose trials vary."""

import re
import sys

import pygame
import pytest

import herdlab
from game.display.style import seat_colour
from game.loading.loader import Loader
from game.play.clip_loop import ClipLoop
from game.screens.page import Page
from game.study.reception import receive
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Scene
from tests.game.events import tap
from tests.game.markers.fake_lsl import FakeLsl
from tests.game.markers.marked_study import answer_every_page
from tests.support import make_setup, write_study
from trials.runs.run import LogDestination, run_headless
from trials.sets.trial import HerderStart
from trials.study.design.loading import load_study
from trials.study.session import Session

JUDGING = """
watch = { person = ["a/*.csv"], model = ["b/*.csv"] }
clip_s = [1, 2]
settings = { status = true }
[[questions]]
key = "who"
text = "Who?"
type = "text"
when = "after-trial"
"""


@pytest.fixture
def folder():
    """Both recordings are a model's. The one in `b` is watched from its second seat."""
    folder = write_study(JUDGING, 'markers = "lsl"', version=3)
    (folder / "study.toml").write_text((folder / "study.toml").read_text().replace("time_limit_s = 0.5", ""))
    for name, x, roles in (("a", 0, ("player", "model")), ("b", 5, ("model", "player"))):
        setup = make_setup([(x, -30, 0), (30, 30, 0)], time_limit_s=2.5)
        starts = [HerderStart(x=at.x, y=at.y, role=role) for at, role in zip(setup.trial.herders, roles, strict=True)]
        own = setup.model_copy(update={"trial": setup.trial.model_copy(update={"herders": tuple(starts)})})
        run_headless(own, LogDestination(folder / name / "Secret.csv", "Secret", {}))
    return folder


@pytest.fixture
def sitting(make_compositor, monkeypatch, folder):
    class Sitting:
        window = make_compositor(50, (160, 90)).window
        lsl, frames, words, pages, keys = FakeLsl(window), [], [], {}, {}

        def run(self):
            with Session(load_study(folder), "P1", "participant") as session:
                receive(loader, session, resume=True)
            return session.record

    def draw(compositor, scene, look, captions):
        if captions.left:
            Sitting.frames.append((scene, look, captions, Sitting.window.now()))
            for event in Sitting.keys.get(len(Sitting.frames), []):
                pygame.event.post(event)

    answer_every_page(monkeypatch, lambda page: Sitting.pages.get(getattr(page, "heading", ""), [None]).pop(0))
    write = Page.text
    monkeypatch.setattr(
        Page, "text", lambda page, text, *a, **b: Sitting.words.append(text) or write(page, text, *a, **b)
    )
    monkeypatch.setattr(Compositor, "draw", draw)
    monkeypatch.setattr(Sitting.window, "capture_mouse", lambda _: pytest.fail("the pointer was taken"))
    monkeypatch.setitem(sys.modules, "pylsl", Sitting.lsl)
    with Loader(Sitting.window) as loader:
        yield Sitting()


def test_each_clip_runs_in_real_time_and_nothing_tells_its_source(sitting, folder):
    record = sitting.run()
    assert (record.done, [each.order for each in record.responses], record.attempts) == ({1, 2}, [1, 2], [])
    # Each clip's first frame is also drawn once unseen.
    for name, seat, frames in (("a", 0, sitting.frames[1:52]), ("b", 1, sitting.frames[53:])):
        scenes, looks, captions, times = zip(*frames, strict=True)
        assert times[-1] - times[0] == pytest.approx(1)
        recorded = herdlab.read_log(folder / name / "Secret.csv").herders()[50:100, seat]
        assert [scene.herders.positions[looks[0].seat].tolist() for scene in scenes[1:]] == pytest.approx(recorded)
        assert scenes[-1].herders.colours[[seat, 1 - seat]].tolist() == [list(seat_colour(n)) for n in (0, 1)]
        assert not any(scene.intents for scene in scenes)
        assert [each.middle for each in captions] == ["0:00"] * 50 + ["0:01"]
        sitting.words += [str(each) for each in captions]
    assert not re.search("secret|person|model|dpmp", " ".join(sitting.words), re.IGNORECASE)
    clip = ["ready", "clip_start", "clip_end", "question"]
    assert [name for name in sitting.lsl.names() if "push" not in name][1:-2] == clip * 2
    starts = [each for each in sitting.lsl.markers if each["marker"] == "clip_start"]
    assert [each["factors"]["source"] for each in starts] == ["person", "model"]
    assert len(sitting.lsl.states) == 2 * 51


def test_a_pause_holds_the_clip_and_someone_who_quits_sees_it_again_from_its_start(sitting):
    sitting.keys.update({10: tap("escape"), 70: [pygame.Event(pygame.WINDOWFOCUSLOST)]})
    sitting.pages["Paused"] = [tap("space"), tap("q")]
    assert sitting.run().done == {1}
    assert [round(scene.time, 2) for scene, *_ in sitting.frames[2:53]] == [
        round(1 + n / 50, 2) for n in (*range(8), *range(7, 50))
    ]
    assert [each["outcome"] for each in sitting.lsl.markers if "outcome" in each] == ["watched", "unfinished"]
    assert [name for name in sitting.lsl.names() if name in ("pause", "resume")] == ["pause", "resume", "pause"]
    sitting.frames.clear()
    sitting.keys.clear()
    assert sitting.run().done == {1, 2}
    assert (len(sitting.frames), sitting.frames[0][0].time, sitting.frames[0][2].left) == (52, 1, "Recording 2 of 2")


def test_the_reception_counts_recordings_and_one_that_has_changed_is_passed_over(sitting, folder, caplog):
    sitting.keys[60], sitting.pages["Paused"] = tap("escape"), [tap("q")]
    sitting.run()
    with (folder / "b" / "Secret.csv").open("a") as file:
        file.write("\n")
    sitting.pages["P1 has begun already"] = [tap("return")]
    with Loader(sitting.window) as loader, Session(load_study(folder), "P1", "participant") as session:
        receive(loader, session, resume=False)
    assert "1 of 2 trials are done" in " ".join(sitting.words)
    assert "has changed" in caplog.text
    assert (sitting.lsl.names()[-2], len(session.record.responses)) == ("ending", 1)


def test_a_clip_can_be_ended_from_outside_even_during_a_pause(make_compositor):
    compositor = make_compositor(50, (160, 90))
    compositor.window.script = {3: tap("escape")}
    frames = iter([(Scene.of(make_setup().make_world()), Captions())] * 50)
    assert not ClipLoop(compositor, Look("top-down", Aids()), frames, lambda: compositor.window.frames > 8).run()
    assert compositor.window.frames == 9


def names_of_screens(folder):
    files = herdlab.save_screens(folder, "screens", size=(640, 360))
    return [file.stem.partition("_")[2] for file in files if "main" in file.stem or "recording" in file.stem]


def test_the_screens_of_a_study_that_is_only_watched(folder):
    assert names_of_screens(folder) == ["main-ready", "main-recording", "online-recording-interrupted"]


VARIED = """
set = "single"
trials = [1, 2]
staircase = { setting = "sight_m", start = 40, step = -5, min = 10, max = 40, max_trials = 12, reversals = 3 }
[[factors]]
name = "view"
varies = "between"
levels = { eyes = {}, map = { view = "top-down" } }
[[factors]]
name = "help"
varies = "within"
levels = { none = {}, gain = { events = [{ at_s = 0.2, sensitivity = 2 }] }, ring = { events = [{ at_s = 0.2, influence_ring = true }] } }
"""  # noqa: E501 - a line of TOML


def test_the_screens_show_each_level_and_change_that_can_be_seen():
    names = [name for name in names_of_screens(write_study(VARIED, version=3)) if "trial" in name]
    assert {"main-trial-eyes-none", "main-trial-map-none", "main-trial-map-none-at-10"} <= set(names)
    assert "main-trial-after-change-1-map-ring" in names
    assert not any("gain" in name for name in names)
