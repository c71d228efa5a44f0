"""What a trial's events leave behind in free play."""

from pathlib import Path

import herdlab
from game.app.free_play import FreePlay
from game.app.preferences import Preferences
from game.app.race.bests import Bests
from game.loading.loader import Loader
from tests.game.events import tap
from tests.support import make_setup

MAP, FOG = {"at_s": 1, "minimap": True}, {"at_s": 1, "sight_m": 9}


def test_a_best_is_for_the_same_events_but_aids_do_not_count():
    plain, aided, foggy = (Bests(Path(), "Ann").folder_of(make_setup(events=each)) for each in (None, [MAP], [FOG]))
    assert plain == aided != foggy


def test_a_persons_log_verifies_and_an_events_aid_is_off_again_in_the_next_trial(make_compositor):
    events = [{"at_s": 0.1, "minimap": True, "herder_speed": 2, "parameters": {"cows": {"influence_radius": 60}}}]
    setups, results = [make_setup(with_person=True, time_limit_s=0.4, events=each) for each in (events, None)], []
    with Loader(make_compositor(fps=10).window) as loader:
        loader.compositor_for(setups)
        loader.window.script = {loader.window.frames + frame: tap("space") for frame in range(1, 20_000, 3)}
        FreePlay(loader, Preferences(minimap=False, sounds=False), results).play(setups, "guest", Path("logs"))
    first, second = (herdlab.read_log(each.log) for each in results)
    assert first.table.t1_influenced.tolist() == [0] * 5 + [1] * 16
    assert herdlab.verify(first).max_target_error_m == 0
    assert second.sidecar.display["minimap"] is False
