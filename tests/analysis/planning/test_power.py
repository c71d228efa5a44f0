"""`herdlab power`, against Cohen's figures, pingouin and drawn studies."""

import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pingouin
import pytest
from scipy import stats

import herdlab
from analysis.planning.power import EffectDesign
from tests.analysis.design.judging import watching_study
from tests.analysis.planning.powered import factorial_study, found_at_the_size_given, powered_study
from tests.analysis.report.test_analyze import ONE_CORE


@pytest.mark.parametrize(("name", "participants"), [("between", 128), ("within", 34), ("between pairs", 256)])
def test_an_effect_of_a_half_needs_what_cohen_s_tables_give(name, participants, cli):
    found = cli.json("power", powered_study("study", name), "--effect-size", 0.5)
    assert found["participants"] == participants
    below = [each for each in found["curve"] if each["participants"] < participants]
    assert below[-1]["power"] < 0.8 <= found["power"] < 0.81
    assert Path(found["figure"]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["between", "within", "between × within", "three levels within"])
def test_studies_that_are_drawn_at_that_size_find_the_effect(name):
    assert 0.76 <= found_at_the_size_given("study", name, 1000)[2] <= 0.85


def test_other_powers_and_alphas_are_those_of_pingouin():
    plan = 'primary = { measure = "duration_s", effect = "view" }\nalpha = 0.01'
    found = herdlab.power(factorial_study("study", {"view": 2}, {}, plan), -0.3, power=0.95)
    assert found.participants == 2 * math.ceil(pingouin.power_ttest(0.3, power=0.95, alpha=0.01))
    assert found.figure is None


def test_an_effect_size_is_a_difference_of_differences_or_that_of_the_farthest_levels():
    assert herdlab.power(powered_study("study", "between × between"), 1).participants == 128
    each = pingouin.power_anova(eta_squared=1 / 25, k=3, power=0.8)  # f² = d²/(2k) = 1/24
    assert herdlab.power(powered_study("study", "three levels between"), 0.5).participants == 3 * math.ceil(each)


def test_the_number_is_in_whole_rounds_of_orders_and_groups():
    blocks = ", ".join(f'{{ name = "{name}", set = "team", trials = [1] }}' for name in "abc")
    Path("study.toml").write_text(
        f'version = 3\nname = "x"\nblock_order = "latin-square"\nblocks = [{blocks}]\n'
        'conditions = [{ name = "alone" }, { name = "three", settings = { players = 3 } }]\n'
        'analysis = { primary = { measure = "duration_s", effect = "condition" } }'
    )
    found = herdlab.power(".", 0.5)
    # 128 units, of which a round has 12: six orders each of one person and of a group of three.
    assert (found.full_round, found.rounds, found.participants) == (24, 11, 264)
    assert "a group's mean score" in found.meaning


def test_judges_are_tested_against_chance_and_have_no_trials_to_be_excluded_by():
    watching_study(".", {"real": 1, "fake": 1}, tail='[analysis]\nprimary = "who_d_prime"\n')
    text = Path("study.toml").read_text()
    for effect in ("", "source", "chance", "Against chance"):
        Path("study.toml").write_text(
            text.replace('"who_d_prime"', f'{{ measure = "who_d_prime", effect = "{effect}" }}')
        )
        assert (found := herdlab.power(".", 0.5)).participants == 34
        assert found.effect == "against chance"
    Path("study.toml").write_text(text + "exclude = { success_rate_under = 0.5 }")
    with pytest.raises(herdlab.HerdlabError, match="go by the trials that are played"):
        herdlab.power(".", 0.5)


def test_without_a_plan_only_a_study_with_one_effect_has_an_answer(cli):
    found = herdlab.power(factorial_study("study", {"view": 2}, {}), 0.5)
    assert (found.participants, "declares no primary test" in found.warnings[0]) == (128, True)
    assert "[analysis]" in cli.error("power", factorial_study("study", {"view": 2}, {"speed": 2}), "--effect-size", 1)
    assert "nothing varies" in cli.error("power", factorial_study("study", {}, {}), "--effect-size", 1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "give either"),
        (("--effect-size", 1, "--pilot", "."), "give either"),
        (("--effect-size", 0), "other than 0"),
        (("--effect-size", "nan"), "other than 0"),
        (("--effect-size", 1e-4), "over 1,000,000 participants"),
        (("--effect-size", 1, "--difference", 3), "needs a --pilot"),
        (("--effect-size", 1, "--power", 80), "such as 0.8"),
        (("--effect-size", 1, "--power", 0.05), "such as 0.8"),
        (("--effect-size", 1, "--out", "curve.doc"), ".png, .pdf or .svg"),
        (("--pilot", "nowhere", "--difference", 1), "nowhere"),
    ],
)
def test_a_wrong_request_is_explained(flags, words, cli):
    assert words in cli.error("power", powered_study("study", "between"), *flags)


