"""Models' names that remember which file gave them, however far they are passed on."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, WrapValidator

from agents.catalogue import GuardedName, is_loaded
from trials.code.trust import admit
from trials.files.names import portable_path

_NAMING_KEYS = ("herder", "population")
_TRIAL_KEYS = ("trial", "trials")
_DEEPEST = 8


class NamedInFile(GuardedName):
    """A `module:Class`, or the path of a herder's parameter file, from the file `source`."""

    source: Path

    def __new__(cls, name: str, source: Path) -> Self:
        made = super().__new__(cls, name)
        made.source = source
        return made

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # What this process has admitted, its workers need not ask about.
        if is_loaded(self) and not is_a_file(self):
            return str, (self[:],)
        return NamedInFile, (self[:], self.source)

    def admit(self) -> None:
        admit(self, self.source)


ModelName = Annotated[str, WrapValidator(lambda name, check: name if isinstance(name, NamedInFile) else check(name))]


def _portable(name: str) -> str:
    return NamedInFile(portable_path(name), name.source) if isinstance(name, NamedInFile) else portable_path(name)


HerderName = Annotated[ModelName, AfterValidator(_portable)]


def is_a_file(herder: str | Path) -> bool:
    """Whether a herder is given as a parameter file."""
    return str(herder).lower().endswith(".toml")


def path_of(herder: str) -> Path:
    """Where a herder's parameter file is: it is named from the folder of the file that names it."""
    return herder.source.parent / herder[:] if isinstance(herder, NamedInFile) else Path(herder)


def named_in(source: Path, name: str) -> str:
    """A model's name as a file gave it."""
    return NamedInFile(name, source) if ":" in name or is_a_file(name) else name


def _is_a_level(value: object) -> bool:
    """A factor's level may be called `trial` too, and has no starts."""
    return isinstance(value, dict) and "targets" not in value


def with_names_marked(content: Any, source: Path, depth: int = 0) -> Any:
    """A file's content, in which each `herder` and `population` remembers the file. It is changed in place."""
    if depth < _DEEPEST and isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            if key in _NAMING_KEYS and isinstance(value, str):
                content[key] = named_in(source, value)
            elif key in _TRIAL_KEYS and not _is_a_level(value):
                # A trial may have thousands of starts, and only its settings can name a model.
                for trial in value if isinstance(value, list) else [value]:
                    with_names_marked(trial.get("settings") if isinstance(trial, dict) else None, source)
            else:
                with_names_marked(value, source, depth + 1)
    return content
