"""The arrows that turn."""

import numpy as np
import pytest

from game.play.trial_loop import Rules
from tests.game.events import down, tap, up
from tests.game.play.test_trial_loop import play
from trials.settings.declaration import Presentation

TURNING = Rules(shown=Presentation(turn_keys=True))


@pytest.mark.parametrize(("key", "side"), [("left", -1), ("right", 1)])
def test_a_held_arrow_turns_at_120_degrees_a_second_at_any_frame_rate(make_compositor, key, side):
    logs = [play(make_compositor(fps), {1: [down(key)]}, rules=TURNING) for fps in (10, 50, 200)]
    headings = logs[0].table.h1_heading_deg
    assert np.diff(headings[30:]) == pytest.approx(side * 120 / 50)
    assert not logs[0].table.h1_strafe.any()
    assert logs[0].path.read_bytes() == logs[1].path.read_bytes() == logs[2].path.read_bytes()
    assert logs[0].sidecar.display["turn_keys"]


def test_each_tap_is_the_same_small_turn_and_the_letters_still_step_sideways(make_compositor):
    script = {5: [down("right")], 10: [up("right")], 20: [down("right")], 25: [up("right")], 30: tap("d")}
    table = play(make_compositor(50), script, rules=TURNING).table
    assert 3 < table.h1_heading_deg[15] < 6
    assert table.h1_heading_deg.iloc[-1] == pytest.approx(2 * table.h1_heading_deg[15])
    assert table.h1_strafe.sum() == 1


def test_the_view_turns_evenly_between_ticks_and_never_swings_back(make_compositor, monkeypatch):
    compositor, shown = make_compositor(144), []
    monkeypatch.setattr(compositor, "draw", lambda scene, *_: shown.append(scene.herders.headings[0]))
    play(compositor, {1: [down("right")], 100: [up("right")]}, rules=TURNING)
    steps = np.degrees(np.diff(shown))
    assert steps[50:95] == pytest.approx(120 / 144)
    assert steps.min() > -1e-6
