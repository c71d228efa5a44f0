import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from agents.catalogue import HERDERS, POPULATIONS
from game.app.choose_file import choose_file
from game.app.menu import Menu
from game.app.preferences import Preferences, load_preferences, preferences_path, save_preferences
from game.loading.loader import Loader
from herdlab.replaying import prepare_replay
from tests.game.events import tap
from tests.support import ROOT, SAMPLES, write_study


@pytest.fixture
def loader(make_compositor):
    with Loader(make_compositor().window) as made:
        yield made


def press(loader, *keys):
    loader.window.script = {2 * step: tap(key) for step, key in enumerate(keys, 1)}


def test_settings_are_changed_from_the_menu_and_kept(loader):
    to_settings = ["up", "up", "return"]
    press(loader, *to_settings, "down", "return", "down", "right", "right", "down", "return", "escape", "q")
    Menu(loader, Preferences(), [], prepare_replay).run()
    assert load_preferences() == Preferences(view="top-down", sensitivity=1.2, minimap=True)


def test_settings_that_were_typed_in_capitals_are_read():
    save_preferences(Preferences())
    preferences_path().write_text('view = "Top-Down"\npalette = "ORIGINAL"')
    assert load_preferences() == Preferences(view="top-down", palette="original")


def test_damaged_settings_are_reported_and_do_not_stop_the_game(caplog):
    save_preferences(Preferences())
    preferences_path().write_text("sensitivity = 900")
    assert load_preferences() == Preferences()
    assert "preferences.toml: sensitivity" in caplog.text


NOTHING_COMPILES = """
import sys
import pygame
from numba.core.dispatcher import Dispatcher
from game.views.scene import Aids, Scene
from game.views.compositor import Captions, Look
from game.loading.loader import Loader
from game.display.window import Window
from tests.support import make_setup
from trials.runs.run import TrialRun

def compiled():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(("agents", "game"))]
    functions = [item for module in modules for item in vars(module).values() if isinstance(item, Dispatcher)]
    return {(function.__name__, str(signature)) for function in functions for signature in function.signatures}

pygame.display.init()
pygame.font.init()
with Loader(Window(pygame.display.set_mode((320, 180), depth=32))) as loader:
    for pair in sys.argv[1:]:
        population, herder = pair.split("+")
        starts = [(0, -30, 0), (5, 30, 0)], [(25, 10), (27, 14), (30, 9), (-26, 20)]
        setup = make_setup(*starts, population=population, herder=herder, time_limit_s=45)
        compositor, ready, run = loader.compositor_for([setup]), compiled(), TrialRun(setup)
        while not run.over:
            run.tick()
            if run.world.tick % 100 == 0:
                for view in ("first-person", "top-down"):
                    aids = Aids(True, True, True, pointers=True, herded_mark=True)
                    compositor.draw(Scene.of(run.world), Look(view, aids), Captions())
        assert ready and compiled() == ready, compiled() - ready
"""


def test_nothing_is_compiled_once_a_trial_has_begun():
    pairs = [f"{population}+{herder}" for population in POPULATIONS for herder in HERDERS]
    ended = subprocess.run([sys.executable, "-c", NOTHING_COMPILES, *pairs], cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def test_the_menu_does_not_wait_for_the_heavy_libraries():
    heavy = {"numba", "pandas", "scipy", "matplotlib"}
    code = f"import sys, herdlab.cli, game.app.menu; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_preferences_of_version_1_still_open():
    save_preferences(Preferences())
    shutil.copy(SAMPLES / "preferences-v1.toml", preferences_path())
    expected = Preferences(view="top-down", sensitivity=1.4, minimap=True, influence_ring=True, fullscreen=False)
    assert load_preferences() == expected


def test_preferences_of_version_2_still_open():
    preferences_path().parent.mkdir(parents=True)
    shutil.copy(SAMPLES / "preferences-v2.toml", preferences_path())
    assert load_preferences().model_dump(include={"palette", "monitor"}) == {"palette": "original", "monitor": 2}


def test_preferences_of_version_3_still_open():
    preferences_path().parent.mkdir(parents=True)
    shutil.copy(SAMPLES / "preferences-v3.toml", preferences_path())
    assert load_preferences() == Preferences(sensitivity=0.8, pointers=False, herded_mark=False, turn_keys=False)


def test_go_in_a_studys_folder_opens_the_study(loader, monkeypatch):
    monkeypatch.chdir(write_study())
    loader.window.script = {loader.window.frames + 1: tap("return")}
    assert choose_file(loader, "", {".toml"}, marker="study.toml") == Path.cwd() / "study.toml"
