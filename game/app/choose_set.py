"""The screen for choosing a trial set."""

from pathlib import Path

import pygame

from game.app.choose_file import choose_file
from game.display.style import MUTED
from game.loading.loader import Loader
from game.screens.page import Button, Page
from trials.sets.library import built_in_names, load_trials
from trials.sets.trial import TrialSet

_SET_SUFFIXES = {".toml", ".csv", ".tsv", ".txt", ".xlsx"}


def choose_set(loader: Loader, current: TrialSet) -> TrialSet:
    """Let the person pick a built-in set or a file. Returns `current` if they pick none."""
    page = Page(loader.window, loader.backdrop, 760)
    page.title("Choose a set")
    for name in built_in_names():
        trial_set = load_trials(name)
        page.described(
            Button(name, name, primary=name == current.name),
            f"{trial_set.description} ({len(trial_set.trials)} trials)",
        )
    page.text("A file may be one of Herdlab's sets, or an ini table of the original game.", 14, MUTED)
    page.buttons(Button("Open a file…", Path), Button("Back  (Esc)", False))
    choice = page.run({pygame.K_ESCAPE: False})
    if choice is Path:
        path = choose_file(loader, "Open a trial set", _SET_SUFFIXES)
        return load_trials(path) if path else current
    return load_trials(str(choice)) if choice else current
