"""A plan is checked before anyone takes part, and is stored with each of them."""

import json
from pathlib import Path

import pytest

import herdlab
from analysis.planning.checking import load_planned_study
from analysis.planning.expected import Expected
from herdlab.cli.running import _study_at
from trials.study.design.loading import load_study

STUDY = """format = "herdlab-study"
version = 3
name = "Planned"
settings = { time_limit_s = 1 }
conditions = [{ name = "told", instructions = "Hurry." }, { name = "untold" }]
factors = [{ name = "speed", varies = "within", blocks = ["main"], levels = { fast = {}, slow.herder_speed = 3 } }]
blocks = [
    { name = "warm-up", set = "single", trials = [1], practice = 1 },
    { name = "before", set = "single", trials = [1, 2] },
    { name = "main", set = "single", trials = [1, 2], order = "shuffle" },
]
questions = [
    { key = "age", text = "?", type = "number" },
    { key = "effort", text = "?", type = "scale", when = "after" },
    { key = "how", text = "?", type = "choice", options = ["a", "b", "c"], when = "after" },
    { key = "remarks", text = "?", when = "after" },
]
[analysis]
"""


def study_with(plan, text=STUDY):
    Path("study").mkdir(exist_ok=True)
    Path("study/study.toml").write_text(f"{text}{plan}\n")
    return "study"


def primary(measure, effect):
    return f'primary = {{ measure = "{measure}", effect = "{effect}" }}'


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (
            primary("duration", "speed"),
            "row 19, analysis.primary.measure: this study has no measure 'duration'; did you mean 'duration_s'?",
        ),
        (primary("duration_s", "sped"), "analysis.primary.effect: there is no factor 'sped'; did you mean 'speed'?"),
        (primary("duration_s", "speed, condition"), "with * between its factors"),
        (primary("duration_s", "speed *"), "with * between its factors"),
        (primary("duration_s", "speed * speed"), "a factor is named twice"),
        (primary("duration_s", "against chance"), "only the measures of a judging question"),
        (primary("duration_s", "session"), "do not compare two levels of session; its effects are condition, speed"),
        (primary("duration_s", "speed * block"), "speed and block are not crossed"),
        (primary("effort", "condition * speed"), "the scores of effort do not compare two levels of speed"),
        (primary("age", "condition"), "the answers to age are not tested"),
        (primary("remarks", "condition"), "the answers to remarks are not tested"),
        (primary("how", "condition"), "name one of these: how: a; how: b; how: c"),
        (primary("threshold", "condition"), "no measure 'threshold'"),
        (primary("learning_slope_s", "condition"), "no measure 'learning_slope_s'"),
        ('primary = "duration_s"', "say which effect of duration_s is meant"),
        ('primary = [{ measure = "duration_s" }]', "give one test, as in primary = {"),
        ('primary = { measure = "duration_s", efect = "speed" }', "did you mean 'effect'?"),
        ('secondary = ["effort", "efort"]', "analysis.secondary[2].measure"),
        (primary("effort", "condition") + '\nsecondary = ["effort"]', "this is the primary test already"),
        ("alpha = 5", "analysis.alpha"),
        ("exclude = { success_rate_under = 25 }", "so write 0.25"),
        ("exclude = { idle_over = 0.5 }", "did you mean 'idle_share_over'?"),
        ('blocks = ["mian"]', "did you mean 'main'?"),
        ('blocks = ["warm-up"]', "has only practice"),
        (primary("duration_s", "speed") + '\nblocks = ["before"]', "do not compare two levels of speed"),
    ],
)
def test_the_dry_run_refuses_a_plan_that_the_design_cannot_carry_out(plan, words, cli):
    assert words in cli.error("run", study_with(plan), "--dry-run")
    assert not Path("study/dry-runs").exists()


@pytest.mark.parametrize(
    "start",
    [
        lambda folder: herdlab.run_study(folder, "P01"),
        lambda folder: herdlab.serve(folder, port=0),
        lambda folder: herdlab.simulate_participants(folder, 1),
        lambda folder: herdlab.power(folder, 0.5),
        lambda folder: herdlab.preregister(folder, "plan.md"),
        lambda folder: _study_at(Path(folder)),
    ],
)
def test_nobody_can_begin_with_a_faulty_plan(start):
    with pytest.raises(herdlab.HerdlabError, match="no factor 'sped'"):
        start(study_with(primary("duration_s", "sped")))


def test_a_plan_needs_version_3():
    text = 'version = 2\nname = "Old"\nblocks = [{ name = "main", set = "single" }]\n[analysis]\n'
    with pytest.raises(herdlab.HerdlabError, match="analysis: this needs version = 3"):
        load_study(study_with("alpha = 0.01", text))


@pytest.mark.parametrize("effect", ["speed * condition", "Speed×Condition", "speed:condition", "speed x condition"])
def test_an_interaction_may_be_written_as_people_write_it_and_keeps_their_order(effect):
    effects = Expected(load_planned_study(study_with(primary("Duration_s", effect)))).effects
    assert (effects[0].role, effects[0].measure, effects[0].name) == ("primary", "duration_s", "speed * condition")
    assert "condition * speed" not in {each.name for each in effects}


