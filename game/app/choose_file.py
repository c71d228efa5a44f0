"""A screen for browsing to a file."""

import os
from pathlib import Path

import pygame

from game.display.style import MUTED
from game.loading.loader import Loader
from game.screens.page import Button, Page

_PER_PAGE = 8
_LONGEST_NAME = 64


def choose_file(loader: Loader, title: str, suffixes: set[str], marker: str | None = None) -> Path | None:
    """Let the person browse to a file with one of the suffixes, or type its path. None if they go back.

    Go in a folder that has a file called `marker` picks that file.
    """
    folder, first = Path.cwd(), 0
    while True:
        entries = _entries(folder, suffixes)
        page = Page(loader.window, loader.backdrop, 800)
        page.title(title, 26)
        typed = page.entry("Folder or file", str(folder), limit=1000, label_share=0.2)
        for entry in entries[first : first + _PER_PAGE]:
            page.buttons(Button(_label(entry), entry), height=34)
        if not entries:
            page.text(f"There are no folders or {', '.join(sorted(suffixes))} files here.", 15, MUTED)
        more = [Button(f"More ({len(entries)} in all)", "more")] if len(entries) > _PER_PAGE else []
        page.buttons(Button("Go", "typed", True), Button("Up a folder", folder.parent), *more, Button("Back", False))
        choice = page.run({pygame.K_ESCAPE: False}, submit="typed")
        if choice == "typed":
            choice = folder / Path(typed().strip().strip('"')).expanduser()
            choice = choice / marker if marker and os.path.isfile(choice / marker) else choice
        if choice == "more":
            first = first + _PER_PAGE if first + _PER_PAGE < len(entries) else 0
        elif isinstance(choice, Path) and choice.is_dir():
            folder, first = choice, 0
        else:
            return choice if isinstance(choice, Path) else None


def _entries(folder: Path, suffixes: set[str]) -> list[Path]:
    try:
        shown = [path for path in folder.iterdir() if path.is_dir() or path.suffix.lower() in suffixes]
    except OSError:
        return []
    visible = (path for path in shown if not path.name.startswith("."))
    return sorted(visible, key=lambda path: (not path.is_dir(), path.name.casefold()))


def _label(path: Path) -> str:
    name = path.name.encode(errors="replace").decode()
    half = _LONGEST_NAME // 2
    return (name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}") + ("/" if path.is_dir() else "")
