"""Opening the game's window, and closing it again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from game.app.preferences import Preferences, chosen_monitor, load_preferences
from game.display.window import Closed, Window
from game.loading.loader import Loader
from game.screens.pause import ask_to_run, show_fault
from trials.code.trust import asking_through
from trials.files.storage import StorageError
from trials.files.validation import validated


def chosen_preferences(**overrides: Any) -> Preferences:
    """The saved preferences, with those overrides that are not None."""
    given = {name: value for name, value in overrides.items() if value is not None}
    return validated(Preferences, load_preferences().model_dump() | given)


@contextmanager
def open_game(fullscreen: bool) -> Iterator[Loader]:
    """A window for the length of a block. Closing it ends the block quietly."""
    with (
        Window.open(fullscreen, chosen_monitor()) as window,
        Loader(window) as loader,
        asking_through(partial(ask_to_run, window)),
    ):
        try:
            yield loader
        except StorageError as error:
            # The window may hide the terminal, so the person is told here too.
            with suppress(Closed):
                show_fault(window, "Stopped: the data cannot be saved", str(error))
            raise
