"""The trials that factors, shares, staircases and groups give a participant."""

import hashlib
import random
from collections import Counter
from itertools import groupby, permutations, product

import pytest

from tests.trials.study.design.written import MAIN, cows, factor, plan_of, study_of, write_set
from trials.study.design.counterbalance import between_levels, cell_count, cell_of, group_size_of
from trials.study.design.plan import PlannedTrial, make_plan, with_staircase_value
from trials.study.design.variation.shuffling import shortest_max_run, with_short_runs
from trials.study.design.variation.staircase import Staircase

SPEED = factor("slow = { parameters = { cows = { max_speed = 1.2 } } }, fast = {}", "speed")
VIEW = factor('eyes = {}, above = { view = "top-down" }', "view", "between")
PARTNER = factor("person = { players = 2, teammates = 0 }, model = { players = 1, teammates = 1 }", "partner")


def longest_run(items):
    return max(len(list(run)) for _, run in groupby(items))


def test_each_trial_that_counts_comes_at_every_combination_and_practice_once_at_the_first():
    write_set(*cows("", "one", "three"))
    plan = plan_of(VIEW + SPEED + factor() + MAIN + "practice = 1\nrepeats = 2\n", cell=1)
    assert (plan[0].practice, plan[0].factors) == (True, {"view": "above", "speed": "slow", "fog": "clear"})
    met = Counter((each.setup.trial.id, each.repeat, *each.factors.values()) for each in plan[1:])
    assert met == Counter(
        (number, repeat, "above", speed, fog, size)
        for (number, size), repeat in product([(2, "one"), (3, "three")], (1, 2))
        for speed, fog in product(("slow", "fast"), ("clear", "foggy"))
    )
    for each in plan:
        assert each.setup.population_parameters["max_speed"] == {"slow": 1.2, "fast": 3.55}[each.factors["speed"]]
        assert each.setup.field.sight_m == {"clear": None, "foggy": 20}[each.factors["fog"]]
        assert each.presentation.view == "top-down"


def test_the_levels_of_a_trial_share_its_seed_and_its_drawn_events_but_repeats_do_not():
    plan = plan_of(SPEED + MAIN + "repeats = 2\nsettings = { events = [{ at_s = [1, 50], sight_m = 20 }] }")
    draws = {(each.setup.trial.id, each.repeat, each.setup.seed, each.setup.scheduled_events[0].tick) for each in plan}
    assert (len(plan), len(draws), len({seed for _, _, seed, _ in draws})) == (8, 4, 4)


def test_shares_put_a_doubled_gain_on_a_third_of_trials_and_events_add_up():
    gain = factor("usual = {}, doubled = { events = [{ at_s = 5, sensitivity = 2 }] }", "gain", more="shares.usual = 2")
    fog = factor("clear = {}, late = { events = [{ at_s = 8, sight_m = 20 }] }")
    plan = plan_of(gain + fog + MAIN + "settings = { events = [{ at_s = 9, minimap = true }] }")
    ticks = Counter(tuple(event.tick for event in each.setup.scheduled_events) for each in plan)
    assert ticks == {(450,): 4, (400, 450): 4, (250, 450): 2, (250, 400, 450): 2}
    assert len({each.identity for each in plan}) == 12


def test_a_fixed_order_goes_level_by_level_and_a_factor_keeps_to_its_blocks():
    blocks = MAIN.replace("shuffle", "fixed") + MAIN.replace("main", "after")
    plan = plan_of(factor(more='blocks = ["main"]') + blocks)
    assert [each.factors.get("fog") for each in plan] == ["clear", "clear", "foggy", "foggy", None, None]


def test_trials_that_list_their_factors_in_another_order_are_of_one_combination():
    write_set('factors = { a = "x", b = "y" }', 'factors = { b = "y", a = "x" }')
    plan = plan_of(MAIN + 'staircase = { setting = "sight_m", start = 50, step = -1, min = 5, max_trials = 6 }')
    assert (len(plan), len({each.staircase_track for each in plan})) == (6, 1)


def test_levels_between_people_are_crossed_with_conditions_and_orders_of_blocks():
    conditions = '[[conditions]]\nname = "a"\n[[conditions]]\nname = "b"\n'
    fog = factor("clear = {}, thin = { sight_m = 50 }, thick = { sight_m = 9 }", varies="between")
    protocol = study_of(
        'block_order = "latin-square"\n' + conditions + VIEW + fog + MAIN + MAIN.replace("main", "other")
    ).protocol
    cells = [(*cell_of(protocol, cell), between_levels(protocol, cell)) for cell in range(cell_count(protocol))]
    assert [(blocks[0].name, *levels.values(), condition.name) for condition, blocks, levels in cells] == list(
        product(("main", "other"), ("eyes", "above"), ("clear", "thin", "thick"), "ab")
    )


