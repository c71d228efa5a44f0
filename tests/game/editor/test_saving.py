"""Saving from the editor: nothing is overwritten unasked, and no work is lost."""

import errno
import shutil
import signal
from pathlib import Path

import pygame
import pytest

from game.app.menu import Menu
from game.app.preferences import Preferences
from game.display.window import Closed
from game.editor.editor import Editor
from game.editor.model.set_file import SetFile
from herdlab import HerdlabError, Start, load_trials, save_trials
from tests.support import make_set
from trials.sets.library import BUILT_IN_FOLDER

COW, ELSEWHERE, ZONE = (20, 10), (30, 20), (1, 1)
AS_NEW, REPLACE, CANCEL = "Save as a new file", "Replace the old file", "Cancel  (Esc)"
HAND_WRITTEN = """
format = "herdlab-trials"  # by hand
version = 2
name = "Müller's"
description = "Two \\"starts\\" # one set"
time_limit_s = 90
parameters = { cows = { alpha = 3.5 } }
settings = { view = "top-down", sight_m = 50 }
[[trials]]
id = 70
label = "=1+1"
herders = [{ x = 0.123456, y = -30, heading_deg = 400, role = "model" }, { x = 9, y = -30 }]
targets = [{ x = 20, y = 10 }]
parameters = { dpmp-sca = { k_g = 40 } }
settings = { sight_m = "none", minimap = false }
obstacles = []
[[trials]]
id = 3
herders = [{ x = 0, y = -30 }]
targets = [{ x = 20.005, y = 10 }]
"""


@pytest.fixture
def mine(person):
    """A hand-written file, which is open with a change."""
    path = Path("mine.toml")
    path.write_text(HAND_WRITTEN, encoding="utf-8")
    person.open(path)
    person.does(person.drags(COW, ELSEWHERE))
    return path


def test_a_built_in_set_is_saved_as_a_copy_under_a_free_name_in_version_1(person):
    Path("single-edited.toml").write_text("someone else's")
    person.open("single")
    person.does(person.presses("Copy", "Save…"), person.answers(AS_NEW))
    assert (Path("single-edited.toml").read_text(), person.editor.is_saved) == ("someone else's", True)
    assert "version = 1" in Path("single-edited-2.toml").read_text()
    saved = load_trials("single-edited-2.toml")
    assert (saved.name, saved.trials[2:]) == ("single-edited-2", load_trials("single").trials[1:])


def test_replacing_asks_warns_of_comments_keeps_a_backup_and_changes_nothing_else(person, mine):
    before = load_trials(mine)
    person.does(person.presses("Save…"), person.answers(REPLACE))
    assert "comments" in person.card_text
    assert mine.read_text(encoding="utf-8") == HAND_WRITTEN
    person.does(person.presses("Save…"), person.answers(REPLACE), person.answers("Replace it"))
    first = before.trials[0].model_copy(update={"targets": (Start(x=30, y=20),)})
    assert load_trials(mine) == before.model_copy(update={"trials": (first, before.trials[1])})
    assert Path("mine.backup.toml").read_text(encoding="utf-8") == HAND_WRITTEN
    assert person.file.losses(person.file.path, mine.read_bytes()) == []


def test_a_file_that_changed_or_appeared_meanwhile_is_not_replaced_unasked(person, mine):
    def write(name, text):
        return person.meanwhile(lambda: Path(name).write_text(text))

    person.does(person.presses("Save…"), write("mine-2.toml", "new"), person.answers(AS_NEW))
    assert "not the file that you opened" in person.card_text
    person.does(person.presses("Save…"), write(mine, "changed"), person.answers(REPLACE))
    assert "has changed it" in person.card_text
    person.does(person.presses("Save…"), person.answers(REPLACE), write(mine, "again"), person.answers("Replace it"))
    assert "changed while you were being asked" in person.card_text
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"mine.toml": "again", "mine-2.toml": "new"}


