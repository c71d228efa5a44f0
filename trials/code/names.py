"""Models' names that remember which file gave them, however far they are passed on."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import WrapValidator

from agents.catalogue import GuardedName, is_loaded
from trials.code.trust import admit

_NAMING_KEYS = ("herder", "population")
_WITHOUT_NAMES = ("trial", "trials")
_DEEPEST = 8


class NamedInFile(GuardedName):
    """A `module:Class` from the file `source`."""

    source: Path

    def __new__(cls, name: str, source: Path) -> Self:
        made = super().__new__(cls, name)
        made.source = source
        return made

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # What this process has admitted, its workers need not ask about.
        return (str, (self[:],)) if is_loaded(self) else (NamedInFile, (self[:], self.source))

    def admit(self) -> None:
        admit(self, self.source)


ModelName = Annotated[str, WrapValidator(lambda name, check: name if isinstance(name, NamedInFile) else check(name))]


def named_in(source: Path, name: str) -> str:
    """A model's name as a file gave it."""
    return NamedInFile(name, source) if ":" in name else name


def with_names_marked(content: Any, source: Path, depth: int = 0) -> Any:
    """A file's content, in which each `herder` and `population` remembers the file. It is changed in place."""
    if depth < _DEEPEST and isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            if key in _NAMING_KEYS and isinstance(value, str):
                content[key] = named_in(source, value)
            elif key not in _WITHOUT_NAMES:
                with_names_marked(value, source, depth + 1)
    return content
