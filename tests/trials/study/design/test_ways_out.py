"""An error leads to a design that works, and a doubtful design gets a warning."""

import re
from pathlib import Path

import pytest

from herdlab import HerdlabError
from tests.trials.study.design.written import FOG, MAIN, cows, factor, refusal, study_of, write_set
from trials.study.design.plan import make_plan

MANUAL = (Path(__file__).parents[4] / "docs" / "designs.md").read_text(encoding="utf-8")
BASELINE = MAIN.replace("main", "base") + "settings = { sight_m = 50 }\n"
CONDITIONS = 'conditions = [{ name = "a" }, { name = "b", settings = { sight_m = 20 } }]\n'
PRE_TEST, TOLD = "Pre-test and post-test", "Groups with their own instructions"


def example(heading):
    return study_of(re.search(rf"### {heading}\n.*?```toml\n(.*?)```", MANUAL, re.DOTALL)[1], head="")


@pytest.mark.parametrize(
    ("text", "at", "advice"),
    [
        (factor(varies="between") + BASELINE + MAIN, "sight_m = 50", PRE_TEST),
        (factor(varies="between", more='blocks = ["main"]') + MAIN, "blocks = ", PRE_TEST),
        (CONDITIONS + BASELINE + MAIN, "sight_m = 50", PRE_TEST),
        (factor("gain = {}, loss = {}", varies="between") + MAIN, "levels", TOLD),
        (factor('a = { instructions = "Win" }, b = {}', varies="between") + MAIN, "levels", TOLD),
        (factor('a = { instructions = "Win" }, b = {}') + MAIN, "levels", "a block for each level"),
        (factor(varies="between", more="shares = { clear = 2 }") + MAIN, "shares", "two of them the same settings"),
        (factor("2.5 = {}, 2.75 = { sight_m = 20 }") + MAIN, "levels", 'in quotes, as in "2.5"'),
        (factor(more="shares = { 2.5 = 2 }") + MAIN, "shares", 'in quotes, as in "2.5"'),
        ('[[blocks]]\nname = "j"\nwatch = { v1.2 = ["*.csv"] }', "watch", 'in quotes, as in "v1.2"'),
        (factor(more="shares = { clear = 0.8, foggy = 0.2 }") + MAIN, "shares", "{ clear = 4, foggy = 1 }"),
        (factor(more="shares = { clear = 0.67, foggy = 0.33 }") + MAIN, "shares", "{ clear = 2, foggy = 1 }"),
        (factor(more="shares = { foggy = 0.25 }") + MAIN, "shares", "{ foggy = 1, clear = 3 }"),
        (factor(more="shares = { foggy = 1.5 }") + MAIN, "shares", "{ foggy = 3, clear = 2 }"),
    ],
)
def test_an_error_says_what_to_write(text, at, advice):
    assert advice in refusal(text, at)


@pytest.mark.parametrize("name", ["élevé", "rápido", "very slow", "50%", "+5", "1.5", "快"])
def test_a_name_that_needs_quotes_is_shown_with_them(name):
    with pytest.raises(HerdlabError, match=re.escape(f'in quotes, as in "{name}"')):
        study_of(factor(f"1 = {{}}, {name} = {{ sight_m = 20 }}") + MAIN)
    assert name in study_of(factor(f'1 = {{}}, "{name}" = {{ sight_m = 20 }}') + MAIN).protocol.factors[0].levels


def test_so_is_one_in_the_heading_of_a_table():
    with pytest.raises(HerdlabError, match='in quotes, as in "élevé"'):
        study_of("[factors.levels.élevé]\n")


def test_the_manual_s_pre_test_and_post_test_are_the_same_for_all(caplog):
    study = example(PRE_TEST)
    met = [{each.block: each.setup.field.sight_m for each in make_plan(study, "P", cell, True)} for cell in (0, 1)]
    assert [list(each.items()) for each in met] == [
        [("pre", None), ("training-clear", None), ("post", None)],
        [("pre", None), ("training-foggy", 20), ("post", None)],
    ]
    assert caplog.text == ""


def test_groups_may_differ_only_in_their_instructions_or_not_at_all(caplog):
    assert len({each.instructions for each in example(TOLD).protocol.conditions}) == 2
    study_of(CONDITIONS.replace("[", '[{ name = "a2" }, ') + MAIN)
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("levels", "more", "warning"),
    [
        ("abab", "practice = 1", "(1 with cows = a; 2 with cows = b)"),
        ("ab", "practice = 1", "(0 with cows = a; 1 with cows = b)"),
        ("abab", "trials = [1, 3]", "all trials that count have cows = a"),
        ("abab", "practice = 2", None),
        ("aab", "practice = 1", None),
        ("aaab", "practice = 1", None),
        ("abab", "trials = [1, 3]\n" + MAIN.replace("main", "other") + "trials = [2, 4]", None),
        ("ab", factor(FOG, more="shares = { clear = 80, foggy = 20 }"), "{ clear = 4, foggy = 1 }"),
    ],
)
def test_levels_with_other_numbers_of_trials_than_meant_get_a_warning(caplog, levels, more, warning):
    write_set(*cows(*levels))
    study_of(MAIN + more)
    assert [warning in each for each in caplog.messages] == [True] * bool(warning)


@pytest.mark.parametrize("name", ["Sam", "Robot"])
@pytest.mark.parametrize("table", ["blocks", "conditions"])
def test_a_blind_study_warns_of_what_shows_with_one_kind_of_teammate(caplog, table, name):
    rest = 'set = "set.toml"\n' * (table == "blocks")
    study_of(
        'online = { blind = true }\nsettings = { time_limit_s = 30, teammate_name = "Sam" }\n'
        f'[[{table}]]\nname = "a"\n{rest}settings = {{ players = 2, teammates = 0 }}\n'
        f'[[{table}]]\nname = "b"\n{rest}settings = {{ players = 1, teammates = 1, teammate_name = "{name}" }}\n'
        + MAIN
        * (table == "conditions")
    )
    told = f"{table}[2].settings.teammate_name: the study is blind"
    assert [told in each for each in caplog.messages] == [True] * (name == "Robot")


@pytest.mark.parametrize("limit", ["", "max_run = 3"])
@pytest.mark.parametrize("blind", [True, False])
def test_in_a_blind_test_a_start_that_comes_again_need_not_be_of_the_other_kind(blind, limit):
    kinds = factor("person = { players = 2, teammates = 0 }, model = { players = 1, teammates = 1 }", "mate")
    study = study_of(f"online.blind = {str(blind).lower()}\n{kinds}{MAIN}trials = [1]\nrepeats = 2\n{limit}")
    plans = [make_plan(study, f"P{number}", 0, True) for number in range(12)]
    orders = {"".join(each.factors["mate"][0] for each in plan) for plan in plans}
    assert {"".join(sorted(each)) for each in orders} == {"mmpp"}
    assert bool(orders & {"mmpp", "ppmm"}) == blind
    assert {len({each.setup.seed for each in plan}) for plan in plans} == {4 if blind else 2}
