"""How events are written, how those of several layers combine, and which are refused."""

import pytest
from pydantic import model_validator

import herdlab
from agents.errors import HerdlabError
from tests.support import make_set, make_setup
from trials.files.validation import validated
from trials.settings.declaration import MAX_EVENTS, Overrides
from trials.settings.event_checks import event_problems
from trials.settings.layers import Layer, ResolvedSettings

FOG, MAP = {"at_s": 5, "sight_m": 20}, {"at_s": [1, 3], "minimap": True}
PACER = f"{__name__}:Pacer"


class Paces(herdlab.Parameters):
    slow: float = 1
    fast: float = 5

    @model_validator(mode="after")
    def _in_order(self):
        if self.slow > self.fast:
            raise ValueError("slow must not exceed fast")
        return self


class Pacer(herdlab.Herder):
    defaults = Paces()

    def command(self, observation):
        return herdlab.Command()


def resolved(*tables):
    return ResolvedSettings.of([Layer(f"layer {n}", Overrides(**table).given()) for n, table in enumerate(tables)])


def change(model, at_s=1, **values):
    return {"at_s": at_s, "parameters": {model: values}}


@pytest.mark.parametrize(
    ("event", "fault"),
    [
        ({"at_s": 1, "view": "top-down"}, r"\.view: view cannot change during a trial; an event can change param"),
        ({"at_s": 1, "time_limit_s": 9}, r"\.time_limit_s: time_limit_s cannot change during a trial"),
        ({"at_s": 1, "sight": 9}, r"\.sight: unknown key; did you mean 'sight_m'"),
        ({"at_s": 1, "alpha": 9}, r"\.alpha: unknown key; at_s gives the time, and an event can change parameters"),
        ({"at_s": [9, 3], "minimap": True}, r"\.at_s: a range begins with the earlier time: \[3, 9\]$"),
        *(({"at_s": bad, "minimap": True}, r"\.at_s: it should be a time from 0") for bad in (-1, True, [1], "soon")),
        ({"minimap": True}, r"\.at_s: this is missing"),
        ({"at_s": 1}, ": this event changes nothing"),
        (change("cows"), ": this event changes nothing"),
        ({**MAP, "sight_m": None}, r'\.sight_m: write "none", in quotes, to lift the fog$'),
        *(
            (change("cows", alpha=bad), r"\.parameters\.cows\.alpha: it should be a finite number[^\n]*$")
            for bad in (float("inf"), [1], None)
        ),
        ({"at_s": 1, "sensitivity": 50}, r"\.sensitivity: input should be less than or equal to 5"),
    ],
)
def test_a_badly_written_event_is_named_with_its_key(event, fault):
    with pytest.raises(HerdlabError, match=rf"^events\[2\]{fault}"):
        validated(Overrides, {"events": [FOG, event]})


def test_layers_add_up_and_an_empty_list_clears_the_weaker():
    both = resolved({"events": [FOG]}, {"view": "top-down"}, {"events": [MAP]})
    assert both.events == Overrides(events=[FOG, MAP]).events
    assert [(layer.source, at) for layer, at in map(both.origin_of_event, (0, 1))] == [("layer 0", 0), ("layer 2", 0)]
    assert resolved({"events": [FOG]}, {"events": []}, {"events": [MAP]}).events == both.events[1:]
    assert resolved({"events": [MAP]}, {"events": [FOG, MAP]}).events == both.events


@pytest.mark.parametrize(
    ("event", "settings", "keys", "cause"),
    [
        ({**MAP, "at_s": 30}, {"time_limit_s": 30}, ("at_s",), "before the time limit of 30 s, but it is at 30 s"),
        ({**MAP, "at_s": 29.995}, {"time_limit_s": 30}, ("at_s",), "before the time limit"),
        ({**MAP, "at_s": [9, 200]}, {"population": "merino"}, ("at_s",), "180 s, but its range ends at 200 s"),
        (change("cow", alpha=1), {}, ("parameters", "cow"), "unknown model 'cow'; did you mean 'cows'?"),
        (change("cows", alfa=1), {}, ("parameters", "cows", "alfa"), "did you mean 'alpha'?"),
        (change("cows", alpha=-1), {}, ("parameters", "cows", "alpha"), "greater than or equal to 0"),
        (change("cows", zone_radius=3), {}, ("parameters", "cows", "zone_radius"), "cannot change during a trial"),
        (change("merino", alpha=1), {}, ("parameters", "merino"), "merino does not play in this trial"),
        (change("strombom", spread_m=1), {}, ("parameters", "strombom"), "its model herder is dpmp-sca"),
        (change(PACER, pace=1), {"herder": PACER}, ("parameters", PACER), "unknown parameter 'pace'"),
        ({"at_s": 5, "sight_m": "none"}, {}, ("sight_m",), "another event sets sight_m to 20.0 at the same time"),
        *(
            ({"at_s": at_s, "sight_m": 9}, {}, ("sight_m",), "at 5 s, so the two")
            for at_s in ([4, 5.02], [4.98, 6], [1, 9])
        ),
        *(({**MAP, "at_s": at_s}, {}, ("at_s",), "give it among the settings") for at_s in (0, 0.009, [0, 0])),
        *((change("cows", alpha=bad), {}, ("parameters", "cows", "alpha"), "be a number") for bad in (True, "5")),
        (change("Pacer", slow=1), {"herder": PACER}, ("parameters", "Pacer"), f"did you mean '{PACER}'?"),
        (change("Pacer", slow=1), {}, ("parameters", "Pacer"), 'and your own as "module:Class"'),
    ],
)
def test_an_event_that_cannot_be_played_is_found_with_its_index(event, settings, keys, cause):
    (problem,) = event_problems(resolved({"events": [FOG], **settings}, {"events": [event]}))
    assert problem.place == (1, *keys)
    assert cause in problem.cause


