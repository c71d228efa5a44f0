"""Trial sets in Herdlab's own format, which is TOML."""

import re
from pathlib import Path
from typing import Any

import tomli_w

from agents.errors import HerdlabError
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.validation import Place, key_path
from trials.sets.checking import checked_set
from trials.sets.trial import TrialSet

FORMAT = "herdlab-trials"
VERSION = 1
_TRIAL_HEADER = re.compile(r"\s*\[\[\s*trials\s*\]\]")


def read_toml_set(path: Path) -> TrialSet:
    """Load a set in our own format."""
    text = read_text(path)
    content = parse_toml(text, path)
    if content.pop("format", None) != FORMAT:
        raise HerdlabError(f'{path}: not a trial set: it should begin with format = "{FORMAT}"')
    check_version(content.pop("version", None), VERSION, path)
    trial_lines = [number for number, line in enumerate(text.split("\n"), 1) if _TRIAL_HEADER.match(line)]

    def locate(place: Place) -> str:
        match place:
            case ("trials", int(index), *rest) if index < len(trial_lines):
                return f"{path}: the trial at row {trial_lines[index]}, {key_path(tuple(rest))}"
        return f"{path}: {key_path(place)}"

    return checked_set({"name": path.stem, **content}, locate)


def toml_set_text(trial_set: TrialSet) -> str:
    """A set in our own format, with one line for each start."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        **trial_set.model_dump(exclude={"trials"}, exclude_none=True),
    }
    lines = [f"{key} = {_inline(value)}" for key, value in head.items() if value not in ("", {})]
    for trial in trial_set.trials:
        lines += ["", "[[trials]]"]
        for key, value in trial.model_dump().items():
            if isinstance(value, tuple):
                lines += [f"{key} = [", *(f"    {_inline(start)}," for start in value), "]"]
            elif value not in ("", {}):
                lines.append(f"{key} = {_inline(value)}")
    return "\n".join(lines) + "\n"


def _inline(value: Any) -> str:
    """tomli-w quotes keys and values; only the layout is ours, as it cannot be asked for inline tables."""
    if isinstance(value, dict):
        pairs = (tomli_w.dumps({key: 0}).removesuffix("0\n") + _inline(item) for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").removesuffix("\n")
