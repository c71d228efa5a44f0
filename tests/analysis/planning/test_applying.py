"""A plan in `analyze`: roles, exclusion rules, changes of plan, and the report's first screen."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pingouin
import pytest
from scipy import stats

import herdlab
from agents.herder import Bystander, Command
from analysis.data.dataset import load_dataset
from analysis.data.trial_summary import Method, summarise
from analysis.design.analysed import Analysed
from analysis.planning.expected import Expected
from analysis.planning.findings import Findings
from analysis.planning.history import PlanHistory
from analysis.report.results.opening import opening
from tests.analysis.design.judging import observer, take_part, watching_study
from tests.analysis.design.test_misleading import no_figures, report_of, text_of  # noqa: F401
from tests.analysis.report.test_analyze import ONE_CORE, table
from tests.support import SAMPLES, make_setup
from trials.runs.run import LogDestination, TrialRun
from trials.study.design.loading import load_study
from trials.study.records import read_enrolment

SET = """format = "herdlab-trials"
version = 2
name = "near"
trials = [
    { id = 1, herders = [{ x = 0, y = -17, heading_deg = 0 }], targets = [{ x = 0, y = -7 }] },
    { id = 2, herders = [{ x = 1, y = -19, heading_deg = 0 }], targets = [{ x = 0, y = -8 }] },
]
"""
STUDY = """format = "herdlab-study"
version = 3
name = "Planned"
conditions = [{ name = "told", instructions = "**Hurry** up." }, { name = "untold" }]
factors = [{ name = "speed", varies = "within", levels = { fast = {}, slow = { herder_speed = 2 } } }]
blocks = [{ name = "main", set = "near.toml", order = "shuffle" }]
questions = [{ key = "effort", text = "How hard?", type = "slider", low = "Easy", when = "after-trial" }]
"""
PLAN = """[analysis]
question = "Does <speed> matter?"
primary = { measure = "duration_s", effect = "speed" }
secondary = ["effort", { measure = "path_length_m", effect = "speed" }]
exclude = { idle_share_over = 0.9, success_rate_under = 0.5, frame_rate_under = 20 }
"""


def made(folder, text, count):
    folder.mkdir(exist_ok=True)
    (folder / "near.toml").write_text(SET)
    (folder / "study.toml").write_text(text)
    herdlab.simulate_participants(folder, count, workers=ONE_CORE)
    return folder


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    return made(tmp_path_factory.mktemp("planned"), STUDY + PLAN, 12)


@pytest.fixture
def study(planned):
    return shutil.copytree(planned, Path("study"))


def first_screen():
    return " ".join(
        text_of(Path("out/report.html").read_text("utf-8").partition("<nav>")[0].partition("<body>")[2]).split()
    )


def edit_sidecars(study, participant, **changes):
    for path in (study / "virtual" / participant / "logs").glob("*.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def at_frame_rate(hz):
    return dict.fromkeys(("mean_ms", "median_ms", "p99_ms", "max_ms"), 1000 / hz) | {
        "frames": 9,
        "refresh_hz": 60,
        "dropped_frames": 0,
        "lag_s": 0,
    }


def test_effects_have_their_roles_and_each_family_its_own_correction(planned):
    report_of(planned)
    effects = table("effects")
    assert list(effects)[:10] == [
        "measure",
        "effect",
        "role",
        "F",
        "df1",
        "df2",
        "p",
        "p_holm",
        "partial_eta_squared",
        "n",
    ]
    roles = {role: list(zip(own.measure, own.effect, strict=True)) for role, own in effects.groupby("role")}
    assert roles["primary"] == [("duration_s", "speed")]
    assert set(roles["secondary"]) == {
        ("path_length_m", "speed"),
        *(("effort", each) for each in ("condition", "speed", "condition * speed")),
    }
    for _, own in effects.dropna(subset="p").groupby("role"):
        assert own.p_holm.tolist() == pytest.approx(pingouin.multicomp(own.p.to_numpy(), method="holm")[1].tolist())
    means = table("trials").groupby(["participant", "condition", "speed"]).duration_s.mean().reset_index()
    theirs = pingouin.mixed_anova(means, "duration_s", "speed", "participant", "condition")
    assert effects.query("measure == 'duration_s'").F.tolist() == pytest.approx(theirs.F[[1, 0, 2]].tolist(), abs=1e-5)
    contrasts = table("contrasts").dropna(subset="p")
    assert contrasts.p_holm_all.tolist() == pytest.approx(
        pingouin.multicomp(contrasts.p.to_numpy(), method="holm")[1].tolist()
    )
    expected = Expected(load_study(planned)).effects
    assert [(each.measure, each.name, each.role) for each in expected] == list(
        effects.iloc[:, :3].itertuples(index=False)
    )


def test_the_first_screen_has_the_question_who_took_part_and_the_result_with_its_interval(planned, cli):
    printed = cli.text("analyze", planned, "--out", "out", "--jobs", 1)
    row, screen = table("effects").iloc[0], first_screen()
    means = table("trials").pivot_table("duration_s", "participant", "speed")
    sentence = re.search(
        r"Duration was significantly higher for “slow” \(M = (\S+) s, SD = (\S+)\) than for “fast” \(M = (\S+) s, SD = "
        r"(\S+)\), difference = (\S+) s, 95% CI \[(\S+), (\S+)\], F\(1, 10\) = (\S+), p < \.001, ηp² ",
        screen,
    )
    *numbers, f = map(float, sentence.groups())
    by_hand = means[["slow", "fast"]].agg(["mean", "std"]).T.to_numpy().ravel()
    assert numbers == pytest.approx([*by_hand, row.difference, row.ci_low, row.ci_high], abs=0.00051)
    assert f == round(row.F, 2)
    for words in (
        "Does <speed> matter?",
        "Duration was higher for “slow” than for “fast”.",
        "12 virtual participants in the results: 6 “told”, 6 “untold”.",
        "rules excluded nobody. For 12 participants, a rule could not be checked.",
        "has not been changed since",
        "Duration: the time until",
    ):
        assert words in screen
    assert sentence[0] in printed
    page = Path("out/report.html").read_text("utf-8")
    assert (page.count("<dfn>Duration<"), "<speed>" in page, "<i>F</i>(1, 10)" in page) == (1, False, True)
    assert not re.search("<th[^>]*>(First|Second)<", page)
    assert re.search("<th[^>]*>told</th><th[^>]*>untold</th>", page)
    shown, folded = map(text_of, page.split("<details>", 1))
    assert "Secondary results" in shown
    for title in ("that no plan declared", "Hedges' g between people", "have a flag", "The paper's Table 3"):
        assert (title in shown, title in folded) == (False, True)
    for words in (
        "The condition told had instructions of its own (“Hurry up.”)",
        "In main, trials came in a random order.",
        "effort, after each trial: “How hard?” (a slider from 0, “Easy”, to 100)",
        "The primary test was the main effect of speed on duration.",
        "could not be checked for 12 participants",
    ):
        assert words in shown


def test_each_rule_is_applied_and_counted_and_the_test_is_also_shown_without_them(study):
    report_of(study)
    everyone = table("effects").iloc[0]
    edit_sidecars(study, "V001", timing=at_frame_rate(19))
    edit_sidecars(study, "V002", timing=at_frame_rate(20))
    edit_sidecars(study, "V003", timing=at_frame_rate(5), outcome="timeout")
    page = report_of(study, exclude="participant\nV012")
    assert table("exclusion_counts")[["excluded", "unchecked"]].to_numpy().tolist() == [[0, 0], [1, 0], [2, 8], [2, 8]]
    assert table("exclusions").query("excluded == 1").participant.tolist() == ["V001", "V003"]
    assert set(table("effects").n) == {9}
    for name in ("trials", "scores", "answers", "cell_means"):
        assert not {"V001", "V003"} & set(table(name).to_numpy().ravel()), name
    assert table("left_out").reason[1].startswith("excluded by the plan: a success rate under 50% and a frame rate")
    assert table("primary")[["analysis", "n"]].to_numpy().tolist() == [
        ["as planned", 9],
        ["without the exclusion rules", 11],
    ]
    assert "Left out: 2 by the plan's rules and 1 for other reasons, of 12 who began." in first_screen()
    assert "Without the exclusion rules: difference" in first_screen()
    assert "2 were excluded by the rules of the analysis plan" in page
    assert "a success rate under 50% (n = 1) or a frame rate under 20 Hz (n = 2)" in page
    report_of(study)
    assert table("primary").F[1] == pytest.approx(everyone.F)


def test_a_group_is_excluded_with_its_member(study):
    edit_sidecars(study, "V001", timing=at_frame_rate(10))
    page = report_of(study, design="participant,group\nV001,a\nV003,a")
    assert table("exclusions").query("excluded == 1").reason.tolist()[1] == "another member of their group met a rule"
    assert table("exclusion_counts").excluded.tolist() == [0, 0, 1, 1, 2]
    assert (table("effects").n[0], "(1 more participant)" in page) == (10, True)


class Dawdles(Bystander):
    def command(self, observation):
        return Command(turn_deg=1) if observation.tick < 10 else Command(strafe=observation.tick < 25)


def test_idleness_is_read_from_the_commands_of_a_log_that_does_not_state_it():
    with TrialRun(
        make_setup(with_person=True, time_limit_s=2), LogDestination(Path("a.csv"), "A", {}), {0: Dawdles()}
    ) as run:
        while not run.over:
            run.tick()
    assert summarise(herdlab.read_log("a.csv")).idle_share == 0.75


def test_when_the_rules_exclude_everyone_the_report_says_so_and_has_the_test_without_them(study):
    (study / "study.toml").write_text(STUDY + PLAN.replace("idle_share_over = 0.9", "idle_share_over = 0"))
    report_of(study)
    assert "The primary test could not be done" in first_screen()
    assert "0 “told”, 0 “untold”. Left out: 12 by the plan's rules" in first_screen()
    assert "nobody who is in the results has a score of duration_s" in first_screen()
    assert "That is significant, so the result depends on the rules." in first_screen()
    assert table("primary").n.tolist() == [0, 12, 12]


def test_a_plan_that_was_changed_is_used_and_told_beside_the_first_one_s_result(study):
    report_of(study)
    first = table("effects").iloc[0]
    (study / "study.toml").write_text(STUDY + PLAN.replace("duration_s", "pushes"))
    page = report_of(study)
    assert table("effects").measure[0] == "pushes"
    assert (
        "changed after the first virtual participant: primary.measure was 'duration_s', is now 'pushes'"
        in first_screen()
    )
    assert "First plan Its test was of speed on duration" in first_screen()
    assert table("primary").set_index("analysis").F["as first declared"] == first.F
    assert "The study was changed" not in page


def test_later_participants_do_not_hide_a_change_even_when_they_are_analysed_alone(study):
    (study / "study.toml").write_text(STUDY + PLAN + "alpha = 0.1")
    herdlab.simulate_participants(study, 1, workers=ONE_CORE)
    report_of(study / "virtual/V013")
    assert "alpha was 0.05, is now 0.1" in first_screen()
    (study / "study.toml").write_text(STUDY + PLAN + "# Back again.")
    assert "The study was changed" not in report_of(study)
    assert "changed back: 1 of the 13 virtual participants began with another" in first_screen()


def test_with_no_plan_all_is_exploratory_and_one_that_came_later_is_said_to_have(study):
    (study / "study.toml").write_text(STUDY)
    report_of(study)
    assert set(table("effects").role) == {"exploratory"}
    assert "it was removed, after 12 of the 12 virtual participants had begun with one" in first_screen()
    report_of(made(Path("unplanned"), STUDY, 4))
    assert "No analysis plan was declared, so every result is exploratory" in first_screen()
    assert not Path("out/tables/primary.csv").exists()
    Path("unplanned/study.toml").write_text(STUDY + PLAN)
    report_of("unplanned")
    assert "added when 4 of the 4 virtual participants had begun, and so was not declared in advance" in first_screen()


def test_data_away_from_its_study_keeps_its_stored_plan(study):
    shutil.copytree(study / "virtual", "elsewhere")
    for source, text in (("elsewhere", STUDY), (study, "not = a [study"), (study, "")):
        (study / "study.toml").write_text(text)
        report_of(source)
        assert table("effects").role[0] == "primary"
        assert "has not been changed since" in first_screen()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"duration_s"', '"duration"', "row 10, analysis.primary.measure"),
        ("question =", "blocks = ['mian']\nquestion =", "did you mean 'main'?"),
        ("question =", "alpha = 5\nquestion =", "row 9, analysis.alpha"),
        ('"effort",', '"effort,', "row 11"),
    ],
)
def test_a_faulty_edit_of_the_plan_is_refused_before_anything_is_written(study, old, new, words, cli):
    (study / "study.toml").write_text(STUDY + PLAN.replace(old, new))
    assert words in cli.error("analyze", study, "--out", "out", "--jobs", 1)
    assert not Path("out").exists()


def test_a_planned_test_that_the_data_does_not_allow_yet_is_a_row_with_the_reason(study):
    (study / "study.toml").write_text(STUDY + PLAN.replace('effect = "speed" }\nsec', 'effect = "condition" }\nsec'))
    report_of(study / "virtual/V001")
    row = table("effects").iloc[0]
    assert (row.role, row.effect, np.isnan(row.F)) == ("primary", "condition", True)
    assert "do not compare two levels of condition" in row.note
    assert row.note in first_screen()


def test_only_the_plan_s_blocks_are_tested(study):
    (study / "study.toml").write_text(STUDY + PLAN + 'blocks = ["second"]')
    page = report_of(study, design="trial,block\n1,first\n2,second")
    means = table("trials").query("block == 'second'").pivot_table("duration_s", "participant", "speed")
    assert table("effects").difference[0] == pytest.approx((means.slow - means.fast).mean(), abs=1e-5)
    assert "Only the scores of second were tested." in page


@pytest.mark.parametrize(
    ("d_prime", "answer"),
    [
        (3, "Participants can tell “real” and “fake” apart."),
        (-1.5, "judged worse than chance"),
        (0, "no clear evidence that participants can tell"),
    ],
)
def test_the_first_screen_says_whether_people_could_tell(d_prime, answer):
    watched = watching_study("study", {"real": 3, "fake": 3}, tail='[analysis]\nprimary = "who_d_prime"')
    rng = np.random.default_rng(0)
    for name in "ABCDEF":
        take_part(watched, name, observer(d_prime, 0, lambda _: rng.normal()))
    report_of("study")
    assert "Can participants tell “real” and “fake” apart?" in first_screen()
    assert answer in first_screen()
    assert "only 3 trials of a level" in first_screen()
    assert "no person played any" in first_screen()
    assert table("effects").p[0] == pytest.approx(stats.ttest_1samp(table("judges").d_prime, 0).pvalue, rel=1e-4)


def test_judges_who_are_all_perfect_get_an_exact_test():
    watched = watching_study("study", {"real": 1, "fake": 1}, tail='[analysis]\nprimary = "who_accuracy"')
    for name in "ABCDEF":
        take_part(watched, name, lambda source: source)
    report_of("study")
    assert "Participants can tell" in first_screen()
    assert "The mean accuracy was 1.00. An exact test gives p = .031." in first_screen()


def test_a_damaged_sidecar_costs_its_trial_alone_and_nobody_vanishes(study):
    sorted((study / "virtual/V001/logs").glob("*.json"))[-1].write_text("")
    for path in (study / "virtual/V002/logs").glob("*.json"):
        path.write_text("")
    page = report_of(study)
    assert (
        "11 virtual participants in the results: 6 “told”, 5 “untold”. Left out: 1, of 12 who began." in first_screen()
    )
    assert table("left_out")[["left_out", "reason"]].to_numpy().tolist() == [
        ["in part", "unreadable (1 of their logs)"],
        ["wholly", "unreadable (4 of their logs)"],
    ]
    assert "were missing" not in page
    assert "The means weigh each cell equally" in first_screen()


def test_the_methods_have_both_values_of_a_level_that_was_edited_and_the_study_s_own_parameters(cli):
    text = STUDY + "settings.parameters.cows.stop_speed = 0.2\n" + PLAN
    made(Path("study"), text, 2)
    made(Path("study"), text.replace("herder_speed = 2", "herder_speed = 3"), 1)
    assert "Caution: The study itself was changed" in cli.text("analyze", "study", "--out", "out", "--jobs", 1)
    page = text_of(Path("out/report.html").read_text("utf-8"))
    assert "slow (herder_speed = 2 for 2 or herder_speed = 3 for 1)" in page
    assert "from their usual values: cows.stop_speed = 0.2." in page


def test_an_erased_person_may_have_been_first_and_conditions_from_a_table_replace_the_study_s(study):
    herdlab.analyze(study, study / "results", workers=ONE_CORE)
    (study / "results/figures").mkdir()
    (study / "results/figures/primary.svg").write_text("<svg/>")
    herdlab.erase(study, "V001")
    assert not [path for path in (study / "results").rglob("*") if path.is_file()]
    rows = "".join(f"V{number:03d},{'old' if number < 7 else 'young'}\n" for number in range(2, 13))
    assert "has no scores for condition" not in report_of(study, design="participant,condition\n" + rows)
    assert "Someone who was erased may have begun earlier" in first_screen()


def test_an_event_that_never_came_is_told_beside_the_primary_result():
    text = STUDY.replace("herder_speed = 2", "events = [{ at_s = 200, herder_speed = 2 }]")
    assert "never reached has no figure" in report_of(made(Path("study"), text + PLAN, 2))
    assert "Of the 4 trials with an event, 4 ended before it came" in first_screen()


def test_a_stored_plan_is_never_refused_and_its_first_screen_shows_no_other_measure(study):
    (study / "study.toml").write_text(STUDY + PLAN.replace('"duration_s"', '"effort"'))
    herdlab.simulate_participants(study, 1, workers=ONE_CORE)
    (study / "virtual/V013/answers.json").unlink()
    assert herdlab.study_status(study)[0].warnings[-1] == "since they began, the analysis plan changed"
    dataset = load_dataset([study / "virtual/V013"], Method(), ONE_CORE)
    everyone = Analysed.of(dataset, study / "virtual/V013")
    assert opening(Findings(everyone, PlanHistory.of(everyone))).figures == {}
    report_of(study / "virtual/V013")
    assert "The primary test could not be done" in first_screen()
    report_of(shutil.copytree(study / "virtual", Path("elsewhere")))
    assert table("effects").measure[0] == "effort"


def test_blocks_from_a_table_are_not_called_counterbalanced():
    blocks = 'blocks = [{ name = "a", set = "near.toml" }, { name = "b", set = "near.toml" }]'
    folder = made(Path("study"), f'version = 3\nname = "x"\nblock_order = "latin-square"\n{blocks}', 2)
    assert "Latin square" in report_of(folder)
    assert "Latin square" not in report_of(folder, design="trial,block\n1,early\n2,late")


def test_the_stored_sample_of_a_plan_opens_whole():
    sample = shutil.copytree(SAMPLES / "planned-v4", Path("sample"))
    stored = read_enrolment(sample / "dry-runs/dry1").protocol.analysis
    assert stored == load_study(sample).protocol.analysis
    assert (stored.alpha, stored.exclude.frame_rate_under, stored.secondary[0].measure) == (0.01, 20, "success_rate")
    report_of(sample)
    assert "Do they differ?" in first_screen()
    assert "has not been changed since" in first_screen()


def test_a_number_in_an_id_is_not_taken_for_the_place_of_a_damaged_trial(study):
    herdlab.dry_run_study(study, "P_004")
    *_, third, fourth = sorted((study / "dry-runs/P_004/logs").glob("*.json"))
    third.write_text("")
    fourth.unlink()
    fourth.with_suffix(".csv").unlink()
    report_of(study / "dry-runs")
    assert table("left_out").reason.tolist() == ["unreadable (1 of their logs); did not finish main"]
