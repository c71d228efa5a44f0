"""Describes the Python API and the command line as plain data, and finds what a later description breaks.

`python -m tests.herdlab.surface` adds today's names to the snapshot. It refuses while anything is broken.
"""

import dataclasses
import inspect
import json
import re
import typing
from functools import cached_property
from pathlib import Path

import typer
from pydantic import BaseModel

import herdlab
import herdlab.rl
from herdlab.cli import app
from herdlab.running import RunOptions

SNAPSHOT = Path(__file__).with_name("surface.json")
REQUIRED = "required"
_OURS = ("agents", "analysis", "game", "herdlab", "trials")


def describe():
    """One entry for each name, parameter, field, command and flag."""
    from analysis.batch.sweep import Sweep
    from analysis.flocks.herd_fit.result import HerdFit
    from analysis.report.build import Analysis
    from analysis.reproductions.result import Reproduction
    from trials.logs.sidecar import Sidecar

    entries = {f"RunOptions.{name}": "option" for name in RunOptions.__annotations__}
    for module in (herdlab, herdlab.rl):
        for name in module.__all__:
            entries |= _named(f"{module.__name__}.{name}", getattr(module, name))
    # Public functions return these, though they are not exported by name.
    for kind in (Analysis, HerdFit, Reproduction, Sidecar, Sweep):
        entries |= _members(kind.__name__, kind)
    return entries | _command("herdlab", typer.main.get_command(app))


def breaks(released, today):
    """What a program written against `released` could notice in `today`."""
    found = [
        f"{key}: was {value}, is {today.get(key, 'gone')}"
        for key, value in released.items()
        if not _keeps(value, today.get(key))
    ]
    for key in today.keys() - released.keys():
        if today[key].endswith(REQUIRED) and key.rpartition(" ")[0] in released:
            found.append(f"{key}: is new, and must be given")
    return found


def _keeps(then, now):
    """An argument that took one value may come to take any number."""
    return now == then or (then.startswith("1 value(s)") and now == f"-{then}")


def _named(name, thing):
    if inspect.isclass(thing):
        return _class(name, thing)
    if isinstance(thing, dict):
        return {f"{name}[{key}]": repr(value) for key, value in thing.items()}
    return _callable(name, thing)


def _class(name, kind):
    entries = {name: "class"} if issubclass(kind, Exception | BaseModel) else _callable(name, kind)
    if issubclass(kind, BaseModel):
        for key, field in kind.model_fields.items():
            entries[f"{name} {key}"] = REQUIRED if field.is_required() else _shown(field.default)
    for method in getattr(kind, "__abstractmethods__", ()):
        entries[f"{name} {method}()"] = f"abstract, {REQUIRED}"
    return entries | _members(name, kind)


def _members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    fields += [*getattr(kind, "_fields", ()), *(kind.model_fields if issubclass(kind, BaseModel) else ())]
    entries = {}
    for base in reversed(kind.__mro__):
        if base.__module__.partition(".")[0] in _OURS:
            for key, member in vars(base).items():
                if key.startswith(("_", "model_")):
                    continue
                if inspect.isroutine(member) and not isinstance(member, cached_property) and key not in fields:
                    entries |= _callable(f"{name}.{key}", getattr(kind, key))
                else:
                    entries[f"{name}.{key}"] = "attribute"
    return entries | {f"{name}.{key}": "attribute" for key in fields}


def _callable(name, function):
    entries = {name: "callable"}
    for place, (key, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            entries[f"{name} *{key}"] = "any"
        else:
            how = "by name" if parameter.kind == parameter.KEYWORD_ONLY else f"place {place}"
            default = REQUIRED if parameter.default is parameter.empty else _shown(parameter.default)
            entries[f"{name} {key}"] = f"{how}, {default}"
    return entries


def _command(name, command):
    entries, place = {name: "command"}, 0
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    for parameter in command.params:
        value = f"{parameter.nargs} value(s), {REQUIRED if parameter.required else _shown(parameter.default)}"
        value = "switch, " * getattr(parameter, "is_flag", False) + "repeats, " * parameter.multiple + value
        if parameter.param_type_name == "argument":
            place += 1
        for flag in [f"#{place}"] if parameter.param_type_name == "argument" else parameter.opts:
            entries[f"{name} {flag}"] = value
            entries |= {f"{name} {flag}={choice}": "choice" for choice in _choices(hints.get(parameter.name))}
    for key, subcommand in getattr(command, "commands", {}).items():
        entries |= _command(f"{name} {key}", subcommand)
    return entries


def _choices(hint):
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


def _shown(default):
    if isinstance(default, Path):
        return repr(default.as_posix())
    return re.sub(r" at 0x\w+", "", repr(default))


if __name__ == "__main__":
    now = describe()
    if broken := breaks(json.loads(SNAPSHOT.read_text()) if SNAPSHOT.exists() else {}, now):
        raise SystemExit("\n".join(broken))
    SNAPSHOT.write_text(json.dumps(now, indent=0, sort_keys=True) + "\n")
