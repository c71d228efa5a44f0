"""Faults in a record that a user wrote, in plain words and with their place."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from agents.errors import HerdlabError

Place: TypeAlias = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
_SHOWN = 10
_LISTED = 12
_OTHER_WORDS: dict[str | int, str] = {"fog": "the setting sight_m", "walls": "field", "rocks": "obstacles"}
_OTHER_WORDS |= dict.fromkeys(("primary", "secondary"), "to put the line [analysis] above it")


class Frozen(BaseModel):
    """A checked record that allows no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Problem(NamedTuple):
    """A fault, and the keys and indices that lead to it."""

    place: Place
    cause: str


def nearest(word: object, choices: Iterable[str]) -> str:
    """A suggestion to end a message with: the choice that was probably meant, or else all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(str(word).lower(), by_lower, 1):
        return f"; did you mean {by_lower[near[0]]!r}?"
    return f"; there are: {', '.join(by_lower.values())}" if by_lower else ""


def problems_of(error: ValidationError, kind: type[BaseModel] | None = None) -> list[Problem]:
    """Pydantic's findings as problems. With the `kind` of record, an unknown key gets a suggestion."""
    found: list[Problem] = []
    for item in error.errors():
        place, value = tuple(part for part in item["loc"] if part != "[key]"), item["input"]
        if item["type"] == "too_short" and value:
            continue  # Only because its entries failed, and they are listed already.
        if item["type"] == "missing":
            cause = "this is missing"
        elif item["type"] == "extra_forbidden":
            cause = "unknown key" + (_where_it_belongs(kind, place) if kind else "")
        elif item["type"] == "literal_error":
            choices = re.findall(r"'([^']*)'", item.get("ctx", {})["expected"])
            advice = nearest(value, choices)
            cause = f"input should be {item.get('ctx', {})['expected']}, not {value!r:.40}" + advice * ("?" in advice)
        elif item["type"] == "tuple_type":
            cause = f"input should be a list in square brackets, not {value!r:.40}"
        else:
            message = item["msg"].removeprefix("Value error, ").replace("Tuple", "List")
            cause = message[0].lower() + message[1:].replace(" after validation", "")
            if not isinstance(value, dict | list | tuple):
                cause += f", not {repr(value)[:40]}"
        found.append(Problem(place, cause))
    return found


def _where_it_belongs(kind: type[BaseModel], place: Place) -> str:
    """In TOML, a key that is added at the end of a file lands in the last table."""
    here, key = place[:-1], place[-1]
    if key in _keys_at(kind, (*here, "settings")):
        return "; it belongs in the table settings"
    if key in _OTHER_WORDS:
        return f"; did you mean {_OTHER_WORDS[key]}?"
    if key in kind.model_fields and not get_close_matches(str(key), _keys_at(kind, here), 1, 0.8):
        return " here; it belongs at the top of the file, above the first [table]"
    return nearest(key, _keys_at(kind, here))


def _keys_at(kind: Any, place: Place) -> list[str]:
    keys = (part for part in place if isinstance(part, str))
    for key in keys:
        if key not in kind.model_fields or not (kind := _record_in(annotation := kind.model_fields[key].annotation)):
            return []
        if get_origin(annotation) is dict and next(keys, None) is None:  # The user names its entries.
            return []
    return [field.alias or name for name, field in kind.model_fields.items()]


def _record_in(annotation: Any) -> Any:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)


def key_path(place: Place) -> str:
    """A place as a user would write it, counting from 1: `targets[2].x`."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


def in_ranges(ids: list[int]) -> str:
    """Such as "trial 3", or "trials 1-4, 7"."""
    parts: list[str] = []
    for _, run in groupby(enumerate(sorted(ids)), lambda pair: pair[1] - pair[0]):
        numbers = [str(number) for _, number in run]
        parts += [f"{numbers[0]}-{numbers[-1]}"] if len(numbers) > 2 else numbers
    listed = ", ".join(parts if len(parts) <= _LISTED else [*parts[:_LISTED], "…"])
    return f"trials {listed}" if len(ids) > 1 else f"trial {listed}"


def joined(messages: list[str]) -> HerdlabError:
    """One error that lists the first few messages."""
    more = [f"and {len(messages) - _SHOWN} more"] if len(messages) > _SHOWN else []
    return HerdlabError("\n".join(messages[:_SHOWN] + more))


def validated(kind: type[Model], content: object, path: Path | None = None) -> Model:
    """Build a record from a user's values, or raise an error that lists their faults."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        prefix = f"{path}: " if path else ""
        raise joined([f"{prefix}{key_path(place)}: {cause}" for place, cause in problems_of(error, kind)]) from None
