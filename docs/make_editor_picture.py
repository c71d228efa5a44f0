"""Draws the manual's picture of the editor: `python docs/make_editor_picture.py`."""

from pathlib import Path

import game  # noqa: F401 - silences pygame's greeting

# isort: split
import pygame

from game.display.window import Window
from game.editor.editor import Editor
from game.editor.model.layout import Part
from game.editor.model.set_file import SetFile
from game.loading.loader import Loader
from trials.sets.trial import TrialSet
from trials.settings.declaration import Presentation

STARTS = {
    "herders": [{"x": -58, "y": -26, "heading_deg": 30}],
    "targets": [{"x": -48, "y": 12}, {"x": 26, "y": 25}],
}
COURSE = {
    "field": {"x": (-75, 45), "y": (-45, 45)},
    "obstacles": [
        {"x": 20, "y": -22, "radius": 6},
        {"x": -40, "y": -14, "radius": 3},
        {"x": 22, "y": 29, "radius": 4.5},
        *({"x": x, "y": y, "radius": 3, "kind": "tree"} for x, y in ((-60, 32), (-52, 36), (-8, -30), (34, 4))),
    ],
    "fences": [{"from": (-22, 45), "to": (-22, 12)}, {"from": (-22, -4), "to": (-22, -45)}],
}


def main() -> None:
    """Write the picture."""
    trials = [{"id": number, **STARTS} for number in range(1, 13)]
    trial_set = TrialSet.model_validate({"name": "paddocks", "trials": trials, **COURSE})
    with Loader(Window(pygame.Surface((1280, 720), 0, 32))) as loader:
        editor = Editor(loader, SetFile.open(trial_set), Presentation(palette="clear"))
        editor.editing.go_to(3)
        editor.editing.selected = Part("obstacles", 0)
        editor.draw()
        pygame.image.save(loader.window.surface, Path(__file__).with_name("pictures") / "editor.jpg")


if __name__ == "__main__":
    main()
