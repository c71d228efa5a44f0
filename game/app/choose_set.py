"""The screens for choosing a trial set's file, and a set to edit."""

import itertools
import os
from pathlib import Path

import pygame

from game.app.choose_file import choose_file
from game.display.style import MUTED
from game.loading.loader import Loader
from game.screens.page import Button, Page
from trials.sets.library import built_in_names, load_trials

_SET_SUFFIXES = {".toml", ".csv", ".tsv", ".txt", ".xlsx"}


def choose_set_file(loader: Loader) -> Path | None:
    """Let the person browse to a set."""
    return choose_file(loader, "Open a trial set", _SET_SUFFIXES)


def choose_source_to_edit(loader: Loader, current: str | Path) -> str | Path | None:
    """Let the person pick a built-in set, a file, or a free path for a new set. None if they go back."""
    names = itertools.chain(["my-set.toml"], (f"my-set-{number}.toml" for number in itertools.count(2)))
    more = [Button("A new set", Path(next(name for name in names if not os.path.lexists(name))))]
    if isinstance(current, Path):
        more.insert(0, Button("The chosen file", current, primary=True))
    page = Page(loader.window, loader.backdrop, 760)
    page.title("Edit a set")
    for name in built_in_names():
        trial_set = load_trials(name)
        page.described(
            Button(name, name, primary=name == current), f"{trial_set.description} ({len(trial_set.trials)} trials)"
        )
    page.text("A built-in set stays as it is: you save a copy of it.", 14, MUTED)
    page.buttons(*more, Button("Open a file…", Path), Button("Back  (Esc)", False))
    choice = page.run({pygame.K_ESCAPE: False})
    if choice is Path:
        return choose_set_file(loader)
    return choice if isinstance(choice, str | Path) else None
