"""Designs that can give a plausible wrong number, through `analyze`."""

import html
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from analysis.measures import trial_measures
from analysis.measures.trial_measures import Measure
from analysis.report.writing import write_report
from tests.analysis.report.test_analyze import ONE_CORE, table
from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import a_study
from tests.support import write_study
from tests.trials.participants.recruited import run

TWO_LIMITS = """
version = 2
name = "A deadline"
conditions = [{ name = "slow", settings = { parameters = { cows = { max_speed = 1.2 } } } }, { name = "fast" }]
blocks = [
    { name = "warm-up", set = "multi", trials = [1], practice = 1, settings = { time_limit_s = 1 } },
    { name = "free", set = "single", trials = [1, 2], settings = { time_limit_s = 120 } },
    { name = "deadline", set = "single", trials = [3, 4], settings = { time_limit_s = 5 } },
]
questions = [
    { key = "age", text = "?", type = "number", min = 18, max = 80 },
    { key = "ready", text = "?", type = "scale", when = "after-instructions" },
    { key = "effort", text = "?", type = "slider", when = "after-trial" },
    { key = "fun", text = "?", type = "slider", when = "after-block" },
]
"""


@pytest.fixture(scope="module")
def two_limits(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("two-limits")).joinpath("study.toml").write_text(TWO_LIMITS)
    herdlab.simulate_participants(folder, 6, workers=ONE_CORE)
    return folder


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr("analysis.report.build.write_report", without_figures)


def without_figures(folder, title, facts, notes, sections, workers):
    for section in sections:
        section.figures.clear()
    return write_report(folder, title, facts, notes, sections, workers)


def report_of(source, **tables):
    shutil.rmtree("out", ignore_errors=True)
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text)
    done = herdlab.analyze(source, "out", workers=ONE_CORE, **{name: f"{name}.csv" for name in tables})
    return text_of(done.report.read_text("utf-8"))


def text_of(page):
    return html.unescape(re.sub("<[^>]*>", " ", re.sub(r"</?(i|span|sub|dfn)\b[^>]*>", "", page)))


def contrast(measure, factor):
    return table("contrasts").set_index(["measure", "factor"]).loc[measure, factor].squeeze()


def test_a_deadline_caps_only_its_own_block_and_the_report_says_what_it_capped(two_limits):
    page = report_of(two_limits)
    means = table("trials").query("block == 'free'").groupby("condition").duration_s.mean()
    assert contrast("duration_s", "condition").difference == pytest.approx((means["fast"] - means["slow"]) / 2)
    assert means["fast"] - means["slow"] < -10
    for words in (
        "capped: 12 of 12 trials at 5 s in deadline",
        "120 s in free and 5 s in deadline",
        "The time limits differ",
        "exact sign test",
    ):
        assert words in page


def test_answers_before_any_manipulation_or_after_practice_are_in_no_contrast(two_limits):
    page = report_of(two_limits)
    contrasts, answers = table("contrasts"), table("answers").query("key == 'fun' and block != 'warm-up'")
    assert ({"age", "ready"} & set(contrasts.measure), "warm-up" in {*contrasts.a, *contrasts.b}) == (set(), False)
    assert contrast("fun", "condition").mean_a == pytest.approx(answers.query("condition == 'fast'").score.mean())
    assert {"age", "ready"} < set(table("answer_means").measure)
    assert "describe the sample, and were not tested: age (mean" in page


def test_an_exclusion_shifts_no_weight_and_is_named_with_its_reason(two_limits):
    page = report_of(
        two_limits, exclude="participant,trial,block,reason\nV001,1,free,attention lapse\nV002,,,failed attention check"
    )
    assert contrast("success_rate", "condition")[["mean_a", "mean_b"]].tolist() == [0.5, 0.5]
    assert "5 of 6 virtual participants; 1 was excluded by the experimenter (failed attention check)." in page
    assert "free (2 trials) and deadline (2 trials)" in page
    assert "We excluded 1 trial of the analysed participants (attention lapse)." in page


