"""Replacing a model's parameters, as an event does."""

from dataclasses import dataclass

import numpy as np
import pytest

from agents.animals.cows import CowParameters, Cows
from agents.catalogue import HERDERS, POPULATIONS, herder_class, population_class
from agents.errors import HerdlabError
from agents.field import Field, Obstacle
from agents.herder import Bystander
from agents.herders.dpmp.choosing import TOLD
from agents.herders.routes import route_map
from agents.parameters import Parameters, fixed_in
from agents.population import Population, PopulationParameters, change_field

STARTS = np.array([(20.0 + 2 * n, 10.0 + n % 3) for n in range(8)])
FIXED = {"foragers": {"max_grass"}, "harems": {"leaders", "acquainted_s", "wall_range"}, "mares": {"start_square"}}


def defaults_of(name):
    return next(iter(population_class(name).presets.values())) if name in POPULATIONS else herder_class(name).defaults


def made(name, parameters):
    rng = np.random.default_rng(1)
    if name in POPULATIONS:
        return population_class(name).on(Field(x=(-5, 40), y=(-5, 15)), STARTS, parameters, rng)
    return herder_class(name)(parameters, rng)


def another(value):
    if isinstance(value, str | bool):
        return "closest-distance" if isinstance(value, str) else not value
    return value + 1 if isinstance(value, int) else 0.9 * value if value > 0 else 0.5


def state_of(thing):
    """All that it holds, however deep, as values that compare."""
    if isinstance(thing, np.ndarray | np.void):
        return thing.tolist() if thing.dtype.names and "barriers" not in thing.dtype.names else thing.tobytes()
    if isinstance(thing, np.random.Generator):
        return thing.bit_generator.state
    if isinstance(thing, tuple):
        return [state_of(part) for part in thing]
    if hasattr(thing, "__dict__") and not isinstance(thing, Parameters | Field):
        return {name: state_of(part) for name, part in vars(thing).items() if name != "_field"}
    return thing


@pytest.mark.parametrize("name", [*POPULATIONS, *HERDERS])
def test_a_model_with_a_replaced_value_is_as_if_it_had_been_made_with_it(name):
    usual = defaults_of(name)
    fixed = FIXED.get(name, set()) | ({"zone_radius"} if name in POPULATIONS else set())
    assert fixed_in(type(usual)).keys() == fixed
    for key, value in usual:
        if key in fixed:
            with pytest.raises(HerdlabError, match=f"{key} cannot change during a trial, as "):
                usual.changed_in_a_trial({key: another(value)})
            continue
        model = made(name, usual)
        model.parameters = other = usual.changed_in_a_trial({key: another(value)})
        fresh = made(name, other)
        if (name, key) == ("harems", "range"):
            # It also decided which horses knew each other at the start, and that stays so.
            fresh._herd.near, fresh._herd.harems = model._herd.near, model._herd.harems
        assert state_of(model) == state_of(fresh), key


def test_a_new_value_that_can_do_nothing_gets_a_warning(caplog):
    sheep = made("foragers", defaults_of("foragers"))
    sheep.parameters = sheep.parameters.changed({"zone_radius": 6, "mu": 2})
    assert not caplog.text
    sheep.parameters = sheep.parameters.changed({"max_grass": 10})
    assert "a new max_grass changes nothing" in caplog.text


def test_a_users_cows_can_replace_their_own_parameters_and_their_forecast_follows():
    class Tiring(Cows):
        def tire(self):
            self.parameters = self.parameters.changed({"beta": 1.0})

    cows = Tiring(STARTS[:1], CowParameters(beta=0.5), np.random.default_rng(0))
    cows.velocities[0] = 2, 0
    assert cows.resting_points()[0, 0] == 24
    cows.tire()
    assert cows.resting_points()[0, 0] == 22


def test_the_hook_is_called_only_once_a_model_is_made():
    class Early(Bystander):
        def __init__(self, parameters=None, rng=None):
            self.parameters = CowParameters()
            super().__init__(parameters, rng)
            self.told = 0

        def parameters_changed(self):
            self.told += 1

    herder = Early()
    herder.parameters = herder.parameters
    assert herder.told == 0
    herder.parameters = Parameters()
    assert herder.told == 1


def test_a_users_herder_may_be_a_dataclass_or_have_another_use_for_the_name():
    @dataclass
    class Plain(Bystander):
        parameters: object
        rng: object

    herder = Plain({"speed": 1}, None)
    herder.parameters = {"speed": 2}
    assert herder.parameters == {"speed": 2}


def test_a_new_field_is_seen_unless_the_population_has_its_own_use_for_the_name():
    class Own(Population):
        def step(self, herders):
            pass

    usual, own = (Own(STARTS, PopulationParameters(), np.random.default_rng(0)) for _ in range(2))
    own.field = "clover"
    assert usual.field.sight_m is None
    for animals in (usual, own):
        change_field(animals, Field(sight_m=9))
    assert (usual.field.sight_m, own.field) == (9, "clover")


@pytest.mark.parametrize(
    ("change", "planned"), [({"k_g": 30}, 3), ({"collinear_deg": 5}, 0), ({"policy": "closest-angle"}, 0)]
)
def test_a_herder_plans_afresh_only_if_its_rule_of_choice_changes(change, planned):
    herder = herder_class("dpmp-initial-collinear-angle")()
    herder._mind["planned"], herder._mind["chosen"] = 3, 1
    herder.parameters = herder.parameters.changed(change)
    assert (herder._mind["planned"], herder._mind["chosen"]) == (planned, 1)


def test_a_herder_that_is_told_its_targets_stays_so():
    herder = herder_class("dpmp-sca")()
    herder._mind["chooses"] = TOLD
    herder.parameters = herder.parameters.changed({"k_g": 30})
    assert herder._mind["chooses"] == TOLD


def test_fog_and_speed_need_no_new_route_map():
    rocks = (Obstacle(x=10, y=10, radius=2),)
    assert route_map(Field(obstacles=rocks)) is route_map(Field(obstacles=rocks, sight_m=9, herder_speed=2))
