"""What a log's row holds at an event's tick, and the warning for a chosen value that an event replaces."""

import numpy as np
import pytest

import herdlab
from analysis.batch.workers import Workers
from tests.support import make_set
from trials.engine.replaced_values import _warn_once
from trials.settings.declaration import Overrides

JUMPERS = f"{__name__}:Jumpers"
LATER = {"at_s": 0.1, "herder_speed": 3, "parameters": {"cows": {"alpha": 1}, "dpmp-refit": {"k_g": 9}}}


class Jump(herdlab.PopulationParameters):
    level: float = 0


class Jumpers(herdlab.Population):
    presets = {"default": Jump()}

    def parameters_changed(self):
        for state in (self.positions, self.velocities, self.headings, self.contained):
            state[:] = self.parameters.level

    def own_state(self):
        return {"level": self.headings}

    def step(self, herders):
        pass


def test_an_events_row_is_as_it_was_reached_whatever_a_users_hook_does():
    events = [{"at_s": 0.1, "parameters": {JUMPERS: values}} for values in ({"level": 1}, {"influence_radius": 99})]
    log = herdlab.read_log(herdlab.simulate(make_set(), population=JUMPERS, herder="still", events=events)[0].log)
    rows = log.targets("x", "vx", "heading_deg", "contained", "level")[:, 0]
    np.testing.assert_array_equal(rows[5], rows[0])
    assert rows[6:].tolist() == [pytest.approx([1, 1, np.degrees(1), 1, 1], abs=1e-3)]
    assert log.table.t1_influenced.tolist() == [0] * 5 + [1] * 2
    assert herdlab.verify(log).max_target_error_m == 0


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"herder_speed": 8}, "herder_speed"),
        ({"overrides": {"alpha": 2}}, "alpha"),
        ({"overrides": {"herder.k_g": 2}, "herder": "dpmp-refit"}, "k_g"),
        ({"overrides": {"k_g": 2, "beta": 1}, "sight_m": 9}, None),
        ({"sight_m": 9, "events": [{"at_s": 1, "sight_m": 20}]}, None),
    ],
)
def test_a_flag_that_a_sets_event_replaces_is_warned_of_once(options, name, caplog):
    _warn_once.cache_clear()
    event = LATER | {"parameters": LATER["parameters"] | {"dpmp-sca": {"b": 2}}}
    herdlab.make_world(make_set(count=2).model_copy(update={"settings": Overrides(events=[event])}), **options)
    assert caplog.text.count("holds only until then") == caplog.text.count(f"changes {name},") == bool(name)


def test_a_swept_value_is_warned_of_wherever_its_event_comes_from(caplog, monkeypatch):
    _warn_once.cache_clear()
    monkeypatch.setattr("analysis.flocks.sweeps.trend_figure", lambda *_: None)
    monkeypatch.setattr("analysis.plots.field.save_figure", lambda _, path: path)
    options = {"events": [{"at_s": 0.1, "herder_speed": 3}], "time_limit_s": 0.2, "workers": Workers(1)}
    herdlab.sweep(make_set(), "sweep", herders=["still"], vary={"herder_speed": [2, 8]}, **options)
    assert caplog.text.count("an event changes herder_speed") == 1
