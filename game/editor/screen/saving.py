"""The cards for saving a set, and for leaving the editor."""

import os
from pathlib import Path

import pygame

from agents.errors import HerdlabError
from game.display.style import ACCENT, ALARM, MUTED
from game.display.window import Window
from game.editor.model.findings import FaultSearch
from game.editor.model.set_file import SetFile, as_toml, check_destination, content_of
from game.screens.page import Button, Page, frozen_backdrop
from trials.sets.trial import TrialSet

_CANCEL = Button("Cancel  (Esc)", False)
_ESCAPE = {pygame.K_ESCAPE: False}
_SLICE_S = 0.1
_SLOW_FROM_TRIALS = 300


class Saving:
    """Asks where a set is to go, and saves it there. Whatever goes wrong, the person may try again or go back."""

    def __init__(self, window: Window, file: SetFile, trial_set: TrialSet, search: FaultSearch) -> None:
        self._window, self._file, self._set, self._search = window, file, trial_set, search
        self._backdrop = frozen_backdrop(window)

    def may_leave(self) -> bool:
        """Ask what is to become of unsaved changes. Returns False to go on editing."""
        page = self._page("Save your changes?")
        page.text("The set has changes that are not saved.", 16)
        page.space(6)
        page.buttons(Button("Save…", "save", True), Button("Discard them", "discard"), Button("Keep editing", False))
        choice = page.run(_ESCAPE)
        return bool(self.run()) if choice == "save" else choice == "discard"

    def run(self) -> str:
        """Returns what was done, in words, or nothing if the set was not saved."""
        if not self._check_all():
            return ""
        as_draft = bool(self._search.faulty)
        name, fault = self._file.free_path(as_draft).name, ""
        while True:
            choice, name = self._ask_where(name, as_draft, fault)
            if not choice:
                return ""
            try:
                is_own = choice == "own"
                done, fault = self._write(self._file.path if is_own else self._path(name), as_draft, is_own), ""
                if done:
                    return done
            except HerdlabError as error:
                fault = str(error)

    def _page(self, title: str) -> Page:
        page = Page(self._window, self._backdrop, 720)
        page.title(title, 26)
        return page

    def _check_all(self) -> bool:
        if self._search.advance(self._set, _SLICE_S):
            return True
        page = self._page("Checking every trial")
        page.live_text(lambda: f"{self._search.checked} of {len(self._set.trials)}", height=28)
        page.buttons(_CANCEL)
        return bool(page.run(_ESCAPE, until=lambda: self._search.advance(self._set, _SLICE_S) or None))

    def _ask_where(self, name: str, as_draft: bool, fault: str) -> tuple[object, str]:
        file, faulty = self._file, self._search.faulty
        page = self._page("Keep it as a draft" if as_draft else "Save the set")
        if as_draft:
            numbers = ", ".join(str(position + 1) for position in faulty[:8]) + (" and more" if faulty[8:] else "")
            which = f"Trial {numbers} has a fault" if len(faulty) == 1 else f"Trials {numbers} have faults"
            page.text(f"{which}, so the set cannot be played yet. The editor can open a draft again.", 16, ACCENT)
        if fault:
            page.text(f"Not saved. {fault[:600]}", 16, ALARM)
        typed = page.entry("New file", name, limit=1000, label_share=0.16)
        page.text(f"In the folder {_shown(file.path.parent)}", 14, MUTED)
        buttons = [Button("Save as a new file", "typed", primary=True), _CANCEL]
        # A set that can be played is not offered up to one that cannot.
        if file.content is not None and os.path.lexists(file.path) and (file.is_draft or not as_draft):
            page.text(f"Or replace {_shown(file.path.name)}. The old file is kept as a backup.", 14, MUTED)
            buttons.insert(1, Button("Replace the old file", "own"))
        page.space(4)
        page.buttons(*buttons)
        return page.run(_ESCAPE, submit="typed"), typed()

    def _path(self, typed: str) -> Path:
        name = typed.strip().strip('"')
        if not name.strip(".") or name.endswith(("/", "\\")):
            raise HerdlabError("The file needs a name.")
        return as_toml(self._file.path.parent / os.path.expanduser(name))  # noqa: PTH111 - Path's can raise

    def _write(self, path: Path, as_draft: bool, is_agreed: bool) -> str:
        check_destination(self._set, path)
        if (there := content_of(path)) is not None:
            losses = self._file.losses(path, there)
            if (losses or not is_agreed) and not self._may_replace(path, losses):
                return ""
        if len(self._set.trials) >= _SLOW_FROM_TRIALS:
            # One frame of it, which stays while the text is made.
            self._page("Saving…").run(until=iter((None, True)).__next__)
        backup = self._file.save(self._set, path, as_draft, there)
        done = f"Saved {'the draft ' if as_draft else ''}{_shown(self._file.path.name)}."
        return f"{done} The old file is now {_shown(backup.name)}." if backup else done

    def _may_replace(self, path: Path, losses: list[str]) -> bool:
        page = self._page("Replace this file?")
        page.text(f"{_shown(path)} exists already.", 16)
        for loss in losses:
            page.text(loss, 16, ACCENT)
        page.text("If you replace it, the old file is kept beside it as a backup.", 14, MUTED)
        page.space(4)
        page.buttons(Button("Do not replace it", False, primary=True), Button("Replace it", True))
        return bool(page.run(_ESCAPE))


def _shown(path: Path | str) -> str:
    return str(path).encode(errors="replace").decode()
