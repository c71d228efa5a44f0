import json
import shutil
import sys
from pathlib import Path

import pytest

import herdlab
from tests.support import SAMPLES, make_set, write_study
from trials.code import trust

CODE = """
import pathlib, herdlab
pathlib.Path("ran").touch()
class Mine(herdlab.Cows):
    appearance = "sheep"
class Helper(herdlab.DpmpHerder):
    pass
"""
RAN = Path("ran")


@pytest.fixture(autouse=True)
def forget_modules(monkeypatch):
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    yield
    forget()


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] in ("download", "mine", "lab")]:
        del sys.modules[name]
    sys.path_importer_cache.clear()
    RAN.unlink(missing_ok=True)


def download(module="download.extra"):
    """A study with a log, a set and a parameter file, all of which name one module."""
    file = Path(*module.split(".")).with_suffix(".py")
    file.parent.mkdir(exist_ok=True, parents=True)
    file.write_text(CODE)
    write_study('set = "set.toml"\nsettings = { time_limit_s = 3 }').rename("elsewhere")
    shutil.copytree("elsewhere", "download", dirs_exist_ok=True)
    trials = make_set([(28, 13, 0)]).model_copy(update={"population": f"{module}:Mine", "time_limit_s": 3})
    herdlab.save_trials(trials, "download/set.toml")
    Path("download/fitted.toml").write_text(f'herder = "{module}:Helper"')
    with trust.trusting():
        (log,) = herdlab.dry_run_study("download").progress.folder.glob("logs/*.csv")
    forget()
    return log


ONLY_READING = [
    "status download",
    "trials check download/set.toml",
    "trials show download/set.toml",
    "trials plot download/set.toml",
    "trials convert download/set.toml copy.toml",
    "export download --out tables",
    "replay {log} --save replay.png",
]
REGENERATING = [
    "verify {log}",
    "verify {log} --physics paper",
    "replay {log} --against dpmp-sca --save replay.png",
    "replay {log} --from 1 --save replay.png",
    "compare download",
    "analyze download",
    "simulate download/set.toml",
    "simulate single --trial 1 --time-limit 1 --herder download/fitted.toml",
    "simulate single --trial 1 --time-limit 1 --params download/fitted.toml",
    "simulate download --participants 1",
    "sweep download/set.toml",
    "run download --dry-run",
]


@pytest.mark.parametrize("command", ONLY_READING)
@pytest.mark.parametrize("module", ["download.extra", "mine"])
def test_what_only_reads_imports_nothing(cli, command, module):
    cli.text(*command.format(log=download(module)).split())
    assert not RAN.exists()


@pytest.mark.parametrize("command", REGENERATING)
def test_code_that_came_with_the_data_needs_trust(cli, command):
    arguments = command.format(log=(log := download())).split()
    if arguments[0] == "analyze":
        # It runs the model only beside completed trials.
        log.with_suffix(".json").write_text(log.with_suffix(".json").read_text().replace('"timeout"', '"contained"'))
    message = cli.error(*arguments)
    assert not RAN.exists()
    assert str(Path("download", "extra.py")) in message
    assert "--trust" in message
    if arguments[0] != "analyze":
        cli.text(*arguments, "--trust")
        assert RAN.exists()
        forget()
        assert "--trust" in cli.error(*arguments)


def test_neither_a_packages_own_code_nor_a_deeper_folder_slips_through():
    log = download("download.code.extra")
    Path("download/__init__.py").write_text(CODE)
    with pytest.raises(herdlab.HerdlabError, match="came in the same folder"):
        herdlab.verify(herdlab.read_log(log.resolve()))
    assert not RAN.exists()


def test_a_resumed_participants_own_plan_is_guarded_too(cli):
    log = download()
    log.with_suffix(".json").unlink()
    shutil.copy("download/study.toml", "copy.toml")
    Path("download/study.toml").write_text(Path("copy.toml").read_text().replace("set.toml", "single"))
    assert "participant.json names" in cli.error("run", "download", "--dry-run", "--participant", "dry1", "--resume")
    assert not RAN.exists()


def test_workers_run_what_was_trusted_and_nothing_else():
    download()
    options = {"seeds": 2, "workers": herdlab.Workers(2)}
    with pytest.raises(herdlab.HerdlabError, match="--trust"):
        herdlab.sweep("download/set.toml", "refused", **options)
    with trust.trusting():
        assert len(herdlab.sweep("download/set.toml", "trusted", **options).table) == 2


@pytest.mark.parametrize("module", ["mine", "lab.models"])
def test_a_script_may_use_its_own_code_in_the_working_folder(module):
    assert herdlab.verify(download(module)).max_target_error_m == 0


def test_a_model_that_the_user_names_needs_no_trust():
    log = download()
    assert len(herdlab.compare(log, "download.extra:Helper")) == 1


def test_an_installed_package_needs_no_answer(monkeypatch):
    log = download("mine")
    Path("packages").mkdir()
    Path("mine.py").rename("packages/mine.py")
    monkeypatch.syspath_prepend("packages")
    monkeypatch.setattr("site.getusersitepackages", lambda: str(Path("packages").resolve()))
    with trust.asking_through(lambda question: pytest.fail(question)):
        assert herdlab.verify(log).max_target_error_m == 0


@pytest.mark.parametrize("name", ["antigravity:X", "pip.__main__:X", "absent:X", ".x:X", "download..extra:Mine"])
def test_programs_and_missing_modules_are_refused(name):
    sidecar = download().with_suffix(".json")
    sidecar.write_text(json.dumps(json.loads(sidecar.read_text()) | {"population": name}))
    with pytest.raises(herdlab.HerdlabError, match=r"not a model|no such module"):
        herdlab.verify(sidecar)


@pytest.fixture
def answers(monkeypatch):
    """What will be typed on a terminal."""
    lines = []
    monkeypatch.setattr(trust, "_on_a_terminal", lambda: True)
    monkeypatch.setattr("sys.stdin.readline", lambda: lines.pop(0), raising=False)
    return lines


def test_a_terminal_asks_once_for_each_content(cli, answers):
    log = download("mine")
    answers[:] = ["y\n", "\n"]
    for _ in range(2):
        cli.text("verify", log)
        forget()
    Path("mine.py").write_text(CODE + "# changed")
    assert "mine.py. Code can do anything" in cli.error("verify", log)
    assert "chose not to run" in cli.error("verify", log)
    assert (answers, RAN.exists()) == ([], False)


def test_stored_answers_of_version_1_still_count(answers):
    Path("mine.py").write_bytes(b"")
    trust.decisions_path().parent.mkdir(parents=True)
    shutil.copy(SAMPLES / "trusted-code-v1.json", trust.decisions_path())
    with pytest.raises(herdlab.HerdlabError, match="chose not to run"):
        trust.admit("mine:Mine", Path("log.json"))


def test_a_replay_knows_the_look_of_a_population_that_it_does_not_load():
    assert herdlab.read_log(download()).sidecar.display == {"appearance": "sheep"}
