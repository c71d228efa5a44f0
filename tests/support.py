"""Ways to run Herdlab as its users do, and small trials to run."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from herdlab.cli import main
from trials.engine.settings import Settings
from trials.engine.setup import resolve
from trials.runs.fast import run_fast
from trials.runs.run import LogDestination
from trials.sets.trial import Trial, TrialSet

ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"
SAMPLES = ROOT / "tests" / "samples"
HERDLAB = [sys.executable, "-m", "herdlab"]


def tool(name):
    """A program's path. Without it the test is skipped, or fails where every tool should have been installed."""
    if found := shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin"):
        return found
    return (pytest.fail if os.environ.get("HERDLAB_NEEDS_TOOLS") else pytest.skip)(f"{name} is not installed")


def make_set(herders=((0, -30, 0),), targets=((20, 10),), count=1):
    starts = {
        "herders": [{"x": x, "y": y, "heading_deg": heading} for x, y, heading in herders],
        "targets": [{"x": x, "y": y} for x, y in targets],
    }
    return TrialSet(name="test", trials=[Trial(id=number, **starts) for number in range(1, count + 1)])


def make_setup(herders=((0, -30, 0),), targets=((20, 10),), with_person=False, **settings):
    trial_set = make_set(herders, targets)
    return resolve(trial_set, trial_set.trials[0], Settings(**settings), with_person=with_person)


def log_on(field, path, participant="01", context=None, **starts):
    """A model's trial on a field, logged as a participant's."""
    setup = make_setup(**starts).model_copy(update={"field": field})
    return run_fast(setup, LogDestination(Path(path), participant, context or {})).log


def write_study(block='set = "single"', head="", version=1):
    """A study of half-second trials in the working folder. `block` is the rest of its first block, and beyond."""
    path = Path("study", "study.toml")
    path.parent.mkdir(exist_ok=True)
    start = f'format = "herdlab-study"\nversion = {version}\nname = "Test"\n{head}\n[settings]\ntime_limit_s = 0.5\n'
    path.write_text(f'{start}[[blocks]]\nname = "main"\n{block}\n', encoding="utf-8")
    return path.parent


class Cli:
    """Runs the command line in this process."""

    def __init__(self, capsys, monkeypatch):
        self._capsys, self._monkeypatch = capsys, monkeypatch

    def _run(self, arguments):
        self._monkeypatch.setattr(sys, "argv", ["herdlab", *map(str, arguments)])
        self._capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *self._capsys.readouterr()

    def text(self, *arguments):
        code, out, err = self._run(arguments)
        assert code == 0, out + err
        return out

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def error(self, *arguments):
        code, out, err = self._run(arguments)
        assert code != 0, out
        return err


def wait_for(condition, what, seconds=120, step=0.1):
    """Poll until a condition gives something. The first start compiles, so patience is long."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(step)
    return value


class Desktop:
    """Herdlab in a real window on an X display."""

    def __init__(self, display, folder):
        self.environment = {**os.environ, "DISPLAY": display, "SDL_VIDEODRIVER": "x11"}
        self.folder = folder
        self.process = None

    def start(self, *arguments):
        command = [*HERDLAB, *map(str, arguments)]
        self.process = subprocess.Popen(
            command, env=self.environment, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )

    def run(self, *command):
        return subprocess.run([*map(str, command)], env=self.environment, capture_output=True, text=True).stdout

    def xdotool(self, *arguments):
        return self.run("xdotool", *arguments)

    def until(self, condition, what, pressing=None):
        """Wait while the game runs, pressing a key now and then if one is given."""

        def check():
            if value := condition():
                return value
            assert self.process.poll() is None, self.process.stdout.read()
            if pressing:
                self.xdotool("key", pressing)
                time.sleep(0.4)
            return None

        return wait_for(check, what)

    def finish(self, pressing=None):
        """Wait for a clean exit, and return what was printed."""
        self.until(lambda: self.process.poll() is not None, "the game to end", pressing)
        printed = self.process.stdout.read()
        assert self.process.returncode == 0, printed
        return printed

    def close(self):
        if self.process:
            self.process.kill()
            self.process.communicate()


def without_the_tutorial(path):
    """Take that block out of a template's `study.toml`."""
    path.write_text(
        re.sub(r"\[\[blocks]]\ntutorial = true.*\n", "", path.read_text(encoding="utf-8")), encoding="utf-8"
    )
    return path
