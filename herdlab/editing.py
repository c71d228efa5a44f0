"""Editing a trial set with the mouse."""

from pathlib import Path

from trials.sets.library import DEFAULT_SET
from trials.sets.trial import TrialSet


def edit_trials(trials: str | Path | TrialSet = DEFAULT_SET, *, fullscreen: bool | None = None) -> Path | None:
    """Open the editor on a set, until the person closes it.

    Parameters
    ----------
    trials
        A built-in name, a file, a loaded set, or the path of a new set.
    fullscreen
        None leaves it to the saved settings.

    Returns
    -------
    The file that was saved last, or None if nothing was. A draft is such a file too, and `load_trials` refuses it.
    """
    from game.app.launch import chosen_preferences, open_game
    from game.editor.editor import edit
    from game.editor.model.set_file import SetFile

    file, preferences = SetFile.open(trials), chosen_preferences(fullscreen=fullscreen)
    with open_game(preferences.fullscreen) as loader:
        edit(loader, file, preferences.model_dump())
    return file.path if file.was_written else None
