"""Faults in a record that a user wrote, in plain words and with their place."""

from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from agents.errors import HerdlabError

Place: TypeAlias = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)
_SHOWN = 10


class Problem(NamedTuple):
    """A fault, and the keys and indices that lead to it."""

    place: Place
    cause: str


def problems_of(error: ValidationError) -> list[Problem]:
    """Pydantic's findings as problems."""
    found: list[Problem] = []
    for item in error.errors():
        place, value = item["loc"], item["input"]
        if item["type"] == "too_short" and value:
            continue  # Only because its entries failed, and they are listed already.
        if item["type"] == "missing":
            cause = "this is missing"
        elif item["type"] == "extra_forbidden":
            cause = "unknown key"
        elif place[-1:] in (("x",), ("y",)) and item["type"].endswith("_than_equal"):
            cause = f"{value} is outside the field (x within ±60 m, y within ±45 m)"
        else:
            message = item["msg"].removeprefix("Value error, ").replace("Tuple", "List")
            cause = message[0].lower() + message[1:].replace(" after validation", "")
            if not isinstance(value, dict | list | tuple):
                cause += f", not {repr(value)[:40]}"
        found.append(Problem(place, cause))
    return found


def key_path(place: Place) -> str:
    """A place as a user would write it, counting from 1: `targets[2].x`."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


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
        raise joined([f"{prefix}{key_path(place)}: {cause}" for place, cause in problems_of(error)]) from None
