"""The example studies and the templates with factors, from consent to debrief, and what their dry runs say."""

import json
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest

import herdlab
from analysis.batch.workers import Workers
from tests.support import ROOT, without_the_tutorial
from tests.trials.study.varied import FOG, SPEED, VIEW, sitting, summary_of, to_the_end, write
from trials.study.design.loading import load_study
from trials.study.records import read_record
from trials.study.results.judgements import judgements
from trials.study.steps import Consent

EXAMPLES = ROOT / "examples" / "studies"


def shortened(folder):
    """Trials of a fifth of a second, and no tutorial."""
    path = without_the_tutorial(Path(folder, "study.toml"))
    path.write_text(re.sub(r"\[\[blocks]]\ntutorial = true\n", "", path.read_text(encoding="utf-8")), encoding="utf-8")
    text = re.sub(r"time_limit_s = \d+", "time_limit_s = 0.2", path.read_text(encoding="utf-8"))
    path.write_text(text.replace("[5, 10]", "[0.05, 0.1]").replace("[0, 15]", "[0, 0.2]"), encoding="utf-8")
    return Path(folder)


def example(name):
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in (EXAMPLES / name).iterdir()) < 60
    return shortened(shutil.copytree(EXAMPLES / name, name))


def dry_run(cli, folder, *flags):
    report = cli.json("run", folder, "--dry-run", *flags)
    (schedule,) = report["schedules"].values()
    assert (report["state"], schedule[0], schedule[-1]) == ("complete", "Consent", "Debrief")
    return report, summary_of(report["folder"])


def logs_of(report):
    return [sidecar for _, sidecar in read_record(Path(report["folder"])).finished.values()]


def test_view_between_by_cows_by_speed_within(cli):
    report, rows = dry_run(cli, folder := example("view-cows-speed"), "--participant", "dry2")
    cells = [(row["view"], row["cows"], row["speed"]) for row in rows]
    assert Counter(cells) == {("top-down", cows, speed): 3 for cows in ("one", "three") for speed in ("fast", "slow")}
    played = {
        (len(log.trial.targets), log.population_parameters["max_speed"], log.context["cows"], log.context["speed"])
        for log in logs_of(report)
    }
    assert played == {
        (1, 3.55, "one", "fast"),
        (1, 1.2, "one", "slow"),
        (3, 3.55, "three", "fast"),
        (3, 1.2, "three", "slow"),
    }
    assert (report["design"]["full_round"], [each["trials"] for each in report["design"]["within"]]) == (2, [3] * 4)
    with sitting(folder) as flow:
        first, *_, last = to_the_end(flow)
    assert isinstance(first, Consent)
    assert last.reason == "complete"
    assert [(each["levels"], each["participants"]) for each in cli.json("status", folder)["cells"]] == [
        ({"view": "first-person"}, ["P1"]),
        ({"view": "top-down"}, []),
    ]


def test_a_gain_that_doubles_on_a_third_of_the_trials(cli):
    report, _ = dry_run(cli, example("doubled-gain"))
    changes = Counter(
        (log.context["gain"], *(each.shown["sensitivity"] for each in log.scheduled_events)) for log in logs_of(report)
    )
    assert changes == {("steady",): 8, ("doubled", 2): 4}
    assert "an event at 0.05 to 0.1 s in 4 trial(s) (sensitivity 2)" in report["schedules"]["everyone"][2]


def test_a_staircase_on_sight_in_fog(cli):
    report, rows = dry_run(cli, example("fog-staircase"))
    assert [float(row["staircase_value"]) for row in rows] == [log.field.sight_m for log in logs_of(report)]
    assert [row["staircase_value"] for row in rows[:3]] == ["40.0", "45.0", "50.0"]
    assert "a staircase of sight_m from 40 in steps of -5, until 8 reversals" in report["schedules"]["everyone"][2]


def test_judging_recordings(cli):
    folder = example("judge-recordings")
    # Nobody is here to play, so another model takes the people's side.
    for side, herder in (("people", "dpmp-sca"), ("models", "still")):
        flags = "--trial", 1, "--trial", 2, "--time-limit", 0.3, "--herder", herder
        cli.text("simulate", "multi", *flags, "--out", folder / "recordings" / side)
    report, _ = dry_run(cli, folder)
    assert Counter(each.truth for each in judgements(read_record(Path(report["folder"])))) == {"person": 2, "model": 2}


def test_judging_a_teammate_live(cli):
    report, rows = dry_run(cli, folder := example("judge-live"))
    assert Counter(each.truth for each in judgements(read_record(Path(report["folder"])))) == {"person": 4, "model": 4}
    assert {(row["teammate"], row["stand_ins"]) for row in rows} == {("person", "0"), ("model", "0")}
    assert {log.source for log in logs_of(report)} == {"simulated"}
    assert report["design"]["full_round"] == 2
    assert "4 on a field each and 4 in groups of 2" in report["schedules"]["everyone"][2]
    assert "herdlab serve" in cli.error("run", folder, "--participant", "P1")