def test_a_measure_alone_stands_for_all_its_effects_and_a_question_for_all_its_options():
    plan = 'primary = "effort"\nsecondary = ["how", "pushes", { measure = "duration_s", effect = "block" }]'
    roles = {(each.measure, each.name): each.role for each in Expected(load_planned_study(study_with(plan))).effects}
    assert [test for test, role in roles.items() if role == "primary"] == [("effort", "condition")]
    assert {test for test, role in roles.items() if role == "secondary"} == {
        *((f"how: {option}", "condition") for option in "abc"),
        *(("pushes", name) for name in ("condition", "speed", "block", "condition * speed", "condition * block")),
        ("duration_s", "block"),
    }


def test_the_dry_run_lists_the_plan_warns_of_a_confound_and_stores_the_plan(cli, caplog):
    plan = primary("duration_s", "block") + "\nalpha = 0.01\nparticipants = 21\nexclude = { idle_share_over = 0.07 }"
    text = cli.text("run", study_with(plan), "--dry-run")
    assert "Primary test: duration_s, block, at an alpha of 0.01" in text
    assert "excluded for being idle for over 7% of the time" in text
    assert (
        "row 19, analysis.primary: the effect of block is confounded with order: everyone had “before”" in caplog.text
    )
    assert "a full round is 2 people, so 21 cannot" in caplog.text
    stored = json.loads(Path("study/dry-runs/dry1/participant.json").read_text())
    assert stored["version"] == 4
    assert stored["protocol"]["analysis"]["primary"] == {"measure": "duration_s", "effect": "block"}


def test_a_shuffled_factor_gets_no_warning_and_a_fixed_one_does(caplog):
    herdlab.dry_run_study(study_with(primary("duration_s", "speed")))
    assert "confounded" not in caplog.text
    herdlab.dry_run_study(study_with(primary("duration_s", "speed"), STUDY.replace("shuffle", "fixed")))
    assert "speed is confounded with order: everyone had “fast”, then “slow”" in caplog.text


def test_a_study_without_a_plan_stores_none_and_the_dry_run_says_what_follows(cli):
    assert "every test will be exploratory" in cli.text(
        "run", study_with("", STUDY.removesuffix("[analysis]\n")), "--dry-run"
    )
    assert "analysis" not in json.loads(Path("study/dry-runs/dry1/participant.json").read_text())["protocol"]


def test_a_threshold_can_be_planned_and_the_other_measures_of_a_staircase_cannot():
    staircase = 'staircase = { setting = "sight_m", start = 40, step = -5, min = 5, max = 60 }'
    text = STUDY.replace('order = "shuffle"', staircase)
    assert Expected(load_planned_study(study_with(primary("threshold", "speed"), text))).effects[0].model
    with pytest.raises(herdlab.HerdlabError, match="do not compare two levels of speed"):
        load_planned_study(study_with(primary("duration_s", "speed"), text))


def test_a_secondary_interaction_keeps_its_own_order():
    plan = (
        primary("duration_s", "condition * speed")
        + '\nsecondary = [{ measure = "pushes", effect = "speed * condition" }]'
    )
    assert [each.name for each in Expected(load_planned_study(study_with(plan))).effects[:2]] == [
        "condition * speed",
        "speed * condition",
    ]


def test_a_primary_test_that_would_use_the_baseline_alone_is_warned_of_at_every_step(caplog):
    own = '{ name = "main", conditions = ["told"], set = "single", trials = [1, 2], order = "shuffle" }'
    text = STUDY.replace('{ name = "main", set = "single", trials = [1, 2], order = "shuffle" }', own)
    words = "only some conditions have (main), and uses only before"
    herdlab.dry_run_study(study_with(primary("duration_s", "condition"), text))
    assert f"{words}. To test those, list just them" in caplog.text
    assert words in herdlab.power("study", 0.5).warnings[0]
    assert words in herdlab.preregister("study", "a.md").read_text("utf-8")


def test_a_slope_in_a_block_that_can_end_early_is_warned_of():
    text = STUDY.replace('"before", set', '"before", until = { contained = 2, max_trials = 8 }, set')
    first, second = herdlab.power(study_with(primary("learning_slope_s", "condition"), text), 1).warnings
    assert "leaves out block = main, where nobody has a score" in first
    assert "before can end before that" in second


def test_a_plan_without_its_heading_is_told_so(cli):
    text = STUDY.removesuffix("[analysis]\n")
    assert "put the line [analysis] above it" in cli.error(
        "run", study_with(primary("effort", "condition"), text), "--dry-run"
    )


def test_answers_that_belong_to_no_block_are_tested_whichever_blocks_the_plan_names():
    plan = primary("effort", "condition") + '\nblocks = ["main"]'
    assert Expected(load_planned_study(study_with(plan))).effects[0].model


def test_a_study_with_one_cell_is_warned_of_its_order_and_of_a_cap_under_its_sample(caplog):
    text = STUDY.replace(
        'conditions = [{ name = "told", instructions = "Hurry." }, { name = "untold" }]', "online.max_participants = 9"
    )
    herdlab.dry_run_study(study_with(primary("duration_s", "block") + "\nparticipants = 10", text))
    assert "block is confounded with order" in caplog.text
    assert "max_participants admits only 9" in caplog.text


def test_a_plan_for_too_many_factors_is_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr("analysis.effects.testing.MOST_FACTORS", 2)
    with pytest.raises(herdlab.HerdlabError, match=r"analysis\.primary: 3 factors vary, and the limit is 2$"):
        load_planned_study(study_with(primary("duration_s", "condition * speed")))