def test_a_study_without_factors_keeps_the_order_and_seeds_of_the_release_before_them():
    first = '[[blocks]]\nname = "a"\nset = "single"\ntrials = [1, 2, 3, 4, 5]\npractice = 2\nrepeats = 2\n'
    second = '[[blocks]]\nname = "b"\nset = "single"\ntrials = [6, 7, 8]\nuntil = { contained = 2, max_trials = 7 }\n'
    plan = plan_of(f'seed = 4\n{first}order = "shuffle"\n{second}order = "shuffle"\n')
    drawn = [(each.setup.trial.id, each.repeat, each.setup.seed) for each in plan]
    assert hashlib.sha256(repr(drawn).encode()).hexdigest()[:16] == "93734e59b4ee8d50"


def test_max_run_holds_for_the_trials_own_factors_too_and_where_repeats_meet():
    write_set(*cows("one", "one", "three"))
    study = study_of(SPEED + MAIN + "repeats = 3\nmax_run = 1\n")
    plans = [make_plan(study, f"P{number}", 0, True) for number in range(8)]
    assert len({tuple(each.identity for each in plan) for plan in plans}) == 8
    for plan in plans:
        assert longest_run(each.factors for each in plan) == 1
        assert [each.repeat for each in plan] == [1] * 6 + [2] * 6 + [3] * 6


def orders_with_short_runs(counts, passes, max_run):
    one_pass = set(permutations(number for number, count in enumerate(counts) for _ in range(count)))
    return {order for each in product(one_pass, repeat=passes) if longest_run(order := sum(each, ())) <= max_run}


@pytest.mark.parametrize("counts", [(1, 1), (2, 1), (3, 1), (5, 1), (3, 2), (4, 2), (1, 2, 1), (1, 1, 3)])
def test_an_order_is_found_whenever_there_is_one(counts):
    groups, rng = [[number] * count for number, count in enumerate(counts)], random.Random(1)
    for passes, max_run in product((1, 2, 3), (1, 2, 3, 4)):
        possible = orders_with_short_runs(counts, passes, max_run)
        assert bool(possible) == (max_run >= shortest_max_run(counts, passes))
        for _ in range(3 if possible else 0):
            assert tuple(with_short_runs(groups, passes, max_run, rng)) in possible


def test_a_pass_leaves_the_later_ones_room_at_their_seams():
    for seed in range(5):
        order = with_short_runs([["a"] * 61, ["b"] * 20], 3, 3, random.Random(seed))
        assert "".join(order) == "aaab" * 60 + "aaa"


def test_all_orders_with_short_runs_are_about_equally_likely():
    possible, rng = orders_with_short_runs((4, 2), 1, 2), random.Random(2)
    drawn = Counter(tuple(with_short_runs([[0] * 4, [1] * 2], 1, 2, rng)) for _ in range(100 * len(possible)))
    assert drawn.keys() == possible
    assert sum((count - 100) ** 2 / 100 for count in drawn.values()) < 20.5  # Chi-squared with 5 df, p = 0.001.


def test_the_tightest_order_of_two_thousand_trials_is_found_and_is_the_same_in_any_python():
    order = with_short_runs([["a"] * 1500, ["b"] * 499], 1, 3, random.Random(3))
    assert "".join(order) == "aaab" * 499 + "aaa"
    assert "".join(with_short_runs(["abc", "ABC", "123"], 2, 1, random.Random("x"))) == "b2aA1C3cBaC3A1c2Bb"


def test_each_combination_has_a_staircase_and_they_take_turns():
    write_set(*cows("", "one", "one", "three"))
    rule = 'staircase = { setting = "sight_m", start = 40, step = -5, min = 5, max_trials = 7 }'
    practice, *plan = plan_of(SPEED + MAIN + f"practice = 1\n{rule}")
    assert (practice.setup.field.sight_m, practice.staircase, practice.staircase_value) == (40, None, None)
    assert [len({each.staircase_track for each in plan[n : n + 4]}) for n in range(0, len(plan), 4)] == [4] * 7
    ids = [each.setup.trial.id for each in plan if each.factors == {"speed": "slow", "cows": "one"}]
    assert [sorted(ids[n : n + 2]) for n in (0, 2, 4)] == [[2, 3]] * 3
    assert {(each.staircase_value, each.setup.field.sight_m) for each in plan} == {(40, 40)}


