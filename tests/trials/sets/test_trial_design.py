from pathlib import Path

import openpyxl
import pytest

import herdlab
from agents.herders.policies import POLICIES
from tests.support import SAMPLES, make_set
from trials.sets.separation import starts_of


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
def test_a_converted_set_keeps_its_starts_roles_and_parameters(cli, suffix):
    cli.text("trials", "convert", "team", f"team.{suffix}")
    for ours, back in zip(
        herdlab.load_trials("team").trials, herdlab.load_trials(f"team.{suffix}").trials, strict=True
    ):
        assert (back.id, back.herders, back.targets) == (ours.id, ours.herders, ours.targets)
        assert herdlab.DpmpParameters().changed(back.parameters.get("dpmp-sca", {})) == herdlab.DpmpParameters()
    assert "exists already" in cli.error("trials", "convert", "single", f"team.{suffix}")


def test_what_a_table_cannot_hold_is_named(caplog):
    herdlab.save_trials(herdlab.load_trials(SAMPLES / "set-v1.toml"), "ini.csv")
    assert "cannot hold the time limit, cows.alpha" in caplog.text
    assert herdlab.load_trials("ini.csv").trials[0].parameters["dpmp-sca"]["k_g"] == 40


def test_a_label_never_becomes_a_formula():
    trial_set = herdlab.TrialSet(name="x", trials=[make_set().trials[0].model_copy(update={"label": "=1+1"})])
    for name in ("x.csv", "x.xlsx"):
        assert herdlab.load_trials(herdlab.save_trials(trial_set, name)).trials[0].label == "=1+1"
    assert ",'=1+1," in Path("x.csv").read_text()
    assert openpyxl.load_workbook("x.xlsx").active["B2"].data_type == "s"


def test_the_originals_header_is_written(data):
    for source in (data / "unity" / "trial-sets").glob("ini*.csv"):
        written = herdlab.save_trials(herdlab.load_trials(source), source.name)
        assert written.read_text().splitlines()[0] == source.read_text().splitlines()[0]


def test_generate_check_and_plot(cli):
    cli.text("trials", "generate", "--count", 3, "--targets", 4, "--herders", 2, "--seed", 7, "--out", "mine.xlsx")
    assert (
        herdlab.load_trials("mine.xlsx").trials[2].targets
        == herdlab.generate_trials(3, targets=4, herders=2, seed=7).trials[2].targets
    )
    assert cli.json("trials", "check", "mine.xlsx") == {"ok": True, "trials": 3, "warnings": []}
    assert "within a herder's influence" in cli.text("trials", "check", SAMPLES / "set-v1.toml")
    cli.text("trials", "plot", "mine.xlsx", "--out", "sheet.png")
    assert Path("sheet.png").read_bytes().startswith(b"\x89PNG")
    book = openpyxl.load_workbook("mine.xlsx")
    book.active["H3"] = 70
    book.save("mine.xlsx")
    assert "mine.xlsx: row 3, column p1_x: 70 is outside" in cli.error("trials", "check", "mine.xlsx")


def test_separating_starts(cli):
    cli.text("trials", "generate", "--separate", "closest-angle", "closest-distance", "--count", 4, "--out", "s.toml")
    for starts in map(starts_of, herdlab.load_trials("s.toml").trials):
        assert len({POLICIES[name].order(starts[0], starts[1:]) for name in ("closest-angle", "closest-distance")}) == 2
    assert "depends on the play" in cli.error("trials", "generate", "--separate", "sca", "dynamic-closest-angle")
    assert "unknown policy" in cli.error("trials", "generate", "--separate", "sca", "nearest")
    alike = ("closest-angle", "successive-closest-angle", "--targets", 2)
    assert "found no start" in cli.error("trials", "generate", "--separate", *alike)
