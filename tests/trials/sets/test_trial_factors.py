"""A set's factors and events, in each form that a set is kept in."""

from pathlib import Path

import pytest

from game.editor.model import set_changes
from game.editor.model.findings import findings_of
from game.editor.model.set_file import SetFile
from herdlab import HerdlabError, generate_trials, load_trials, save_trials
from tests.trials.study.design.written import cows, write_set

EVENTS = (
    'settings.events = [{ at_s = [1, 2], sight_m = "none", parameters.cows.alpha = 5 }, { at_s = 9, minimap = false }]'
)
TABLE = (
    "trial_id,num_players,num_targets,p1_x,p1_z,p1_ang,%s,t1_x,t1_z\n1,1,1,0,-30,0,%s,20,10\n2,1,1,0,-30,0,%s,20,10\n"
)


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_a_generated_mix_is_labelled_in_every_form(suffix, cli):
    cli.text("trials", "generate", "--count", 4, "--targets", "1,3", "--herders", 2, "--out", f"a.{suffix}")
    trials = load_trials(f"a.{suffix}").trials
    assert [(len(each.targets), each.factors) for each in trials] == [(1, {"cows": "one"}), (3, {"cows": "three"})] * 2
    assert "three" in cli.text("trials", "show", f"a.{suffix}")


def test_numbers_of_targets_that_cannot_be_mixed_are_refused(cli):
    assert "several as in 1,3, not '1.5'" in cli.error("trials", "generate", "--targets", "1.5")
    assert "only one number" in cli.error("trials", "generate", "--targets", "8,9", "--flock", "merino")


def test_one_number_of_targets_gives_the_set_that_it_always_gave():
    assert generate_trials(20, targets=[1], seed=1).trials == load_trials("single").trials


@pytest.mark.parametrize(
    ("count", "targets", "cause"), [(5, (1, 3), "ask for 6"), (4, (3, 3), "once"), (4, (0, 1), "not 0")]
)
def test_a_mix_that_is_not_balanced_is_refused(count, targets, cause):
    with pytest.raises(HerdlabError, match=cause):
        generate_trials(count, targets=targets)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_table_keeps_levels_as_text_and_says_that_it_loses_events(suffix, caplog):
    write_set('factors = { Cows = 3, note = "=1+1" }\n' + EVENTS, "")
    again = load_trials(save_trials(load_trials("set.toml"), f"set.{suffix}"))
    assert [each.factors for each in again.trials] == [{"cows": "3", "note": "=1+1"}, {}]
    assert "a table cannot hold the setting events, the capitals of the factor Cows" in caplog.text


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("factors.cows", "one", "One"), "row 3, column factors.cows: 'One' would be another level than the earlier"),
        (("factors.block", "a", "b"), "row 2, column factors.block: the tables have a column block"),
        (("FACTORS.COWS", "", ""), "row 1, column factors.cows: no trial has a level here"),
        (("factor.cows", "a", "b"), "did you mean factors.cows?"),
        (("factors.a,factors.a", "a,a", "b,b"), "this column appears twice"),
    ],
)
def test_a_fault_in_a_tables_factors_has_its_row_and_column(cells, cause, cli):
    Path("set.csv").write_text(TABLE % cells)
    assert cause in cli.error("trials", "check", "set.csv")


@pytest.mark.parametrize(
    ("trials", "head", "cause"),
    [
        (["factors.cows = 1", "factors.Cows = 3"], "", "row 9, factors.Cows: an earlier trial calls this factor cows"),
        ([f"factors.n = {number}" for number in range(51)], "", "at most 50 levels"),
        ([f"factors.f{number} = 1" for number in range(21)], "", "at most 20 factors"),
        (["", EVENTS], "time_limit_s = 9", "row 9, settings.events[2].at_s: an event must come before the time limit"),
        (["", "settings.time_limit_s = 5"], EVENTS, "row 3, settings.events[2].at_s"),
    ],
)
def test_check_names_a_fault_in_factors_or_events(trials, head, cause, cli):
    write_set(*trials, head=head)
    assert cause in cli.error("trials", "check", "set.toml")


def test_an_event_that_no_study_could_mend_is_refused_on_loading():
    write_set("settings.events = [{ at_s = 1, parameters.cows.zone_radius = 9 }]")
    with pytest.raises(
        HerdlabError, match=r"row 4, settings.events\[1\].parameters.cows.zone_radius: .* cannot change"
    ):
        load_trials("set.toml")


def test_factors_need_version_2_and_a_trial_without_one_gets_a_warning(cli):
    write_set(*cows("", "one", ""))
    assert "the factor cows has no level in trials 1, 3" in cli.text("trials", "check", "set.toml")
    Path("set.toml").write_text(Path("set.toml").read_text().replace("version = 2", "version = 1"))
    assert "factors: this needs version = 2" in cli.error("trials", "check", "set.toml")


def test_the_editor_keeps_factors_and_events_and_warns_of_a_trial_without_a_level():
    write_set(f"factors.cows = 'one'\n{EVENTS}", head="settings.events = [{ at_s = 3, herder_speed = 2 }]")
    file = SetFile.open("set.toml")
    edited = set_changes.trial_added(
        set_changes.trial_copied(set_changes.with_setting(file.saved, 0, "sight_m", 9), 0), 1
    )
    before = file.saved
    file.save(edited, Path("edited.toml"), as_draft=False)
    after = load_trials("edited.toml")
    assert [each.factors for each in after.trials] == [{"cows": "one"}, {"cows": "one"}, {}]
    assert after.settings_of(after.trials[1]).events == before.settings_of(before.trials[0]).events
    assert len(after.settings_of(after.trials[1]).events) == 3
    warned = [
        any("no level of the factor cows" in each.text for each in findings_of(after, trial, "cow"))
        for trial in after.trials
    ]
    assert warned == [False, False, True]
