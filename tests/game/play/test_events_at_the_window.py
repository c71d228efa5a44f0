from itertools import pairwise
from pathlib import Path

import pytest

from game.loading.preload import Preload
from game.play.result import field_behind
from game.play.trial_loop import Rules, TrialLoop, look_of
from game.views.compositor import Compositor
from herdlab import read_log, verify
from tests.game.events import down, mouse, tap
from tests.support import make_set
from trials.engine.settings import Settings
from trials.engine.setup import resolve
from trials.runs.run import LogDestination
from trials.sets.trial import Trial
from trials.settings.declaration import Presentation


def setup_with(*events, **settings):
    trial_set = make_set()
    trial = Trial.model_validate(trial_set.trials[0].model_dump() | {"settings": {"events": events, **settings}})
    return resolve(trial_set, trial, Settings(time_limit_s=0.6), with_person=True)


@pytest.fixture
def play(make_compositor):
    """Returns the trial, its log, and the scene, aids and captions of each frame."""

    def run(setup, script, rules, fps=50):
        compositor, frames = make_compositor(fps, (160, 90)), []
        compositor.window.script = script
        compositor.draw = lambda scene, look, captions: frames.append((scene, dict(vars(look.aids)), captions))
        destination = LogDestination.in_folder(Path(), setup, "1")
        played = TrialLoop(compositor, setup, destination, look_of(rules.shown), rules).run()
        field_behind(compositor, played)
        return played, read_log(played.result.log), frames

    return run


def test_the_mouse_has_the_new_gain_from_the_event_s_tick_and_the_turning_keys_keep_theirs(play):
    rules = Rules(shown=Presentation(sensitivity=1.5, turn_keys=True), free=False, mouse_speed=0.5)
    setup = setup_with({"at_s": 0.2, "sensitivity": 3})
    _, log, _ = play(setup, {frame: [mouse(10)] for frame in range(5, 40)}, rules)
    assert log.table.h1_turn_deg[5:].tolist() == pytest.approx([0.75] * 6 + [1.5] * 20)
    assert (log.sidecar.display["degrees_per_mouse_count"], verify(log).max_herder_error_m) == (0.075, 0)
    by_keys = [play(each, {1: [down("right")]}, rules)[1].table.h1_turn_deg for each in (setup, setup_with())]
    assert by_keys[0].tolist() == by_keys[1].tolist()
    assert by_keys[0].sum() > 30


def test_the_view_never_jumps_at_a_change_of_gain(play):
    script = {frame: [mouse(10)] for frame in range(5, 200)}
    frames = play(setup_with({"at_s": 0.2, "sensitivity": 2}), script, Rules(free=False), fps=200)[2][6:-1]
    headings = [scene.herders.headings[0] * 57.29578 for scene, _, _ in frames]
    turns = [round((after - before) % 360, 3) for before, after in pairwise(headings)]
    assert turns == [1] * 35 + [2] * 80


@pytest.mark.parametrize(("own", "preference", "turns"), [({}, 3, (3, 6)), ({"sensitivity": 4}, 4, (4, 2))])
def test_in_free_play_an_event_scales_the_player_s_own_sensitivity(play, own, preference, turns):
    setup = setup_with({"at_s": 0.2, "sensitivity": 2}, **own)
    log = play(setup, {8: [mouse(10)], 20: [mouse(10)]}, Rules(shown=Presentation(sensitivity=preference)))[1]
    assert log.table.h1_turn_deg[[8, 20]].tolist() == pytest.approx(turns)


def test_fog_aids_and_speed_change_at_their_tick_and_no_caption_tells(play):
    comes = {"sight_m": 20, "minimap": True, "herder_speed": 2, "parameters": {"cows": {"influence_radius": 6}}}
    setup = setup_with({"at_s": 0.2, **comes}, {"at_s": 0.4, "sight_m": "none", "pointers": True})
    played, log, (ahead, *frames, behind) = play(setup, {1: [down("w")]}, Rules(free=False))
    assert [scene.field.sight_m for scene, _, _ in frames] == [None] * 10 + [20] * 10 + [None] * 11
    assert [scene.influence_radius for scene, _, _ in frames] == [10] * 10 + [6] * 21
    assert [aids["minimap"] + aids["pointers"] for _, aids, _ in frames] == [0] * 10 + [1] * 10 + [2] * 11
    assert log.table.h1_vy[1:].tolist() == pytest.approx([5] * 10 + [2] * 20)
    assert len({captions for _, _, captions in frames}) == 1
    assert ahead[1]["minimap"], "the minimap is made before the trial"
    assert behind[1]["minimap"], "it stays behind the result"
    assert not played.look.aids.minimap, "it does not last into the next trial of free play"


def test_a_key_switches_an_aid_from_how_an_event_left_it(play):
    setup = setup_with({"at_s": 0.1, "minimap": True}, {"at_s": 0.4, "minimap": True})
    _, log, (_, *frames, _) = play(setup, {10: tap("m")}, Rules())
    assert [aids["minimap"] for _, aids, _ in frames] == [False] * 5 + [True] * 5 + [False] * 10 + [True] * 11
    assert [(event.name, event.value) for event in log.sidecar.events] == [("minimap", False)]


def test_fog_that_comes_later_or_in_a_recording_is_drawn_before_the_first_trial(make_compositor, monkeypatch):
    preload, sights = Preload(make_compositor(size=(160, 90)).window.size), []
    monkeypatch.setattr(Compositor, "draw", lambda _, scene, *rest: sights.append(scene.field.sight_m))
    clear, later = setup_with(), setup_with({"at_s": 0.5, "sight_m": 20})
    for played, watched, has_fog in (([clear], [], False), ([later], [], True), ([clear], [later], True)):
        sights.clear()
        preload.rehearse(played, watched)
        assert (30 in sights) == has_fog
