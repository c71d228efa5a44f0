"""Events in the engine: when they come, who meets them, and that the fused loop agrees."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import herdlab
from agents.errors import HerdlabError
from agents.herder import Bystander
from tests.support import make_set, make_setup
from trials.engine.events import ScheduledEvent
from trials.engine.settings import Settings
from trials.engine.setup import Seat, resolve_all
from trials.runs import rerun
from trials.runs.run import TrialRun, one_of_each_kind, rehearse
from trials.settings.declaration import Presentation

TWO = ((0, -30, 0), (30, 30, 90))
HERD = [(20 + 1.5 * n, 10 + n % 3) for n in range(6)]
DRIFTERS, WATCHER = f"{__name__}:Drifters", f"{__name__}:Watcher"
NO_POSES = np.empty((0, 0, 3))


class Drift(herdlab.PopulationParameters):
    speed_km_h: float = 0


class Drifters(herdlab.Population):
    presets = {"default": Drift()}

    def __init__(self, starts, parameters, rng):
        super().__init__(starts, parameters, rng)
        self.parameters_changed()

    def parameters_changed(self):
        self.speed = self.parameters.speed_km_h / 3.6

    def step(self, herders):
        self.positions[:, 0] += 0.02 * self.speed


class Pace(herdlab.Parameters):
    pace: float = 0


class Watcher(herdlab.Herder):
    defaults = Pace()
    warmed_up = []

    def command(self, observation):
        return herdlab.Command(self.parameters.pace, goal_x=observation.field.sight_m or 0)

    def warm_up(self, observation):
        self.warmed_up.append(observation.field.sight_m)


def change(model, at_s, **values):
    return {"at_s": at_s, "parameters": {model: values}}


def ticks_of(*times, **others):
    events = make_setup(events=[{"at_s": at_s, "minimap": True} for at_s in times], **others).scheduled_events
    return {event.number: event.tick for event in events}


def rows_of(setup):
    return rerun._ticked(setup, None, [], NO_POSES)[0]


def test_a_range_is_drawn_from_the_seed_and_the_trial_alone():
    assert ticks_of([15, 25], seed=7) == {1: 980}
    assert ticks_of(30, [1, 2], [15, 25], seed=7)[3] == 980
    assert len(set(ticks_of([15, 25], [15, 25]).values())) == 2
    setups = resolve_all(make_set(count=300), Settings(events=[{"at_s": [1, 1.04], "minimap": True}]))
    drawn = Counter(setup.scheduled_events[0].tick for setup in setups)
    assert drawn.keys() == {50, 51, 52}
    assert min(drawn.values()) > 75


def test_another_seed_draws_again_as_if_it_had_been_given():
    events = [{"at_s": [1, 9], "sight_m": 20}, {"at_s": [1, 9], "herder_speed": 3}, {"at_s": 5, "minimap": True}]
    for seed in range(1, 6):
        assert make_setup(events=events).with_seed(seed) == make_setup(events=events, seed=seed)


@pytest.mark.parametrize(
    ("options", "values"),
    [
        ({"population": "cows"}, {"alpha": 1}),
        ({"population": "merino"}, {"run_speed": 3}),
        ({"population": "foragers"}, {"glide_speed": 0.5}),
        ({"population": "harems"}, {"noise": 0}),
        ({"population": "mares"}, {"c2": 3}),
        ({"herder": "dpmp-sca"}, {"k_g": 5}),
        ({"herder": "dpmp-embodied"}, {"fastest_turn_deg_s": 10}),
        ({"herder": "strombom"}, {"standoff_m": 30}),
    ],
)
def test_a_trial_is_the_same_up_to_an_events_tick_and_differs_straight_after(options, values):
    start = {"herders": [(22, 5, 180)], "targets": HERD, "time_limit_s": 1, **options}
    usual, changed = (
        rows_of(make_setup(**start, events=events)) for events in ([], [change(*options.values(), 0.6, **values)])
    )
    differing = np.flatnonzero(~np.isclose(usual, changed, 0, 0, equal_nan=True).all(axis=1))
    # Mares decide 30 times a second, and not in this tick.
    assert differing[0] == (32 if options == {"population": "mares"} else 31)


def test_users_models_meet_their_changes_and_those_of_the_field():
    parameters = {DRIFTERS: {"speed_km_h": 3.6}, WATCHER: {"pace": 1}}
    events = [
        {"at_s": 0.2, "parameters": parameters, "sight_m": 9},
        {"at_s": 0.4, "herder_speed": 10, "sight_m": "none"},
    ]
    run, seen = TrialRun(make_setup(population=DRIFTERS, herder=WATCHER, events=events)), []
    for _ in range(30):
        run.tick()
        seen.append(run.world.commands[0].goal_x)
    assert seen == [0] * 10 + [9] * 10 + [0] * 10
    assert run.world.animals.positions[0, 0] == pytest.approx(20.4)
    assert run.world.herders[0, 1] == pytest.approx(-30 + 0.2 * 5 + 0.2 * 10)
    assert run.herders[0].parameters.pace == 1


def test_a_world_that_copies_a_record_meets_its_events_too():
    world = make_setup(events=[{"at_s": 0.02, "sight_m": 9}]).make_world()
    world.place(np.zeros((1, 5)), np.full((1, 6), 20.0))
    assert world.observe(0).field.sight_m == 9


def test_a_stored_change_that_a_herder_would_refuse_is_found_before_the_trial():
    damaged = ScheduledEvent(tick=99, herder_parameters={"dpmp-sca": {"k_g": -1}})
    with pytest.raises(HerdlabError, match="the event at tick 99: parameter k_g"):
        make_setup().model_copy(update={"scheduled_events": (damaged,)}).make_herders()


def test_what_holds_at_a_tick():
    setup = make_setup(
        events=[{**change("cows", 1, alpha=2), "sight_m": 9, "minimap": True}, {"at_s": 0.02, "sensitivity": 2}]
    )
    shown = [setup.shown_at(tick, Presentation(status=True)) for tick in (49, 50)]
    assert [(each.sensitivity, each.minimap, each.status) for each in shown] == [(2, False, True), (2, True, True)]
    assert [setup.field_at(tick).sight_m for tick in (49, 50)] == [None, 9]
    assert [setup.population_parameters_at(tick)["alpha"] == 2 for tick in (49, 50)] == [False, True]
    assert [len(setup.events_within(ticks)) for ticks in (49, 50)] == [1, 2]
    assert setup.scheduled_events[1].in_words("cows") == "cows: alpha 2; fog at 9 m; minimap on"


def test_a_change_to_the_teammate_spares_a_model_in_a_persons_place_but_not_a_stand_in():
    def paces(setup):
        run = TrialRun(setup)
        run.tick()
        run.tick()
        return [command.forward for command in run.world.commands]

    options = {"herder": WATCHER, "events": [change(WATCHER, 0.02, pace=1)], "with_person": True}
    team, model = make_setup(TWO, **options), Seat(herder=WATCHER)
    assert paces(rerun.with_seats(team, [model, model])) == [0, 1]
    assert paces(team.model_copy(update={"seats": (model, model)})) == [1, 1]
    assert paces(rerun.with_seats(make_setup(**options), [model])) == [1]


class Forgetful(Bystander):
    defaults = Pace()

    def __init__(self, parameters, rng):
        pass


def test_a_herder_that_could_not_meet_its_event_is_refused_before_the_trial():
    name = f"{__name__}:Forgetful"
    with pytest.raises(HerdlabError, match=r"keeps no record in self\.parameters"):
        TrialRun(make_setup(herder=name, events=[change(name, 1, pace=1)]))


def test_the_embodied_herder_keeps_its_memory_when_fog_comes_and_looks_round_when_it_lifts():
    events = [{"at_s": 4, "sight_m": 3}, {"at_s": 4.2, "sight_m": "none"}]
    run = TrialRun(make_setup(herder="dpmp-embodied", events=events))
    for _ in range(205):
        run.tick()
    assert run.herders[0]._memory.seen_at_s[0] == pytest.approx(3.98)
    hidden = TrialRun(
        make_setup([(0, -30, 0)], HERD, herder="dpmp-embodied", sight_m=3, events=[{**events[1], "at_s": 6}])
    )
    for _ in range(300):
        hidden.tick()
    assert hidden.herders[0]._memory.hands["searches"]
    while not hidden.world.influenced.any():
        hidden.tick()
        assert not hidden.herders[0]._memory.hands["searches"]
        assert hidden.world.time < 30


HERDERS = ["dpmp-sca", "dpmp-embodied", "dpmp-initial-collinear-angle"]
CHANGES = st.sampled_from(
    [
        *({"sight_m": sight} for sight in (6, 25, "none")),
        {"herder_speed": 8, "minimap": True},
        {"parameters": {"cows": {"influence_radius": 40, "beta": 0.5}}},
        {"parameters": {name: {"k_g": 20, "collinear_deg": 90} for name in HERDERS}},
        {"parameters": {name: {"policy": "furthest-distance"} for name in HERDERS}},
        {"parameters": {"dpmp-sca": {"b": 5}, "dpmp-embodied": {"slack_m": 2}}},
    ]
)


@example(["dpmp-sca"], {1: change("dpmp-sca", 1, k_g=9), 2: change("dpmp-sca", 2, b=9)}, "none")
@settings(max_examples=30)
@given(
    st.lists(st.sampled_from([*HERDERS, "dpmp-embodied"]), min_size=1, max_size=2),
    st.dictionaries(st.sampled_from([0.02, 0.04, 1, 5, 6, 7]), CHANGES, min_size=2, max_size=5),
    st.sampled_from(["none", 8]),
)
def test_the_fused_loop_meets_events_as_the_ticked_one_does(names, changes, sight_m):
    events = [{"at_s": at_s, **each} for at_s, each in changes.items()]
    setup = make_setup(
        TWO[: len(names)], [(20, 10), (-25, 5), (3, 35)], time_limit_s=12, events=events, sight_m=sight_m
    )
    setup = rerun.with_seats(setup, [rerun.model_seat(setup, name) for name in names])
    np.testing.assert_array_equal(rerun._fused(setup, None, [], NO_POSES)[0], rows_of(setup))


def test_fog_that_comes_late_is_rehearsed():
    clear, later = (make_setup(herder=WATCHER, events=each) for each in ([], [{"at_s": 200, "sight_m": 9}]))
    assert len(one_of_each_kind([later, clear])) == 2
    Watcher.warmed_up.clear()
    rehearse(later)
    assert set(Watcher.warmed_up) == {None, 9}