def test_answers_follow_their_trials_through_a_design_table_and_practice_of_another_set_does_not(two_limits):
    report_of(two_limits, design="trial,block\n1,odd\n2,even\n3,odd\n4,even")
    trials, answers = table("trials"), table("answers").query("key == 'effort'")
    joined = answers.merge(trials, on=["participant", "position", "block", "session"])
    assert (set(trials.query("practice == 1").block), len(joined)) == ({"warm-up"}, 24)
    assert contrast("effort", "block").mean_a == pytest.approx(joined.query("trial in (1, 3)").score.mean())


def test_a_block_that_was_left_is_not_scored_under_a_design_table_s_names_either(two_limits):
    shutil.copytree(two_limits, "study")
    for file in Path("study/virtual/V001/logs").glob("*_005_*"):
        file.unlink()
    report_of("study", design="trial,block\n1,one\n2,one\n3,two\n4,two")
    assert set(table("scores").query("participant == 'V001' and measure == 'duration_s'").block) == {"one"}


def test_a_trial_s_id_that_two_sets_have_needs_its_set():
    folder = write_study('set = "single"\ntrials = [1]\n[[blocks]]\nname = "more"\nset = "multi"\ntrials = [1]')
    herdlab.dry_run_study(folder)
    with pytest.raises(herdlab.HerdlabError, match="row 2: the sets multi and single each have a trial 1"):
        report_of(folder, design="trial,block\n1,a")
    report_of(folder, design="set,trial,block\nMulti,1,a")
    assert table("trials").block.tolist() == ["main", "a"]


def test_the_reference_is_the_first_condition_in_the_study_file():
    listed = ", ".join(f'{{ name = "{name}" }}' for name in ("control", "a", "b", "c2", "d", "e"))
    herdlab.simulate_participants(
        folder := write_study('set = "single"\ntrials = [1]', f"conditions = [{listed}]", 2), 6, workers=ONE_CORE
    )
    report_of(folder)
    assert set(table("contrasts").b) == {"control"}


def test_the_methods_count_a_team_s_trial_once():
    folder = write_study('set = "team"\ntrials = [1, 2]\nsettings = { players = 3, teammates = 0 }', version=2)
    herdlab.simulate_participants(folder, 2, workers=ONE_CORE)
    page = report_of(folder)
    assert ("trials for each was 2." in page, "Teams of three" in page, "4 of 4 trials" in page) == (True,) * 3
    assert ("Practice" in page.partition("We analysed")[2].partition("Time-outs")[0], "slope over" in page) == (
        False,
        False,
    )


def test_trials_with_a_stand_in_are_not_trials_with_a_person():
    block = (
        'set = "team"\ntrials = [1]\nsettings = { players = 2 }\n[[blocks]]\nname = "model"\nset = "team"\ntrials = [2]'
    )
    head = 'questions = [{ key = "judge", text = "?", type = "scale", when = "after-trial" }]'
    head += '\n[online]\nno_partner = "model"'

    async def two_alone_and_a_pair(folder):
        async with on_a_fake_clock(folder) as served:
            for names in ("A", "B", "CD"):
                clients = [await served.arrive(name) for name in names]
                await served.wait(300)
                await served.play(*clients)
                for client in clients:
                    await served.answer(client, 1 if len(names) == 1 else 7)
                    await served.play(client)
                    await served.answer(client, 4)

    run(two_alone_and_a_pair(folder := a_study(block, head)))
    page = report_of(folder)
    assert contrast("judge", "block")[["n", "mean_a", "mean_b"]].sort_values().tolist() == [1, 4, 7]
    assert set(table("scores").query("block != 'model'").participant) == {"C", "D"}
    assert set(table("learning").block) == {"main", "main (with a stand-in)", "model"}
    assert "In 2 trial(s), of 2 participant(s), a model stood in" in page


