"""The base of every model's parameters: frozen, checked, and readable by compiled code."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import Any, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from agents.compiled import Record
from agents.errors import HerdlabError

Value: TypeAlias = bool | int | float | str
Overrides: TypeAlias = Mapping[str, Value]


@dataclass(frozen=True)
class Fixed:
    """Marks a parameter that no event may change: `Annotated[float, Fixed("it is used only at the start")]`."""

    reason: str = "it is used only at the start"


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

    def changed_in_a_trial(self, overrides: Overrides) -> Self:
        """The same, but a parameter that is marked `Fixed` is refused, and so is a word or a switch for a number."""
        for name, mark in fixed_in(type(self)).items():
            if name in overrides:
                raise HerdlabError(f"{name} cannot change during a trial, as {mark.reason}")
        changed = self.changed(overrides)
        for name, value in overrides.items():
            if isinstance(value, bool | str) and type(getattr(changed, name)) in (int, float):
                raise HerdlabError(f"parameter {name} = {value!r}: it should be a number")
        return changed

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


@cache
def fixed_in(kind: type[Parameters]) -> dict[str, Fixed]:
    """The parameters that no event may change. A subclass that declares one again need not repeat the mark."""
    fields = (each for base in kind.__mro__ if issubclass(base, Parameters) for each in base.model_fields.items())
    return {name: mark for name, field in fields for mark in field.metadata if isinstance(mark, Fixed)}


class _CurrentParameters:
    """An attribute that tells its model when it is replaced. Unlike a property, it suits a dataclass as well."""

    def __get__(self, model: object, kind: type | None = None) -> Any:
        try:
            return model.__dict__["parameters"]
        except (KeyError, AttributeError):
            raise AttributeError("parameters") from None

    def __set__(self, model: "HasParameters", parameters: Any) -> None:
        before = vars(model).get("parameters", parameters)
        vars(model)["parameters"] = parameters
        if before is parameters:
            return
        for name, mark in fixed_in(type(before)).items() if isinstance(before, Parameters) else ():
            if mark == Fixed() and getattr(before, name) != getattr(parameters, name, None):
                _warn_of(name)
        model.parameters_changed()


@cache
def _warn_of(name: str) -> None:
    logging.getLogger("herdlab").warning("Warning: a new %s changes nothing, as %s.", name, Fixed.reason)


class HasParameters:
    """A herder or a population. An event, or its own code, may replace its `parameters` during a trial."""

    parameters: Any = _CurrentParameters()

    def parameters_changed(self) -> None:
        """Called when `parameters` has been replaced. Override it to renew any values that `__init__` derives."""

    def _begin_with(self, parameters: Parameters) -> None:
        # A subclass may have set them already, and is not yet ready to be told of a change.
        vars(self).pop("parameters", None)
        self.parameters = parameters
