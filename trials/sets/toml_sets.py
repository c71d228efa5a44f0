"""Trial sets in Herdlab's own format, which is TOML."""

import re
from itertools import accumulate
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.toml_rows import Rows
from trials.files.validation import Place, joined, key_path
from trials.sets.checking import checked_set, event_faults
from trials.sets.trial import MAX_TARGETS, MAX_TRIALS, Trial, TrialSet

FORMAT = "herdlab-trials"
VERSION = 2
_LARGE = 500_000
_BEFORE_A_TRIAL = re.compile(r"^(?=[ \t]*\[\[[ \t]*trials[ \t]*\]\])", re.MULTILINE)
_TRIAL_HEADER = re.compile(r"\s*\[\[\s*trials\s*\]\]")


def read_toml_set(path: Path, as_draft: bool = False, as_it_stands: bool = False) -> TrialSet:
    """Load a set in our own format. `as_it_stands` also refuses what only a study or a flag could mend."""
    text = read_text(path)
    if len(text) > _LARGE and FORMAT not in text:
        text = ""
    content = with_names_marked(parse_toml(text, path) if len(text) <= _LARGE else _parse_large(text, path), path)
    if content.pop("format", None) != FORMAT:
        raise HerdlabError(f'{path}: not a trial set: it should begin with format = "{FORMAT}"')
    check_version(version := content.pop("version", None), VERSION, path)
    trial_lines = [number for number, line in enumerate(text.split("\n"), 1) if _TRIAL_HEADER.match(line)]

    def locate(place: Place) -> str:
        match place:
            case ("trials", int(index), *rest) if index < len(trial_lines):
                return f"{path}: the trial at row {trial_lines[index]}, {key_path(tuple(rest))}"
        # Finding rows costs as much as reading the file again.
        return f"{path}: {f'row {Rows(text).of(place)}, ' if len(text) <= _LARGE else ''}{key_path(place)}"

    trial_set = checked_set({"name": path.stem, **content}, locate, as_draft)
    if version < trial_set.format_version:
        places: list[Place] = [(key,) for key in trial_set.version_2_keys]
        places += [
            ("trials", index, key) for index, trial in enumerate(trial_set.trials) for key in trial.version_2_keys
        ]
        raise HerdlabError(f"{locate(places[0])}: this needs version = 2 at the top of the file; change the number")
    if as_it_stands and (problems := list(event_faults(trial_set))):
        raise joined([f"{locate(place)}: {cause}" for place, cause in problems])
    return trial_set


def _parse_large(text: str, path: Path) -> dict[str, Any]:
    """Counted before it is parsed, and then parsed a trial at a time, so that the first fault ends the work."""
    head, *trials = _BEFORE_A_TRIAL.split(text, MAX_TRIALS + 1)
    if len(trials) > MAX_TRIALS:
        raise HerdlabError(f"{path}: a set may have at most {MAX_TRIALS} trials")
    rows = list(accumulate((part.count("\n") for part in (head, *trials)), initial=1))[1:]
    for row, part in zip(rows, trials, strict=False):
        if part.count("=") > 10 * MAX_TARGETS:
            raise HerdlabError(f"{path}: the trial at row {row}: it may have at most {MAX_TARGETS} targets")
    content = parse_toml(head, path)
    if not trials:
        return content
    content["trials"], ids = [], set()
    for row, part in zip(rows, trials, strict=False):
        parsed = with_names_marked(parse_toml(part, Path(f"{path}: the trial at row {row}")), path)
        content |= parsed | {"trials": content["trials"]}
        try:
            content["trials"] += (checked := [Trial.model_validate(trial) for trial in parsed["trials"]])
        except ValidationError:
            return content | {"trials": content["trials"] + parsed["trials"]}
        ids |= {trial.id for trial in checked}
        if len(ids) < len(content["trials"]):
            break
    return content


def toml_set_text(trial_set: TrialSet) -> str:
    """A set in our own format, in the earliest version that can hold it. Each start and barrier has a line."""
    head = {
        "format": FORMAT,
        "version": trial_set.format_version,
        **trial_set.model_dump(exclude={"trials"}, exclude_none=True),
    }
    lines = _lines(head)
    for trial in trial_set.trials:
        lines += ["", "[[trials]]", *_lines(trial.model_dump())]
    return "\n".join(lines) + "\n"


def _lines(table: dict[str, Any]) -> list[str]:
    lines = []
    for key, value in table.items():
        if value and isinstance(value, tuple):
            lines += [f"{key} = [", *(f"    {_inline(item)}," for item in value), "]"]
        elif value not in ("", {}):
            lines.append(f"{key} = {_inline(value)}")
    return lines


def _inline(value: Any) -> str:
    """tomli-w quotes keys and values; only the layout is ours, as it cannot be asked for inline tables."""
    if isinstance(value, dict):
        pairs = (tomli_w.dumps({key: 0}).removesuffix("0\n") + _inline(item) for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").removesuffix("\n")