@pytest.mark.parametrize(
    ("setting", "read"),
    [
        ("time_limit_s", lambda trial: trial.setup.time_limit_s),
        ("sight_m", lambda trial: trial.setup.field.record["sight_m"]),
        ("herder_speed", lambda trial: trial.setup.field.record["herder_speed"]),
        ("sensitivity", lambda trial: trial.presentation.sensitivity),
        ("parameters.cows.alpha", lambda trial: trial.setup.make_world().animals.parameters.alpha),
        ("parameters.dpmp-sca.offset", lambda trial: trial.setup.seats[2].parameters["offset"]),
        ("parameters.dpmp-sca.offset", lambda trial: trial.stand_in.parameters["offset"]),
    ],
)
def test_a_stored_trial_takes_its_staircases_value(setting, read):
    rule = f'staircase = {{ setting = "{setting}", start = 4, step = -0.5, min = 2, max = 5, max_trials = 6 }}'
    first = plan_of(MAIN + f"{rule}\nsettings = {{ players = 2, teammates = 1 }}")[0]
    later = with_staircase_value(PlannedTrial.model_validate_json(first.model_dump_json()), 2.5)
    assert (read(first), read(later), later.staircase_value) == (4, 2.5, 2.5)
    assert with_staircase_value(later, 4) == first


def test_a_model_in_the_participants_seat_meets_neither_the_teammates_staircase_nor_its_events():
    rule = 'staircase = { setting = "parameters.dpmp-sca.offset", start = 2, step = 1, min = 1, max = 9 }\n'
    settings = "settings = { teammates = 1, events = [{ at_s = 1, parameters.dpmp-sca.k_g = 9 }] }"
    setup = make_plan(study_of(MAIN + rule + settings), "V1", 0, with_person=False)[0].setup
    assert [seat.parameters["offset"] == 2 for seat in setup.seats] == [False, True]
    assert setup.scheduled_events[0].except_seats == (1,)


def test_a_whole_number_stays_one_and_a_widening_pen_never_reaches_the_herder():
    block = '[[blocks]]\nname = "a"\nset = "foragers"\ntrials = [1]\nstaircase = { max_trials = 6, min = 6, max = 15, '
    sight = plan_of(block + 'setting = "parameters.foragers.sight", start = 9, step = -1 }')[0]
    assert repr(with_staircase_value(sight, 8.0).setup.population_parameters["sight"]) == "8"
    pen = plan_of(block + 'setting = "parameters.foragers.zone_radius", start = 7, step = -2 }')[0]
    start = pen.setup.trial.herders[0]
    assert (pen.setup.population_parameters["zone_radius"], abs(complex(start.x, start.y)) > 15) == (7, True)


def test_a_staircase_turns_stops_at_its_limits_and_leaves_out_two_reversals():
    rule = Staircase(setting="sensitivity", start=0.3, step=-0.1, min=0.1, max=0.4, reversals=4, max_trials=7)
    outcomes = [mark == "+" for mark in "++++++-+-++---++"]
    values = [rule.after(outcomes[:count]).value for count in range(len(outcomes) + 1)]
    assert values == [0.3, 0.3, 0.2, 0.2, 0.1, 0.1, 0.1, 0.2, 0.2, 0.3, 0.3, 0.2, 0.3, 0.4, 0.4, 0.4, 0.3]
    state = rule.after(outcomes)
    assert (state.reversal_values, state.is_over, rule.after(outcomes[:-1]).is_over) == (
        (0.1, 0.3, 0.2, 0.4),
        True,
        False,
    )
    assert (state.threshold, rule.after(outcomes[:11]).threshold) == (pytest.approx(0.3), None)
    assert rule.model_copy(update={"min": None, "max": None}).reach == (0, 0.9)


def test_a_person_and_a_model_trial_differ_only_in_the_seed_and_who_has_the_second_seat():
    write_set("")
    plan = plan_of("online.blind = true\n" + PARTNER + MAIN + "settings.time_limit_s = 30")
    person, model = sorted(plan, key=lambda each: each.in_step)
    assert [seat.herder for seat in (*person.setup.seats, *model.setup.seats)] == [*["person"] * 3, "dpmp-sca"]
    assert model.setup.model_copy(update={"seats": person.setup.seats, "seed": person.setup.seed}) == person.setup
    assert [(each.players, each.in_step, each.stand_in.herder) for each in (person, model)] == [
        (2, False, "dpmp-sca"),
        (1, True, "dpmp-sca"),
    ]


@pytest.mark.parametrize("blind", [False, True])
def test_only_a_blind_study_starts_a_block_with_a_model_as_a_group_would(blind):
    blocks = MAIN + MAIN.replace("main", "team") + "settings.teammates = 1\n"
    plan = plan_of(f"online.blind = {str(blind).lower()}\n{blocks}")
    assert [each.in_step for each in plan] == [False, False, blind, blind]


def test_the_size_of_a_group_may_vary_between_people():
    sizes = factor("alone = {}, pair = { players = 2 }, trio = { players = 3 }", "size", "between")
    protocol = study_of(sizes + MAIN).protocol
    assert [group_size_of(protocol, cell) for cell in range(3)] == [1, 2, 3]
    assert protocol.has_groups