@pytest.mark.parametrize(("template", "trials"), [("factorial", 18), ("adaptation", 22), ("human-or-model-live", 12)])
def test_a_template_begins_with_the_tutorial_and_runs(cli, template, trials):
    study = load_study(herdlab.init_study("s", template))
    assert study.protocol.blocks[0].tutorial
    assert dry_run(cli, shortened("s"))[0]["trials_done"] == trials


def test_the_recordings_of_the_template_are_never_called_peoples(cli, monkeypatch):
    monkeypatch.setattr("trials.study.design.templates.companions._RECORDED_S", 0.3)
    assert "none is of a person" in cli.text("init", "s", "--template", "human-or-model")
    assert "NO RECORDING HERE IS OF A PERSON" in Path("s/study.toml").read_text(encoding="utf-8")
    sides = Counter(
        (path.parent.name, herdlab.read_log(path).sidecar.participant) for path in Path("s").glob("recordings/*/*.csv")
    )
    assert sides == {("placeholder", "dpmp-embodied"): 6, ("model", "dpmp-sca"): 6}
    assert {row["source"] for row in dry_run(cli, shortened("s"))[1]} == {"placeholder", "model"}


def test_init_points_the_study_at_a_schema_and_leaves_an_existing_one():
    first_line = herdlab.init_study("s").read_text(encoding="utf-8").splitlines()[0]
    assert "factors" in json.loads(Path("s", first_line.removeprefix("#:schema ")).read_text())["properties"]
    Path("s/study.toml").unlink()
    Path("s/study.schema.json").write_text("mine")
    herdlab.init_study("s")
    assert Path("s/study.schema.json").read_text() == "mine"


def test_init_writes_nothing_where_one_of_its_files_is_taken(cli):
    Path("s").mkdir()
    Path("s/cows.toml").write_text("mine")
    assert "cows.toml exists already" in cli.error("init", "s", "--template", "factorial")
    assert {path.name: path.read_text() for path in Path("s").iterdir()} == {"cows.toml": "mine"}


def test_the_dry_run_prints_the_cells_and_where_each_level_applies(cli):
    conditions = [{"name": "told", "instructions": "Hm."}, {"name": "untold"}]
    event = {"events": [{"at_s": 0.04, "sight_m": 20}]}
    blocks = {"repeats": 2, "settings": event}, {"staircase": FOG | {"max_trials": 4}}
    write(
        *blocks,
        factors=[VIEW, SPEED | {"blocks": ["b0"]}],
        conditions=conditions,
        block_order="latin-square",
        markers="lsl",
    )
    printed = [" ".join(line.split()) for line in cli.text("run", "study", "--dry-run", "--settings").splitlines()]
    for line in (
        "8 untold above b1, b0 up to 8",
        "b0 slow 2",
        "A full round is 8 people, so recruit a multiple of 8.",
        "view top-down level above of view view = above",
        "herder_speed 4 level slow of speed speed = slow",
        "herder_speed 5 default speed = usual; block b1",
        "events at 0.04 s: fog at 20 m block b0 block b0",
        "sight_m from 40 staircase of block b1 block b1",
    ):
        assert line in printed


def test_a_dry_run_says_that_it_sends_no_markers(caplog):
    herdlab.dry_run_study(write({}, markers="lsl"))
    assert "none are sent now" in caplog.text


def test_a_blind_study_is_estimated_at_its_time_limits():
    levels = {"person": {"players": 2, "teammates": 0}, "model": {"players": 1, "teammates": 1}}
    design = {"factors": [{"name": "mate", "varies": "within", "levels": levels}]}
    block = {"settings": {"time_limit_s": 50}, "order": "fixed"}
    usual, blind = (herdlab.dry_run_study(write(block, **design, online={"blind": each})) for each in (False, True))
    assert (usual.estimated_session_s, blind.estimated_session_s) == (2 * 5, 2 * (50 + 5))


def test_virtual_participants_fill_the_cells_and_follow_a_staircase():
    write({"staircase": FOG | {"max_trials": 4}}, factors=[VIEW])
    made = herdlab.simulate_participants("study", 2, workers=Workers(1))
    rows = [row for name in ("V001", "V002") for row in summary_of(made.folder / "virtual" / name)]
    assert [row["view"] for row in rows] == ["eyes"] * 4 + ["above"] * 4
    assert [row["staircase_value"] for row in rows[:2]] == [
        "40.0",
        "35.0" if rows[0]["outcome"] == "contained" else "45.0",
    ]
