"""Whether code that only a file names may be imported."""

import hashlib
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import platformdirs
from pydantic import BaseModel

from agents.errors import HerdlabError
from trials.code.locating import locate
from trials.files.storage import prepare_folder, replace_atomically
from trials.files.text_files import MEGABYTE, read_bytes, read_versioned_json
from trials.files.validation import validated

VERSION = 1
_LARGEST_CODE = 100 * MEGABYTE
_ADVICE = "If you trust it, give --trust, or in Python use `with herdlab.trusting():`"
Asker = Callable[[str], bool]


@dataclass(frozen=True)
class _Rules:
    trusting: bool = False
    asker: Asker | None = None


class _Decisions(BaseModel):
    """The user's answers, by the SHA-256 of the code."""

    format: Literal["herdlab-trusted-code"] = "herdlab-trusted-code"
    version: int = VERSION
    allowed: dict[str, bool] = {}


# Not a context variable, as the game loads on a thread of its own.
_rules = [_Rules()]


@contextmanager
def _under(rules: _Rules) -> Iterator[None]:
    _rules.append(rules)
    try:
        yield
    finally:
        _rules.pop()


@contextmanager
def trusting() -> Iterator[None]:
    """Within this block, import any model that a log, set, study or parameter file names, as `--trust` does."""
    with _under(replace(_rules[-1], trusting=True)):
        yield


@contextmanager
def asking_through(asker: Asker) -> Iterator[None]:
    """Within this block, put the question somewhere other than the terminal."""
    with _under(replace(_rules[-1], asker=asker)):
        yield


def admit(name: str, source: Path) -> None:
    """Raise an error unless the module of `name`, which the file `source` gave, may be imported."""
    rules, module = _rules[-1], name.partition(":")[0]
    if rules.trusting:
        return
    parts = module.split(".")
    # Some of these open a browser or run a whole program as they are imported.
    if parts[0] in sys.stdlib_module_names or "__main__" in parts:
        raise HerdlabError(f"{source}: it names {name!r}, which is a program or a part of Python, and not a model")
    if (found := locate(module)) is None:
        raise HerdlabError(f"{source}: cannot load the model {name!r}: there is no such module in the working folder")
    if found.installed:
        return
    refusal = f"{source} names the code in {found.files[-1]}"
    if found.shares_a_folder_with(source):
        raise HerdlabError(f"{refusal}, which came in the same folder, so it was not run. {_ADVICE}")
    asker = rules.asker or (_ask_on_terminal if _on_a_terminal() else None)
    if asker and not _decision(found.files, f"{refusal}. Code can do anything that you can. Run it?", asker):
        raise HerdlabError(f"{refusal}, which you chose not to run. {_ADVICE}")


def decisions_path() -> Path:
    """Where the user's answers are kept."""
    return platformdirs.user_config_path("herdlab", appauthor=False) / "trusted-code.json"


def _decision(files: list[Path], question: str, asker: Asker) -> bool:
    key = hashlib.sha256(b"\0".join(read_bytes(file, _LARGEST_CODE) for file in files)).hexdigest()
    path, decisions = decisions_path(), _Decisions()
    if path.exists():
        decisions = validated(_Decisions, read_versioned_json(path, decisions.format, VERSION), path)
    if key not in decisions.allowed:
        decisions.allowed[key] = asker(question)
        try:
            prepare_folder(path.parent)
            replace_atomically(path, decisions.model_dump_json(indent=2))
        except HerdlabError as error:
            logging.getLogger("herdlab").warning("The answer is not remembered: %s", error)
    return decisions.allowed[key]


def _on_a_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _ask_on_terminal(question: str) -> bool:
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
