"""The herders and populations by name, and users' own as `module:Class`."""

import importlib
import sys
from typing import TypeVar

from agents.errors import HerdlabError
from agents.herder import Herder
from agents.herders.dpmp.herder import following
from agents.herders.policies import POLICIES
from agents.population import Population

DEFAULT_HERDER = "dpmp-sca"
DEFAULT_POPULATION = "cows"
HERDERS = {
    DEFAULT_HERDER: "agents.herders.dpmp.herder:DpmpHerder",
    "dpmp-refit": "agents.herders.dpmp.refit:RefitHerder",
    "dpmp-embodied": "agents.herders.embodied.herder:EmbodiedHerder",
    "strombom": "agents.herders.drovers:Strombom",
    "outermost": "agents.herders.drovers:Outermost",
    "still": "agents.herder:Bystander",
}
POPULATIONS = {
    DEFAULT_POPULATION: "agents.animals.cows:Cows",
    "merino": "agents.animals.merino:Merino",
    "foragers": "agents.animals.foragers:Foragers",
    "harems": "agents.animals.harems:Harems",
    "mares": "agents.animals.mares:Mares",
}
_MOVED = {
    "agents.cows": "agents.animals.cows",
    "agents.dpmp": "agents.herders.dpmp.herder",
    "agents.drovers": "agents.herders.drovers",
    "agents.refit": "agents.herders.dpmp.refit",
    **{f"agents.flocks.{name}": f"agents.animals.{name}" for name in ("merino", "foragers", "harems", "mares")},
}
"""Stored files may name a built-in model by where an earlier release kept it."""

Model = TypeVar("Model")


class GuardedName(str):
    """A `module:Class` that somebody other than the user chose. It is asked before its module is imported."""

    def admit(self) -> None:
        """Raise an error unless the module may run."""
        raise NotImplementedError


def is_loaded(name: str) -> bool:
    """Whether a model can be had without running any new code but Herdlab's."""
    module, colon, _ = name.partition(":")
    return not colon or module in _MOVED or module in sys.modules


def herder_class(name: str) -> type[Herder]:
    """The herder with a built-in name, `dpmp-` and a policy's name, or at `module:Class`."""
    if name.startswith("dpmp-") and (policy := name.removeprefix("dpmp-")) in POLICIES:
        return following(policy)
    return _load(name, HERDERS, Herder, "herder")  # type: ignore[type-abstract]


def population_class(name: str) -> type[Population]:
    """The population with a built-in name, or at `module:Class`."""
    return _load(name, POPULATIONS, Population, "population")  # type: ignore[type-abstract]


def _load(name: str, built_in: dict[str, str], base: type[Model], kind: str) -> type[Model]:
    module_name, _, class_name = built_in.get(name, name).partition(":")
    if not (module_name and class_name):
        raise HerdlabError(f"unknown {kind} {name!r}; use {', '.join(built_in)}, or module:Class for your own")
    if isinstance(name, GuardedName) and not is_loaded(name):
        name.admit()
    if name not in built_in and "" not in sys.path:
        # An installed command does not look in the working folder, where users keep their models.
        sys.path.append("")
    try:
        found = getattr(importlib.import_module(_MOVED.get(module_name, module_name)), class_name)
    except Exception as error:
        raise HerdlabError(f"cannot load the {kind} {name!r}: {type(error).__name__}: {error}") from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise HerdlabError(f"the {kind} {name!r} must be a subclass of herdlab.{base.__name__}")
    if missing := getattr(found, "__abstractmethods__", None):
        raise HerdlabError(f"the {kind} {name!r} must define {', '.join(sorted(missing))}")
    return found
