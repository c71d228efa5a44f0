"""The settings of a set and of its trials, outside a study and in one."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from agents.field import Field, Obstacle
from herdlab.running import setups_for
from tests.support import SAMPLES, make_set
from trials.engine.teammates import with_team
from trials.runs.rerun import model_seat
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan
from trials.study.records import read_record

CONDITIONS = 'conditions = [{ name = "fog", settings = { sight_m = 20 } }, { name = "clear" }]'


def write_set(of_the_set="", *of_the_trials, path="study/set.toml", version=2):
    """Each argument is the inside of a table of settings."""
    text = f'format = "herdlab-trials"\nversion = {version}\ntime_limit_s = 0.2\nsettings = {{ {of_the_set} }}\n'
    for number, settings in enumerate(of_the_trials or [""], 1):
        text += f"[[trials]]\nid = {number}\nherders = [{{ x = 0, y = -30 }}]\ntargets = [{{ x = 20, y = 10 }}]\n"
        text += f"settings = {{ {settings} }}\n"
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    Path(path).write_text(text)
    return path


def write_study(head="", blocks='{ name = "main", set = "set.toml" }', version=3):
    Path("study").mkdir(exist_ok=True)
    Path("study/study.toml").write_text(f'version = {version}\nname = "Test"\n{head}\nblocks = [{blocks}]\n')
    return "study"


def test_a_flag_beats_a_trial_which_beats_its_set(cli):
    path = write_set("sight_m = 30, herder_speed = 2", "", 'sight_m = "None", time_limit_s = 0.4, teammates = 2')
    first, second = setups_for(path, {})
    assert (first.field.sight_m, first.time_limit_s, len(first.seats)) == (30, 0.2, 1)
    assert (second.field.sight_m, second.time_limit_s, len(second.seats)) == (None, 0.4, 3)
    assert [each.field.sight_m for each in setups_for(path, {"sight_m": "none"})] == [None, None]
    results = cli.json("simulate", path, "--sight", 12, "--herder-speed", 3, "--time-limit", 2)["trials"]
    log = herdlab.read_log(results[1]["log"])
    assert (log.sidecar.field, log.sidecar.format_version) == (Field(sight_m=12, herder_speed=3), 4)
    steps = np.diff(log.herders("x", "y")[:, 0], axis=0)
    assert np.hypot(*steps.T).max() == pytest.approx(3 * 0.02, abs=1e-5)
    assert herdlab.verify(log).max_herder_error_m == 0


def test_a_log_without_the_new_keys_keeps_its_version():
    (result,) = herdlab.simulate(write_set(version=1))
    stored = json.loads(result.log.with_suffix(".json").read_text())
    assert (stored["format_version"], "field" in stored, "settings" in stored["trial"]) == (1, False, False)


@pytest.mark.parametrize(
    ("of_the_set", "of_the_trial", "version", "message"),
    [
        ("", "minimap = true", 1, "the trial at row 5, settings: this needs version = 2"),
        ("minimap = true", "", 1, "row 4, settings: this needs version = 2"),
        ("sight_m = 0", "", 2, 'settings.sight_m: it should be from 2 to 2000 m, or "none" for no fog, not 0'),
        ("", "sight = 9", 2, "row 5, settings.sight: unknown key; did you mean 'sight_m'"),
        ("", "players = 2", 2, "settings.players: a group stays together"),
        ("", 'herder = "dpmp-scar"', 2, "settings.herder: unknown herder"),
        ("", 'herder = "fit.toml"', 2, "settings.herder: there is no file"),
        ('population = "merino"', 'physics = "study"', 2, "settings.physics: unknown physics 'study' for merino"),
        ("", 'population = "cow"', 2, "did you mean 'cows'"),
        ("", "parameters = { cows = { zone_radius = 30 } }", 2, "starts inside the zone"),
        ("parameters = { cows = { alfa = 3 } }", "", 2, "settings.parameters.cows: "),
    ],
)
def test_a_fault_in_the_settings_is_named(cli, of_the_set, of_the_trial, version, message):
    assert message in cli.error("trials", "check", write_set(of_the_set, of_the_trial, version=version))


def test_a_set_is_saved_in_the_earliest_version_and_a_table_warns(caplog):
    loaded = herdlab.load_trials(write_set("teammates = 0", 'sight_m = "none", parameters = { cows = { alpha = 3 } }'))
    assert "version = 2" in herdlab.save_trials(loaded, "again.toml").read_text()
    assert herdlab.load_trials("again.toml") == loaded
    assert "version = 1" in herdlab.save_trials(herdlab.load_trials(write_set()), "plain.toml").read_text()
    herdlab.save_trials(loaded, "table.csv")
    assert (
        "cannot hold the time limit, the setting teammates, the setting parameters, the setting sight_m" in caplog.text
    )


def test_a_herders_file_is_found_beside_the_set_and_goes_with_a_copy_of_the_study():
    path = write_set("", r"herder = 'fits\fit.toml', teammates = 1", path="study/sets/set.toml")
    Path("study/sets/fits").mkdir()
    Path("study/sets/fits/fit.toml").write_text("parameters = { dpmp-sca = { k_g = 41 } }")
    assert setups_for(path, {})[0].seats[1].parameters["k_g"] == 41
    assert "sets/fits/fit.toml" in load_study(write_study(blocks='{ name = "a", set = "sets/set.toml" }')).files()


@pytest.mark.parametrize("place", ["set", "trial", "trial of a large set"])
def test_code_that_a_set_names_is_not_run_unasked(cli, place):
    named = 'herder = "study.theirs:Helper"'
    path = Path(write_set(*([named] if place == "set" else ["", named])))
    if "large" in place:
        path.write_text(path.read_text() + "# padding\n" * 60_000)
    Path("study/theirs.py").write_text("open('ran', 'w')")
    assert "is code of its own" in cli.text("trials", "check", path)
    assert "came in the same folder" in cli.error("simulate", path)
    assert "came in the same folder" in cli.error("run", write_study(), "--dry-run")
    assert not Path("ran").exists()


def test_a_rerun_is_by_the_model_that_was_asked_for():
    path = write_set("", 'herder = "still", physics = "study", parameters = { dpmp-sca = { k_g = 41 } }')
    (setup,) = setups_for(path, {"population": "merino", "physics": "paper"})
    seat = model_seat(setup, "dpmp-sca")
    assert (setup.seats[0].herder, seat.herder, seat.parameters["k_g"]) == ("still", "dpmp-sca", 41)


def test_a_sweep_leaves_a_trial_its_herder_and_varies_the_fog(cli):
    path = write_set("", "", 'herder = "still"')
    table = pd.read_csv(cli.json("sweep", path, "--vary", "sight_m=10,none", "--jobs", 1)["table"])
    assert (list(table.herder), list(table.sight_m)) == (["dpmp-sca", "still"] * 2, ["10.0", "10.0", "none", "none"])
    assert len(Path("herdlab-sweep/journal.jsonl").read_text().splitlines()) == 1 + 4


def test_virtual_participants_keep_each_trials_settings_under_the_flags(cli):
    path = write_set("sight_m = 30", 'herder = "still", teammates = 1, herder_speed = 2', "time_limit_s = 0.4")
    cli.text("simulate", path, "--participants", 1, "--herder-speed", 4, "--out", "made", "--jobs", 1)
    plan = sorted(
        (each.setup for each in read_record(Path("made/virtual/V001")).trials), key=lambda each: each.trial.id
    )
    assert [[seat.herder for seat in each.seats] for each in plan] == [["dpmp-sca", "still"], ["dpmp-sca"]]
    assert [(each.field, each.time_limit_s) for each in plan] == [
        (Field(sight_m=30, herder_speed=4), limit) for limit in (0.2, 0.4)
    ]


def test_an_added_teammate_starts_on_the_field_and_clear_of_obstacles():
    field = Field(x=(-5, 60), y=(-35, 30), obstacles=(Obstacle(x=32, y=0, radius=25),))
    added = with_team(make_set().trials[0], 1, 15, field, 0).herders[1:]
    assert len(added) == 15
    assert all(-5 < at.x < 60 and -35 < at.y < 30 and np.hypot(at.x - 32, at.y) > 26 for at in added)


def test_a_study_beats_a_set_and_a_trial_beats_a_block(cli):
    write_set('palette = "original", minimap = true, herder_speed = 2', "", "", 'view = "top-down", herder_speed = 7')
    block = '{ name = "main", set = "set.toml", settings = { herder_speed = 3 } }'
    folder = write_study(f"settings = {{ minimap = false }}\n{CONDITIONS}", block)
    plan = make_plan(load_study(folder), "P1", 0, with_person=True)
    assert [each.setup.field for each in plan] == [Field(sight_m=20, herder_speed=speed) for speed in (3, 3, 7)]
    shown = [(each.presentation.view, each.presentation.minimap, each.presentation.palette) for each in plan]
    assert shown[1:] == [("first-person", False, "original"), ("top-down", False, "original")]
    lines = {" ".join(line.split()) for line in cli.text("run", folder, "--dry-run", "--settings").splitlines()}
    assert lines >= {
        "palette original set all",
        "minimap false study all",
        "physics study default all",
        "sight_m 20 condition fog condition fog",
        "sight_m none default condition clear",
        "herder_speed 3 block main trials 1, 2 of main",
        "herder_speed 7 trial trial 3 of main",
    }
    fog = next(each for each in cli.json("run", folder, "--dry-run")["settings"] if each["value"] == 20)
    assert fog["trials"] == [{"condition": "fog", "block": "main", "ids": [1, 2, 3]}]
    record = read_record(Path("study/dry-runs/dry1"))
    assert (record.enrolment.version, record.enrolment.sets) == (4, load_study(folder).sets)
    assert "add --dry-run" in cli.error("run", folder, "--settings")


@pytest.mark.parametrize(("version", "stored_as", "turn_keys"), [(2, 3, False), (3, 4, True)])
def test_a_study_stores_only_the_new_keys_that_it_uses(cli, version, stored_as, turn_keys):
    write_set(version=1)
    cli.text("run", write_study(version=version), "--dry-run")
    text = Path("study/dry-runs/dry1/participant.json").read_text()
    assert (json.loads(text)["version"], '"turn_keys"' in text) == (stored_as, turn_keys)
    assert "sight_m" not in text


def test_the_new_keys_need_version_3(cli):
    write_set("minimap = true")
    told = cli.error("run", write_study("settings = { sight_m = 9 }", version=2), "--dry-run")
    assert "row 3, settings.sight_m: this needs version = 3" in told
    assert "blocks[1].set: set.toml is a set of version 2, so this needs version = 3" in told


TWO_BLOCKS = '{ name = "a", set = "set.toml", settings = { sight_m = 9 } }, { name = "b", set = "set.toml" }'


@pytest.mark.parametrize(
    ("trials", "study", "message"),
    [
        (["", "sight_m = 5"], [CONDITIONS], "conditions[1].settings.sight_m: trial 2 of set.toml has settings that"),
        (["", "sight_m = 5"], ["", TWO_BLOCKS], "blocks[1].settings.sight_m: trial 2 of set.toml has settings that"),
        (["sight_m = 5"], ["", TWO_BLOCKS.partition(", { ")[0]], "blocks[1].settings.sight_m: this changes nothing"),
        (
            ["", 'population = "merino"'],
            [CONDITIONS.replace("sight_m = 20", "parameters = { cows = { alpha = 3 } }")],
            "cows.alpha: trial 2 of set.toml has settings that",
        ),
        (
            [""],
            ["settings = { herder_speed = 4 }", '{ name = "a", set = "set.toml" }, { name = "b", set = "single" }'],
            "herder_speed, and so erases a difference that the sets make (trial 1 of a (set.toml) has 2.0; trials 1-20",
        ),
    ],
)
def test_a_setting_that_erases_a_difference_is_refused(cli, trials, study, message):
    write_set("herder_speed = 2", *trials)
    assert message in cli.error("run", write_study(*study), "--dry-run")


def test_practice_may_be_the_same_in_every_condition():
    write_set("", 'sight_m = "none"', "")
    study = load_study(write_study(CONDITIONS, '{ name = "main", set = "set.toml", practice = 1 }'))
    assert [each.setup.field.sight_m for each in make_plan(study, "P1", 0, with_person=True)] == [None, 20]


def test_the_stored_samples_with_settings_still_open():
    """A set of version 2, participants of version 4, a group of version 2 and logs of version 4."""
    folder = Path(shutil.copytree(SAMPLES / "served-v4", "served"))
    assert {each.state for each in herdlab.study_status(folder)} == {"complete"}
    record = read_record(next(folder.glob("pilot/*/")))
    assert (record.enrolment.version, record.group.version) == (4, 2)
    assert record.enrolment.sets == load_study(folder).sets
    log = herdlab.read_log(record.finished[1][0])
    assert (log.sidecar.format_version, log.sidecar.field) == (4, Field(sight_m=25, herder_speed=3))
    assert herdlab.verify(log).max_herder_error_m == 0