def test_a_conflicted_copy_counts_once_is_named_and_does_not_outlive_a_withdrawal(two_limits, cli):
    shutil.copytree(two_limits, "study")
    shutil.copytree("study/virtual/V002", "study/virtual/V002 (conflicted copy)")
    for file in (
        *Path("study/virtual/V003/logs").glob("*_002_*"),
        Path("study/virtual/V003/answers.json"),
        Path("study/study.toml"),
    ):
        shutil.copy(file, file.with_stem(f"{file.stem} (conflicted copy)"))
    notes = " ".join(cli.json("export", "study", "--answers", "--out", "first")["notes"])
    assert pd.read_csv("first/trials.csv").participant.value_counts().tolist() == [5] * 6
    assert len(pd.read_csv("first/participants.csv")) == 6
    status, page = cli.text("status", "study"), report_of("study")
    for copy in ("V002 (conflicted copy)", "answers (conflicted copy).json", "trial-01 (conflicted copy).csv"):
        assert (copy in notes, copy in status, copy in page) == (True,) * 3, copy
    assert ("study (conflicted copy).toml" in notes, len(herdlab.study_status("study")), len(table("trials"))) == (
        True,
        6,
        30,
    )
    cli.text("withdraw", "study", "V002")
    cli.text("export", "study", "--answers", "--out", "second")
    assert not any("V002" in path.read_text() for path in Path("second").iterdir())
    report_of("study")
    assert "V002" not in set(table("trials").participant)


BALANCED = """
version = 3
name = "Balanced"
block_order = "latin-square"
conditions = [{ name = "long", settings = { time_limit_s = 90 } }, { name = "short", settings = { time_limit_s = 5 } }]
blocks = [
    { name = "zero", set = "single", trials = [1], pinned = true, until = { contained = 1, max_trials = 2 } },
    { name = "young", set = "single", trials = [2, 3, 4] },
    { name = "old", set = "single", trials = [5] },
    { name = "next-day", set = "single", trials = [6], session = 2 },
]
"""


@pytest.fixture(scope="module")
def balanced(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("balanced")).joinpath("study.toml").write_text(BALANCED)
    herdlab.simulate_participants(folder, 4, workers=ONE_CORE)
    return folder


def test_the_methods_name_limits_by_condition_and_blocks_as_the_study_has_them(balanced):
    listed = "participant,block\nV001,young"
    page = report_of(balanced, exclude=listed)
    for words in (
        "The time limit was 90 s for the condition long and 5 s for the condition short.",
        "at 5 s in old for the condition short",
        "were zero (1 to 2 trials), young (3 trials), old (1 trial) and next-day (1 trial), in an order",
        "The block zero had a fixed place.",
        "The block zero ended after the first trial that was completed, or after 2 trials.",
        "Each contrast used the participants who had scores in all of its blocks.",
    ):
        assert words in page
    rows = table("contrasts")
    assert ("young", "old") in set(zip(rows.a, rows.b, strict=True))
    assert rows.query("factor == 'condition' and measure == 'success_rate'").limits_differ.tolist() == [True]


@pytest.mark.parametrize(
    ("listed", "gone"),
    [("session,trial\nV001,2,", [["next-day", 6]]), ("position,trial,Date\nV001,1,,today", [["zero", 1]])],
)
def test_a_list_of_exclusions_may_name_a_session_or_a_position(balanced, listed, gone):
    report_of(balanced)
    before = table("trials").set_index(["participant", "position"])
    page = report_of(balanced, exclude=f"participant,{listed}")
    after = table("trials").set_index(["participant", "position"])
    assert before.drop(after.index)[["block", "trial"]].to_numpy().tolist() == gone
    assert ("were not used: date" in page) == ("Date" in listed)


@pytest.mark.parametrize(
    ("listed", "told"),
    [
        ("trial,exclude\nV001,,yes\nV002,,no", "every row of this table is left out"),
        ("trial,Block name\nV001,1,zero", "call it block"),
        ("note\nV001,lag", "call it reason or delete it"),
        ("session\nV001,3", "they have no session 3"),
    ],
)
def test_a_list_of_exclusions_that_would_drop_more_than_it_means_is_refused(balanced, listed, told):
    with pytest.raises(herdlab.HerdlabError, match=told):
        report_of(balanced, exclude=f"participant,{listed}")


