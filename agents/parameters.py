"""The base of every model's parameters: frozen, checked, and readable by compiled code."""

from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from agents.compiled import Record
from agents.errors import HerdlabError

Value: TypeAlias = bool | int | float | str
Overrides: TypeAlias = Mapping[str, Value]


class Parameters(BaseModel):
    """A frozen record of one model's constants. It is saved with every log."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed(self, overrides: Overrides) -> Self:
        """Return a checked copy with some values replaced."""
        known = type(self).model_fields
        for name in overrides:
            if name not in known:
                advice = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, known, 1))
                raise HerdlabError(f"unknown parameter {name!r}; there are: {', '.join(known) or 'none'}{advice}")
        try:
            return self.model_validate({**self.model_dump(), **overrides})
        except ValidationError as error:
            problem = error.errors()[0]
            subject = f"parameter {problem['loc'][0]} = {problem['input']!r}: " if problem["loc"] else ""
            raise HerdlabError(subject + problem["msg"].lower().removeprefix("value error, ")) from None

    def record(self, kind: "type[Parameters] | None" = None) -> Record:
        """Return the numeric values as a numpy record, to pass to compiled functions: all, or those of a base class."""
        layout = layout_of(kind or type(self))
        return np.array([tuple(getattr(self, name) for name in layout.names or ())], layout)[0]


@cache
def layout_of(kind: type[Parameters]) -> np.dtype[Any]:
    """The type of its records."""
    fields = kind.model_fields.items()
    numeric = [(name, field.annotation) for name, field in fields if field.annotation in (float, int, bool)]
    return np.dtype(numeric, align=True)