def test_sound_events_pass():
    either = {"at_s": 0.02, "parameters": {"cows": {"alpha": 1}, "merino": {"alpha": 1}, "dpmp-sca": {"b": 2}}}
    chosen = resolved({"events": [FOG, MAP, either, {"at_s": 29.98, "sight_m": "none"}], "time_limit_s": 30})
    assert event_problems(chosen) == []
    assert "it has no model herder" in event_problems(chosen, models_play=False)[0].cause


@pytest.mark.parametrize(
    ("at_s", "minimap", "is_refused"),
    [([2, 4], False, True), (2, False, True), ([3, 4], False, False), (0.98, False, False), ([2, 4], True, False)],
)
def test_two_values_for_one_key_must_have_a_certain_order(at_s, minimap, is_refused):
    problems = event_problems(resolved({"events": [MAP]}, {"events": [{"at_s": at_s, "minimap": minimap}]}))
    assert ["to True at 1 to 3 s, so the two could" in cause for _, cause in problems] == [True] * is_refused


def test_a_range_may_begin_at_the_start_or_where_another_ends():
    events = [{"at_s": [0.04, 0.06], "sight_m": "none"}, {"at_s": [0, 0.04], "sight_m": 9}]
    draws = [make_setup(events=events, seed=seed).scheduled_events for seed in range(40)]
    assert {(fog.tick, clear.tick) for fog, clear in draws} == {(1, 2), (1, 3), (2, 2), (2, 3)}
    assert all(fog.field == {"sight_m": 9} for fog, _ in draws)
    assert event_problems(resolved({"events": events})) == []


@pytest.mark.parametrize(("fast_at_s", "is_refused"), [(1, False), (9, True), ([1, 9], True)])
def test_a_value_must_suit_those_of_the_events_that_may_come_before_it(fast_at_s, is_refused):
    events = [change(PACER, 5, slow=7), change(PACER, fast_at_s, fast=8)]
    assert bool(event_problems(resolved({"herder": PACER, "events": events}))) == is_refused
    lower = [change(PACER, 5, slow=4), change(PACER, fast_at_s, fast=3)]
    assert (
        "slow must not exceed fast, after earlier" in event_problems(resolved({"herder": PACER, "events": lower}))[0][1]
    )


def test_a_users_code_is_not_loaded_unless_that_is_allowed(tmp_path, monkeypatch):
    (tmp_path / "unasked.py").write_text("open('ran', 'w').close()")
    monkeypatch.syspath_prepend(tmp_path)
    chosen = resolved({"herder": "unasked:Herder", "events": [change("unasked:Herder", pace=1)]})
    assert event_problems(chosen, loads_code=False) == []
    assert not (tmp_path / "ran").exists()


def test_the_limit_holds_for_all_layers_together():
    layers = [{"events": [{**FOG, "at_s": n + half} for n in range(MAX_EVENTS)]} for half in (0, 0.5)]
    assert "the limit is 200" in event_problems(resolved(*layers))[0].cause


def test_a_set_is_refused_outside_a_study_too():
    trials = make_set().model_copy(update={"settings": Overrides(events=[MAP, FOG])})
    with pytest.raises(HerdlabError, match=r"trial 1 of test, events\[2\].at_s of the set: an event must come before"):
        herdlab.simulate(trials, time_limit_s=4)
    with pytest.raises(HerdlabError, match="slow must not exceed fast"):
        make_setup(herder=PACER, overrides={"fast": 2}, events=[change(PACER, slow=3)])
    assert herdlab.make_world(trials, time_limit_s=4, events=[]).events == ()
