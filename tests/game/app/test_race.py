"""After a trial of free play: the model's try, its ghost, and the player's best."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.field import Field
from game.app.free_play import FreePlay
from game.app.preferences import Preferences, preferences_path
from game.app.race import comparison
from game.app.race.bests import Best, Bests
from game.app.race.comparison import Entry, verdict_of
from game.app.race.model_try import ModelTry
from game.views.compositor import Compositor
from game.views.scene import Scene
from herdlab.running import setups_for
from tests.game.events import down, tap, up
from tests.support import SAMPLES, make_setup
from trials.runs.rerun import model_log

PATH = np.array([[0.0, -30], [1, -29]])


class Fetched(herdlab.Population):
    """Herded once the herder has walked 4 m."""

    start = None

    def step(self, herders):
        self.start = herders[0].copy() if self.start is None else self.start
        self.contained[:] = np.hypot(*(herders[0] - self.start)) > 4


class Fragile(Fetched):
    """Fails where it would be herded."""

    def step(self, herders):
        super().step(herders)
        if self.finished:
            raise ValueError("too far")


def own(kind, **settings):
    return make_setup(with_person=True, population=f"{__name__}:{kind.__name__}", **settings)


def holding(*keys):
    """Start the trial, with these keys down throughout."""
    return lambda _: [*map(up, "wd"), *map(down, keys), *tap("space")]


def play(person, setup, *steps, participant="Ann"):
    game = FreePlay(person.loader, Preferences(sounds=False), [])
    person.does(lambda: game.play([setup], participant, Path("logs")), *steps)
    return [herdlab.read_log(result.log) for result in game.results]


def test_a_best_is_shown_beside_the_model_at_the_next_try_and_in_the_next_run(person):
    # Along the wall, a diagonal walk is slower.
    setup = own(Fetched, herders=[(59.4, 0, 0)], time_limit_s=2)
    slow, quick, failed = play(person, setup, holding("w", "d"), "t", holding("w"), "t", holding(), "space", "space")
    times = [f"{log.sidecar.duration_s:.1f} s" for log in (slow, quick, model_log(setup, "dpmp-sca"))]
    assert times[:2] == ["1.2 s", "0.8 s"]
    first, second, third = person.screens[1:6:2]
    assert all(words in first for words in (f"dpmp-sca | {times[2]}", "none yet", "This is your best so far."))
    assert all(words in second for words in ("before this try | 1.2 s", "A new best, by 0.4 s!"))
    assert all(words in third for words in ("this try | out of time", "before this try | 0.8 s"))
    assert "You finished 1 of 1 in time. | Best 0.8 s  ·  mean 0.8 s" in person.screens[-1]
    assert [log.sidecar.context.get("attempt") for log in (slow, quick, failed)] == [None, 2, 3]
    assert slow.sidecar.display.items() >= {"pointers": True, "herded_mark": True}.items()
    for participant, words in (("Ann", "0.8 s"), ("ann", "none yet")):
        play(person, setup, holding(), "escape", participant=participant)
        assert f"before this try | {words}" in person.screens[1]


def test_the_ghost_is_drawn_and_logged_and_changes_nothing(person, monkeypatch):
    setup = make_setup([(20, 16, 0), (-9, 9, 0)], [(20, 10), (-20, 5)], with_person=True, time_limit_s=1.5)
    draw, ghosts = Compositor.draw, []

    def noted(compositor, scene, *rest):
        ghosts.extend(len(herders.positions) for herders, _ in scene.ghosts)
        draw(compositor, scene, *rest)

    monkeypatch.setattr(Compositor, "draw", noted)
    monkeypatch.setattr(comparison, "_AT_ONCE_S", 60)
    plain, raced, again = play(person, setup, "space", "g", "space", "t", "space", "escape")
    assert [log.sidecar.context.get("ghost") for log in (plain, raced, again)] == [None, "dpmp-sca", None]
    assert plain.path.read_bytes() == raced.path.read_bytes()
    assert (ghosts[0], ghosts[-1]) == (0, 1)
    assert len(ghosts) < 20


def test_a_model_that_fails_costs_only_the_race(person, monkeypatch, caplog):
    monkeypatch.setattr(comparison, "_AT_ONCE_S", 60)
    (log,) = play(person, own(Fragile, time_limit_s=2), "space", "g", "escape", "space", "space")
    assert "could not play" in person.screens[1]
    assert "ValueError: too far" in person.screens[2]
    assert "ValueError: too far" in caplog.text
    assert log.sidecar.outcome == "timeout"
    assert not preferences_path().with_name("bests").exists()


def test_nobody_has_to_wait_for_a_slow_model(person, monkeypatch):
    monkeypatch.setattr(ModelTry, "go_on", lambda model, for_s=0, real=ModelTry.go_on: real(model, -1))
    assert len(play(person, make_setup(with_person=True, time_limit_s=1), "space", "g", "escape", "escape")) == 1
    assert "playing…" in person.screens[1]
    assert "The model is still playing" in person.screens[2]


@pytest.mark.parametrize(
    ("name", "herder", "animals"), [("team", "dpmp-sca", 3), ("gate", "dpmp-sca", 1), ("mares", "outermost", 0)]
)
def test_the_ghost_goes_where_the_model_does_in_a_replay(name, herder, animals):
    (setup,) = setups_for(name, {"only": [10]}, with_person=True)
    model, log, world = ModelTry(setup), model_log(setup, herder), setup.make_world()
    model.go_on(60)
    assert (model.herder, model.outcome, model.duration_s) == (herder, "contained", log.sidecar.duration_s)
    places = log.herders("x", "y")[:, 0]
    for world.tick in (502, len(places) - 2, len(places) + 99):
        ((ghost, herd),) = model.with_ghost(Scene.of(world)).ghosts
        np.testing.assert_allclose(ghost.positions, [places[min(world.tick, len(places) - 1)]], atol=0.05)
        assert len(herd.positions) == animals


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ((10.0, 12.0, 9.0), ["You beat the model by 2.0 s!", "Your best is 1.0 s quicker."]),
        ((10.04, 9.96, 10.02), ["You matched the model.", "You matched your best."]),
        ((10.0, 8.5, 10.3), ["The model was 1.5 s quicker.", "A new best, by 0.3 s!"]),
        ((10.0, None, None), ["You finished, and the model did not!", "This is your best so far."]),
        ((None, None, 9.0), []),
    ],
)
def test_the_verdict(times, expected):
    assert verdict_of(*(Entry("", "", None, PATH, time_s) for time_s in times)) == expected


def test_a_best_holds_only_for_the_same_set_up():
    setup = make_setup(with_person=True)
    for duration_s in (30, 20, 25):
        Bests(Path("bests"), "Ann").offer(setup, Best.of(duration_s, PATH))
    bests = Bests(Path("bests"), "Ann")
    assert len(list(bests.folder_of(setup).iterdir())) == 2
    assert bests.of(make_setup(with_person=True, time_limit_s=99).model_copy(update={"set_name": "x"})).duration_s == 20
    for other in (
        {"herder_speed": 6},
        {"sight_m": 20},
        {"overrides": {"zone_radius": 5}},
        {"population": "merino"},
        {"targets": [(20, 11)]},
        {"herders": [(0, -30, 9)]},
        {"teammates": 1},
        {"seed": 1},
    ):
        assert bests.of(make_setup(with_person=True, **other)) is None, other
    assert bests.of(setup.model_copy(update={"field": Field(x=(-50, 60))})) is None


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[]",
        '{"format": "herdlab-best", "version": 2}',
        '{"format": "herdlab-best", "version": 1, "duration_s": NaN}',
    ],
)
def test_a_damaged_best_is_named_and_left_as_it_is(content, caplog):
    setup, bests = make_setup(with_person=True), Bests(Path("bests"), "Ann")
    (damaged := bests.folder_of(setup) / "best.json").parent.mkdir(parents=True)
    damaged.write_text(content)
    bests.offer(setup, Best.of(30, PATH))
    assert str(damaged) in caplog.text
    assert damaged.read_text() == content
    assert Bests(Path("bests"), "Ann").of(setup).duration_s == 30


def test_a_best_that_cannot_be_saved_costs_no_log_and_lasts_for_the_run(person, caplog):
    preferences_path().parent.mkdir(parents=True)
    preferences_path().with_name("bests").write_text("in the way")
    logs = play(person, own(Fetched), holding("w"), "t", holding("w"), "escape")
    assert [log.sidecar.outcome for log in logs] == ["contained"] * 2
    assert "not kept for next time" in caplog.text
    assert "You matched your best." in person.screens[-1]


def test_bests_of_version_1_are_still_found():
    best = Bests(shutil.copytree(SAMPLES / "bests-v1", Path("bests")), "Ann").of(make_setup(with_person=True))
    assert (best.duration_s, best.path[-1]) == (21.5, (24.25, 12.5))
