"""Finding a trial set by its built-in name or its path."""

from pathlib import Path

from agents.errors import HerdlabError
from trials.code.names import named_in
from trials.sets.ini_sets import read_ini_set
from trials.sets.toml_sets import read_toml_set
from trials.sets.trial import TrialSet

DEFAULT_SET = "single"
BUILT_IN_FOLDER = Path(__file__).with_name("data")
_FIRST = (DEFAULT_SET, "multi", "policy-validation", "team", "rocks", "gate")


def built_in_names() -> list[str]:
    """The sets that ship with Herdlab, the cows first."""
    return [*_FIRST, *sorted(path.stem for path in BUILT_IN_FOLDER.glob("*.toml") if path.stem not in _FIRST)]


def load_trials(source: str | Path | TrialSet = DEFAULT_SET) -> TrialSet:
    """Load and check a trial set.

    Parameters
    ----------
    source
        A built-in name, a `.toml` file in Herdlab's format, or a table in the original game's form.
    """
    if isinstance(source, TrialSet):
        return source
    if isinstance(source, str) and source.lower() in built_in_names():
        return read_toml_set(BUILT_IN_FOLDER / f"{source.lower()}.toml")
    path = Path(source)
    try:
        path.stat()
    except (OSError, ValueError):
        raise HerdlabError(
            f"{source}: there is no such file, and the built-in sets are {', '.join(built_in_names())}"
        ) from None
    return read_set_file(path)


def load_as_it_stands(source: str | Path) -> TrialSet:
    """The same, but its events must fit the set's own time limit and models, and not only those of some study."""
    found = load_trials(source)
    if any(table.events for table in found.tables_of_settings()):
        read_toml_set(Path(source), as_it_stands=True)
    return found


def read_set_file(path: Path, as_draft: bool = False) -> TrialSet:
    """Load a file of either form. A draft may have faults in where things stand, which the editor can mend."""
    found = (read_toml_set if path.suffix.lower() == ".toml" else read_ini_set)(path, as_draft)
    return found.model_copy(update={"population": named_in(path, found.population)})
