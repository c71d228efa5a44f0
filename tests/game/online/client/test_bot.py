"""A bot in a study with events and recordings."""

import pytest

import herdlab
from tests.game.online.client.test_clients import play_as_bots
from tests.game.online.page.test_watching import a_study_of_recordings
from tests.game.online.served import beside, error_of, logs_in

EVENTFUL = """
[[blocks]]
name = "play"
set = "single"
trials = [1]
break_before = false
[blocks.settings]
time_limit_s = 0.8
events = [{ at_s = 0.4, herder_speed = 12, sight_m = 90, parameters = { cows = { max_speed = 1 } } }]
"""


def test_a_bot_passes_over_recordings_and_plans_and_walks_by_the_events(monkeypatch):
    seen, command = {}, herdlab.DpmpHerder.command

    def noting(self, view):
        seen[view.tick] = view.field.herder_speed, view.field.sight_m, view.animals.parameters.max_speed == 1
        return command(self, view)

    monkeypatch.setattr(herdlab.DpmpHerder, "command", noting)
    with (folder := a_study_of_recordings()).joinpath("study.toml").open("a") as file:
        file.write(EVENTFUL)
    with beside(folder, pilot=True) as site:
        [bot] = play_as_bots(site.url, "A")
    [log], [own] = logs_in(folder), bot.played
    assert (seen[19], seen[20]) == ((5, None, False), (12, 90, True))
    assert (max(own.corrections_m), error_of(log)) == pytest.approx((0, 0), abs=1e-3)
    assert abs(log.herders("vx", "vy")).max() > 5