def test_a_full_disk_leaves_the_person_in_the_editor(person, mine, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("trials.files.storage.sync", full)
    assert not person.does(person.presses("Close"), person.answers("Save…"), person.answers(AS_NEW))
    assert "No space left" in person.card_text
    assert (list(Path().iterdir()), person.editor.is_saved) == ([mine], False)


def test_leaving_and_closing_the_window_ask_first(person, mine):
    def close():
        return person.sends(pygame.Event(pygame.QUIT))

    assert not person.does(person.presses("Close"), person.answers("Keep editing"))
    assert not person.does(close(), close(), person.answers("Save…"), person.answers(CANCEL))
    with pytest.raises(Closed):
        person.does(close(), person.answers("Save…"), person.answers(AS_NEW))
    assert load_trials("mine-2.toml").trials[0].targets == (Start(x=30, y=20),)
    assert person.does(person.presses("Undo", "Close"), person.answers("Discard them"))


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="this system has no such signal")
def test_work_is_kept_if_the_terminal_is_closed(person, mine, request):
    # The tests themselves may have been started so as to ignore it.
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    request.addfinalizer(lambda: signal.signal(signal.SIGHUP, before))
    with pytest.raises(KeyboardInterrupt):
        person.does(person.meanwhile(lambda: signal.getsignal(signal.SIGHUP)(signal.SIGHUP, None)))
    assert load_trials("mine-draft.toml").trials[0].targets == (Start(x=30, y=20),)
    assert signal.getsignal(signal.SIGHUP) == signal.SIG_DFL


def test_work_is_kept_if_the_program_is_interrupted(person, mine):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        person.does(person.meanwhile(interrupt))
    assert load_trials("mine-draft.toml").trials[0].targets == (Start(x=30, y=20),)


def test_a_fault_in_any_trial_makes_a_draft_which_opens_again(person, mine):
    person.does(person.drags(ELSEWHERE, ZONE), person.presses("Next", "Save…"))
    assert ("Trial 1 has a fault" in person.card_text, REPLACE in person.card_buttons) == (True, False)
    person.does(person.presses("Save…"), person.answers(AS_NEW))
    assert person.file.playable is None
    with pytest.raises(HerdlabError, match="inside the zone"):
        load_trials("mine-draft.toml")
    person.open("mine-draft.toml")
    person.does(person.drags(ZONE, COW), person.presses("Save…"), person.answers(AS_NEW))
    assert load_trials("mine-2.toml").trials == load_trials(mine).trials


def test_a_change_to_the_shared_course_finds_faults_in_other_trials(person, mine):
    person.does(person.presses("All trials"), person.answers("This one: give it to all trials"))
    person.does(person.presses("Rock"), person.clicks(COW), person.wait(20), person.presses("Next fault"))
    assert (person.editing.trial.id, person.editor.findings[0].text[:26]) == (3, "Cow 1 starts inside rock 1")


def test_only_faults_of_placement_can_be_opened(person):
    save_trials(make_set(targets=[(1e9, 0)]), "table.csv")
    person.open("table.csv")
    assert "outside the field" in person.editor.findings[0].text
    person.does(person.drags((500, 0), (30, 0)), person.presses("Save…"), person.answers(AS_NEW))
    assert load_trials("table.toml").trials[0].targets[0].x == pytest.approx(30, abs=2)
    Path("twice.toml").write_text(HAND_WRITTEN.replace("id = 3", "id = 70").replace("20.005", "900"), encoding="utf-8")
    with pytest.raises(HerdlabError, match="used twice"):
        SetFile.open("twice.toml")


def test_places_where_a_set_must_not_go(tmp_path, monkeypatch):
    monkeypatch.setattr("game.editor.model.set_file.BUILT_IN_FOLDER", tmp_path / "built-in")
    inside = shutil.copytree(BUILT_IN_FOLDER, tmp_path / "built-in") / "single.toml"
    file = SetFile.open(inside)
    assert file.path == tmp_path / "single-edited.toml"
    with pytest.raises(HerdlabError, match="built-in sets cannot be changed"):
        file.save(file.saved, inside, as_draft=False, replacing=inside.read_bytes())
    Path("fit.toml").write_text('herder = "dpmp-sca"')
    Path("fitted.toml").write_text(HAND_WRITTEN.replace("sight_m = 50", 'herder = "fit.toml"'), encoding="utf-8")
    file = SetFile.open("fitted.toml")
    with pytest.raises(HerdlabError, match=r"names the file .*fit\.toml"):
        file.save(file.saved, tmp_path / "other" / "fitted.toml", as_draft=False)


def test_the_menu_fits_and_chooses_the_set_that_was_saved(person, monkeypatch):
    def fits():
        assert person.window.surface.get_rect().contains(person.card._card)

    def noted(*arguments):
        person.editor = Editor(*arguments)
        return person.editor

    monkeypatch.setattr("game.editor.editor.Editor", noted)
    person.does(
        person.meanwhile(fits),
        person.answers("Edit a set"),
        person.meanwhile(fits),
        person.answers("A new set"),
        person.presses("Save…"),
        person.answers(AS_NEW),
        person.presses("Close"),
        run=Menu(person.loader, Preferences(), [], None).run,
    )
    assert person.card_words[-1] == "Set: my-set"
