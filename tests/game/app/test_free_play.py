"""A trial's own settings in free play."""

from pathlib import Path

import herdlab
from game.app.free_play import FreePlay
from game.app.preferences import Preferences
from game.loading.loader import Loader
from herdlab.running import setups_for
from tests.game.events import tap
from tests.trials.settings.test_in_sets import write_set


def test_a_trials_settings_beat_the_saved_ones_for_that_trial_alone_and_a_flag_beats_both(make_compositor):
    own = 'view = "top-down", minimap = false, sensitivity = 3, teammates = 1, teammate_name = "Ann"'
    setups, results = setups_for(write_set("status = false", own, ""), {}, with_person=True), []
    with Loader(make_compositor(fps=10).window) as loader:
        loader.compositor_for(setups)
        loader.window.script = {loader.window.frames + frame: tap("space") for frame in range(1, 2000, 3)}
        game = FreePlay(loader, Preferences(minimap=True, sensitivity=2, sounds=False), results, ["sensitivity"])
        game.play(setups, "guest", Path("logs"))
    names = ("view", "minimap", "status", "teammate_name", "degrees_per_mouse_count")
    assert [[herdlab.read_log(each.log).sidecar.display.get(name) for name in names] for each in results] == [
        ["top-down", False, False, "Ann", 0.2],
        ["first-person", True, False, None, 0.2],
    ]
