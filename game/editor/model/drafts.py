"""Reading a draft: a set whose only faults are in where things stand, which every other command refuses."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.files.packed_files import without_gz
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES, check_version, parse_toml, read_text
from trials.files.validation import Place, validated
from trials.sets.checking import checked_set
from trials.sets.ini_sets import _Layout
from trials.sets.toml_sets import _LARGE, FORMAT, VERSION, _parse_large
from trials.sets.trial import TrialSet

_PLACED = ("herders", "targets", "field", "obstacles", "fences")


def read_draft(path: Path) -> TrialSet | None:
    """The set in a file, or None if it has a fault that the editor cannot mend."""
    places: list[Place] = []

    def note(place: Place) -> str:
        places.append(place[2:] if place[0] == "trials" else place)
        return ""

    try:
        content = _toml_content(path) if path.suffix.lower() == ".toml" else _table_content(path)
        draft = validated(TrialSet, {"name": without_gz(path).stem, **content})
    except HerdlabError:
        return None
    with suppress(HerdlabError):
        checked_set(dict(draft), note)
    return draft if places and all(place[0] in _PLACED for place in places) else None


def _toml_content(path: Path) -> dict[str, Any]:
    text = read_text(path)
    content: dict[str, Any] = parse_toml(text, path) if len(text) <= _LARGE else _parse_large(text, path)
    if content.pop("format", None) != FORMAT:
        raise HerdlabError(f"{path}: not a trial set")
    check_version(content.pop("version", None), VERSION, path)
    with_names_marked(content, path)
    return content


def _table_content(path: Path) -> dict[str, Any]:
    table = read_table(path, lambda names: "trial_id" in names, "trial_id", MAX_SETTINGS_BYTES, repeats_allowed=True)
    columns = _Layout(table)
    return {"trials": [columns.trial(row)[0] for row in table.rows()]}
