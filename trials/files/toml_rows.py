"""The row of a TOML file at which a key stands, which `tomllib` does not keep."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from trials.files.text_files import bare_toml
from trials.files.validation import Place, Problem, key_path


class Rows:
    """Finds places in a text that is valid TOML."""

    def __init__(self, text: str) -> None:
        self._lines = text.split("\n")
        self._spans: dict[Place, tuple[int, int]] = {}
        table: Place = ()
        counts: dict[Place, int] = {}
        for first, last in _statements(text):
            statement = "\n".join(self._lines[first:last]).strip()
            content = tomllib.loads(statement)
            if not statement.startswith("["):
                for place in _places(content, table):
                    self._spans.setdefault(place, (first, last))
                continue
            table, keys = (), [key for key in max(_places(content, ()), key=len) if isinstance(key, str)]
            for depth, key in enumerate(keys, 1):
                table = (*table, key)
                self._spans.setdefault(table, (first, last))
                if depth == len(keys) and statement.startswith("[["):
                    counts[table] = counts.get(table, -1) + 1
                table = (*table, counts[table]) if table in counts else table
            self._spans.setdefault(table, (first, last))

    def of(self, place: Place) -> int:
        """The row of a place, from 1, or of the nearest that holds it. The file as a whole is row 1."""
        while place and place not in self._spans:
            place = place[:-1]
        first, last = self._spans.get(place, (0, 1))
        # Within a value of several rows, as a list of tables may be.
        key = re.compile(rf"(?<![\w-]){re.escape(str(place[-1]) if place else '')}\s*=")
        found = [row for row in range(first, last) if key.search(self._lines[row])]
        index = next((part for part in reversed(place) if isinstance(part, int)), 0)
        return 1 + (found[min(index, len(found) - 1)] if found else first)


def told_by_row(problems: Iterable[Problem], text: str, path: Path) -> list[str]:
    """Each of a file's problems once, with its row and its key."""
    rows = Rows(text)
    return [
        f"{path}: row {rows.of(place)}{', ' if place else ''}{key_path(place)}: {cause}"
        for place, cause in dict.fromkeys(problems)
    ]


def _statements(text: str) -> Iterator[tuple[int, int]]:
    first = depth = 0
    # Line ends within strings are turned into marks of their own, to be counted and not split at.
    lines = bare_toml(text, line_end="\r").split("\n")
    row = 0
    for line in lines:
        first = first if depth else row
        row += 1 + line.count("\r")
        depth += sum(map(line.count, "[{")) - sum(map(line.count, "]}"))
        if not depth and line.strip():
            yield first, row


def _places(content: Any, place: Place) -> Iterator[Place]:
    yield place
    if isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            yield from _places(value, (*place, key))
