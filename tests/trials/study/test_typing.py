"""What participants type as answers, and what experimenters type in a study file."""

import json
import shutil
from pathlib import Path

import pytest

import herdlab
from herdlab import HerdlabError
from tests.support import SAMPLES, make_set, write_study
from trials.study.design.loading import load_study
from trials.study.design.questionnaire.questions import Question
from trials.study.design.questionnaire.typed_numbers import readings_of

TYPED = {
    "2,500": [2.5, 2500],
    "2.500": [2.5, 2500],
    "-12,500": [-12.5, -12500],
    "1,75": [1.75],
    "0,500": [0.5],
    "2500,000": [2500],
    "2 500": [2500],
    "2'500.5": [2500.5],
    "1.234.567,8": [1234567.8],
    "1,00,000": [100000],
    "٢٥": [25],
    "۲۵": [25],
    "२५": [25],
    "２５．５": [25.5],
    "٢٫٥٠٠": [2.5],
    "−3": [-3],
    " ,5 ": [0.5],
    **dict.fromkeys(("1e3", "10²", "½", "1,2,3", "1,234,5", "1 2", "true", "-", "", "1D5", "9" * 400), []),  # noqa: RUF024
}
COUNTRIES = [*(f"Country {number}" for number in range(193)), "New Zealand", "Åland"]
INCOME_AND_COUNTRY = f"""questions = [
    {{ key = "income", text = "Income?", type = "number", min = 0 }},
    {{ key = "country", text = "Country?", type = "choice", options = {json.dumps(COUNTRIES)} }},
]"""


def test_a_typed_number_has_one_reading_or_two_or_none():
    assert {typed: readings_of(typed) for typed in TYPED} == TYPED


def test_a_reading_outside_the_limits_is_not_offered():
    assert Question(key="height", text="?", type="number", max=3).rules.answers_from("1,750") == [1.75]


def test_a_long_list_is_searched_whatever_the_case_and_accents():
    question = load_study(write_study(head=INCOME_AND_COUNTRY, version=2)).protocol.questions[1]
    assert (question.is_searched, question.options_with(" ALAND")) == (True, ["Åland", "New Zealand"])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("set = “single”", "“ is a curly quote"),
        ('set = "single”', "” is a curly quote"),
        ("set = ‘single’", "‘ is a curly quote"),
        ('set\u00a0= "single"', "no-break space"),
        ('set = \u200b"single"', "zero-width space"),
        ('set＝"single"', "type = instead"),
        ('set = "C:\\Users\\lab\\pilot.csv"', "forward slashes"),
        ('set = "sets\\data.csv"', "forward slashes"),
        ("set = single", "text goes in quotes"),
        ('set = "single', "a quote is not closed"),
        ('set: "single"', "key = value"),
        ('name = "again"', "given twice"),
        ("pinned = True", "lower case"),
        ("break_s = 1,5", "with a point"),
        ("break_s = 30 s", "without its unit"),
        ("break_s = –3", "type - instead"),
        ("trials = [1 2]", "a comma"),
        ('instructions = "Press "W" now"', "within a text"),
        ('instructions = """Never closed', "a quote is not closed"),
        ("trials = [6-9]", "cannot hold a range"),
        ("trials = [1, 6–9]", "cannot hold a range"),
        ("[settings]", "there already"),
        ("```toml", "came with copied text"),
    ],
)
def test_a_mistake_in_toml_shows_its_row_and_names_its_cause(row, cause):
    with pytest.raises(HerdlabError) as refusal:
        load_study(write_study(f"{row}\n\n# The end."))
    told, shown, _ = str(refusal.value).splitlines()
    assert ("study.toml: row 9: " in told, cause in told) == (True, True), told
    assert shown.strip() == row.replace("\u00a0", " ").replace("\u200b", " ")


@pytest.mark.parametrize(
    ("rest", "told"),
    [
        ('instructions = """Open\n\n[texts]\ndebrief = """\nThank you.\n"""', "row 10: not valid TOML: a quote is not"),
        ("seed = 3", r"row 10, blocks\[1\].seed: unknown key here; it belongs at the top"),
        ("time_limit_s = 3", "row 10, .*it belongs in the table settings"),
    ],
)
def test_a_mistake_is_blamed_on_its_cause_and_not_on_what_follows(rest, told):
    with pytest.raises(HerdlabError, match=told):
        load_study(write_study(f'set = "single"\n{rest}'))


def test_rich_text_is_named():
    (write_study() / "study.toml").write_text("{\\rtf1\\ansi\nname = 1}")
    with pytest.raises(HerdlabError, match="choose plain text"):
        load_study("study")


def test_a_windows_path_works_or_is_explained():
    Path("study/sets").mkdir(parents=True)
    herdlab.save_trials(make_set(), "study/sets/trials.toml")
    assert len(load_study(write_study("set = 'sets\\trials.toml'")).sets["main"].trials) == 1
    with pytest.raises(HerdlabError, match=r"row 9, blocks\[1\].set: .*forward slashes"):
        load_study(write_study('set = "sets\\trials.toml"'))