def test_a_design_table_s_group_cannot_span_conditions(balanced):
    with pytest.raises(herdlab.HerdlabError, match="row 2: the group 'control' has people in the conditions long and"):
        report_of(balanced, design="participant,group\nV001,control\nV002,control")


def test_a_log_that_is_lost_is_not_a_block_that_was_left(two_limits):
    shutil.copytree(two_limits, "study")
    for file in Path("study/virtual/V001/logs").glob("*_002_*"):
        file.unlink()
    next(Path("study/virtual/V002/logs").glob("*_003_*.csv")).write_text("damaged")
    page = report_of("study")
    assert table("left_out")[["participant", "reason"]].to_numpy().tolist() == [
        ["V001", "missing (1 of their logs)"],
        ["V002", "unreadable (1 of their logs)"],
    ]
    assert (contrast("duration_s", "condition").n, table("design").drop_outs.sum()) == (6, 0)
    assert "1 log could not be read. The files of 1 trial were missing." in page
    assert "free (2 trials)" in page


def test_a_study_that_was_edited_as_it_ran_is_pooled_with_a_warning():
    def more_take_part(rest):
        herdlab.simulate_participants(
            write_study(f'set = "single"\ntrials = [1]\n{rest}', version=2), 1, workers=ONE_CORE
        )
        return report_of("study")

    more_take_part("")
    assert "changed while it ran" not in more_take_part('[texts]\ndebrief = "Thank you."')
    page = more_take_part('settings = { physics = "paper" }')
    assert "For V003: blocks[1].settings.physics was not set, is now 'paper'." in page
    assert ("2 versions (n = 2, 1) were pooled" in page, "differed in the animals' physics" in page) == (True, True)


def test_conditions_with_no_block_in_common_are_named():
    blocks = 'set = "single"\ntrials = [1]\nconditions = ["a"]\n[[blocks]]\nname = "other"\nset = "single"\n'
    blocks += 'trials = [1]\nconditions = ["b"]'
    folder = write_study(blocks, 'conditions = [{ name = "a" }, { name = "b" }]', 2)
    herdlab.simulate_participants(folder, 4, workers=ONE_CORE)
    assert "no block in common, so their trials are not compared: a and b" in report_of(folder)
    report_of(folder, design="trial,block\n1,both")
    assert contrast("duration_s", "condition").n == 4


def test_a_measure_that_lacks_a_block_says_which_it_rests_on(two_limits):
    assert "only a part of the design: it leaves out block = deadline, for lack of scores" in report_of(two_limits)
    assert [contrast(each, "condition").blocks for each in ("duration_s", "pushes")] == ["free, deadline", "free"]


def test_a_pair_that_is_parted_by_a_table_is_named():
    async def a_pair(folder):
        async with on_a_fake_clock(folder) as served:
            await served.play(*[await served.arrive(name) for name in "AB"])

    run(a_pair(folder := a_study('set = "team"\ntrials = [1]\nsettings = { players = 2 }')))
    assert "1 shared trial(s), which still count for B" in report_of(folder, exclude="participant,trial\nA,1")
    page = report_of(folder, design="participant,condition\nA,leads\nB,follows")
    assert "played together in different conditions: A + B" in page


def test_one_entry_puts_a_measure_in_the_tables_the_contrasts_and_the_methods(two_limits, monkeypatch):
    new = Measure(
        "farthest_m", "Farthest out (m)", lambda seat: np.hypot(*seat.path.T).max(), words="how far they went"
    )
    monkeypatch.setattr(trial_measures, "MEASURES", (*trial_measures.MEASURES, new))
    for index in (trial_measures.BY_NAME, trial_measures.CONTRASTED):
        monkeypatch.setitem(index, new.name, new)
    report = report_of(two_limits)
    assert "and how far they went." in report
    assert "Farthest out (m)" in report
    fast = table("trials").query("condition == 'fast' and not practice")
    assert contrast("farthest_m", "condition").mean_a == pytest.approx(fast.farthest_m.mean(), rel=1e-4)