def test_a_huge_effect_still_needs_enough_for_a_test_and_no_curve_is_overwritten(cli):
    Path("herdlab-power.png").write_text("mine")
    found = cli.json("power", powered_study("study", "between"), "--effect-size", 1e300)
    assert (found["participants"], Path("herdlab-power.png").read_text()) == (4, "mine")
    assert "very large" in found["warnings"][0]


@pytest.fixture(scope="module")
def pilot(tmp_path_factory):
    """It has only one of the study's two views."""
    folder = factorial_study(tmp_path_factory.mktemp("pilot"), {}, {"speed": 2})
    herdlab.simulate_participants(folder, 5, workers=ONE_CORE)
    return folder


def test_a_pilot_gives_the_spread_of_the_score_that_is_tested_and_a_warning(pilot, cli):
    trials = pd.concat(pd.read_csv(path).assign(who=path.parent.name) for path in pilot.glob("virtual/*/summary.csv"))
    means = trials.pivot_table("duration_s", "who", "speed")
    for name, scores in (("between", means.mean(axis=1)), ("between × within", means.s2 - means.s1)):
        found = cli.json(
            "power", powered_study("study", name), "--pilot", pilot, "--difference", scores.std() / 2, "--jobs", 1
        )
        assert (found["spread"], found["participants"]) == (pytest.approx(scores.std()), 128)
        assert found["participants_if_spread_is_larger"] > 250
        assert "Virtual participants vary less than people" in found["warnings"][0]


def test_a_pilot_asks_for_the_difference_and_must_have_the_effect_s_levels(pilot, cli):
    asked = cli.error("power", powered_study("study", "within"), "--pilot", pilot, "--jobs", 1)
    assert "add --difference, with the smallest effect on duration_s that matters" in asked
    assert "vary less than people" in asked
    flags = ("--pilot", pilot, "--difference", 1, "--jobs", 1)
    assert "speed (s1, s2, s3)" in cli.error("power", powered_study("study", "three levels within"), *flags)
    plan = 'primary = { measure = "success_rate", effect = "speed" }'
    assert "do not vary" in cli.error("power", factorial_study("study", {}, {"speed": 2}, plan), *flags)
    plan = 'primary = "duration_s"\nexclude = { idle_share_over = 0 }'
    assert "rules have excluded 5" in cli.error("power", factorial_study("study", {}, {"speed": 2}, plan), *flags)
    one = ("--pilot", pilot / "virtual/V001", *flags[2:])
    assert "has 1 participant with every score" in cli.error("power", powered_study("study", "within"), *one)


def test_the_correction_costs_a_little_power_and_too_few_have_none():
    uncorrected = stats.ncf.sf(stats.f.isf(0.05, 2, 18), 2, 18, 10)
    assert uncorrected - 0.06 < EffectDesign((), (3,), 1, 1, 1, 0.05).power(1, 10) < uncorrected - 0.01
    assert EffectDesign((2,), (), 2, 2, 2, 0.05).power(1, 1) == 0


def test_a_factor_that_only_one_condition_meets_needs_twice_the_people():
    folder = factorial_study(
        "study",
        {},
        {"speed": 2},
        'primary = { measure = "duration_s", effect = "speed" }',
        block=', conditions = ["a"]',
    )
    text = (
        (folder / "study.toml")
        .read_text()
        .replace(
            "blocks = [",
            'conditions = [{ name = "a" }, { name = "b" }]\n'
            'blocks = [{ name = "other", set = "single", trials = [3], conditions = ["b"] }, ',
        )
    )
    (folder / "study.toml").write_text(text.replace('varies = "within"', 'varies = "within"\nblocks = ["main"]'))
    assert herdlab.power(folder, 0.5).participants == 68


def test_a_pilot_of_people_gets_no_warning_and_only_the_plan_s_blocks_count(pilot):
    for path in shutil.copytree(pilot / "virtual", Path("logs")).rglob("*.json"):
        if path.parent.name == "logs":
            sidecar = json.loads(path.read_text())
            context = sidecar["context"] | {
                "kind": "participant",
                "block": "main" if sidecar["trial"]["id"] == 1 else "other",
            }
            path.write_text(json.dumps(sidecar | {"source": "played", "context": context}))
        else:
            path.unlink()
    plan = 'primary = { measure = "duration_s", effect = "view" }\nblocks = ["main"]'
    found = herdlab.power(factorial_study("study", {"view": 2}, {}, plan), pilot="logs", difference=1, workers=ONE_CORE)
    first = [pd.read_csv(path).query("trial_id == 1").duration_s.mean() for path in pilot.glob("virtual/*/summary.csv")]
    assert (found.spread, found.warnings) == (pytest.approx(pd.Series(first).std()), [])