@pytest.mark.parametrize("name", ["study.toml.txt", "study.txt", "inner/study.toml"])
def test_a_study_file_under_another_name_is_named(name):
    Path("study", name).parent.mkdir(parents=True)
    Path("study", name).touch()
    with pytest.raises(HerdlabError, match=name.removesuffix("/study.toml")):
        load_study("study")


@pytest.mark.parametrize(
    ("table", "key", "rest"),
    [("questions", "key", 'text = "?"'), ("blocks", "name", 'set = "multi"'), ("conditions", "name", "")],
)
def test_a_repeated_name_is_reported_at_the_second(table, key, rest):
    entry = f'[[{table}]]\n{key} = "twice"\n{rest}\n'
    with pytest.raises(HerdlabError, match=f"row 14, .*two {table} are called 'twice'"):
        load_study(write_study(f'set = "single"\n{entry}{entry}'))


def test_a_fault_in_a_parameter_file_or_at_the_top_of_a_set_names_its_row(cli):
    Path("values.toml").write_text("version = 1\n\n[parameters.cows]\nalfa = 1\n")
    assert "row 3" in cli.error("simulate", "single", "--params", "values.toml")
    herdlab.save_trials(make_set(), "set.toml")
    Path("set.toml").write_text("# Ours\ntime_limit_s = -1\n" + Path("set.toml").read_text())
    assert "row 2, time_limit_s" in cli.error("simulate", "set.toml")


def perturbed_study(rest, version):
    values = {"cows": {"alpha": 5.0}, "dpmp-sca": {"k_g": 20.0}}
    trials = make_set(count=4)
    changed = [each.model_copy(update={"parameters": values}) for each in trials.trials[2:]]
    Path("study").mkdir(exist_ok=True)
    Path("study/set.toml").unlink(missing_ok=True)
    herdlab.save_trials(trials.model_copy(update={"trials": (*trials.trials[:2], *changed)}), "study/set.toml")
    return write_study(f'set = "set.toml"\n{rest}', version=version)


ALPHA = "settings = { parameters = { cows = { alpha = 14 } } }"
IN_TWO_BLOCKS = 'trials = [1, 2]\n[[blocks]]\nname = "later"\nset = "set.toml"\ntrials = [3, 4]\n'


@pytest.mark.parametrize(
    ("rest", "told"),
    [
        (ALPHA, "trials 1, 2 of main have the default; trials 3, 4 of main have 5.0"),
        (f'{IN_TWO_BLOCKS}[[conditions]]\nname = "a"\n{ALPHA}', "trials 3, 4 of later have 5.0"),
        ('settings = { population = "merino" }', "the same alpha"),
        ('settings = { teammates = 1, herder = "dpmp-embodied" }', "the same k_g"),
        ('[[conditions]]\nname = "a"\nsettings = { herder = "still" }', "no trial of this condition has a teammate"),
        ('[texts]\ndebrief = "You get {bonus}."', "the study has no table [bonus]"),
        ('[bonus]\n[texts]\ndebrief = "You get {Bonus}."', "did you mean {bonus}"),
        ('instructions = "Hello, {name}."', "nothing is filled in for {name}"),
    ],
)
def test_version_2_warns_of_what_version_3_refuses(rest, told, caplog):
    herdlab.dry_run_study(perturbed_study(rest, version=2))
    assert told in caplog.text
    with pytest.raises(HerdlabError) as refusal:
        herdlab.dry_run_study(perturbed_study(rest, version=3))
    assert told in str(refusal.value)
    assert len(herdlab.study_status("study")) == 1


@pytest.mark.parametrize(
    "rest",
    [
        f"practice = 2\n{ALPHA}",
        'settings = { population = "cows", teammates = 1, herder = "dpmp-sca" }',
        f"{IN_TWO_BLOCKS}{ALPHA}",
        ALPHA.replace("alpha", "beta").replace("14", "0.25"),
        "instructions = 'A set is written \\{one}.'",
    ],
)
def test_a_setting_that_erases_nothing_is_allowed(rest):
    assert load_study(perturbed_study(rest, version=3)).protocol.version == 3


def test_a_stored_study_of_version_3_still_runs():
    Path("study").mkdir()
    shutil.copy(SAMPLES / "study-v3.toml", "study/study.toml")
    assert herdlab.dry_run_study("study").progress.state == "complete"


def test_a_start_is_checked_against_the_zone_that_will_be_played(cli):
    herdlab.dry_run_study(folder := perturbed_study("", version=2))
    perturbed_study("settings = { parameters = { cows = { zone_radius = 30 } } }", version=2)
    assert "row 10, blocks[1].settings.parameters.cows.zone_radius: trial 1" in cli.error("run", folder, "--dry-run")
    assert "starts inside the zone" in cli.error("simulate", "study/set.toml", "--set", "zone_radius=30")
    assert len(herdlab.study_status(folder)) == 1
