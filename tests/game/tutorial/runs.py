"""The three ways in which the novice takes the tutorial.

`python -m tests.game.tutorial.runs` times one who makes no mistake, and who stands still to read the panel.
"""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

from PIL import Image

from tests.game.online.served import in_a_process
from tests.game.tutorial.hands import KeyboardAlone, MouseAndLetters
from tests.game.tutorial.novice import Novice
from tests.game.tutorial.screens import chromium_flags, the_link, the_menu

STUDY = """
version = 3
name = "Only the tutorial"
[texts]
consent = "Do you agree?"
instructions = "You will herd cows."
debrief = "Goodbye."
[[blocks]]
tutorial = true
"""
WORDS_PER_S = 3


@contextmanager
def ways_in(folder):
    """Gives, for each way, a screen to open, the hands, and the folder in which its logs will be."""
    (study := folder / "study").mkdir()
    (study / "study.toml").write_text(STUDY)
    (window := folder / "window").mkdir()
    flags = chromium_flags()
    with in_a_process(study, "--port", 0) as (_, addresses):
        ways = {"window": (the_menu(window), MouseAndLetters, window)}
        for name, hands in (("page", MouseAndLetters), ("keyboard", KeyboardAlone)):
            ways[name] = the_link(f"{addresses['url']}?participant={name}", flags), hands, study / "data" / name
        yield ways


def notes_of_a_novice(opening, hands, logs, **habits):
    """If it fails, the error has its notes, and its last picture is kept."""
    with opening as screen:
        novice = Novice(screen, hands(screen), **habits)
        try:
            novice.take_the_tutorial()
        except Exception as error:
            if novice.picture is not None:
                Image.fromarray(novice.picture).save(picture := Path(f"{logs.name}.png").resolve())
                error.add_note(f"It last saw {picture}, after {novice.notes}")
            raise
        return novice.notes


def time_a_careful_novice():
    with tempfile.TemporaryDirectory() as folder, ways_in(Path(folder)) as ways:
        os.environ.update(XDG_CONFIG_HOME=folder, SDL_AUDIODRIVER="dummy")
        for name, way in ways.items():
            notes = notes_of_a_novice(*way, mistakes=(), words_per_s=WORDS_PER_S)
            first, second = (note.time_s for note in notes if note.name == "start")
            hints = [note.name for note in notes if note.kind == "hint"]
            print(f"{name}: {notes[-1].time_s - first:.0f} s, of which {second - first:.0f} s guided. Hints: {hints}")


if __name__ == "__main__":
    time_a_careful_novice()
