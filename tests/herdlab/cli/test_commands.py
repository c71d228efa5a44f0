import subprocess
import sys
from pathlib import Path

import pytest

import herdlab
from tests.support import HERDLAB, SAMPLES


def parameters(cli, *arguments):
    (trial,) = cli.json("simulate", SAMPLES / "set-v1.toml", "--time-limit", 0.1, *arguments)["trials"]
    sidecar = herdlab.read_log(trial["log"]).sidecar
    return sidecar.population_parameters | sidecar.seats[0].parameters


def test_trials_list_and_show(cli):
    assert "multi" in cli.text("trials", "list")
    assert "(12.5,\u00a0-3.0)" in cli.text("trials", "show", SAMPLES / "set-v1.toml")
    (trial,) = cli.json("trials", "show", SAMPLES / "set-v1.toml")["trials"]
    assert (trial["id"], trial["targets"]) == (1, [{"x": 12.5, "y": -3}])
    assert trial["herders"][0].items() >= {"x": 18, "y": -4, "heading_deg": -90}.items()


def test_simulate_and_verify(cli):
    (trial,) = cli.json("simulate", "single", "--trial", 2, "--out", "here")["trials"]
    assert trial.keys() == {"id", "outcome", "duration_s", "log"}
    assert (trial["id"], trial["outcome"], Path(trial["log"]).parent.name) == (2, "contained", "here")
    assert cli.json("verify", trial["log"])["max_target_error_m"] == 0
    assert cli.json("verify", trial["log"], "--physics", "paper")["max_target_error_m"] > 1
    assert cli.json("verify", trial["log"], "--until", 3)["duration_s"] == 3


def test_flags_beat_the_file_which_beats_the_set(cli):
    Path("mine.toml").write_text("[parameters.dpmp-sca]\nk_g = 41\nb = 3\n[parameters.cows]\nalpha = 13\n")
    assert parameters(cli).items() >= {"k_g": 40, "alpha": 12, "b": 3.5}.items()
    assert parameters(cli, "--params", "mine.toml").items() >= {"k_g": 41, "alpha": 13, "b": 3}.items()
    assert parameters(cli, "--herder", "mine.toml").items() >= {"k_g": 41, "alpha": 12}.items()
    flags = ("--set", "k_g=42,5", "--set", "population.stays_contained=false")
    assert parameters(cli, "--params", "mine.toml", *flags).items() >= {"k_g": 42.5, "stays_contained": False}.items()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "nowhere.csv"], "nowhere.csv: there is no such file"),
        (["simulate", "."], "this is a folder"),
        (["simulate", "--physics", "moon"], "use study or paper"),
        (["simulate", "--herder", "collie"], "unknown herder 'collie'"),
        (["simulate", "--herder", "os:getcwd"], "must be a subclass of herdlab.Herder"),
        (["simulate", "--herder", "absent:Dog"], "cannot load the herder"),
        (["simulate", "--set", "speed=3"], "unknown parameter 'speed'"),
        (["simulate", "--set", "beta=-1"], "parameter beta = -1.0"),
        (["simulate", "--set", "beta"], "NAME=VALUE"),
        (["simulate", "--time-limit", "1e9"], "time_limit_s"),
        (["simulate", "--trial", "99"], "has no trial 99"),
        (["verify", "absent.csv"], "absent.csv: cannot be read"),
        (["play"], "there is no display"),
        (["watch"], "there is no display"),
        (["play", "--participant", "../x"], "participant ID"),
        (["play", "--sensitivity", "0"], "sensitivity"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(cli, arguments, message):
    assert message in cli.error(*arguments)
    assert not list(Path().iterdir())


def test_with_no_display_the_model_plays_and_a_picture_is_drawn(cli):
    assert "There is no display" in cli.text()
    assert len(list(Path("herdlab-logs").glob("*.csv"))) == 20
    assert Path("herdlab-logs/paths.png").read_bytes().startswith(b"\x89PNG")


OWN_MODELS = """
import herdlab

class Drifters(herdlab.Population):
    def step(self, herders):
        self.positions += self.rng.normal(0, 0.1, self.positions.shape)

class Spinner(herdlab.Herder):
    def command(self, observation):
        return herdlab.Command(turn_deg=self.rng.uniform(0, 2))
"""


def test_a_users_own_herder_and_population_run_from_the_working_folder():
    Path("mine.py").write_text(OWN_MODELS)
    flags = ["--herder", "mine:Spinner", "--population", "mine:Drifters", "--time-limit", "1", "--trial", "1"]
    subprocess.run([*HERDLAB, "simulate", *flags], check=True)
    (path,) = Path("herdlab-logs").glob("*.csv")
    table = herdlab.read_log(path).table
    assert table.h1_turn_deg.sum() > 25
    assert table.t1_x.std() > 0
    assert "0.000000 m" in subprocess.check_output([*HERDLAB, "verify", path], text=True)


def test_a_script_may_share_a_name_with_one_of_our_packages():
    sweep = "herdlab.sweep('multi', 'out', only=[1, 2], time_limit_s=1, workers=herdlab.Workers(2))"
    Path("trials.py").write_text(f"import herdlab\nprint(len({sweep}.table))")
    assert subprocess.check_output([sys.executable, "trials.py"], text=True).strip() == "2"


def test_every_public_name_is_documented():
    assert [name for name in herdlab.__all__ if not getattr(herdlab, name).__doc__] == []


def test_a_parameter_file_of_version_1_still_opens(cli):
    assert parameters(cli, "--params", SAMPLES / "parameters-v1.toml").items() >= {"k_g": 41.5, "alpha": 13}.items()
