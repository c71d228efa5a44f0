"""What changes during a trial, and from one to the next, in Chromium."""

import pytest

from tests.game.online.page.spies import Frames
from tests.game.online.served import a_study, beside, error_of, logs_in
from tests.game.online.tab import COARSE_SCREEN
from trials.settings.declaration import AIDS

pytestmark = COARSE_SCREEN

EVENT_TICK = 8
CHANGING_THEN_PLAIN = """set = "gate"
trials = [1]
[blocks.settings]
palette = "original"
[[blocks.settings.events]]
at_s = 0.16
sensitivity = 2
sight_m = 20
parameters = { cows = { influence_radius = 6 } }
minimap = true
influence_ring = true
pointers = true
herded_mark = true
[[blocks.settings.events]]
at_s = 0.3
sight_m = 40
minimap = false

[[blocks]]
name = "plain"
set = "single"
trials = [1]
break_before = false
settings = { view = "top-down", population = "merino" }"""


def look_in(frame):
    return [frame["sight"], frame["reach"], frame["sensitivity"], *(frame.get(aid, False) for aid in AIDS)]


def test_an_event_holds_from_its_very_tick_and_nothing_lasts_into_the_next_trial(open_tab):
    with beside(folder := a_study(CHANGING_THEN_PLAIN, version=3)) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.sees("Set your mouse")
        frames = Frames(tab)
        frames.stop_the_clock()
        tab.start()
        drawn = {5: frames.after(5)}
        for tick in range(5, 11):
            tab.turn(10)
            # The mouse shows before its tick, and the tick must then not move the view again.
            early, drawn[tick + 1] = frames.after(0), frames.after(1)
            assert drawn[tick + 1]["herders"][0]["heading"] == pytest.approx(early["herders"][0]["heading"])
        drawn[20] = frames.after(9)
        tab.page.evaluate("spied.ticks += 6")
        tab.sees("Trial 2 of 2")
        tab.start()
        tab.turn(10)
        plain = frames.after(1)
        tab.page.close()
    log = logs_in(folder)[0]
    assert log.table["h1_turn_deg"][6:12].tolist() == pytest.approx([1, 1, 1, 2, 2, 2])
    assert error_of(log) == 0
    assert look_in(drawn[EVENT_TICK - 1]) == [None, 10, 1, False, False, False, False]
    assert look_in(drawn[EVENT_TICK]) == [20, 6, 2, True, True, True, True]
    assert look_in(drawn[20]) == [40, 6, 2, False, True, True, True]
    assert len({(frame["shaders"], frame["words"]) for frame in drawn.values()}) == 1
    assert [plain["sight"], *look_in(plain)[2:]] == [None, 1, False, False, False, False]
    assert [plain[name] for name in ("view", "clear", "appearance", "pieces")] == ["top-down", True, "sheep", 0]
    assert [each["display"]["degrees_per_mouse_count"] for each in tab.said["loaded"]] == [0.1, 0.1]
