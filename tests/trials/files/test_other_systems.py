"""What Windows and macOS do differently, played by mocks."""

import os
import stat
import sys
import tempfile
import threading
import types
from pathlib import Path

import pytest

import herdlab
from agents import compiled
from agents.herder import Bystander
from tests.support import make_setup, write_study
from trials.files import storage
from trials.files.disk import check_disk
from trials.runs.run import LogDestination, TrialRun


@pytest.fixture
def denied(monkeypatch):
    """Nothing can be made under `locked`. On Windows `tempfile` would then never give up, so it must not be asked."""

    def refusing(real):
        def attempt(path, *arguments, **options):
            if "locked" in path.parent.parts:
                raise PermissionError(13, "Access is denied")
            return real(path, *arguments, **options)

        return attempt

    Path("locked/__pycache__").mkdir(parents=True)
    for name in ("mkdir", "touch", "open"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    names = tempfile._get_candidate_names
    monkeypatch.setattr(
        tempfile,
        "_get_candidate_names",
        lambda: pytest.fail("tempfile") if "locked" in Path(sys._getframe(1).f_locals["dir"]).parts else names(),
    )


def test_an_unwritable_folder_is_refused_at_once(denied):
    assert check_disk(Path("locked")).status == "fail"
    with pytest.raises(storage.StorageError, match="Access is denied"):
        storage.prepare_folder(Path("locked"))


@pytest.mark.parametrize(("user_cache", "kept"), [("cache", True), ("locked/cache", False)])
def test_code_in_an_unwritable_folder_is_cached_elsewhere_or_not_at_all(denied, monkeypatch, user_cache, kept):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: Path(user_cache).absolute())
    source, made = str(Path("locked/model.py").absolute()), {"__name__": __name__}
    os.close(os.open(source, os.O_CREAT))
    exec(compile("def twice(x): return 2 * x", source, "exec"), made)
    assert compiled.compiled(made["twice"])(2) == 4
    assert [path.parts[0] for path in Path().rglob("*.nbi")] == ["cache"] * kept


def test_a_slow_sync_does_not_hold_the_descriptor_that_the_game_writes_to(monkeypatch):
    synced, began = [], threading.Event()
    setup = make_setup(with_person=True)
    with TrialRun(setup, LogDestination.in_folder(Path("logs"), setup, "a"), {0: Bystander()}) as run:
        monkeypatch.setattr(
            os, "fsync", lambda descriptor: synced.append((descriptor, os.fstat(descriptor))) or began.set()
        )
        assert began.wait(30)
        assert synced[0][0] != run.writer._file.fileno()
        assert os.path.samestat(synced[0][1], run.writer.path.stat())


def test_folders_are_renamed_though_a_scanner_holds_them_and_get_the_usual_permissions(monkeypatch):
    replace, refused = Path.replace, []

    def held_twice(path, target):
        if path.is_dir() and refused.count(path) < 2:
            refused.append(path)
            raise PermissionError
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held_twice)
    # On Windows, what is made inside a private folder stays private wherever it is moved.
    monkeypatch.setattr(tempfile, "mkdtemp", lambda *_, **__: pytest.fail("a private folder"))
    herdlab.dry_run_study(write_study('set = "single"\ntrials = [1]'))
    herdlab.export("study", "tidy", "out")
    assert len(refused) == 4
    assert Path("out").stat().st_mode == Path("study").stat().st_mode


@pytest.mark.parametrize("name", ["con", "AUX", "com1", "lpt²"])
def test_a_block_may_have_the_name_of_a_device(name):
    folder = write_study(f'set = "single"\ntrials = [1]\n[[blocks]]\nname = "{name}"\nset = "single"\ntrials = [1]')
    assert (herdlab.dry_run_study(folder).progress.folder / "sets" / f"{name}_.toml").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot open a folder")
@pytest.mark.parametrize("refuses", [False, True])
def test_macos_gets_a_full_sync_of_the_file_and_then_its_folder(monkeypatch, refuses):
    calls = []

    def note(kind, descriptor):
        calls.append((kind, stat.S_ISDIR(os.fstat(descriptor).st_mode)))
        if refuses and kind == 51:
            raise OSError

    monkeypatch.setattr(storage, "sys", types.SimpleNamespace(platform="darwin"))
    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr("fcntl.fcntl", lambda descriptor, command: note(command, descriptor))
    monkeypatch.setattr(os, "fsync", lambda descriptor: note("plain", descriptor))
    storage.replace_atomically(Path("answers.json"), "{}")
    assert calls == [(kind, folder) for folder in (False, True) for kind in (51, "plain")[: 1 + refuses]]
